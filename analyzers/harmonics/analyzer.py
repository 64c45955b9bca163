"""The spectrum and the distortion indices of each voltage and current, outside events."""

from collections.abc import Iterator, Sequence

import numpy as np

from gridsig.analyzers.base import Context
from gridsig.analyzers.harmonics.spectrum import HIGHEST_ORDER, highest_order, line_squares, subgroups, window_size
from gridsig.analyzers.harmonics.windows import Span, Window, steady_windows
from gridsig.core.arrays import FloatArray
from gridsig.core.document import Figures
from gridsig.core.entry.results import HarmonicsGroupEntry, SpectrumEntry
from gridsig.core.errors import NotApplicable
from gridsig.core.findings import Findings
from gridsig.core.messages import _
from gridsig.core.record import Group
from gridsig.signals.phasors import THD_ORDERS
from gridsig.signals.views import resolutions

_WINDOW_S = 0.2  # IEC 61000-4-7: 10 cycles at 50 Hz, 12 at 60 Hz.
_FEWEST_CYCLES = 4  # Fewer leave no line between two subgroups.
_SAME_PERIOD = 2e-4  # Windows whose frequencies are this close are transformed together.
_MOST_SAMPLES_AT_ONCE = 1 << 17
_FEWEST_STEPS = 20  # Of the converter, in the fundamental's RMS. Its rounding alone is then 1.5 % of distortion.
_WEAKEST_PHASE = 0.02  # Of the strongest.
_STEADY_STATES = ("oscillation", "frequency_excursion")  # An interharmonic shows as the first.

_ORDERS = np.arange(1, HIGHEST_ORDER + 1)
_ORDER_KEYS = [str(order) for order in range(2, HIGHEST_ORDER + 1)]
_BETWEEN_KEYS = [f"{order}.5" for order in range(HIGHEST_ORDER)]
_ORDERS_OF_INDICES = (_ORDERS > 1)[:, None] * np.column_stack(
    [
        _ORDERS <= THD_ORDERS,
        _ORDERS > 0,
        (_ORDERS % 2 == 0) & (_ORDERS % 3 > 0),
        (_ORDERS % 2 == 1) & (_ORDERS % 3 > 0),
        _ORDERS % 3 == 0,
    ]
)
"""Which orders count in THD, and in the DTT, DTTp, DTTi and DTT3 of PRODIST module 8."""


class HarmonicsAnalyzer:
    description = "Harmonic and interharmonic subgroups to the 50th order; THD and PRODIST's distortion indices"
    needs = ("fault", "pq")
    event_types = ()

    def analyze(self, context: Context) -> Findings:
        record = context.record
        groups = [*record.live_groups("voltage"), *record.live_groups("current")]
        if not any(context.views.waveforms(group) for group in groups):
            context.groups("voltage")  # Says why there is nothing to analyse.
        if any(waves.highest_harmonic for group in groups[:1] for waves in context.views.waveforms(group)):
            raise NotApplicable("too-coarse", _("the record is filtered, or has too few samples a cycle for harmonics"))
        cycles = max(round(_WINDOW_S * (record.nominal_hz or 50)), _FEWEST_CYCLES)
        found = []
        for group in groups:
            windows = steady_windows(record, context.views.waveforms(group), _disturbed(context, group), cycles)
            if windows and (summary := _summary(context, group, windows, cycles)):
                found.append(summary)
        if not found:
            reason = _("no voltage or current is steady for {cycles} cycles outside the events", cycles=cycles)
            raise NotApplicable("too-short", reason)
        return Findings(results={"groups": found})


def _disturbed(context: Context, group: Group) -> list[Span]:
    """What happened anywhere in the record, and the voltage events of the group's own bus."""
    bus = group.name if group.quantity == "voltage" else group.voltage_group
    events = [
        event
        for name, findings in context.findings.items()
        for event in findings.events
        if name == "fault" or event.group == bus
    ]
    story = context.diagnosis.story
    spans = [(event.start_s, event.end_s) for event in events]
    spans += [(episode.start_s, episode.end_s) for episode in story.episodes if episode.cause.key not in _STEADY_STATES]
    # The currents take a cycle to settle after a closing.
    return spans + [(op.first_pole_s, op.first_pole_s + story.cycle_s) for _place, op in story.operations if op.closes]


def _batches(windows: Sequence[Window], cycles: int) -> Iterator[list[Window]]:
    batch: list[Window] = []
    for window in sorted(windows, key=lambda window: (window.waves.start_s, window.period)):
        if batch and (
            window.waves is not batch[0].waves
            or window.period > batch[0].period * (1 + _SAME_PERIOD)
            or len(batch) * cycles * window.period > _MOST_SAMPLES_AT_ONCE
        ):
            yield batch
            batch = []
        batch.append(window)
    yield batch


def _mean_squares(windows: Sequence[Window], cycles: int, orders: int) -> FloatArray:
    total = np.zeros((len(windows[0].waves.rows), orders * cycles + 2))
    for batch in _batches(windows, cycles):
        waves, period = batch[0].waves, sum(window.period for window in batch) / len(batch)
        starts = [min(window.start, waves.length - window_size(cycles * period)) for window in batch]
        total += line_squares(waves.rows, starts, period, cycles, orders)
    return total / len(windows)


def _summary(context: Context, group: Group, windows: Sequence[Window], cycles: int) -> HarmonicsGroupEntry | None:
    recorded_period = min(window.period * window.recorded_hz / window.waves.rate_hz for window in windows)
    orders = highest_order(recorded_period, cycles)
    if orders < 2:
        return None
    harmonics, between = subgroups(_mean_squares(windows, cycles, orders), cycles)
    fundamentals, steps = np.sqrt(harmonics[:, 0]), resolutions(context.record, group)
    derived_step = next(iter(steps.values()))
    phases = {
        phase: _spectrum(harmonics[row], between[row])
        for row, phase in enumerate(group.phases)
        if context.wants(phase)
        and fundamentals[row] > max(_WEAKEST_PHASE * fundamentals.max(), _FEWEST_STEPS * steps.get(phase, derived_step))
    }
    if not phases:
        return None
    last = windows[-1]
    return {
        "group": group.name,
        "quantity": group.quantity,
        "unit": group.unit,
        "secondary": group.secondary,
        "windows": len(windows),
        "window_cycles": cycles,
        "start_s": windows[0].waves.time_at(windows[0].start),
        "end_s": last.waves.time_at(last.start + cycles * last.period),
        "frequency_hz": sum(window.waves.rate_hz / window.period for window in windows) / len(windows),
        "highest_order": orders,
        "phases": phases,
    }


def _spectrum(harmonics: FloatArray, between: FloatArray) -> SpectrumEntry:
    """In per cent of the fundamental, from the mean squares of one phase's harmonic and interharmonic subgroups."""
    orders = len(harmonics)
    squares = np.concatenate([harmonics @ _ORDERS_OF_INDICES[:orders], harmonics[1:], between])
    thd, dtt, even, odd, triplen, *shares = (100 * np.sqrt(squares / harmonics[0])).round(3).tolist()
    return {
        "thd_pct": thd,
        "dtt_pct": dtt,
        "dtt_even_pct": even,
        "dtt_odd_pct": odd,
        "dtt_triplen_pct": triplen,
        "fundamental_rms": float(f"{np.sqrt(harmonics[0]):.6g}"),
        "harmonics_pct": Figures(zip(_ORDER_KEYS, shares[:-orders], strict=False)),
        "interharmonics_pct": Figures(zip(_BETWEEN_KEYS, shares[-orders:], strict=False)),
    }
