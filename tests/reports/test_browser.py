"""The HTML report in headless Chromium."""

import json
import os
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from archives import make_archive
from support import SAMPLES, record_of, run, save, volts

import gridsig
from gridsig.core.record import StatusChannel
from gridsig.fixtures.banks.synthetic import Disturbance

FAULT = (SAMPLES / "fault.cfg", "--config", SAMPLES / "settings.toml")
HOSTILE = "<img src=x onerror=alert(1)></svg></noscript></script><!--<script>alert(1)</script> Подстанция 变电站"


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("GRIDSIG_BROWSER")
    if not path:
        pytest.skip("GRIDSIG_BROWSER does not name a Chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        launched = driver.chromium.launch(
            executable_path=shutil.which(path),
            args=["--disable-gpu", "--disable-background-networking", "--disable-component-update"],
            chromium_sandbox=os.name == "nt" or os.getuid() != 0,
        )
        yield launched
        launched.close()


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a report, and afterwards holds that it asked for nothing else and raised no error."""
    page, trouble, report = browser.new_page(), [], tmp_path / "report.html"
    page.set_default_timeout(15_000)
    page.on("request", lambda request: request.url.startswith(report.as_uri()) or trouble.append(request.url))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))

    def open_report(*arguments, command="analyze"):
        run(command, *arguments, "-o", report)
        page.goto(report.as_uri())
        return ready(page) if not page.locator("#index").count() else page

    yield open_report
    page.close()
    assert trouble == []


def ready(page):
    page.wait_for_selector(".viewer[data-mounted=ready]:visible")
    return settled(page)


def settled(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page


def press(page, *keys):
    page.focus(".chart:visible")
    for key in keys:
        page.keyboard.press(key)
    return settled(page)


def view(page):
    """The first and last label of the time axis."""
    labels = [float(text) for text in settled(page).locator(".time .middle").all_text_contents()]
    return labels[0], labels[-1]


def readings(page, name):
    """Value, RMS, phasor and angle at the cursor, in volts and amps."""
    cells = settled(page).locator(f".values tr:has(th[title='{name}']) td").all_text_contents()
    return [float(re.search(r"-?[\d.]+", cell.replace("−", "-"))[0]) * (1e3 if " k" in cell else 1) for cell in cells]


def cursor_s(page, number):
    return float(settled(page).inner_text(f"button[data-cursor='{number - 1}'] span").split()[0])


def test_a_fault_s_page_opens_on_the_fault_and_prints(opened):
    page = opened(*FAULT)
    assert page.inner_text("h1").startswith("A-G fault")
    assert page.locator(".plot").last.bounding_box()["y"] < 600
    assert page.text_content(".finding.main") == "fault A-G, 1.778 kA"
    assert 0.1 < view(page)[0] < 0.185 and 0.27 < view(page)[1] < 0.4
    assert page.locator(".phasors .arrow").count() == 6 and page.locator(".impedance .zone").count() == 3
    assert page.pdf().startswith(b"%PDF")


def test_the_cursor_reads_what_the_analysis_measured(opened):
    page = opened(*FAULT)
    analysis = gridsig.analyze(FAULT[0], config=FAULT[2])
    fault = next(event for event in analysis.to_dict()["events"] if event["type"] == "fault")
    channel = next(channel for channel in analysis.record.analog if channel.name == "IA")
    sample = np.abs(analysis.record.time_s - cursor_s(page, 2)).argmin()
    value, _rms, size, angle = readings(page, "IA")
    assert value == pytest.approx(channel.values[sample], abs=1)
    assert size == pytest.approx(fault["current_rms_a"], rel=0.02)
    assert angle == pytest.approx(fault["phasors"]["during"]["currents"]["A"]["angle_deg"], abs=2)
    r, x = map(float, re.findall(r"[\d.]+", page.inner_text(".impedance output")))
    assert (r, x) == pytest.approx((fault["loop_resistance_ohm"], fault["loop_reactance_ohm"]), abs=0.5)


def test_rms_sequences_and_spectrum_of_a_known_wave_in_primary_and_secondary(opened, tmp_path):
    record = record_of(volts())
    angle = 2 * np.pi * 60 * record.time_s - 2 * np.pi / 3 * np.arange(3)[:, None]
    waves = np.sqrt(2) * (100 * np.cos(angle) + 20 * np.cos(5 * angle))
    analog = tuple(replace(c, values=x, unit="V", ratio=100.0) for c, x in zip(record.analog, waves, strict=True))
    page = opened(save(replace(record, analog=analog), tmp_path / "a.cfg"))
    assert readings(page, analog[1].name)[1:] == pytest.approx([1e4 * np.sqrt(1.04), 1e4, -120], rel=2e-3)
    assert "V1 10.00 kV" in page.inner_text(".sequences")
    assert page.inner_text(".spectrum output") == "THD 20.0 %"
    page.click("text=Secondary")
    assert readings(page, analog[1].name)[2] == pytest.approx(100, rel=2e-3)
    page.click("[data-switch=rms] button[value='1']")
    heights = re.findall(r" ([\d.]+)", settled(page).locator(".plot .trace").first.get_attribute("d"))
    assert "RMS, secondary" in page.text_content(".plot text") and len(heights) > 100


def test_wheel_drag_and_keys_zoom_and_pan_down_to_single_samples(opened):
    page = opened(*FAULT)
    box, first = page.locator(".plot").first.bounding_box(), view(page)
    x, y = box["x"] + 0.8 * box["width"], box["y"] + 80
    page.mouse.move(x, y)
    page.mouse.wheel(0, -300)
    page.wait_for_url(re.compile("view="))
    zoomed = view(page)
    assert first[0] < zoomed[0] and np.ptp(zoomed) < 0.6 * np.ptp(first)
    page.mouse.down()
    page.mouse.move(x - 300, y, steps=3)
    page.mouse.up()
    assert view(page)[0] > zoomed[0]
    assert view(press(page, "0")) == (0, 1)
    assert view(press(page, "e", "ArrowRight", "ArrowRight"))[0] > first[0]
    press(page, *"+" * 12)
    assert 4 <= page.locator(".plot").first.locator(".sample.phase-A").count() <= 7


def test_cursors_move_and_the_view_is_kept_in_the_address(opened):
    page = opened(*FAULT)
    start_s, end_s = cursor_s(page, 1), cursor_s(page, 2)
    press(page, "]", "Shift+ArrowLeft")
    assert cursor_s(page, 2) == pytest.approx(end_s + 0.02 - 1 / 1920, abs=4e-4)
    box = page.locator(".cursor .flag").first.bounding_box()
    page.mouse.move(box["x"] + 8, box["y"] + 8)
    page.mouse.down()
    page.mouse.move(box["x"] - 60, box["y"] + 8, steps=3)
    page.mouse.up()
    apart_s = cursor_s(page, 2) - cursor_s(page, 1)
    assert cursor_s(page, 1) < start_s - 0.01
    shown = [float(figure) for figure in re.findall(r"[\d.]+", page.inner_text(".interval"))]
    assert shown == pytest.approx([1e3 * apart_s, 50 * apart_s], rel=0.01)
    press(page, "+", "r")
    page.click("button:text('Clock')")
    page.wait_for_url(re.compile("clock=1"))
    before = settled(page).text_content(".stage"), page.inner_text("aside")
    page.reload()
    assert (ready(page).text_content(".stage"), page.inner_text("aside")) == before
    assert page.text_content(".time .middle").startswith("00:00:00.1")
    page.goto(page.url.partition("#")[0] + "#?view=x,1&cursors=9e99,NaN&channels=77&loop=<b>")
    assert view(page)[0] < 0.185


def test_a_line_of_the_time_line_leads_there(opened):
    page = opened(*FAULT)
    page.click(".timeline tr:has-text('reclose')")
    assert view(page)[0] < 0.7424 < view(page)[1] < 0.85
    assert cursor_s(page, 2) == pytest.approx(0.7424, abs=6e-4)


def test_channels_are_found_and_chosen(opened):
    page = opened(*FAULT)
    page.click("summary:text('Channels')")
    page.fill(".chooser [type=search]", "3i0")
    page.check(".chooser label:visible input")
    page.fill(".chooser [type=search]", "voltage: bus v")
    for name in ("VA", "VB", "VC"):
        page.uncheck(f".chooser label:has(span:text-is('{name}')) input")
    titles = settled(page).locator(".plot .title").all_text_contents()
    assert titles == ["Current: Line", "Residual current: Line"]
    assert readings(page, "3I0 = A+B+C")[2] == pytest.approx(1904, rel=0.02)


def test_a_long_record_gives_its_rms_where_it_is_thinned(opened, tmp_path):
    record = record_of(volts(Disturbance("sag", "A", 30, 30.1, 0.5), duration_s=40))
    page = opened(save(record, tmp_path / "long.cfg"))
    assert not page.is_visible(".rough")
    normal = readings(press(page, "1"), record.analog[0].name)[1]
    page.goto(page.url.partition("#")[0] + "#?cursors=1,2&view=0,40")
    cells = settled(page).locator(".values tbody tr").first.locator("td").all_text_contents()
    assert 1e3 * float(cells[1].split()[0]) == pytest.approx(normal, rel=0.01)
    assert cells[2] == "–" and page.is_visible(".rough")


def test_it_fits_a_phone_and_gives_its_tables_without_scripts(opened, browser):
    page = opened(*FAULT)
    page.set_viewport_size({"width": 360, "height": 700})
    assert settled(page).evaluate("document.documentElement.scrollWidth") == 360
    address = opened(FAULT[0], SAMPLES / "sag.cfg").url
    with browser.new_context(java_script_enabled=False) as context:
        plain = context.new_page()
        plain.goto(address)
        plain.click(".index a:text('sag.cfg')")
        assert "momentary" in plain.inner_text("article:visible")
        assert not plain.locator(".viewer:visible").count()


def test_names_stay_text(opened, tmp_path):
    record = record_of(volts(Disturbance("sag", "A", 0.2, 0.3, 0.5)))
    analog = tuple(replace(channel, circuit="<b>$母线$") for channel in record.analog)
    analog += (replace(analog[0], name=HOSTILE, unit="<i>", circuit="", phase_field=""),)
    bits = (StatusChannel(HOSTILE, False, np.array([900])),)
    path = save(replace(record, station=HOSTILE, analog=analog, status=bits), tmp_path / "a&'.cfg")
    page = opened(path, SAMPLES / "sag.cfg")
    page.select_option("[name=station]", HOSTILE)
    assert HOSTILE in page.inner_text("#index")
    page.click("#index a")
    ready(page).click("article.open summary:text('Channels')")
    page.click("article.open [value=found]")
    for part in (".source", ".list", ".row", ".values"):
        assert HOSTILE in settled(page).text_content(f"article.open {part}")
    assert "<b>$母线$" in page.text_content("article.open .chart")
    assert page.locator("img, i, .chart b, .list b").count() == 0


def listed(page):
    return page.locator("#index a:visible").all_inner_texts()


def test_the_index_sorts_filters_and_leads_to_each_record(opened, tmp_path):
    page = opened(make_archive(tmp_path / "archive", 3), *FAULT, tmp_path / "missing.cfg")
    assert "50.8 km" in page.inner_text("#index tr:has-text('fault.cfg') td:nth-child(7)")
    page.click("#index >> text=Lowest pu")
    assert listed(page) == ["r00.cfg", "r01.cfg", "fault.cfg", "r02.cfg", "missing.cfg"]
    page.click("#index >> text=Lowest pu")
    assert listed(page) == ["r02.cfg", "fault.cfg", "r01.cfg", "r00.cfg", "missing.cfg"]
    page.select_option("[name=certainty]", "unsure")
    assert listed(page) == []
    page.select_option("[name=certainty]", "")
    page.fill("[name=from]", "2999-01-01")
    assert listed(page) == []
    page.fill("[name=from]", "")
    page.select_option("[name=cause]", "remote_fault")
    assert listed(page) == ["r02.cfg", "r01.cfg", "r00.cfg"]
    page.fill("[name=search]", "R01.cfg")
    assert listed(page) == ["r01.cfg"]
    page.click("main .dots a")
    assert ready(page).locator("h1:visible").all_inner_texts() == [
        "Sag in phase A, 0.47 pu, 100 ms; fault elsewhere (A-G)"
    ]
    page.click("nav a:visible")
    page.wait_for_selector("#index")
    assert listed(page) == ["r01.cfg"]


def test_an_incident_has_both_ends_on_one_axis_and_the_fault_along_the_line(opened, tmp_path):
    bank = tmp_path / "bank"
    run("simulate", "two-ended", "-o", bank, "--limit", 2)
    truth = [case for case in json.loads((bank / "truth.json").read_text())["records"] if case["scene"] == "long"]
    page = opened(bank, "--config", bank / "settings.toml", command="incidents")
    assert len(listed(page)) == 2
    page.click("#index a:has-text('long')")
    ready(page)
    line, pin, doubt = (page.locator(f"article.open .span {part}").bounding_box() for part in ("", ".pin", ".doubt"))
    share = truth[0]["distance_km"] / truth[0]["length_km"]
    assert (pin["x"] - line["x"]) / line["width"] == pytest.approx(share, abs=0.02)
    assert doubt["x"] < pin["x"] + 1.5 < doubt["x"] + doubt["width"] < pin["x"] + 0.1 * line["width"]
    assert page.locator("article.open .plot").count() == 4
    # The two records have different rates and begin at different times.
    starts_s = [float(mark.get_attribute("data-at").split(",")[0]) for mark in page.locator(".finding.main").all()]
    assert starts_s == pytest.approx([0, 0], abs=0.003)
    page.locator("article.open .timeline tr[data-at]").last.click()
    assert view(page)[0] > -0.03


def test_an_incident_whose_records_have_gone_keeps_its_account(tmp_path):
    path = save(record_of(volts(Disturbance("sag", "A", 0.2, 0.3, 0.5))), tmp_path / "a.cfg")
    run("analyze", path, "-o", tmp_path / "stored.json")
    path.unlink()
    html = run("incidents", tmp_path / "stored.json", "--format", "html").stdout
    assert "<h1>Sag in phase A" in html and "The plots could not be drawn" in html and 'class="viewer"' not in html
