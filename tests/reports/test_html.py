import json
import re
from dataclasses import replace

import numpy as np
import pytest
from archives import make_archive
from support import SAG, SAMPLES, entries, record_of, run, save, spawn, volts

import gridsig
from gridsig.analyzers.swing.relay import zone_outlines
from gridsig.core.record import StatusChannel
from gridsig.core.settings.layers import load_settings
from gridsig.diagnosis.swings.settings import SwingSettings
from gridsig.fixtures.banks.synthetic import Disturbance
from gridsig.outputs.figures import figure
from gridsig.reports.figure import status
from gridsig.reports.page.thinning import RmsTrend, Thinning
from gridsig.reports.plots.tolerance import Points
from gridsig.signals.envelope import min_max_envelope
from gridsig.signals.itic import itic_position

CONFIG = ("--config", SAMPLES / "settings.toml")


def page(*arguments):
    return run("analyze", *arguments, "--format", "html").stdout


def embedded(html):
    return json.loads(re.search(r'<script type="application/json">(.*?)</script>', html)[1])


def plots(html):
    return [panel["title"] for panel in embedded(html)["panels"] if panel["prominence"] == "leading"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("sag", ["Voltage: Bus"]),
        ("fault", ["Voltage: Bus", "Current: Line"]),
        ("swing", ["Voltage: Bus", "Current: Line", "Positive-sequence power"]),
    ],
)
def test_a_record_opens_on_its_event_with_the_plots_that_say_something(name, expected):
    html = page(SAMPLES / f"{name}.cfg", *CONFIG)
    assert plots(html) == expected
    data = embedded(html)
    assert data["view"][0] < data["marks"][0]["start_s"] < data["marks"][0]["end_s"] <= data["view"][1]
    assert html.index("<h1>") < html.index('class="chart"') < html.index("<h2")
    assert "--verbose" not in html


def test_a_breaker_s_marks_are_the_story_s_operations():
    [entry], data = entries("analyze", SAMPLES / "fault.cfg"), embedded(page(SAMPLES / "fault.cfg"))
    operations = [operation for episode in entry["episodes"] for operation in episode["operations"]]
    marks = [mark for mark in data["marks"] if mark["tone"] == "instant"]
    assert [mark["name"] for mark in marks] == ["breaker open", "breaker closed"]
    assert [(m["start_s"], m["end_s"]) for m in marks] == [(o["first_pole_s"], o["last_pole_s"]) for o in operations]


def test_a_page_opens_on_the_whole_of_a_long_episode_and_a_picture_on_its_onset():
    analysis = gridsig.analyze(record_of(volts(Disturbance("sag", "A", 1, 2.8, 0.5), duration_s=5)))
    first_s, last_s = embedded(analysis.report("html"))["view"]
    assert 0.5 < first_s < 1 and 2.8 < last_s < 3.5
    first_s, last_s = analysis.plot().axes[0].get_xlim()
    assert 0.9 < first_s < 1 < last_s < 1.4


def test_the_picture_and_the_page_shade_the_same_spans():
    analysis = gridsig.analyze(SAMPLES / "fault.cfg")
    data, axes = embedded(analysis.report("html")), analysis.plot().axes
    for title in ("Voltage: Bus", "Current: Line"):
        shades = next(panel["shades"] for panel in data["panels"] if panel["title"] == title)
        whole = [plot for plot in axes if plot.get_title("left") == title][-1]
        bands = [path.get_extents() for c in whole.collections if c.get_zorder() < 1 for path in c.get_paths()]
        on_page = sorted((data["marks"][k]["start_s"], data["marks"][k]["end_s"]) for k in shades)
        assert on_page and np.allclose(sorted((band.x0, band.x1) for band in bands), on_page)


@pytest.mark.parametrize(("reactance_ohm", "keys"), [(25.0, ["A-G", "fault"]), (None, ["A-G"])])
def test_the_impedance_plane_has_a_key_for_the_fault_only_if_it_shows_it(reactance_ohm, keys):
    analysis = gridsig.analyze(SAMPLES / "fault.cfg")
    entry = analysis.to_dict()
    entry["events"][entry["verdict"]["event"]]["loop_reactance_ohm"] = reactance_ohm
    axes = figure(analysis.record, entry, load_settings(None, None), "en").axes
    [plane] = [plot for plot in axes if plot.get_title("left") == "Apparent impedance"]
    assert plane.get_legend_handles_labels()[1] == keys


def test_a_swing_s_picture_has_its_planes():
    titles = [plot.get_title("left") for plot in gridsig.analyze(SAMPLES / "swing.cfg").plot().axes]
    assert titles[-2:] == ["Apparent impedance", "First-difference plane: A"]


def test_other_episodes_stand_beneath_the_headline():
    sags = [Disturbance("sag", "A", 0.2 + 0.5 * k, 0.3 + 0.5 * k, 0.5) for k in range(9)]
    header = gridsig.analyze(record_of(volts(*sags, duration_s=5))).report("html").partition("</header>")[0]
    assert header.partition('class="episodes"')[2].count("<dd>Sag in phase A") == 8


def test_a_real_page_opens_before_its_remote_fault_and_holds_the_breaker(records):
    first_s, last_s = embedded(page(records / "comtrade/oscilografia/Case28/FC-2.cfg"))["view"]
    assert 0.85 < first_s < 0.95 and 1.09 < last_s < 1.2


def test_status_channels_that_change_together_share_a_row_and_trips_leave_room():
    record = record_of(volts())
    trips = [StatusChannel(f"TRIP{k}", False, np.array([100 + k // 2]), "trip") for k in range(30)]
    later = [StatusChannel(name, False, np.array([at])) for name, at in (("IN1", 50), ("Z2G", 300), ("51G", 310))]
    rows = status.status_rows(replace(record, status=(*trips, *later, StatusChannel("idle", False, np.arange(0)))), 0)
    assert [row.names for row in rows[:2]] == [["IN1"], ["TRIP0", "TRIP1"]] and rows[-1].names == ["idle"]
    shown = [row.names[0] for row in status.shown_rows(rows, 0, 1)]
    assert len(shown) == 10 and {"TRIP0", "Z2G", "51G"} <= set(shown)


def test_thinning_keeps_every_sample_at_the_event_and_the_peaks_elsewhere():
    time_s = np.arange(100_003) / 1000
    x = np.sin(100 * time_s)
    x[[4321, 90_000]] = 9, -7
    thinning = Thinning(time_s, 5000, [(50, 1), (51, 1)])
    points, at_event = thinning.of(x), (thinning.kept >= 50_000) & (thinning.kept <= 51_000)
    assert len(points) <= 5100 and (points.max(), points.min()) == (9, -7)
    assert np.array_equal(points[at_event], x[50_000:51_001])
    (_, before_s), (after_s, _) = thinning.spans_s(time_s)
    assert before_s < 50 and after_s > 51


def test_the_rms_trend_holds_for_a_cycle_that_is_no_whole_number_of_samples():
    time_s = np.arange(5000) / 1000
    x = np.sqrt(2) * np.cos(2 * np.pi * 60 * time_s)
    x[2500] = np.nan
    rms = RmsTrend(time_s, 1 / 60).of(x)
    assert 1 <= np.isnan(rms).sum() <= 2
    assert rms[~np.isnan(rms)] == pytest.approx(1, abs=0.01)


def test_a_page_needs_no_matplotlib(tmp_path):
    done = spawn("analyze", SAG, "-o", tmp_path / "a.html", env={"PYTHONPROFILEIMPORTTIME": "1"}, text=True)
    assert "jinja2" in done.stderr and "matplotlib" not in done.stderr


def test_a_ringing_is_drawn_on_the_side_of_the_curve_where_it_is_rated(tmp_path):
    samples = volts(Disturbance("", "A", 0.199, 9, 1, 0, 0.4, 900, 0.006))
    [event] = entries("analyze", save(record_of(samples), tmp_path / "ringing.cfg"), "--analyzer", "pq")[0]["events"]
    assert (event["itic"], itic_position(event["magnitude_pu"], event["duration_s"])) == ("within", "above")
    points = Points()
    points.add([event])
    [(decades, level, *_)] = points.cells
    assert itic_position(level, 10**decades) == "within"


def test_the_same_input_gives_the_same_bytes():
    assert page(SAG) == page(SAG)


def test_a_long_record_makes_a_small_page(tmp_path):
    path = save(record_of(volts(Disturbance("sag", "A", 50, 50.1, 0.5), duration_s=90)), tmp_path / "long.cfg")
    html = page(path)
    assert "A long record" in html and "A long record" not in page(SAG)
    assert len(html.encode()) < 500e3


def test_envelopes_keep_a_peak_of_one_sample():
    time_s, x = np.arange(100_003.0), np.sin(np.arange(100_003.0))
    x[[4321, -1]] = 9, -7
    times, kept = min_max_envelope(time_s, x, 500)
    assert (len(kept) <= 1000, times[kept.argmax()], kept.max(), kept.min()) == (True, 4321, 9, -7)
    assert np.all(np.diff(times) >= 0)


def test_a_picture_s_band_keeps_a_peak_of_one_sample():
    samples = volts(duration_s=5)
    samples[0, [4321, -1]] = 9e4, -7e4
    axes = gridsig.analyze(record_of(samples)).plot().axes
    whole = [plot for plot in axes if plot.get_title("left").startswith("Voltage:")][-1]
    assert whole.get_xlim()[1] > 4.9 and tuple(whole.dataLim.intervaly) == pytest.approx((-70, 90))


def test_a_mho_zone_is_drawn_as_its_circle():
    reach = 0.8 * (3 + 30j)
    outline = zone_outlines(3 + 30j, SwingSettings())[0]
    assert np.abs(outline - reach / 2) == pytest.approx(abs(reach) / 2, rel=1e-3)


def test_a_large_batch_keeps_its_pages_in_a_folder(tmp_path, monkeypatch):
    monkeypatch.setattr("gridsig.reports.html.MOST_IN_ONE_FILE", 2)
    run("analyze", make_archive(tmp_path / "archive", 3), "-o", tmp_path / "all.html")
    links = re.findall(r'<td><a href="([^"]+)"', (tmp_path / "all.html").read_text(encoding="utf-8"))
    assert len(set(links)) == 3
    assert all(plots((tmp_path / link).read_text(encoding="utf-8")) for link in links)


def test_a_failure_to_draw_costs_only_the_plots(monkeypatch):
    monkeypatch.setattr("gridsig.outputs.figures.viewer_data", lambda scene: 1 / 0)
    html = page(SAG)
    assert "<h1>Sag in phase A" in html
    assert "The plots could not be drawn" in html


@pytest.mark.parametrize(("suffix", "magic"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_the_figure_alone(tmp_path, suffix, magic):
    record = replace(record_of(volts(Disturbance("sag", "A", 0.2, 0.3, 0.5))), station="变电站 $\\bad{$")
    result = run("analyze", save(record, tmp_path / "a.cfg"), "--plot", tmp_path / f"a.{suffix}")
    assert result.exit_code == 0
    assert (tmp_path / f"a.{suffix}").read_bytes().startswith(magic)


def test_the_figure_of_a_batch_and_a_bad_extension(tmp_path):
    assert run("analyze", SAMPLES, "--plot", tmp_path / "all.svg").exit_code == 0
    assert "ITIC" in (tmp_path / "all.svg").read_text(encoding="utf-8")
    assert run("analyze", SAG, "--plot", tmp_path / "a.doc").exit_code == 2


def test_real_records_are_drawn(records):
    for name in ("comtrade/Esticonv/2.cfg", "comtrade/yonwoo9/test1.cfg", "faults/2021_11_15", "faults/case26"):
        html = page(records / name)
        assert [plot.partition(":")[0] for plot in plots(html)[:2]] == ["Voltage", "Current"], name
        assert len(html.encode()) < 1e6
