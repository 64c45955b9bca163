import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from archives import make_archive
from support import SAG, SAMPLES, entries, record_of, run, save, volts

from gridsig.analyzers.swing.relay import zone_outlines
from gridsig.diagnosis.swings.settings import SwingSettings
from gridsig.fixtures.banks.synthetic import Variation
from gridsig.reports.plots.tolerance import Points
from gridsig.signals.envelope import min_max_band, min_max_envelope
from gridsig.signals.itic import itic_position

CONFIG = ("--config", SAMPLES / "settings.toml")
PLOTS = {
    "Voltage: ", "Current: ", "RMS voltage", "Wavelet detail", "Frequency", "Positive-sequence power",
    "Status channels", "Voltage phasors", "Current phasors", "Apparent impedance", "First-difference plane",
    "Voltage events on the ITIC curve",
}  # fmt: skip


def page(*arguments):
    return run("analyze", *arguments, "--format", "html").stdout


def plots(html):
    texts = [text for svg in re.findall(r"(?s)<svg.*?</svg>", html) for text in ElementTree.fromstring(svg).itertext()]
    return {title for title in PLOTS if any(text.startswith(title) for text in texts)}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("sag", {"Voltage: ", "RMS voltage", "Wavelet detail", "Voltage events on the ITIC curve"}),
        ("fault", PLOTS - {"Frequency", "First-difference plane"}),
        (
            "swing",
            {"Voltage: ", "Current: ", "RMS voltage", "Frequency", "Positive-sequence power", "Apparent impedance"}
            | {"First-difference plane"},
        ),
    ],
)
def test_a_record_gets_the_plots_that_say_something_about_it(name, expected):
    html = page(SAMPLES / f"{name}.cfg", *CONFIG)
    assert plots(html) == expected
    assert html.index("<h1>") < html.index("<h2>") < html.index("<svg")


def test_a_ringing_is_drawn_on_the_side_of_the_curve_where_it_is_rated(tmp_path):
    samples = volts(Variation("", "A", 0.199, 9, 1, 0, 0.4, 900, 0.006))
    [event] = entries("analyze", save(record_of(samples), tmp_path / "ringing.cfg"), "--analyzer", "pq")[0]["events"]
    assert (event["itic"], itic_position(event["magnitude_pu"], event["duration_s"])) == ("within", "above")
    points = Points()
    points.add([event])
    [(decades, level, *_)] = points.cells
    assert itic_position(level, 10**decades) == "within"


def test_the_same_input_gives_the_same_bytes():
    assert page(SAG) == page(SAG)


def test_a_long_record_makes_a_small_page(tmp_path):
    path = save(record_of(volts(Variation("sag", "A", 50, 50.1, 0.5), duration_s=90)), tmp_path / "long.cfg")
    html = page(path)
    assert "RMS voltage" in plots(html)
    assert len(html.encode()) < 2e6


def test_envelopes_keep_a_peak_of_one_sample():
    time_s, x = np.arange(100_003.0), np.sin(np.arange(100_003.0))
    x[[4321, -1]] = 9, -7
    times, kept = min_max_envelope(time_s, x, 500)
    assert (len(kept) <= 1000, times[kept.argmax()], kept.max(), kept.min()) == (True, 4321, 9, -7)
    assert np.all(np.diff(times) >= 0)
    _, lowest, highest = min_max_band(time_s, x, 200)
    assert (highest.max(), lowest.min()) == (9, -7)


def test_a_mho_zone_is_drawn_as_its_circle():
    reach = 0.8 * (3 + 30j)
    outline = zone_outlines(3 + 30j, SwingSettings())[0]
    assert np.abs(outline - reach / 2) == pytest.approx(abs(reach) / 2, rel=1e-3)


def test_a_large_batch_keeps_its_pages_in_a_folder(tmp_path, monkeypatch):
    monkeypatch.setattr("gridsig.reports.html.MOST_IN_ONE_FILE", 2)
    run("analyze", make_archive(tmp_path / "archive", 3), "-o", tmp_path / "all.html")
    links = re.findall(r'<td class="file"><a href="([^"]+)"', (tmp_path / "all.html").read_text(encoding="utf-8"))
    assert len(set(links)) == 3
    assert all("RMS voltage" in plots((tmp_path / link).read_text(encoding="utf-8")) for link in links)


def test_a_failure_to_draw_costs_only_the_plots(monkeypatch):
    monkeypatch.setattr("gridsig.drawing.inline_figures", lambda scene: 1 / 0)
    html = page(SAG)
    assert "<h1>Sag in phase A" in html
    assert "The plots could not be drawn" in html


@pytest.mark.parametrize(("suffix", "magic"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_the_figure_alone(tmp_path, suffix, magic):
    record = replace(record_of(volts(Variation("sag", "A", 0.2, 0.3, 0.5))), station="变电站 $\\bad{$")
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
        assert {"Voltage: ", "Current: "} <= plots(html), name
        assert len(html.encode()) < 2e6
