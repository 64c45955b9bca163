import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridsig.signals import phasors
from gridsig.signals.filters import sliding_dot
from gridsig.signals.itic import itic_position
from gridsig.signals.resample import delayed, interpolate
from gridsig.signals.runs import true_runs, widened
from gridsig.signals.wavelets import band_energies


@given(st.integers(1, 400), st.integers(1, 70), st.integers(1, 40))
def test_sliding_dot_equals_the_plain_loop(count, length, hop):
    random = np.random.default_rng(0)
    x, kernels = random.normal(size=count), random.normal(size=(length, 2))
    expected = np.reshape([x[k : k + length] @ kernels for k in range(0, count - length + 1, hop)], (-1, 2))
    np.testing.assert_allclose(sliding_dot(x, kernels, hop), expected, atol=1e-10)


@pytest.mark.parametrize("period", [12, 16.667, 33.33, 128, 255.7])
def test_phasors_reject_dc_and_harmonics_at_any_rate(period):
    angle = 2 * np.pi / period * np.arange(round(5 * period))
    x = 3 * np.cos(angle + 0.5) + 0.4 * np.cos(5 * angle) + 1
    found = phasors.sliding_phasors(x, period, 3)
    centres = 3 * np.arange(len(found)) + (round(period) - 1) / 2
    np.testing.assert_allclose(found, 3 * np.exp(1j * (2 * np.pi * centres / period + 0.5)), atol=1e-9)
    np.testing.assert_allclose(phasors.sliding_rms(np.cos(angle), period, 3), 0.5**0.5)
    assert phasors.harmonic_distortion(x, period) == pytest.approx(0.4 / 3, rel=0.02)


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


def test_runs():
    mask = np.array([1, 1, 0, 1, 0, 0, 0, 1], dtype=bool)
    assert true_runs(mask) == [(0, 2), (3, 4), (7, 8)]
    assert true_runs(mask, bridge=1, shortest=2) == [(0, 4)]
    assert widened(np.arange(6) == 3, 2, 1).tolist() == [False, True, True, True, True, False]


def test_the_dissertations_approximation_energy():
    energy, _ = band_energies(np.sin(2 * np.pi * np.arange(128) / 128), "db4", 5)
    assert energy == pytest.approx(63.3, abs=0.1)


@pytest.mark.parametrize(
    ("magnitude", "seconds", "position"),
    [(0, 0.01, "within"), (0.6, 0.1, "below"), (0.75, 0.3, "within"), (0.85, 20, "below"), (1.3, 0.1, "above"),
     (1.15, 0.3, "within"), (1.9, 0.0005, "within")],
)  # fmt: skip
def test_itic(magnitude, seconds, position):
    assert itic_position(magnitude, seconds) == position
