"""ATP listings: the time-step table of each case, with its switch operations."""

import re

import numpy as np

from gridsig.core.copying import replace
from gridsig.core.errors import ReadError
from gridsig.core.messages import _
from gridsig.core.record import Marker, Notice, Record
from gridsig.core.settings.sections import ReadSettings
from gridsig.readers.atp.channels import VariableKind, atp_channel, run_date
from gridsig.readers.atp.lis_study import with_study
from gridsig.readers.atp.lis_table import ListingPart, fortran_number, heading_names, table_rows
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
_KILL = re.compile(r"(?m)^ *KILL *= *(\d{1,9})")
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
        text = "\n".join(
            lines_of(narrowed(unpadded(source, [])).replace(b"\xc2\xa0", b" ").decode("latin-1").replace("\xa0", " "))
        )
        lines = text.split("\n")
        openings = [k for k, line in enumerate(lines) if "Column headings" in line and _OPENING.match(line)]
        records, refusals = [], []
        for previous, start, stop in zip([0, *openings], openings, [*openings[1:], len(lines)], strict=False):
            try:
                records.append(_case(ListingPart(lines, start, stop), "\n".join(lines[previous:start]), source))
            except ReadError as refusal:
                refusals.append(refusal)
        kill = _KILL.search(text)
        if not records:
            if kill:
                line = text.count("\n", 0, kill.start()) + 1
                raise source.refusal(
                    "atp-error", _("ATP stopped with KILL = {kill} and wrote no waveform", kill=kill[1]), line=line
                )
            if refusals:
                raise refusals[0]
            if heading := next((k for k, line in enumerate(lines, 1) if _HEADING.match(line)), None):
                cause = _("the table lacks the lines from 'Column headings' on, which say what each column is")
                raise source.refusal("no-waveform", cause, line=heading)
            cause = _("this ATP listing has no time-step table (a line or cable parameter run has none)")
            raise source.refusal("no-waveform", cause)
        notices = [
            Notice("case-left-out", _("A case was left out. {cause}", cause=refusal.message)) for refusal in refusals
        ]
        if kill:
            notices.append(
                Notice("atp-error", _("ATP stopped with KILL = {kill}; the run may be incomplete.", kill=kill[1]))
            )
        return [replace(record, notices=(*record.notices, *notices)) for record in records]


def _case(listing: ListingPart, preamble: str, source: Source) -> Record:
    lines, start = listing.lines, listing.start
    opening = _OPENING.match(lines[start])
    count = int(opening[1]) if opening else 0
    source.check_size(count, 0)
    heading = next((k for k in range(start, min(start + 60, listing.stop)) if _HEADING.match(lines[k])), None)
    if heading is None or not count:
        raise source.refusal("no-waveform", _("the time-step table has no variables"), line=start + 1)
    if "F [Hz]" in lines[heading]:
        raise source.refusal("frequency-scan", _("this is an ATP frequency scan, not a waveform"), line=heading + 1)
    kinds: list[VariableKind] = []
    for found in filter(None, map(_CLASS.match, lines[start:heading])):
        kind = VariableKind.VOLTAGE if "voltage differences" in found[2] else VariableKind.OTHER
        kinds += [VariableKind.CURRENT if "branch currents" in found[2] else kind] * min(
            int(found[1]), count - len(kinds)
        )
    kinds += [VariableKind.OTHER] * (count - len(kinds))

    notices: list[Notice] = []
    if any(re.match(r" *Branch (power|energy)", line) for line in lines[start:heading]):
        message = _("The listing says that some voltage or current columns hold power or energy, but not which.")
        notices.append(Notice("power-columns", message))
    body = replace(listing, start=heading)
    steps, printed_s, values, messages = table_rows(body, count, source, notices)
    names = heading_names(body, count)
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
        analog=tuple(atp_channel(kind, *pair, x) for kind, pair, x in zip(kinds, names, values, strict=True)),
        start=run_date(dates[-1]) if dates else None,
        markers=tuple(filter(None, (_marker(line, origin_s) for line in messages))),
        stretches=find_stretches(time_s - origin_s),
        notices=tuple(notices),
        details={"IOUT": f"{np.diff(steps).max():.0f}"},
    )
    return with_study(record, "\n".join(lines[heading : listing.stop]), origin_s)


def _marker(line: str, origin_s: float) -> Marker | None:
    found = _SWITCH.match(line)
    time_s = fortran_number(found[5]) if found else None
    if not found or time_s is None or not np.isfinite(time_s):
        return None
    name = "-".join(filter(None, (found[2].strip(), found[3].strip())))
    return Marker(time_s - origin_s, name, (found[1] or found[4] or "").lower().startswith("clos"))
