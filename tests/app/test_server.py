"""The page's guards, on a server and files of the test's own."""

import base64
import io
import mimetypes
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import linkcalc
from linkcalc.app import actions, server
from linkcalc.app.sources import Sources
from tests.support.budgets import DOWNLINK, ROOT, written
from tests.support.office import Grid
from tests.support.page import served

BASE = "http://127.0.0.1:8123"


@pytest.fixture
def client():
    Path("work").mkdir()
    sources = Sources(Path("work"))
    yield server.create_app(sources, "right").test_client()
    sources.close()


def do(client, action, **fields):
    return client.post(f"/do/{action}?token=right", BASE, json=fields)


def test_it_announces_a_loopback_address_with_a_fresh_token():
    with served(Path.cwd()) as one, served(Path.cwd()) as other:
        assert one.startswith("http://127.0.0.1:")
        assert one.partition("token=")[2] != other.partition("token=")[2]


@pytest.mark.parametrize(
    ("method", "path"),
    [
        ("GET", "/"),
        ("GET", "/static/page.css"),
        ("POST", "/drop"),
        ("POST", "/do/home"),
        ("POST", "/cancel/1"),
    ],
)
def test_every_request_needs_the_token_and_our_own_host(client, method, path):
    def status(token="right", **headers):
        return client.open(
            f"{path}?token={token}", BASE, method=method, headers=headers, json={}
        ).status_code

    assert status() == status(Origin=BASE) == 200
    assert {status(""), status("wrong"), status("é"), status(Host="other.invalid:8123")} == {403}
    assert {status(Origin=each) for each in ("http://other.invalid", "null", BASE + "4")} == {403}


def test_it_reaches_only_its_folder(client):
    outside = written(DOWNLINK).resolve()
    written(DOWNLINK, "work/inside.csv")
    if sys.platform != "win32":
        Path("work/link.csv").symlink_to(outside)
    assert do(client, "home").json["files"] == ["folder/inside.csv"]
    assert do(client, "run", source="folder/inside.csv").status_code == 200
    for source in (
        "folder/../budget.csv",
        f"folder/{outside}",
        "folder/link.csv",
        f"study/{outside}",
    ):
        assert "not in the working folder" in do(client, "run", source=source).text
    for name in ("../out", "a/b", "..\\out", "C:out", "con", "", ".hidden"):
        assert do(client, "save", source="study/blank", name=name).status_code == 400
    dropped = client.post("/drop?token=right&name=../../b.csv", BASE, data=DOWNLINK).json["source"]
    assert do(client, "run", source=dropped).json["rows"]["cn0"]["texts"] == ["98.21", "91.11"]
    assert len(list(Path().rglob("*.*"))) == 2 + (sys.platform != "win32")


def test_a_workbook_is_not_replaced_by_its_own_trial(client):
    assert do(client, "save", source="study/blank", name="a").json["saved"] == "folder/a.xlsx"
    assert "question" in do(client, "save", source="study/blank", name="a").json
    assert do(client, "save", source="folder/a.xlsx", name="a", replace=True).status_code == 400


def test_too_large_a_file_and_a_fault_of_ours_are_answered(client, monkeypatch):
    assert client.application.config["MAX_CONTENT_LENGTH"] == 100_000_000
    client.application.config["MAX_CONTENT_LENGTH"] = 100
    assert "over the limit" in client.post("/drop?token=right", BASE, data="x" * 101).text
    monkeypatch.setitem(actions.ACTIONS, "calc", lambda _: 1 / 0)
    assert "Traceback" not in (failed := do(client, "calc")).text and failed.status_code == 500
    assert do(client, "search", word="fspl").json["count"] == 1


def test_open_in_excel_hands_over_only_a_workbook_of_the_folder(client, monkeypatch):
    opened = []
    monkeypatch.setattr(actions, "show_in_spreadsheet", opened.append)
    do(client, "save", source="study/blank", name="a")
    assert do(client, "excel", source="study/blank").status_code == 400
    do(client, "excel", source="folder/a.xlsx")
    assert opened == [Path("work/a.xlsx").resolve()]


def test_every_study_is_offered(client):
    assert sorted(each["name"] for each in do(client, "home").json["studies"]) == linkcalc.studies()


def test_types_are_our_own_whatever_the_system_says(client, monkeypatch):
    monkeypatch.setattr(mimetypes, "guess_type", lambda *_, **__: ("text/plain", None))
    for path, kind in (
        ("/", "text/html"),
        ("/static/start.js", "text/javascript"),
        ("/static/page.css", "text/css"),
    ):
        assert client.get(f"{path}?token=right", BASE).mimetype == kind
    assert client.get("/static/index.html?token=right", BASE).status_code == 404


def test_a_failed_installation_names_its_cause(client, monkeypatch):
    def pip(command, **_):
        assert command[:4] == [sys.executable, "-m", "pip", "install"]
        assert command[-4] in (ROOT / "pyproject.toml").read_text()
        return subprocess.CompletedProcess(command, 1, "", "No space left on device")

    monkeypatch.setattr(subprocess, "run", pip)
    assert "disk is full" in do(client, "install").json["errors"][0]["message"]


def test_faults_are_shown_at_their_cells_and_mended_there(client):
    written(
        DOWNLINK.replace("50.8", "much").replace("Slant range,km", "Slant range,kmm"), "work/a.csv"
    )
    assert do(client, "table", source="folder/a.csv").status_code == 400
    (sheet,) = do(client, "faulty", source="folder/a.csv").json["sheets"]
    assert sheet["headings"] == ["Parameter", "Unit", "Clear", "Rain"]
    faulty = [(e["address"], e["text"]) for line in sheet["lines"] for e in line if e["fault"]]
    assert faulty == [("E2", "much"), ("C3", "kmm")]
    mends = [[sheet["name"], "E2", "much", "80.8 dBm"], [sheet["name"], "C3", "kmm", "km"]]
    rows = do(client, "run", source="folder/a.csv", mends=mends).json["rows"]
    assert rows["cn0"]["texts"] == ["98.21", "91.11"]


def test_a_dropped_workbook_is_recomputed_as_a_download(client, book):
    book["fade", "Rain"] = 10
    dropped = client.post("/drop?token=right&name=a.xlsx", BASE, data=book.save().read_bytes())
    answer = do(client, "recompute", source=dropped.json["source"]).json
    Path("back.xlsx").write_bytes(base64.b64decode(answer["data"]))
    assert Grid("back.xlsx", values=True)["cn0", "Rain"] == pytest.approx(88.2107, abs=1e-4)


def test_explain_and_the_notes_speak_in_labels(client):
    written(
        DOWNLINK
        + "half,Half range,km,d / 2,,,\nlimit,Our limit,dBW,assume(sa609_earth + dB(1 Hz)),,,",
        "work/a.csv",
    )
    found = do(client, "explain", source="folder/a.csv", row="half").json["working"]
    assert (found["in_labels"], found["in_figures"]) == (
        "Slant range ÷ 2",
        "40\u00a0000\u00a0km ÷ 2",
    )
    notes = do(client, "run", source="folder/a.csv").json["notes"]
    assert 'Assumed defaults: "Our limit".' in notes
    assert notes[-1].startswith('Unverified: "Our limit".') and "_" not in str(notes)


def test_names_are_offered_and_a_sweep_is_downloaded(client):
    written(DOWNLINK, "work/a.csv")
    offers = do(client, "complete", source="folder/a.csv", word="sla").json["offers"]
    assert [each["text"] for each in offers[:3]] == ["d", "slant_loss(", "slant_range("]
    asked = {"source": "folder/a.csv", "row": "d", "values": "4000; 40000", "target": "cn0"}
    data = base64.b64decode(do(client, "sweep", **asked, format="xlsx").json["data"])
    sheet = openpyxl.load_workbook(io.BytesIO(data))["Sweep"]
    assert [sheet["B5"].value, sheet["B6"].value] == pytest.approx([118.2107, 98.2107], abs=1e-4)
