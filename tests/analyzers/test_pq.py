import numpy as np
import pytest
from support import PEAK_V, codes, record_of, volts

import gridsig
from gridsig.analyzers.pq.classifiers import APPROXIMATION_LIMITS, Vote, decide, level_type
from gridsig.fixtures.banks.synthetic import Variation

TIME_S = np.arange(2304) / 3840


def analyse(samples, rate_hz=3840, nominal_hz=60, /, **settings):
    record = record_of(samples, rate_hz=rate_hz, nominal_hz=nominal_hz)
    return gridsig.analyze(record, analyzers=["pq"], settings={f"pq.{key}": value for key, value in settings.items()})


def test_a_sag_with_ringing_is_one_event_that_keeps_its_segments():
    (event,) = analyse(volts(Variation("sag", "B", 0.2, 0.3, 0.6, -20, 0.3, 700))).events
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


def test_a_sag_that_deepens_to_nothing_is_one_interruption():
    (event,) = analyse(volts(Variation("sag", "A", 0.2, 0.3, 0.6), Variation("", "A", 0.3, 0.4, 0.02))).events
    assert event.type == "interruption"
    assert [(s["type"], round(s["start_s"], 3)) for s in event.details["segments"]] == [
        ("sag", 0.2),
        ("interruption", 0.3),
    ]


@pytest.mark.parametrize("start_s", np.linspace(0.2, 0.2 + 1 / 120, 5))
@pytest.mark.parametrize("cycles", [0.5, 0.75, 1, 1.5])
def test_short_sags_at_any_point_on_the_wave(cycles, start_s):
    (event,) = analyse(volts(Variation("sag", "A", start_s, start_s + cycles / 60, 0.5))).events
    assert event.type == "sag"
    assert (event.start_s, event.duration_s) == pytest.approx((start_s, cycles / 60), abs=6e-4)
    assert event.details["magnitude_pu"] == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize("phases", ["A", "ABC"])
@pytest.mark.parametrize("level", [0.02, 0.6, 1.3])
@pytest.mark.parametrize(("start_s", "end_s"), [(-1, 0.15), (0.2, 9)])
def test_an_event_cut_by_the_record(phases, level, start_s, end_s):
    events = analyse(volts(Variation("", phases, start_s, end_s, level))).events
    assert len(events) == len(phases)
    for event in events:
        assert (event.open_start, event.open_end) == (start_s < 0, end_s > 1)
        assert (event.start_s, event.end_s) == pytest.approx((max(start_s, 0), min(end_s, TIME_S[-1])), abs=4e-4)
        assert event.details["magnitude_pu"] == pytest.approx(level, abs=0.003)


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
    (event,) = analyse(volts(Variation("", "A", 0.5, 62, level), duration_s=63, rate_hz=720), 720).events
    assert (event.type, event.details["pre_class"], event.details["prodist"]) == (kind, "long_duration", category)


@pytest.mark.parametrize("start_s", [0.006, 0.025, 0.3, 0.59])
def test_stand_alone_transients(start_s):
    samples = volts(Variation("", "A", start_s, 9, 1, 0, 0.4, 900, 0.002), frequency_hz=59.8)
    samples[1, round(start_s * 3840)] += 0.7 * PEAK_V
    events = sorted(analyse(samples).events, key=lambda event: event.phase)
    assert [(e.phase, e.type) for e in events] == [("A", "oscillatory_transient"), ("B", "impulsive_transient")]
    assert [e.start_s for e in events] == pytest.approx([start_s] * 2, abs=5e-4)


@pytest.mark.parametrize("rate_hz", [720, 1000, 15000])
@pytest.mark.parametrize("frequency_hz", [57.5, 60.3])
def test_noise_and_steady_harmonics_are_no_events(rate_hz, frequency_hz):
    assert not analyse(volts(rate_hz=rate_hz, frequency_hz=frequency_hz, snr_db=32, harmonics_pct=12), rate_hz).events


def test_a_small_step_is_no_event():
    assert not analyse(volts(Variation("", "ABC", 0.2, 0.4, 0.93, 5))).events


def test_steady_state_figures_and_the_polyphase_summary():
    samples = volts(Variation("", "A", 0.3, 0.4, 0.05), Variation("", "B", 0.35, 0.45, 0.7), harmonics_pct=4)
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
    samples = volts(Variation("", "A", 0.2, 0.3, 0.5), rate_hz=7680, snr_db=None, harmonics_pct=0)
    (event,) = analyse(samples, 7680, **settings).events
    assert event.type == "sag"
    assert (event.start_s, event.end_s, event.details["magnitude_pu"]) == pytest.approx((0.2, 0.3, 0.5), abs=6e-4)


def test_the_printed_wavelet_limit_misses_shallow_sags_and_is_outvoted():
    assert level_type(63.3 * 0.87**2, APPROXIMATION_LIMITS) == "steady"
    samples = volts(Variation("", "A", 0.2, 0.3, 0.87), rate_hz=7680, snr_db=None, harmonics_pct=0)
    (event,) = analyse(samples, 7680, preset="published").events
    assert (event.type, event.details["votes"]) == ("sag", {"rms": "sag", "fft": "sag", "wavelet": "steady"})


def test_the_majority_decides_and_the_fft_breaks_a_tie():
    assert decide({"rms": Vote("sag", 0.2), "fft": Vote("interruption", 0.05), "wavelet": Vote("sag", 0.2)}, 0) == "sag"
    assert decide({"rms": Vote("swell", 1.2), "fft": Vote("sag", 0.8), "wavelet": Vote("steady", 1)}, 0) == "sag"
