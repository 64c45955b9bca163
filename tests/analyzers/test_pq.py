from unittest.mock import Mock

import numpy as np
import pytest
import pywt
from support import PEAK_V, codes, record_of, volts

import gridsig
from gridsig.analyzers.pq.classifiers import APPROXIMATION_LIMITS, decide, level_type
from gridsig.analyzers.pq.events import Ballot
from gridsig.analyzers.pq.published import L1
from gridsig.fixtures.banks import feeder
from gridsig.fixtures.banks.synthetic import Disturbance
from gridsig.fixtures.cases import Conditions
from gridsig.signals.itic import ringing_position
from gridsig.signals.wavelets import level1_detail

TIME_S = np.arange(2304) / 3840


def analyse(samples, rate_hz=3840, nominal_hz=60, /, **settings):
    record = record_of(samples, rate_hz=rate_hz, nominal_hz=nominal_hz)
    return gridsig.analyze(record, analyzers=["pq"], settings={f"pq.{key}": value for key, value in settings.items()})


def test_a_sag_with_ringing_is_one_event_that_keeps_its_segments():
    (event,) = analyse(volts(Disturbance("sag", "B", 0.2, 0.3, 0.6, -20, 0.3, 700))).events
    assert (event.type, event.phase) == ("sag", "B")
    assert (event.start_s, event.end_s) == pytest.approx((0.2, 0.3), abs=3e-4)
    details = event.details
    assert details["magnitude_pu"] == pytest.approx(0.6, abs=0.002)
    assert details["phase_jump_deg"] == pytest.approx(-20, abs=0.5)
    assert details["with_damped_oscillatory_transient"]
    assert [segment["type"] for segment in details["segments"]] == ["oscillatory_transient", "sag"]
    assert details["segments"][0]["frequency_hz"] == pytest.approx(700, rel=0.05)
    assert details["votes"] == {"rms": "sag", "fft": "sag", "wavelet": "sag"}
    categories = [details[key] for key in ("pre_class", "prodist", "ieee_1159", "itic")]
    assert categories == ["momentary", "AMT", "instantaneous sag", "below"]


def test_pywavelets_transforms_on_the_default_path(monkeypatch):
    monkeypatch.setattr(pywt, "downcoef", transform := Mock(wraps=pywt.downcoef))
    analyse(volts(Disturbance("sag", "B", 0.2, 0.3, 0.6)))
    assert {call.args[0] for call in transform.call_args_list} == {"a", "d"}


def test_the_reference_is_the_median_of_its_window():
    rising = volts(snr_db=200, harmonics_pct=0) * (1 + 0.02 * TIME_S)
    (group,) = analyse(rising).results["pq"]["groups"]
    middle_s = (47.5 * 8 + 31.5) / 3840  # Midway through 96 frames of 64 samples, which start every 8.
    assert group["reference_v"] == pytest.approx(PEAK_V / np.sqrt(2) * (1 + 0.02 * middle_s), rel=1e-5)


def test_a_sag_that_deepens_to_nothing_is_one_interruption():
    (event,) = analyse(volts(Disturbance("sag", "A", 0.2, 0.3, 0.6), Disturbance("", "A", 0.3, 0.4, 0.02))).events
    assert event.type == "interruption"
    assert [(s["type"], round(s["start_s"], 3)) for s in event.details["segments"]] == [
        ("sag", 0.2),
        ("interruption", 0.3),
    ]


@pytest.mark.parametrize("start_s", np.linspace(0.2, 0.2 + 1 / 120, 5))
@pytest.mark.parametrize("cycles", [0.5, 0.75, 1, 1.5])
def test_short_sags_at_any_point_on_the_wave(cycles, start_s):
    (event,) = analyse(volts(Disturbance("sag", "A", start_s, start_s + cycles / 60, 0.5))).events
    assert event.type == "sag"
    assert (event.start_s, event.duration_s) == pytest.approx((start_s, cycles / 60), abs=6e-4)
    assert event.details["magnitude_pu"] == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize("phases", ["A", "ABC"])
@pytest.mark.parametrize("level", [0.02, 0.6, 1.3])
@pytest.mark.parametrize(("start_s", "end_s"), [(-1, 0.15), (0.2, 9)])
def test_an_event_cut_by_the_record(phases, level, start_s, end_s):
    events = analyse(volts(Disturbance("", phases, start_s, end_s, level))).events
    assert len(events) == len(phases)
    for event in events:
        assert (event.open_start, event.open_end) == (start_s < 0, end_s > 1)
        assert (event.start_s, event.end_s) == pytest.approx((max(start_s, 0), min(end_s, TIME_S[-1])), abs=4e-4)
        assert event.details["magnitude_pu"] == pytest.approx(level, abs=0.003)
        assert (event.pre_class, event.prodist, event.ieee_1159, event.segments[0].pre_class) == (None,) * 4


def test_a_motor_start_recovers_gradually():
    envelope = np.where(TIME_S < 0.1, 1, 1 - 0.25 * np.exp(-(TIME_S - 0.1) / 0.2))
    event = analyse(volts() * envelope).events[0]
    assert (event.details["gradual_start"], event.details["gradual_end"]) == (False, True)
    assert event.end_s == pytest.approx(0.1 + 0.2 * np.log(0.25 / 0.08), abs=0.004)
    assert event.details["magnitude_pu"] == pytest.approx(0.76, abs=0.01)


@pytest.mark.parametrize(
    ("level", "kind", "category"),
    [(0.85, "undervoltage", "ATT"), (1.15, "overvoltage", "ETT"), (0, "sustained_interruption", "ITT")],
)
def test_long_events(level, kind, category):
    (event,) = analyse(volts(Disturbance("", "A", 0.5, 62, level), duration_s=63, rate_hz=720), 720).events
    assert (event.type, event.details["pre_class"], event.details["prodist"]) == (kind, "long_duration", category)


@pytest.mark.parametrize("start_s", [0.006, 0.025, 0.3, 0.59])
def test_stand_alone_transients(start_s):
    samples = volts(Disturbance("", "A", start_s, 9, 1, 0, 0.4, 900, 0.002), frequency_hz=59.8)
    samples[1, round(start_s * 3840)] += 0.7 * PEAK_V
    events = sorted(analyse(samples).events, key=lambda event: event.phase)
    assert [(e.phase, e.type) for e in events] == [("A", "oscillatory_transient"), ("B", "impulsive_transient")]
    assert [e.start_s for e in events] == pytest.approx([start_s] * 2, abs=5e-4)


@pytest.mark.parametrize("rate_hz", [720, 1000, 15000])
@pytest.mark.parametrize("frequency_hz", [57.5, 60.3])
def test_noise_and_steady_harmonics_are_no_events(rate_hz, frequency_hz):
    assert not analyse(volts(rate_hz=rate_hz, frequency_hz=frequency_hz, snr_db=32, harmonics_pct=12), rate_hz).events


def test_a_small_step_is_no_event():
    assert not analyse(volts(Disturbance("", "ABC", 0.2, 0.4, 0.93, 5))).events


def test_steady_state_figures_and_the_polyphase_summary():
    samples = volts(Disturbance("", "A", 0.3, 0.4, 0.05), Disturbance("", "B", 0.35, 0.45, 0.7), harmonics_pct=4)
    samples[2] *= 1.03
    (group,) = analyse(samples).results["pq"]["groups"]
    assert [phase["thd_pct"] for phase in group["phases"]] == pytest.approx([4] * 3, abs=0.05)
    assert group["unbalance_pct"] == pytest.approx(1, abs=0.03)
    (joint,) = group["polyphase_events"]
    assert (joint["type"], joint["phases"], round(joint["duration_s"], 3)) == ("sag", ["A", "B"], 0.15)


def test_a_declared_nominal_voltage_is_the_reference():
    analysis = analyse(volts() * 0.8, nominal_kv=13.8)
    assert analysis.results["pq"]["groups"][0]["reference_source"] == "declared"
    assert [round(event.details["magnitude_pu"], 2) for event in analysis.events] == [0.8] * 3


def test_a_dead_or_noisy_channel_is_no_reference():
    noise = np.random.default_rng(1).normal(size=(3, 2304))
    assert analyse(noise).results["pq"]["status"] == "skipped"
    analysis = analyse(np.vstack([volts()[:2], noise[0]]))
    assert (analysis.events, codes(analysis)) == ((), {"dead-phase"})


@pytest.mark.parametrize(
    "settings",
    [{"preset": "published"}, {"wavelet": "sym5"}, {"filter_order": 2, "rate_hz": 3840, "converter_bits": 12},
     {"preset": "published", "filter_order": 2, "converter_bits": 12}],
)  # fmt: skip
def test_presets_and_conditioning_on_a_clean_sag(settings):
    samples = volts(Disturbance("", "A", 0.2, 0.3, 0.5), rate_hz=7680, snr_db=None, harmonics_pct=0)
    (event,) = analyse(samples, 7680, **settings).events
    assert event.type == "sag"
    assert (event.start_s, event.end_s, event.details["magnitude_pu"]) == pytest.approx((0.2, 0.3, 0.5), abs=6e-4)


def test_the_printed_wavelet_limit_misses_shallow_sags_and_is_outvoted():
    assert level_type(63.3 * 0.87**2, APPROXIMATION_LIMITS) == "steady"
    samples = volts(Disturbance("", "A", 0.2, 0.3, 0.87), rate_hz=7680, snr_db=None, harmonics_pct=0)
    (event,) = analyse(samples, 7680, preset="published").events
    assert (event.type, event.details["votes"]) == ("sag", {"rms": "sag", "fft": "sag", "wavelet": "steady"})


def test_the_majority_decides_and_the_fft_breaks_a_tie():
    assert (
        decide({"rms": Ballot("sag", 0.2), "fft": Ballot("interruption", 0.05), "wavelet": Ballot("sag", 0.2)}, 0)
        == "sag"
    )
    assert decide({"rms": Ballot("swell", 1.2), "fft": Ballot("sag", 0.8), "wavelet": Ballot("steady", 1)}, 0) == "sag"


@pytest.mark.parametrize(("level", "itic"), [(0.85, None), (0.5, "below")])
def test_an_event_cut_short_is_on_the_itic_curve_only_where_more_time_would_not_move_it(level, itic):
    (event,) = analyse(volts(Disturbance("", "A", 0.4, 9, level))).events
    assert event.itic == itic


def test_a_line_that_goes_live_is_no_interruption():
    analysis = analyse(volts(Disturbance("", "ABC", -1, 0.15, 0)))
    assert [(e.type, e.disconnected, e.itic) for e in analysis.events] == [("energisation", True, None)] * 3
    assert analysis.verdict.text == "Energisation in phase A+B+C, last pole at 0.150 s"
    assert analysis.results["pq"]["groups"][0]["polyphase_events"] == []


def test_a_line_switched_onto_a_fault_has_a_sag_from_then_on():
    events = analyse(volts(Disturbance("", "ABC", -1, 0.15, 0), Disturbance("", "A", 0.15, 0.3, 0.5))).events
    (sag,) = (event for event in events if event.type != "energisation")
    assert (sag.type, sag.phase) == ("sag", "A")
    assert (sag.start_s, sag.end_s, sag.magnitude_pu) == pytest.approx((0.15, 0.3, 0.5), abs=3e-3)


def test_one_phase_that_is_dead_at_the_start_is_interrupted():
    (event,) = analyse(volts(Disturbance("", "A", -1, 0.15, 0))).events
    assert event.type == "interruption"


def test_a_swell_is_of_true_rms():
    samples = volts(harmonics_pct=0)
    samples[0] += 0.6 * PEAK_V * np.sin(2 * np.pi * 300 * TIME_S) * ((TIME_S >= 0.2) & (TIME_S < 0.4))
    (event,) = analyse(samples).events
    assert (event.type, event.votes["fft"]) == ("swell", "steady")
    assert event.magnitude_pu == pytest.approx(np.hypot(1, 0.6), abs=0.003)


@pytest.mark.parametrize(
    ("peak_pu", "hertz", "position"), [(1.35, 200, "within"), (1.45, 200, "above"), (1.65, 2600, "within"),
                                       (1.75, 2600, "above"), (2.1, 5000, "above")],
)  # fmt: skip
def test_the_itic_limit_for_ringing(peak_pu, hertz, position):
    assert ringing_position(peak_pu, 0.01, hertz) == position


def test_a_polyphase_interruption_lasts_only_while_all_phases_are_out():
    out = [Disturbance("", "A", 0.1, 0.4, 0), Disturbance("", "B", 0.2, 0.45, 0), Disturbance("", "C", 0.25, 0.5, 0)]
    sag, interruption = analyse(volts(*out, duration_s=1)).results["pq"]["groups"][0]["polyphase_events"]
    assert (sag["type"], interruption["type"]) == ("sag", "interruption")
    assert [e[key] for e in (sag, interruption) for key in ("start_s", "end_s")] == pytest.approx(
        [0.1, 0.5, 0.25, 0.4], abs=1e-3
    )


def test_phases_that_are_out_in_turn_make_no_polyphase_interruption():
    out = [Disturbance("", phase, 0.1 + 0.1 * k, 0.22 + 0.1 * k, 0) for k, phase in enumerate("ABC")]
    (joint,) = analyse(volts(*out)).results["pq"]["groups"][0]["polyphase_events"]
    assert joint["type"] == "sag"


@pytest.mark.parametrize("hertz", [0.4, 1, 4])
@pytest.mark.parametrize("degrees", [90, 150, 180, 270])
def test_the_reference_is_not_taken_in_a_trough_or_in_mid_swing(hertz, degrees):
    time_s = np.arange(4 * 960) / 960
    envelope = 0.85 + 0.15 * np.cos(2 * np.pi * hertz * time_s + np.radians(degrees))
    analysis = analyse(volts(duration_s=4, rate_hz=960)[:, : len(time_s)] * envelope, 960)
    assert analysis.results["pq"]["groups"][0]["reference_v"] == pytest.approx(PEAK_V / 2**0.5, rel=0.03)
    assert "reference-estimated" in codes(analysis)
    assert {event.type for event in analysis.events} == {"sag"}


def test_a_swing_that_leaves_a_steady_state_keeps_it_as_the_reference():
    time_s = np.arange(4 * 960) / 960
    envelope = 1 + 0.15 * np.sin(2 * np.pi * np.maximum(time_s - 0.3, 0))
    analysis = analyse(volts(duration_s=4, rate_hz=960)[:, : len(time_s)] * envelope, 960)
    assert analysis.results["pq"]["groups"][0]["reference_v"] == pytest.approx(PEAK_V / 2**0.5, rel=0.005)


def test_a_sustained_oscillation_is_one_event_for_each_phase():
    samples = volts(duration_s=2)
    events = analyse(samples * (0.7 + 0.3 * np.cos(2 * np.pi * 6 * np.arange(samples.shape[1]) / 3840))).events
    assert [(event.type, event.repeats, event.pre_class) for event in events] == [("sag", 12, None)] * 3
    assert events[0].magnitude_pu == pytest.approx(0.41, abs=0.03)


def test_sags_that_merely_repeat_stay_apart():
    sags = [Disturbance("", "A", 0.2 + 0.3 * k, 0.3 + 0.3 * k, 0.6) for k in range(7)]
    assert len(analyse(volts(*sags, duration_s=2.4)).events) == 7


def feeder_volts(name):
    return next(case for case in feeder.bank(Conditions()) if case.name == name).simulate().volts


def test_a_ringing_that_dips_under_the_published_threshold_does_not_cut_its_sag_in_two():
    found = analyse(feeder_volts("table10-0.01ohm-90deg-instantaneous"), 7680, preset="published").events
    (event,) = [event for event in found if event.phase == "A"]
    assert (event.type, event.duration_s) == ("sag", pytest.approx(0.106, abs=1e-3))


def test_the_published_threshold_cannot_see_a_shallow_sag_begin_at_a_zero_crossing():
    samples = feeder_volts("table10-5ohm-0deg-instantaneous")
    assert np.abs(level1_detail(samples[0, :4200] / samples[0, :128].max(), "db4")[0]).max() < L1
    assert [e.type for e in analyse(samples, 7680, preset="published").events if e.phase == "A"] != ["sag"]
    assert [e.type for e in analyse(samples, 7680).events if e.phase == "A"] == ["sag"]


@pytest.mark.parametrize("step", range(5894, 5934, 8))
def test_a_step_in_the_middle_of_the_closing_cycles_leaves_a_reference(step):
    n = np.arange(6400)
    level = np.select([n < 960, n < step], [1, 0.85], 0.7)
    analysis = analyse(100 * level * np.cos(2 * np.pi * (n / 64 - np.arange(3)[:, None] / 3)), 3200, 50)
    assert [event.magnitude_pu for event in analysis.events] == pytest.approx([0.7] * 3, abs=0.01)
