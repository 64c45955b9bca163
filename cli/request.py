"""The options that `analyze`, `incidents` and `summary` share, and the records and stored reports that they name."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from itertools import chain
from pathlib import Path
from typing import Any

from msgspec import Struct

from gridsig.batch.job import Job
from gridsig.batch.run import Resources
from gridsig.cli import options
from gridsig.cli.batches import batch_entries, with_standard_input
from gridsig.cli.output import emit, refuse_to_overwrite_input, report_style
from gridsig.core import plugins
from gridsig.core.entry import Entry
from gridsig.core.settings.layers import Settings
from gridsig.outputs.formats import choose_format
from gridsig.reports.base import ReportOptions


class Request(Struct, frozen=True):
    """What to read, how to analyse it, and where and how to write the report."""

    paths: Sequence[str]
    settings: Settings
    resources: Resources
    output: Path | None
    format: str
    style: ReportOptions

    @contextmanager
    def entries(self) -> Iterator[Iterator[Entry]]:
        """Those of the records among the paths, analysed now, and then those of the stored reports."""
        from gridsig.inputs.stored import split_reports, stored_entries

        job = Job.checked(self.settings)
        reports, records = split_reports(with_standard_input(self.paths))
        refuse_to_overwrite_input(self.output, [*self.paths, *reports])
        with batch_entries(job, records, self.resources) as analysed:
            yield chain(analysed, stored_entries(reports))

    def write(self, pieces: Iterable[str | bytes]) -> None:
        emit(pieces, self.output, for_people=self.format == "text")


def with_request(formats: Sequence[str] = ()) -> Callable[[options.Command], options.Command]:
    """Adds the shared options, and passes them as `request`. With no `formats`, every report plug-in is offered."""

    def decorate(command: options.Command) -> options.Command:
        @options.paths
        @options.format_among(formats) if formats else options.any_format
        @options.output
        @options.language
        @options.excel
        @options.verbose
        @options.with_settings
        @options.with_resources
        @wraps(command)
        def wrapper(
            paths: tuple[str, ...],
            format_name: str | None,
            output: Path | None,
            language: str,
            excel: bool,
            verbose: bool,
            settings: Settings,
            resources: Resources,
            **rest: Any,
        ) -> None:
            format_name = choose_format(format_name, output, formats or plugins.names("reports"))
            style = report_style(output, language, verbose=verbose, excel=excel)
            command(request=Request(paths, settings, resources, output, format_name, style), **rest)

        return wrapper

    return decorate
