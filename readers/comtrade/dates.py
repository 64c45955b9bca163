"""Dates and times as configuration files hold them. A bad one never stops a record from being read."""

import re
from datetime import datetime, timedelta

from gridsig.core.messages import _
from gridsig.core.record import Notice

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MOMENT = re.compile(
    r"\s*(\d{1,4})\s*[/.-]\s*(\d{1,2}|[a-z]{3})\s*[/.-]\s*(\d{1,4})[\s,t]+"
    r"(\d{1,2})\s*:\s*(\d{1,2})(?:\s*:\s*(\d{1,2})(?:[.,:](\d*))?)?\s*(am|pm)?"
)


def parse_moment(text: str, revision: int, notices: list[Notice] | None = None) -> datetime | None:
    """Month first in revision 1991 and day first later, unless only the other order gives a date."""
    notices = [] if notices is None else notices
    if found := _MOMENT.match(text.lower()):
        first, middle, last, hour, minute, second, fraction, half = found.groups("")
        named = middle in _MONTHS
        a, b, c = int(first), _MONTHS.index(middle) + 1 if named else int(middle) if middle.isdigit() else 0, int(last)
        year = c if len(last) > 2 else c + (1900 if c >= 70 else 2000)
        orders = [(year, b, a), (year, a, b)]
        if len(first) == 4:
            orders = [(a, b, c)]
        elif revision == 1991 and not named and "." not in text[: found.end(2)]:
            orders.reverse()
        hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
        seconds = int(second or 0) + float(f"0.{fraction}0")
        for order in orders if seconds < 61 else []:
            try:
                moment = datetime(*order, hours, int(minute)) + timedelta(seconds=seconds)
            except (ValueError, OverflowError):
                continue
            if order != orders[0]:
                message = _(
                    "The date {text} has day and month the other way round; read as {date}.",
                    text=text,
                    date=str(moment.date()),
                )
                notices.append(Notice("date-order", message))
            return moment
    notices.append(
        Notice("bad-date", _("The start time '{text}' is not a date; times are from the first sample only.", text=text))
    )
    return None
