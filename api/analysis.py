"""The analysis of one record, as `gridsig.analyze` returns it."""

import html
import os
from collections.abc import Mapping, Sequence
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridsig.analyzers.pipeline import AnalysedRecord
from gridsig.core import plugins
from gridsig.core.arrays import FloatArray
from gridsig.core.errors import UsageError
from gridsig.core.messages import _
from gridsig.diagnosis.trust import trusted_views
from gridsig.outputs.files import encoded, refuse_if_precious, replacing
from gridsig.outputs.formats import PICTURES, choose_format, picture_format
from gridsig.reports.base import ReportOptions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_EVENT_COLUMNS = ("analyzer", "type", "group", "phase", "start_s", "end_s", "duration_s", "open_start", "open_end")


class Analysis(AnalysedRecord):
    """Everything found in one record, with the means to report, plot and tabulate it."""

    def __repr__(self) -> str:
        return f"<Analysis of {self.record.file!r}: {self.verdict.text}; events: {len(self.events)}>"

    def _repr_html_(self) -> str:
        """In a frame, the page's styles and scripts and the notebook's leave each other alone."""
        page, style = html.escape(self.report("html")), "width:100%;height:760px;border:1px solid #ccc;background:#fff"
        return f'<iframe title="gridsig" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'

    def report(self, format: str = "text", *, language: str = "en", verbose: bool = False) -> str:
        """The report as `gridsig analyze --format` prints it."""
        return self._rendered(format, language, verbose).decode()

    def write(
        self, path: str | os.PathLike[str], format: str | None = None, *, language: str = "en", verbose: bool = False
    ) -> None:
        """Write any report, or the figure as .png, .svg or .pdf. The extension gives the format."""
        path = Path(path)
        refuse_if_precious(path)
        content = self._rendered(choose_format(format, path, [*PICTURES, *plugins.names("reports")]), language, verbose)
        with replacing(path) as file:
            file.write(content)

    def plot(self, path: str | os.PathLike[str] | None = None, *, language: str = "en") -> "Figure":
        """The figure of `--plot`, as a matplotlib `Figure` that a notebook shows. With `path` it is also written."""
        from gridsig.outputs.figures import figure

        if path is not None:
            self.write(path, picture_format(Path(path)), language=language)
        return figure(self.record, self.to_dict(), self._settings, _known(language))

    def event_columns(self) -> dict[str, list[Any]]:
        """The events' single-valued fields, as `pandas.DataFrame` takes them. None where an event lacks one."""
        events: Sequence[Mapping[str, object]] = self.to_dict()["events"]
        nested = {key for event in events for key, value in event.items() if isinstance(value, list | dict)}
        keys = dict.fromkeys([*_EVENT_COLUMNS, *(key for event in events for key in event if key not in nested)])
        return {key: [event.get(key) for event in events] for key in keys}

    def series(self, name: str, group: str | None = None) -> dict[str, FloatArray]:
        """`samples`, `rms`, `phasors`, `frequency` or `impedance`: the columns of `gridsig export`, for `pandas`."""
        from gridsig.outputs.series import series

        columns: dict[str, FloatArray] = {}
        for title, values in series(name, self.record, self._settings, group):
            titles = chain([title], (f"{title} ({number})" for number in count(2)))  # Channels may share a name.
            columns[next(candidate for candidate in titles if candidate not in columns)] = values.copy()
        return columns

    def _rendered(self, format_name: str, language: str, verbose: bool) -> bytes:
        from gridsig.outputs.figures import figure_file, with_figures

        entry, options = self.to_dict(), ReportOptions(_known(language), verbose)
        if format_name in PICTURES:
            return figure_file(self.record, entry, self._settings, language, format_name)
        report = plugins.load("reports", format_name)
        if getattr(report, "with_figures", False):
            entry = with_figures(self.record, entry, trusted_views(self.record), self._settings, language)
        return b"".join(map(encoded, report.render([entry], options)))


def _known(language: str) -> str:
    if language not in ("en", "pt"):
        raise UsageError("bad-setting", _("the language is en or pt, not {language!r}", language=language))
    return language
