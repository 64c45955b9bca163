"""Set panels out as figures: one sheet for `--plot`."""

import io
import textwrap
from collections.abc import Sequence
from functools import partial

from matplotlib.figure import Figure

from gridsig.reports.plots import traces
from gridsig.reports.plots.planes import planes
from gridsig.reports.plots.scene import Scene
from gridsig.reports.plots.style import GREY, Panel, shortened, styled
from gridsig.reports.plots.tolerance import Points, draw_tolerance
from gridsig.reports.safe_text import printable
from gridsig.reports.sections.technical import verdict_text
from gridsig.reports.wording import Wording

# In inches. Fixed margins keep time axes in line from figure to figure, and cost half of an automatic layout.
_WIDTH, _LEFT, _RIGHT, _TITLE, _FOOT, _PLANE, _HEADER = 9.6, 0.75, 0.2, 0.36, 0.5, 3.7, 0.7
_NO_DATES: dict[str, dict[str, str | None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


class _Sheet(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain figure only once pyplot has been set up."""
        return figure_bytes(self, "png")


def figure_bytes(figure: Figure, file_format: str) -> bytes:
    with styled():
        return _saved(figure, file_format)


def whole_figure(scene: Scene) -> Figure:
    """The verdict, the time plots and the planes on one sheet."""
    panels, flat, window = list(traces.overview(scene)), list(planes(scene)), traces.close_up(scene)
    near = list(traces.waveforms(scene, window)) if window else []
    top = _HEADER + _stack_height(near) + _stack_height(panels)
    with styled():
        figure = _Sheet((_WIDTH, height := top + _PLANE * ((len(flat) + 1) // 2)))
        verdict = textwrap.fill(printable(verdict_text(scene.entry, scene.say)), 105, max_lines=2, placeholder=" …")
        figure.text(_LEFT / _WIDTH, 1 - 0.32 / height, verdict, fontsize=10, fontweight="bold", va="top")
        source = "  ·  ".join(filter(None, (scene.record.station, scene.record.file[-90:])))
        figure.text(_LEFT / _WIDTH, 1 - 0.12 / height, shortened(source, 140), color=GREY, va="top")
        _stack(figure, near, window or (0, 1), _HEADER, scene.say)
        _stack(figure, panels, (0, scene.record.duration_s), _HEADER + _stack_height(near), scene.say)
        for k, panel in enumerate(flat):
            _plane(figure, panel, k % 2 * _WIDTH / 2, top + k // 2 * _PLANE, _WIDTH / 2)
        return figure


def archive_figure(points: Points, say: Wording, file_format: str) -> bytes:
    with styled():
        figure = Figure((_WIDTH, _PLANE))
        _plane(figure, Panel(partial(draw_tolerance, points, say)), 0, 0, _WIDTH)
        return _saved(figure, file_format)


def _stack_height(panels: Sequence[Panel]) -> float:
    return sum(_TITLE + panel.height for panel in panels) + _FOOT * bool(panels)


def _box(figure: Figure, left: float, top: float, width: float, height: float) -> tuple[float, float, float, float]:
    across, down = figure.get_size_inches()
    return (left + _LEFT) / across, 1 - (top + _TITLE + height) / down, (width - _LEFT - _RIGHT) / across, height / down


def _stack(figure: Figure, panels: Sequence[Panel], window: traces.Window, top: float, say: Wording) -> None:
    for panel in panels:
        axes = figure.add_axes(_box(figure, 0, top, _WIDTH, panel.height))
        axes.locator_params(axis="y", nbins=5)
        panel.draw(axes)
        axes.set_xlim(window[0], max(window[1], window[0] + 1e-9))
        axes.tick_params(labelbottom=panel is panels[-1])
        axes.set_xlabel(f"{say('Time')} (s)" if panel is panels[-1] else "")
        top += _TITLE + panel.height


def _plane(figure: Figure, panel: Panel, left: float, top: float, width: float) -> None:
    panel.draw(figure.add_axes(_box(figure, left, top, width, _PLANE - _TITLE - _FOOT)))


def _saved(figure: Figure, file_format: str) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=file_format, dpi=130, metadata=_NO_DATES[file_format])
    return file.getvalue()
