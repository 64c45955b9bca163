from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import gridsig
from gridsig.core.record import AnalogChannel
from gridsig.core.settings.layers import Settings
from gridsig.fixtures.waves import WaveCase
from gridsig.readers.dispatch import prepared


def rebuilt(record, analog):
    return prepared(replace(record, analog=tuple(analog), groups=(), notices=()), Settings())


def fresh(channel, values=None, name=None, unit=None):
    values = channel.values if values is None else values
    return AnalogChannel(name or channel.name, unit or channel.unit, values, channel.phase_field)


@pytest.mark.parametrize(
    ("phases", "sign", "rate_hz"), [("A", 1, 0.5e6), ("B", -1, 10e6), ("C", 1, 1.5625e6), ("CA", -1, 5e6)]
)
def test_arrival_polarity_and_phase(phases, sign, rate_hz):
    case = WaveCase(phases=phases, sign=sign, rate_hz=rate_hz)
    analysis = gridsig.analyze(case.records()[1])
    (wave,) = analysis.events
    assert wave.start_s == pytest.approx(case.arrival_s(1), abs=1.5e-6)
    assert (analysis.verdict.type, wave.phase) == ("travelling_wave", phases)
    assert wave.polarity == ("positive" if sign > 0 else "negative")
    assert wave.polarity in analysis.verdict.text


def test_echoes_have_the_delay_and_sign_of_their_path():
    case = WaveCase(distance_km=80)
    first, own, remote, *_ = gridsig.analyze(case.records()[0]).events[0].fronts
    delays_s = [front.time_s - first.time_s for front in (own, remote)]
    assert delays_s == pytest.approx([2 * km / 295_296 for km in (80, 120)], abs=2e-6)
    assert (round(own.likeness), round(remote.likeness)) == (1, -1)


def test_a_smaller_wave_ahead_is_the_first():
    case = WaveCase(precursor=0.2)
    wave = gridsig.analyze(case.records()[0]).events[0]
    assert wave.start_s == pytest.approx(case.arrival_s(0) - 120e-6, abs=2e-6)


def test_channels_with_no_known_unit_and_missing_samples():
    case = WaveCase()
    record = case.records()[0]
    holed = [np.where((record.time_s > 3e-4) & (record.time_s < 3.05e-4), np.nan, c.values) for c in record.analog]
    analog = [fresh(c, v, f"TW{c.phase_field}", "PU") for c, v in zip(record.analog, holed, strict=True)]
    (wave,) = gridsig.analyze(rebuilt(record, analog)).events
    assert (wave.group, wave.phase, wave.quantity) == ("TW", "B", "other")
    assert wave.start_s == pytest.approx(case.arrival_s(0), abs=1.5e-6)


@pytest.mark.parametrize(("ohms", "direction"), [(-300, "forward"), (300, "reverse")])
def test_direction_from_the_voltage(ohms, direction):
    record = WaveCase().records()[0]
    volts = [fresh(c, ohms * c.values, f"V{c.phase_field}", "V") for c in record.analog]
    events = gridsig.analyze(rebuilt(record, [*map(fresh, record.analog), *volts])).events
    assert [(e.quantity, e.direction) for e in events if e.principal] == [("current", direction)]


def test_a_clipped_wave_says_so():
    record = WaveCase().records()[0]
    assert not gridsig.analyze(record).events[0].clipped
    cut = [fresh(c, np.clip(c.values - c.values[2000], -200, 200)) for c in record.analog]
    assert gridsig.analyze(rebuilt(record, cut)).events[0].clipped


@pytest.mark.parametrize("noise", [0, 0.003, 0.3])
def test_load_and_noise_are_no_wave(noise):
    analysis = gridsig.analyze(WaveCase(sign=0, noise=noise).records()[0])
    assert (analysis.events, analysis.results["travelling_wave"]["code"]) == ((), "no-wave")
    assert "no travelling wave" in analysis.verdict.text


def test_an_ordinary_record_is_left_alone_unless_asked():
    path = Path(__file__).parents[2] / "fixtures" / "samples" / "fault.cfg"
    assert "travelling_wave" not in gridsig.analyze(path).results
    assert gridsig.analyze(path, analyzers=["travelling_wave"]).results["travelling_wave"]["code"] == "too-coarse"
