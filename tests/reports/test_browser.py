"""The HTML report in headless Chromium."""

import os
import shutil
from dataclasses import replace

import pytest
from archives import make_archive
from support import SAMPLES, record_of, run, save, volts

from gridsig.fixtures.banks.synthetic import Variation

HOSTILE = "<img src=x onerror=alert(1)></svg><script>alert(1)</script> Подстанция 变电站"


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("GRIDSIG_BROWSER")
    if not path:
        pytest.skip("GRIDSIG_BROWSER does not name a Chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        launched = driver.chromium.launch(
            executable_path=shutil.which(path),
            args=["--disable-gpu"],
            chromium_sandbox=os.name == "nt" or os.getuid() != 0,
        )
        yield launched
        launched.close()


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a report, and afterwards holds that it asked for nothing else and raised no error."""
    page, trouble, report = browser.new_page(), [], tmp_path / "report.html"
    page.on("request", lambda request: request.url.startswith(report.as_uri()) or trouble.append(request.url))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))

    def open_report(*arguments):
        run("analyze", *arguments, "-o", report)
        page.goto(report.as_uri())
        return page

    yield open_report
    page.close()
    assert trouble == []


def test_a_fault_s_page_shows_and_prints(opened):
    page = opened(SAMPLES / "fault.cfg", "--config", SAMPLES / "settings.toml")
    assert page.inner_text("h1").startswith("A-G fault")
    assert all(svg.bounding_box()["height"] > 200 for svg in page.locator("svg").all())
    assert page.pdf().startswith(b"%PDF")


def test_names_stay_text(opened, tmp_path):
    record = record_of(volts(Variation("sag", "A", 0.2, 0.3, 0.5)))
    analog = tuple(replace(channel, circuit="<b>$母线$") for channel in record.analog)
    path = save(replace(record, station=HOSTILE, analog=analog), tmp_path / "a.cfg")
    page = opened(path, SAMPLES / "sag.cfg")
    assert HOSTILE in page.inner_text("#index")
    page.click("#index a")
    assert HOSTILE in page.inner_text("article:target")
    assert "<b>$母线$" in page.text_content("article:target svg")
    assert page.locator("img, article b").count() == 0


def test_the_index_sorts_filters_and_leads_to_each_record(opened, tmp_path):
    page = opened(make_archive(tmp_path / "archive", 3), SAMPLES / "fault.cfg", tmp_path / "missing.cfg")

    def listed():
        return [
            text.replace("\\", "/").rpartition("/")[2] for text in page.locator("#index a:visible").all_inner_texts()
        ]

    page.click("text=Lowest pu")
    assert listed() == ["r00.cfg", "r01.cfg", "fault.cfg", "r02.cfg", "missing.cfg"]
    page.click("text=Lowest pu")
    assert listed() == ["r02.cfg", "fault.cfg", "r01.cfg", "r00.cfg", "missing.cfg"]
    page.select_option("#kind", "sag")
    assert listed() == ["r02.cfg", "r01.cfg", "r00.cfg"]
    page.fill("#search", "R01.cfg")
    assert listed() == ["r01.cfg"]
    page.click("#index a:visible")
    assert page.locator("h1:visible").all_inner_texts() == ["Sag in phase A, 0.47 pu, 100 ms; fault elsewhere (A-G)"]
    page.click("nav a:visible")
    assert listed() == ["r01.cfg"]
