"""Which period a day belongs to, and which days are asked for."""

import re
from calendar import monthrange
from datetime import date, datetime

from msgspec import Struct

from gridsig.archive.summary.aggregation import NO_DATE
from gridsig.core.errors import UsageError
from gridsig.core.messages import _

PERIODS = ("day", "week", "month", "year", "all")
UNDATED = "undated"
_DATE = re.compile(r"(\d{4})(?:-(\d\d?)(?:-(\d\d?))?)?")


class Calendar(Struct, frozen=True):
    by: str = "month"
    first: date | None = None
    last: date | None = None

    @classmethod
    def checked(cls, by: str, first: str | date | None, last: str | date | None) -> "Calendar":
        if by not in PERIODS:
            raise UsageError("bad-period", _("no period {by!r}; choose from {known}", by=by, known=", ".join(PERIODS)))
        calendar = cls(by, _days(first)[0] if first else None, _days(last)[1] if last else None)
        if calendar.first and calendar.last and calendar.first > calendar.last:
            raise UsageError("bad-period", _("the first day, {first}, is after the last", first=str(calendar.first)))
        return calendar

    def name(self, record_start: datetime, moment: datetime) -> str | None:
        """The period of a moment in a record; None if it is not asked for."""
        if record_start == NO_DATE:
            return None if self.first or self.last else "all" if self.by == "all" else UNDATED
        day = moment.date()
        if not (self.first or day) <= day <= (self.last or day):
            return None
        if self.by == "week":
            return "{:04}-W{:02}".format(*day.isocalendar())
        return "all" if self.by == "all" else day.isoformat()[: {"day": 10, "month": 7, "year": 4}[self.by]]


def _days(given: str | date) -> tuple[date, date]:
    """The first and the last day of a year, a month or a day."""
    text = given if isinstance(given, str) else given.isoformat()[:10]
    try:
        if not (found := _DATE.fullmatch(text.strip())):
            raise ValueError(text)
        year, month, day = int(found[1]), found[2], found[3]
        last_month = int(month or 12)
        return date(year, int(month or 1), int(day or 1)), date(
            year, last_month, int(day or monthrange(year, last_month)[1])
        )
    except ValueError:
        raise UsageError("bad-period", _("{text!r} is no date; write 2024-03-31, 2024-03 or 2024", text=text)) from None
