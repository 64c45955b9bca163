"""The text report."""

from collections.abc import Iterable, Iterator

from gridsig.core.document import Entry
from gridsig.reports.base import ReportOptions
from gridsig.reports.sections.technical import record_blocks
from gridsig.reports.terminal import lay_out
from gridsig.reports.wording import Wording


class TextReport:
    description = "The technical report, for reading"
    suffixes = (".txt",)

    def render(self, entries: Iterable[Entry], options: ReportOptions) -> Iterator[str]:
        say = Wording(options.language)
        for number, entry in enumerate(entries):
            rule = f"\n{'-' * options.width}\n" if number else ""
            yield rule + lay_out(record_blocks(entry, say, options.verbose), options)
