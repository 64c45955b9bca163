"""The text report: the whole of each of a few records, or a line for each of many and then their totals."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from gridsig.core.entry import Entry
from gridsig.reports.base import ReportOptions
from gridsig.reports.safe_text import printable
from gridsig.reports.sections.technical import record_blocks, verdict_text
from gridsig.reports.terminal import lay_out
from gridsig.reports.wording import Wording

MOST_IN_DETAIL = 3


class TextReport:
    description = "The technical report, for reading; a line for each record of a batch"
    suffixes = (".txt",)

    def render(self, entries: Iterable[Entry], options: ReportOptions) -> Iterator[str]:
        say, rest = Wording(options.language), iter(entries)
        first = list(islice(rest, MOST_IN_DETAIL + 1))
        totals = None
        is_study = sum(bool(entry.get("peaks")) for entry in first) > 1  # Simulated cases are compared, however few.
        is_batch = len(first) > MOST_IN_DETAIL or (len(first) > 1 and options.verbose) or is_study
        if is_batch and "verdict" in first[0]:
            from gridsig.reports.sections.batch import Totals

            totals = Totals(say)
        for number, entry in enumerate(chain(first, rest)):
            if totals:
                totals.add(entry)
            if totals and not options.verbose:
                prefix = f"{say('Not read')}: " if entry["error"] else ""
                yield printable(f"{entry['file']}: {prefix}{verdict_text(entry, say)}") + "\n"
            else:
                rule = f"\n{'-' * options.width}\n" if number else ""
                yield rule + lay_out(record_blocks(entry, say, options.verbose), options)
        if totals:
            yield "\n" + lay_out(totals.blocks(), options)
