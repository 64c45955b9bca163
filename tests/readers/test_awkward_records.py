"""Records that lack channels or hold something unusual must still tell their story."""

from dataclasses import replace

import numpy as np
import pytest
from support import of_type, wave

import gridsig
from gridsig.core.record import AnalogChannel, Record

COUNT = 720
DURING = (np.arange(COUNT) >= 240) & (np.arange(COUNT) < 336)
VOLTS = [AnalogChannel(f"V{p}", "V", wave(-120 * k, 11e3, count=COUNT)) for k, p in enumerate("ABC")]
SAGGED = [VOLTS[0], replace(VOLTS[1], values=VOLTS[1].values * np.where(DURING, 0.55, 1)), VOLTS[2]]
FAULT_A = wave(-210, 2800, count=COUNT) * DURING + np.random.default_rng(0).normal(0, 0.5, COUNT)


def analyze(*channels):
    return gridsig.analyze(Record("made-up", "comtrade", np.arange(COUNT) / 1200, channels, declared_hz=50))


def test_a_channel_with_no_samples_does_not_hide_the_others():
    loads = [wave(-20 - 120 * k, 280, count=COUNT) for k in range(2)]
    amps = zip(("IA", "IB", "IC"), (loads[0], loads[1] + FAULT_A, np.full(COUNT, np.nan)), strict=True)
    analysis = analyze(*SAGGED, *(AnalogChannel(name, "A", values) for name, values in amps))
    assert [event.details["fault_type"] for event in of_type(analysis, "fault")] == ["BG"]


@pytest.mark.parametrize("name", ["IN", "IR", "3I0"])
def test_voltages_and_a_residual_current(name):
    analysis = analyze(*SAGGED, AnalogChannel(name, "A", FAULT_A))
    assert [event.details["fault_type"] for event in of_type(analysis, "fault")] == ["BG"]
    assert {event.phase for event in of_type(analysis, "breaker_open")} <= {None}


def test_harmonics_that_stay_are_no_arc():
    burst = wave(0, 6600, count=COUNT, frequency_hz=250) * ((np.arange(COUNT) >= 240) & (np.arange(COUNT) < 480))
    assert analyze(replace(VOLTS[0], values=VOLTS[0].values + burst), *VOLTS[1:]).verdict.type == "swell"
