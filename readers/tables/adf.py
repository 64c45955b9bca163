"""ADF, the text format of PlotXY: a line of options, a line of names, and rows."""

import re
from itertools import chain

from gridsig.core.copying import replace
from gridsig.core.messages import _
from gridsig.core.record import Notice, Record
from gridsig.core.settings.sections import ReadSettings
from gridsig.readers.delimited.blocks import line_blocks
from gridsig.readers.delimited.fields import number
from gridsig.readers.source import Source
from gridsig.readers.tables.assembly import table_record
from gridsig.readers.tables.text import read_table
from gridsig.readers.tables.titles import is_time_title
from gridsig.readers.text import narrowed


class AdfReader:
    description = "ADF text files of PlotXY"

    def claims(self, source: Source, head: bytes) -> bool:
        # Other programs use the extension for binary files.
        text = narrowed(head).rstrip(b"\0")
        return source.suffix == ".adf" and b"\0" not in text and bool(re.search(rb"[\r\n]\s*[-+.\d]+", text))

    def read(self, source: Source, settings: ReadSettings) -> list[Record]:
        blocks = line_blocks(source.chunks(), source)
        first = next(blocks, b"")
        line, _end, rest = first.lstrip().partition(b"\n")
        options, _mark, comment = line.decode("utf-8", "replace").partition("//")
        step_s = number(next(iter(options.split()), ""))
        if step_s is not None and not 1e-12 < step_s < 1e9:
            raise source.refusal("bad-data", _("the time step must be above zero"), line=1)
        if step_s or comment or "/ac" in options:
            first = b"\n" + rest
        chunks = (chunk.replace(b",", b" ") if "/ac" in options else chunk for chunk in chain([first], blocks))
        notices: list[Notice] = []
        columns = read_table(source, notices, chunks).columns
        if step_s is None and not is_time_title(columns[0]):
            columns[0] = replace(columns[0], name="time", circuit="")
        record = table_record(columns, "adf", source, notices, step_s and 1 / step_s)
        return [replace(record, header=comment.strip())]
