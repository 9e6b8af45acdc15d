"""What ten times the rows cost: python -m benchmarks.growth"""

import tempfile
from pathlib import Path

import linkcalc
from benchmarks.timing import best, report
from linkcalc.cli.main import app


def chain(path, count, offset=0):
    """Every other row is an input. With an offset, every row differs."""
    lines = ["Name,Parameter,Unit,Formula,A,B", f"r0,Start,dB,,{1 + offset},2"]
    for at in range(1, count):
        formula = f"r{at - 2} + r{at - 1} + {offset} dB"
        lines.append(f"r{at},Row {at},dB," + (f",{at + offset}," if at % 2 else f"{formula},,"))
    path.write_text("\n".join([*lines, f"margin,Margin,dB,r{count - 2},,"]))
    return str(path)


def command(*arguments):
    return lambda: app([*arguments], standalone_mode=False)


def diff_time(folder, count):
    old, new = chain(folder / "old.csv", count), chain(folder / "new.csv", count, 1)
    return best(command("diff", old, new, "-o", str(folder / "diff.txt")), 2)


def annex_time(folder, count):
    source = chain(folder / "old.csv", count)
    return best(command("run", source, "--method", "-o", str(folder / "annex.docx")), 2)


def recompute_time(folder, count):
    linkcalc.load(chain(folder / "old.csv", count)).save(folder / "book.xlsx")
    return best(lambda: linkcalc.recompute(folder / "book.xlsx"), 2)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for time_of in (diff_time, annex_time, recompute_time):
            small, large = (time_of(Path(scratch), count) for count in (100, 1000))
            report(f"{time_of.__name__.removesuffix('_time')}, 1000 rows", large, small, "100 rows")
