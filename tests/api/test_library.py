"""Records and analyses in a script or a notebook."""

import csv
import html
import shutil

import numpy as np
import pytest
from support import SAG, SAMPLES, channels_record, entries, run, wave

import gridsig

FAULT, CONFIG = SAMPLES / "fault.cfg", SAMPLES / "settings.toml"


@pytest.fixture(scope="module")
def analysis():
    return gridsig.analyze(FAULT, config=CONFIG)


def test_channels_by_name():
    record = gridsig.read(channels_record(*((f"U{p}", "V", wave(-120 * k)) for k, p in enumerate("abc"))))
    assert record["Ub"] is record["ub"] is record["VB"] is record.analog[1]
    assert np.array_equal(record["Ua"], wave())
    assert "IA" not in record
    with pytest.raises(KeyError, match="Ua"):
        record["IA"]


def test_channels_that_share_a_name_are_not_confused():
    twins = gridsig.analyze(channels_record(("VA", "V", wave()), ("VA", "V", 2 * wave())))
    with pytest.raises(KeyError, match="could be any"):
        twins.record["VA"]
    assert list(twins.series("samples")) == ["time_s", "VA [V]", "VA [V] (2)"]


def test_short_reprs(analysis):
    assert all(len(repr(its)) < 150 + len(str(FAULT)) for its in (analysis, analysis.record, analysis.record["VA"]))
    assert analysis.verdict.text in repr(analysis)


@pytest.mark.parametrize("name", ["r.txt", "r.csv", "r.json", "r.html"])
def test_reports_are_those_of_the_command(analysis, tmp_path, name):
    analysis.write(tmp_path / name, language="pt")
    run("analyze", FAULT, "--config", CONFIG, "--lang", "pt", "-o", tmp_path / f"cli-{name}")
    assert (tmp_path / name).read_bytes() == (tmp_path / f"cli-{name}").read_bytes()


def test_writing_never_replaces_a_record(analysis, tmp_path):
    with pytest.raises(gridsig.UsageError, match="not be overwritten"):
        analysis.write(shutil.copy(SAG, tmp_path), "csv")


def test_in_a_notebook(analysis):
    assert html.escape(analysis.report("html")) in analysis._repr_html_()
    figure = analysis.plot()
    assert figure.axes
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["rms", "phasors", "frequency", "impedance"])
def test_series_are_those_of_export(analysis, name):
    titles, *rows = csv.reader(run("export", FAULT, "--config", CONFIG, "--series", name).stdout.splitlines())
    columns = analysis.series(name)
    assert list(columns) == titles
    exported = [[float(cell or "nan") for cell in row] for row in rows]
    np.testing.assert_allclose(np.column_stack(list(columns.values())), exported, rtol=1e-6)


def test_events_as_columns(analysis):
    columns = analysis.event_columns()
    assert {len(column) for column in columns.values()} == {len(analysis.events)}
    assert columns["fault_type"][columns["type"].index("fault")] == "AG"
    assert columns["distance_km"][columns["type"].index("sag")] is None


def test_every_report_states_its_line_data():
    options = ("analyze", FAULT, "--config", CONFIG, "--set", "line.length_km=100")
    (line,) = entries(*options)[0]["line_data"]
    assert (line["z1_ohm"], line["length_km"]) == ({"real": 5.5, "imag": 52.78}, 100)
    assert line["sources"] == ["settings.toml, rule 1", "the options"]
    for name in ("text", "html", "csv"):
        assert "Z1 5.5+j52.78 Ω; Z0 32.99+j153.95 Ω; 100 km" in run(*options, "--format", name).stdout


def test_ohms_a_kilometre_given_for_the_whole_line_are_doubted(analysis):
    slipped = gridsig.analyze(FAULT, config=CONFIG, settings={"line.z1_ohm": "0.05+0.48j"})
    assert {its.code for its in slipped.notices} - {its.code for its in analysis.notices} == {"line-data-doubtful"}
