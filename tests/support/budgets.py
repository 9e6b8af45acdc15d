"""Budgets for tests, written as the CSV that a user would type."""

import importlib.util
import os
import textwrap
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

import linkcalc
from linkcalc.analysis.printed import compare_with_print
from linkcalc.jobs.opening import evaluate
from linkcalc.table.metadata import as_original
from linkcalc.table.studies import load_study

ROOT = Path(__file__).parents[2]
DOWNLINK = """\
Name,Parameter,Unit,Formula,Clear,Rain,Source
eirp,Downlink e.i.r.p.,dBW,,50.8,,
d,Slant range,km,,40000,,
f,Frequency,GHz,,26,,
fade,Excess loss,dB,,0,7.1,
gt,G/T,dB/K,,31.6,,
cn0,C/N0,dBHz,"eirp - fspl(d, f) - fade + gt - dB(boltzmann)",,,
margin,Margin,dB,cn0 - 90 dBHz,,,
"""
# 50.8 - 212.7884 + 31.6 + 228.5992, by hand.
CN0 = pytest.approx([98.2107, 91.1107], abs=1e-4)


def swept_studies():
    """Every study with --all; else one that is single-shot, one with a sweep, and one simulated."""
    if os.environ.get("LINKCALC_ALL_TESTS"):
        return linkcalc.studies()
    return ["leo-downlink", "sfcg38-1-rstt", "station-passes"]


def written(text, name="budget.csv", encoding="utf-8"):
    Path(name).write_bytes(textwrap.dedent(text).encode(encoding))
    return Path(name)


def budget(rows, header="Name|Unit|Formula|A"):
    """Rows with | between the cells, so that formulas need no quotes."""
    lines = [header, *filter(None, map(str.strip, rows.splitlines()))]
    return linkcalc.load(written("\n".join(lines).replace("|", "\t").replace("¦", "|")))


def refusal(action, *words):
    with pytest.raises(linkcalc.LinkcalcError) as caught:
        action()
    for word in words:
        assert word in str(caught.value)
    return caught.value


def calc(expression, to=None, **values):
    return linkcalc.calc(expression, to, **values).value


def shortened(name):
    """A shipped study, with any simulation or contour cut down to a quick run."""
    study = load_study(name)
    if name == "separation-distance":  # each azimuth is four searches
        rows = [
            replace(e, formula=e.formula.replace("360 step 10", "360 step 90")) for e in study.rows
        ]
        return as_original(replace(study, rows=tuple(rows)))
    quick = {"samples": 20_000} if name == "rs1449-gso" else {"duration": "2 day"}
    quick = {"epfd-down": {"duration": "4 h"}, "rs2017-area": {"samples": 3000}}.get(name, quick)
    return study.with_values(quick) if study.by_name.keys() & {"duration", "times"} else study


@cache
def quick_result(name):
    return evaluate(shortened(name))


@cache
def full(name):
    return evaluate(load_study(name))


TWO = "Name|Unit|Formula|A|B"


TABLE = "t|dB|table(deg)\n||0|40\n||2|20\n||4|30\n||10|0\n"


SUFFIXES = pytest.mark.parametrize("suffix", ["toml", "csv", "xlsx"])


def comparisons(name, *rows):
    return [each for each in compare_with_print(full(name)) if not rows or each.row in rows]


HAS_ITUR = bool(importlib.util.find_spec("itur"))


SAWTOOTH = """times|clock|clock(1000 s, 0.5 s)
    x|s|mod(elapsed_time(), 100 s)
    early|yes/no|elapsed_time() < 590 s
"""


PREMISED = """\
Name,Parameter,Unit,Formula,Low,High,Notes
f,Frequency,GHz,,8,26,
margin,Margin,dB,,3,,
closes,The link closes,verdict,margin >= 0 dB,,,
dry,Rain is negligible,premise,f < 10 GHz,,,Add a rain fade
"""
SWITCHED = """\
Name,Parameter,Unit,Formula,A,B,Range
kind,Antenna,text,,dish,horn,dish | horn
size,Dish size,m,,2,,
horn,Horn gain,dBi,,15,,
spare,Spare,dB,,1,,
dish,Dish gain,dBi,"dish_gain(size, 8 GHz, 60 %)",,,
eirp,e.i.r.p.,dBW,"3 dBW + choose(kind, ""dish"", dish, ""horn"", horn)",,,
"""


def rows_of(result, case=0):
    return result.to_dict()["budgets"][0]["cases"][case]["rows"]
