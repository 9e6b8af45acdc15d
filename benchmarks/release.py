"""The simulated studies against release 1.0.0, from git: python -m benchmarks.release"""

import io
import subprocess
import sys
import tempfile
import zipfile

from benchmarks.timing import report
from tests.support.budgets import ROOT

RELEASE = "d49d5f0"
TIMED = """import linkcalc, time
study, start = linkcalc.load({!r}), time.perf_counter()
study.run()
print(time.perf_counter() - start)"""

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as old:
        archive = subprocess.check_output(["git", "archive", "--format=zip", RELEASE], cwd=ROOT)
        zipfile.ZipFile(io.BytesIO(archive)).extractall(old)
        for name in ("sfcg29-1", "rs1449-heo"):
            command = [sys.executable, "-c", TIMED.format(name)]
            now, then = (float(subprocess.check_output(command, cwd=each)) for each in (ROOT, old))
            report(name, now, then, "release 1.0.0")
