"""Simulations and recompute against earlier releases, from git: python -m benchmarks.release"""

import io
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from benchmarks.timing import report
from tests.support.budgets import ROOT

RELEASES = {"1.0.0": "d49d5f0", "1.1.0": "b7f6b8b"}
SIMULATION = """import linkcalc, time
study, start = linkcalc.load({!r}), time.perf_counter()
study.run()
print(time.perf_counter() - start)"""
# 200 rows by 50 cases, in which an input that feeds them all has changed.
RECOMPUTE = """import linkcalc, pathlib, sys, time, zipfile
source, book, copy = (pathlib.Path(sys.argv[1], each) for each in ("a.csv", "a.xlsx", "b.xlsx"))
lines = ["Name,Unit,Formula," + ",".join(f"c{at}" for at in range(50)), "r0,dB,,77"]
lines += [f"r{at},dB,,{at}" if at % 4 == 1 else f"r{at},dB,r{at - 1} + r0" for at in range(1, 200)]
source.write_text("\\n".join(lines))
book.unlink(missing_ok=True)
linkcalc.load(source).save(book)
times = []
for _ in range(3):
    with zipfile.ZipFile(book) as old, zipfile.ZipFile(copy, "w") as new:
        for name in old.namelist():
            is_budget = name.endswith("sheet1.xml")
            new.writestr(name, old.read(name).replace(b"<v>77</v>", b"<v>5</v>", int(is_budget)))
    start = time.process_time()
    linkcalc.recompute(copy)
    times.append(time.process_time() - start)
print(min(times))"""


def timed(script, folder, scratch):
    return float(subprocess.check_output([sys.executable, "-c", script, scratch], cwd=folder))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for release, commit in RELEASES.items():
            archive = subprocess.check_output(["git", "archive", "--format=zip", commit], cwd=ROOT)
            zipfile.ZipFile(io.BytesIO(archive)).extractall(Path(scratch, release))
        scripts = {name: SIMULATION.format(name) for name in ("sfcg29-1", "rs1449-heo")}
        for name, script in (scripts | {"Recompute": RECOMPUTE}).items():
            now = timed(script, ROOT, scratch)
            for release in RELEASES:
                report(name, now, timed(script, Path(scratch, release), scratch), release)
