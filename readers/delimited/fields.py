"""Lines to fields, and fields to numbers."""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence

from gridsig.core.errors import ReadError
from gridsig.core.messages import _
from gridsig.readers.source import Source
from gridsig.readers.text import plain_minus

BLANKS = " "
"""As a separator, any run of blanks and tabs."""
_TRAILING = ",;|\t \r"
_WRAPPED = r'"((?:[^"]|"")*)"[,;\t \r]*'
_LOCAL_NUMBER = r"[-+]?(?:\d+(?:,\d+)?(?:\.\d*)?|\d{1,3}(?:[.,]\d{3})+(?:[.,]\d+)?)(?:[eEdD][-+]?\d+)?"
_SPACED = r"(?<=\d)[ '’\xa0\u2009\u202f](?=\d{3}(?!\d))"
_GROUPED = r"[-+]?[1-9]\d{0,2}(?:%s\d{2,3})*%s\d{3}(?![\deE])"
_STATED_MARKS = {"point": ".", "comma": ",", None: None}
_FULL_WIDTH = str.maketrans("．，＋－Ｅｅ", ".,+-Ee")
_WORDS = {"true": 1.0, "false": 0.0, "on": 1.0, "off": 0.0}


def unwrapped(line: str) -> str:
    """A spreadsheet that took a whole line for one cell saves it in quotes."""
    found = re.fullmatch(_WRAPPED, line.strip()) if '"' in line else None
    return found[1].replace('""', '"') if found else line


def find_separator(lines: Iterable[str]) -> str:
    """The separator of most of these rows of numbers."""
    unquoted = (re.sub(r'"[^"]*"', "0", line) for line in lines)
    votes = Counter(_separator(line) for line in unquoted if line.strip(_TRAILING))
    return votes.most_common(1)[0][0] if votes else ","


def _separator(written: str) -> str:
    line = written.strip(_TRAILING)
    if (
        re.fullmatch(r"[-+\d.,eE]+", line)
        and line.count(",") < 2
        and (end := re.search(r"[;|\t]|(?<=\d),,|^[^,]+,\s*$", written.rstrip(" \r").lstrip()))
    ):
        return end[0].strip(" ")[-1]  # One number, and blank fields after it.
    for separator in ";|":
        if separator in line:
            return separator
    if "\t" in line and not re.search(r",\s|\s,", line):
        # Tabs and blanks may be mixed to align columns.
        return BLANKS if re.search(r"(?<![/:.\d-])-?[\d.]+ +(?:-|(?!\d{3}\b)\d+(?![\d:]))", line) else "\t"
    words = line.split()
    if "," in line and (len(words) < 2 or not all(re.fullmatch(_LOCAL_NUMBER, word) for word in words)):
        return ","
    return BLANKS


def foreign_ends(separator: str) -> str:
    """What a spreadsheet of another locale may have put after the last field."""
    return ",; \t\r".replace(separator, "") if separator != BLANKS else ",; \t\r"


def split(line: str, separator: str) -> list[str]:
    line = line.rstrip("; \t\r" if separator == "," else foreign_ends(separator))
    if separator == BLANKS:
        return [word.strip('"') for word in re.findall(r'"[^"]*"|[^ \t\r]+', line)]
    if '"' in line:
        try:
            return [field.strip() for field in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
        except csv.Error:
            pass
    return list(map(str.strip, line.split(separator)))


def split_lines(lines: Sequence[str], separator: str) -> list[list[str]]:
    return [split(line, separator) for line in lines]


def number(field: str, decimal: str = ".,") -> float | None:
    """A finite number. A mark that is not in `decimal` may group thousands, as may blanks and apostrophes."""
    try:
        value = float(field if "." in decimal and "_" not in field else "")
    except ValueError:
        value = _local_number(field.strip(), decimal) if field else math.nan
    return value if math.isfinite(value) else None


def _local_number(field: str, decimal: str) -> float:
    if not re.search(r"\d", field):
        return _WORDS.get(field.lower(), math.nan)
    text = re.sub(_SPACED, "", plain_minus(field).translate(_FULL_WIDTH)).removeprefix("'").upper().replace("D", "E")
    if (text[:1], text[-1:]) == ("(", ")") or text.endswith("-"):  # As accountants write a negative.
        text = "-" + text.strip("()").removesuffix("-")
    for mark in ".,":
        if mark not in decimal and mark in text:
            grouped = re.match(_GROUPED % (re.escape(mark), re.escape(mark)), text)
            if not grouped or mark in text[grouped.end() :]:
                return math.nan
            text = text.replace(mark, "")
    try:
        return float(text.replace(",", ".").replace("_", "?"))
    except ValueError:
        return math.nan


def is_number(field: str) -> bool:
    """Under any decimal mark."""
    if not field or field[0].isalpha():
        return field.lower() in _WORDS
    if field.isdecimal():
        return True
    return number(field, ".") is not None or number(field, ",") is not None


def could_group(field: str) -> bool:
    """Is this like 1,234 or 1.234, a thousand times larger one way than the other?"""
    return re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", plain_minus(field)) is not None


def proven_decimal(fields: Sequence[str]) -> str:
    """The marks that these fields show to be decimal: as in 0,5, or by the other one grouping, as in 1.234.567."""
    text = plain_minus("\n".join(["", *fields, ""]))
    proven = ""
    for mark, other in (".,", ",."):
        m, o = re.escape(mark), re.escape(other)
        plainly = rf"(?:(?:0?|\d{{4,}}|\d+[' ][\d' ]+){m}\d+|\d+{m}(?:\d{{0,2}}|\d{{4,}})|\d*{m}\d*[eEdD][-+]?\d+)\n"
        grouped = rf"[1-9]\d{{0,2}}(?:{o}\d{{2,3}})*{o}\d{{3}}(?:{m}\d+|{o}\d{{3}})\n"
        if (mark in text and re.search(rf"\n[-+]?{plainly}", text)) or (
            other in text and re.search(rf"\n[-+]?{grouped}", text)
        ):
            proven += mark
    return proven


def stated_decimal(source: Source) -> str | None:
    return _STATED_MARKS[source.options.decimal_mark]


def ambiguous_mark(source: Source, value: str, line: int) -> ReadError:
    cause = _(
        "the mark in {value} may separate thousands or decimals; set read.decimal_mark to point or comma", value=value
    )
    return source.refusal("ambiguous-numbers", cause, line=line)
