"""Where the rows of a text table begin, under its titles and settings, and what each field of them is."""

import re
from collections import Counter
from collections.abc import Sequence

from msgspec import Struct

from gridsig.core.messages import _
from gridsig.readers.delimited.fields import find_separator, is_number, split, split_lines, unwrapped
from gridsig.readers.source import Source

CLOCK = r"(?<![\d:+])(\d{1,2}):(\d\d):(\d\d(?:[.,]\d+)?)"
_ROWS_JUDGED = 24
_RUN = 4  # Lines of numbers that must follow the first, so that a setting is not taken for it.
_MISSING = r"(?i)[-+]?(?:nan|inf(?:inity)?)|#?n/?a|null|none|-+|#[\w/]+[!?]"


class Shape(Struct, frozen=True):
    separator: str
    wrapped: bool
    kinds: tuple[str, ...]
    """For each field of a row: number, clock, text or blank."""
    above: list[str]
    """The lines before the first row."""
    rows: list[list[str]]
    """The first rows."""

    @property
    def numeric(self) -> list[int]:
        return [k for k, kind in enumerate(self.kinds) if kind in ("number", "clock")]

    @property
    def settings_beside(self) -> bool:
        """Some oscilloscopes put their settings in the first two fields of the first rows."""
        return self.rows[0][0] == "Record Length"


def find_shape(lines: Sequence[str], source: Source) -> Shape:
    """The last lines, which are surely rows, show the separator and the fields that the first row must have."""
    last = [line for line in lines if re.search(r"\d", line)][-_ROWS_JUDGED:]
    wrapped = sum(unwrapped(line) != line for line in last) * 2 > len(last)
    if wrapped:
        lines, last = [unwrapped(line) for line in lines], [unwrapped(line) for line in last]
    separator = _separator(last, source)
    kinds = _kinds(split_lines(last, separator))
    source.check_size(len(kinds) - 1, 0)
    filled = {k: line for k, line in enumerate(lines) if line.strip(" \t,;|")}
    if beside := _has_settings_beside(split_lines([*filled.values()][:5], separator)):
        kinds = ["text" if k % 6 < 3 else kind for k, kind in enumerate(kinds)]
    top = _top_rows(filled, separator, kinds, _ROWS_JUDGED if beside else 1)
    if top is None:
        raise source.refusal("not-a-record", _("not a known record or table"))
    first, rows = top
    return Shape(separator, wrapped, tuple(kinds), list(lines[:first]), rows)


def _has_settings_beside(rows: Sequence[list[str]]) -> bool:
    return any(len(row) > 4 and row[0] == "Record Length" and is_number(row[3]) for row in rows)


def _top_rows(
    filled: dict[int, str], separator: str, kinds: Sequence[str], count: int
) -> tuple[int, list[list[str]]] | None:
    """The index of the line at which the rows begin, and `count` rows from the first sound one."""
    indices, lines = list(filled), list(filled.values())
    only_numbered = [str(k) for k in range(len(kinds))] if len(kinds) > 2 else None  # A heading, and no row.
    for at, line in enumerate(lines if "number" in kinds else ()):
        fields = split(line, separator)
        if not _is_row(fields, kinds) or fields == only_numbered:
            continue
        if _goes_on(split_lines(lines[at + 1 : at + 1 + _RUN], separator), kinds):
            spoilt = _is_spoilt(split_lines(lines[max(at - 2, 0) : at], separator), kinds)
            return indices[at - 1 if spoilt else at], split_lines(lines[at : at + count], separator)
    return None


def _goes_on(following: Sequence[list[str]], kinds: Sequence[str]) -> bool:
    """Are the lines after a row of numbers mostly rows too?"""
    if not following or not _is_row(following[0], kinds, short=True):
        return False
    return sum(_is_row(row, kinds) for row in following) * 2 >= len(following)


def _separator(rows: Sequence[str], source: Source) -> str:
    separator = find_separator(rows)
    if separator == "," and all(re.fullmatch(r"\s*-?\d+(,\d+([eE][-+]?\d+)?)?\s*", row) for row in rows):
        signs = any(re.match(r"\s*-0,|.*,0\d", row) for row in rows)
        return ";" if signs or source.options.decimal_mark == "comma" else ","  # One column, with decimal commas.
    return separator


def _kind(field: str) -> str:
    if not field:
        return "blank"
    if is_number(field) or re.fullmatch(_MISSING, field):
        return "number"
    return "clock" if re.search(CLOCK, field) else "text"


def _kinds(rows: Sequence[list[str]]) -> list[str]:
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    kinds = []
    for column in zip(*(row for row in rows if len(row) == width), strict=True):
        votes = Counter(kind for kind in map(_kind, column) if kind != "blank")
        kinds.append(votes.most_common(1)[0][0] if votes else "blank")
    return kinds


def _is_spoilt(before: Sequence[list[str]], kinds: Sequence[str]) -> bool:
    """Is the last of these lines a first row with one bad field, and not one of a run of settings?"""
    count = kinds.count("number")
    measured = [sum(is_number(field) and not re.fullmatch(r"\d\d?", field) for field in row) for row in before]
    return count > 2 and measured[-1:] == [count - 1] and not any(measured[:-1]) and len(before[-1]) == len(kinds)


def _is_row(fields: list[str], kinds: Sequence[str], *, short: bool = False) -> bool:
    """`short` also lets a damaged row pass, as long as it starts with a number."""
    found = [_kind(field) for field in fields]
    read = [k for k, kind in enumerate(kinds) if kind in ("number", "clock")]
    if len(found) <= read[0] or found[read[0]] != kinds[read[0]]:
        return False
    if short:
        return True
    agree = all(
        kind == "text" or actual in ("blank", "number" if kind == "blank" else kind)
        for actual, kind in zip(found, kinds, strict=False)
    )
    return agree and len(found) > read[-1] and not any(fields[len(kinds) :])
