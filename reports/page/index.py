"""A row of an index. `scripts/index.js` filters and sorts by what the row carries."""

import re
from collections.abc import Sequence
from html import escape

from msgspec import Struct

from gridsig.core.entry import AnalysisEntry, Entry, events_of, main_event
from gridsig.core.entry.events import is_fault, is_variation
from gridsig.core.messages import too_uncertain
from gridsig.reports.page.itic import Dot, dots
from gridsig.reports.safe_text import printable
from gridsig.reports.sections.technical import verdict_text
from gridsig.reports.wording import UNKNOWN, Wording

_LONGEST_NAME, _MOST_DOTS = 32, 6


class IndexRow(Struct, frozen=True):
    file: str
    stations: Sequence[str]
    start: str | None
    cause: str
    certainty: str
    remark: str
    """The cell after the cause: a record's certainty, or how many records an incident has."""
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
        texts = [" ⇄ ".join(self.stations), date, say.term(self.cause), self.remark, self.verdict]
        cells = "".join(f"<td>{_safe(text)}" for text in (*texts, *(text for _figure, text in self.figures)))
        *_above, folder, name = ["", *re.split(r"[/\\]", self.file)]
        return (
            f'<tr data-keys="{_safe("|".join(keys))}"><td><a href="{_safe(link)}" title="{_safe(self.file)}">'
            f"{_safe(_short(name))}</a><small>{_safe(_short(folder))}</small>{cells}\n"
        )


def record_row(entry: Entry, say: Wording) -> IndexRow:
    text = verdict_text(entry, say)
    if entry["status"] != "ok":
        return IndexRow(entry["file"], [""], None, "error", "", "", text, [(None, UNKNOWN)] * 4)
    record, cause, certainty = entry["record"], entry["verdict"]["cause"], entry["verdict"]["certainty"]
    worst = sorted(dots(entry["events"]), key=lambda dot: dot.within)[:_MOST_DOTS]
    file, stations, figures = entry["file"], [record["station"]], _figures(entry, say)
    return IndexRow(file, stations, record["start"], cause, certainty, say.term(certainty), text, figures, worst)


def _safe(text: str) -> str:
    return escape(printable(text))


def _short(name: str) -> str:
    """Names that a recorder makes differ at either end."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"


def _figures(entry: AnalysisEntry, say: Wording) -> list[tuple[float | None, str]]:
    """The main event's distance, the lowest voltage, and the main event's primary current and duration."""
    main = main_event(entry)
    km = None
    if is_fault(main) and not too_uncertain(main["distance_pu"], main["distance_uncertainty_pu"]):
        km = main["distance_km"]
    amps = main["current_rms_a"] if is_fault(main) and main["unit"] == "A" and not main["secondary"] else None
    levels_pu = [event["magnitude_pu"] for event in events_of(entry, is_variation) if not event["disconnected"]]
    lowest_pu = min((level for level in levels_pu if level < 1), default=None)
    duration_s = main["duration_s"] if main else None
    return [
        (km, say.number(km, ".1f", "km")),
        (lowest_pu, say.number(lowest_pu, ".2f")),
        (amps, say.scaled(amps, "A")),
        (duration_s, say.duration(duration_s)),
    ]
