"""The verdict's diagnosis and the events of distribution networks, in every format, from entries with known figures."""

import csv
import json
from dataclasses import replace

import pytest
from support import SCHEMA, record_of, volts

import gridsig
from gridsig.cli.gate import Gate
from gridsig.core import plugins
from gridsig.core.findings import FAULT_TYPES, Event, Verdict
from gridsig.core.messages import _, duration
from gridsig.core.settings.layers import load_settings
from gridsig.diagnosis.causes import CAUSES
from gridsig.outputs.figures import with_figures
from gridsig.reports.base import ReportOptions
from gridsig.signals.views import Views

FIELDS = {
    "earth_fault": {
        "fault_type": "BG", "principal": True, "strikes": 7, "restriking": True, "neutral_shift_pu": 0.93,
        "residual_current_a": 12.5, "unit": "A", "location": "this_feeder", "dying_away": False,
        "segments": [{"start_s": 0.1, "end_s": 0.3, "fault_type": "BG"}],
    },
    "arcing_fault": {"fault_type": "CG", "principal": True, "strikes": 3, "current_peak_a": 1500.0, "unit": "A"},
    "motor_start": {"current_rms_a": 640.0, "load_current_a": 110.0, "unit": "A", "voltage_drop_pu": 0.08},
    "capacitor_switching": {"frequency_hz": 420.0, "deviation_pu": 0.35, "voltage_step_pu": 0.015},
    "oscillation": {"frequency_hz": 8.25, "depth_pct": 14.5, "quantity": "voltage"},
}  # fmt: skip
NULLABLE = ("fault_type", "residual_current_a", "location", "current_peak_a", "voltage_drop_pu", "deviation_pu")
SHOWN = {
    "earth_fault": (["B-G; restriking", "0.93 pu", "12.5 A", "this feeder"], ["Falta à terra", "12,5 A"], "0.93 pu"),
    "arcing_fault": (["Arcing fault", "C-G", "peak 1.5 kA"], ["Ignições", "pico 1,5 kA"], "1.5 kA"),
    "motor_start": (["640 A RMS; load 110 A", "0.080 pu"], ["Partida de motor", "0,080 pu"], "640 A"),
    "capacitor_switching": (["420 Hz", "0.35 pu", "+0.015 pu"], ["Manobra de capacitor", "0,35 pu"], "0.35 pu"),
    "oscillation": (["8.25 Hz", "14.5 %"], ["Oscilação sustentada", "8,25 Hz"], "14.5 %"),
}


@pytest.fixture(scope="module")
def quiet():
    return gridsig.analyze(record_of(volts(), volts() / 100))


def entry_of(quiet, kind, **changes):
    analyzer = "swing" if kind == "oscillation" else "fault"
    details = {key: changes.get(key, value) for key, value in FIELDS[kind].items()}
    event = Event(kind, 0.1, 0.3, quiet.record.groups[0].name, details=details, analyzer=analyzer)
    reasons = [duration(1.5), _("noise only"), "<b>a plug-in's</b>"]
    verdict = Verdict(kind, [[_("cannot tell")]], kind, details.get("fault_type"), "likely", reasons, event=0)
    entry = json.loads(json.dumps(replace(quiet, events=(event,), verdict=verdict).to_dict()))
    SCHEMA.validate({"schema_version": 1, "gridsig_version": "", "records": [entry]})
    return entry


def report(name, *entries, language="en"):
    return "".join(plugins.load("reports", name).render(entries, ReportOptions(language)))


def test_cause_certainty_and_reasons_stand_under_the_headline(quiet):
    entry = entry_of(quiet, "earth_fault")
    assert report("text", entry).splitlines()[:4] == [
        "Cannot tell", "Cause: earth fault, B-G; certainty: likely", "- 1.5 s", "- noise only",
    ]  # fmt: skip
    assert report("text", entry, language="pt").splitlines()[:4] == [
        "Inconclusivo", "Causa: falta à terra, B-G; diagnóstico provável", "- 1,5 s", "- apenas ruído",
    ]  # fmt: skip
    html = report("html", entry)
    assert (
        html.index("</h1>") < html.index("certainty: likely") < html.index("<li>&lt;b&gt;a plug-in") < html.index("<h2")
    )


def test_csv_has_the_diagnosis_after_the_released_columns(quiet):
    header, row = csv.reader(report("csv", entry_of(quiet, "arcing_fault")).splitlines())
    at = header.index("error")
    assert header[at : at + 5] == ["error", "verdict_cause", "verdict_fault_type", "certainty", "reasons"]
    assert row[at + 1 : at + 5] == ["arcing_fault", "CG", "likely", "1.5 s; noise only; <b>a plug-in's</b>"]


@pytest.mark.parametrize("cause", [*CAUSES, "a_new_cause"])
def test_the_schema_takes_every_cause(quiet, cause):
    entry = quiet.to_dict()
    entry["verdict"]["cause"] = cause
    SCHEMA.validate({"schema_version": 1, "gridsig_version": "", "records": [entry]})


@pytest.mark.parametrize("kind", FIELDS)
@pytest.mark.parametrize("form", ["text", "html"])
def test_an_event_is_shown_with_its_figures(quiet, kind, form):
    for language, expected in zip(("en", "pt"), SHOWN[kind], strict=False):
        text = report(form, entry_of(quiet, kind), language=language)
        assert [words for words in expected if words not in text] == []


@pytest.mark.parametrize("kind", FIELDS)
def test_figures_that_are_not_known_are_left_out(quiet, kind):
    entry = entry_of(quiet, kind, **dict.fromkeys(NULLABLE))
    text = report("text", entry) + report("text", *[entry] * 4)
    assert "0.1000" in text and "None" not in text


def test_a_batch_counts_and_ranks_them(quiet):
    entries = [entry_of(quiet, kind) for kind in (*FIELDS, "earth_fault")]
    text = " ".join(report("text", *entries).split())
    assert "2 earth faults, 1 arcing fault" in text
    assert "earth fault 2 0 2 0" in text
    assert all(f"{kind.replace('_', ' ')} {SHOWN[kind][2]} 200.0 ms" in text for kind in FIELDS)
    assert "<b>2</b> faltas à terra" in report("html", *entries, language="pt")


@pytest.mark.parametrize("kind", ["earth_fault", "capacitor_switching", "oscillation"])
def test_plots_shade_them(quiet, kind):
    drawn = with_figures(quiet.record, entry_of(quiet, kind), Views(quiet.record), load_settings(None, None), "en")
    data = json.loads(drawn["figures"]["data"])
    [mark] = data["marks"]
    assert mark["label"].startswith(kind.replace("_", " ")) and mark["group"] is None, "on every plot"
    leading = [panel["title"] for panel in data["panels"] if panel["prominence"] == "leading"]
    assert any(title.startswith("Residual voltage") for title in leading) == (kind == "earth_fault")


@pytest.mark.parametrize("kind", FIELDS)
def test_fail_on_fault_matches_every_kind_of_fault(quiet, kind):
    gate = Gate.checked(["fault"], ())
    list(gate.watch([entry_of(quiet, kind)]))
    assert gate.matched == (kind in FAULT_TYPES)
