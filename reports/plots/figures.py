"""Lay a record's chart, or a batch's voltage events, out as one picture."""

import io
import textwrap
from collections.abc import Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gridsig.reports.blocks import Span
from gridsig.reports.figure.chart import Chart, chart_of
from gridsig.reports.figure.model import Panel
from gridsig.reports.figure.scene import Scene
from gridsig.reports.figure.status import shown_rows
from gridsig.reports.plots.panels import draw_panel, draw_status
from gridsig.reports.plots.planes import Drawing, planes
from gridsig.reports.plots.style import GREY, shortened, styled
from gridsig.reports.plots.tolerance import Points, draw_tolerance
from gridsig.reports.safe_text import printable
from gridsig.reports.sections.technical import verdict_text
from gridsig.reports.wording import Wording

# In inches. Fixed margins keep time axes in line from figure to figure, and cost half of an automatic layout.
_WIDTH, _LEFT, _RIGHT, _TITLE, _FOOT, _PLANE, _HEADER = 9.6, 0.75, 0.2, 0.36, 0.5, 3.7, 0.7
_MOST_STATUS_ROWS = 12
_NO_DATES: dict[str, dict[str, str | None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
Stack = Sequence[tuple[Drawing, float]]
"""Plots on one time axis, each with its height."""


class _NotebookFigure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain figure only once pyplot has been set up."""
        return figure_bytes(self, "png")


def figure_bytes(figure: Figure, file_format: str) -> bytes:
    file = io.BytesIO()
    with styled():
        figure.savefig(file, format=file_format, dpi=130, metadata=_NO_DATES[file_format])
    return file.getvalue()


def whole_figure(scene: Scene) -> Figure:
    """The verdict, a close-up of the leading episode, the whole record, and the planes."""
    chart, whole = chart_of(scene, with_rms=True), (0.0, scene.record.duration_s)
    panels, close_up = [panel for panel in chart.panels if panel.prominence != "offered"], chart.framing.close_up
    near = _stacked(chart, [panel for panel in panels if not panel.computed], close_up) if close_up else []
    overview, drawings = _stacked(chart, panels, whole), list(planes(scene))
    if shown := shown_rows(chart.status, chart.framing.status_from_s, whole[1], _MOST_STATUS_ROWS):
        rows = [row for row in chart.status if row in shown]
        overview = [*overview, (partial(draw_status, chart=chart, rows=rows), 0.1 + 0.24 * len(rows))]
    top = _HEADER + _stack_height(near) + _stack_height(overview)
    with styled():
        figure = _NotebookFigure((_WIDTH, height := top + _PLANE * ((len(drawings) + 1) // 2)))
        verdict = textwrap.fill(printable(verdict_text(scene.entry, scene.say)), 105, max_lines=2, placeholder=" …")
        figure.text(_LEFT / _WIDTH, 1 - 0.32 / height, verdict, fontsize=10, fontweight="bold", va="top")
        source = "  ·  ".join(filter(None, (scene.record.station, scene.record.file[-90:])))
        figure.text(_LEFT / _WIDTH, 1 - 0.12 / height, shortened(source, 140), color=GREY, va="top")
        _draw_stack(figure, near, close_up or whole, _HEADER, scene.say)
        _draw_stack(figure, overview, whole, _HEADER + _stack_height(near), scene.say)
        for k, draw in enumerate(drawings):
            draw(_axes(figure, k % 2 * _WIDTH / 2, top + k // 2 * _PLANE, _WIDTH / 2))
        return figure


def archive_figure(points: Points, say: Wording, file_format: str) -> bytes:
    with styled():
        figure = Figure((_WIDTH, _PLANE))
        draw_tolerance(points, say, _axes(figure, 0, 0, _WIDTH))
    return figure_bytes(figure, file_format)


def _stacked(chart: Chart, panels: Sequence[Panel], window: Span) -> Stack:
    return [
        (partial(draw_panel, chart=chart, panel=panel, window=window), 1.2 if len(panel.curves) > 1 else 0.9)
        for panel in panels
    ]


def _stack_height(stack: Stack) -> float:
    return sum(_TITLE + height for _draw, height in stack) + _FOOT * bool(stack)


def _axes(figure: Figure, left: float, top: float, width: float, height: float = _PLANE - _TITLE - _FOOT) -> Axes:
    across, down = figure.get_size_inches()
    bottom = 1 - (top + _TITLE + height) / down
    return figure.add_axes(((left + _LEFT) / across, bottom, (width - _LEFT - _RIGHT) / across, height / down))


def _draw_stack(figure: Figure, stack: Stack, window: Span, top: float, say: Wording) -> None:
    for number, (draw, height) in enumerate(stack, 1):
        axes = _axes(figure, 0, top, _WIDTH, height)
        axes.locator_params(axis="y", nbins=5)
        draw(axes)
        axes.set_xlim(window[0], max(window[1], window[0] + 1e-9))
        axes.tick_params(labelbottom=number == len(stack))
        axes.set_xlabel(f"{say('Time')} (s)" if number == len(stack) else "")
        top += _TITLE + height
