import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st

from gridsig.signals import phasors
from gridsig.signals.changes import cycle_difference, largest_departures, split_sinusoids
from gridsig.signals.filters import running_sums, sliding_dot, third_difference
from gridsig.signals.itic import itic_position
from gridsig.signals.phasors import turning
from gridsig.signals.resample import delayed, evenly_from, interpolate
from gridsig.signals.runs import first_true, true_runs, widened
from gridsig.signals.wavelets import band_energy, level1_detail


@given(st.integers(1, 400), st.integers(1, 70), st.integers(1, 40))
def test_sliding_dot_equals_the_plain_loop(count, length, hop):
    random = np.random.default_rng(0)
    x, kernels = random.normal(size=count), random.normal(size=(length, 2))
    expected = np.reshape([x[k : k + length] @ kernels for k in range(0, count - length + 1, hop)], (-1, 2))
    np.testing.assert_allclose(sliding_dot(x, kernels, hop), expected, atol=1e-10)


def test_sliding_dot_of_long_rows_and_of_their_squares():
    random = np.random.default_rng(0)
    x, kernels = random.normal(size=(3, 30_011)), random.normal(size=(59, 2))
    windows = np.lib.stride_tricks.sliding_window_view(x, 59, axis=1)[:, ::7]
    np.testing.assert_allclose(sliding_dot(x, kernels, 7), windows @ kernels, atol=1e-10)
    np.testing.assert_allclose(sliding_dot(x, kernels, 7, squared=True), windows**2 @ kernels, atol=1e-10)


@pytest.mark.parametrize("period", [12, 16.667, 33.33, 128, 255.7])
def test_phasors_reject_dc_and_harmonics_at_any_rate(period):
    angle = 2 * np.pi / period * np.arange(round(5 * period))
    x = 3 * np.cos(angle + 0.5) + 0.4 * np.cos(5 * angle) + 1
    found = phasors.sliding_phasors(x, period, 3)
    centres = 3 * np.arange(len(found)) + (round(period) - 1) / 2
    np.testing.assert_allclose(found, 3 * np.exp(1j * (2 * np.pi * centres / period + 0.5)), atol=1e-9)
    np.testing.assert_allclose(phasors.sliding_rms(np.cos(angle), period, 3), 0.5**0.5)
    assert [phasors.harmonic_distortion(y, period) for y in (x, 2 * x)] == pytest.approx([0.4 / 3] * 2, rel=0.02)


def test_sequences_follow_the_phase_order():
    abc = np.exp(-2j * np.pi / 3 * np.arange(3))
    np.testing.assert_allclose(phasors.sequences(abc), [0, 1, 0], atol=1e-12)
    np.testing.assert_allclose(phasors.sequences(abc.conj(), "ACB"), [0, 1, 0], atol=1e-12)


@pytest.mark.parametrize(("delay", "start", "stop"), [(16.4, 17, 100), (-16.4, 0, 83), (16.4, 17, 19)])
def test_fractional_delay_holds_to_the_ends(delay, start, stop):
    x = np.cos(np.arange(100) / 4)
    expected = np.cos((np.arange(start, stop) - delay) / 4)
    np.testing.assert_allclose(delayed(x, delay, start, stop), expected, atol=1e-5)
    np.testing.assert_allclose(interpolate(x, np.arange(start, stop) - delay), expected, atol=1e-5)


@pytest.mark.parametrize(("width", "stop"), [(4, 197), (4, 199), (30, 197), (30, 200)])
def test_departures_are_the_largest_of_any_row_in_each_stretch(width, stop):
    rows = np.random.default_rng(0).normal(size=(2, 200))
    size = np.abs([cycle_difference(x, 16.4, 17, stop) for x in rows])
    expected = [size[:, k : k + width].max() for k in range(0, stop - 17, width)]
    np.testing.assert_array_equal(largest_departures(list(rows), 16.4, 17, stop, width), expected)


@pytest.mark.parametrize("start", [0, 1, 2, 7, 7.5, 60, 90])
def test_even_steps_are_plain_interpolation(start):
    x = np.random.default_rng(0).normal(size=100)
    expected = interpolate(x, np.minimum(start + 0.26 * np.arange(128), 99))
    np.testing.assert_allclose(evenly_from(x, start, 0.26, 128), expected, atol=1e-12)


@given(st.lists(st.booleans(), max_size=40), st.integers(0, 4), st.integers(0, 5))
def test_runs_and_widening_equal_the_plain_loops(flags, one, other):
    runs = []
    for k in np.flatnonzero(flags).tolist():
        runs.append((runs.pop()[0] if runs and k - runs[-1][1] <= one else k, k + 1))
    mask = np.array(flags, dtype=bool)
    assert true_runs(mask, bridge=one, shortest=other) == [(a, b) for a, b in runs if b - a >= other]
    assert widened(mask, one, other).tolist() == [any(flags[max(k - other, 0) : k + one + 1]) for k in range(len(mask))]


def test_running_sums_start_from_zero():
    x = np.array([[1.0, -7, 3], [5, 0, 2]])
    assert running_sums(x).tolist() == [[0, 1, -6, -3], [0, 5, 5, 7]]


@pytest.mark.parametrize("wavelet", ["db4", "haar", "sym5", "coif3", "bior3.5", "db20"])
@pytest.mark.parametrize("length", [32, 128])
def test_wavelet_energies_and_the_unpadded_detail(wavelet, length):
    x, details = np.random.default_rng(0).normal(size=length), []
    approximation = x
    for _ in range(5):
        approximation, detail = pywt.dwt(approximation, wavelet, mode="periodization")
        details.append(detail @ detail)
    assert band_energy(x, wavelet, "a", 5) == pytest.approx(approximation @ approximation)
    assert [band_energy(x, wavelet, "d", level) for level in range(1, 6)] == pytest.approx(details)
    high_pass = pywt.Wavelet(wavelet).dec_hi
    for part in (x, x[:-1], x[:5], x[:0]):
        unpadded = np.convolve(part, high_pass, "valid")[::2] if len(part) >= len(high_pass) else []
        detail, newest = level1_detail(part, wavelet)
        np.testing.assert_allclose(detail, unpadded, atol=1e-12)
        assert newest == len(high_pass) - 1


def test_runs():
    mask = np.array([1, 1, 0, 1, 0, 0, 0, 1], dtype=bool)
    assert true_runs(mask) == [(0, 2), (3, 4), (7, 8)]
    assert true_runs(mask, bridge=1, shortest=2) == [(0, 4)]
    assert widened(np.arange(6) == 3, 2, 1).tolist() == [False, True, True, True, True, False]


@pytest.mark.parametrize(("flags", "index"), [([], None), ([0, 0], None), ([1, 0], 0), ([0, 1, 1], 1)])
def test_first_true(flags, index):
    assert first_true(np.array(flags, dtype=bool)) == index


def test_the_third_difference_sees_a_step_and_no_parabola():
    n = np.arange(12.0)
    assert third_difference(n**2 + (n >= 6), 2).tolist() == [1, 1, 2, 2, 1, 1]


def test_a_ringing_that_dies_at_once_has_its_frequency():
    time_s = np.arange(256) / 7680
    ringing = np.sin(2 * np.pi * 600 * time_s) * np.exp(-time_s / 0.004)
    assert phasors.ringing_frequency_hz(ringing, 7680, 0) == pytest.approx(600, rel=0.02)


def test_the_dissertations_approximation_energy():
    energy = band_energy(np.sin(2 * np.pi * np.arange(128) / 128), "db4", "a", 5)
    assert energy == pytest.approx(63.3, abs=0.1)


@pytest.mark.parametrize(
    ("magnitude", "seconds", "position"),
    [(0, 0.01, "within"), (0.6, 0.1, "below"), (0.75, 0.3, "within"), (0.85, 20, "below"), (1.3, 0.1, "above"),
     (1.15, 0.3, "within"), (1.9, 0.0005, "within")],
)  # fmt: skip
def test_itic(magnitude, seconds, position):
    assert itic_position(magnitude, seconds) == position


@pytest.mark.parametrize("count", [0, 1, 2, 1_000_000])
def test_a_turning_phasor_does_not_drift(count):
    np.testing.assert_allclose(turning(0.3, -0.77, count), np.exp(1j * (0.3 - 0.77 * np.arange(count))), atol=1e-9)


@pytest.mark.parametrize("length", [32, 33, 37, 64, 65, 95, 40_000])
def test_sliding_windows_of_a_view_that_skips_samples(length):
    random = np.random.default_rng(0)
    x, kernels = random.normal(size=(3, 2 * length))[:, ::2], random.normal(size=(33, 2))
    expected = [x[:, start : start + 33] @ kernels for start in range(0, length - 32, 4)]
    np.testing.assert_allclose(sliding_dot(x, kernels, 4).swapaxes(0, 1), np.reshape(expected, (-1, 3, 2)), atol=1e-10)


@pytest.mark.parametrize("period", [8.3, 59.3, 20_000.5])
def test_a_split_has_the_contrast_of_plain_least_squares(period):
    angle, step, floor = 2 * np.pi / period * np.arange(round(3 * period)), round(1.2 * period), 1e-4
    y = np.cos(angle) + 1e-3 * np.random.default_rng(0).normal(size=len(angle))
    y[step:] -= 0.5 * np.cos(angle[step:] - angle[step])

    def cost(part):
        misfit = np.linalg.lstsq(np.column_stack([np.cos(angle[part]), np.sin(angle[part])]), y[part])[1][0]
        return len(y[part]) * np.log(misfit / (len(y[part]) - 2) + floor**2)

    change = split_sinusoids(y, period, 0, len(y), floor)
    gain = cost(slice(None)) - cost(slice(step)) - cost(slice(step, None))
    assert change.sample == step
    assert change.step == pytest.approx(0.5, abs=0.01)
    assert change.contrast == pytest.approx(np.exp(gain / len(y)), rel=1e-6)
