"""Which stretches of a record hold waveforms, and which only show a trend."""

from collections.abc import Sequence

import numpy as np

from gridsig.core.copying import replace
from gridsig.core.messages import _, ngettext
from gridsig.core.record import AnalogChannel, Notice, Record, Stretch
from gridsig.readers.channels.evidence import FEWEST_SAMPLES_A_CYCLE

_FEWEST_BESIDE_FASTER = 7  # Samples a cycle.


def waveform_stretches(
    record: Record, nominal_hz: float | None, references: Sequence[AnalogChannel], notices: list[Notice]
) -> tuple[Stretch, ...]:
    fastest_hz = max(stretch.rate_hz for stretch in record.stretches)
    stretches = tuple(
        stretch if _is_waveform(stretch, nominal_hz or 50, fastest_hz, references) else replace(stretch, waveform=False)
        for stretch in record.stretches
    )
    slow = [s for s in stretches if not s.waveform and s.stop - s.start > 2]
    if slow and any(stretch.waveform for stretch in stretches):
        message = ngettext(
            "{count} stretch, from {time:.3f} s, holds magnitudes or too few samples a cycle; it was not analysed.",
            "{count} stretches, the first from {time:.3f} s, hold magnitudes or too few samples a cycle; they were "
            "not analysed.",
            len(slow),
            time=record.time_s[slow[0].start],
        )
        notices.append(Notice("slow-segments", message))
    if any(stretch.waveform and not stretch.even for stretch in stretches):
        notices.append(
            Notice("uneven-sampling", _("The samples are unevenly spaced; they were interpolated to one rate."))
        )
    return stretches


def _is_waveform(stretch: Stretch, nominal_hz: float, fastest_hz: float, references: Sequence[AnalogChannel]) -> bool:
    if not stretch.waveform or stretch.rate_hz < FEWEST_SAMPLES_A_CYCLE * nominal_hz:
        return False
    if stretch.rate_hz < min(_FEWEST_BESIDE_FASTER * nominal_hz, 0.7 * fastest_hz):
        return False  # Beside true waveforms, so slow a part is there to show the trend.
    if stretch.rate_hz > 0.7 * fastest_hz or stretch.stop - stretch.start < stretch.rate_hz / nominal_hz:
        return True
    return any(_alternates(channel, stretch) for channel in references[:12])


def _alternates(channel: AnalogChannel, stretch: Stretch) -> bool:
    """A slower segment may hold magnitudes, which stay on one side of zero."""
    x = channel.values[stretch.start : stretch.stop]
    return bool(
        np.fmin.reduce(x) < -0.2 * np.fmax.reduce(x)
        and np.fmax.reduce(np.abs(x)) > 0.05 * np.fmax.reduce(np.abs(channel.values))
    )
