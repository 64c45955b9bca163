"""Time axes: cut into stretches of one rate with no gap, and checked against the waveform."""

from collections.abc import Iterable
from itertools import islice, pairwise

import numpy as np

from gridsig.core.arrays import FloatArray
from gridsig.core.messages import _, ngettext
from gridsig.core.record import Notice, Stretch
from gridsig.signals.phasors import spectral_peak_hz

Timeline = tuple[FloatArray, tuple[Stretch, ...]]

_RATE_CHANGE = 0.3  # Frequency-tracking recorders change their step by less than this from one sample to the next.
_EVEN_WITHIN_STEPS = 0.02


def even_timeline(rows: int, rate_hz: float) -> Timeline:
    time_s = np.arange(rows, dtype=np.float64)
    time_s /= rate_hz
    return time_s, (Stretch(0, rows, rate_hz),)


def stated_rate(rate_hz: float) -> Notice:
    message = _("The samples were taken to be {rate:g} a second, as read.rate_hz says.", rate=rate_hz)
    return Notice("stated-rate", message)


def cut_short(file: str, rows: int, declared: int) -> Notice:
    message = ngettext(
        "{file} holds {count} of the {declared} samples declared; the file was probably cut short. That one was "
        "analysed.",
        "{file} holds {count} of the {declared} samples declared; the file was probably cut short. The {count} "
        "were analysed.",
        rows, file=file, declared=declared,
    )  # fmt: skip
    return Notice("truncated-data", message)


def dominant_hz(channels: Iterable[FloatArray], rate_hz: float) -> float | None:
    """The frequency of the first channel that is mostly one sinusoid, if its samples are `rate_hz` a second."""
    for values in islice(channels, 24):
        hop = len(values) // 400_000 + 1
        x = values[::hop][:65536]
        x = np.where(np.abs(x) < 1e30, x, 0)
        found = spectral_peak_hz(x, 1, 1 / len(x), 0.26) if len(x) >= 16 and abs(x.mean()) < x.std() else None
        if found:
            length = min(round(3 / found), len(x))
            pieces = x[: len(x) // length * length].reshape(-1, length)
            power = 2 * np.abs(pieces @ np.exp(2j * np.pi * found * np.arange(length))) ** 2 / length
            if power.sum() > 0.5 * np.vecdot(pieces, pieces).sum():
                return found * rate_hz / hop
    return None


def find_stretches(time_s: FloatArray, tick_s: float = 0.0, breaks: Iterable[int] = ()) -> tuple[Stretch, ...]:
    """`tick_s` is how coarsely the times were written; `breaks` are samples known to start a new stretch."""
    steps = np.diff(time_s)
    allowed = _RATE_CHANGE * np.minimum(steps[1:], steps[:-1]) + 1.5 * tick_s
    turns = (np.flatnonzero(np.abs(np.diff(steps)) > allowed) + 1).tolist()
    # Step k leads from sample k to k + 1. An odd step on its own is a gap, and its sample ends the earlier stretch.
    starts = {0, len(time_s), *set(turns).difference(turn - 1 for turn in turns), *breaks}
    if len(steps) > 1 and len(time_s) - 2 in starts and steps[-1] > steps[-2]:
        starts = (starts - {len(time_s) - 2}) | {len(time_s) - 1}
    return tuple(_stretch(time_s, start, stop, tick_s) for start, stop in pairwise(sorted(starts)))


def _stretch(time_s: FloatArray, start: int, stop: int, tick_s: float) -> Stretch:
    times = time_s[start:stop]
    span = float(times[-1] - times[0])
    if not span > 1e-15:
        return Stretch(start, stop, 0.0, waveform=False)
    step = span / (len(times) - 1)
    wander = np.abs(times - times[0] - step * np.arange(float(len(times)))).max()
    return Stretch(start, stop, 1 / step, even=bool(wander <= max(_EVEN_WITHIN_STEPS * step, 1.5 * tick_s)))
