"""Records drawn from chosen phasors, so that the truth of every measure is known."""

import numpy as np
from support import record_of

import gridsig
from gridsig.core.settings.layers import Settings
from gridsig.diagnosis.diagnosis import Diagnosis
from gridsig.diagnosis.evidence import Evidence
from gridsig.diagnosis.states import States
from gridsig.diagnosis.trust import trusted_views

RATE_HZ, ONSET_S = 3200, 0.2
BALANCED = np.exp(-2j * np.pi / 3 * np.arange(3))
VOLTS, LOAD = 6000 * BALANCED, 100 * BALANCED * np.exp(-0.3j)
TIME_S = np.arange(RATE_HZ) / RATE_HZ


def only(phase, value):
    return np.eye(3)["ABC".index(phase)] * value


def lagging(amps, degrees):
    return amps * BALANCED * np.exp(-1j * np.radians(degrees))


def between(start_s, end_s=9):
    return ((start_s <= TIME_S) & (end_s > TIME_S)).astype(float)


def waves(steady, *added):
    """Each addition is (RMS phasors, envelope)."""
    phasors = steady[:, None] + sum(its[:, None] * envelope for its, envelope in added) + 0 * TIME_S
    return np.sqrt(2) * (phasors * np.exp(100j * np.pi * TIME_S)).real


def ringing(size, hertz=450):
    since = np.maximum(TIME_S - ONSET_S, 0)
    return size * np.array([[1], [-0.5], [-0.5]]) * np.sin(2 * np.pi * hertz * since) * np.exp(-since / 0.006)


def pulses(peak):
    """One-sided, as from a saturated core."""
    crest = (
        np.maximum(np.sin(100 * np.pi * TIME_S) - 0.3, 0) / 0.7 * between(ONSET_S) * np.exp(-(TIME_S - ONSET_S) / 0.4)
    )
    return peak * np.array([[1], [-1], [0]]) * crest


def recorded(volts, amps):
    noise = np.random.default_rng(0).standard_normal((6, RATE_HZ))
    return record_of((waves(VOLTS) if volts is None else volts) + 3 * noise[:3], amps + 0.1 * noise[3:], RATE_HZ, 50)


def evidence(volts, amps):
    """Of the transition nearest to ONSET_S."""
    record = gridsig.read(recorded(volts, amps))
    bays = Diagnosis(record, trusted_views(record), Settings()).bays
    states = States(bays[0])
    return Evidence(states.transition(min(states.onsets, key=lambda at: abs(at - ONSET_S * RATE_HZ))), bays)


FAULT = between(ONSET_S, 0.3)
AFTER = between(ONSET_S)
RUN_UP = AFTER * np.clip((0.8 - TIME_S) / 0.3, 0, 1)
SHIFT = -0.8 * VOLTS[1] * np.ones(3)
SCENES = {
    "short_circuit": (waves(VOLTS, (only("A", -2400), FAULT)), waves(LOAD, (only("A", -1000j), FAULT))),
    "remote_fault": (waves(VOLTS, (-0.3 * VOLTS, FAULT)), waves(LOAD, (-0.3 * LOAD, FAULT))),
    "earth_fault": (waves(VOLTS, (SHIFT, AFTER)), waves(LOAD)),
    "arcing_fault": (
        waves(VOLTS, (only("A", -3000), between(0.205, 0.21))),
        waves(LOAD, (only("A", -1500j), between(0.2, 0.21))),
    ),
    "inrush": (None, waves(LOAD) + pulses(600)),
    "motor_start": (waves(VOLTS, (-0.06 * VOLTS, RUN_UP)), waves(LOAD, (lagging(400, 75), RUN_UP))),
    "capacitor_switching": (
        waves(VOLTS, (0.02 * VOLTS, AFTER)) + ringing(3000),
        waves(LOAD, (lagging(40, -90), AFTER)),
    ),
    "load_change": (waves(VOLTS, (-0.01 * VOLTS, AFTER)), waves(LOAD, (0.6 * LOAD, AFTER))),
    "energisation": (waves(0 * VOLTS, (VOLTS, AFTER)), waves(0 * LOAD, (LOAD, AFTER))),
    "de_energisation": (waves(VOLTS, (-VOLTS, AFTER)), waves(LOAD, (-LOAD, AFTER))),
    "oscillation": (waves(VOLTS, (0.2 * VOLTS, np.sin(2 * np.pi * 9 * TIME_S))), waves(LOAD)),
    "quiet": (None, waves(LOAD)),
}
