"""A voltage that is gone because its line is switched off is no fault's sag."""

import numpy as np
import pytest
from support import PEAK_V, record_of, volts, wave

import gridsig
from gridsig.analyzers.effects import Effect, VoltageEffect, place_in_story
from gridsig.diagnosis.causes import CAUSES
from gridsig.diagnosis.episodes import DiagnosedEpisode
from gridsig.diagnosis.judging import Judgement
from gridsig.diagnosis.story import Story
from gridsig.fixtures.banks.synthetic import Disturbance

FAULT = Disturbance("", "A", 0.2, 0.26, 0.5)
TIME_S = np.arange(5760) / 3840


def told(samples, poles="ABC", reclose_s=9):
    """With no poles to open, the line is idle and only its fault's current ends."""
    amps = np.array([wave(-120 * k, 400 * bool(poles), 3840, 5760, 60) for k in range(3)])
    amps[["ABC".index(pole) for pole in poles]] *= (TIME_S < 0.26) | (reclose_s <= TIME_S)
    faulted = ((TIME_S >= 0.2) & (TIME_S < 0.26)) | ((reclose_s <= TIME_S) & (reclose_s + 0.1 > TIME_S))
    amps[0] += wave(-60, 4000, 3840, 5760, 60) * faulted
    analysis = gridsig.analyze(record_of(samples, amps + np.random.default_rng(0).normal(0, 0.3, amps.shape)))
    events = [event for event in analysis.events if event.analyzer == "pq"]
    for joint in analysis.results["pq"]["groups"][0]["polyphase_events"]:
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
    samples = volts(Disturbance("", "A", 0.2, 9, 0.03), Disturbance("", "BC", 0.2, 9, 1.7), duration_s=1.5)
    _, events = told(samples)
    assert [(event.cause, event.disconnected) for event in events] == [("fault", False)] * 3


@pytest.mark.parametrize(
    ("kind", "of_voltage", "of_frequency"),
    [("earth_fault", "fault", None), ("arcing_fault", "fault", None), ("inrush", "inrush", None),
     ("motor_start", "motor_start", None), ("capacitor_switching", "capacitor_switching", None),
     ("swing", "swing", "swing"), ("oscillation", "oscillation", "oscillation"), ("load_change", None, None)],
)  # fmt: skip
def test_effects_are_tied_to_what_explains_them(kind, of_voltage, of_frequency):
    effects = [
        VoltageEffect("sag", 0.21, 0.3, magnitude_pu=0.8),
        Effect("underfrequency", 0.21, 0.3),
        VoltageEffect("sag", 0.5, 0.55, magnitude_pu=0.8),
    ]
    judgement = Judgement(CAUSES[kind], 1, "sure", ())
    story = Story([DiagnosedEpisode(judgement, 0.2, 0.3, ["Line"])], 0, judgement)
    placed = [place_in_story(effect, story, ()) for effect in effects]
    assert placed == [(0, of_voltage), (0 if of_frequency else None, of_frequency), (None, None)]
