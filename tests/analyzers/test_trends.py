"""Records of RMS values and phasors."""

import numpy as np
import pytest
from support import SCHEMA, codes, of_type

import gridsig
from gridsig.core.record import AnalogChannel, Record

TIME_S = np.arange(6000) / 50


def between(start_s, end_s, inside, outside=1.0):
    return np.where((start_s <= TIME_S) & (end_s > TIME_S), inside, outside)


def analysed(a=1, b=1, c=1, amps=1, others=(), **options):
    noise = 1 + 0.002 * np.random.default_rng(0).standard_normal((6, len(TIME_S)))
    volts = [
        AnalogChannel(f"V{p} mag", "kV", 8 * x * noise[k])
        for k, (p, x) in enumerate(zip("ABC", (a, b, c), strict=True))
    ]
    currents = [AnalogChannel(f"I{p} mag", "A", 100 * amps * noise[3 + k]) for k, p in enumerate("ABC")]
    channels = (volts[0], *others, *volts[1:], *currents)
    analysis = gridsig.analyze(Record("trend", "comtrade", TIME_S, channels, declared_hz=50), **options)
    SCHEMA.validate({"schema_version": 1, "gridsig_version": "0", "records": [analysis.to_dict()]})
    return analysis


def figures(analysis):
    return [(e.type, e.phase, round(e.start_s, 2), round(e.end_s, 2)) for e in analysis.events]


def test_noise_is_quiet_and_the_resolution_is_stated():
    analysis = analysed()
    assert (analysis.verdict.cause, analysis.events, codes(analysis)) == ("quiet", (), {"trend"})
    assert "every 20 ms" in analysis.notices[0].message


def test_a_sag_and_a_swell_without_current_are_a_fault_elsewhere():
    analysis = analysed(a=between(10, 10.2, 0.6), b=between(10, 10.2, 1.2))
    assert figures(analysis) == [("sag", "A", 9.99, 10.19), ("swell", "B", 9.99, 10.19)]
    assert [event.magnitude_pu for event in analysis.events] == pytest.approx([0.6, 1.2], abs=0.01)
    assert (analysis.verdict.cause, analysis.verdict.certainty) == ("remote_fault", "likely")


def test_an_outage_long_after_a_fault_is_not_put_down_to_it():
    off = between(60, 80, 0)
    analysis = analysed(between(30, 30.1, 0.5) * off, off, off, between(30, 30.1, 9) * off)
    assert [episode.cause for episode in analysis.episodes] == ["short_circuit", "de_energisation"]
    assert [(event.type, event.episode) for event in analysis.events] == [("sag", 0), *[("interruption", 1)] * 3]


def test_a_fault_is_parted_from_the_dead_time():
    off = between(10.1, 15, 0)
    analysis = analysed(between(10, 10.1, 0.5) * off, off, off, between(10, 10.1, 9) * off)
    assert figures(analysis) == [("sag", "A", 9.99, 10.09), *(("interruption", p, 10.09, 14.99) for p in "ABC")]
    assert analysis.verdict.cause == "short_circuit"


@pytest.mark.parametrize(
    ("level", "kind", "cause"),
    [
        (between(10, 200, 0), "sustained_interruption", "de_energisation"),
        (between(0, 10, 0), "energisation", "energisation"),
        (between(10, 100, 0.8), "undervoltage", "unknown"),
    ],
)
def test_long_states(level, kind, cause):
    analysis = analysed(level, level, level, level)
    assert ({event.type for event in analysis.events}, analysis.verdict.cause) == ({kind}, cause)


def test_a_declared_nominal_is_the_reference():
    assert len(of_type(analysed(settings={"pq.nominal_kv": 20}), "undervoltage")) == 3


@pytest.mark.parametrize("hertz", [0.3, 1.7, 12])
def test_an_oscillation_in_part_of_a_long_trend(hertz):
    level = between(40, 65, 1 + 0.04 * np.sin(2 * np.pi * hertz * TIME_S))
    analysis = analysed(level, level, level)
    (event,) = analysis.events
    assert (event.frequency_hz, event.depth_pct) == (pytest.approx(hertz, rel=0.03), pytest.approx(4, rel=0.1))
    assert [event.start_s, event.end_s] == pytest.approx([40, 65], abs=max(1 / hertz, 0.2))
    assert analysis.verdict.cause == "oscillation"


@pytest.mark.parametrize("as_angle", [False, True])
def test_underfrequency_from_its_channel_or_from_a_phasor(as_angle):
    hertz = np.interp(TIME_S, [20, 30, 40], [50, 49, 50])
    degrees = (360 * np.cumsum(hertz - 50) / 50 + 180) % 360 - 180
    analysis = analysed(
        others=[AnalogChannel("VA ang", "deg", degrees) if as_angle else AnalogChannel("f", "Hz", hertz)]
    )
    (event,) = analysis.events
    assert (event.type, event.frequency_hz, event.start_s) == (
        "underfrequency",
        pytest.approx(49),
        pytest.approx(25, abs=0.03),
    )
    assert analysis.verdict.cause == "frequency_excursion"


def test_missing_values_are_no_interruption():
    level = between(10, 12, np.nan)
    assert analysed(level, level, level).events == ()


def test_a_slowly_sampled_waveform_is_no_trend():
    analysis = gridsig.analyze(Record("r", "comtrade", TIME_S, (AnalogChannel("VA", "V", np.cos(7 * TIME_S)),)))
    assert (analysis.verdict.cause, analysis.events) == ("unknown", ())
