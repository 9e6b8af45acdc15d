"""What calamine leaves out of .xls and .ods files: number formats, error cells, formulas.

Without them 55 % would be read as 0.55, and #DIV/0! as a blank.
"""

from __future__ import annotations

import io
import re
from dataclasses import replace

from linkcalc.errors import LinkcalcError
from linkcalc.sheets.grid import Cell, Position
from linkcalc.sheets.package import Package, parse_xml
from linkcalc.sheets.references import outside_text

Extras = dict[str, dict[Position, Cell]]
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_MAX_AREA = 5_000_000


def xls_number_formats(data: bytes) -> Extras:
    import xlrd

    extras: Extras = {}
    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        for sheet in book.sheets():
            cells = extras[sheet.name] = {}
            for line in range(sheet.nrows):
                for column, cell in enumerate(sheet.row(line), 1):
                    if cell.ctype == xlrd.XL_CELL_ERROR:
                        cells[line + 1, column] = Cell(xlrd.error_text_from_code[cell.value])
                    elif cell.ctype == xlrd.XL_CELL_NUMBER:
                        code = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
                        cells[line + 1, column] = Cell(number_format=code or "")
    except Exception as error:  # xlrd has no one error class for a bad file
        raise LinkcalcError(
            f"the workbook is encrypted, damaged or truncated ({error}). Save it again as "
            ".xlsx, without a password."
        ) from None
    return extras


def excel_form(formula: str) -> str:
    """[$'A b'.A1:.B2] becomes 'A b'!A1:B2, and a semicolon a comma."""

    def reference(found: re.Match[str]) -> str:
        ends = [
            each.rpartition(".") for each in re.split(r":(?=[^']*$|\$?')", found[1], maxsplit=1)
        ]
        sheet = ends[0][0].removeprefix("$")
        if "#" in sheet:
            return "[1]other!A1"
        cells = ":".join(cell for _, _, cell in ends)
        return f"{sheet}!{cells}" if sheet else cells

    return outside_text(
        formula, lambda code: re.sub(r"\[([^\]]*)\]", reference, code).replace(";", ",")
    )


def ods_extras(package: Package) -> tuple[Extras, list[tuple[str, str]]]:
    """With the defined names."""
    extras: Extras = {}
    root = parse_xml(package.read("content.xml"))
    names = [
        (
            e.get(_TABLE + "name"),
            excel_form(e.get(_TABLE + "expression") or f"[{e.get(_TABLE + 'cell-range-address')}]"),
        )
        for e in root.iter(_TABLE + "named-range", _TABLE + "named-expression")
    ]
    for table in root.iter(_TABLE + "table"):
        cells = extras[table.get(_TABLE + "name")] = {}
        line = 1
        for row in table.iter(_TABLE + "table-row"):
            column, down = 1, int(row.get(_TABLE + "number-rows-repeated", 1))
            for cell in row:
                across = int(cell.get(_TABLE + "number-columns-repeated", 1))
                if len(cell) and (line + down) * (column + across) > _MAX_AREA:
                    raise LinkcalcError("a sheet is too large to read. Save the file as .xlsx.")
                shown = "".join(text for part in cell.iterfind("{*}p") for text in part.itertext())
                extra = None
                if cell.get(_CALC + "value-type") == "error":
                    extra = Cell(shown or "#N/A")
                elif cell.get(_OFFICE + "value-type") == "percentage":
                    extra = Cell(number_format="0%")
                elif cell.get(_OFFICE + "value-type") == "float":
                    suffix = shown.lstrip("-−+0123456789.,E \u00a0\u202f")
                    extra = Cell(number_format=f'General" {suffix}"') if suffix else None
                if formula := cell.get(_TABLE + "formula"):
                    extra = replace(extra or Cell(), formula=excel_form(formula.partition("=")[2]))
                if extra:
                    cells.update(
                        {(line + i, column + j): extra for i in range(down) for j in range(across)}
                    )
                column += across
            line += down
    return extras, [(name, text.removeprefix("of:").removeprefix("=")) for name, text in names]
