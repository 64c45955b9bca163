"""A row of an index. `scripts/index.js` filters and sorts by what the row carries."""

import re
from collections.abc import Sequence
from html import escape

from msgspec import Struct

from gridsig.core.document import Entry
from gridsig.reports.focus import is_short_circuit, main_event
from gridsig.reports.page.itic import Dot, dots
from gridsig.reports.safe_text import printable
from gridsig.reports.sections.technical import verdict_text
from gridsig.reports.wording import Wording

_LONGEST_NAME, _MOST_DOTS = 32, 6


class Row(Struct, frozen=True):
    file: str
    stations: Sequence[str]
    start: str | None
    cause: str
    certainty: str
    aside: str
    """The cell after the cause."""
    verdict: str
    figures: Sequence[tuple[float | None, str]]
    """Each with its text."""
    dots: Sequence[Dot] = ()

    def markup(self, link: str, say: Wording) -> str:
        """On one line. Written without a template, which at 100,000 rows would take most of the time."""
        keys = [
            self.cause,
            self.certainty,
            *("" if figure is None else f"{figure:.5g}" for figure, _text in self.figures),
            " ".join(f"{dot.x},{dot.y},{int(dot.within)}" for dot in self.dots),
        ]
        date = (self.start or "")[:19].replace("T", " ")
        texts = [" ⇄ ".join(self.stations), date, say.term(self.cause), self.aside, self.verdict]
        cells = "".join(f"<td>{_safe(text)}" for text in (*texts, *(text for _figure, text in self.figures)))
        *_above, folder, name = ["", *re.split(r"[/\\]", self.file)]
        return (
            f'<tr data-keys="{_safe("|".join(keys))}"><td><a href="{_safe(link)}" title="{_safe(self.file)}">'
            f"{_safe(_short(name))}</a><small>{_safe(_short(folder))}</small>{cells}\n"
        )


def record_row(entry: Entry, say: Wording) -> Row:
    record, verdict = entry["record"] or {}, entry["verdict"] or {"type": "error"}
    km, lowest_pu, amps, duration_s = _figures(entry) if entry["verdict"] else (None,) * 4
    figures = [
        (km, say.number(km, ".1f", "km")),
        (lowest_pu, say.number(lowest_pu, ".2f")),
        (amps, say.scaled(amps, "A")),
        (duration_s, say.duration(duration_s)),
    ]
    certainty, worst = verdict.get("certainty", ""), sorted(dots(entry["events"]), key=lambda dot: dot.within)
    return Row(
        entry["file"], [record.get("station") or ""], record.get("start"), verdict.get("cause", verdict["type"]),
        certainty, certainty and say.term(certainty), verdict_text(entry, say), figures, worst[:_MOST_DOTS],
    )  # fmt: skip


def _safe(text: str) -> str:
    return escape(printable(text))


def _short(name: str) -> str:
    """Names that a recorder makes differ at either end."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"


def _figures(entry: Entry) -> tuple[float | None, ...]:
    """Distance, lowest voltage, primary current and duration, of the event that the verdict describes."""
    main = main_event(entry) or {}
    levels = [
        event["magnitude_pu"]
        for event in entry["events"]
        if event["analyzer"] == "pq" and "deviation_pu" not in event and not event["disconnected"]
    ]
    primary = main and is_short_circuit(main) and main["unit"] == "A" and not main["secondary"]
    return (
        main.get("distance_km"),
        min((level for level in levels if level < 1), default=None),
        main["current_rms_a"] if primary else None,
        main.get("duration_s"),
    )
