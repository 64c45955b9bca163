import csv
from dataclasses import replace

import pytest
from rich.cells import cell_len
from support import SAG, entries, record_of, run, save, spawn, volts

from gridsig.core import plugins
from gridsig.core.columns import ReportColumn


@pytest.mark.parametrize("width", [80, 120])
def test_text_has_the_dissertations_fields_and_fits(width, monkeypatch):
    monkeypatch.chdir(SAG.parent)
    text = run("analyze", SAG.name, env={"COLUMNS": str(width)}).stdout
    assert all(word in text for word in ("sag.cfg", "Simulation", "2024-01-01", "Steady state", "2 (A 1, B 0, C 1)"))
    row = next(line.split() for line in text.splitlines() if line.startswith("  A "))
    assert row[:8] == ["A", "0.1043", "0.2207", "116.4", "ms", "momentary", "sag*", "0.550"]
    assert max(map(cell_len, text.splitlines())) <= width
    assert "\x1b" not in text


def test_csv_has_the_same_columns_for_events_quiet_records_and_errors(tmp_path):
    quiet = save(record_of(volts()), tmp_path / "quiet.cfg")
    text = run("analyze", SAG, "--format", "csv").stdout
    for path in (quiet, tmp_path / "absent.cfg"):
        text += run("analyze", path, "--format", "csv", "--no-header").stdout
    rows = list(csv.DictReader(text.splitlines(), restkey="extra", restval="lacking"))
    assert [(row["type"], row["status"]) for row in rows] == [("sag", "ok"), ("swell", "ok"), ("", "ok"), ("", "error")]
    assert not any("extra" in row or "lacking" in row.values() for row in rows)
    assert (rows[0]["station"], rows[0]["start_time"]) == ("Simulation", "2024-01-01T00:00:00.104297")


def test_record_text_stays_text(tmp_path):
    path = save(replace(record_of(volts()), station="=cmd|[bold]X"), tmp_path / "r.cfg")
    path.write_bytes(path.read_bytes().replace(b"X", b"\x1b[2J\xc2\x9b", 1))
    assert next(csv.DictReader(run("analyze", path, "--format", "csv").stdout.splitlines()))["station"].startswith("'=")
    for command in ("analyze", "info"):
        for name in ("text", "json"):
            shown = run(command, path, "--format", name).stdout
            assert "[bold]" in shown
            assert not set(shown) & {"\x1b", "\x9b"}


def test_json_is_valid_and_the_same_every_time(tmp_path):
    assert [entry["status"] for entry in entries("analyze", SAG, tmp_path / "absent.cfg")] == ["ok", "error"]
    assert not {"verdict", "events", "results"} & entries("info", SAG)[0].keys()
    assert len({spawn("analyze", SAG, "--format", "json", env={"PYTHONHASHSEED": seed}).stdout for seed in "12"}) == 1


def test_a_field_that_a_fault_marks_becomes_the_last_column_of_csv(monkeypatch):
    monkeypatch.setitem(plugins.load("analyzers", "fault").columns, "loop", ReportColumn("Loop"))
    titles, fault, *_others = csv.reader(
        run("analyze", SAG.with_name("fault.cfg"), "--format", "csv").stdout.splitlines()
    )
    assert titles[-4:] == ["distance_uncertainty_km", "episode", "episode_cause", "loop"]
    assert fault[-3:] == ["0", "short_circuit", "AG"]
