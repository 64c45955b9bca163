import csv
import io
import json
import re
import shutil
from datetime import timedelta

import numpy as np
import pytest
from support import ROOT, SAG, run, save

import gridsig
from gridsig.archive.incidents.digest import digest_of
from gridsig.archive.incidents.ends import End, LineDescription
from gridsig.archive.incidents.grouping import gather
from gridsig.archive.incidents.incident import fault_clauses
from gridsig.archive.incidents.location import Location, from_entries
from gridsig.core.copying import replace
from gridsig.core.errors import UsageError
from gridsig.core.settings.layers import load_settings
from gridsig.core.settings.route import Section
from gridsig.core.settings.sections import LineSettings
from gridsig.fixtures.banks.line_system import System
from gridsig.fixtures.banks.long_line import Plant
from gridsig.fixtures.banks.two_ended import LineFault, simulated
from gridsig.fixtures.cases import Conditions
from gridsig.fixtures.validation.incidents import incidents_of

SAMPLE = ROOT / "fixtures" / "line_fault"
NETWORK = SAMPLE / "network.toml"
SOURCES = System(50, 1600, 100, 0, 0, 2 + 20j, 1 + 12j, (1.5, 1.0), 1.0, 0.15)
SHORT = LineFault(SOURCES, (Section(80, 4 + 38j, 24 + 96j, 195),), 52, "BG", 20)
LONG = replace(SHORT, sections=(Section(360, 7 + 108j, 108 + 430j, 1380),), km=90, kv=500, ohms=3)


def signals_of(scene):
    conditions = Conditions(rate_hz=1600)
    return simulated(scene, conditions, conditions.random(3))


def told(scene, change=lambda signals: signals):
    (found,) = incidents_of(change(signals_of(scene)), "case")[1]
    return found


def km(found):
    return found["location"]["ends"][0]["distance_km"]


def codes(found, key="notices"):
    return [notice["code"] for notice in found[key]]


@pytest.mark.parametrize("kind", ["BG", "CA", "ABG", "ABC"])
def test_both_ends_place_a_resistive_fault(kind):
    found = told(replace(SHORT, kind=kind, ohms=20 if kind == "BG" else 6))
    assert (found["fault_type"], found["location"]["on_line"], found["location"]["method"]) == (kind, True, "two_ended")
    assert km(found) == pytest.approx(52, abs=0.4)
    assert found["location"]["ends"][1]["distance_km"] == pytest.approx(80 - km(found))
    assert not found["findings"] + found["notices"]


def test_a_long_line_s_capacitance_comes_from_the_load():
    found = told(replace(LONG, km=30))
    details = found["location"]["details"]
    assert km(found) == pytest.approx(30, abs=1)
    assert (details["susceptance_source"], details["susceptance_us"]) == ("load", pytest.approx(1380, rel=0.04))


@pytest.mark.parametrize(("ohms", "end", "kind"), [((60, 0), "near", "BG"), ((0, 60), "far", "AB")])
def test_a_series_capacitor_is_recognised(ohms, end, kind):
    found = told(replace(LONG, kind=kind, km=170, plant=Plant(ohms)))
    assert (codes(found), found["location"]["details"]["series_capacitor_at"]) == (["series-capacitor"], end)
    assert km(found) == pytest.approx(170, abs=7)


@pytest.mark.parametrize(("name", "words"), [
    ("outside-trip", "NORTH tripped for a fault outside"),
    ("slow-pole", "slow pole at SOUTH: B"),
    ("breaker-failure", "breaker failure at SOUTH"),
])  # fmt: skip
def test_what_went_wrong_with_a_breaker(name, words):
    found = told(replace(SHORT, name=name))
    assert codes(found, "findings") == [name]
    assert words in found["text"]
    assert (found["location"]["on_line"], km(found) is None) == (name != "outside-trip", name == "outside-trip")


@pytest.mark.parametrize("ahead_s", [0, -10800, 19800, 0.4, 3600 + 47.3, 86400 * 400, None])
def test_a_clock_s_offset_is_estimated(ahead_s):
    records = {record["station"]: record for record in told(replace(SHORT, far_clock_s=ahead_s))["records"]}
    assert records["NORTH"]["clock_offset_s"] == 0
    assert records["SOUTH"]["clock_offset_s"] == (None if ahead_s is None else pytest.approx(ahead_s, abs=3e-4))


def test_reversed_current_transformers_are_turned_round():
    found = told(SHORT, lambda near: replace(near, other_end=replace(near.other_end, amps=-near.other_end.amps)))
    assert (codes(found), km(found)) == (["reversed-currents"], pytest.approx(52, abs=0.4))


def test_with_no_line_data_the_fault_is_still_on_the_line():
    found = told(SHORT, lambda near: replace(near, settings={}, other_end=replace(near.other_end, settings={})))
    assert (found["location"]["on_line"], km(found)) == (True, None)
    assert "line.z1_ohm" in found["location"]["reason"]


def after_a_remote_fault(end):
    """The record with a second more at its start, in which a remote fault lasts from 0.2 to 0.3 s."""
    time_s = np.arange(round(end.rate_hz)) / end.rate_hz
    level = 1 - 0.3 * ((time_s >= 0.2) & (time_s < 0.3))
    volts, amps = (
        np.hstack([level * np.tile(rows[:, : len(time_s) // 10], 10), rows]) for rows in (end.volts, end.amps)
    )
    return replace(end, volts=volts, amps=amps, status=(), start=end.start - timedelta(seconds=1))


@pytest.mark.parametrize("at_far_end", [after_a_remote_fault, lambda end: end], ids=["both ends", "one end"])
def test_a_short_circuit_after_a_remote_fault_is_the_incident(at_far_end):
    found = told(SHORT, lambda near: replace(after_a_remote_fault(near), other_end=at_far_end(near.other_end)))
    assert (found["cause"], found["fault_type"], found["findings"]) == ("short_circuit", "BG", [])
    assert km(found) == pytest.approx(52, abs=0.4)
    assert [end["cleared_s"] < 0.15 for end in found["location"]["ends"]] == [True, True]


def test_the_summary_gives_each_of_those_sags_its_own_cause(tmp_path):
    path = save(after_a_remote_fault(signals_of(replace(SHORT, ohms=1))).record(), tmp_path / "north.cfg")
    assert gridsig.analyze(path).verdict.cause == "remote_fault"
    (period,) = gridsig.summary(path, aggregation_s=0)["sites"][0]["periods"]
    assert [event["cause"] for event in period["events"] if event["type"] == "sag"] == ["remote_fault", "short_circuit"]


@pytest.mark.parametrize(("share", "uncertainty", "words"), [
    (0.5, 0.02, ["40.0 ± 1.6 km from N"]), (0.5, 0.0003, ["40.0 ± 0.1 km from N"]), (0.5, None, ["40.0 km from N"]),
    (0.01, 0.02, ["within 2.4 km from N"]), (0.5, 0.6, []),
])  # fmt: skip
def test_the_text_gives_only_a_distance_of_some_use(share, uncertainty, words):
    location = Location(True, "two_ended", share, uncertainty, 80)
    (clause,) = fault_clauses("AG", ["N", "S"], location, LineDescription(LineSettings()), [])
    assert clause == ["A-G fault on the line N - S", *words]


@pytest.mark.parametrize(("shares", "from_north"), [
    ((None, 0.25), 0.75), ((None, 1.04), 0), ((-0.02, None), 0), ((None, None), None),
])  # fmt: skip
def test_an_end_without_a_distance_leaves_it_to_the_other(north_and_south, shares, from_north):
    faults = [
        replace(digest.fault, distance_pu=share, distance_reason=None if share else "too uncertain")
        for digest, share in zip(north_and_south, shares, strict=True)
    ]
    ends = [End([replace(digest, fault=fault)]) for digest, fault in zip(north_and_south, faults, strict=True)]
    location = from_entries(ends, LineDescription(LineSettings()))
    assert (location.on_line, location.share) == (True, from_north)
    assert location.reason == ("too uncertain" if from_north is None else None)


def test_a_reclosure_in_a_file_of_its_own_joins_the_fault(north_and_south):
    north = north_and_south[0]
    later = {"cause": "energisation", "fault": None, "fault_type": None, "sequence": ()}
    assert len(gather([north, moved(north, "closing", 1.5, **later)])) == 1
    assert len(gather([north, moved(north, "closing", 8, **later)])) == 2


@pytest.fixture(scope="module")
def north_and_south():
    return [digest_of(entry) for entry in gridsig.analyze_batch(SAMPLE)]


def moved(seen, file, seconds, **changes):
    return replace(seen, file=file, start_s=seen.start_s + seconds, **changes)


def grouped(digests):
    return sorted(sorted(member.file[-9:] for member in gathering.members) for gathering in gather(digests))


def test_a_record_that_fits_two_events_is_left_apart(north_and_south):
    north, south = north_and_south
    found = gather([north, moved(north, "again", 40), south])
    assert [len(gathering.members) for gathering in found] == [1, 1, 1]
    assert sorted(len(gathering.doubtful) for gathering in found) == [1, 1, 2]


def test_like_faults_a_minute_apart_keep_their_own_partners(north_and_south):
    north, south = north_and_south
    south = moved(south, "s1", north.clock_s - south.clock_s)
    every = [moved(north, "n1", 0), south, moved(north, "n2", 60), moved(south, "s2", 60)]
    assert grouped(every) == grouped(every[::-1]) == [["n1", "s1"], ["n2", "s2"]]


def test_another_phase_at_the_same_instant_is_another_event(north_and_south):
    north, south = north_and_south
    nameless = {"station_words": frozenset(), "circuit_words": frozenset(), "reclosed_s": None, "duration_s": 0.3}
    other = moved(south, "other", north.clock_s - south.clock_s, fault=replace(south.fault, load_w=1e6), **nameless)
    assert len(gather([north, other])) == 1
    assert len(gather([north, replace(other, fault_type="CG")])) == 2


def test_the_formats_agree(tmp_path):
    arguments = ("incidents", SAMPLE, SAG, "--config", NETWORK)
    document = json.loads(run(*arguments, "--format", "json").stdout)
    assert document == gridsig.incidents([SAMPLE, SAG], config=NETWORK)
    fault, sag = document["incidents"]
    assert abs(km(fault) - 41.3) < fault["location"]["uncertainty_km"] < 3
    assert (sag["cause"], sag["location"]) == ("remote_fault", None)
    rows = list(csv.DictReader(io.StringIO(run(*arguments, "--format", "csv").stdout)))
    assert (rows[0]["text"], float(rows[0]["near_distance_km"])) == (fault["text"], km(fault))
    assert run(*arguments, "-o", tmp_path / "all.html", "--lang", "pt").exit_code == 0
    assert "entre as torres" in (tmp_path / "all.html").read_text(encoding="utf-8")


def test_a_stored_report_serves_with_its_records_or_without(tmp_path):
    folder, report = shutil.copytree(SAMPLE, tmp_path / "records"), tmp_path / "events.jsonl"
    assert "`gridsig incidents` puts them together" in run("analyze", folder, "--config", NETWORK, "-o", report).stderr
    assert gridsig.incidents(report, config=NETWORK) == gridsig.incidents(folder, config=NETWORK)
    shutil.rmtree(folder)
    (found,) = gridsig.incidents(report, config=NETWORK)["incidents"]
    assert (found["location"]["on_line"], found["location"]["method"]) == (True, "one_ended")
    assert abs(km(found) - 41.3) < found["location"]["uncertainty_km"]
    assert codes(found).count("not-read-again") == 2


def test_unrelated_records_bring_no_mention():
    assert run("analyze", SAMPLE / "north.cfg", ROOT / "fixtures" / "samples").stderr == ""


def test_a_file_that_cannot_be_read_costs_nothing_else(tmp_path):
    done = run("incidents", SAMPLE, tmp_path / "lost.cfg", "--format", "json")
    document = json.loads(done.stdout)
    assert (done.exit_code, len(document["incidents"]), document["errors"][0]["code"]) == (3, 1, "not-found")


MIXED = """
[[lines]]
name = "Harbour"
ends = ["SOUTH", {station = "NORTH", group = "Line*"}]
towers = {T1 = 8.1, T2 = 20, T3 = 30, T4 = 47.9}
sections = [
  {kind = "cable", length_km = 8, z1_ohm = "0.2+1.3j", z0_ohm = "1.2+0.7j", susceptance_us = 500},
  {length_km = 40, z1_ohm = "2+19j", z0_ohm = "12+48j"},
]
"""


@pytest.mark.parametrize(("from_north_km", "place"), [(23, "between towers T2 and T3"), (44, "in the cable")])
def test_a_line_of_cable_and_overhead(tmp_path, from_north_km, place):
    sections = Section(40, 2 + 19j, 12 + 48j, 97), Section(8, 0.2 + 1.3j, 1.2 + 0.7j, 500, "cable")
    for name, end in signals_of(replace(SHORT, sections=sections, km=from_north_km, ohms=1)).ends("a"):
        save(end.record(), tmp_path / f"{name}.cfg")
    (config := tmp_path / "network.toml").write_text(MIXED)
    (found,) = gridsig.incidents(tmp_path, config=config)["incidents"]
    assert (found["location"]["ends"][0]["name"], found["location"]["place"]) == ("SOUTH", place)
    assert km(found) == pytest.approx(48 - from_north_km, abs=0.6)
    if "towers" in place:
        (alone,) = (
            event for event in gridsig.analyze(tmp_path / "a-north.cfg", config=config).events if event.type == "fault"
        )
        assert alone.details["distance_km"] == pytest.approx(from_north_km, abs=1.5)
        assert alone.details["place"] == "between towers T3 and T2"


@pytest.mark.parametrize(("old", "new", "words"), [
    ('"SOUTH", ', "", "two ends"),
    ("T4 = 47.9", "T4 = 480", "off the line"),
    ("T4 = 47.9", 'T4 = "far"', "no distance"),
    ("length_km = 40, ", "", "needs a length_km"),
    ('z1_ohm = "2+19j", ', "", "for every section"),
    ("susceptance_us", "suseptance_us", "susceptance_us"),
    ("{T1 = 8.1, T2 = 20, T3 = 30, T4 = 47.9}", "[0.4, 0.35, 0.4]", "not the spans"),
    ("{T1 = 8.1, T2 = 20, T3 = 30, T4 = 47.9}", '"lost.csv"', "lost.csv"),
])  # fmt: skip
def test_a_mistake_in_the_network_file_is_named(tmp_path, old, new, words):
    (tmp_path / "network.toml").write_text(MIXED.replace(old, new))
    with pytest.raises(UsageError, match=f"network.toml: line Harbour: .*{words}"):
        load_settings(tmp_path / "network.toml")


def test_a_fault_older_than_the_records_is_on_the_line():
    def cut(end):
        first = round((0.21 - (end.start - SHORT.start).total_seconds()) * end.rate_hz)
        later = end.start + timedelta(seconds=first / end.rate_hz)
        return replace(end, volts=end.volts[:, first:], amps=end.amps[:, first:], status=(), start=later)

    found = told(replace(SHORT, name="breaker-failure"), lambda near: replace(cut(near), other_end=cut(near.other_end)))
    assert (len(found["files"]), found["location"]["on_line"], found["findings"]) == (2, True, [])


def test_the_manual_s_walk_through(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "incidents.md").read_text(encoding="utf-8")
    commands, shown, network = (re.search(rf"(?s)```{kind}\n(.*?)```", page)[1] for kind in ("sh", "text", "toml"))
    shutil.copytree(SAMPLE, tmp_path / "fixtures" / "line_fault")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)
    alone, together, drawn = (run(*line.split()[1:]) for line in commands.splitlines())
    assert re.search("say only (.*? km)", page)[1] in alone.stdout
    assert together.stdout.replace("\\", "/").startswith(shown.removesuffix("...\n"))
    assert (drawn.exit_code, (tmp_path / "incident.html").is_file()) == (0, True)
    (tmp_path / "network.toml").write_text(network)
    assert load_settings(tmp_path / "network.toml").rules[1].line_end.route.sections[0].kind == "cable"
