"""Damage sound files and texts, and feed them to their readers.

`python -m tests.support.file_fuzzing KIND SECONDS` keeps at it, and prints what breaks.
"""

import json
import math
import random
import sys
import time
import warnings
from datetime import datetime

import numpy as np

import linkcalc
from linkcalc.engine.budget import read_entry
from linkcalc.models.declaration import catalogue
from linkcalc.models.orbits.motion import Samples
from linkcalc.sheets.encodings import decode
from linkcalc.table.pattern_files import read_pattern
from linkcalc.table.satellite_files import satellites_in
from linkcalc.units.dates import read_date
from tests.support.catalogues import FALLING, OMM, tle
from tests.support.patterns import msi

_PIECES = [
    *"0123456789" * 3,
    *" \n\t.,:;-+eETZNSWdms°′″'\"<>=[]{}|/",
    "nan",
    "1e999",
    "٣",
    "\0",
    "",
]
_TIMES = Samples(np.linspace(0, 9e5, 400), np.arange(400), 0, datetime(2026, 12, 17))


def _elements(text):
    listing = satellites_in(decode(text.encode())[0])
    for _, first, second in listing.lines if listing else ():
        place = catalogue()["tle"].kernel(_TIMES, first, second)
        in_orbit = place.radius[place.time_in_orbit > 0]
        assert np.isfinite(place.radius).all() and (in_orbit > 6378).all()


def _coordinates(text):
    degrees = read_entry(text, "deg", name="longitude")
    assert degrees is None or math.isfinite(degrees)


def _dates(text):
    assert 1956 <= read_date(text).year <= 2100


def _patterns(text):
    pattern = read_pattern(text.encode())
    for points in (pattern.horizontal, pattern.vertical):
        assert np.isfinite(points).all() and (np.diff(np.array(points)[:, 0]) > 0).all()


def _unsummed(lines):
    """Without its checksum, or little damage would get past that."""
    return "\n".join(each[:-1] for each in lines)


KINDS = {
    "elements": (
        _elements,
        [
            "A\n" + _unsummed(tle(**FALLING)),
            _unsummed([*tle(drag="-66000-10"), *tle(motion=2.2, eccentricity=0.725)]),
            json.dumps([OMM | {"DECAY_DATE": "2026-12-20", "BSTAR": -0.02}]),
            "".join(f"{key} = {value}\n" for key, value in OMM.items()),
            f"<omm>{''.join(f'<{key}>{value}</{key}>' for key, value in OMM.items())}</omm>",
        ],
    ),
    "coordinates": (_coordinates, ["4°14′53.2″W", "E 16 42 00", "004W1453", "4,25 °W", "4d14m53s"]),
    "dates": (_dates, ["2026-12-17T12:30:00.5+02:00", "2026-350 1:30 PM", "17 Dec 2026 12h30"]),
    "patterns": (_patterns, [msi()]),
}


def failures(kind, chance, count):
    """Each damaged text that gives something other than a sound result or our own clear error."""
    read, samples = KINDS[kind]
    for _ in range(count):
        text = chance.choice(samples)
        for _ in range(chance.randint(1, 3)):
            at = chance.randint(0, len(text))
            text = text[:at] + chance.choice(_PIECES) + text[at + chance.choice([0, 1, 1, 1, 5]) :]
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                read(text)
        except linkcalc.LinkcalcError as error:
            if "SGP4 fails" in error.cause:  # one satellite must not stop a run
                yield text, error
        except Exception as error:
            yield text, error


if __name__ == "__main__":
    chance, end, count, failed = random.Random(2), time.process_time() + float(sys.argv[2]), 0, 0
    while time.process_time() < end:
        count += 100
        for text, error in failures(sys.argv[1], chance, 100):
            if (failed := failed + 1) <= 10:
                print(repr(text)[:500], repr(error)[:200], flush=True)
    print(count, "texts,", failed, "failures")
