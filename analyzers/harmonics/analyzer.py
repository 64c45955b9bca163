"""The spectrum and the distortion indices of each voltage and current, outside events."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from gridsig.analyzers.base import Context
from gridsig.analyzers.harmonics.spectrum import HIGHEST_ORDER, highest_order, line_squares, subgroups, window_size
from gridsig.analyzers.harmonics.windows import Span, Window, steady_windows
from gridsig.core.arrays import FloatArray
from gridsig.core.document import Figures
from gridsig.core.errors import NotApplicable
from gridsig.core.findings import Findings
from gridsig.core.messages import _
from gridsig.core.record import Group, Record

_WINDOW_S = 0.2
_FEWEST_CYCLES = 4  # Fewer leave no line between two subgroups.
_SAME_PERIOD = 2e-4  # Windows whose frequencies are this close are transformed together.
_MOST_SAMPLES_AT_ONCE = 1 << 17
_THD_ORDERS = 40
_FEWEST_STEPS = 20  # Of the converter, in the fundamental's RMS. Its rounding alone is then 1.5 % of distortion.
_WEAKEST_PHASE = 0.02  # Of the strongest.
_STEADY_STATES = ("oscillation", "frequency_excursion")  # An interharmonic shows as the first.

_ORDERS = np.arange(1, HIGHEST_ORDER + 1)
_ORDER_KEYS = [str(order) for order in range(2, HIGHEST_ORDER + 1)]
_BETWEEN_KEYS = [f"{order}.5" for order in range(HIGHEST_ORDER)]
_INDICES = {
    "thd_pct": _ORDERS <= _THD_ORDERS,
    "dtt_pct": _ORDERS > 0,
    "dtt_even_pct": (_ORDERS % 2 == 0) & (_ORDERS % 3 > 0),
    "dtt_odd_pct": (_ORDERS % 2 == 1) & (_ORDERS % 3 > 0),
    "dtt_triplen_pct": _ORDERS % 3 == 0,
}
_ORDERS_OF_INDICES = np.column_stack([*_INDICES.values()]) * (_ORDERS > 1)[:, None].astype(np.float64)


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
    events = [e for name, its in context.findings.items() for e in its.events if name == "fault" or e.group == bus]
    episodes = [its for its in context.diagnosis.episodes if its.cause not in _STEADY_STATES]
    return [*((e.start_s, e.end_s) for e in events), *((its.start_s, its.end_s) for its in episodes)]


def _batches(windows: Sequence[Window], cycles: int) -> Iterator[list[Window]]:
    batch: list[Window] = []
    for window in sorted(windows, key=lambda its: (its.waves.start_s, its.period)):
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
        waves, period = batch[0].waves, sum(its.period for its in batch) / len(batch)
        starts = [min(its.start, waves.length - window_size(cycles * period)) for its in batch]
        total += line_squares(waves.rows, starts, period, cycles, orders)
    return total / len(windows)


def _summary(context: Context, group: Group, windows: Sequence[Window], cycles: int) -> dict[str, Any] | None:
    orders = highest_order(min(its.period * its.recorded_hz / its.waves.rate_hz for its in windows), cycles)
    if orders < 2:
        return None
    harmonics, between = subgroups(_mean_squares(windows, cycles, orders), cycles)
    fundamentals = np.sqrt(harmonics[:, 0]).tolist()
    squares = np.concatenate([harmonics.dot(_ORDERS_OF_INDICES[:orders]), harmonics[:, 1:], between], axis=1)
    shares = np.sqrt(squares * (1e4 / np.maximum(harmonics[:, :1], 1e-200))).round(3).tolist()
    phases = {
        phase: Figures(
            zip(_INDICES, row, strict=False),
            fundamental_rms=float(f"{size:.6g}"),
            harmonics_pct=dict(zip(_ORDER_KEYS, row[len(_INDICES) : -orders], strict=False)),
            interharmonics_pct=dict(zip(_BETWEEN_KEYS, row[-orders:], strict=False)),
        )
        for phase, size, row in zip(group.phases, fundamentals, shares, strict=True)
        if context.wants(phase)
        and size > max(_WEAKEST_PHASE * max(fundamentals), _FEWEST_STEPS * _step(context.record, group, phase))
    }
    last = windows[-1]
    summary = {
        "group": group.name,
        "quantity": group.quantity,
        "unit": group.unit,
        "secondary": group.secondary,
        "windows": len(windows),
        "window_cycles": cycles,
        "start_s": windows[0].waves.time_at(windows[0].start),
        "end_s": last.waves.time_at(last.start + cycles * last.period),
        "frequency_hz": sum(its.waves.rate_hz / its.period for its in windows) / len(windows),
        "highest_order": orders,
        "phases": phases,
    }
    return summary if phases else None


def _step(record: Record, group: Group, phase: str) -> float:
    """One step of the converter. A derived phase has that of a measured one."""
    measured = phase if phase in group.channels else next(iter(group.channels))
    return abs(record.analog[group.channels[measured]].resolution * group.scales[measured])
