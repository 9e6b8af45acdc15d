"""The sheets of any supported spreadsheet or text file, told apart by content."""

from __future__ import annotations

import io
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from linkcalc.errors import LinkcalcError
from linkcalc.sheets.books import WORKBOOK_SUFFIXES, Book
from linkcalc.sheets.delimited import read_delimited
from linkcalc.sheets.grid import DAY_ZERO, Cell, Position, Sheet


def read_book(path: Path, data: bytes, ods_formulas: bool = False) -> Book:
    if path.suffix.casefold() not in WORKBOOK_SUFFIXES and not data.startswith(b"PK\3\4"):
        return Book([read_delimited(data, path.stem)])
    # Imported late, so that reading a text file does not load lxml.
    from linkcalc.sheets.package import OLE_SIGNATURE, Package, refuse_encrypted
    from linkcalc.sheets.xls_ods import ods_extras, xls_number_formats
    from linkcalc.sheets.xlsx import XlsxFile

    refuse_encrypted(data)
    if data.startswith(OLE_SIGNATURE):
        return _by_value(data, xls_number_formats(data))
    package = Package(data)
    if "content.xml" in package.names:
        if b"encryption-data" in package.read("META-INF/manifest.xml"):
            raise LinkcalcError("the file is encrypted. Save a copy without its password.")
        extras, names = ods_extras(package)
        book = _by_value(data, extras)
        for sheet in book.sheets:
            formulas = {at: e.formula for at, e in extras.get(sheet.name, {}).items() if e.formula}
            for at, formula in formulas.items():
                sheet.cells[at] = replace(sheet[at], formula=formula if ods_formulas else "")
        return Book(book.sheets, names)
    return XlsxFile(data).book()


def _plain(value: Any, number_format: str) -> Cell:
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, timedelta):
        return Cell(value.total_seconds() / 86_400, number_format="h:mm:ss")
    if isinstance(value, datetime):
        return Cell((value - DAY_ZERO) / timedelta(1), number_format="yyyy-mm-dd")
    if isinstance(value, date):
        return Cell(float(value.toordinal() - DAY_ZERO.toordinal()), number_format="yyyy-mm-dd")
    return Cell(value if isinstance(value, bool | str) else float(value), "", number_format)


def _by_value(data: bytes, extras: dict[str, dict[Position, Cell]]) -> Book:
    """`extras` has what calamine does not report: number formats, and cells that hold an error."""
    from python_calamine import CalamineError, CalamineWorkbook

    sheets = []
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in book.sheet_names:
            table, extra = book.get_sheet_by_name(name), extras.get(name, {})
            cells = {
                (line, column): _plain(value, extra.get((line, column), Cell()).number_format)
                for line, values in enumerate(table.to_python(skip_empty_area=False), 1)
                for column, value in enumerate(values, 1)
                if value != ""
            }
            cells.update({position: cell for position, cell in extra.items() if cell.value})
            merged = [
                (a + 1, b + 1, c + 1, d + 1) for (a, b), (c, d) in table.merged_cell_ranges or []
            ]
            sheets.append(Sheet(name, cells, merged, by_value=True))
    except CalamineError as error:
        raise LinkcalcError(
            f"the workbook is encrypted or damaged ({error}). Save it again as .xlsx, "
            "without a password."
        ) from None
    return Book(sheets)
