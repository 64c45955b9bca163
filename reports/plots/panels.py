"""Draw the panels that share the time axis."""

from collections.abc import Iterator, Sequence
from itertools import cycle, pairwise
from typing import Literal

import numpy as np
from matplotlib.axes import Axes

from gridsig.core.arrays import FloatArray
from gridsig.reports.blocks import Span
from gridsig.reports.figure.chart import Chart
from gridsig.reports.figure.marks import marks_on
from gridsig.reports.figure.measures import NOTABLE_HZ
from gridsig.reports.figure.model import Curve, Mark, Panel
from gridsig.reports.figure.status import StatusRow
from gridsig.reports.plots.style import AMBER, BLUE, GREEN, GREY, INK, ORANGE, label, phase_colour, prefixed, shortened
from gridsig.signals.envelope import min_max_envelope

_COLUMNS = 700
_MOST_CYCLES = 100  # Beyond this the cycles run together, and only their envelope is drawn.
_MOST_PIECES = 200
_MOST_KEYS = 7
_DASHES: tuple[Literal["--", ":", "-."], ...] = ("--", ":", "-.")
_STATUS_COLOURS = {"trip": ORANGE, "breaker": GREEN, "zone": BLUE, "element": BLUE, "other": GREY}


def draw_panel(axes: Axes, chart: Chart, panel: Panel, window: Span) -> None:
    say, first = chart.scene.say, panel.curves[0]
    pieces = [(curve, *piece) for curve in panel.curves for piece in _pieces(curve, window)]
    peak = max((np.fmax.reduce(np.abs(values), initial=0) for _curve, _time_s, values in pieces), default=0)
    divisor, unit = prefixed(peak, ", ".join(dict.fromkeys(curve.unit for curve in panel.curves)))
    for curve, time_s, values in pieces:
        key = (curve.group and curve.phase) or ("" if panel.title.endswith(curve.name) else curve.name)
        _draw_curve(axes, chart, curve, time_s, values / divisor, window, key)
    if not first.alternates:
        for level in panel.thresholds:
            axes.axhline(level / divisor, color=GREY, linestyle="--", linewidth=0.8, label=say("thresholds"))
    if panel.boundaries_s:
        _uprights(axes, panel.boundaries_s[:_MOST_PIECES], ":", say("segment boundaries"))
    if panel.slips_s:
        axes.plot(panel.slips_s, [0] * len(panel.slips_s), "v", color=ORANGE, markersize=4, label=say("pole slips"))
    if first.unit == "Hz":
        low, high = axes.get_ylim()
        margin = max(NOTABLE_HZ - (high - low) / 2, 0)
        axes.set_ylim(low - margin, high + margin)
    marks = [mark for mark in marks_on(panel, chart.marks) if mark.start_s <= window[1] and mark.end_s >= window[0]]
    _draw_marks(axes, marks, named=not panel.computed)
    label(axes, say, shortened(panel.title, 42), f"{unit} ({say('secondary')})" if first.secondary else unit)
    _legend(axes)


def _pieces(curve: Curve, window: Span) -> Iterator[tuple[FloatArray, FloatArray]]:
    """The times and values of each unbroken part that lies in the window."""
    time_s = curve.timebase.time_s
    first, last = np.searchsorted(time_s, window)
    gaps = [gap for gap in curve.timebase.gaps if first < gap <= last][:_MOST_PIECES]
    for start, stop in pairwise([first, *gaps, min(last + 1, len(time_s))]):
        if start < stop:
            yield time_s[start:stop], curve.values[start:stop] * curve.scale


def _draw_curve(
    axes: Axes, chart: Chart, curve: Curve, time_s: FloatArray, values: FloatArray, window: Span, name: str
) -> None:
    colour, cycle_s, span_s = phase_colour(curve.phase), chart.scene.cycle_s, window[1] - window[0]
    if cycle_s and curve.alternates and span_s > _MOST_CYCLES * cycle_s:
        time_s, lowest, values = _band(time_s, values, max(1.05 * cycle_s, span_s / _COLUMNS))
        axes.fill_between(time_s, lowest, values, color=colour, alpha=0.12, linewidth=0)
        axes.plot(time_s, lowest, color=colour, alpha=0.85)
    axes.plot(*min_max_envelope(time_s, values, 2 * _COLUMNS), color=colour, alpha=0.85, label=name)


def _band(time_s: FloatArray, values: FloatArray, step_s: float) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The middle instant and the lowest and highest value of each step of time. The last step takes the rest."""
    starts = np.unique(np.searchsorted(time_s, [time_s[0], *np.arange(time_s[0], time_s[-1] - step_s, step_s)]))
    middles_s = (time_s[starts] + time_s[np.append(starts[1:], len(time_s)) - 1]) / 2
    return middles_s, np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)


def _uprights(axes: Axes, instants_s: Sequence[float], dashes: Literal["--", ":", "-."], name: str) -> None:
    axes.vlines(instants_s, 0, 1, INK, dashes, label=name, transform=axes.get_xaxis_transform(), linewidth=0.7)


def _draw_marks(axes: Axes, marks: Sequence[Mark], *, named: bool) -> None:
    """Instants are lines. What lasts is a band, which is grey for a line that is merely switched off."""
    instants = [mark for mark in marks if not mark.lasts]
    for name, dashes in zip(dict.fromkeys(mark.name for mark in instants), cycle(_DASHES), strict=False):
        instants_s = [at_s for mark in instants if mark.name == name for at_s in {mark.start_s, mark.end_s}]
        _uprights(axes, instants_s, dashes, name * named)
    for colour, dead in ((AMBER, False), (GREY, True)):
        if bands := [mark for mark in marks if mark.lasts and (mark.tone == "dead") == dead]:
            spans = [(mark.start_s, mark.end_s - mark.start_s) for mark in bands]
            names = shortened(", ".join(dict.fromkeys(mark.name for mark in bands)), 32) * named
            across = axes.get_xaxis_transform()
            axes.broken_barh(spans, (0, 1), transform=across, color=colour, alpha=0.15, label=names, zorder=0.6)


def _legend(axes: Axes) -> None:
    """Above the plot, with each name once."""
    handles, names = axes.get_legend_handles_labels()
    by_name = dict(zip(names, handles, strict=True))
    if names := list(by_name)[:_MOST_KEYS]:
        keys = [by_name[name] for name in names]
        axes.legend(keys, names, loc="lower right", bbox_to_anchor=(1, 1), ncols=len(keys), borderaxespad=0)


def draw_status(axes: Axes, chart: Chart, rows: Sequence[StatusRow]) -> None:
    total_s = chart.scene.record.duration_s
    for number, row in enumerate(rows):
        edges_s, first = np.concatenate([[0], row.changes_s, [total_s]]), int(not row.initial)
        starts_s, ends_s = edges_s[first:-1:2], edges_s[first + 1 :: 2]
        # Chatter that is finer than the drawing becomes one bar.
        apart = starts_s[1:] - ends_s[:-1] > total_s / _COLUMNS
        starts_s, ends_s = starts_s[np.append(True, apart)], ends_s[np.append(apart, True)]
        axes.hlines(number + 0.85, 0, total_s, GREY, linewidth=0.5)
        bars = list(zip(starts_s.tolist(), (ends_s - starts_s).tolist(), strict=True))
        axes.broken_barh(bars, (number + 0.68, 0.22), color=_STATUS_COLOURS[row.kind], linewidth=0.5)
        names = shortened(" · ".join(row.names), 110)
        axes.text(0.004, number + 0.54, names, transform=axes.get_yaxis_transform(), fontsize=7)
    shown, changing = (sum(len(row.names) for row in among if len(row.changes_s)) for among in (rows, chart.status))
    label(axes, chart.scene.say, chart.scene.say("Status channels") + f" ({shown}/{changing})" * (shown < changing))
    axes.set(ylim=(len(rows) + 0.1, -0.1), yticks=[])
