"""Words and numbers in the reader's language."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import TypedDict

from msgspec import Struct, field

from gridsig.core.entry import InfoEntry, MessageEntry
from gridsig.core.entry.events import EventEntry
from gridsig.core.entry.results import PolyphaseEntry
from gridsig.core.messages import Message, _, fault_phases, ngettext
from gridsig.core.story import sentence
from gridsig.reports.terms import plural, words

UNKNOWN = "-"


def moment(start: str | None, offset_s: float = 0) -> datetime | None:
    """None where there is no date, or the calendar ends first."""
    try:
        return datetime.fromisoformat(start) + timedelta(seconds=offset_s) if start else None
    except OverflowError:
        return None


class _WithMessages(TypedDict):
    messages: dict[str, MessageEntry]


class Wording(Struct, frozen=True):
    language: str = "en"
    messages: Mapping[str, MessageEntry] = field(default_factory=dict)
    """The templates and values of one entry's sentences."""

    def of(self, entry: _WithMessages) -> "Wording":
        """The wording that can also translate this entry's sentences."""
        return Wording(self.language, entry["messages"])

    def __call__(self, text: str) -> str:
        """A sentence or label of ours, written in English, in the reader's language."""
        if self.language == "en" or not text:
            return text
        from gridsig.reports.translation import catalog

        template, values = text, {}
        if isinstance(text, Message):
            template = text.template
            values = {name: self(value) if isinstance(value, Message) else value for name, value in text.values.items()}
        elif stored := self.messages.get(text):
            template = stored["template"]
            values = {
                name: self(value["message"]) if isinstance(value, dict) else value
                for name, value in stored["values"].items()
            }
        return catalog(self.language).translated(template, values) or text

    def each(self, *labels: str) -> list[str]:
        return [self(label) for label in labels]

    def term(self, key: str | None, count: int = 1) -> str:
        """A JSON value such as `sustained_interruption`, as words."""
        if not key:
            return UNKNOWN
        name = words(key)
        # A plug-in's word may hold braces, which a template would obey.
        return self(name if count == 1 or {*"{}"} & {*name} else ngettext(name, plural(name), count))

    def sentence(self, clauses: Iterable[Iterable[str]]) -> str:
        return sentence(map(self, clause) for clause in clauses)

    def listed(self, parts: Sequence[str], most: int | None) -> str:
        """The first few, and how many more there are."""
        shown = parts[:most]
        return "; ".join(
            [*shown, self(_("{count} more", count=len(parts) - len(shown)))] if len(shown) < len(parts) else shown
        )

    def number(self, value: float | None, spec: str, unit: str = "", *, exponent: bool = False) -> str:
        """What `spec` would give in exponent form is written out, to a millionth at most, unless `exponent`."""
        if value is None:
            return UNKNOWN
        text = format(value, spec)
        if "e" in text and not exponent:
            text = f"{Decimal(text):.6f}".rstrip("0").rstrip(".")
        text = text.lstrip("+-") if not text.strip("+-0.") else text
        return (text.replace(".", ",") if self.language == "pt" else text) + (f" {unit}" if unit else "")

    def scaled(self, value: float | None, unit: str) -> str:
        """Four digits, in kV or kA from a thousand on."""
        if value is None:
            return UNKNOWN
        factor, prefix = (1e3, "k") if abs(value) >= 1e3 and unit in ("V", "A") else (1, "")
        return self.number(value / factor, ".4g" if abs(value / factor) < 1e4 else ".0f", prefix + unit)

    def duration(self, seconds: float | None, *, at_least: bool = False) -> str:
        if seconds is None:
            return UNKNOWN
        text = self.number(seconds * 1e3, ".1f", "ms") if seconds < 1 else self.number(seconds, ".3f", "s")
        return ">" * at_least + text

    def duration_of(self, event: EventEntry | PolyphaseEntry) -> str:
        return self.duration(event["duration_s"], at_least=event["open_start"] or event["open_end"])

    def clock(self, entry: InfoEntry, seconds: float | None) -> str | None:
        """The time of day by the recorder's clock, where the record has one."""
        time = None if seconds is None else moment(entry["record"]["start"], round(seconds, 6) + 5e-5)
        return f"{time:%H:%M:%S.%f}"[:-2].replace(".", "," if self.language == "pt" else ".") if time else None

    def timed(self, entry: InfoEntry, event: EventEntry) -> str:
        """The event's span and duration, and when it began by the clock."""
        span = (
            f"{self.instant(event['start_s'])} - {self.number(event['end_s'], '.4f', 's')}; {self.duration_of(event)}"
        )
        clock = None if event["open_start"] else self.clock(entry, event["start_s"])
        return span + (f"; {self(_('at {clock}', clock=clock))}" if clock else "")

    def phases(self, fault_type: str | None) -> str:
        return fault_phases(fault_type) if fault_type else UNKNOWN

    def instant(self, seconds: float | None) -> str:
        return self.number(seconds, ".4f")
