"""MAT files whose variables are vectors or matrices of samples."""

import re
from collections import Counter

import numpy as np

from gridsig.core.copying import replace
from gridsig.core.errors import ReadError
from gridsig.core.messages import _
from gridsig.core.record import AnalogChannel, Notice, Record
from gridsig.core.settings.sections import ReadSettings
from gridsig.readers.atp import channels as atp
from gridsig.readers.source import Source
from gridsig.readers.tables.assembly import is_plainly_waveform, table_record
from gridsig.readers.tables.mat_files import MatVariable, level, variables
from gridsig.readers.tables.titles import TableColumn, Title, is_time_title, titles

_RATE_NAMES = r"(?i)f_?s|sampl\w*(?:rate|freq\w*)|rate(?:_hz)?"
_STEP_NAMES = r"(?i)d_?t|t_?s|delta_?t|tinterval|sample_?time"
# A letter for the kind, then one or two nodes of up to six characters, each starting with a capital.
_ATP_NAME = r"([vimtcsupe])([A-Z0-9][a-z0-9_]{0,5})([A-Z][a-z0-9_]{1,5}|[a-z0-9_]{0,6})"
_ATP_KINDS = {"v": atp.VariableKind.VOLTAGE, "i": atp.VariableKind.CURRENT}


class MatReader:
    description = "MATLAB files of level 4 and 5, also those converted from ATP"

    def claims(self, source: Source, head: bytes) -> bool:
        if level(head) != 5 and (level(head) != 4 or source.suffix != ".mat"):
            return False
        try:
            return is_plainly_waveform(self.read(source, source.options)[0])
        except (ReadError, MemoryError):
            return False

    def read(self, source: Source, settings: ReadSettings) -> list[Record]:
        found = [variable for variable in variables(source.read_bytes(), source) if variable.name]
        notices: list[Notice] = []
        columns = _columns(found, source, notices)
        is_atp = columns[0].title.name == "t" and all(re.fullmatch(_ATP_NAME, c.title.name) for c in columns[1:])
        if is_atp:  # A unit keeps an idle variable from being taken for a status channel.
            columns = [
                TableColumn(Title("t", "s"), columns[0].values),
                *(TableColumn(Title(c.title.name, "-"), c.values) for c in columns[1:]),
            ]
        record = table_record(columns, "atp-mat" if is_atp else "mat", source, notices, _rate_hz(found))
        return [replace(record, analog=tuple(map(_as_atp, record.analog))) if is_atp else record]


def _columns(found: list[MatVariable], source: Source, notices: list[Notice]) -> list[TableColumn]:
    """Those as long as the time vector, or else of the length that most samples have; the time first."""
    arrays = {v.name: v.values for v in found if v.values is not None and min(v.values.shape) and v.values.size > 1}
    if not arrays:
        raise source.refusal(
            "no-samples", _("no variable is a real vector or matrix; structures, cells and objects are not read")
        )
    lengths: Counter[int] = Counter()
    for values in arrays.values():
        lengths[max(values.shape)] += values.size
    named = dict(zip(arrays, titles(list(arrays)), strict=True))
    timed = [
        name
        for name, values in arrays.items()
        if is_time_title(named[name]) and min(values.shape) == 1 and lengths[values.size] > values.size
    ]
    rows = arrays[timed[0]].size if timed else lengths.most_common(1)[0][0]
    source.check_size(lengths[rows] // rows, lengths[rows])
    columns, used = [], set()
    for name in sorted(arrays, key=lambda name: name not in timed):
        if rows in (values := arrays[name]).shape and max(values.shape) == rows:
            used.add(name)
            with np.errstate(invalid="ignore"):
                block = np.array(values.T if len(values) == rows else values, np.float64, order="C")
            title = named[name]
            columns += [
                TableColumn(replace(title, name=f"{title.name}:{k}") if len(block) > 1 else title, x)
                for k, x in enumerate(block, 1)
            ]
    if unused := [v.name for v in found if v.name not in used and (v.values is None or v.values.size > 1)]:
        message = _(
            "These variables are not samples of the same length and were passed over: {names}.",
            names=", ".join(unused[:20]),
        )
        notices.append(Notice("variables-left-out", message))
    return columns


def _rate_hz(found: list[MatVariable]) -> float | None:
    for variable in found:
        value = float(variable.values.item()) if variable.values is not None and variable.values.size == 1 else 0.0
        if 1e-12 < value < 1e12:
            if re.fullmatch(_RATE_NAMES, variable.name):
                return value
            if re.fullmatch(_STEP_NAMES, variable.name):
                return 1 / value
    return None


def _as_atp(channel: AnalogChannel) -> AnalogChannel:
    kind, first, second = re.findall(_ATP_NAME, channel.name)[0]
    if not second[:1].isupper():
        first, second = first + second, ""
    made = atp.atp_channel(_ATP_KINDS.get(kind, atp.VariableKind.OTHER), first.upper(), second.upper(), channel.values)
    return replace(made, name=channel.name)
