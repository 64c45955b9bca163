"""The analysis of one record, as `gridsig.analyze` returns it."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridsig.analyzers.pipeline import AnalysedRecord

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from gridsig.core.arrays import FloatArray


class Analysis(AnalysedRecord):
    """Everything found in one record, with the means to report, plot and tabulate it."""

    def __repr__(self) -> str:
        return f"<Analysis of {self.record.file!r}: {self.verdict.text}; events: {len(self.events)}>"

    def _repr_html_(self) -> str:
        from gridsig.outputs.reports import framed

        return framed(self.report("html"))

    def report(self, format: str = "text", *, language: str = "en", verbose: bool = False) -> str:
        """The report as `gridsig analyze --format` prints it."""
        from gridsig.outputs.reports import rendered

        return rendered(self, format, language, verbose).decode()

    def write(
        self, path: str | os.PathLike[str], format: str | None = None, *, language: str = "en", verbose: bool = False
    ) -> None:
        """Write any report, or the figure as .png, .svg or .pdf. The extension gives the format."""
        from gridsig.outputs.reports import write

        write(self, Path(path), format, language, verbose)

    def plot(self, path: str | os.PathLike[str] | None = None, *, language: str = "en") -> "Figure":
        """The figure of `--plot`, as a matplotlib `Figure` that a notebook shows. With `path` it is also written."""
        from gridsig.outputs.reports import picture

        return picture(self, None if path is None else Path(path), language)

    def event_columns(self) -> dict[str, list[Any]]:
        """The events' single-valued fields, as `pandas.DataFrame` takes them. None where an event lacks one."""
        from gridsig.outputs.reports import event_columns

        return event_columns(self.to_dict())

    def series(self, name: str, group: str | None = None) -> dict[str, "FloatArray"]:
        """`samples`, `rms`, `phasors`, `frequency` or `impedance`: the columns of `gridsig export`, for `pandas`."""
        from gridsig.outputs.reports import with_distinct_titles
        from gridsig.outputs.series import series

        return with_distinct_titles(series(name, self.record, self._settings, group))
