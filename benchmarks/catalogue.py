"""A made-up catalogue with real faults: 25 000 satellites for a day at 10 s.

The baseline is sgp4's own array call, for every satellite, on a sample of the steps.
"""

import os
import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from sgp4.api import Satrec, SatrecArray

import linkcalc
from tests.support.catalogues import TOP, VIEW, catalogue, tle

COUNT, STEPS, SAMPLED_STEPS = 25_000, 8640, 100


def plain_seconds() -> float:
    satellites = SatrecArray([Satrec.twoline2rv(*tle(each)) for each in range(1, COUNT + 1)])
    started = time.process_time()
    satellites.sgp4(np.full(SAMPLED_STEPS, 2_461_391.5), np.arange(SAMPLED_STEPS) / STEPS)
    return (time.process_time() - started) * STEPS / SAMPLED_STEPS


def main() -> None:
    """With any argument, a row that can skip nothing is added."""
    os.environ["LINKCALC_CORES"] = "1"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "all.tle").write_text(catalogue(COUNT))
        Path(folder, "view.csv").write_text(VIEW + TOP * len(sys.argv[1:2]))
        started = time.process_time()
        budget = linkcalc.load(Path(folder, "view.csv"))
        budget = budget.with_list("satellites", Path(folder, "all.tle")).set(step=10)
        read = time.process_time() - started
        result = budget.run()
        whole = time.process_time() - started
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(f"{result['lines'][0]:.0f} satellites, at most {result['most'][0]:.0f} in view")
    print(*(each[:250] for each in result.notes), sep="\n")
    print(f"{whole:.1f} s, of which {read:.1f} s to read; peak memory {megabytes:.0f} MB")
    print(f"{whole / plain_seconds():.2f} times sgp4 alone at every step")


if __name__ == "__main__":
    main()
