import csv
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from line_cases import SYSTEM, cut, drawn, tripped
from support import of_type, run, save

import gridsig
from gridsig.analyzers.swing import first_difference
from gridsig.fixtures.banks import swing, two_machine
from gridsig.fixtures.banks.line_system import TappedLine
from gridsig.fixtures.cases import Conditions, Signals

Z = two_machine.SECTION_Z
LINE = {"line.z1_ohm": Z, "line.z0_ohm": Z}


def paper(peaks_v=two_machine.PEAKS_V):
    return Signals(3840, 60, *two_machine.closed_form(np.arange(7680) / 3840, peaks_v), {})


def swings(analysis):
    return of_type(analysis, "stable_swing", "unstable_swing")


@pytest.mark.parametrize("filtered", [False, True])
@pytest.mark.parametrize("ratio", [1, 1.05])
def test_the_exported_quantities_follow_the_papers_closed_forms(tmp_path, ratio, filtered):
    path = save(paper(138e3 * np.sqrt(2 / 3) * np.array([ratio, 1])).record(), tmp_path / "r.cfg", "BINARY32")
    rows = csv.DictReader(
        run("export", path, "--series", "impedance", "--set", f"swing.butterworth={filtered}").stdout.splitlines()
    )
    rows = [row for row in rows if 0.3 < float(row["time_s"]) < 0.7]
    table = {key: np.array([float(row[key]) for row in rows]) for key in rows[0]}
    time_s, centre = table["time_s"], np.abs(table["time_s"] - 0.5).argmin()
    eta = ratio * np.exp(2j * np.pi * time_s)
    # The closed form takes both machines at 60 Hz; the faster one sees 1/60 more reactance.
    np.testing.assert_allclose(
        table["resistance_ohm"] + 1j * table["reactance_ohm"], eta / (eta - 1) * 3 * Z - Z, atol=1.2
    )
    assert table["speed_ohm_s"][centre] == pytest.approx(138.7, rel=0.02)
    assert time_s[np.flatnonzero(np.diff(np.sign(table["p_mw"])))] == pytest.approx([0.5], abs=0.01)
    assert np.abs(table["source_angle_deg"] % 360 - 360 * time_s).max() < 5
    assert table["swing_centre_voltage_kv"][0] == pytest.approx(138 / 3**0.5 * np.cos(np.pi * time_s[0]), rel=0.06)


def test_the_papers_case_is_a_loss_of_synchronism_through_zone_one():
    analysis = gridsig.analyze(paper().record(), settings=LINE)
    (event,) = swings(analysis)
    assert (event.type, event.details["pole_slips"], event.details["electrical_centre_on_line"]) == (
        "unstable_swing",
        2,
        True,
    )
    assert event.details["slip_times_s"] == pytest.approx([0.5, 1.5], abs=0.005)
    assert event.details["electrical_centre_pu"] == pytest.approx(0.54, abs=0.02)
    assert not of_type(analysis, "fault", "breaker_open")
    assert {e.details["cause"] for e in analysis.events if e.analyzer in ("pq", "frequency")} == {"swing"}
    assert analysis.verdict.text.startswith("Loss of synchronism, 2 pole slips, 1.00 Hz")

    (end,) = analysis.results["swing"]["groups"]
    relay, methods = end["relay"], end["methods"]
    assert (relay["would_trip"], relay["trip_zone"], relay["zones"][0]["times_entered"]) == (True, 1, 2)
    # The chord of the mho circle at the locus's height, at 138.7 Ω/s.
    assert relay["zones"][0]["longest_s"] == pytest.approx(2 * np.sqrt(11.77**2 - 4.05**2) / 138.7, abs=0.012)
    assert all(result["would_trip"] for result in relay["by_characteristic"].values())
    assert 0.6 < relay["out_of_step_trip_s"] < 0.7
    for name in ("first-difference", "concentric", "sequence-angle", "swing-centre-voltage"):
        assert methods[name]["operated_s"] < relay["trip_s"]
        assert not methods[name]["would_trip"]


def test_methods_that_need_line_data_say_so():
    (end,) = gridsig.analyze(paper().record()).results["swing"]["groups"]
    assert (end["relay"], end["methods"]["concentric"]["reason"]) == (None, "needs line.z1_ohm")
    assert end["methods"]["swing-centre-voltage"]["operated"]


def test_a_fault_trips_zone_one_and_only_the_printed_method_takes_it_for_a_swing():
    signals = tripped("AG", 0.5)
    analysis = gridsig.analyze(signals.record(), settings=signals.settings)
    (end,) = analysis.results["swing"]["groups"]
    assert not swings(analysis)
    assert (end["relay"]["trip_zone"], end["relay"]["zones"][0]["entries"][0]["loops"]) == (1, ["AG"])
    assert [name for name, method in end["methods"].items() if method["operated"]] == ["first-difference-printed"]
    assert 0.2 <= end["methods"]["first-difference"]["detected_s"] <= 0.205


@pytest.mark.parametrize("voltages_only", [False, True])
@pytest.mark.parametrize("name", ["stable-swing-001", "slip-002", "fault-then-swing-011", "fault-then-swing-001"])
def test_figures_of_drawn_swings(name, voltages_only):
    signals = drawn(name)
    true = next(event for event in signals.truth["events"] if event["type"].endswith("_swing"))
    (event,) = swings(gridsig.analyze(replace(signals, amps=None if voltages_only else signals.amps).record()))
    assert event.type == true["type"]
    assert event.start_s == pytest.approx(true["start_s"], abs=0.2)
    assert (event.details["lowest_power_mw"] is None, event.details["reason"] is not None) == (voltages_only,) * 2
    for ours, key, share in (
        ("slip_hz", "slip_hz", 0.05),
        ("oscillation_hz", "natural_hz", 0.08),
        ("damping_ratio", "damping_ratio", 0.35),
    ):
        assert key not in true or event.details[ours] == pytest.approx(true[key], rel=share)


def test_a_record_that_begins_in_mid_swing():
    (event,) = swings(gridsig.analyze(cut(drawn("stable-swing-001"), 0.6).record()))
    assert (event.type, event.open_start) == ("stable_swing", True)


def test_a_slip_that_the_record_cuts_short_says_so():
    signals = next(case for case in swing.bank(Conditions()) if case.name == "smooth-32spc-+0.2hz-0.992s").simulate()
    (event,) = swings(
        gridsig.analyze(replace(signals, volts=signals.volts[:, :3840], amps=signals.amps[:, :3840]).record())
    )
    assert (event.type, event.details["pole_slips"]) == ("unstable_swing", 0)
    assert "record ends" in event.details["reason"]


def test_a_fault_during_a_swing_is_both():
    analysis = gridsig.analyze(drawn("fault-in-swing-000").record())
    assert [e.details["during_swing"] for e in of_type(analysis, "fault")] == [True]
    assert len(swings(analysis)) == 1


@pytest.mark.parametrize(("cycle", "fires"), [(16, True), (32, True), (64, False), (96, False)])
def test_the_printed_threshold_fires_on_a_pure_sine_at_low_rates(cycle, fires):
    for shift in np.linspace(0, 1, 12):  # Wherever the samples fall on the wave.
        v = np.cos(2 * np.pi * ((np.arange(20 * cycle) + shift) / cycle - np.arange(3)[:, None] / 3))
        assert (first_difference.detect(v, cycle, as_printed=True) is not None) == fires
    noisy = v + np.random.default_rng(0).normal(0, 1e-3, v.shape)
    assert first_difference.detect(noisy, cycle, as_printed=False) is None


@pytest.mark.parametrize(("cycle", "matched"), [(64, 95), (96, 99)])
def test_the_tabled_instants_fail_only_where_a_small_backward_jump_shortens_the_step(cycle, matched):
    """The bank's bus as a divider between the sources. A jump backwards undoes part of one sample's advance."""
    time_s, lags = np.arange(57 * cycle, 64 * cycle) / (60 * cycle), 2 * np.pi / 3 * np.arange(3)[:, None]
    share, missed_jumps = abs(swing.SOURCE_Z / (2 * swing.SOURCE_Z + swing.LINE_Z)), []
    for slip_hz, start_s in product(swing.SLIPS_HZ, swing.INSTANTS_S):
        change, apart = int(np.searchsorted(time_s, start_s - 1e-12)), 2 * np.pi * slip_hz * time_s
        apart[:change] = 0
        v = (1 - share) * np.cos(120 * np.pi * time_s - lags) + share * np.cos(120 * np.pi * time_s + apart - lags)
        if first_difference.detect(v, cycle, as_printed=True) == change:
            assert first_difference.classify(v[0], change, cycle) == change + cycle // 4
        else:
            missed_jumps.append(share * np.angle(np.exp(1j * apart[change])))
    assert 120 - len(missed_jumps) == matched
    assert all(-1.2 < jump / (2 * np.pi / cycle) < 0 for jump in missed_jumps)


@pytest.mark.parametrize("name", ["load-step-000", "inrush-000", "drift-000", "fault-009", "stable-swing-001"])
def test_first_difference_blocks_for_a_swing_alone(name):
    signals = replace(drawn(name), amps=None)
    (end,) = gridsig.analyze(signals.record(), analyzers=["swing"]).results["swing"]["groups"]
    assert end["methods"]["first-difference"]["operated"] == name.startswith("stable")


@pytest.mark.parametrize("kind", ["AG", "ABC"])
def test_a_fault_during_a_swing_lifts_the_block_within_a_cycle(kind):
    line, time_s = TappedLine(SYSTEM, 0.4), SYSTEM.steps_s(1.3)
    line.switch(line.fault("TAP", kind, 1, 0.95), 1.05, close=False)
    outputs = line.run(Conditions(), 100 * np.pi * time_s, 0.2 + np.pi * np.maximum(time_s - 0.2, 0)).outputs
    record = Signals(SYSTEM.rate_hz, 50, outputs[:3], outputs[3:], {}).record()
    methods = gridsig.analyze(record, settings=SYSTEM.settings).results["swing"]["groups"][0]["methods"]
    for name in ("concentric", "first-difference"):
        assert methods[name]["blocked_at_fault"]
        assert 0.95 < methods[name]["released_s"] < 0.97
        assert 0.95 < methods[name]["trip_s"] < 1


def test_slips_across_another_path_are_counted_on_a_line_that_only_feeds_a_load():
    time_s = np.arange(4800) / 2400
    turns = np.exp(1j * (100 * np.pi * time_s - 2 * np.pi / 3 * np.arange(3)[:, None]))
    volts = 9e4 * turns * (0.7 + 0.3 * np.exp(2j * np.pi * 2.5 * time_s))
    (event,) = swings(gridsig.analyze(Signals(2400, 50, volts.real, (volts / (200 + 60j)).real, {}).record()))
    assert event.type == "unstable_swing"
    assert event.details["slip_times_s"] == pytest.approx([0.2, 0.6, 1, 1.4, 1.8], abs=0.01)
