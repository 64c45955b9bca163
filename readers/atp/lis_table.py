"""The fixed-width time-step table of an ATP listing, given as the lines from its heading on."""

import re

import numpy as np

from gridsig.core.arrays import FloatArray
from gridsig.core.messages import _, ngettext
from gridsig.core.record import Notice
from gridsig.readers.source import Source

_NUMBER = r"[-+]?(?:\d+\.\d*|\.\d+)(?:[ED][-+]?\d{1,3}|[-+]\d{3}(?![\d.]))?|\*{3,}|[-+]?(?:NaN|Inf(?:inity)?)"
_VALUES = re.compile(_NUMBER, re.IGNORECASE)
_ROW = re.compile(r"(?:SPY:)? {0,12}(\d{1,10})(?= )")
_END = re.compile(
    r" *(?:Extrema of output|Variable maxima|Alternative Transients|ERROR/ERROR|Core storage|Actual List)"
)
_NAME_WIDTH = 6


def fortran_number(field: str) -> float | None:
    """Asterisks, which Fortran prints for a number too wide for its field, give NaN."""
    try:
        return float(field)
    except ValueError:
        if not _VALUES.fullmatch(field):
            return None
        return np.nan if "*" in field else float(re.sub(r"(?<=[\d.])D?(?=[-+])|D", "E", field.upper()))


def numbers(text: str) -> list[str] | None:
    """The numbers on a line, touching or not; None if it holds anything else."""
    fields = _VALUES.findall(text)
    return fields if fields and sum(map(len, fields)) == len(text) - text.count(" ") else None


def _row_start(line: str) -> tuple[int, list[str]] | None:
    found = _ROW.match(line)
    fields = numbers(line[found.end() :].rstrip("\x1a\x00\t")) if found else None
    return (int(found[1]), fields) if found and fields else None


def _printed_rows(lines: list[str], count: int) -> tuple[list[int], list[list[str]], list[str]]:
    """Step numbers, the fields of each step with its continuation lines, and the messages between the rows."""
    rows: list[list[str]] = []
    steps: list[int] = []
    messages = []
    for line in lines[1:]:
        if start := _row_start(line):
            if steps and start[0] <= steps[-1]:
                break  # A statistical study prints further shots after its base case.
            steps.append(start[0])
            rows.append(start[1])
        elif _END.match(line):
            break
        elif rows and len(rows[-1]) <= count and line.startswith("  ") and (more := numbers(line)):
            rows[-1] += more
        elif '"' in line:
            messages.append(line)
    return steps, rows, messages


def table_rows(
    lines: list[str], count: int, source: Source, heading_line: int, notices: list[Notice]
) -> tuple[FloatArray, FloatArray, FloatArray, list[str]]:
    """Step numbers, printed times, a row of values for each variable, and the messages between the rows."""
    steps, rows, messages = _printed_rows(lines, count)
    whole = [k for k, row in enumerate(rows) if len(row) == count + 1]
    if len(whole) < 2:
        raise source.refusal("no-samples", _("the time-step table has no two whole rows"), line=heading_line)
    if len(whole) < len(rows):
        message = ngettext(
            "{file} has {count} incomplete row in its table; it was left out.",
            "{file} has {count} incomplete rows in its table; they were left out.",
            len(rows) - len(whole),
            file=source.name,
        )
        notices.append(Notice("damaged-rows", message))
    source.check_size(0, len(whole) * count)
    fields = [rows[k] for k in whole]
    try:
        table = np.array(fields, dtype=np.float64)
    except ValueError:
        table = np.array([[fortran_number(field) for field in row] for row in fields], dtype=np.float64)
    table[~(np.abs(table) < 1e30)] = np.nan
    if not np.all(np.diff(table[:, 0]) >= 0):
        raise source.refusal("bad-data", _("time does not advance in the time-step table"), line=heading_line)
    return np.array(steps, dtype=np.float64)[whole], table[:, 0], np.ascontiguousarray(table[:, 1:].T), messages


def heading_names(lines: list[str], count: int) -> list[tuple[str, str]]:
    """Upper and lower name of each variable. Names may hold blanks, so they are cut by the columns of the values."""
    first_row = next(k for k, line in enumerate(lines) if _row_start(line))
    time_end = lines[0].index("Time") + 4
    headings = [" " * time_end + lines[0][time_end:]]
    headings += [line for line in lines[1:first_row] if not line[:time_end].strip() and '"' not in line]
    headings = [line.rstrip() for line in headings]
    ends = [found.end() for found in _VALUES.finditer(lines[first_row])][1:]
    columns = _name_columns(headings, ends, time_end)
    names: list[tuple[str, str]] = []
    remaining = iter(headings)
    for upper in filter(None, remaining):
        lower = next(remaining, "")
        names += [(upper[at : at + _NAME_WIDTH], lower[at : at + _NAME_WIDTH]) for at in columns]
    names = names[:count] + [("", "")] * (count - len(names))
    return [pair if "".join(pair).strip() else (f"#{k}", "") for k, pair in enumerate(names, 1)]


def _name_columns(headings: list[str], value_ends: list[int], time_end: int) -> list[int]:
    """Names stand at the pitch of the values, at the offset that takes in the most of the headings' letters."""
    if len(value_ends) < 2:
        return [min((len(line) - len(line.lstrip()) for line in headings if line), default=time_end)]
    pitch = max(round((value_ends[-1] - value_ends[0]) / (len(value_ends) - 1)), 1)

    def columns(offset: int) -> list[int]:
        return [max(value_ends[0] - _NAME_WIDTH + offset + pitch * k, time_end) for k in range(len(value_ends))]

    def letters(offset: int) -> int:
        return sum(len(line[at : at + _NAME_WIDTH].replace(" ", "")) for line in headings for at in columns(offset))

    return columns(max(sorted(range(-min(pitch, 30) // 2, min(pitch, 30) // 2), key=abs), key=letters))
