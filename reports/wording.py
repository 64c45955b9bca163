"""Words and numbers in the reader's language."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from msgspec import Struct, field

from gridsig.core.document import Entry
from gridsig.core.messages import Message, _, ngettext
from gridsig.reports.terms import PLURALS, words

UNKNOWN = "-"


class Wording(Struct, frozen=True):
    language: str = "en"
    messages: Mapping[str, Any] = field(default_factory=dict)
    """The templates and values of one entry's sentences."""

    def of(self, entry: Entry) -> "Wording":
        """The wording that can also translate this entry's sentences."""
        return Wording(self.language, entry.get("messages", {}))

    def __call__(self, text: str) -> str:
        """A sentence or label of ours, written in English, in the reader's language."""
        if self.language == "en" or not text:
            return text
        from gridsig.reports.translation import catalog

        template, values = text, {}
        if isinstance(text, Message):
            template = text.template
            values = {name: self(its) if isinstance(its, Message) else its for name, its in text.values.items()}
        elif stored := self.messages.get(text):
            template = stored["template"]
            values = {
                name: self(its["message"]) if isinstance(its, dict) else its for name, its in stored["values"].items()
            }
        return catalog(self.language).translated(template, values) or text

    def each(self, *labels: str) -> list[str]:
        return [self(label) for label in labels]

    def term(self, key: str | None, count: int = 1) -> str:
        """A JSON value such as `sustained_interruption`, as words."""
        if not key:
            return UNKNOWN
        one = words(key)
        return self(ngettext(one, PLURALS[one], count) if one in PLURALS else one)

    def number(self, value: float | None, spec: str, unit: str = "") -> str:
        if value is None:
            return UNKNOWN
        text = format(value, spec)
        text = text.lstrip("+-") if not text.strip("+-0.") else text
        return (text.replace(".", ",") if self.language == "pt" else text) + (f" {unit}" if unit else "")

    def scaled(self, value: float | None, unit: str) -> str:
        """Four digits, with the prefix that suits the size."""
        if value is None:
            return UNKNOWN
        factor, prefix = (1e6, "M") if abs(value) >= 1e6 else (1e3, "k") if abs(value) >= 1e3 else (1, "")
        if unit not in ("V", "A", "W", "var", "Hz") or (unit in "VA" and factor > 1e3):
            factor, prefix = (1e3, "k") if unit in ("V", "A") else (1, "")
        return self.number(value / factor, ".4g" if abs(value / factor) < 1e4 else ".0f", prefix + unit)

    def duration(self, seconds: float | None, *, at_least: bool = False) -> str:
        if seconds is None:
            return UNKNOWN
        text = self.number(seconds * 1e3, ".1f", "ms") if seconds < 1 else self.number(seconds, ".3f", "s")
        return ">" * at_least + text

    def span(self, event: Entry) -> str:
        duration = self.duration(event["duration_s"], at_least=event["open_start"] or event["open_end"])
        return f"{self.instant(event['start_s'])} - {self.number(event['end_s'], '.4f', 's')}; {duration}"

    def clock(self, entry: Entry, seconds: float | None) -> str | None:
        """The time of day by the recorder's clock, where the record has one."""
        if seconds is None or not entry["record"]["start"]:
            return None
        try:
            moment = datetime.fromisoformat(entry["record"]["start"]) + timedelta(seconds=round(seconds, 6) + 5e-5)
        except OverflowError:
            return None
        return f"{moment:%H:%M:%S.%f}"[:-2].replace(".", "," if self.language == "pt" else ".")

    def timed(self, entry: Entry, event: Entry) -> str:
        """The span, and when it began by the clock."""
        clock = None if event["open_start"] else self.clock(entry, event["start_s"])
        return self.span(event) + (f"; {self(_('at {clock}', clock=clock))}" if clock else "")

    def phases(self, fault_type: str | None) -> str:
        return "-".join(fault_type) if fault_type else UNKNOWN

    def instant(self, seconds: float | None) -> str:
        return self.number(seconds, ".4f")
