"""The page in real Chromium."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.web.serving import laptop, served

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=90_000)
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not on the PATH"),
]
AGENCY = Path(__file__).resolve().parents[3] / "shared/cases/dot-workbook/inventory.xlsx"


@pytest.fixture
def page():
    """Each test ends by checking that nothing but the server was asked for anything, and no script failed."""
    asked, failures = [], []
    with served() as address, laptop() as opened:
        opened.on("request", lambda request: asked.append(request.url))
        opened.on("websocket", lambda socket: asked.append(socket.url.replace("ws:", "http:")))
        opened.on("pageerror", lambda error: failures.append(error))
        opened.on("console", lambda line: "Content Security" in line.text and failures.append(line.text))
        opened.goto(address)
        opened.wait_for_function("window.did_handshake")
        yield opened
    assert not [url for url in asked if not url.startswith((address.partition("?")[0], "data:", "blob:"))]
    assert not failures


def drop(page, *files):
    with page.expect_file_chooser() as choosing:
        page.get_by_role("button", name="Choose files").last.click()
    choosing.value.set_files(files)


def enter(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")


def pick(page, label, text):
    page.get_by_role("combobox", name=label).fill(text)
    page.get_by_role("option", name=text).first.wait_for()
    page.wait_for_timeout(600)
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")


def test_from_a_workbook_to_a_report(page, examples):
    drop(page, AGENCY if AGENCY.exists() else next((examples / "twoway").glob("*.xlsx")))
    answer, readers = page.locator(".answer"), page.locator("table").last
    enter(page, "Readers", "5")
    expect(answer).to_contain_text("Put 5 readers")
    page.get_by_role("button", name="Keep to compare").click()
    expect(page.get_by_label("Readers", exact=True)).to_have_value("5")

    page.locator(".sign", has_text="\u25bc").first.click()
    chosen = page.get_by_role("combobox", name="Site (or click one)")
    expect(chosen).not_to_have_value("")
    site = chosen.input_value().partition(":")[0]
    expect(readers.get_by_role("cell", name=site, exact=True)).to_have_count(1)
    page.get_by_role("button", name="Forbid").click()
    expect(readers.get_by_role("cell", name=site, exact=True)).to_have_count(0)

    page.reload()
    expect(page.get_by_role("row", name="Only in this plan")).to_contain_text(site)
    expect(page.get_by_label("Readers", exact=True)).to_have_value("5")
    expect(page.locator(".sign", has_text="\u2715")).to_have_count(1)
    with page.expect_download() as downloading:
        page.get_by_role("link", name="Report").click()
    assert f"Forbidden sites: {site}" in Path(downloading.value.path()).read_text("utf-8")


def test_a_bad_file_then_a_clash_then_a_move_by_keyboard(page, tmp_path):
    (tmp_path / "road.csv").write_text("length_mi,mean_s,std_s\n1,60,5\n1,<b>slow</b>,5")
    drop(page, tmp_path / "road.csv")
    expect(page.get_by_role("alert")).to_contain_text("row 3, column mean_s, value '<b>slow</b>'")
    page.get_by_role("button", name="Open a road").press("Enter")
    page.get_by_role("button", name="i5", exact=True).press("Enter")
    enter(page, "Longest gap", "2 mi")
    expect(page.get_by_role("alert")).to_contain_text("max_gap = 2 mi")
    enter(page, "Longest gap", "")
    expect(page.get_by_role("alert")).to_have_count(0)
    pick(page, "Site (or click one)", "(reader)")
    pick(page, "Move its reader to", "1: Before S. LUIS REY")
    expect(page.locator(".answer")).to_contain_text("placed by hand")


def test_a_click_on_the_strip_chooses_a_site_and_names_stay_text(page, folder):
    name = "<img src=x onerror=document.title='ran'>"
    road = folder(
        segments="length_mi,mean_s,std_s\n1,60,5\n1,60,5", sites=f"site,cost,name\n1,1,{name}\n3,1,b"
    )
    drop(page, *road.iterdir())
    page.locator(".sign").first.hover()
    expect(page.locator(".leaflet-tooltip")).to_contain_text(name)
    page.locator('.strip path[fill="#d55e00"]').first.click(force=True)
    expect(page.get_by_role("combobox", name="Site (or click one)")).to_have_value(f"1: {name} (reader)")
    assert page.title() == "readerplan" and not page.locator('img[src="x"]').count()


def test_a_search_is_stopped_with_its_best_plan(page, folder):
    random = pd.DataFrame(np.triu(np.random.default_rng(0).random((300, 300)), 1).round(2))
    drop(page, *folder(benefits=random.to_csv(), toml='solver = "exact"\nreaders = 40').iterdir())
    expect(page.locator(".busy")).to_contain_text("best")
    page.get_by_role("button", name="Stop").click()
    expect(page.locator(".answer")).to_contain_text("Put 40 readers")
    expect(page.locator(".answer")).to_contain_text("interrupted")
