from dataclasses import replace

import numpy as np
import pytest
from support import PEAK_V, codes, record_of, save, volts, wave

import gridsig
from gridsig.core.record import Group
from gridsig.diagnosis.trust import clipped, trusted_views
from gridsig.fixtures.banks.synthetic import Disturbance
from gridsig.readers.timeline import find_stretches

SAG = Disturbance("sag", "A", 0.2, 0.4, 0.6)


def amps(count=2304):
    return np.array([wave(-30 - 120 * k, 400, 3840, count, 60) for k in range(3)])


def spans(record):
    record = gridsig.read(record)
    views = trusted_views(record)
    return [[(round(p.start_s * 3840), p.length) for p in views.waveforms(group)] for group in record.groups]


def thinned(samples, keep):
    record = record_of(samples)
    time_s = record.time_s[keep]
    analog = tuple(replace(channel, values=channel.values[keep]) for channel in record.analog)
    return replace(record, time_s=time_s, analog=analog, stretches=find_stretches(time_s))


def assert_one_sag(analysis):
    (event,) = analysis.events
    assert (event.type, event.open_start, event.open_end) == ("sag", False, False)
    assert (event.start_s, event.end_s, event.magnitude_pu) == pytest.approx((0.2, 0.4, 0.6), abs=3e-3)


@pytest.mark.parametrize(("padding", "left"), [(slice(300), (300, 2004)), (slice(1900, None), (0, 1900))])
def test_zero_padding_is_left_out_and_the_record_stays_as_read(padding, left, tmp_path):
    v, i = volts(), amps()
    v[:, padding] = i[:, padding] = 0
    record = gridsig.read(save(record_of(v, i), tmp_path / "r.cfg"))
    analysis = gridsig.analyze(record)
    assert (analysis.verdict.type, codes(analysis)) == ("quiet", {"zero-padding"})
    assert spans(record) == [[left]] * 2
    assert all(np.isfinite(channel.values).all() and len(channel.values) == 2304 for channel in record.analog)


@pytest.mark.parametrize("snr_db", [None, 60])
@pytest.mark.parametrize(("start_s", "end_s"), [(-1, 0.2), (0.3, 9)])
def test_a_dead_line_is_no_padding_whether_simulated_or_measured(snr_db, start_s, end_s):
    record = record_of(volts(Disturbance("", "ABC", start_s, end_s, 0), snr_db=snr_db))
    assert spans(record) == [[(0, 2304)]]


def test_currents_that_read_zero_under_a_live_voltage_are_no_padding():
    i = amps() + np.random.default_rng(0).normal(size=(3, 2304))
    i[:, 1200:] = 0
    assert spans(record_of(volts(), i)) == [[(0, 2304)]] * 2


@pytest.mark.parametrize("held", [slice(900, 1300), slice(1800, None)])
def test_frozen_values_are_no_interruption(held):
    v, i = volts(), amps()
    v[:, held], i[:, held] = v[:, [held.start]], i[:, [held.start]]
    analysis = gridsig.analyze(record_of(v, i))
    assert (analysis.events, codes(analysis)) == ((), {"frozen-values"})


def test_charge_trapped_pole_by_pole_is_not_frozen():
    v = volts(snr_db=None, harmonics_pct=0)
    for row in v:
        crest = 1200 + np.abs(row[1200:1232]).argmax()
        row[crest:] = 0.99 * row[crest]
    assert spans(record_of(v)) == [[(0, 2304)]]


@pytest.mark.parametrize(("sample", "code"), [(0, "bad-first-sample"), (-1, "bad-last-sample")])
def test_a_bad_sample_at_either_end_is_no_transient(sample, code):
    v = volts()
    v[1, sample] = 3 * PEAK_V
    record = record_of(v, amps())
    analysis = gridsig.analyze(record)
    assert (analysis.events, codes(analysis)) == ((), {code})
    assert spans(record) == [[(sample + 1, 2303)]] * 2


@pytest.mark.parametrize("count", [1, 3, 14])
def test_an_event_continues_across_a_few_missing_samples(count):
    v = volts(SAG, harmonics_pct=8)
    v[0, 1100 : 1100 + count] = v[2, 400 : 400 + count] = np.nan
    analysis = gridsig.analyze(record_of(v))
    assert_one_sag(analysis)
    assert codes(analysis) == {"holes-bridged"}


@pytest.mark.parametrize("count", [1, 4])
def test_an_event_continues_across_lost_rows(count):
    analysis = gridsig.analyze(thinned(volts(SAG), np.r_[:1100, 1100 + count : 2304]))
    assert_one_sag(analysis)
    assert codes(analysis) == {"holes-bridged"}


def test_a_long_hole_is_not_bridged():
    v = volts()
    v[0, 1100:1130] = np.nan
    assert spans(record_of(v)) == [[(0, 1100), (1130, 1174)]]


@pytest.mark.parametrize("keep", [np.r_[:1100, 1100:2304:4], np.r_[:1100:3, 1100:2304]])
def test_an_event_continues_across_a_change_of_rate(keep):
    analysis = gridsig.analyze(thinned(volts(SAG), keep))
    assert_one_sag(analysis)
    assert codes(analysis) == {"rate-change"}


def test_a_residual_channel_has_the_frames_of_the_phases():
    record = gridsig.read(record_of(volts(frequency_hz=59.5), np.random.default_rng(0).normal(size=(3, 2304))))
    bus, views = record.groups[0], trusted_views(record)
    (phases,), (residual,) = views.waveforms(bus), views.waveforms(Group(bus.name, "voltage", {"N": 3}, {"N": 2}, "V"))
    np.testing.assert_array_equal(residual.samples, [2 * record.analog[3].values])
    np.testing.assert_array_equal(residual.frame_times_s, phases.frame_times_s)
    assert residual.frequency_hz == phases.frequency_hz


def test_clipping_is_a_flat_top_and_not_a_coarse_crest():
    whole = np.round(wave(0, 100, 6400, 640))
    marks = clipped(np.array([whole, np.clip(whole, -70, 70), 0 * whole]), 128, 1.0)
    assert not marks[[0, 2]].any()
    np.testing.assert_array_equal(marks[1], np.abs(whole) >= 70)
    assert clipped(np.clip(whole, -70, 70), 128, 1.0).shape == whole.shape
