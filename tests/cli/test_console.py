import os
import subprocess
import sys

import pytest

COMMAND = [sys.executable, "-m", "linkcalc"]


@pytest.mark.sampled
@pytest.mark.parametrize(
    "arguments",
    [
        "list",
        "functions",
        "run s1324-case1",
        "run leo-downlink",
        "check sa1160-relay",
        "explain s1324-case1 acceptable",
        "run --help",
    ],
)
def test_output_fits_eighty_columns(cli, arguments):
    assert max(map(len, cli(*arguments.split()).stdout.splitlines())) <= 80


@pytest.mark.slow
def test_a_windows_console():
    def run(*arguments):
        environment = os.environ | {"PYTHONIOENCODING": "cp1252", "COLUMNS": "120"}
        return subprocess.run(
            [*COMMAND, *arguments], env=environment, capture_output=True, check=True
        ).stdout

    assert "C/N0" in run("run", "leo-uplink").decode("cp1252")
    assert "3sigma" in run("run", "leo-uplink").decode("cp1252")
    assert "C/N₀" in run("run", "leo-uplink", "--format", "csv").decode("utf-8")


def test_a_closed_pipe_ends_quietly():
    command = [*COMMAND, "sweep", "blank", "--vary", "eirp=0 to 9 points 99999", "--format", "csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
