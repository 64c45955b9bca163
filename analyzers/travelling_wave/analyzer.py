"""The first wave on each set of phases: its arrival, polarity and phase."""

from collections.abc import Sequence

import numpy as np

from gridsig.analyzers.base import Context
from gridsig.analyzers.travelling_wave.channels import wave_groups
from gridsig.analyzers.travelling_wave.events import WaveEvent
from gridsig.core.arrays import FloatArray
from gridsig.core.copying import replace
from gridsig.core.errors import NotApplicable
from gridsig.core.findings import Findings
from gridsig.core.messages import _
from gridsig.core.record import LINE_PAIRS, SLOWEST_WAVE_RATE_HZ, Group, Record, Stretch
from gridsig.signals.filters import held
from gridsig.signals.fronts import CLEAR_OF_NOISE, find_waves
from gridsig.signals.views import SHORTEST_CYCLES, resolutions

_TWO_PHASES = 0.8  # The second phase over the first: 0.5 for a wave on one phase, 1 for a wave between two.
_SAME_WAVE_S, _IN_LINE = 10e-6, 0.7
_CLIPPED_S, _CLIPPED_STEPS = 2e-6, 100


class TravellingWaveAnalyzer:
    description = "The first travelling wave in a record of 0.5 MHz or more: arrival, polarity and phase"
    event_types = ("travelling_wave",)

    def analyze(self, context: Context) -> Findings:
        record = context.record
        stretches = [
            stretch for stretch in record.stretches if stretch.even and stretch.rate_hz >= SLOWEST_WAVE_RATE_HZ
        ]
        if not stretches:
            raise NotApplicable("too-coarse", _("travelling waves need half a million evenly spaced samples a second"))
        if not (groups := wave_groups(record)):
            raise NotApplicable("no-channels", _("no channel is named for a phase"))
        found = {group.name: next(filter(None, (_wave(record, group, s) for s in stretches)), None) for group in groups}
        events = [
            _directed(event, found.get(group.voltage_group or "")) for group in groups if (event := found[group.name])
        ]
        waves_only = not record.groups or record.duration_s * (record.nominal_hz or 50) < SHORTEST_CYCLES
        if waves_only and not events:
            raise NotApplicable("no-wave", _("no travelling wave stands clear of the noise"))
        principal = _principal(events)
        return Findings([replace(event, principal=event is principal) for event in events])


def _wave(record: Record, group: Group, stretch: Stretch) -> WaveEvent | None:
    channels = {phase: record.analog[k] for phase, k in sorted(group.channels.items())}
    rows = {phase: channel.values[stretch.start : stretch.stop] for phase, channel in channels.items()}
    # A missing sample is so that it makes no front.
    samples = np.array([held(x, ~np.isfinite(x)) * group.scales[phase] for phase, x in rows.items()])
    first_s = float(record.time_s[stretch.start] + np.mean([channel.skew_s for channel in channels.values()]))
    waves = find_waves(samples, stretch.rate_hz, first_s, max(resolutions(record, group).values()))
    if waves is None:
        return None
    step = dict(zip(channels, waves.step.tolist(), strict=True))
    phase, start_s = _phase(step), waves.fronts[0].time_s
    lead = step[phase if phase in step else phase[0]]
    return WaveEvent(
        "travelling_wave", start_s, start_s, group.name, phase, waves.open_start,
        quantity=group.quantity,
        polarity="positive" if lead > 0 else "negative",
        height=abs(lead),
        unit=group.unit,
        step=step,
        rise_time_s=waves.rise_s,
        signal_to_noise=waves.signal_to_noise,
        clipped=_clipped(samples, stretch.rate_hz),
        fronts=waves.fronts,
    )  # fmt: skip


def _phase(step: dict[str, float]) -> str:
    first, *others = sorted(step, key=lambda phase: -abs(step[phase]))
    if not others or len(first) > 1 or -step[others[0]] / (step[first] or 1) < _TWO_PHASES:
        return first
    return next(pair for pair in LINE_PAIRS if set(pair) == {first, others[0]})


def _clipped(samples: FloatArray, rate_hz: float) -> bool:
    """The largest swing of some phase has a flat top, and is too large for the converter's steps to explain that."""
    size, steps = np.abs(samples), np.abs(np.diff(samples))
    if size.max() < _CLIPPED_STEPS * steps.min(where=steps > 0, initial=np.inf):
        return False
    flat = (size == size.max(axis=1, keepdims=True)).sum(axis=1) > max(_CLIPPED_S * rate_hz, 5)
    return bool((flat & (np.ptp(samples, axis=1) > 0.5 * np.ptp(samples))).any())


def _directed(amps: WaveEvent, volts: WaveEvent | None) -> WaveEvent:
    """A wave from ahead moves the voltage and the current opposite ways; one from behind moves them alike."""
    if (
        not volts
        or volts is amps
        or volts.step.keys() != amps.step.keys()
        or abs(volts.start_s - amps.start_s) > _SAME_WAVE_S
    ):
        return amps
    i, v = (np.array(list(event.step.values())) for event in (amps, volts))
    cosine = i @ v / (np.linalg.norm(i) * np.linalg.norm(v))
    return replace(amps, direction="forward" if cosine < 0 else "reverse") if abs(cosine) > _IN_LINE else amps


def _principal(events: Sequence[WaveEvent]) -> WaveEvent | None:
    """The largest clear current wave, since current transformers pass a front better than voltage transformers."""
    clear = [event for event in events if event.quantity == "current" and event.signal_to_noise >= CLEAR_OF_NOISE]
    if clear:
        return max(clear, key=lambda event: event.height)
    return max(events, key=lambda event: event.signal_to_noise, default=None)
