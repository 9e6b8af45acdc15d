"""Rebuild what is generated from the studies and declarations: python -m tools.rebuild"""

from __future__ import annotations

import math
import sys
from functools import cache
from pathlib import Path

from linkcalc.engine.result import Result
from linkcalc.jobs.opening import evaluate
from linkcalc.sheets.references import normal_form
from linkcalc.sheets.xlsx import XlsxFile
from linkcalc.table.studies import load_study, study_names
from linkcalc.workbook.new.writer import workbook_bytes
from tools.pages import function_pages, generated_pages

ROOT = Path(__file__).parent.parent


def is_current(path: Path, result: Result) -> bool:
    """Whether a workbook has the cells of a new one, but for another machine's last digits."""
    old, new = (XlsxFile(data).sheets for data in (path.read_bytes(), workbook_bytes([result])))
    if [(each.name, each.cells.keys()) for each in old] != [(s.name, s.cells.keys()) for s in new]:
        return False
    for before, after in zip(old, new, strict=True):
        for position, cell in after.cells.items():
            was = before[position]
            numbers = isinstance(was.value, float) and isinstance(cell.value, float)
            if not (
                math.isclose(was.value, cell.value, rel_tol=1e-7, abs_tol=1e-9)
                if numbers
                else was.value == cell.value
            ):
                return False
            digitless = {
                "".join(c for c in normal_form(each.formula).partition("LEFT(")[0] if c.isalpha())
                for each in (was, cell)
            }
            if len(digitless) > 1 or was.number_format != cell.number_format:
                return False
    return True


def main(only_functions: bool) -> None:
    result_of = cache(lambda name: evaluate(load_study(name)))
    for name in [] if only_functions else study_names():
        print(name, flush=True)
        (ROOT / "workbooks" / f"{name}.xlsx").write_bytes(workbook_bytes([result_of(name)]))
    pages = function_pages() if only_functions else generated_pages(result_of)
    for page, text in pages.items():
        (ROOT / "docs" / page).write_bytes(text.encode())


if __name__ == "__main__":
    main(only_functions=sys.argv[1:] == ["functions"])
