"""Feed any text to the unit, number and formula parsers.

`python -m tests.support.fuzzing SECONDS` keeps at it, and prints what breaks.
"""

import math
import random
import sys
import time
import warnings

import linkcalc
from linkcalc.engine.budget import read_entry
from linkcalc.report.function_help import entries
from linkcalc.units.limits import parse_limits
from linkcalc.units.spelling import parse_unit

_VALUES = [
    "0", "1", "-1", "2.5", "1e308", "1e-320", "3 dB", "-150 dBW", "10 W", "5 km", "8 GHz", "30 deg",
    "55 %", "290 K", "15 °C", "9 °W", "1 dB/km", "none", "yes", '"a"', "0 dB", "1 s", "1e999",
]  # fmt: skip
_FUNCTIONS = [
    each.name for each in entries() if "(" in each.signature and "Atmos" not in each.topic
]
PIECES = [
    *_VALUES,
    *"()()+-*/^,;<>=. []%°²⁻¹−·×'\"\\:|{}\0\n٣½ßİ",
    "dB",
    "dB(",
    "W",
    "Hz",
    "m",
    "K",
    "/4kHz",
    " per ",
    " to ",
    " and ",
    " not ",
    "if(",
    "max(",
    "10^",
    "e",
    "E-",
    "1,500",
    "x",
    "**",
    "^-",
    "^999",
    "^0",
    "sqrt(",
    "linear(",
    "power_sum(",
    "round(",
    "choose(",
    "exists(",
    "whole",
]


def try_parsers(text):
    """The first failure that is not our own clear error, or None."""

    def formula():
        value = linkcalc.calc(text).value
        assert not isinstance(value, float) or math.isfinite(value)

    for action in (
        formula,
        lambda: linkcalc.calc("1 W", text),
        lambda: parse_unit(text),
        lambda: parse_limits(text),
        lambda: read_entry(text, "W"),
        lambda: read_entry(text, "dB", mark=","),
    ):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                action()
        except linkcalc.LinkcalcError:
            continue
        except Exception as error:
            return error
    return None


def _well_formed(chance, depth):
    if not depth or chance.random() < 0.3:
        return chance.choice(_VALUES)
    parts = [_well_formed(chance, depth - 1) for _ in range(chance.randint(1, 4))]
    if chance.random() < 0.5:
        return f"{chance.choice(_FUNCTIONS[: chance.choice((45, 999))])}({', '.join(parts)})"
    return "(" + f" {chance.choice([*'+-*/^<', '==', 'and'])} ".join(parts[:2]) + ")"


if __name__ == "__main__":
    chance, end, count, seen = random.Random(1), time.monotonic() + float(sys.argv[1]), 0, set()
    while time.monotonic() < end:
        count += 1
        text = (
            "".join(chance.choices(PIECES, k=chance.randint(1, 8)))
            if count % 2
            else _well_formed(chance, chance.randint(1, 3))
        )
        if (error := try_parsers(text)) and (kind := repr(error)[:40]) not in seen:
            seen.add(kind)
            print(repr(text), repr(error)[:200], flush=True)
    print(count, "texts,", len(seen), "kinds of failure")
