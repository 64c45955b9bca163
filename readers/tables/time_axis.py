"""A table's time: which column holds it, in what unit, and the even steps behind its rounded figures."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from gridsig.core.arrays import FloatArray
from gridsig.core.messages import _
from gridsig.core.record import AnalogChannel, Notice, Stretch
from gridsig.readers.tables.titles import is_electrical, is_time_title, seconds_in
from gridsig.readers.timeline import Timeline, dominant_hz, even_timeline, find_stretches

_ROWS_JUDGED = 5000
_POWER_HZ = (16.7, 25.0, 50.0, 60.0, 400.0)
_SLOWEST_WAVEFORM_HZ = 200
_MANY_STRETCHES = 20
_GAP_S = 0.005  # A solver's longest step; anything longer and unusual is a gap.


def is_counter(values: FloatArray) -> bool:
    steps = np.diff(values[:_ROWS_JUDGED])
    return len(steps) > 1 and bool(np.count_nonzero(steps == 1) > 0.95 * len(steps)) and values[0] % 1 == 0


def runs_one_way(values: FloatArray) -> bool:
    some = values[:: len(values) // _ROWS_JUDGED + 1]
    steps = np.diff(some[np.isfinite(some)])
    up, down = int(np.count_nonzero(steps > 0)), int(np.count_nonzero(steps < 0))
    return max(up, down) > max(0.1 * len(steps), 20 * min(up, down))


def time_column(columns: Sequence[AnalogChannel]) -> AnalogChannel | None:
    """The first that is named so, or else a rising one at the front that is no counter and no measurement."""
    if named := next((c for c in columns if is_time_title(c) and runs_one_way(c.values)), None):
        return named
    for column in columns[:2]:
        if not is_counter(column.values):
            rises = runs_one_way(column.values) and column.values[-1] > column.values[0]
            return column if rises and not column.unit and not is_electrical(column) else None
    return None


def unit_s(time: AnalogChannel, channels: Sequence[AnalogChannel], notices: list[Notice]) -> float:
    """The stated unit; else the one that puts the waveform at a power frequency; else the second."""
    stated = seconds_in(time.unit) or seconds_in(time.name)
    span = abs(float(time.values[-1] - time.values[0]))
    rate = (len(time.values) - 1) / span / (stated or 1) if span > 1e-15 else 0.0
    found = dominant_hz((column.values for column in channels), rate) or 0.0
    unit = stated or next((unit for unit in (1e-3, 1e-6, 1e-9) if 45 < found / unit < 66), 1.0)
    if not stated and (unit != 1 or not is_time_title(time)):
        message = _("Column {name} was taken as the time, in units of {unit:g} s.", name=time.name, unit=unit)
        notices.append(Notice("time-guessed", message))
    at_power_frequency = any(abs(found / hertz - 1) <= 0.15 for hertz in _POWER_HZ)
    if found and not at_power_frequency and unit == (stated or 1) and rate > _SLOWEST_WAVEFORM_HZ:
        message = _(
            "By the time column the waveform is at {found:.4g} Hz, which is no power frequency. If the times are "
            "wrong, set read.rate_hz.",
            found=found,
        )
        notices.append(Notice("time-doubtful", message))
    return unit


def evened(times: FloatArray, unit: float) -> Timeline | None:
    """Even steps, if the times differ from them only by their rounding. `unit` is that of `times`, in seconds."""
    count, span = len(times), float(times[-1] - times[0])
    step = span / (count - 1)
    steps = np.diff(times)
    shortest, longest = float(steps.min()), float(steps.max())
    if not (step * unit > 1e-13 and shortest >= 0):
        return None
    rounding = _rounding(times)
    # Where the last digit is about one step, a longer step is a lost row and not rounding.
    rounding = rounding if rounding < 0.7 * step or shortest == 0 else 0.0
    allowed = max(1.01 * rounding, 0.02 * step)
    index = np.arange(count, dtype=np.float64)
    index -= (count - 1) / 2
    steps = times - (times[0] + span / 2)
    if longest > step + 2 * allowed or longest > step + allowed > 1.5 * step:
        return None
    fitted = float(index @ steps / (index @ index))
    index *= step
    steps -= index
    if max(-steps.min(), steps.max()) > allowed:
        return None
    rate_hz = 1 / (fitted * unit)
    round_hz = float(f"{rate_hz:.5g}")
    error = abs(round_hz / rate_hz - 1)
    return even_timeline(count, round_hz if error * span < 0.1 * allowed and error < 2e-6 else rate_hz)


def uneven(time_s: FloatArray) -> Timeline:
    """A solver that changes its step all the time gives one stretch, to be interpolated, and not hundreds."""
    time_s = time_s - time_s[0]
    steps = np.diff(time_s)
    changes = np.count_nonzero(np.abs(np.diff(steps)) > 0.3 * np.minimum(steps[1:], steps[:-1]))
    if changes <= max(_MANY_STRETCHES, len(steps) // 200):
        return time_s, find_stretches(time_s, min(_rounding(time_s), 0.2 * float(np.median(steps))))
    bounds = [0, *(np.flatnonzero(steps > max(_GAP_S, 10 * np.median(steps))) + 1).tolist(), len(time_s)]
    return time_s, tuple(
        Stretch(a, b, (b - a - 1) / float(time_s[b - 1] - time_s[a]), even=False)
        if b - a > 1
        else Stretch(a, b, 0.0, waveform=False)
        for a, b in pairwise(bounds)
    )


def _rounding(times: FloatArray) -> float:
    """The last digit written of the largest times, or the precision of the floats that held them."""
    some = times[-200:] if abs(times[-1]) >= abs(times[0]) else times[:200]
    top = float(np.abs(some).max())
    some = some[np.abs(some) >= 10 ** np.floor(np.log10(top))]
    for power in range(int(np.floor(np.log10(top))) - 1, int(np.log10(top)) - 13, -1):
        if np.all(np.abs(some / 10.0**power - np.round(some / 10.0**power)) < 1e-3):
            if power > np.log10(top) - 7:
                return float(10.0**power)
            break
    else:
        power = -300
    single = bool(np.all(some.astype(np.float32) == some))
    return max(float(10.0**power), top * (2.4e-7 if single else 4.5e-16))
