"""One record as a row of the batch index. `scripts/index.js` filters and sorts by what the row carries."""

import re
from html import escape

from gridsig.core.document import Entry
from gridsig.reports.focus import is_short_circuit, main_event
from gridsig.reports.page.itic import dots
from gridsig.reports.safe_text import printable
from gridsig.reports.sections.technical import verdict_text
from gridsig.reports.wording import Wording

_LONGEST_NAME, _MOST_DOTS = 32, 6


def cause_of(entry: Entry) -> str:
    verdict = entry["verdict"]
    return str(verdict.get("cause", verdict["type"])) if verdict else "error"


def index_row(entry: Entry, link: str, say: Wording) -> str:
    """On one line. Written without a template, which at 100,000 rows would take most of the time."""
    record, certainty = entry["record"] or {}, (entry["verdict"] or {}).get("certainty", "")
    km, lowest_pu, amps, duration_s = figures = _figures(entry) if entry["verdict"] else (None,) * 4
    worst = sorted(dots(entry["events"]), key=lambda dot: dot.within)[:_MOST_DOTS]
    keys = [
        cause_of(entry),
        certainty,
        *("" if figure is None else f"{figure:.5g}" for figure in figures),
        " ".join(f"{dot.x},{dot.y},{int(dot.within)}" for dot in worst),
    ]
    texts = [
        record.get("station") or "",
        (record.get("start") or "")[:19].replace("T", " "),
        say.term(cause_of(entry)),
        say.term(certainty) if certainty else "",
        verdict_text(entry, say),
        say.number(km, ".1f", "km"),
        say.number(lowest_pu, ".2f"),
        say.scaled(amps, "A"),
        say.duration(duration_s),
    ]
    *_above, folder, name = ["", *re.split(r"[/\\]", entry["file"])]
    return (
        f'<tr data-keys="{_safe("|".join(keys))}"><td><a href="{_safe(link)}" title="{_safe(entry["file"])}">'
        f"{_safe(_short(name))}</a><small>{_safe(_short(folder))}</small>"
        f"{''.join(f'<td>{_safe(text)}' for text in texts)}\n"
    )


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
