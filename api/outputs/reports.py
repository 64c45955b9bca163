"""An analysis as a report, a figure or a table, for scripts and notebooks."""

import html
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridsig.analyzers.pipeline import AnalysedRecord
from gridsig.core import plugins
from gridsig.core.arrays import FloatArray
from gridsig.core.entry import AnalysisEntry
from gridsig.core.errors import UsageError
from gridsig.core.messages import _
from gridsig.diagnosis.trust import trusted_views
from gridsig.outputs.figures import figure, figure_file, with_figures
from gridsig.outputs.files import is_precious, replacing
from gridsig.outputs.formats import PICTURES, choose_format, picture_format
from gridsig.reports.base import ReportOptions

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_EVENT_COLUMNS = ("analyzer", "type", "group", "phase", "start_s", "end_s", "duration_s", "open_start", "open_end")


def rendered(analysis: AnalysedRecord, format_name: str, language: str, verbose: bool) -> bytes:
    options = ReportOptions(_known(language), verbose)
    if format_name in PICTURES:
        return figure_file(analysis.record, analysis.to_dict(), analysis._settings, options.language, format_name)
    report, entry = plugins.load("reports", format_name), analysis.to_dict()
    if getattr(report, "with_figures", False):
        entry = with_figures(
            analysis.record, entry, trusted_views(analysis.record), analysis._settings, options.language
        )
    pieces = report.render([entry], options)
    return b"".join(piece if isinstance(piece, bytes) else piece.encode("utf-8", "replace") for piece in pieces)


def write(analysis: AnalysedRecord, path: Path, format_name: str | None, language: str, verbose: bool) -> None:
    if path.is_file() and is_precious(path):
        raise UsageError(
            "bad-output", _("{output} is an input or a record, and will not be overwritten", output=str(path))
        )
    name = choose_format(format_name, path, [*PICTURES, *plugins.names("reports")])
    content = rendered(analysis, name, language, verbose)
    with replacing(path) as file:
        file.write(content)


def picture(analysis: AnalysedRecord, path: Path | None, language: str) -> "Figure":
    if path is not None:
        write(analysis, path, picture_format(path), language, False)
    return figure(analysis.record, analysis.to_dict(), analysis._settings, _known(language))


def _known(language: str) -> str:
    if language not in ("en", "pt"):
        raise UsageError("bad-setting", _("the language is en or pt, not {language!r}", language=language))
    return language


def with_distinct_titles(columns: Iterable[tuple[str, FloatArray]]) -> dict[str, FloatArray]:
    """Channels may share a name. The arrays are copies, the caller's to change."""
    table: dict[str, FloatArray] = {}
    for title, values in columns:
        titles = chain([title], (f"{title} ({number})" for number in count(2)))
        table[next(candidate for candidate in titles if candidate not in table)] = values.copy()
    return table


def framed(page: str) -> str:
    """In a frame, the page's styles and scripts and the notebook's leave each other alone."""
    style = "width:100%;height:760px;border:1px solid #ccc;background:#fff"
    return f'<iframe title="gridsig" sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(page)}"></iframe>'


def event_columns(entry: AnalysisEntry) -> dict[str, list[Any]]:
    events: Sequence[Mapping[str, object]] = entry["events"]
    nested = {key for event in events for key, value in event.items() if isinstance(value, list | dict)}
    keys = dict.fromkeys([*_EVENT_COLUMNS, *(key for event in events for key in event if key not in nested)])
    return {key: [event.get(key) for event in events] for key in keys}
