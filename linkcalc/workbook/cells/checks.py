"""The hidden sheet that tells whether a budget's sheet shows what Python would give.

It lies on a sheet of its own, where no sort, fill or deletion on the budget's sheet reaches it.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator

from linkcalc.sheets.edits import Content
from linkcalc.sheets.grid import Area, Position, Sheet, address, area_address, holds, letters
from linkcalc.sheets.references import quoted_sheet
from linkcalc.table.layout import BANNERS, STALE
from linkcalc.workbook.cells import check_plan as at
from linkcalc.workbook.cells.check_plan import block_column, fixed
from linkcalc.workbook.cells.companions import companions
from linkcalc.workbook.cells.contents import IN_THIS_BOOK, SPARE_LINES, Contents
from linkcalc.workbook.cells.excel_tests import unspaced
from linkcalc.workbook.cells.formulas import joined, literal
from linkcalc.workbook.cells.list_checks import list_cells
from linkcalc.workbook.cells.row_checks import Cells, RowChecks, count_unless
from linkcalc.workbook.cells.side_table import TOLERANCES
from linkcalc.workbook.cells.signatures import digest

_SPARE_COLUMNS = 30
_ABOUT = "Written by linkcalc. It computes each row again, to catch edits that rewire a formula."
_LABELS = {
    at.SHEET_NUMBER: "Number of the sheet", at.VOUCHES: "Above zero while all is well",
    at.MESSAGE: "What the sheet says if not", at.EDITED: "Headings or texts edited",
    at.ADDED: "Rows or cases added", at.TOLERANCES: "Tolerances out of date",
    at.WIRING: "Where the cells lay", at.HEADINGS: "Sections styled",
}  # fmt: skip
_CAPTIONS = (
    "Record", "Line", "Status", "In doubt", "Texts marked", "Values marked", "Tolerance changed",
    "Argument", "Name was", "Unit was", "Formula was", "Range was",
)  # fmt: skip
_BLOCKS = ("Shown", "Marked", "Changed", "Stored figure holds", "Idle")
_MARKED = (
    BANNERS[1] + "this sheet cannot vouch for the cells marked red, nor for results struck out."
)
_ADDED = BANNERS[1] + "the table was added to, or rearranged, so no result is vouched for."
_LINKED = BANNERS[1] + "an Excel formula of yours may read another budget, which is in doubt."
_WAITING = BANNERS[1] + "an input of the stored figures has changed. The other results are live."


def heading_mark(sheet: Sheet, line: int, columns: Collection[int]) -> str:
    return digest(f"{line}" + "".join(sheet[line, each].text for each in columns))


class _Checks:
    def __init__(self, contents: Contents, sheet: Sheet, toleranced: Collection[str]) -> None:
        self.contents, self.sheet, self.layout = contents, sheet, contents.layout
        self.rows = RowChecks(contents, sheet, toleranced)
        self.tab, self.own = self.rows.tab, contents.check_layout
        self.bottom = self.layout.last_line + SPARE_LINES
        self.last = max([self.own.last_line, *self.own.headline])

    def cells(self) -> Cells:
        layout, header = self.layout, self.layout.header
        yield (1, 1), Content(at.TITLE)
        yield at.LINK, Content(float(header), f"ROW({self._heading(layout.columns['name'])})")
        yield (3, 1), Content(_ABOUT)
        for (line, _), label in _LABELS.items():
            yield (line, 1), Content(label)
        captions = [*_CAPTIONS, *(f"{block}: {case}" for block in _BLOCKS for case in layout.cases)]
        for column, caption in enumerate(captions, 1):
            yield (at.CAPTION_LINE, column), Content(caption)
        for column, source in self._columns().items():
            yield (
                (at.COLUMN_LINE, column),
                Content(float(source), f"COLUMN({self._heading(source)})"),
            )
        yield from list_cells(layout, self.own, self.last)
        yield from self._numbers()
        yield from self._totals()
        yield from self._verdicts()
        yield from self._other_budgets()
        yield from self._stamps()
        for step in self.contents.plan.steps.values():
            yield from self.rows.row(step)
        for line, home, name in zip(
            self.own.headline, layout.headline, self.contents.headline, strict=True
        ):
            yield from self.rows.headline(line, home, name)

    def _numbers(self) -> Cells:
        numbers = f"numbers {self.contents.numbers}".strip()[:16_000]
        yield at.NUMBERS, Content(numbers)
        yield at.NUMBERS_WERE, Content(at.SPACER.join(numbers))

    def _other_budgets(self) -> Cells:
        """Their own faults only, so that budgets which feed each other make no circle."""
        if tabs := self.contents.tabs.other_checks:
            faults = (f"IFERROR(N({quoted_sheet(tab)}!{fixed(at.OWN_FAULTS)}),0)" for tab in tabs)
            yield at.OTHERS_FAULTS, Content(0.0, joined("SUM", faults))

    def _stamps(self) -> Cells:
        """A figure on a side sheet shows for as long as its table's stamp is among these."""
        tables = companions(self.contents.result)
        of_tolerances = " ".join(each.stamp for each in tables if each.title == TOLERANCES)
        others = " ".join(each.stamp for each in tables if each.title != TOLERANCES) + " "
        current = f'{literal(others)}&IF({fixed(at.TOLERANCES)}=0,"{of_tolerances}","")'
        tests = [f"{fixed(at.OWN_FAULTS)}=0"]
        # The side tables name the cases, whose headings the budget's own figures do not rest on.
        if any(each.is_needed for each in tables):
            yield from self._renamed_cases()
            first, last = self.own.case_columns[0], self.own.case_columns[-1]
            tests.append(f"SUM({area_address((at.RENAMED_LINE, first, at.RENAMED_LINE, last))})=0")
        formula = f'IFERROR(IF({joined("AND", tests)},{current},""),"")'
        yield at.STAMPS, Content(others + of_tolerances, formula)

    def _renamed_cases(self) -> Cells:
        for column, source in zip(self.own.case_columns, self.layout.case_columns, strict=True):
            name = self.sheet[self.layout.header, source].value
            if isinstance(name, str | float):
                is_same = f"{self._heading(source)}={literal(name)}"
                yield (at.RENAMED_LINE, column), Content(0.0, count_unless([is_same]))

    def _heading(self, column: int) -> str:
        return self.tab + address((self.layout.header, column))

    def _columns(self) -> dict[int, int]:
        """The budget's column that each of ours follows."""
        columns = self.layout.columns
        texts = {column: columns[key] for key, column in at.TEXTS.items() if key in columns}
        cases = zip(self.own.case_columns, self.layout.case_columns, strict=True)
        return {at.ARGUMENT: columns["formula"]} | texts | dict(cases)

    def _down(self, column: int, last: int | None = None) -> str:
        return area_address((at.CAPTION_LINE + 1, column, last or self.last, column))

    def _typed(self, area: Area) -> list[Position]:
        lines, columns = range(area[0], area[2] + 1), range(area[1], area[3] + 1)
        cells = ((line, column) for line in lines for column in columns)
        return [each for each in cells if self.sheet[each].value not in (None, "")]

    def _filled(self, area: Area) -> str:
        return f'SUMPRODUCT(--({self.tab}{area_address(area)}<>""))'

    def _totals(self) -> Cells:
        """A case's column holds what its rows show, and nothing besides."""
        layout = self.layout
        of_rows = {line for name, line in layout.lines.items() if name not in layout.point_lines}
        of_points = {line for lines in layout.point_lines.values() for line in lines}
        for column, source in zip(self.own.case_columns, layout.case_columns, strict=True):
            area = (layout.header + 1, source, self.bottom, source)
            known = of_rows | of_points if source == layout.case_columns[0] else of_rows
            others = [self.sheet[each].value for each in self._typed(area) if each[0] not in known]
            theirs, ours = self.tab + area_address(area), self._down(column, self.own.last_line)
            extra = sum(each for each in others if isinstance(each, float))
            tests = [
                f'{self._filled(area)}=SUMPRODUCT(--({ours}<>""))+{len(others)}',
                f"ABS(SUM({theirs})-SUM({ours})-({extra:.15G}))<=1E-11*(1+MAX({ours})-MIN({ours})+ABS(SUM({ours})))",
                f"ROW({self._heading(source)})={fixed(at.LINK)}",
                f'{self._heading(source)}<>""',
            ]
            # An error in a row is marked there.
            yield (
                (at.TOTALS_LINE, column),
                Content(0.0, f"IF(ISERROR(SUM({ours})),0,{count_unless(tests)})"),
            )

    def _heading_tests(self) -> Iterator[str]:
        layout, header, status = self.layout, self.layout.header, self.layout.columns["status"]
        for key in (each for each in at.TEXTS if each in layout.columns):
            column = layout.columns[key]
            text = str(self.sheet[header, column].value).replace('"', '""')
            yield f'{self._heading(column)}="{text}",ROW({self._heading(column)})={fixed(at.LINK)}'
        # The status cell itself is left out, as it rests on this test.
        for area in (
            (header, 1, header, status - 1),
            (header, status + 1, header, status + _SPARE_COLUMNS),
        ):
            if area[3]:
                yield f"{self._filled(area)}={len(self._typed(area))}"
        yield f"{address(at.NUMBERS)}={unspaced(address(at.NUMBERS_WERE))}"
        first, last = ((at.COLUMN_LINE, self.own.case_columns[each]) for each in (0, -1))
        yield f"{address(first)}=MIN({address(first)}:{address(last)})"
        yield f"{address(first)}>{address((at.COLUMN_LINE, at.ARGUMENT))}"

    def _row_count_tests(self) -> Iterator[str]:
        layout = self.layout
        for key in ("name", "unit", "formula"):
            area = (layout.header + 1, layout.columns[key], self.bottom, layout.columns[key])
            yield f"{self._filled(area)}={len(self._typed(area))}"
        # Deleting empty lines shortens those ranges, so nothing may lie beyond them either.
        for column in (layout.columns["formula"], layout.case_columns[0]):
            if not layout.banner or layout.banner[1] != column:
                whole = f"{self.tab}{letters(column)}:{letters(column)}"
                watched = (1, column, self.bottom, column)
                beyond = sum(
                    position[1] == column and not holds(watched, position) and not cell.is_blank
                    for position, cell in self.sheet.cells.items()
                )
                yield f"COUNTA({whole})=COUNTA({self.tab}{area_address(watched)})+{beyond}"
        yield f"MIN({self._down(at.LINE, self.own.last_line)})>{fixed(at.LINK)}"

    def _verdicts(self) -> Cells:
        tabs, layout, cases = self.contents.tabs, self.layout, len(self.layout.cases)
        shown = (
            at.CAPTION_LINE + 1,
            self.own.case_columns[0],
            self.last,
            block_column(at.SHOWN, cases - 1, cases),
        )
        totals = area_address((at.TOTALS_LINE, shown[1], at.TOTALS_LINE, shown[3]))
        unmarked = [
            f'SUMPRODUCT(--({self._down(each)}<>""))=0' for each in (at.TEXT_MARKS, at.VALUE_MARKS)
        ]
        headings = count_unless(list(self._heading_tests()))
        # Not every spreadsheet can give the number of another sheet.
        number = f"IFERROR(_xlfn.SHEET({self._heading(layout.columns['name'])}),{tabs.number})"
        yield at.SHEET_NUMBER, Content(float(tabs.number), number)
        yield at.EDITED, Content(0.0, f"{headings}+{count_unless(unmarked[:1])}")
        yield (
            at.ADDED,
            Content(
                0.0, f"{headings}+{count_unless([f'SUM({totals})=0', *self._row_count_tests()])}"
            ),
        )
        own = [f"{fixed(at.ADDED)}+{fixed(at.EDITED)}=0", unmarked[1]]
        if self.contents.formulas.stored:
            own.append(f'SUMPRODUCT(--({area_address(shown)}="{STALE}"))=0')
        yield at.OWN_FAULTS, Content(0.0, count_unless(own))
        sound = [f"{fixed(at.OWN_FAULTS)}+SUM({self._down(at.DOUBT)})=0"]
        yield (
            at.VOUCHES,
            Content(
                float(tabs.number + 1000 * tabs.total),
                f"IF({count_unless(sound)}=0,{fixed(at.SHEET_NUMBER)}{IN_THIS_BOOK},0)",
            ),
        )
        why = f'IF({fixed(at.ADDED)}>0,"{_ADDED}","{_WAITING}")'
        if tabs.other_checks:
            why = f'IF({fixed(at.OWN_FAULTS)}>0,{why},"{_LINKED}")'
        yield at.MESSAGE, Content(_WAITING, f'IF({count_unless(unmarked)}>0,"{_MARKED}",{why})')
        yield at.TOLERANCES, Content(0.0, f"SUM({self._down(at.TOLERANCE)})")
        texts = [layout.columns[key] for key in ("name", "label") if key in layout.columns]
        marks = (heading_mark(self.sheet, line, texts) for line in layout.headings[:3000])
        yield at.HEADINGS, Content(" ".join(marks) or None)


def check_cells(
    contents: Contents, sheet: Sheet, toleranced: Collection[str]
) -> dict[Position, Content]:
    """`sheet` is the budget's, as it will be. `toleranced` rows feed the sheet of tolerances."""
    cells = dict(_Checks(contents, sheet, toleranced).cells())
    formulas = {position: each.formula for position, each in cells.items() if each.formula}
    return cells | {at.WIRING: Content(at.wiring(formulas))}
