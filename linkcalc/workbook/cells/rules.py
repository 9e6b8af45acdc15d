"""The colour rules and validations of a budget's sheet.

A colour rule reads its own line, or its whole case, so it also serves the rows that a user adds.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from linkcalc.engine.budget import UNDECIDED
from linkcalc.engine.plan import Step
from linkcalc.engine.row_text import NOT_MET, cell_value, flag_words
from linkcalc.sheets.edits import Highlight, Look, Validation
from linkcalc.sheets.grid import Area, Position, address, letters
from linkcalc.sheets.references import NUMBER
from linkcalc.table.layout import BANNERS, STALE
from linkcalc.units.limits import parse_limits
from linkcalc.units.rounding import DUST
from linkcalc.workbook.cells import check_plan
from linkcalc.workbook.cells.contents import SPARE_LINES, Contents
from linkcalc.workbook.cells.formulas import literal
from linkcalc.workbook.cells.roles import BANNER, COLOURS, GREY
from linkcalc.workbook.cells.row_checks import IN_DOUBT
from linkcalc.workbook.cells.standing import IDLE

VALIDATION_TITLE = "Check this value"
_CHOOSE, _NO_LIMIT = "Choose from the list.", 1e300
_MOST_CASES_WATCHED = 40  # whose values fit in one rule
_OURS = '"linkcalc"<>""'
_FORMAT_1 = (f'="{STALE}"', 'CELL("format"', '"assume("', '"Up to date"', 'SEARCH("margin"')
_RED = Look(*COLOURS["marked"], bold=True)
_GREEN = Look("#006100", "#C6EFCE", bold=True)
_AMBER = Look("#7F3F00", "#FFD966", bold=True)
_STRUCK = Look("#999999", struck=True)

Rules = list[tuple[str, Look]]


def is_our_highlight(formula: str) -> bool:
    return any(each in formula for each in (_OURS, *_FORMAT_1))


def _list_error(source: str) -> str:
    options = source.strip('"').replace(",", ", ")
    return f"Choose from the list: {options}"[:255] if '"' in source else _CHOOSE


def is_our_validation(found: Validation) -> bool:
    """Excel keeps our message when a user changes the rule, and then the two no longer agree."""
    if found.title != VALIDATION_TITLE or not found.formulas:
        return False
    if found.kind == "list":
        source = found.formulas[0]
        is_on_checks = check_plan.TAB in source or "#REF!" in source
        return found.error == _list_error(source) and ('"' in source or is_on_checks)
    ends = found.formulas[: 1 + (found.operator == "between")]
    told = [abs(float(each)) for each in NUMBER.findall(found.error.upper())]
    return found.kind in ("decimal", "whole") and all(
        NUMBER.fullmatch(size := end.lstrip("-").upper())
        and any(math.isclose(float(size), each, rel_tol=1e-5) for each in (*told, _NO_LIMIT))
        for end in ends
    )


def _placed(area: Area, rules: Rules) -> Iterator[Highlight]:
    for test, look in rules if area[1] <= area[3] else ():
        yield Highlight(area, f"AND({_OURS},{test})", look)


def _frozen(cell: str, words: str) -> tuple[str, Look]:
    """Pasted as a value, a verdict of the checks would stand for ever."""
    return f"NOT(_xlfn.ISFORMULA({cell}))", replace(_RED, number_format=f';;;"{words}"')


def _marked(status: str) -> tuple[str, Look]:
    return f'ISNUMBER(SEARCH(" "&ADDRESS(ROW(),COLUMN(),4)&" ",{status}&" "))', _RED


def _greyed(status: str) -> tuple[str, Look]:
    own = f'ISNUMBER(FIND("["&ADDRESS(ROW(),COLUMN(),4)&"]",{status}))'
    return f'OR(LEFT({status},{len(IDLE) + 1})="{IDLE}:",{own})', Look(*COLOURS["idle"])


def _result_rules(cell: str, status: str, is_result: str, is_a_margin: str, decided: str) -> Rules:
    signed = f"{is_a_margin},ISNUMBER({cell})"
    return [
        (f'{is_result},OR({status}="{IN_DOUBT}",ISNUMBER(SEARCH("recompute",{status})))', _STRUCK),
        (f'OR({cell}="{UNDECIDED}",{cell}="{NOT_MET}")', _AMBER),
        (f'OR({cell}="FAIL",AND({signed},N({cell})<-{DUST:G}))', _RED),
        (f'OR({cell}="PASS",AND({signed}{decided}))', _GREEN),
    ]


def _outdated_sources(contents: Contents) -> Iterator[Highlight]:
    """Strike out a study's source as soon as its value is typed over. A recompute rewords it."""
    layout, adaptation = contents.layout, contents.adaptation
    if "source" not in layout.columns or len(layout.cases) > _MOST_CASES_WATCHED:
        return
    for name, line in layout.lines.items():
        row = contents.plan.steps[name].row
        if not row.is_input or not adaptation.is_studys_source(row) or name in adaptation.departed:
            continue
        values = (cell_value(contents.result, contents.plan.steps[name], case) for case in count())
        differs = ",".join(
            f"${letters(column)}{line}<>{literal(value)}"
            for column, value in zip(layout.case_columns, values, strict=False)
        )
        source = (line, layout.columns["source"])
        is_ours = f"{address(source)}={literal(row.source)}"
        yield from _placed((*source, *source), [(f"{is_ours},OR({differs})", _STRUCK)])


def highlights(contents: Contents) -> Iterator[Highlight]:
    layout = contents.layout
    top, bottom = layout.header, layout.last_line + SPARE_LINES
    first, last, end = layout.case_columns[0], layout.case_columns[-1], layout.columns["status"]
    name, unit, formula, status = (
        f"${letters(layout.columns[key])}{top}" for key in ("name", "unit", "formula", "status")
    )
    cell, below = address((top, first)), f"ROW()>ROW(${letters(layout.columns['name'])}${top})"
    is_result = f'{name}<>"",{formula}<>"",{below}'
    is_computed = f'{is_result},LEFT({formula},7)<>"assume("'
    is_typed = f"NOT(_xlfn.ISFORMULA({cell}))"
    unknown = f"{is_result},NOT(_xlfn.ISFORMULA({status}))", _RED
    # A margin is not green beside an undecided verdict.
    case = f"{letters(first)}${top}:{letters(first)}${bottom}"
    may_be_open = contents.plan.premises or contents.plan.sampled
    decided = f',COUNTIF({case},"{UNDECIDED}")=0' if may_be_open else ""
    disguisable = ",".join(f'{unit}="{each}"' for each in ("%", "h", "min", "s"))
    yield from _placed((top, 1, bottom, first - 1), [_marked(status), unknown])
    yield from _placed(
        (top, first, bottom, last),
        [
            _marked(status),
            (f'{below},{cell}="{STALE}"', _RED),
            _greyed(status),
            (f'{is_computed},{cell}<>"",{is_typed}', Look(*COLOURS["override"])),
            *_result_rules(
                cell, status, is_result, f'{is_computed},ISNUMBER(SEARCH("margin",{name}))', decided
            ),
            # Show the 0.55 that the formulas use, and not the 55% that was typed.
            (
                f'OR({disguisable}),OR({formula}="",{is_typed})',
                Look(number_format="General;-General"),
            ),
        ],
    )
    yield from _placed((top, last + 1, bottom, end - 1), [_marked(status)])
    yield from _outdated_sources(contents)
    heading, told = address((top, end)), f'ISNUMBER(SEARCH("recompute",{status}))'
    yield from _placed((top, end, top, end), [_frozen(heading, STALE), (told, _RED)])
    yield from _placed(
        (top + 1, end, bottom, end), [(told.replace(status, address((top + 1, end))), _RED)]
    )
    if layout.banner:
        banner = address(layout.banner)
        pasted = _frozen(banner, BANNERS[1] + "pasting values has switched the checks off.")
        calm = f'LEFT({banner},7)="{BANNERS[0][:7]}"', Look(GREY)
        yield from _placed(
            (*layout.banner, *layout.banner),
            [pasted, calm, ("1", Look(BANNER.colour, bold=True))],
        )
    for line, row in zip(layout.headline, contents.headline, strict=True):
        cell, status = address((line, first)), f"${letters(end)}{line}"
        signed = str(int(bool(row) and contents.plan.steps[row].row.is_margin))
        rules = [
            _marked(status),
            (f'{cell}="{STALE}"', _RED),
            *_result_rules(cell, status, "1", signed, decided),
        ]
        yield from _placed((line, first, line, last), rules)


def side_highlights(status: Position) -> Iterator[Highlight]:
    cell = address(status)
    told = f'ISNUMBER(SEARCH("recompute",{cell}))', Look(BANNER.colour, bold=True)
    return _placed((*status, *status), [told, _frozen(cell, STALE)])


def _validation(step: Step, area: Area, stored: str) -> Validation | None:
    row, limits = step.row, parse_limits(step.row.limits)
    if step.kind != "number":
        options = limits.choices if step.kind == "text" else flag_words(row.unit)
        source = stored or f'"{",".join(options)}"'
        error = _list_error(source)
        found = Validation(area, "list", "", (source,), VALIDATION_TITLE, error)
        return found if options else None
    if math.isfinite(limits.low) and math.isfinite(limits.high):
        operator, ends = "between", [limits.low, limits.high]
    elif math.isfinite(limits.high):
        operator, ends = "lessThan" if limits.high_open else "lessThanOrEqual", [limits.high]
    else:
        operator, ends = (
            "greaterThan" if limits.low_open else "greaterThanOrEqual",
            [max(limits.low, -_NO_LIMIT)],
        )
    wanted = limits.describe(row.unit) or (f"a number in {row.unit}" if row.unit else "a number")
    return Validation(
        area,
        "whole" if limits.whole else "decimal",
        operator,
        tuple(map(literal, ends)),
        VALIDATION_TITLE,
        f"It must be {wanted}. A value with its own unit needs a recompute."[:255],
        {"%": "Type 55 for 55 %, without the % sign.", "h": "Type 22.5 for 22:30."}.get(
            row.unit.strip(), ""
        ),
    )


def validations(contents: Contents) -> Iterator[Validation]:
    layout = contents.layout
    for name, line in layout.lines.items():
        step, area = (
            contents.plan.steps[name],
            (line, layout.case_columns[0], line, layout.case_columns[-1]),
        )
        cells, stored = list(contents.long_choices(step)), ""
        if cells:
            stored = f"{contents.tabs.check_cell(cells[0])}:{check_plan.fixed(cells[-1])}"
        if (step.row.is_input or step.is_default) and (found := _validation(step, area, stored)):
            yield found
