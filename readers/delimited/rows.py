"""Blocks of text to an array. numpy parses a regular block; only a damaged one is taken line by line."""

import io
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from msgspec import Struct, field
from numpy.typing import NDArray

from gridsig.core.arrays import FloatArray
from gridsig.core.errors import ReadError
from gridsig.core.messages import _, ngettext
from gridsig.core.record import Notice
from gridsig.readers.delimited.blocks import as_ascii
from gridsig.readers.delimited.fields import (
    BLANKS,
    ambiguous_mark,
    could_group,
    foreign_ends,
    number,
    proven_decimal,
    stated_decimal,
    unwrapped,
)
from gridsig.readers.source import Source

_POINT_IS_DECIMAL = re.compile(rb"\.(?:(?<!\d\.)|(?<=\D0\.)|(?<=\d{4}\.)|(?!\d{3}(?![\deE])))")
_FEW = 3  # More rows than this with too many fields are no accident.


class RowFormat(Struct, frozen=True):
    separator: str
    width: int
    """Fields in a row, counting any that a trailing separator leaves blank."""
    columns: Sequence[int]
    """The fields to read."""
    skipped: int = 0
    """Lines before the first row."""
    wrapped: bool = False
    """Each whole line is in quotes."""
    converters: Mapping[int, Callable[[str], float]] = field(default_factory=dict)
    """For fields that are no plain numbers. Each gives NaN for what it cannot read."""


def read_columns(
    blocks: Iterable[bytes], layout: RowFormat, source: Source, notices: list[Notice], least: type = np.int32
) -> NDArray[Any]:
    """One array row for each of the layout's columns: of type `least` if all is whole, else float64 with NaN."""
    parser = _RowParser(layout, source, notices)
    parts = []
    for block in blocks:
        parts.append(parser.rows(block))
        source.check_size(len(layout.columns) - 2, parser.count * (len(layout.columns) - 2))
    dropped = parser.finish()
    table = np.empty((len(layout.columns), parser.count), np.result_type(least, *{part.dtype for part in parts}))
    stop = parser.count
    while parts:  # Each is freed as it is copied.
        part = parts.pop()
        table[:, stop - len(part) : stop] = part.T
        stop -= len(part)
    return table[:, : parser.count - dropped]


def commas_in_numbers(source: Source, line: int) -> ReadError:
    cause = _(
        "too many fields, as when commas also mark decimals or thousands; save the file with decimal points and "
        "no grouping, or with semicolons"
    )
    return source.refusal("ambiguous-numbers", cause, line=line)


class _RowParser:
    def __init__(self, layout: RowFormat, source: Source, notices: list[Notice]) -> None:
        self.layout, self.source, self.notices = layout, source, notices
        self.decimal = stated_decimal(source)
        self.line, self.count = 1, 0
        self.damaged: list[int] = []
        self.too_wide: list[int] = []
        self.remarks: list[int] = []
        self.cut_line: int | None = None

    def rows(self, block: bytes) -> NDArray[Any]:
        while self.line <= self.layout.skipped and block:
            block = block if b"\n" in block else block + b"\n"
            *passed, block = block.split(b"\n", self.layout.skipped - self.line + 1)
            self.line += len(passed)
        lines = int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
        rows: NDArray[Any] | None = np.empty((0, len(self.layout.columns)), np.int32)
        if block.strip():
            self.cut_line = None
            block, separator = self.plain(as_ascii(block))
            rows = self.regular(block, separator)
            if rows is None and (repaired := self.repaired(block, separator)) != block:
                rows = self.regular(repaired, separator)
        if rows is None:
            rows = self.line_by_line(block, separator)
        self.line += lines
        self.count += len(rows)
        return rows

    def plain(self, block: bytes) -> tuple[bytes, str]:
        """With no quotes, no grouping and a decimal point; and the separator that it then has."""
        separator = self.layout.separator
        if self.layout.wrapped:
            block = "\n".join(map(unwrapped, block.decode().split("\n"))).encode()
        ends = foreign_ends(separator).encode()
        if (separator != ";" and b";" in block) or (separator != "," and re.search(rb",[ \t\r]*\n", block[:4096])):
            block = b"\n".join(line.rstrip(ends) for line in block.split(b"\n"))
        if b'"' in block:
            block, separator = _unquoted(block, separator)
        if b"'" in block or (separator != BLANKS and b" " in block and re.search(rb"\d \d{3}", block[:65536])):
            block = re.sub(rb"(?<=\d)%s(?=\d{3}(?!\d))" % (b"'" if separator == BLANKS else b"[' ]"), b"", block)
        if separator == ",":
            if b"." not in block or _POINT_IS_DECIMAL.search(block):
                return block, separator
            block, separator = block.replace(b",", b";"), ";"
        if self.decimal is None and (b"," in block or b"." in block):
            self.decimal = self.decimal_mark(block, separator)
        for mark in ".,":
            if self.decimal and mark not in self.decimal and mark.encode() in block:
                block = _ungrouped(block, mark)
        return block.replace(b",", b"."), separator

    def decimal_mark(self, block: bytes, separator: str) -> str | None:
        """The decimal mark, from the first block that holds a mark. Its first lines nearly always settle it."""
        for text in (block[: block.rfind(b"\n", 0, 16384) + 1], block):
            rows = enumerate(_fields(line, separator) for line in text.decode().split("\n"))
            cells = [(line, k, row[k]) for line, row in rows for k in self.layout.columns if k < len(row)]
            if proven := proven_decimal([cell[2] for cell in cells]):
                return proven
        return self.likely_mark(cells)

    def likely_mark(self, cells: list[tuple[int, int, str]]) -> str | None:
        """Where every mark is followed by three digits, as in 1,234. A cell is its line, its column and its text."""
        doubtful = [cell for cell in cells if could_group(cell[2])]
        if not doubtful:
            return None
        line, _column, value = doubtful[0]
        mark, marked = value[-4], {k for _line, k, _text in doubtful}
        whole = [(k, text) for _line, k, text in cells if text.lstrip("+-").isdigit()]
        bare = {text.lstrip("+-") for k, text in whole if k in marked}
        # Three decimals on every large value and none on the small ones: the mark groups thousands.
        if len(bare) >= _FEW and len(doubtful) > 2 * _FEW and max(map(len, bare)) <= 3:
            message = _(
                "In {file}, numbers such as {value} were read as thousands, as all smaller ones are whole.",
                file=self.source.name,
                value=value,
            )
            self.notices.append(Notice("grouped-digits", message))
            return ",."[mark == ","]
        ungrouped = any(abs(int(text[:12])) > 999 for _k, text in whole)
        if len(bare) < _FEW and (ungrouped or (mark == "." and self.layout.separator != ";")):
            return mark
        raise ambiguous_mark(self.source, value, self.line + line)

    def regular(self, block: bytes, separator: str) -> NDArray[Any] | None:
        """The rows, if each has the layout's width and numbers in its columns."""
        layout = self.layout
        chosen = None if len(layout.columns) == layout.width else layout.columns
        options: dict[str, Any] = {
            "comments": None,
            "delimiter": None if separator == BLANKS else separator,
            "converters": dict(layout.converters) or None,
            "usecols": chosen,
        }
        whole = not layout.converters and b"." not in block[:4096]
        for dtype in (np.int32, np.float64) if whole else (np.float64,):
            try:
                rows: NDArray[Any] = np.loadtxt(io.BytesIO(block), dtype, ndmin=2, encoding="ascii", **options)
            except (ValueError, OverflowError):
                continue
            if chosen is None:
                return rows if rows.shape[1] == layout.width else None
            # With chosen columns, numpy does not notice a row that is too long.
            fields = len(block.split()) if separator == BLANKS else block.count(separator.encode()) + len(rows)
            return rows if fields == len(rows) * layout.width else None
        return None

    def repaired(self, block: bytes, separator: str) -> bytes:
        """Without blank lines, and with blank fields named as missing."""
        if separator == BLANKS:
            return block
        mark = re.escape(separator.encode())
        block = re.sub(rb"(?m)^[ \t\r%s]*(?:\n|\Z)" % mark, b"", block)
        return re.sub(rb"(?m)%s *(?=%s|\r?$)" % (mark, mark), separator.encode() + b"nan", block) or b"?"

    def line_by_line(self, block: bytes, separator: str) -> FloatArray:
        """A row of the wrong length is missing, and so is a field that is no number. A line of words is no row."""
        layout, rows = self.layout, []
        needed, missing = max(layout.columns) + 1, [np.nan] * len(layout.columns)
        for position, line in enumerate(block.decode().split("\n"), self.line):
            if not line.strip(" \t\r,;|\0\x1a"):
                continue
            fields = _fields(line, separator)
            values = [self.value(fields[k], k) if k < len(fields) else np.nan for k in layout.columns]
            if line.lstrip().startswith(("#", "//", "%")) or (
                all(np.isnan(values)) and re.search("[A-Za-z?=*_]|--", line)
            ):
                self.remarks.append(position)
                continue
            self.cut_line = position if len(fields) < needed else None
            wide = any(fields[layout.width :]) or (
                any(fields[needed:]) and separator == "," and number(fields[needed]) is not None
            )
            if wide:
                self.too_wide.append(position)
            if wide or len(fields) < needed:
                values = missing
            if values is missing or any(
                v != v and fields[k].lower() not in ("", "nan") for v, k in zip(values, layout.columns, strict=True)
            ):
                self.damaged.append(position)
            rows.append(values)
            if len(rows) * needed > 4 * len(block) + 4096:
                raise self.source.refusal("bad-data", _("the rows do not agree on the number of fields"), line=position)
        return np.array(rows, dtype=np.float64).reshape(-1, len(layout.columns))

    def value(self, text: str, column: int) -> float:
        found = self.layout.converters[column](text) if column in self.layout.converters else number(text, ".")
        return np.nan if found is None else found

    def finish(self) -> int:
        """Refuse or give notice of what was damaged. Returns how many rows at the end are to be left out."""
        name = self.source.name
        if len(self.too_wide) > _FEW and self.layout.separator == ",":
            raise commas_in_numbers(self.source, self.too_wide[0])
        if len(self.too_wide) > max(_FEW, self.count // 50):
            cause = _("too many fields, as when blanks also group thousands or a column is filled only in part")
            raise self.source.refusal("ambiguous-numbers", cause, line=self.too_wide[0])
        cut = self.cut_line is not None and self.count > 1
        if cut:
            message = _("{file} ends inside line {line}; that row was left out.", file=name, line=self.damaged.pop())
            self.notices.append(Notice("partial-row", message))
        if not self.count:
            raise self.source.refusal("no-samples", _("the data hold no row of numbers"))
        if len(self.damaged) * 2 > self.count:
            cause = _("most rows are not {width} numbers", width=len(self.layout.columns))
            raise self.source.refusal("bad-data", cause, line=self.damaged[0])
        if self.damaged:
            message = ngettext(
                "{file} has {count} damaged row, on line {line}; what could not be read counts as missing.",
                "{file} has {count} damaged rows, the first on line {line}; what could not be read counts as missing.",
                len(self.damaged), file=name, line=self.damaged[0],
            )  # fmt: skip
            self.notices.append(Notice("damaged-rows", message))
        if self.remarks:
            message = ngettext(
                "{file} has {count} line of text among its rows, line {line}; it was passed over.",
                "{file} has {count} lines of text among its rows, from line {line}; they were passed over.",
                len(self.remarks), file=name, line=self.remarks[0],
            )  # fmt: skip
            self.notices.append(Notice("text-rows", message))
        return int(cut)


def _fields(line: str, separator: str) -> list[str]:
    return line.split() if separator == BLANKS else [field.strip() for field in line.split(separator)]


def _unquoted(block: bytes, separator: str) -> tuple[bytes, str]:
    """Commas that separate become semicolons, so that those left are the ones inside numbers."""
    parts = re.split(rb'"([^"\n]*)"', block)
    old, new = separator.encode(), b";" if separator == "," else separator.encode()
    parts[::2] = [part.replace(old, new).replace(b'"', b"") for part in parts[::2]]
    parts[1::2] = [part.strip().replace(new, b"'") or b"nan" * (separator == BLANKS) for part in parts[1::2]]
    return b"".join(parts), new.decode()


def _ungrouped(block: bytes, mark: str) -> bytes:
    """The mark is dropped where it can group thousands. Anywhere else it spoils its field."""
    m = re.escape(mark.encode())
    grouped = rb"(?<![\d.,])[1-9]\d{0,2}(?:%s\d{2,3})*%s\d{3}(?![\deE]|%s)" % (m, m, m)
    return re.sub(grouped, lambda found: found[0].replace(mark.encode(), b""), block).replace(mark.encode(), b"?")
