"""The simulation against sgp4 at every step, and peak memory: python -m benchmarks.simulation

It takes some minutes, nearly all of them sgp4's. The memory figures need Linux.
"""

import subprocess
import sys

import numpy as np

from benchmarks.timing import best, report
from linkcalc.engine.evaluating.evaluator import Evaluator
from linkcalc.engine.plan import Plan
from linkcalc.simulation.sampler import Sampler
from linkcalc.table.studies import load_study
from tests.support.sgp4_pipeline import earth_fixed, elevation, satellite, separation, station


def blocks(days, size):
    for start in range(0, days * 86_400, size):
        yield np.arange(start, min(start + size, days * 86_400), dtype=float)


def downlinks_by_sgp4(value):
    """Reception, and the percentage of it above -150 dBW."""
    elements = ("altitude", "inclination", "node", "phase", "eccentricity", "perigee")
    pair = [
        satellite(*(value(f"{who}_{each}") for each in elements))
        for who in ("victim", "interferer")
    ]
    here, receiving, above = station(78.23, 15.4), 0, 0
    for seconds in blocks(365, 50_000):
        victim, interferer = earth_fixed(pair, seconds)
        seen = elevation(here, victim) >= 5
        both = seen & (elevation(here, interferer) >= 5)
        off, source = separation(here, victim[both], interferer[both]), interferer[both]
        r = 10 ** ((58 - 7.7) / 20)
        side = np.clip(32 - 25 * np.log10(off), -10, 2 + 15 * np.log10(r))
        nadir = separation(source, 0 * source, here)
        isoflux = np.where(nadir > 40, 6 * np.sin(np.radians((nadir - 40) * 180 / 35)), 0)
        loss = 32.448 + 20 * np.log10(np.linalg.norm(source - here, axis=1) * 8212.5)
        level = 7 + isoflux - loss + np.maximum(58 - 0.0025 * (r * off) ** 2, side)
        receiving, above = receiving + seen.sum(), above + (level > -150).sum()
    return [100 * receiving / (365 * 86_400), 100 * above / receiving]


def cone_by_sgp4(_):
    walker = [satellite(1500, 74, 45 * p, 60 * s + 7.5 * p) for p in range(8) for s in range(6)]
    here, axis = station(60, 0), station(0, 0, 42_164.17)
    inside = sum(
        (separation(here, axis, earth_fixed(walker, t)) <= 2.1).any(axis=0).sum()
        for t in blocks(30, 2000)
    )
    return [100 * inside / (30 * 86_400)]


def compare(what, budget, rows, by_sgp4):
    def run(skip):
        plan = Plan(budget)
        return Evaluator(plan, Sampler(plan, skip=skip)).result()

    result, found = run(True), []
    theirs = best(lambda: found.extend(by_sgp4(lambda row: result.value(row, 0))), 1)
    report(what, best(lambda: run(True), 3), theirs, "sgp4")
    report("  with skipping off", best(lambda: run(False), 1), theirs, "sgp4")
    for row, figure in zip(rows, found, strict=True):
        print(f"  {row}: {result.value(row, 0):.4f}, and by sgp4 {figure:.4f}")


def peak_memory(what, code):
    status = "print(*(x.split()[1] for x in open('/proc/self/status') if 'VmHWM' in x))"
    output = subprocess.check_output([sys.executable, "-c", f"import linkcalc; {code}; {status}"])
    print(f"{what}: {int(output) / 1024:.0f} MB at the peak", flush=True)


if __name__ == "__main__":
    compare(
        "sfcg29-1, a year at 1 s",
        load_study("sfcg29-1"),
        ["reception_percent", "exceeded_percent"],
        downlinks_by_sgp4,
    )
    cone = load_study("s1324-simulation").with_values({"duration": 30}).with_cases(["2"])
    compare("48 satellites and a cone, 30 days at 1 s", cone, ["simulated_percent"], cone_by_sgp4)
    for years in (1, 10):
        peak_memory(
            f"sfcg29-1, {years} year(s)",
            f"linkcalc.load('sfcg29-1').set(duration='{years} yr').run()",
        )
    grid = "{'count': '1 to 1000 points 1000', 'altitude': '300 to 900 points 1000'}"
    peak_memory(
        "A 1000 by 1000 sweep of six cases", f"linkcalc.load('sfcg38-1-rstt').sweep({grid})"
    )
