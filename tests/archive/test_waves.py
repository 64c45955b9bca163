import json
from datetime import timedelta

import numpy as np
import pytest
from click.testing import CliRunner

import gridsig
from gridsig.archive.incidents.wave_end import WaveEnd
from gridsig.archive.incidents.waves import DistanceEstimate, WaveLine, locate_by_waves
from gridsig.cli.main import main
from gridsig.core.copying import replace
from gridsig.core.settings.route import Route, Section
from gridsig.fixtures.waves import WaveCase, wave_cases


def entries(case):
    return [gridsig.analyze(record, analyzers=["travelling_wave"]).to_dict() for record in case.records()]


def ends(case):
    return [WaveEnd.of(entry) for entry in entries(case)]


def line(*sections):
    return WaveLine(Route("", sections or (Section(200),)))


def located(case, phasors=None):
    return locate_by_waves(*ends(case), line(Section(case.length_km)), phasors)


def test_the_truth_lies_within_a_tight_uncertainty():
    rows = [(located(case).estimate, case) for case in wave_cases(20)]
    off, stated = np.array([(abs(e.distance_km - c.distance_km), e.uncertainty_km) for e, c in rows]).T
    lengths = np.array([case.length_km for _estimate, case in rows])
    assert np.median(off / lengths) < 0.001
    assert (off <= stated).mean() >= 0.9
    assert np.median(stated / lengths) < 0.005


@pytest.mark.parametrize("shift", [timedelta(hours=-3), timedelta(hours=5.75), timedelta(seconds=18)])
def test_zones_and_leap_seconds_leave_the_arrivals_usable(shift):
    near, far = ends(WaveCase())
    near, far = replace(near, fronts=near.fronts[:1]), replace(far, fronts=far.fronts[:1], start=far.start + shift)
    assert locate_by_waves(near, far, line()).estimate.distance_km == pytest.approx(60, abs=0.2)


@pytest.mark.parametrize(
    ("error_s", "note"), [(5e-3, "more than the line's travel time"), (60e-6, "clock is probably")]
)
def test_reflections_take_over_from_a_wrong_clock(error_s, note):
    place = located(WaveCase(clock_error_s=error_s))
    assert (place.by, place.estimate.distance_km) == ("reflections", pytest.approx(60, abs=0.3))
    assert note in place.notes[0]


def test_no_clock_and_no_echo_is_a_refusal():
    place = located(WaveCase(clock_error_s=5e-3, bus_reflections=(0, 0)))
    assert (place.estimate, place.on_line) == (None, None)
    assert "no reflection" in place.notes[-1]


def test_one_echo_needs_the_phasors():
    case = WaveCase(clock_error_s=5e-3, bus_reflections=(0.6, 0))
    assert located(case).estimate is None
    assert located(case, DistanceEstimate(63, 4)).estimate.distance_km == pytest.approx(60, abs=0.3)


def test_phasors_refuse_a_place_but_never_move_it():
    case = WaveCase()
    assert located(case, DistanceEstimate(66, 4)).estimate == located(case).estimate
    refused = located(case, DistanceEstimate(120, 4))
    assert refused.estimate is None
    assert "too far from the phasors" in refused.notes[-1]


def test_a_first_wave_seen_at_one_end_only_is_not_paired_with_the_main_one():
    near, far = ends(WaveCase(precursor=0.15))[0], ends(WaveCase())[1]
    assert locate_by_waves(near, far, line()).estimate.distance_km == pytest.approx(60, abs=0.3)


def test_a_fault_just_outside_and_one_just_inside():
    outside, inside = located(WaveCase(distance_km=-15)), located(WaveCase(distance_km=0.3))
    assert (outside.on_line, outside.estimate) == (False, None)
    assert (inside.on_line, inside.estimate.distance_km) == (True, pytest.approx(0.3, abs=0.5))


def test_a_cable_section_is_slower_and_a_guessed_speed_widens_the_uncertainty():
    near, far = ends(WaveCase())
    cable_km = 40 * 0.55 / 0.985  # Takes as long as 40 km overhead.
    stated, guessed = (
        locate_by_waves(near, far, line(Section(cable_km, kind="cable", wave_speed_pu=speed), Section(160))).estimate
        for speed in (0.55, None)
    )
    assert stated.distance_km == pytest.approx(cable_km + 20, abs=0.2)
    assert guessed.uncertainty_km > 2 * stated.uncertainty_km


def test_the_command_pairs_an_undated_record_by_its_echoes(tmp_path):
    near, far = entries(WaveCase(distance_km=80))
    other = entries(WaveCase(distance_km=33, seed=1))[1] | {"file": "other.cfg"}
    far["record"]["start"] = other["record"]["start"] = None
    report = tmp_path / "report.json"
    report.write_text(json.dumps({"schema_version": 1, "gridsig_version": "0.1.0", "records": [near, far, other]}))
    done = CliRunner().invoke(main, ["incidents", str(report), "--format", "json", "--set", "line.length_km=200"])
    found = json.loads(done.stdout)["incidents"]
    assert [incident["files"] for incident in found] == [["A.cfg", "B.cfg"], ["other.cfg"]]
    location = found[0]["location"]
    assert (location["method"], location["details"]["waves_by"]) == ("travelling_wave", "reflections")
    assert [end["distance_km"] for end in location["ends"]] == pytest.approx([80, 120], abs=0.3)
