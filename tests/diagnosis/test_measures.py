from functools import cache

import numpy as np
import pytest
from phasor_cases import AFTER, LOAD, SCENES, TIME_S, VOLTS, between, evidence, only, waves

import gridsig
from gridsig.diagnosis.cause import Cause
from gridsig.diagnosis.judging import judge
from gridsig.diagnosis.signs import Both, Either, Sign, Signature
from gridsig.fixtures.cases import Signals


def candidate(key, needs, **signs):
    return Cause(key, key), Signature(key, needs, **signs)


ARC = np.sign(np.cos(100 * np.pi * TIME_S)) * np.maximum(np.abs(np.cos(100 * np.pi * TIME_S)) - 0.5, 0) * AFTER
SIZES = np.repeat(np.random.default_rng(1).uniform(0.7, 1.3, 50), 64)
OFFSET = np.exp(-np.maximum(TIME_S - 0.2, 0) / 0.05) * AFTER
MORE = {
    "arc": (None, waves(LOAD) + only("A", 120)[:, None] * ARC * SIZES),
    "offset": (None, waves(LOAD, (only("A", -1000), AFTER)) + only("A", 1414)[:, None] * OFFSET),
    "backfeed": (waves(VOLTS, (-0.3 * VOLTS, AFTER)), waves(LOAD, (VOLTS / 40 * 1j, AFTER))),
    "strike": (waves(VOLTS, (-3000 * np.ones(3), AFTER * np.exp(-np.maximum(TIME_S - 0.2, 0) / 0.04))), waves(LOAD)),
    "ramp": (None, waves(LOAD, (LOAD, between(0.2) * np.clip((TIME_S - 0.18) / 0.1, 0, 1)))),
    "surge": (None, waves(LOAD, (5 * LOAD, AFTER * np.exp(-2j * np.pi * 7 * (TIME_S - 0.2))))),
}


@cache
def measured(scene):
    return evidence(*(SCENES | MORE)[scene])


@pytest.mark.parametrize(
    ("scene", "measure", "value", "within"),
    [
        ("short_circuit", "prior_cycles", 10, 0.05),
        ("short_circuit", "calm_cycles", 5, 0.1),
        ("short_circuit", "voltage_before_pu", 1, 0.01),
        ("short_circuit", "lowest_before_pu", 1, 0.01),
        ("short_circuit", "unrest_pu", 0, 0.01),
        ("short_circuit", "voltage_drop_pu", 0.4, 0.01),
        ("short_circuit", "line_drop_pu", 1 - np.sqrt(0.36 + 0.6 + 1) / np.sqrt(3), 0.01),
        ("short_circuit", "voltage_unbalance_pu", 0.4 / 3, 0.01),
        ("short_circuit", "neutral_over_unbalance", 1, 0.05),
        ("short_circuit", "current_rise", abs(LOAD[0] - 1000j) / 100, 0.1),
        ("short_circuit", "held_rise", abs(LOAD[0] - 1000j) / 100, 0.1),
        ("short_circuit", "own_rise", abs(LOAD[0] - 1000j) / 100, 0.1),
        ("short_circuit", "over_first_load", abs(LOAD[0] - 1000j) / 100, 0.1),
        ("short_circuit", "over_any_load", 1 / 7, 0.01),
        ("short_circuit", "current_change", 10, 0.1),
        ("short_circuit", "feeding", 10, 0.1),
        ("short_circuit", "current_unbalance", 2 / 3, 0.01),
        ("short_circuit", "unbalance_growth", 20 / 3, 0.1),
        ("short_circuit", "earth_current", 10, 0.1),
        ("short_circuit", "earth_share", 1, 0.01),
        ("short_circuit", "added_lag_deg", 90, 1),
        ("short_circuit", "current_cycles", 5, 0.1),
        ("short_circuit", "current_cleared", 1, 0),
        ("short_circuit", "interrupted", 0, 0),
        ("short_circuit", "current_drift", 0, 0.01),
        ("short_circuit", "step_share", 1, 0.02),
        ("short_circuit", "current_spike", 10, 0.1),
        ("short_circuit", "second_harmonic", 0, 0.01),
        ("short_circuit", "off_frequency", 0, 0.02),
        ("short_circuit", "distortion", 0, 0.01),
        ("remote_fault", "sag_cycles", 5, 0.5),
        ("remote_fault", "sag_cleared", 1, 0),
        ("remote_fault", "line_change_pu", 0.3, 0.01),
        ("earth_fault", "neutral_shift_pu", 0.8, 0.01),
        ("earth_fault", "neutral_jump_pu", 0.8, 0.01),
        ("earth_fault", "neutral_cycles", 39, 1),
        ("earth_fault", "neutral_left", 1, 0.01),
        ("earth_fault", "neutral_steadiness", 1, 0.01),
        ("earth_fault", "neutral_dominance", 800, 100),
        ("strike", "neutral_left", np.exp(-3.5), 0.01),
        ("arcing_fault", "spike_left", 0, 0.01),
        ("inrush", "pulses_left", np.exp(-0.06 / 0.4), 0.03),
        ("inrush", "second_harmonic", 0.6, 0.05),
        ("motor_start", "current_fade", 1, 0.15),
        ("motor_start", "sag_faded", 1, 0),
        ("capacitor_switching", "voltage_step_pu", 0.02, 0.001),
        ("capacitor_switching", "ringing_pu", 0.32, 0.03),
        ("capacitor_switching", "reactive_step", -0.4, 0.02),
        ("energisation", "voltage_soon_pu", 1, 0.01),
        ("de_energisation", "voltage_left_pu", 0, 0.01),
        ("de_energisation", "current_left", 0, 0.01),
        ("de_energisation", "current_lingers_cycles", 0, 0.05),
        ("offset", "offset", 0.35, 0.05),
        ("offset", "direct_current", 10 * np.exp(-1), 0.1),
        ("backfeed", "feeding", -1.5, 0.05),
        ("arc", "distortion", 0.36, 0.05),
        ("arc", "flicker", 0.4, 0.2),
        ("ramp", "step_share", 0.36, 0.06),
        ("surge", "off_frequency", 0.8, 0.3),
    ],
)
def test_a_measure_has_its_known_value(scene, measure, value, within):
    assert getattr(measured(scene), measure) == pytest.approx(value, abs=within)


def test_a_sign_holds_by_half_at_its_limit_and_not_without_its_measure():
    sign = Sign(lambda value: value, above=2, soft=1)
    assert [sign.holds(value) for value in (0, 1.5, 2, 3, None)] == [0, 0.25, 0.5, 1, None]
    low = Sign(lambda value: value, below=2.5, soft=1)
    assert (Both(sign, low).holds(2), Either(sign, low).holds(2)) == (0.5, 0.75)


@pytest.mark.parametrize(("rival_weight", "certainty"), [(0.3, "sure"), (0.7, "likely"), (0.95, "unsure")])
def test_the_lead_over_the_next_cause_gives_the_certainty(rival_weight, certainty):
    sign = Sign(lambda value: value, above=1, says="it was {value:.1f}")
    judgement = judge([candidate("rival", [sign], weight=rival_weight), candidate("best", [sign])], 3)
    assert (judgement.cause.key, judgement.certainty, judgement.reasons) == ("best", certainty, ("it was 3.0",))


def test_a_missing_measure_fails_a_need_but_rules_nothing_out():
    known, missing = Sign(lambda value: value, above=1), Sign(lambda value: None, above=1)
    assert judge([candidate("cause", [known, missing])], 3) is None
    assert judge([candidate("cause", [known], unless=[missing])], 3).cause.key == "cause"
    assert judge([candidate("cause", [known], unless=[known])], 3) is None


@pytest.mark.parametrize("value", [0.5, 0.9, 1.0, 1.1, 1.5])
def test_a_bar_counts_as_any_sign_against_but_spares_the_measures(value):
    taken = []
    slow, against = Sign(lambda e: taken.append(e) or 3, above=1), Sign(lambda e: e, above=1)
    fit = Signature("cause", [slow], barred_by=[against]).fit(value)
    assert bool(taken) == (fit > 0)
    assert fit == Signature("cause", [slow], unless=[against]).fit(value)


@pytest.mark.parametrize("lasts_s", [0.1, 2.3, 2.6, 22.0])
def test_an_end_is_found_however_far_it_lies_in_a_long_record(lasts_s):
    time_s = np.arange(26 * 1200) / 1200
    wave = np.sin(2 * np.pi * (50 * time_s - np.arange(3)[:, None] / 3))
    faulted = np.outer([1, 0, 0], (time_s >= 0.5) & (time_s < 0.5 + lasts_s))
    volts, amps = 11e3 * wave * (1 - 0.5 * faulted), 100 * wave * (1 + 19 * faulted)
    events = gridsig.analyze(Signals(1200, 50, volts, amps, {}).record()).events
    (fault,) = (event for event in events if event.type == "fault")
    assert fault.duration_s == pytest.approx(lasts_s, abs=0.003)
