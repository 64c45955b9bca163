"""The power-quality analyzer is given the breaker's operations, so that these hold whatever finds them."""

import numpy as np
import pytest
from support import PEAK_V, record_of, volts, wave

import gridsig
from gridsig.analyzers.base import Context
from gridsig.analyzers.causes import with_causes
from gridsig.analyzers.effects import Effect, VoltageEffect
from gridsig.analyzers.pq.analyzer import PowerQualityAnalyzer
from gridsig.core.findings import Event, Findings
from gridsig.core.settings.layers import load_settings
from gridsig.diagnosis.trust import trusted_views
from gridsig.fixtures.banks.synthetic import Disturbance

FAULT = Disturbance("", "A", 0.2, 0.26, 0.5)
AMPS = np.array([wave(-120 * k, 400, 3840, 5760, 60) for k in range(3)])


def told(samples, poles="ABC", reclose_s=None):
    record = gridsig.read(record_of(samples, AMPS))
    line = record.live_groups("current")[0].name
    given = [Event("fault", 0.2, 0.26, line), *(Event("breaker_open", 0.26, 0.26, line, pole) for pole in poles)]
    given += [Event("reclose", reclose_s, reclose_s, line)] if reclose_s else []
    settings = load_settings(None, None).for_record("", "")
    found = PowerQualityAnalyzer().analyze(
        Context("pq", record, trusted_views(record), settings, {"fault": Findings(given)})
    )
    events = with_causes(record, [*given, *found.events])[len(given) :]
    for joint in found.results["groups"][0]["polyphase_events"]:
        assert not joint["disconnected"] or joint["duration_s"] > 0.6
    return sorted((e.phase, round(e.start_s, 2), round(e.end_s, 2), e.type, e.cause) for e in events), events


@pytest.mark.parametrize("poles", ["ABC", ""])
def test_a_faults_sag_is_kept_when_the_line_trips(poles):
    story, events = told(volts(FAULT, Disturbance("", "ABC", 0.26, 9, 0), duration_s=1.5), poles)
    assert story == [
        ("A", 0.2, 0.26, "sag", "fault"),
        *((p, 0.26, 1.5, "interruption", "disconnection") for p in "ABC"),
    ]
    (sag,) = (event for event in events if not event.disconnected)
    assert (sag.magnitude_pu, sag.prodist) == (pytest.approx(0.5, abs=0.005), "AMT")


def test_a_line_that_rings_down_is_one_disconnection_for_each_phase():
    samples, after_s = volts(FAULT, Disturbance("", "ABC", 0.26, 9, 0), duration_s=1.5), np.arange(5760) / 3840 - 0.26
    beat = (after_s > 0) * np.exp(-after_s / 0.35) * (0.9 + 0.5 * np.cos(2 * np.pi * 5 * after_s))
    samples += PEAK_V * beat * np.array([wave(-120 * k, 1, 3840, 5760, 48) for k in range(3)])
    story, _ = told(samples)
    assert story == [
        ("A", 0.2, 0.26, "sag", "fault"),
        *((p, 0.26, 1.5, "interruption", "disconnection") for p in "ABC"),
    ]


def test_a_single_pole_reclosure_onto_the_fault_has_two_sags():
    samples = volts(FAULT, Disturbance("", "A", 0.26, 0.9, 0.03), Disturbance("", "A", 0.9, 1.0, 0.5), duration_s=1.5)
    story, _ = told(samples, "A", 0.9)
    assert [row[1:4] for row in story] == [(0.2, 0.26, "sag"), (0.26, 0.9, "interruption"), (0.9, 1.0, "sag")]


def test_a_bus_that_stays_fed_is_not_disconnected():
    assert told(volts(FAULT, duration_s=1.5))[0] == [("A", 0.2, 0.26, "sag", "fault")]


def test_an_earth_fault_that_outlasts_the_breaker_is_no_disconnection():
    _, events = told(volts(Disturbance("", "A", 0.2, 9, 0.03), Disturbance("", "BC", 0.2, 9, 1.7), duration_s=1.5))
    assert [(event.cause, event.disconnected) for event in events] == [("fault", False)] * 3


@pytest.mark.parametrize(
    ("kind", "of_voltage", "of_frequency"),
    [("earth_fault", "fault", None), ("arcing_fault", "fault", None), ("inrush", "inrush", None),
     ("motor_start", "motor_start", None), ("capacitor_switching", "capacitor_switching", None),
     ("stable_swing", "swing", "swing"), ("oscillation", "oscillation", "oscillation"), ("other", None, None)],
)  # fmt: skip
def test_effects_are_tied_to_what_explains_them(kind, of_voltage, of_frequency):
    effects = [
        VoltageEffect("sag", 0.21, 0.3, magnitude_pu=0.8),
        Effect("underfrequency", 0.21, 0.3),
        VoltageEffect("sag", 0.5, 0.55, magnitude_pu=0.8),
    ]
    tied = with_causes(gridsig.read(record_of(volts())), [Event(kind, 0.2, 0.3), *effects])
    assert [event.details["cause"] for event in tied[1:]] == [of_voltage, of_frequency, None]
