"""The look that all plots share."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from matplotlib import font_manager, style
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from gridsig.reports.safe_text import printable
from gridsig.reports.wording import Wording

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, ORANGE, GREEN, AMBER, PURPLE = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#a8508a"
GREY, INK = "#7a828c", "#1d2733"
_FALLBACK_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "Arial Unicode MS")
_STYLE = {
    "font.size": 8.5,
    "text.parse_math": False,  # A channel's name is not a formula.
    "text.color": INK,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e9ed",
    "grid.linewidth": 0.6,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "lines.linewidth": 0.8,
    "legend.frameon": False,
    "legend.handlelength": 1.3,
    "legend.handletextpad": 0.4,
    "legend.columnspacing": 1.1,
    "legend.fontsize": 8,
    "svg.hashsalt": "gridsig",  # The same input gives the same bytes.
    "pdf.fonttype": 42,
}


@contextmanager
def styled() -> Iterator[None]:
    """Whatever the user's own matplotlib settings."""
    installed = font_manager.get_font_names()
    fonts = ["DejaVu Sans", *[name for name in _FALLBACK_FONTS if name in installed][:1]]
    with style.context(["default", _STYLE | {"font.family": fonts}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        warnings.filterwarnings("ignore", "Matplotlib currently does not support")
        yield


def phase_colour(phase: str | None) -> str:
    return {"B": ORANGE, "C": GREEN, "N": PURPLE, "P": INK}.get((phase or "A")[0], BLUE)


def shortened(text: str, length: int) -> str:
    text = printable(text)
    return text if len(text) <= length else text[: length - 1] + "…"


def prefixed(peak: float, unit: str) -> tuple[float, str]:
    """The divisor and unit for an axis that reaches `peak`."""
    return (1e3, f"k{unit}") if peak >= 2e3 and unit in ("V", "A") else (1.0, unit)


def label(axes: Axes, say: Wording, title: str, y: str = "", x: str = "") -> None:
    axes.set_title(shortened(title, 60), loc="left", y=1, pad=5, fontsize=9, fontweight="bold")
    axes.set(xlabel=x, ylabel=shortened(y, 18))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: say.number(round(value, 9), ".7g")))
