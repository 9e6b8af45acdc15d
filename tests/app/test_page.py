"""The whole path through the page. Set PICTURES to a folder to keep a picture of each view."""

import os
import shutil
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import openpyxl
import pytest
from playwright.sync_api import expect

import linkcalc
from tests.support.budgets import DOWNLINK, HAS_ITUR, written
from tests.support.documents import word_tables
from tests.support.office import Grid, missing
from tests.support.page import browser_page, served
from tests.support.side_book import margin_by_hand, side_book


@pytest.fixture
def page():
    if not shutil.which("chromium"):
        missing("chromium")
    with served(Path.cwd()) as address, browser_page() as page:
        faults, asked = [], []
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda request: asked.append(request.url))
        page.goto(address)
        yield page
        assert not faults
        assert all(each.startswith((address.partition("?")[0], "data:", "blob:")) for each in asked)


def keep(page, name):
    if folder := os.environ.get("PICTURES"):
        page.screenshot(path=Path(folder, f"{name}.png"))


def click(page, text):
    page.get_by_role("button", name=text, exact=True).first.click()


def cell(page, row, case):
    return page.locator(f'tr[data-row="{row}"] td[data-case="{case}"]')


def preview(page):
    return page.frame_locator("iframe").locator("body")


@pytest.mark.slow
def test_from_a_study_to_an_annex(page, cli):
    page.get_by_label("Formula").fill("dB(boltzmann * 290 K * 300 kHz)")
    page.get_by_label("Answer in").fill("dBm")
    expect(page.locator("#answer")).to_contain_text("−119.2039746 dBm")
    page.get_by_label("Search").fill("P.452")
    expect(page.locator("#found")).to_contain_text("p452_loss")
    keep(page, "home")

    page.locator('a[href$="sfcg38-1-rstt"]').press("Enter")
    margin, count = cell(page, "margin", "Table 3"), cell(page, "count", "Table 3")
    expect(margin).to_have_text("−9.50")
    keep(page, "budget")
    count.locator("input").fill("many")
    expect(count).to_contain_text("many")
    expect(margin).to_have_text("–")
    keep(page, "error")
    count.locator("input").fill("100")
    expect(margin).to_have_text("−19.50")
    expect(page.locator(".waterfall tr").last).to_contain_text("−19.50")
    assert not list(Path().iterdir())
    page.locator('tr[data-row="margin"] button').press("Enter")
    expect(page.locator(".calculation .total")).to_have_text("=Margin−19.50 dB")
    keep(page, "explain")

    click(page, "Solve")
    page.get_by_label("Find").select_option("count")
    click(page, "Find it")
    expect(page.locator("#tool img")).to_be_visible()
    printed = cli("solve", "sfcg38-1-rstt", "--for", "count", "--target", "margin=0").stdout
    assert page.locator("#tool pre").inner_text().split() == printed.split()
    keep(page, "solve")
    click(page, "Sweep")
    page.get_by_label("Vary").select_option("count")
    page.get_by_label("Over", exact=True).fill("1 to 1000 points 4 log")
    click(page, "Plot it")
    expect(page.locator("#tool img")).to_be_visible()
    printed = cli("sweep", "sfcg38-1-rstt", "--vary", "count=1 to 1000 points 4 log").stdout
    assert set(page.locator("#tool pre").inner_text().split()) == set(printed.split())
    keep(page, "sweep")

    written("precious", "mine.xlsx")
    click(page, "Save as workbook")
    page.get_by_label("Name, in").fill("mine")
    click(page, "Save")
    expect(page.locator("dialog")).to_contain_text("exists already")
    assert Path("mine.xlsx").read_text() == "precious"
    keep(page, "save")
    click(page, "Replace")
    expect(page.locator("#messages")).to_contain_text("Saved mine.xlsx")
    expect(margin).to_have_text("−19.50")

    grid = Grid(shutil.copy("mine.xlsx", "edited.xlsx"))
    grid["count", "Table 3"] = 1000
    Path(grid.save()).replace("mine.xlsx")
    expect(page.locator("#messages")).to_contain_text("was saved")
    expect(margin).to_have_text("−29.50")
    click(page, "Recompute")
    expect(page.locator("#messages")).to_contain_text("Recomputed")
    assert Grid("mine.xlsx", values=True)["margin", "Table 3"] == pytest.approx(-29.5, abs=0.01)

    expect(margin).to_have_text("−29.50")
    click(page, "Word annex")
    expect(preview(page)).to_contain_text("−29.50")
    keep(page, "annex")
    with page.expect_download() as download:
        click(page, "Download for Word")
    download.value.save_as("page.docx")
    cli("run", "mine.xlsx", "-o", "command.docx")
    assert word_tables("page.docx") == word_tables("command.docx")

    click(page, "Compare")
    page.get_by_label("Earlier version").select_option("study/sfcg38-1-rstt")
    click(page, "Show the changes")
    expect(preview(page)).to_contain_text("−20.00")
    keep(page, "compare")


@pytest.mark.slow
def test_reviewing_and_importing_a_dropped_workbook(page):
    book = openpyxl.Workbook()
    for line in (
        ("Transmit power", 10, "dBW"), ("Antenna gain", 30, "dBi"), ("EIRP", "=B1+B2", "dBW"),
        ("Path loss", 200, "dB"), ("Received power", "=B3+B4", "dBW"), ("Sensitivity", -170, "dBW"),
        ("Margin", "=B5-B6", "dB"),
    ):  # fmt: skip
        book.active.append(line)
    Path("elsewhere").mkdir()
    book.save("elsewhere/theirs.xlsx")
    page.locator("input[type=file]").set_input_files("elsewhere/theirs.xlsx")
    expect(preview(page)).to_contain_text("B5")
    keep(page, "review")
    click(page, "Import as a budget")
    click(page, "Save")
    expect(page.locator("#headline")).to_contain_text("410")
    assert Path("theirs-linkcalc.xlsx").exists()


@pytest.mark.slow
def test_a_simulation_can_be_cancelled_and_ends_in_its_curve(page, cli):
    page.locator('a[href$="epfd-down"]').click()
    duration = cell(page, "duration", "Value").locator("input")
    duration.fill("3000")
    with page.expect_request(lambda each: "3000" in (each.post_data or "")) as sent:
        duration.press("Enter")
    # Wait for this run's own progress, and not that of the run which it replaced.
    task = parse_qs(urlsplit(sent.value.url).query)["task"][0]
    with page.expect_response(lambda each: f"/progress/{task}" in each.url):
        expect(page.locator("#busy")).to_contain_text("Simulating")
    keep(page, "simulating")
    click(page, "Cancel")
    expect(page.locator("#headline")).to_contain_text("Cancelled")
    duration.fill("0.5")
    duration.press("Enter")
    expect(page.locator("#tool img")).to_be_visible()
    peak = cell(page, "peak", "Value").inner_text().replace("−", "-").strip()
    assert peak in cli("run", "epfd-down", "--set", "duration=0.5", "--rows", "peak").stdout.split()
    keep(page, "curve")


@pytest.mark.slow
def test_a_users_text_stays_text(page):
    markup = "<img src=x onerror=document.title=1><b>"
    written(DOWNLINK.replace("Slant range", markup).replace("Rain", markup), "a & b.csv")
    page.reload()
    page.get_by_role("link", name="a & b.csv").click()
    expect(page.locator('tr[data-row="d"] button')).to_have_text(markup)
    click(page, "Word annex")
    expect(preview(page)).to_contain_text("onerror")
    assert (
        not page.locator("main img, main b").count()
        and not preview(page).locator("img[src=x]").count()
    )


@pytest.mark.slow
def test_an_undecided_verdict_an_idle_input_and_a_run_until_decided(page):
    written(
        """\
        Name,Parameter,Unit,Formula,A,B,Notes
        n,Samples,,,1000,,
        allowed,Time allowed,%,,11,50,
        strict,Strict,yes/no,,no,,
        spare,Reserve,%,,1,,
        times,,clock,"clock(1 day, 1 s, ""random"", n)",,,
        share,Time lost,%,percent_of_time(random_uniform(1) < 10 %),,,
        ok,Criterion met,verdict,"share <= allowed - if(strict, spare, 0 %)",,,
        rare,Little time is allowed,premise,allowed < 60 %,,,Allow less
        """
    )
    page.reload()
    page.get_by_role("link", name="budget.csv").click()
    expect(cell(page, "ok", "A")).to_have_text("UNDECIDED")
    expect(page.locator("#alarms")).to_contain_text("lies across the limit")
    keep(page, "undecided")
    click(page, "Run until decided")
    expect(cell(page, "ok", "A")).to_have_text("PASS")
    assert int(cell(page, "n", "A").locator("input").input_value()) > 1000

    def enter(row, case, text):
        cell(page, row, case).locator("input").fill(text)
        page.keyboard.press("Tab")

    expect(cell(page, "spare", "A")).to_have_class("input idle")
    enter("spare", "A", "2")
    expect(page.locator("#alarms")).to_contain_text('only where "Strict" is yes')
    enter("allowed", "B", "70")
    expect(page.locator("#alarms")).to_contain_text("Allow less")
    expect(cell(page, "ok", "B")).to_have_text("UNDECIDED")
    enter("n", "B", "0")
    expect(page.locator("#alarms .error")).to_contain_text("case 'B'")
    expect(cell(page, "ok", "A")).to_have_text("PASS")
    expect(cell(page, "ok", "B")).to_have_text("–")
    keep(page, "one-case-at-fault")


@pytest.mark.slow
def test_trials_outlive_a_reordered_workbook_and_are_saved_into_it(page):
    grid = Grid(side_book("edited.xlsx"))
    grid.book.create_sheet("Mine")["A1"] = "my own"
    shutil.copy(grid.save(), "mine.xlsx")
    page.goto(page.url.partition("#")[0] + "#budget/folder%2Fmine.xlsx")
    power, margin = (
        page.locator(f'tr[data-row="{row}"] td[data-case="Low"]') for row in ("power", "margin")
    )
    power.locator("input").fill("100")
    wanted = f"{margin_by_hand(100, 6, 100):.2f}"
    expect(margin).to_have_text(wanted)
    grid["power", "Unit"] = "mW"
    grid.book.move_sheet("Next", -1)
    Path(grid.save()).replace("mine.xlsx")
    expect(power.locator("input")).to_have_value("100 W")
    expect(margin).to_have_text(wanted)
    keep(page, "own-workbook")
    click(page, "Save")
    expect(page.locator("#messages")).to_contain_text("Saved your changes in mine.xlsx")
    expect(power.locator("input")).to_have_value("100000")
    after = Grid("mine.xlsx", sheet=1)
    assert (after["power", "Low"], after.book["Mine"]["A1"].value) == (100_000, "my own")


@pytest.fixture
def without_itur(monkeypatch):
    """For the server, with a stand-in for pip that makes the real one importable."""
    folder = Path("stand-ins").resolve()
    folder.mkdir()
    (folder / "itur.py").write_text("raise ImportError")
    (folder / "pip.py").write_text(f"import os; os.remove({str(folder / 'itur.py')!r})")
    monkeypatch.setenv("PYTHONPATH", str(folder))


@pytest.mark.slow
@pytest.mark.skipif(not HAS_ITUR, reason="the propagation extra is not installed")
def test_the_page_offers_to_install_what_rain_needs(without_itur, page):
    formula = "gas_loss_approx(8 GHz, 30 deg)"
    written(f'Name,Unit,Formula,A\ngas,dB,"{formula}",\n', "rain.csv")
    page.goto(page.url + "#budget/folder%2Frain.csv")
    offer = page.get_by_role("button", name="about 240 MB")
    expect(offer).to_be_visible()
    keep(page, "install")
    offer.click()
    expect(cell(page, "gas", "A")).to_contain_text("0.0")
    expect(offer).to_have_count(0)


def add_case(page, name, copy_of=""):
    click(page, "Cases")
    page.get_by_label("Name of a new case").fill(name)
    page.get_by_label("Its values").select_option(copy_of)
    click(page, "Add the case")
    expect(page.get_by_label(f"Name of {name}")).to_be_visible()


@pytest.mark.slow
def test_a_downlink_in_the_rain_with_no_formula_typed(page):
    page.get_by_role("link", name="LEO downlink budget").click()
    low, margin = "5° elevation", cell(page, "margin", "5° elevation")
    expect(margin).to_have_text("4.74")
    cell(page, "availability", low).locator("input").fill("99.9")
    cell(page, "mode", low).locator("select").select_option("QPSK 1/2")
    wet = linkcalc.load("leo-downlink").set(availability=99.9, mode="QPSK 1/2")
    expect(margin).to_have_text(f"{wet.run()['margin'][0]:.2f}")

    click(page, "Edit")
    page.get_by_label("Label").fill("Radome loss")
    page.get_by_label("Value (dB)").fill("0.7")
    keep(page, "add-loss")
    click(page, "Add it")
    with_radome = f"{wet.run()['margin'][0] - 0.7:.2f}"
    expect(margin).to_have_text(with_radome)
    add_case(page, "Mistake")
    click(page, "Undo")
    expect(page.locator("thead")).not_to_contain_text("Mistake")
    expect(page.locator("#messages")).to_contain_text('Undone: adding the case "Mistake"')
    click(page, "Redo")
    expect(page.locator("thead")).to_contain_text("Mistake")
    keep(page, "redo")
    click(page, "Undo")
    expect(page.locator("thead")).not_to_contain_text("Mistake")
    add_case(page, "10° elevation", "30° elevation")
    cell(page, "elevation", "10° elevation").locator("input").fill("10")
    at_ten = wet.set(elevation=10).run()["margin"][0] - 0.7
    expect(cell(page, "margin", "10° elevation")).to_have_text(f"{at_ten:.2f}")
    keep(page, "cases")
    page.get_by_role("link", name="linkcalc").click()
    page.get_by_role("link", name="LEO downlink budget").click()
    expect(margin).to_have_text(with_radome)

    click(page, "Save as workbook")
    page.get_by_label("Name, in").fill("mine")
    click(page, "Save")
    expect(page.locator("#messages")).to_contain_text("Saved mine.xlsx")
    page.get_by_role("link", name="linkcalc").click()
    page.get_by_role("link", name="mine.xlsx").click()
    expect(margin).to_have_text(with_radome)
    page.locator('tr[data-row="radome_loss"] button').click()
    page.get_by_label("I checked this against").fill("Maker's data sheet")
    click(page, "Record it")
    expect(page.locator("#messages")).to_contain_text("recorded")
    click(page, "Save")
    expect(page.locator("#messages")).to_contain_text("Saved your changes")
    assert Grid("mine.xlsx", values=True)["margin", "10° elevation"] == pytest.approx(at_ten)

    expect(margin).to_have_text(with_radome)
    click(page, "Word annex")
    for words in ("availability of 99.9", "QPSK 1/2", "Radome loss", "checked in Maker's data"):
        expect(preview(page)).to_contain_text(words)
    keep(page, "rain-annex")
    with page.expect_download() as download:
        click(page, "Download for Word")
    download.value.save_as("annex.docx")
    assert "10°" in word_tables("annex.docx")[0][0][-1]


@pytest.mark.slow
def test_faults_points_and_a_pasted_list_are_mended_and_saved(page):
    text = "Name,Unit,Formula,A\nx,dB,,3\nt,dB,table(deg),\n,,0,0\n,,10,1\nsites,,list(),\n"
    text += 'loss,dB,column(sites),\nsum,dB,"x + interpolate(t, 5 deg) + max_over(loss, sites)",\n'
    linkcalc.load(written(text + "List: sites\nname,loss\nA,1\n")).save("mine.xlsx")
    grid = Grid("mine.xlsx")
    grid["x", "A"] = "tree"
    grid.save()
    page.reload()
    page.get_by_role("link", name="mine.xlsx").click()
    expect(page.locator(".fault")).to_contain_text("not a number")
    page.locator(".fault input").fill("30")
    page.locator(".fault input").press("Enter")
    expect(cell(page, "sum", "A")).to_have_text("31.50")
    click(page, "Edit the points")
    page.locator("textarea").fill("0\t0\n5\t4\n10\t1")
    expect(page.locator(".beside img")).to_be_visible()
    click(page, "Use these points")
    expect(cell(page, "sum", "A")).to_have_text("35.00")
    click(page, "Show or replace the list")
    page.locator("textarea").fill("name\tloss\nA\t1\nB\t200")
    click(page, "Use this list")
    expect(cell(page, "sum", "A")).to_have_text("234.00")
    keep(page, "list")
    click(page, "Save")
    expect(page.locator("#messages")).to_contain_text("Saved your changes")
    assert linkcalc.load("mine.xlsx").run()["sum"] == [234]
