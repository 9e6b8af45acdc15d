"""A changed input on the page, against a cold run: python -m benchmarks.page"""

import json
import subprocess
import sys
import tempfile
from itertools import count
from urllib.request import ProxyHandler, Request, build_opener

from benchmarks.timing import best, report
from tests.support.page import served

if __name__ == "__main__":
    command = [sys.executable, "-m", "linkcalc", "run", "sfcg38-1-rstt"]
    cold, counts = (
        best(lambda: subprocess.run(command, capture_output=True, check=True), 3),
        count(1),
    )
    with tempfile.TemporaryDirectory() as folder, served(folder) as address:

        def change():
            fields = {
                "source": "study/sfcg38-1-rstt",
                "trials": [["count", "1", str(next(counts))]],
            }
            request = Request(
                address.replace("/?", "/do/run?"),
                json.dumps(fields).encode(),
                {"Content-Type": "application/json"},
            )
            assert "rows" in json.load(build_opener(ProxyHandler({})).open(request))

        report("A changed input", best(change), cold, "a cold run")
