"""The files in released/ are what those releases wrote for fixtures/samples and for a file that is missing."""

import json
from pathlib import Path

import pytest
from support import SAMPLES, SCHEMA

import gridsig
from gridsig.core.entry import cause_of, main_event
from gridsig.core.settings.sections import CheckSettings
from gridsig.inputs.stored import stored_entries
from gridsig.regression.baseline import snapshot
from gridsig.regression.compare import differences

RELEASED = Path(__file__).with_name("released")
RELEASES = ("0.1.0", "0.2.0")


def as_written(release):
    return [json.loads(line) for line in (RELEASED / f"{release}.jsonl").read_text(encoding="utf-8").splitlines()]


def upgraded(release):
    return list(stored_entries([str(RELEASED / f"{release}.jsonl")]))


def reread(entry, tmp_path):
    (path := tmp_path / "edited.jsonl").write_text(json.dumps(entry))
    (entry,) = stored_entries([str(path)])
    return entry


def holds(new, old):
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("release", RELEASES)
def test_nothing_that_was_stored_is_lost_or_changed(release):
    for new, old in zip(upgraded(release), as_written(release), strict=True):
        assert holds(new | {"schema_version": 1, "gridsig_version": release}, old)
        assert new.get("upgraded_from") == (release if new["status"] == "ok" else None)


def test_an_upgraded_entry_has_today_s_shape():
    SCHEMA.validate({"schema_version": 1, "gridsig_version": "", "records": upgraded("0.2.0")})


@pytest.mark.parametrize("release", RELEASES)
def test_a_fault_gets_the_episode_that_it_has_today(release):
    old, today = upgraded(release)[0], gridsig.analyze(SAMPLES / "fault.cfg").to_dict()
    ((episode,), expected) = old["episodes"], today["episodes"][0]
    assert (old["verdict"]["episode"], main_event(old)["type"]) == (0, "fault")
    assert [event["episode"] for event in old["events"]] == [0, 0, 0, 0]
    for key in ("cause", "fault_type", "event", "start_s"):
        assert episode[key] == pytest.approx(expected[key], abs=0.002)
    operations = [(operation["closes"], operation["poles_s"]) for operation in episode["operations"]]
    assert operations == [(False, {"A": pytest.approx(0.269, abs=1e-3)}), (True, {"A": pytest.approx(0.742, abs=1e-3)})]


@pytest.mark.parametrize(("release", "sag_cause"), [("0.1.0", "unknown"), ("0.2.0", "remote_fault")])
def test_events_have_the_causes_that_the_release_knew(release, sag_cause):
    causes = [{cause_of(entry, event) for event in entry["events"]} for entry in upgraded(release)]
    assert causes == [{"short_circuit"}, {sag_cause}, {"swing"}, set()]


@pytest.mark.parametrize("release", RELEASES)
def test_a_weak_fault_before_the_main_one_is_an_episode_but_does_not_lead(release, tmp_path):
    entry = as_written(release)[0] | {"timeline": []}
    entry["events"].insert(0, entry["events"][0] | {"start_s": 0.02, "end_s": 0.05, "current_rms_a": 100.0})
    entry = reread(entry, tmp_path)
    assert (entry["verdict"]["episode"], entry["verdict"]["event"]) == (1, 1)
    assert [event["episode"] for event in entry["events"]] == [0, 1, 1, 1, 1]


def test_a_sag_before_a_short_circuit_keeps_the_cause_that_started_the_story(tmp_path):
    entry = as_written("0.2.0")[0] | {"timeline": []}
    entry["events"].insert(0, entry["events"][1] | {"start_s": 0.02, "end_s": 0.08, "cause": None})
    entry["verdict"]["cause"] = "remote_fault"
    entry = reread(entry, tmp_path)
    sags = [event for event in entry["events"] if event["type"] == "sag"]
    assert [cause_of(entry, sag) for sag in sags] == ["remote_fault", "short_circuit"]


@pytest.mark.parametrize("release", RELEASES)
def test_incidents_and_summaries_are_made_from_them(release):
    report = RELEASED / f"{release}.jsonl"
    assert "AG" in [incident["fault_type"] for incident in gridsig.incidents(report)["incidents"]]
    summary = gridsig.summary(report)
    assert summary["record_count"] == 3
    assert ("earlier-release" in {notice["code"] for notice in summary["notices"]}) == (release == "0.1.0")


@pytest.mark.parametrize(
    ("share", "error", "reason"),
    [(-2.6, 0.86, "capacitive"), (22, 4, "far beyond"), (-0.01, 0.03, None), (0.46, 0.09, None)],
)
def test_a_distance_of_no_use_is_withheld_and_is_no_difference_from_a_baseline(tmp_path, share, error, reason):
    entry = as_written("0.2.0")[0]
    entry["events"][0] |= {"distance_pu": share, "distance_uncertainty_pu": error}
    fault = reread(entry, tmp_path)["events"][0]
    assert (fault["distance_km"] is None, fault["distance_pu"] is None) == (bool(reason), bool(reason))
    assert reason in fault["distance_reason"] if reason else fault["distance_reason"] is None
    baseline = snapshot(entry, tmp_path)
    entry["events"][0] |= {"distance_pu": None, "distance_km": None, "distance_method": None}
    assert bool(list(differences(baseline, snapshot(entry, tmp_path), CheckSettings()))) == (not reason)


@pytest.mark.parametrize("release", RELEASES)
def test_a_release_s_results_match_as_baselines(release):
    today = gridsig.analyze_batch(SAMPLES, config=SAMPLES / "settings.toml")
    for old, new in zip(as_written(release)[:3], today, strict=True):
        assert list(differences(snapshot(old, SAMPLES), snapshot(new, SAMPLES), CheckSettings())) == []
