"""Words and numbers in the reader's language."""

from dataclasses import dataclass

from gridsig.reports.translation import translated

UNKNOWN = "-"


@dataclass(frozen=True)
class Wording:
    language: str = "en"

    def __call__(self, text: str) -> str:
        """A sentence or label of ours, written in English, in the reader's language."""
        return text if self.language == "en" or not text else translated(text, self.language) or text

    def term(self, key: str | None) -> str:
        """A JSON value such as `sustained_interruption`, as words."""
        return self(key.replace("_", " ")) if key else UNKNOWN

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

    def instant(self, seconds: float | None) -> str:
        return self.number(seconds, ".4f")
