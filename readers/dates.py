"""Dates and times as recorders and spreadsheets write them. A bad one never stops a record from being read."""

import re
from datetime import datetime, timedelta

from msgspec import Struct

from gridsig.core.messages import _
from gridsig.core.record import Notice

_MONTH_NAMES = (
    "jan ene янв,feb fev fév фев,mar mär мар,apr abr avr апр,may mai мая май,jun июн,jul июл,aug ago aoû авг,"
    "sep set сен,oct out okt окт,nov ноя,dec dez dic déc дек"
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES.split(","), 1) for name in names.split()}
_MORNING = ("am", "a", "上午", "午前", "오전", "vorm", "πμ", "ص", "öö", "дп", "damanhã")
_AFTERNOON = ("pm", "p", "下午", "午後", "오후", "nachm", "μμ", "م", "ös", "пп", "datarde", "danoite")
_MOMENT = (
    r"\s*(\d{1,4})\s*[/.年-]\s*(\d{1,2}|[^\W\d]{3,9})\.?\s*[/.月-]?\s*(?<!\d)(\d{1,4})[.日]?(?:[\s,;]+|t)"
    r"(\D*?)(\d{1,2})\s*(?::\s*(\d{1,2})|[.h-](\d{1,2})(?=[.m-]\d))"
    r"(?:\s*(?::|(?<![:\d]\d\d)[.m-]|(?<=[.h-]\d\d)[.m-])\s*(\d\d(?=\d{6}(?:\d{3})?\b)|\d{1,2}(?!\d))(?:([.,:]?)(\d*))?)?(.*)"
)
_STANDARD = r"(\d\d)/(\d\d)/(\d{4}),(\d\d):(\d\d):(\d\d)\.(\d{6})"
_ZONE = r"(?:utc|gmt)?\s*([+-])(\d{1,2})(?::?(\d\d))?$|(?:z|utc|gmt)$"


class Timestamp(Struct, frozen=True):
    time: datetime
    """To the nearest microsecond."""
    remainder_s: float = 0.0
    utc_offset_s: float | None = None
    has_seconds: bool = True

    def seconds_after(self, other: "Timestamp") -> float:
        return round((self.time - other.time).total_seconds() + self.remainder_s - other.remainder_s, 12)


def parse_moment(text: str, *, month_first: bool = False, notices: list[Notice] | None = None) -> Timestamp | None:
    """Day first unless `month_first`, or unless only the other order gives a date."""
    if standard := _standard_moment(text, month_first):
        return standard
    notices = [] if notices is None else notices
    found = re.fullmatch(_MOMENT, text.lower(), re.DOTALL)
    clock = _clock(found) if found else None
    if found and clock:
        since_midnight, remainder_s, offset_s = clock
        orders = _date_orders(found, month_first)
        for order in orders:
            try:
                time = datetime(*order) + since_midnight
            except (ValueError, OverflowError):
                continue
            notices.extend(_doubts(text, found, time, swapped=order != orders[0]))
            return Timestamp(time, remainder_s, offset_s, found[8] is not None)
    notices.append(
        Notice("bad-date", _("The start time '{text}' is not a date; times are from the first sample only.", text=text))
    )
    return None


def utc_offset_s(code: str) -> float | None:
    """From a time code such as `-5h30`, `+3` or `0`."""
    found = re.fullmatch(r"([+-]?)(\d{1,2})(?:[ht:]?(\d\d)|h(\d?))?", code.lower().replace(" ", "")) if code else None
    if not found or int(found[2]) > 14 or int(found[3] or 0) > 59:
        return None
    return (int(found[2]) * 3600 + int(found[3] or found[4] or 0) * 60) * (-1.0 if found[1] == "-" else 1.0) + 0.0


def _standard_moment(text: str, month_first: bool) -> Timestamp | None:
    """Most times are written as COMTRADE asks, and spare a short run the compiling of `_MOMENT`."""
    if not (found := re.fullmatch(_STANDARD, text)):
        return None
    first, middle, year, hour, minute, second, microsecond = map(int, found.groups())
    month, day = (first, middle) if month_first else (middle, first)
    try:
        return Timestamp(datetime(year, month, day, hour, minute, second, microsecond))
    except ValueError:
        return None


def _date_orders(found: re.Match[str], month_first: bool) -> list[tuple[int, int, int]]:
    first, middle, last = found[1], found[2], found[3]
    a, b, c = int(first), int(middle) if middle.isdecimal() else _MONTHS.get(middle[:3], 0), int(last)
    if len(first) == 4:
        return [(a, b, c)]
    year = c if len(last) > 2 else c + (1900 if c >= 70 else 2000)
    if not middle.isdecimal():
        return [(year, b, a)]
    orders = [(year, b, a), (year, a, b)]
    return orders[::-1] if month_first and "." not in found.string[: found.end(2)] else orders


def _clock(found: re.Match[str]) -> tuple[timedelta, float, float | None] | None:
    """The time of day, what is left below a microsecond, and the zone. None if any of it is not understood."""
    hour, minute, second = int(found[5]), int(found[6] or found[7]), int(found[8] or 0)
    words, offset_s = found[11].strip(" ,;\t"), None
    if zone := re.search(_ZONE, words):
        words, offset_s = words[: zone.start()], utc_offset_s(f"{zone[1] or ''}{zone[2] or 0}h{zone[3] or ''}")
    half = re.sub(r"[\s.,;]", "", found[4] + words)
    if half in _AFTERNOON and hour < 12:
        hour += 12
    elif half in _MORNING and hour == 12:
        hour = 0
    elif half not in ("", *_MORNING, *_AFTERNOON) and (hour <= 12 or re.search(r"\d", half)):
        return None  # An unknown word may mean the afternoon; a spreadsheet's 20:30.3 is minutes and seconds.
    if hour > 23 or minute > 59 or second > 60:
        return None
    picoseconds = int((found[10] or "")[:12].ljust(12, "0"))
    microseconds = (picoseconds + 500_000) // 1_000_000
    since_midnight = timedelta(hours=hour, minutes=minute, seconds=second, microseconds=microseconds)
    return since_midnight, (picoseconds - microseconds * 1_000_000) / 1e12, offset_s


def _doubts(text: str, found: re.Match[str], time: datetime, *, swapped: bool) -> list[Notice]:
    notices = []
    if found[10] and not found[9]:
        message = _("The time {text} has no decimal point; read as {time}.", text=text, time=str(time.time()))
        notices.append(Notice("bad-date", message))
    if found[8] is None:
        message = _("The time {text} has no seconds, so the start is known only to the minute.", text=text)
        notices.append(Notice("coarse-time", message))
    if swapped:
        message = _(
            "The date {text} has day and month the other way round; read as {date}.", text=text, date=str(time.date())
        )
        notices.append(Notice("date-order", message))
    return notices
