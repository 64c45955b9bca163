"""The power frequency, from the waveforms and from what the file declares."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from gridsig.core.arrays import FloatArray
from gridsig.core.messages import _
from gridsig.core.record import AnalogChannel, Notice, Record
from gridsig.readers.channels.evidence import FEWEST_SAMPLES_A_CYCLE, holds_cycles, is_mostly
from gridsig.signals.phasors import spectral_peak_hz, steady_frequency_hz

_STANDARD_HZ = (50.0, 60.0)
_OTHER_HZ = (16.7, 25.0, 400.0)


def frequencies(
    record: Record, references: Sequence[AnalogChannel], notices: list[Notice]
) -> tuple[float | None, float | None]:
    """The nominal frequency, and the waveforms' own if it is far from that."""
    declared = record.declared_hz if record.declared_hz and 10 <= record.declared_hz <= 1000 else None
    found = _found_hz(record, references, declared)
    if found and declared and found not in (declared, *_STANDARD_HZ):
        message = _(
            "The waveforms are at {found:.1f} Hz, far from the declared {declared:g} Hz; the filters were tuned to "
            "them.",
            found=found,
            declared=declared,
        )
        notices.append(Notice("far-off-nominal", message))
        return declared, found
    if found and declared and found != declared:
        message = _(
            "The file declares {declared:g} Hz but the waveforms are at {found:g} Hz, which was used.",
            declared=declared,
            found=found,
        )
        notices.append(Notice("line-frequency", message))
    elif found and not declared:
        message = _("The file declares no power frequency; {found:g} Hz was found from the waveforms.", found=found)
        notices.append(Notice("line-frequency", message))
    return found or declared, None


def _found_hz(record: Record, channels: Sequence[AnalogChannel], declared: float | None) -> float | None:
    """The nominal frequency that the first of `channels` to hold a clear waveform is near.

    A machine that is starting or running away is near none, and then its own frequency is returned.
    """
    usable = [s for s in record.stretches if holds_cycles(s, min(declared or 50, 50))]
    if not usable:
        return None
    stretch = max(usable, key=lambda s: s.stop - s.start)
    rate_hz, guess = stretch.rate_hz, declared or 55.0
    far_off = None
    # The first cycles are tried first: after a trip, a line rings down at a frequency of its own.
    for count, channel in product((3, 16), channels[:24]):
        x = _first_strong_cycles(channel.values[stretch.start : stretch.stop], round(rate_hz / guess), count)
        if declared and holds_cycles(stretch, declared) and is_mostly(x, rate_hz, declared, channel.resolution):
            found = steady_frequency_hz(x, rate_hz, declared)
            if found is None or abs(found / declared - 1) < 0.085:
                return declared
        found = spectral_peak_hz(x, rate_hz, 12, min(450, rate_hz / FEWEST_SAMPLES_A_CYCLE))
        if found and is_mostly(x, rate_hz, found, channel.resolution):
            found = steady_frequency_hz(x, rate_hz, found) or found
            known = (*_STANDARD_HZ, *([declared] if declared else _OTHER_HZ))
            nearest = min(known, key=lambda hertz: abs(found / hertz - 1))
            if abs(found / nearest - 1) < (0.085 if declared or nearest in _OTHER_HZ else 0.15):
                return nearest
            if declared and count > 3 and 0.4 < found / declared < 1.9:
                far_off = far_off or found
    return far_off


def _first_strong_cycles(x: FloatArray, length: int, count: int) -> FloatArray:
    """Up to `count` cycles of `length` samples, from the first with a tenth of the largest cycle's AC power."""
    cycles = x[: len(x) // max(length, 1) * length].reshape(-1, max(length, 1))
    if len(cycles) > count:
        power = np.fmax(np.vecdot(cycles, cycles) - (cycles @ np.ones(length)) ** 2 / length, 0)
        first = int((power >= 0.1 * power.max()).argmax())
        x = x[min(first + (first > 0), len(cycles) - count) * length :][: count * length]
    return np.where(np.isnan(x), 0, x)
