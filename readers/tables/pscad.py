"""PSCAD output: an .inf that lists the channels, and .out files of a time and ten channels each."""

import re

import numpy as np

from gridsig.core.arrays import FloatArray
from gridsig.core.copying import replace
from gridsig.core.messages import _
from gridsig.core.record import AnalogChannel, Notice, Record
from gridsig.core.settings.sections import ReadSettings
from gridsig.readers.parts import is_pscad_list, pscad_files
from gridsig.readers.source import Source
from gridsig.readers.tables.assembly import table_record
from gridsig.readers.tables.text import read_table
from gridsig.readers.tables.titles import Title
from gridsig.readers.text import decode, lines_of

_IN_A_PART = 10


class PscadReader:
    description = "PSCAD output: .inf with its .out files"

    def claims(self, source: Source, head: bytes) -> bool:
        return is_pscad_list(head)

    def read(self, source: Source, settings: ReadSettings) -> list[Record]:
        titles = _titles(source, settings.encoding)
        notices: list[Notice] = []
        parts = pscad_files(source, len(titles))
        times, channels = [], []
        for k, part in enumerate(parts):
            if not part:
                continue
            time, *columns = read_table(part, notices).columns
            own = titles[_IN_A_PART * k : _IN_A_PART * (k + 1)]
            if len(columns) != len(own):
                cause = _(
                    "{found} channels, where {file} lists {listed} for it",
                    found=len(columns),
                    file=source.name,
                    listed=len(own),
                )
                raise part.refusal("bad-data", cause)
            times.append(time.values)
            channels += [title.column(column.values) for title, column in zip(own, columns, strict=True)]
            source.check_size(0, len(channels) * len(time.values))
        time_s = _shared_times(times, len(parts), source, notices)
        columns = [replace(column, values=column.values[: len(time_s)]) for column in channels]
        return [table_record([AnalogChannel("time", "s", time_s), *columns], "pscad", source, notices)]


def _shared_times(times: list[FloatArray], parts: int, source: Source, notices: list[Notice]) -> FloatArray:
    if not times:
        raise source.refusal("no-data", _("there is no .out file of the same name beside it"))
    rows = min(map(len, times))
    if not all(np.allclose(time[:rows], times[0][:rows], 1e-9, 0) for time in times if not np.isnan(time).any()):
        raise source.refusal("bad-data", _("the .out files have different times, so they are of different runs"))
    if len(times) < parts:
        message = _(
            "Only {found} of the {parts} .out files are there; the others' channels were left out.",
            found=len(times),
            parts=parts,
        )
        notices.append(Notice("part-left-out", message))
    if rows < max(map(len, times)):
        notices.append(Notice("truncated-data", _("The .out files differ in length; all were cut to the shortest.")))
    return times[0][:rows]


def _titles(source: Source, encoding: str | None) -> list[Title]:
    found = {}
    for line in lines_of(decode(source.read_bytes(), encoding).text):
        if numbered := re.match(r"\s*PGB\((\d{1,9})\)", line):
            stated = {key.lower(): value.strip() for key, value in re.findall(r'(\w+)\s*=\s*"([^"]*)"', line)}
            found[int(numbered[1])] = Title(
                stated.get("desc") or numbered[0].strip(), stated.get("units", ""), stated.get("group", "")
            )
    source.check_size(count := max(found, default=0), 0)
    return [found.get(number, Title(f"PGB({number})")) for number in range(1, count + 1)]
