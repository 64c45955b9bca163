"""The fault's place from both ends' power-frequency quantities, as a share of the line from the near end.

There are up to four estimates. Each is weighted by the error that transformers and line data would give it, and the
uncertainty grows where they disagree by more than that.
"""

from collections.abc import Sequence
from math import hypot
from typing import Literal

import numpy as np
from msgspec import Struct

from gridsig.archive.incidents.pair import Pair
from gridsig.archive.incidents.profiles import TO_PHASES, Profile, instants, rms
from gridsig.core.arrays import FloatArray
from gridsig.core.copying import replace
from gridsig.core.settings.sections import LineSettings

SHARES = np.linspace(-0.25, 1.25, 151)
_AT_NEAR, _AT_FAR = 25, 125
_NINE_IN_TEN = 1.645  # A normal error is within this many standard deviations nine times in ten.
# Standard errors, relative. They are sized for real records, and are wider than the simulated bank needs.
_VOLTAGE_ERROR, _CURRENT_ERROR, _Z1_ERROR, _EARTH_LOOP_ERROR, _ANGLE_ERROR = 0.02, 0.03, 0.03, 0.08, 0.06
_LEAST_ERROR, _EARTH_MODE_ERROR = 0.01, 0.12
_Z1_DOUBT, _MISFIT = 0.05, 0.01  # What a correction of Z1 costs, against the misfit that it removes.
# Of the line: gaps between the two ends' answers that wrong line data seldom leave.
_PHASE_GAP, _EARTH_GAP, _GAP_DESPITE_LINE_SIDE, _SHORTEST_COMPENSATED_KM = 0.08, 0.13, 0.3, 100
_CLEARLY_BETTER, _SETTLED_CYCLES = 1.5, 0.75


class PhasorEstimate(Struct, frozen=True):
    name: Literal["both_voltages", "near_voltage", "far_voltage", "healthy_phases"]
    share: float
    error: float
    """One standard deviation."""
    misfit: float = 0.0
    """The voltage that it leaves unexplained, over the whole line's drop."""
    shared_error: float = 0.0
    """How far it moves, and which way, if the loop's impedance is one standard deviation more than its data say."""

    @property
    def total_error(self) -> float:
        return hypot(self.error, self.shared_error)


class PhasorPlace(Struct, frozen=True):
    share: float
    uncertainty: float
    estimates: Sequence[PhasorEstimate]
    """Those that were used."""
    fault_ohm: float
    capacitor_at: Literal["near", "far", "both", "unknown"] | None


def locate(pair: Pair, line: LineSettings) -> PhasorPlace:
    """The place and its uncertainty as shares of the line, and the fault's resistance in primary ohms."""
    fault_type = pair.fault_type
    last = pair.window[-1]
    # The fault's own equation holds only once the filter sees nothing from before it.
    settled = instants(max(min(_SETTLED_CYCLES, last - 0.25), 0), last)
    added, whole = pair.profiles(SHARES, pair.window, added=True), pair.profiles(SHARES, settled, added=False)
    feeds = whole if pair.load.balanced else pair.profiles(SHARES, settled, added=True)
    loops, fault_amps = _loops(fault_type), np.add(*(feed.amps for feed in feeds))
    earth_loop = len(fault_type) == 2 and fault_type[1] == "G"
    if earth_loop:  # The aerial modes say as much of it, and their charging current is better known.
        fault_amps = fault_amps * np.array([1.5, 1.5, 0])[:, None]
    both = _both_voltages(*added, pair)
    near, far = (_one_voltage(k, whole[k], loops @ fault_amps, loops, earth_loop) for k in (0, 1))
    used, capacitor_at = [both, near, far] if line.z0_ohm or not earth_loop else [both], None
    z1, gap = pair.model.z1_ohm, far.share - near.share
    if len(used) > 1 and _has_capacitor(gap, both.misfit, earth_loop, line, pair):
        healthy = _healthy_phases(*added, fault_type, line.series_capacitor_ohm or gap * z1.imag)
        used, capacitor_at = _around_capacitor(near, far, healthy)
    elif line.series_capacitor_ohm:
        used, capacitor_at = [replace(both, error=line.series_capacitor_ohm / abs(z1) / 2)], "unknown"
    elif earth_loop:
        used[1:] = [_with_earth_misfit(estimate, *added, both.share) for estimate in used[1:]]
    share, error = _combined(used)
    k = int(np.abs(SHARES - share).argmin())
    volts, amps = loops @ whole[capacitor_at == "near"].volts[k], (loops @ fault_amps)[k]
    ohms = max(float(np.sum(volts * amps) / np.sum(amps**2)), 0) * (2 if len(loops) == 1 and not earth_loop else 1)
    return PhasorPlace(share, _NINE_IN_TEN * error, used, ohms, capacitor_at)


def _has_capacitor(gap: float, misfit: float, earth_loop: bool, line: LineSettings, pair: Pair) -> bool:
    """Between the voltage transformers, a capacitor makes the two ends' own distances fall short of meeting.

    The load cannot show one: with no common clock, less reactance looks like more shunt capacitance.
    """
    if line.series_capacitor_ohm is not None:
        return line.series_capacitor_ohm > 0
    if (line.length_km or np.inf) < _SHORTEST_COMPENSATED_KM:
        return False
    # A capacitor behind an end shows that this line's voltage transformers are on its line side.
    if pair.capacitor_behind:
        return gap > _GAP_DESPITE_LINE_SIDE
    # Wrong data leave a gap too, but waveforms that still fit.
    return gap > _PHASE_GAP and gap + misfit > _EARTH_GAP * earth_loop


def _loops(fault_type: str) -> FloatArray:
    """Rows that turn the modes into the loops whose voltage at the fault is the fault's own."""
    rows = TO_PHASES[["ABC".index(phase) for phase in fault_type.removesuffix("G")]]
    return rows if len(rows) == 1 else rows[:1] - rows[1:] if len(rows) == 2 else np.eye(3)[:2]


def _minimum(left: FloatArray) -> tuple[float, int, float, float]:
    """The share at which a residual, by place, is least; the nearest index; its size there and its slope."""
    k = int(np.clip(np.mean(left**2, axis=(1, 2)).argmin(), 1, len(SHARES) - 2))
    slope = (left[k + 1] - left[k - 1]) / (SHARES[2] - SHARES[0])
    step = float(np.clip(-np.sum(left[k] * slope) / max(np.sum(slope**2), 1e-30), -0.02, 0.02))
    return float(SHARES[k]) + step, k, rms(left[k] + step * slope), max(rms(slope), 1e-15)


def _without(values: FloatArray, part: FloatArray) -> FloatArray:
    """What is left at each place once the best multiple of `part` is taken away."""
    scale = np.sum(values * part, axis=(1, 2)) / np.maximum(np.sum(part**2, axis=(1, 2)), 1e-30)
    left: FloatArray = values - scale[:, None, None] * part
    return left


def _both_voltages(near: Profile, far: Profile, pair: Pair) -> PhasorEstimate:
    """Both ends must give the same aerial voltage at the fault. This needs neither Z0 nor the type of fault.

    A small delay between the ends is fitted too, which makes it the negative-sequence method of unsynchronised ends.
    So is an error of Z1, as far as current that passes right through the line shows one.
    """
    v1, v2, delay = near.volts[:, :2], far.volts[:, :2], (near.volts_rate + far.volts_rate)[:, :2]
    drops = v1 - v1[_AT_NEAR], v2 - v2[_AT_FAR]
    apart, by_z1 = _without(v1 - v2, delay), _without(drops[0] - drops[1], delay)
    _share, k, _left, slope = _minimum(apart)
    by_share = np.gradient(apart, SHARES, axis=0)
    unseen = _without(by_z1, by_share)[k]
    prior = (_MISFIT * slope / _Z1_DOUBT) ** 2
    z1_error = -np.mean(unseen * apart[k]) / (np.mean(unseen**2) + prior)
    share, k, left, slope = _minimum(apart + z1_error * by_z1)
    errors = [_VOLTAGE_ERROR * rms(v1[_AT_NEAR]), _VOLTAGE_ERROR * rms(v2[_AT_FAR]), _Z1_ERROR * rms(by_z1[k])]
    errors += [0.5 * left, *(max(_CURRENT_ERROR, min(pair.load.imbalance, 0.1)) * rms(drop[k]) for drop in drops)]
    return PhasorEstimate("both_voltages", share, hypot(hypot(*errors) / slope, _LEAST_ERROR), left / slope)


def _one_voltage(end: int, own: Profile, fault_amps: FloatArray, loops: FloatArray, earth_loop: bool) -> PhasorEstimate:
    """The voltage at the fault is in phase with the sum of both ends' currents, whatever its resistance."""
    volts = loops @ own.volts
    share, k, left, slope = _minimum(_without(volts, fault_amps))
    reach = share - end
    errors = [_CURRENT_ERROR * reach, _VOLTAGE_ERROR * reach, _ANGLE_ERROR * rms(volts[k]) / slope, left / slope]
    error, shared_error = hypot(*errors, _LEAST_ERROR), reach * (_EARTH_LOOP_ERROR if earth_loop else _Z1_ERROR)
    return PhasorEstimate("far_voltage" if end else "near_voltage", share, error, left / slope, shared_error)


def _with_earth_misfit(estimate: PhasorEstimate, near: Profile, far: Profile, share: float) -> PhasorEstimate:
    """A parallel line or a wrong Z0 makes the ends disagree on the earth mode's voltage, and misleads an earth loop."""
    k, own = int(np.abs(SHARES - share).argmin()), near if estimate.name == "near_voltage" else far
    drop = max(map(rms, TO_PHASES @ (own.volts[_AT_FAR] - own.volts[_AT_NEAR])))
    return replace(estimate, error=hypot(estimate.error, 0.5 * rms(near.volts[k, 2] - far.volts[k, 2]) / drop))


def _healthy_phases(near: Profile, far: Profile, fault_type: str, capacitor_ohm: float) -> PhasorEstimate | None:
    """The earth current induces a voltage in the healthy phases, whose capacitors stay linear."""
    if not fault_type.endswith("G"):
        return None
    rows = TO_PHASES[[k for k, phase in enumerate("ABC") if phase not in fault_type]]
    across = (near.charge - far.charge)[len(SHARES) // 2] * capacitor_ohm / 2
    share, k, left, slope = _minimum(rows @ (near.volts - far.volts - across))
    induced = rows @ (near.volts[k] - near.volts[_AT_NEAR] - far.volts[k] + far.volts[_AT_FAR])
    errors = [_EARTH_MODE_ERROR * rms(induced), 0.3 * rms(rows @ across), left, 0.02 * slope]
    return PhasorEstimate("healthy_phases", share, hypot(*errors) / slope, left / slope)


def _around_capacitor(
    near: PhasorEstimate, far: PhasorEstimate, healthy: PhasorEstimate | None
) -> tuple[list[PhasorEstimate], Literal["near", "far", "both", "unknown"]]:
    """Nothing is known of the voltage across a capacitor whose varistor conducts, so go by the end that has none.

    An end that looks through one sees the fault too close, and the line's equation fits its waveforms worse.
    """
    gap = far.share - near.share
    if gap < _PHASE_GAP:  # It was bypassed.
        return [near, far], "unknown"
    if healthy and healthy.error < gap / 2:
        better = min(near, far, key=lambda estimate: abs(estimate.share - healthy.share))
        if abs(better.share - healthy.share) > 2.5 * hypot(better.total_error, healthy.error):
            return [healthy], "both"
        return [better, healthy], "far" if better is near else "near"
    better, worse = sorted((near, far), key=lambda estimate: (not -0.03 < estimate.share < 1.03, estimate.misfit))
    if worse.misfit > _CLEARLY_BETTER * better.misfit or not -0.03 < worse.share < 1.03:
        return [better], "far" if better is near else "near"
    return [replace(better, error=hypot(better.error, gap / _NINE_IN_TEN))], "unknown"


def _combined(estimates: Sequence[PhasorEstimate]) -> tuple[float, float]:
    """Generalised least squares. A wrong impedance moves the two ends' own estimates apart, and so cancels."""
    shares, errors, shared = np.array([(e.share, e.error, e.shared_error) for e in estimates]).T
    inverse = np.linalg.inv(np.diag(errors**2) + np.outer(shared, shared))
    share = float(inverse.sum(axis=0) @ shares / inverse.sum())
    scatter = (shares - share) @ inverse @ (shares - share) / max(len(shares) - 1, 1)
    # The same transformers feed every estimate, so they gain less from each other than independent ones would.
    error = np.sqrt(min(estimate.total_error for estimate in estimates) * inverse.sum() ** -0.5)
    return share, float(error * np.sqrt(max(scatter, 1)))
