"""Serve one live LibreOffice document over standard input and output.

Run by the Python that has the uno module: its argument is the name of the office pipe.
"""

import json
import re
import sys
import time
from pathlib import Path

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.sheet import TableFilterField
from com.sun.star.table import TableSortField


def outside_quotes(formula, change):
    parts = formula.split('"')
    parts[::2] = map(change, parts[::2])
    return '"'.join(parts)


def to_excel(text):
    return re.sub(r"\$('[^']+'|\w+)\.(?=\$?[A-Z#])", r"\1!", text.replace(";", ","))


def from_excel(text):
    return re.sub(r"('[^']+'|\w+)!", r"$\1.", text.replace(",", ";"))


def as_formula(entry):
    if not isinstance(entry, str):
        return repr(entry)
    return entry if entry.startswith("'") else outside_quotes(entry, from_excel)


def connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
    for _ in range(600):
        try:
            context = resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
            return context.ServiceManager.createInstance("com.sun.star.frame.Desktop")
        except NoConnectException:
            time.sleep(0.1)
    raise TimeoutError


class Document:
    def __init__(self, desktop, path):
        hidden = (PropertyValue(Name="Hidden", Value=True),)
        self.document = desktop.loadComponentFromURL(Path(path).as_uri(), "_blank", 0, hidden)

    def block(self, sheet, top, left, bottom, right):
        page = self.document.Sheets.getByName(sheet)
        return page.getCellRangeByPosition(left - 1, top - 1, right - 1, bottom - 1)

    def sheets(self):
        return list(self.document.Sheets.ElementNames)

    def corner(self, sheet):
        cursor = self.document.Sheets.getByName(sheet).createCursor()
        cursor.gotoEndOfUsedArea(False)
        end = cursor.getRangeAddress()
        return end.EndRow + 1, end.EndColumn + 1

    def values(self, *area):
        block = self.block(*area)
        return [
            [block.getCellByPosition(x, y).String if v is None else v for x, v in enumerate(line)]
            for y, line in enumerate(block.getDataArray())
        ]

    def formulas(self, *area):
        return [
            [
                outside_quotes(f, to_excel) if f.startswith("=") else f.removeprefix("'")
                for f in line
            ]
            for line in self.block(*area).getFormulaArray()
        ]

    def write(self, lines, *area):
        block = self.block(*area)
        if len(lines) * len(lines[0]) > 100:  # far quicker, but never typed as a user would
            block.setFormulaArray(tuple(tuple(map(as_formula, line)) for line in lines))
            return
        for y, line in enumerate(lines):
            for x, entry in enumerate(line):
                cell = block.getCellByPosition(x, y)
                if not isinstance(entry, str):
                    cell.Value = entry
                elif entry.startswith("'"):
                    cell.String = entry[1:]
                else:
                    cell.Formula = outside_quotes(entry, from_excel)

    def get_format(self, *area):
        block = self.block(*area)
        if block.getPropertyState("NumberFormat").value == "AMBIGUOUS_VALUE":
            return None
        return self.document.NumberFormats.getByKey(block.NumberFormat).FormatString

    def set_format(self, code, *area):
        formats, locale = self.document.NumberFormats, self.document.CharLocale
        key = formats.queryKey(code, locale, False)
        self.block(*area).NumberFormat = key if key >= 0 else formats.addNew(code, locale)

    def paint(self, part, colour, *area):
        setattr(self.block(*area), part, int(colour[1:], 16) if colour else -1)

    def insert(self, sheet, axis, index):
        getattr(self.document.Sheets.getByName(sheet), axis).insertByIndex(index - 1, 1)

    def delete(self, sheet, axis, index, count=1):
        getattr(self.document.Sheets.getByName(sheet), axis).removeByIndex(index - 1, count)

    def copy(self, line, column, *area):
        target = self.block(area[0], line, column, line, column).getCellByPosition(0, 0)
        target.Spreadsheet.copyRange(target.CellAddress, self.block(*area).RangeAddress)

    def move(self, line, column, *area):
        """Cut and paste, or drag."""
        target = self.block(area[0], line, column, line, column).getCellByPosition(0, 0)
        target.Spreadsheet.moveRange(target.CellAddress, self.block(*area).RangeAddress)

    def fill(self, direction, *area):
        self.block(*area).fillAuto(uno.Enum("com.sun.star.sheet.FillDirection", direction), 1)

    def shift(self, mode, *area):
        """Insert cells (DOWN, RIGHT) or delete them (UP, LEFT)."""
        block, inserts = self.block(*area), mode in ("DOWN", "RIGHT")
        kind = uno.Enum(f"com.sun.star.sheet.Cell{'Insert' if inserts else 'Delete'}Mode", mode)
        page = block.Spreadsheet
        (page.insertCells if inserts else page.removeRange)(block.RangeAddress, kind)

    def clear(self, *area):
        self.block(*area).clearContents(1 | 2 | 4 | 16)

    def paste_values(self, *area):
        self.block(*area).setDataArray(tuple(map(tuple, self.values(*area))))

    def sort(self, key, ascending, *area):
        field = TableSortField()
        field.Field, field.IsAscending = key, ascending
        fields = uno.Any("[]com.sun.star.table.TableSortField", (field,))
        self.block(*area).sort(
            (
                PropertyValue(Name="SortFields", Value=fields),
                PropertyValue(Name="ContainsHeader", Value=False),
            )
        )

    def replace(self, old, new, sheet):
        page = self.document.Sheets.getByName(sheet)
        wanted = page.createReplaceDescriptor()
        wanted.SearchString, wanted.ReplaceString, wanted.SearchCaseSensitive = old, new, True
        page.replaceAll(wanted)

    def filter(self, key, text, *area):
        block, field = self.block(*area), TableFilterField()
        field.Field, field.StringValue = key, text
        field.Operator = uno.Enum("com.sun.star.sheet.FilterOperator", "EQUAL")
        wanted = block.createFilterDescriptor(True)
        wanted.ContainsHeader = True
        wanted.setFilterFields((field,))
        block.filter(wanted)

    def chart(self, name, host, *area):
        """A chart of the user's own."""
        frame = uno.createUnoStruct("com.sun.star.awt.Rectangle", 20_000, 0, 8000, 6000)
        charts = self.document.Sheets.getByName(host).Charts
        charts.addNewByName(name, frame, (self.block(*area).RangeAddress,), True, False)

    def automatic(self, is_on):
        self.document.enableAutomaticCalculation(is_on)

    def add_sheet(self, name):
        self.document.Sheets.insertNewByName(name, self.document.Sheets.Count)

    def copy_sheet(self, sheet, name):
        self.document.Sheets.copyByName(sheet, name, self.document.Sheets.Count)

    def delete_sheet(self, sheet):
        self.document.Sheets.removeByName(sheet)

    def show_sheet(self, sheet, is_shown):
        self.document.Sheets.getByName(sheet).IsVisible = is_shown

    def rename(self, sheet, name):
        self.document.Sheets.getByName(sheet).Name = name

    def calculate(self):
        self.document.calculateAll()

    def save(self, path):
        kind = (PropertyValue(Name="FilterName", Value="Calc MS Excel 2007 XML"),)
        self.document.storeToURL(Path(path).as_uri(), kind)


def main():
    desktop, document = connect(sys.argv[1]), None
    try:
        for request in sys.stdin:
            name, *arguments = json.loads(request)
            if name == "open":
                if document:
                    document.document.close(True)
                document, answer = Document(desktop, *arguments), None
            else:
                answer = getattr(document, name)(*arguments)
            print(json.dumps(answer), flush=True)
    finally:
        desktop.terminate()


if __name__ == "__main__":
    main()
