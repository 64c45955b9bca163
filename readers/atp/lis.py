"""ATP listings: the time-step table of each case, with its switch operations."""

import re

import numpy as np

from gridsig.core.copying import replace
from gridsig.core.errors import ReadError
from gridsig.core.messages import _
from gridsig.core.record import Marker, Notice, Record
from gridsig.core.settings.sections import ReadSettings
from gridsig.readers.atp.channels import atp_channel, frequency_scan, run_date
from gridsig.readers.atp.lis_study import with_study
from gridsig.readers.atp.lis_table import fortran_number, heading_names, table_rows
from gridsig.readers.padding import unpadded
from gridsig.readers.source import Source
from gridsig.readers.text import lines_of, narrowed
from gridsig.readers.timeline import find_stretches

_SIGNS = re.compile(
    rb"(?m)(?:^|\r) *(?:Alternative Transients Program|ERROR/ERROR/|Column headings for the)|cards of disk file read"
)
_OPENING = re.compile(r" *Column headings for the +(\d{1,9})")
_CLASS = re.compile(r" *(?:First|Next|Final) +(\d{1,9}) +(.*)")
_HEADING = re.compile(r" *Step +(Time|F \[Hz\])")
_KILL = re.compile(r" *KILL *= *(\d{1,9})")
_SWITCH = re.compile(
    r'(?i) *(?:\*\*\* +)?(?:(Close|Open) +switch|Valve|Diode|Gap) +"(.{0,6}?)" +to +"(.{0,6}?)" '
    r"+(clos|open)?\w* *after +(\S+)"
)


class LisReader:
    description = "ATP listing (.lis) with a time-step table"

    def claims(self, source: Source, head: bytes) -> bool:
        return bool(_SIGNS.search(narrowed(head)))

    def read(self, source: Source, settings: ReadSettings) -> list[Record]:
        # One character for each byte, as ATP counts its columns.
        raw = narrowed(unpadded(source, [])).replace(b"\xc2\xa0", b" ").replace(b"\xa0", b" ")
        lines = lines_of(raw.decode("latin-1"))
        openings = [k for k, line in enumerate(lines) if _OPENING.match(line)]
        records, refusals = [], []
        for previous, start, stop in zip([0, *openings], openings, [*openings[1:], len(lines)], strict=False):
            try:
                records.append(_case(lines[start:stop], start + 1, "\n".join(lines[previous:start]), source))
            except ReadError as refusal:
                refusals.append(refusal)
        kill = next(filter(None, map(_KILL.match, lines)), None)
        if not records:
            raise refusals[0] if refusals and not kill else _no_table(lines, kill, source)
        notices = [
            Notice("case-left-out", _("A case was left out. {cause}", cause=refusal.message)) for refusal in refusals
        ]
        if kill:
            message = _("ATP stopped with KILL = {kill}; the run may be incomplete.", kill=kill[1])
            notices.append(Notice("atp-error", message))
        return [replace(record, notices=(*record.notices, *notices)) for record in records]


def _no_table(lines: list[str], kill: re.Match[str] | None, source: Source) -> ReadError:
    if kill:
        cause = _("ATP stopped with KILL = {kill} and wrote no waveform", kill=kill[1])
        return source.refusal("atp-error", cause, line=lines.index(kill.string) + 1)
    if heading := next((k for k, line in enumerate(lines, 1) if _HEADING.match(line)), None):
        cause = _("the table lacks the lines from 'Column headings' on, which say what each column is")
        return source.refusal("no-waveform", cause, line=heading)
    cause = _("this ATP listing has no time-step table (a line or cable parameter run has none)")
    return source.refusal("no-waveform", cause)


def _units(lines: list[str], count: int) -> list[str]:
    """From the lines above the table that say how many of its columns are voltages, and how many currents."""
    units: list[str] = []
    for found in filter(None, map(_CLASS.match, lines)):
        unit = "V" if "voltage differences" in found[2] else ""
        unit = "A" if "branch currents" in found[2] else unit
        units += [unit] * min(int(found[1]), count - len(units))
    return units + [""] * (count - len(units))


def _case(lines: list[str], first_line: int, preamble: str, source: Source) -> Record:
    count = int(_OPENING.findall(lines[0])[0])
    source.check_size(count, 0)
    heading = next((k for k, line in enumerate(lines[:60]) if _HEADING.match(line)), None)
    if heading is None or not count:
        raise source.refusal("no-waveform", _("the time-step table has no variables"), line=first_line)
    if "F [Hz]" in lines[heading]:
        raise frequency_scan(source, first_line + heading)
    notices: list[Notice] = []
    if any(re.match(r" *Branch (power|energy)", line) for line in lines[:heading]):
        message = _("The listing says that some voltage or current columns hold power or energy, but not which.")
        notices.append(Notice("power-columns", message))
    steps, printed_s, values, messages = table_rows(lines[heading:], count, source, first_line + heading, notices)
    units, names = _units(lines[:heading], count), heading_names(lines[heading:], count)
    # Printed times have few digits; step numbers are exact.
    step_s = printed_s[-1] / steps[-1] if steps[-1] else 0.0
    exact = np.allclose(steps * step_s, printed_s, rtol=2e-4, atol=0)
    time_s = steps * step_s if exact else printed_s
    origin_s = float(time_s[0])
    dates = re.findall(r"(?m)^ *Date \(dd-mth-yy\).*", preamble)
    record = Record(
        file=source.name,
        format="atp-lis",
        time_s=time_s - origin_s,
        analog=tuple(atp_channel(unit, *pair, x) for unit, pair, x in zip(units, names, values, strict=True)),
        start=run_date(dates[-1]) if dates else None,
        markers=tuple(filter(None, (_marker(line, origin_s) for line in messages))),
        stretches=find_stretches(time_s - origin_s),
        notices=tuple(notices),
        details={"IOUT": f"{np.diff(steps).max():.0f}"},
    )
    return with_study(record, "\n".join(lines[heading:]), origin_s)


def _marker(line: str, origin_s: float) -> Marker | None:
    found = _SWITCH.match(line)
    time_s = fortran_number(found[5]) if found else None
    if not found or time_s is None or not np.isfinite(time_s):
        return None
    name = "-".join(filter(None, (found[2].strip(), found[3].strip())))
    return Marker(time_s - origin_s, name, (found[1] or found[4] or "").lower().startswith("clos"))
