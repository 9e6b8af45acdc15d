"""Start-up, arrays and large workbooks: python -m benchmarks.engine"""

import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np

import linkcalc
from benchmarks.timing import best, report


def cold_start():
    def run(*command):
        return lambda: subprocess.run([sys.executable, *command], check=True, capture_output=True)

    pair = run("-m", "linkcalc", "run", "sfcg38-1-rstt"), run("-c", "import numpy, pint")
    ours, theirs = np.min([[best(each, 1) for each in pair] for _ in range(15)], axis=0)
    report("Cold run", ours, theirs, "importing numpy and pint")


def by_hand(tx_power, count, altitude, elevation):
    angle = np.radians(elevation)
    distance = np.sqrt((6378 + altitude) ** 2 - (6378 * np.cos(angle)) ** 2) - 6378 * np.sin(angle)
    eirp = 10 * np.log10(tx_power) - 10
    propagation = -20 * np.log10(distance) - 20 * np.log10(94050) - 32.44
    interference = eirp + 65.2 + propagation + 10 * np.log10(count)
    noise = 10 * np.log10(1.380649e-23 * 290 * (10**0.7 - 1) * 300e3)
    margin = -10 - (interference - noise)
    return margin, np.maximum(0, -margin), margin >= 0, -155 - interference


def million_cases():
    draw, study = np.random.default_rng(1).uniform, linkcalc.load("sfcg38-1-rstt")
    ranges = {"tx_power": (0.01, 1), "count": (1, 99), "altitude": (300, 900), "elevation": (0, 90)}
    inputs = {name: draw(*ends, 10**6) for name, ends in ranges.items()}
    rows = ["margin", "attenuation", "protected", "fixed_margin"]
    assert np.allclose(study.evaluate(inputs, "1")["margin"], by_hand(**inputs)[0], atol=1e-9)
    theirs = best(lambda: by_hand(**inputs))
    report("A million cases", best(lambda: study.evaluate(inputs, "1", rows)), theirs, "numpy")
    report("  keeping all 33 rows", best(lambda: study.evaluate(inputs, "1")), theirs, "numpy")


def large_workbooks(folder):
    def recompute_time(count):
        lines = ["Name,Unit,Formula," + ",".join(f"c{at}" for at in range(50)), "r0,dB,,1"]
        lines += [
            f"r{at},dB,,{at}" if at % 4 == 1 else f"r{at},dB,r{at - 1} + r0"
            for at in range(1, count)
        ]
        source, book, copy = (folder / f"{count}{end}" for end in (".csv", ".xlsx", "-copy.xlsx"))
        source.write_text("\n".join(lines))
        linkcalc.load(source).save(book)
        return best(lambda: linkcalc.recompute(shutil.copy(book, copy)), 3)

    report("Recompute 2000 rows by 50", recompute_time(2000), recompute_time(200), "200 by 50")


def recalculation(folder):
    """What the checks cost a spreadsheet, in formualizer."""
    import formualizer

    def time_of(source):
        return best(lambda: formualizer.load_workbook(str(source)).evaluate_all(), 5)

    linkcalc.load("s1324-case1").save(folder / "new.xlsx")
    unchecked = Path(__file__).parents[1] / "tests/frozen/format-1/s1324-case1.xlsx"
    report(
        "Load and recalculate s1324-case1",
        time_of(folder / "new.xlsx"),
        time_of(unchecked),
        "without checks",
    )


def formatted_to_the_bottom(folder):
    plain, padded = folder / "plain.xlsx", folder / "padded.xlsx"
    linkcalc.load("sfcg38-1-rstt").save(plain)
    idle = b"".join(b'<row r="%d"><c r="A%d" s="1"/></row>' % (n, n) for n in range(99, 1_048_577))
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(padded, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            extra = idle * name.endswith("sheet1.xml")
            new.writestr(name, old.read(name).replace(b"</sheetData>", extra + b"</sheetData>"))
    unzip = best(lambda: zipfile.ZipFile(padded).read("xl/worksheets/sheet1.xml"), 3)
    report(
        "Open 1 048 576 formatted rows", best(lambda: linkcalc.load(padded), 3), unzip, "unzipping"
    )


if __name__ == "__main__":
    cold_start()
    million_cases()
    with tempfile.TemporaryDirectory() as scratch:
        large_workbooks(Path(scratch))
        recalculation(Path(scratch))
        formatted_to_the_bottom(Path(scratch))
