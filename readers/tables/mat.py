"""MAT files whose variables are vectors or matrices of samples."""

import re
from collections import Counter

import numpy as np

from gridsig.core.copying import replace
from gridsig.core.errors import ReadError
from gridsig.core.messages import _
from gridsig.core.record import AnalogChannel, Notice, Record
from gridsig.core.settings.sections import ReadSettings
from gridsig.readers.atp.channels import atp_channel
from gridsig.readers.source import Source
from gridsig.readers.tables.assembly import is_plainly_waveform, table_record
from gridsig.readers.tables.mat_files import Matrix, level, variables
from gridsig.readers.tables.titles import is_time_title, titles

_RATE_NAMES = r"(?i)f_?s|sampl\w*(?:rate|freq\w*)|rate(?:_hz)?"
_STEP_NAMES = r"(?i)d_?t|t_?s|delta_?t|tinterval|sample_?time"
# A letter for the kind, then one or two nodes of up to six characters, each starting with a capital.
_ATP_NAME = r"([vimtcsupe])([A-Z0-9][a-z0-9_]{0,5})([A-Z][a-z0-9_]{1,5}|[a-z0-9_]{0,6})"
_ATP_UNITS = {"v": "V", "i": "A"}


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
        found = variables(source)
        notices: list[Notice] = []
        columns = _columns(found, source, notices)
        is_atp = columns[0].name == "t" and all(re.fullmatch(_ATP_NAME, c.name) for c in columns[1:])
        if is_atp:  # A unit keeps an idle variable from being taken for a status channel.
            columns = [replace(column, unit="s" if column.name == "t" else "-") for column in columns]
        record = table_record(columns, "atp-mat" if is_atp else "mat", source, notices, _rate_hz(found))
        return [replace(record, analog=tuple(map(_as_atp, record.analog))) if is_atp else record]


def _columns(found: dict[str, Matrix], source: Source, notices: list[Notice]) -> list[AnalogChannel]:
    """Those as long as the time vector, or else of the length that most samples have; the time first."""
    arrays = {name: values for name, values in found.items() if values is not None and values.size > 1}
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
    columns = []
    for name in sorted(arrays, key=lambda name: name not in timed):
        if max((values := arrays[name]).shape) == rows:
            with np.errstate(invalid="ignore"):
                block = np.array(values.T if len(values) == rows else values, np.float64, order="C")
            title = named[name]
            for k, x in enumerate(block, 1):
                columns.append(AnalogChannel(f"{title.name}:{k}" if len(block) > 1 else title.name, title.unit, x))
    if unused := [name for name, x in found.items() if x is None or (x.size > 1 and max(x.shape) != rows)]:
        message = _(
            "These variables are not samples of the same length and were passed over: {names}.",
            names=", ".join(unused[:20]),
        )
        notices.append(Notice("variables-left-out", message))
    return columns


def _rate_hz(found: dict[str, Matrix]) -> float | None:
    for name, values in found.items():
        value = float(values.item()) if values is not None and values.size == 1 else 0.0
        if 1e-12 < value < 1e12:
            if re.fullmatch(_RATE_NAMES, name):
                return value
            if re.fullmatch(_STEP_NAMES, name):
                return 1 / value
    return None


def _as_atp(channel: AnalogChannel) -> AnalogChannel:
    kind, first, second = re.findall(_ATP_NAME, channel.name)[0]
    if not second[:1].isupper():
        first, second = first + second, ""
    made = atp_channel(_ATP_UNITS.get(kind, ""), first.upper(), second.upper(), channel.values)
    return replace(made, name=channel.name)
