import gc
import io
import os
from pathlib import Path

import pytest
import xlsxwriter
from hypothesis import HealthCheck, settings
from matplotlib.image import imsave
from typer.testing import CliRunner

from linkcalc.cli.main import app
from linkcalc.table.studies import study_names
from tests.support.budgets import DOWNLINK, swept_studies, written
from tests.support.live_office import running_office
from tests.support.office import Grid
from tests.support.packages import edit_xml

STUDIES = set(study_names())
# These start first, so that no core is left with one of them at the end.
LONGEST_FILES = (
    "test_released.py", "test_formulas.py", "test_every_input.py", "test_side_sheets.py",
    "test_checks.py", "test_closed.py", "test_adapted_studies.py", "test_document.py",
    "test_word.py", "test_page.py", "test_solve.py", "test_tables.py",
)  # fmt: skip


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="every test, and not the quick sample")


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: runs only with --all, or when named")
    config.addinivalue_line("markers", "sampled: without --all, only its first case runs")
    gc.set_threshold(20_000, 20, 20)  # the cached results make each collection long
    runs_all = config.getoption("--all")
    os.environ["LINKCALC_ALL_TESTS"] = "1" if runs_all else ""
    settings.register_profile(
        "seeded",
        derandomize=True,
        deadline=None,
        database=None,
        max_examples=60 if runs_all else 15,
        suppress_health_check=list(HealthCheck),
    )
    settings.load_profile("seeded")


def _is_for_another_study(test):
    values = test.callspec.params.values() if hasattr(test, "callspec") else ()
    names = {each.stem if isinstance(each, Path) else str(each) for each in values}
    return bool(names.intersection(STUDIES).difference(swept_studies()))


def pytest_collection_modifyitems(config, items):
    """Without --all, keep a sample that runs in a few minutes."""
    items.sort(key=lambda test: test.path.name not in LONGEST_FILES)
    is_by_name = config.getoption("keyword") or any("::" in each for each in config.args)
    if config.getoption("--all") or is_by_name:
        return
    kept, left_out, begun = [], [], set()
    for test in items:
        function = test.nodeid.partition("[")[0]
        is_repeat = test.get_closest_marker("sampled") and function in begun
        if is_repeat or test.get_closest_marker("slow") or _is_for_another_study(test):
            left_out.append(test)
        else:
            kept.append(test)
            begun.add(function)
    config.hook.pytest_deselected(items=left_out)
    items[:] = kept


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    with running_office(tmp_path_factory.mktemp("office")) as running:
        yield running


@pytest.fixture
def cli():
    def invoke(*arguments, status=0):
        result = CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)
        assert result.exit_code == status, result.stderr + result.stdout
        return result

    return invoke


@pytest.fixture
def book(cli):
    cli("new", written(DOWNLINK), "-o", "book.xlsx")
    return Grid("book.xlsx")


@pytest.fixture
def rich_book():
    """A user's own workbook, with all the things that a load and save would lose."""
    book = xlsxwriter.Workbook("rich.xlsm")
    sheet, own, plain = (book.add_worksheet(name) for name in ("Link", "My notes", "Plain"))
    for line, text in enumerate(DOWNLINK.replace("d, f", "d;f").splitlines()):
        for column, cell in enumerate(text.replace('"', "").split(",")):
            sheet.write(line, column, float(cell) if cell[:1].isdigit() else cell or None)
    picture = io.BytesIO()
    imsave(picture, [[0, 1]], format="png")
    chart = book.add_chart({"type": "column"})
    chart.add_series({"values": "=Link!$E$7:$F$7"})
    sheet.insert_chart("J2", chart)
    sheet.insert_image("J20", "logo.png", {"image_data": picture})
    sheet.insert_textbox("J25", "A text box")
    sheet.add_sparkline("A12", {"range": "E7:F7"})
    sheet.write_comment("A2", "From the filing")
    book.define_name("Worst", "=Link!$F$8")
    for line, formula in enumerate(
        ["=Link!E7*2", "=A1+1", "=SUM(Link!E:E)", "=Worst+1", "=Link!F7", "=1+2"]
    ):
        own.write_formula(line, 0, formula, None, 3)
    plain.write_formula("A1", "=B1*2", None, 2)
    plain.write_formula("A2", "=B2*2", None, 4)
    plain.write_column("B1", [1, 2])
    book.add_vba_project(io.BytesIO(b"stands in for a macro project"), is_stream=True)
    book.close()
    edit_xml(
        "rich.xlsm",
        rb"<f>B1\*2</f>",
        b'<f t="shared" ref="A1:A2" si="0">B1*2</f>',
        "xl/worksheets/sheet3.xml",
    )
    edit_xml("rich.xlsm", rb"<f>B2\*2</f>", b'<f t="shared" si="0"/>', "xl/worksheets/sheet3.xml")
    return Path("rich.xlsm")
