from dataclasses import replace

import numpy as np
import pytest
from phasor_cases import (
    AFTER,
    BALANCED,
    FAULT,
    LOAD,
    SCENES,
    SHIFT,
    TIME_S,
    VOLTS,
    between,
    lagging,
    only,
    recorded,
    waves,
)
from support import SCHEMA, codes, of_type, run, save

import gridsig
from gridsig import AnalogChannel
from gridsig.fixtures.banks.synthetic import Disturbance, voltages
from gridsig.fixtures.cases import Signals


def analysed(volts, amps):
    return gridsig.analyze(recorded(volts, amps))


def with_channels(scene, change):
    record = recorded(*SCENES[scene])
    return gridsig.analyze(replace(record, analog=tuple(change(record.analog))))


@pytest.mark.parametrize("cause", SCENES)
def test_each_cause_is_named_with_its_reasons(cause):
    analysis = analysed(*SCENES[cause])
    assert (analysis.verdict.cause, analysis.verdict.certainty) == (cause, "sure")
    assert 2 <= len(analysis.verdict.reasons) <= 4
    SCHEMA.validate({"schema_version": 1, "gridsig_version": "", "records": [analysis.to_dict()]})


@pytest.mark.parametrize("cause", SCENES)
def test_each_cause_is_told_in_portuguese(cause, tmp_path):
    path = save(gridsig.read(recorded(*SCENES[cause])), tmp_path / "case.cfg")
    verdict, report = gridsig.analyze(path).verdict, " ".join(run("analyze", path, "--lang", "pt").stdout.split())
    assert [text for text in (verdict.text, *verdict.reasons) if text.lower() in report.lower()] == []


def test_a_frequency_excursion():
    turning = np.exp(-2j * np.pi * 1.5 * np.maximum(TIME_S - 0.2, 0) ** 2) - 1
    assert analysed(waves(VOLTS, (VOLTS, turning)), waves(LOAD, (LOAD, turning))).verdict.cause == "frequency_excursion"


def test_an_oscillation_has_its_frequency_and_depth():
    (event,) = of_type(analysed(*SCENES["oscillation"]), "oscillation")
    assert (event.frequency_hz, event.depth_pct) == pytest.approx((9, 20), rel=0.03)


@pytest.mark.parametrize(("lag_deg", "location"), [(90, "this_feeder"), (-90, "elsewhere")])
def test_an_earth_fault_is_placed_by_its_residual_current(lag_deg, location):
    residual = SHIFT / 4800 * 4 * np.exp(-1j * np.radians(lag_deg))
    analysis = analysed(SCENES["earth_fault"][0], waves(LOAD, (residual, AFTER)))
    (event,) = of_type(analysis, "earth_fault")
    assert (event.fault_type, event.location, event.restriking) == ("BG", location, False)
    assert (event.residual_current_a, event.start_s) == pytest.approx((12, 0.2), rel=0.02)
    assert {event.cause for event in of_type(analysis, "sag", "swell")} == {"fault"}


def test_restrikes_are_one_event():
    amps = waves(LOAD)
    amps[1, 640::400] += 400
    envelope = AFTER * np.exp(-((TIME_S - 0.2) % 0.125) / 0.2)
    (event,) = of_type(analysed(waves(VOLTS, (SHIFT, envelope)), amps), "earth_fault", "arcing_fault")
    assert (event.type, event.strikes, event.restriking) == ("earth_fault", 7, True)


def test_an_earth_fault_from_line_voltages_and_an_open_delta():
    def rewired(analog):
        a, b, c = (channel.values for channel in analog[:3])
        pairs = {"UAB": a - b, "UBC": b - c, "3U0": (a + b + c) / np.sqrt(3)}
        return [*(AnalogChannel(name, "V", values) for name, values in pairs.items()), analog[3], analog[5]]

    (event,) = of_type(with_channels("earth_fault", rewired), "earth_fault")
    assert (event.fault_type, round(event.neutral_shift_pu, 2)) == ("BG", 0.8)


def test_a_residual_current_alone_is_hedged():
    def residual(analog):
        return [AnalogChannel("3I0", "A", sum(channel.values for channel in analog[3:]))]

    verdict = with_channels("short_circuit", residual).verdict
    assert (verdict.certainty, verdict.text.split(",")[0]) == ("likely", "Probably earth fault")


def test_voltages_alone_point_to_the_phases_of_a_fault_elsewhere():
    verdict = with_channels("short_circuit", lambda analog: analog[:3]).verdict
    assert (verdict.type, verdict.cause, verdict.fault_type) == ("sag", "remote_fault", "AG")


@pytest.mark.parametrize("cause", ["short_circuit", "remote_fault", "earth_fault"])
def test_a_fault_that_is_there_from_the_first_sample(cause):
    record = recorded(*SCENES[cause])
    analog = tuple(replace(channel, values=channel.values[700:]) for channel in record.analog)
    assert (
        gridsig.analyze(replace(record, time_s=record.time_s[:-700], analog=analog, stretches=())).verdict.cause
        == cause
    )


@pytest.mark.parametrize(
    "envelope",
    [between(0.2, 0.4) + 0.2 * between(0.4, 0.7), between(0.2, 0.7) * np.cos(2 * np.pi * 2 * (TIME_S - 0.2))],
    ids=["a step down", "the nulls of a beat"],
)
def test_a_fault_lasts_until_its_current_is_gone(envelope):
    (fault,) = of_type(analysed(None, waves(LOAD, (only("A", -3000j), envelope))), "fault")
    assert (fault.start_s, fault.end_s) == pytest.approx((0.2, 0.7), abs=0.002)
    assert len(fault.segments) == 1


def test_a_phase_that_leaves_a_fault_starts_a_segment():
    amps = waves(LOAD, (lagging(2000, 80), FAULT), (only("A", lagging(2000, 80)[0]), between(0.3, 0.5)))
    (fault,) = of_type(analysed(None, amps), "fault")
    assert [(stage.fault_type, round(stage.end_s, 2)) for stage in fault.segments] == [("ABC", 0.3), ("AG", 0.5)]


def test_a_fault_that_ends_in_a_gap_is_not_called_uncleared():
    record = recorded(None, waves(LOAD, (only("A", -1000j), between(0.2, 0.5))))
    kept = (TIME_S < 0.4) | (TIME_S > 0.7)
    analog = tuple(replace(channel, values=channel.values[kept]) for channel in record.analog)
    analysis = gridsig.analyze(replace(record, time_s=record.time_s[kept], analog=analog, stretches=()))
    assert ("ended-in-gap" in codes(analysis), "cleared in more than 200 ms" in analysis.verdict.text) == (True, True)


def test_a_bus_transfer_is_a_load_change():
    def second_incomer(analog):
        other = recorded(None, waves(0 * LOAD, (LOAD, AFTER))).analog[3:]
        return [*analog, *(replace(c, name=f"I{c.phase_field} Other", circuit="Other") for c in other)]

    record = recorded(None, waves(LOAD, (-LOAD, AFTER)))
    assert gridsig.analyze(record).verdict.cause == "de_energisation"
    assert gridsig.analyze(replace(record, analog=tuple(second_incomer(record.analog)))).verdict.cause == "load_change"


def test_the_settings_move_their_signs():
    record = recorded(None, waves(LOAD, (300 * BALANCED, FAULT)))
    record = replace(record, analog=record.analog[3:])
    causes = [
        gridsig.analyze(record, settings={key: value}).verdict.cause
        for key, value in (("fault.current_rise", 2.5), ("fault.current_rise", 8), ("fault.least_current_a", 500))
    ]
    assert causes == ["short_circuit", "load_change", "quiet"]


def test_a_failed_diagnosis_costs_no_other_finding(monkeypatch):
    monkeypatch.setattr("gridsig.diagnosis.diagnosis.findings_of", lambda *_: 1 / 0)
    analysis = analysed(*SCENES["remote_fault"])
    assert (analysis.verdict.cause, analysis.results["fault"]["status"]) == ("unknown", "failed")
    assert len(of_type(analysis, "sag")) == 3


@pytest.mark.parametrize("cycles", [0.5, 0.9, 1.3])
def test_a_fault_with_hardly_a_cycle_before_it(cycles):
    record, lost = recorded(*SCENES["short_circuit"]), round(640 - 64 * cycles)
    analog = tuple(replace(channel, values=channel.values[lost:]) for channel in record.analog)
    (fault,) = of_type(
        gridsig.analyze(replace(record, time_s=record.time_s[:-lost], analog=analog, stretches=())), "fault"
    )
    assert (fault.fault_type, fault.open_start, round(fault.start_s * 50, 1)) == ("AG", False, cycles)


def test_reversed_current_transformers_do_not_hide_a_weak_fault():
    volts, amps = waves(VOLTS, (only("A", -1200), FAULT)), waves(LOAD, (only("A", -110j), FAULT))
    assert [analysed(volts, sign * amps).verdict.cause for sign in (1, -1)] == ["short_circuit"] * 2


def test_a_swell_that_ends_is_no_fault_elsewhere():
    assert analysed(waves(VOLTS, (0.3 * VOLTS, FAULT)), waves(LOAD)).verdict.cause == "unknown"


def test_a_neutral_that_drifts_back_is_not_called_steady():
    envelope = AFTER * np.exp(-np.maximum(TIME_S - 0.2, 0) / 0.25)
    assert "dying away" in analysed(waves(VOLTS, (SHIFT, envelope)), waves(LOAD)).verdict.text


def variation_verdict(*variation, **more):
    envelope, angles, ringing = voltages([Disturbance(*variation, **more)], 0.6, 6400, 50)
    return gridsig.analyze(Signals(6400, 50, 11_268 * (envelope * np.sin(angles) + ringing), None, {}).record()).verdict


@pytest.mark.parametrize("phases", ["A", "AB", "ABC"])
def test_the_end_of_a_long_swell_is_no_sag(phases):
    verdict = variation_verdict("swell", phases, 0.1, 0.35, 1.5)
    assert (verdict.type, verdict.cause) == ("swell", "unknown")


@pytest.mark.parametrize(("kind", "level_pu"), [("swell", 1.4), ("interruption", 0.03)])
def test_a_level_that_holds_for_two_cycles_is_no_strike_though_it_rings(kind, level_pu):
    verdict = variation_verdict(kind, "ABC", 0.2, 0.242, level_pu, ring_pu=0.4, ring_hz=300)
    assert verdict.type == kind
    assert verdict.cause != "arcing_fault"
