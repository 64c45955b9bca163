"""The configuration (.cfg) file."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from msgspec import Struct

from gridsig.core.errors import ReadError
from gridsig.core.messages import _, ngettext
from gridsig.core.record import CLOCK_ERRORS_S, Notice, StatusChannel
from gridsig.readers.delimited.fields import (
    ambiguous_mark,
    could_group,
    is_number,
    number,
    proven_decimal,
    split,
    split_lines,
    stated_decimal,
    unwrapped,
)
from gridsig.readers.source import Source
from gridsig.readers.text import lines_of

COUNTS_LINE = re.compile(
    r'[ \t"]*\d*[ \t]*[Aa]?[ \t"]*([,;|\t])[ \t"]*(\d{1,9})[ \t]*[Aa][ \t"]*'
    r'(?:\1[ \t"]*(\d{0,9})[ \t]*[Dd]?)?[ \t",;]*$'
)
COUNTS_WITHIN = 20  # Lines from the top.
_DATE = re.compile(r"\d+\s*[/.-]\s*(?!\d{3}|\d+[eE]-)\w+\s*[/.-]\s*\d+|\d:\d")
_CLOCK_QUALITIES = dict(zip("0123456789ABF", [*CLOCK_ERRORS_S, "failed"], strict=True))
_NO_SCALING = _("an analog channel needs a unit, a multiplier and an offset")
_DATA_TYPES = {"ASCII": "ASCII", "BINARY": "BINARY", "BINARY16": "BINARY", "BINARY32": "BINARY32", "FLOAT32": "FLOAT32"}


class AnalogLine(Struct, frozen=True):
    name: str
    phase: str
    circuit: str
    unit: str
    multiplier: float
    offset: float
    skew_s: float
    low: float | None
    high: float | None
    ratio: float
    secondary: bool
    transformer_ratio: float = 1.0


class Config(Struct, frozen=True):
    station: str
    device: str
    revision: int
    """The standard's revision whose rules apply: 1991, 1999 or 2013."""
    analog: tuple[AnalogLine, ...]
    status: tuple[StatusChannel, ...]
    """Each as it is if it stays off throughout, as most do."""
    normally_on: tuple[bool, ...]
    """For each status channel, whether its normal state is 1."""
    line_hz: float | None
    rates: tuple[tuple[float, int], ...]
    """Rate and last sample number of each segment. A rate of 0 leaves time to the stamps."""
    start: str
    trigger: str
    data_type: str | None
    tick_s: float
    time_code: str
    clock_quality: str | None
    extra_lines: tuple[str, ...]


class ConfigParser:
    def __init__(self, text: str, source: Source, notices: list[Notice]) -> None:
        self.source, self.notices = source, notices
        cleaned = lines_of(text.replace("\x1a", "").replace("\0", "").replace("\ufeff", ""))
        cleaned = [unwrapped(line) for line in cleaned] if '"' in text else cleaned
        counts = next((k for k, line in enumerate(cleaned[:COUNTS_WITHIN]) if COUNTS_LINE.match(line)), None)
        found = COUNTS_LINE.match(cleaned[counts]) if counts is not None else None
        if counts is None or found is None:
            raise source.refusal("bad-config", _("expected the channel counts, such as 8,6A,2D"), line=2)
        self.delimiter, self.analog_count, self.status_count = found[1], int(found[2]), int(found[3] or 0)
        self.title = next((line for line in reversed(cleaned[:counts]) if line.strip()), "")
        self.rows, self.first_row = self.split_rows(cleaned[counts + 1 :]), counts + 2
        self.lines = list(filter(any, self.rows))
        while self.lines and not any(self.lines[0][1:]) and not is_number(self.lines[0][0]):
            self.note("text-rows", _("Lines of text before the channels were passed over."))
            del self.lines[0]
        self.next = 0
        self.split_commas = False
        self.join_line_frequency()
        self.decimal = "." if self.delimiter == "," and '"' not in text else self.decimal_marks()

    def split_rows(self, lines: list[str]) -> list[Sequence[str]]:
        first = self.analog_count
        stop = first + min(self.status_count, self.source.options.max_channels)
        status = _status_rows("\n".join(lines[first:stop]), self.delimiter) if lines[first:stop] else ()
        return [*split_lines(lines[:first], self.delimiter), *status, *split_lines(lines[stop:], self.delimiter)]

    def join_line_frequency(self) -> None:
        """A line such as 59,94 straight after the channels, and before the number of rates."""
        k = self.analog_count + self.status_count
        pair = [",".join(fields).rstrip(",") for fields in self.lines[k : k + 2]]
        if len(pair) == 2 and "," in pair[0] and re.fullmatch(r"\d{2,3},\d+", pair[0]) and pair[1].isdecimal():
            row = self.line_number(k) - self.first_row
            self.rows[row] = self.lines[k] = [pair[0].replace(",", ".")]

    def decimal_marks(self) -> str:
        """Decided once, from all numbers. Between commas and out of quotes, they are as the standard has them."""
        rows = [fields[5:] if k < self.analog_count else fields for k, fields in enumerate(self.lines)]
        rows[self.analog_count : self.analog_count + self.status_count] = [[]] * self.status_count
        fields = [field for row in rows for field in row]
        if self.delimiter == "," and "," not in "".join(fields):
            return "."
        if decimal := stated_decimal(self.source) or proven_decimal(fields):
            return decimal
        if counted := next((field for field in fields if re.fullmatch(r"-?(32.76[78]|99.99[89]|65.535)", field)), ""):
            return ",."[counted[-4] == ","]  # The limits of a converter are whole numbers.
        for k, row in enumerate(rows[: len(self.lines)]):
            for field in filter(could_group, row):
                if "," in field or self.delimiter == ";":
                    raise ambiguous_mark(self.source, field, self.line_number(k))
        return ".,"

    def number(self, field: str) -> float | None:
        return number(field, self.decimal)

    def parse(self) -> Config:
        station, device, revision = self.identity()
        self.recount()
        analog = tuple(map(self.analog_line, range(self.analog_count)))
        self.next = self.analog_count + self.status_count
        status, normally_on = _idle_channels(tuple(map(tuple, self.lines[self.analog_count : self.next])), revision)
        line_hz, rates = self.line_hz(), self.rates()
        start, trigger = self.timestamp(), self.timestamp()
        data_type = _DATA_TYPES.get("".join(self.peek()).upper().replace(" ", ""))
        if self.peek() and not is_number(self.peek()[0]):
            self.next += 1
        return Config(
            station, device, revision, analog, status, normally_on, line_hz, rates, start, trigger, data_type,
            *self.clock_lines(revision, start),
        )  # fmt: skip

    def clock_lines(self, revision: int, start: str) -> tuple[float, str, str | None, tuple[str, ...]]:
        """From the lines after the data type: the stamps' unit, the time code, the clock's quality, and the lines."""
        rest = [[field for field in fields if field] for fields in self.lines[self.next :]]
        if rest and len(rest[0]) == 2 and (revision < 2013 or len(rest) != 2) and "".join(rest[0]).isdecimal():
            rest[0] = [self.joined(*rest[0])]
        multiplier = self.number(rest[0][0]) if rest and len(rest[0]) == 1 else None
        nanoseconds = re.search(r":\d\d?[.,]\d{9}", start) is not None
        tick_s = (multiplier if multiplier and 1e-12 < multiplier < 1e12 else 1) * (1e-9 if nanoseconds else 1e-6)
        clock = [fields[0] for fields in rest[multiplier is not None :]] if revision == 2013 else []
        time_code, code = [*clock, "", ""][:2]
        return tick_s, time_code, _CLOCK_QUALITIES.get(code.upper().lstrip("0") or code[:1]), tuple(map(",".join, rest))

    def identity(self) -> tuple[str, str, int]:
        fields = split(self.title, self.delimiter)
        while len(fields) > 2 and not fields[-1]:
            fields.pop()
        year = 1991
        if len(fields) > 2 and re.fullmatch(r"(19|20)\d\d", fields[-1]):
            year = int(fields.pop())
        revision = 1991 if year < 1995 else 1999 if year < 2010 else 2013
        if year not in (revision, 2001):  # 2001 is IEC 60255-24, the same format as 1999.
            self.note(
                "unofficial-revision",
                _("Revision {year} is not one of the standard's; read as {revision}.", year=year, revision=revision),
            )
        if len(fields) > 2:
            self.note(
                "station-commas", _("The first line has extra commas; they were taken as part of the station name.")
            )
        device = fields.pop() if len(fields) > 1 else ""
        return self.delimiter.join(fields), device, revision

    def recount(self) -> None:
        """Trust the channel lines that are there over the counts that are declared."""
        listed = self.timing_start()
        if listed is None and len(self.lines) < self.analog_count + self.status_count:
            raise self.refusal(len(self.lines), _("the file ends inside the channel list"))
        if listed == 0 < self.analog_count:
            raise self.refusal(0, _NO_SCALING)
        if listed is not None and listed != self.analog_count + self.status_count:
            analog = next((k for k in range(listed) if _scale_position(self.lines[k]) is None), listed)
            if stray := [k for k in range(analog, listed) if len(self.lines[k]) > 9 and _scale_position(self.lines[k])]:
                raise self.refusal(min(analog, stray[0]), _NO_SCALING)
            self.note(
                "channel-count",
                _(
                    "{file} declares {channels} but lists {analog} and {status}; those listed were read.",
                    file=self.source.name,
                    channels=channel_counts(self.analog_count, self.status_count),
                    analog=analog,
                    status=listed - analog,
                ),
            )
            self.analog_count, self.status_count = analog, listed - analog
        self.source.check_size(self.analog_count + self.status_count, 0)

    def timing_start(self) -> int | None:
        """The line of the frequency, or of the number of rates where the frequency is blank."""
        for k, fields in enumerate(self.lines[:-1]):
            if len(fields) > 1 and fields[1]:
                continue  # A named channel, as nearly every line is.
            if not any(fields[2:]) and sum(map(bool, self.lines[k + 1])) <= 2:
                return k
        return None

    def analog_line(self, k: int) -> AnalogLine:
        fields = list(self.lines[k])
        if (at := _scale_position(fields)) is None:
            raise self.refusal(k, _NO_SCALING)
        labels = fields[1 : at - 1]
        if at != 5:
            self.note(
                "field-count", _("Some analog lines have too many or too few fields; each was read around its unit.")
            )
        if len(labels) > 3:
            labels = [*labels[:2], ""] if not any(labels[2:]) else [",".join(labels[:-2]), *labels[-2:]]
        name, phase, circuit = labels + [""] * (3 - len(labels))
        scaling, in_secondary = self.scaling(fields[at:], k)
        multiplier, offset, skew, low, high, primary, secondary = map(self.number, [*scaling, *[""] * 7][:7])
        if multiplier is None:
            raise self.refusal(k, _NO_SCALING)
        turns = primary / secondary if primary and secondary and 1e-9 < primary / secondary < 1e9 else 1.0
        ratio = turns if in_secondary else 1.0
        if offset is None and "".join(scaling[1:2]):
            self.note("bad-offset", _("The offset of channel {name} is not a number; 0 was used.", name=name))
        return AnalogLine(
            name, phase, circuit, fields[at - 1], multiplier, offset or 0.0, (skew or 0.0) / 1e6, low, high,
            ratio, in_secondary and ratio == 1, turns,
        )  # fmt: skip

    def scaling(self, tail: list[str], line: int) -> tuple[list[str], bool]:
        """The numbers that follow the unit on that line, and whether they give secondary values."""
        if len(tail) == 8 and tail[7] in ("P", "S"):
            return tail[:7], tail[7] == "S"
        flag = next((k for k, field in enumerate(tail) if field[:1].upper() in ("P", "S")), None)
        in_secondary = flag is not None and flag >= 7 and tail[flag][0] in "Ss"
        fields = tail[: flag or _filled(tail)]
        if self.delimiter != "," or len(fields) <= (7 if flag else 5) or ("." in "".join(fields) and not in_secondary):
            return fields, in_secondary
        from gridsig.readers.comtrade.split_numbers import is_plausible, rejoined

        if is_plausible(fields):
            return fields, in_secondary
        ways = rejoined(fields, (7,) if flag else (5, 7), in_secondary)
        if len(ways) > 1 or (not ways and not is_plausible(fields[:5])):
            raise self.split_number(line)
        if not ways:
            return fields, in_secondary
        limits = [field.replace(",", "") if could_group(field) else field for field in ways[0][3:5]]
        return [self.joined(*field.split(",")) for field in (*ways[0][:3], *limits, *ways[0][5:])], in_secondary

    def joined(self, *parts: str) -> str:
        if len(parts) > 1:
            self.split_commas = True
            message = _(
                "{file} has decimal commas between its commas; the numbers were joined again.", file=self.source.name
            )
            self.note("decimal-commas", message)
        return self.decimal[0].join(parts)

    def split_number(self, k: int) -> ReadError:
        return self.refusal(
            k, _("too many numbers, as when commas also mark decimals or thousands; write them with decimal points")
        )

    def line_hz(self) -> float | None:
        if len(self.peek()) != 1:
            return None
        self.next += 1
        return self.number(self.lines[self.next - 1][0]) or None

    def rates(self) -> tuple[tuple[float, int], ...]:
        if len(self.peek()) == 1 and is_number(self.peek()[0]):
            self.next += 1  # The number of rates; the lines that follow say it better.
        rates = []
        while (fields := self.peek()) and not any(map(_DATE.search, fields)) and is_number(fields[0]):
            if len(fields) > 2 and "".join(fields).isdecimal() and self.delimiter == ",":
                grouped = could_group(",".join(fields[:2])) or could_group(",".join(fields[1:3]))
                if len(fields) > 3 or (grouped and not self.split_commas):
                    raise self.split_number(self.next)
                fields = [self.joined(*fields[:2]), fields[2]]
            rate, last = self.number(fields[0]), self.number(fields[1]) if len(fields) > 1 else 0
            if rate is None or last is None or last < 0 or not (rate == 0 or 1e-9 < rate < 1e13):
                raise self.refusal(self.next, _("expected a sampling rate and a last sample number"))
            rates.append((rate, int(min(last, 1e15))))
            self.next += 1
        if not rates and not self.peek():
            raise self.refusal(self.next, _("the file ends before the sampling rate"))
        return tuple(rates)

    def timestamp(self) -> str:
        fields = self.peek()
        if not fields or "".join(fields).upper() in _DATA_TYPES:
            return ""
        self.next += 1
        return ",".join(fields)

    def peek(self) -> list[str]:
        return [field for field in self.lines[self.next] if field] if self.next < len(self.lines) else []

    def refusal(self, k: int, cause: str) -> ReadError:
        line = self.line_number(min(k, len(self.lines) - 1)) if self.lines else 2
        return self.source.refusal("bad-config", cause, line=line)

    def line_number(self, k: int) -> int:
        """In the file, where blank lines count too."""
        return next(line for line, row in enumerate(self.rows, self.first_row) if row is self.lines[k])

    def note(self, code: str, message: str) -> None:
        if all(notice.code != code for notice in self.notices):
            self.notices.append(Notice(code, message))


@lru_cache(maxsize=8)  # A relay writes the same hundreds of status lines in every record.
def _status_rows(text: str, delimiter: str) -> tuple[tuple[str, ...], ...]:
    return tuple(map(tuple, split_lines(text.split("\n"), delimiter)))


@lru_cache(maxsize=8)
def _idle_channels(
    rows: tuple[Sequence[str], ...], revision: int
) -> tuple[tuple[StatusChannel, ...], tuple[bool, ...]]:
    """With their normal states. The fields that follow a name are counted from the end, as it may hold commas."""
    lines = [fields if fields[-1] else fields[: _filled(fields)] for fields in rows]
    all_short = bool(lines) and 3 in (len(lines[0]), len(lines[-1]))
    channels, never = [], np.empty(0, np.intp)
    for fields in lines:
        after = 1 if revision == 1991 and (len(fields) < 5 or all_short) else 3
        name = fields[1:-after] if len(fields) > 2 + after and fields[-1] in ("0", "1") else fields[1:2]
        channels.append(StatusChannel(", ".join(filter(None, name)), False, never))
    return tuple(channels), tuple(fields[-1] == "1" and len(fields) > 2 for fields in lines)


def _scale_position(fields: Sequence[str]) -> int | None:
    """Where the multiplier stands: after the unit, which is no number, and before more numbers."""
    for at in (5, 6, 4, 7, 8, 3):
        # Out of its usual place, it is believed only with the whole tail of a 1991 or a later line behind it.
        if (at == 5 or _filled(fields) - at in (5, 8)) and len(fields) > at + 1 and is_number(fields[at]):
            follows_unit = not is_number(fields[at - 1]) or (at == 5 and fields[4] in ("0", "1"))
            if follows_unit and any(map(is_number, fields[at + 1 : at + 3])):
                return at
    return None


def _filled(fields: Sequence[str]) -> int:
    """How many fields there are, up to the last that is not blank."""
    return max((k for k, field in enumerate(fields, 1) if field), default=0)


def channel_counts(analog: int, status: int) -> str:
    return _(
        "{analog} and {status}",
        analog=ngettext("{count} analog channel", "{count} analog channels", analog),
        status=ngettext("{count} status channel", "{count} status channels", status),
    )
