"""ATP plot files in the Pisa and the old C-like layouts."""

import struct

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import FloatArray
from gridsig.core.messages import _, ngettext
from gridsig.core.record import Notice, Record
from gridsig.core.settings.sections import ReadSettings
from gridsig.readers.atp.channels import STAMP, atp_channel, frequency_scan, run_date
from gridsig.readers.source import Source
from gridsig.readers.timeline import find_stretches

PISA_MARK = b"\x84"
_PISA_UNITS = {b"4": "V", b"8": "V", b"9": "A"}


class _Header(Struct, frozen=True):
    flavour: str
    variables: list[tuple[str, str, str]]
    """The unit and the two nodes of each."""
    first: int
    last: int


class Pl4Reader:
    description = "ATP plot file (.pl4), Pisa or C-like"

    def claims(self, source: Source, head: bytes) -> bool:
        return bool(STAMP.match(head.removeprefix(PISA_MARK).decode("latin-1"))) and b"\0" in head[19:64]

    def read(self, source: Source, settings: ReadSettings) -> list[Record]:
        raw = source.read_bytes()
        if not self.claims(source, raw[:64]):
            cause = _(
                "this is not a binary PL4 that gridsig reads (it may be text or Fortran unformatted); set "
                "NEWPL4=2, L4BYTE=1 and a blank FMTPL4 in ATP's STARTUP file and run the case again"
            )
            raise source.refusal("unsupported", cause, offset=0)
        try:
            header = _pisa_header(raw, source) if raw.startswith(PISA_MARK) else _c_like_header(raw, source)
        except struct.error:
            raise source.refusal("bad-header", _("the file ends inside its header"), offset=len(raw)) from None
        notices: list[Notice] = []
        time_s, *columns = _columns(raw, header, source, notices)
        tick_s = 2 * float(np.spacing(np.float32(np.abs(time_s).max())))
        time_s = time_s - time_s[0]
        stretches = find_stretches(time_s, tick_s)
        if len(stretches) == 1 and stretches[0].even:  # Single precision makes the stored steps wander.
            time_s = np.linspace(0, time_s[-1], len(time_s))
        return [
            Record(
                file=source.name,
                format="atp-pl4",
                time_s=time_s,
                analog=tuple(atp_channel(*names, x) for names, x in zip(header.variables, columns, strict=True)),
                start=run_date(raw[:20].decode("latin-1")),
                stretches=stretches,
                notices=tuple(notices),
                details={"flavour": header.flavour},
            )
        ]


def _pisa_header(raw: bytes, source: Source) -> _Header:
    (words,) = struct.unpack_from("<i", raw, 20)
    twice_channels, first, last, domain = struct.unpack_from("<4i", raw, 48)
    if domain > 1:
        raise frequency_scan(source)
    start, count = 20 + 4 * words, twice_channels // 2
    if words < 11 or count < 1 or not start + 16 * count <= first - 1 <= len(raw):
        raise source.refusal("bad-header", _("the header's counts do not fit the file"), offset=20)
    source.check_size(count, 0)
    entries = (raw[at : at + 16] for at in range(start, start + 16 * count, 16))
    variables = [(_PISA_UNITS.get(e[:4].strip(), ""), _name(e[4:10]), _name(e[10:])) for e in entries]
    return _Header("pisa", variables, first - 1, last - 1)


def _c_like_header(raw: bytes, source: Source) -> _Header:
    nodes, twice_voltages, twice_channels, auxiliary, machines, first, last = struct.unpack_from("<7i", raw, 19)
    count = twice_channels // 2
    pairs_at = 47 + 6 * (auxiliary + nodes) + 4 * max(machines, 0)
    if min(nodes, auxiliary) < 0 or count < 1 or not pairs_at + 8 * count <= first - 1 <= len(raw):
        raise source.refusal("bad-header", _("the header's counts do not fit the file"), offset=19)
    source.check_size(count, 0)
    if last > first and b"IHSPL4" in raw[last - 1 : last + 4096]:
        raise frequency_scan(source)

    def name(index: int) -> str:
        # Nodes are numbered first but stored second.
        if not 0 < index <= nodes + auxiliary:
            return "" if index <= 0 else f"#{index}"
        at = 47 + 6 * (auxiliary + index - 1 if index <= nodes else index - nodes - 1)
        return _name(raw[at : at + 6])

    variables = []
    for k, (upper, lower) in enumerate(struct.iter_unpack("<2i", raw[pairs_at : pairs_at + 8 * count])):
        unit = "V" if k < twice_voltages // 2 else "A"
        variables.append(("" if max(upper, lower) > nodes else unit, name(upper), name(lower)))
    return _Header("c-like", variables, first - 1, last - 1)


def _columns(raw: bytes, header: _Header, source: Source, notices: list[Notice]) -> FloatArray:
    width = len(header.variables) + 1
    finished = header.first < header.last <= len(raw)
    rows = ((header.last if finished else len(raw)) - header.first) // (4 * width)
    source.check_size(0, rows * width)
    with np.errstate(invalid="ignore"):
        table = np.frombuffer(raw, "<f4", rows * width, header.first).reshape(rows, width)
        columns = np.ascontiguousarray(table.T, dtype=np.float64)
        time_s = columns[0]
        sound = np.append(True, np.diff(time_s) >= 0)[:rows] & (np.abs(time_s) < 1e9)
    kept = rows if sound.all() else int(sound.argmin())
    if kept < 2:
        raise source.refusal("no-samples", _("the file holds no time steps"), offset=header.first)
    if not finished:
        message = ngettext(
            "{file} does not end where its header says; the run may have been cut short. {count} row was read.",
            "{file} does not end where its header says; the run may have been cut short. {count} rows were read.",
            kept,
            file=source.name,
        )
        notices.append(Notice("truncated-data", message))
    if kept < rows:
        message = ngettext(
            "Time goes back after row {row} of {file}; the {count} row from there was left out.",
            "Time goes back after row {row} of {file}; the {count} rows from there were left out.",
            rows - kept,
            row=kept,
            file=source.name,
        )
        notices.append(Notice("stale-rows", message))
    return columns[:, :kept]


def _name(field: bytes) -> str:
    return field.decode("latin-1").replace("\0", " ")
