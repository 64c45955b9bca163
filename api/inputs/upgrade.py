"""Turn an entry that release 0.1.0 or 0.2.0 stored into today's.

Those releases stored no episodes, so these are rebuilt from the events. Nothing is analysed again.
"""

from collections.abc import Collection, Sequence
from typing import Any

from gridsig.core.entry import OperationEntry
from gridsig.core.entry.events import event_kind
from gridsig.core.entry.record import RecordEntry
from gridsig.core.entry.results import PolyphaseEntry
from gridsig.core.story import FAULT_CAUSES
from gridsig.diagnosis.poles import POLE_SCATTER_S

Stored = Any
"""A part of an entry, as it was decoded and before it is checked."""

_MAIN_FAULT_SHARE = 0.25  # Of the strongest fault's current. A weaker one did not lead the verdict.
_SAME_INSTANT_S = 0.03  # Two analyzers may place one instant this far apart.
_USUAL_ERROR_PU = 0.1  # Of the line. Release 0.1.0 stated none.
_DISTANCE_KEYS = (
    "distance_km", "distance_pu", "distance_method", "distance_spread_km", "distance_uncertainty_km",
    "distance_uncertainty_pu", "place",
)  # fmt: skip
_SIMULATIONS = ("atp-lis", "atp-pl4")
_BREAKER_EVENTS = ("breaker_open", "reclose")
_CAUSE_BY_TYPE = {
    "fault": "short_circuit",
    "stable_swing": "swing",
    "unstable_swing": "swing",
    "underfrequency": "frequency_excursion",
    "overfrequency": "frequency_excursion",
}


def upgrade(entry: Stored) -> None:
    """Change the entry in place. One that is damaged raises the error of a failed lookup or of a wrong type."""
    if "episodes" in entry:
        return
    release = "0.2.0" if "messages" in entry else "0.1.0"
    entry |= {"episodes": [], "messages": entry.get("messages", {})}
    if entry["status"] == "ok":
        entry["upgraded_from"] = release
        _add_missing_keys(entry)
        _add_story(entry)


def useless_distance(fault: Stored) -> dict[str, str | None]:
    """The changes that withhold a distance which an earlier release gave and today's would not; else none."""
    from gridsig.analyzers.fault.location import why_useless

    share, error = fault.get("distance_pu"), fault.get("distance_uncertainty_pu") or _USUAL_ERROR_PU
    reason = None if share is None else why_useless(share, error)
    return {**dict.fromkeys(_DISTANCE_KEYS), "distance_reason": reason} if reason else {}


def _add_missing_keys(entry: Stored) -> None:
    entry.setdefault("line_data", [])
    if entry["record"]["format"] in _SIMULATIONS:  # Their peaks are what tells simulations from recordings.
        entry.setdefault("peaks", [])
    _fill(entry["record"], RecordEntry, lines=[], relay_answers=[], start_remainder_s=0.0)
    for event in entry["events"]:
        _fill(event, event_kind(event), repeats=1)
        if _cause_shown(event) == "short_circuit":
            event |= useless_distance(event)
    for group in entry["results"].get("pq", {}).get("groups", ()):
        dead = [event for event in entry["events"] if event["group"] == group["group"] and event.get("disconnected")]
        for joined in group["polyphase_events"]:
            overlaps = any(event["start_s"] < joined["end_s"] and joined["start_s"] < event["end_s"] for event in dead)
            _fill(joined, PolyphaseEntry, disconnected=overlaps and joined["magnitude_pu"] < 1)


def _fill(part: Stored, kind: Any, **defaults: object) -> None:
    """A key that the release did not know is null, unless it has a default."""
    part |= {key: defaults.get(key) for key in sorted(kind.__required_keys__ - part.keys())}


def _add_story(entry: Stored) -> None:
    verdict, events = entry["verdict"], entry["events"]
    judged = "cause" in verdict
    main = _main_event(events, [place for place, event in enumerate(events) if event["type"] == verdict["type"]])
    if not judged:
        verdict |= _judgement(events, main)
    entry["episodes"] = episodes = _episodes(entry)
    leading = next((place for place, episode in enumerate(episodes) if episode["cause"] == verdict["cause"]), None)
    for event in events:
        # Release 0.2.0 put whatever nothing else explained down to the verdict's cause.
        event["episode"] = _explaining(episodes, event, leading if judged else None)
    for place, episode in enumerate(episodes):
        _describe(episode, events, [k for k, event in enumerate(events) if event["episode"] == place])
    if leading is not None and judged:  # The verdict gave the type of the first fault, at its inception.
        episodes[leading]["fault_type"] = verdict["fault_type"]
    if main is not None and _cause_shown(events[main]) == verdict["cause"]:
        leading = events[main]["episode"]
    if leading is not None:
        episodes[leading] |= {key: verdict[key] for key in ("certainty", "reasons", "text", "clauses")}
    verdict |= {"episode": leading, "event": main}


def _judgement(events: Sequence[Stored], main: int | None) -> Stored:
    """Release 0.1.0 gave no cause, so it is that of a short circuit if there was one, or else of the main event."""
    fault = _main_event(events, [k for k, event in enumerate(events) if _cause_shown(event) == "short_circuit"])
    place = main if fault is None else fault
    return {
        "cause": (place is not None and _cause_shown(events[place])) or ("unknown" if events else "quiet"),
        "fault_type": None if fault is None else events[fault]["fault_type"],
        "certainty": "unsure",
        "reasons": [],
    }


def _main_event(events: Sequence[Stored], places: Sequence[int]) -> int | None:
    """Of those at these places, the first short circuit that is not a weak one, or else the largest event."""

    def size(place: int) -> tuple[bool, bool, float]:
        event = events[place]
        departure = event.get("deviation_pu") or abs(event.get("magnitude_pu", 1) - 1)
        return event.get("principal", True), not event.get("cause"), event.get("current_peak_a") or departure

    faults = [k for k in places if _cause_shown(events[k]) == "short_circuit" and events[k]["principal"]]
    if not faults:
        return max(places, key=size, default=None)
    least_a = _MAIN_FAULT_SHARE * max(events[k]["current_rms_a"] for k in faults)
    return next(k for k in faults if events[k]["current_rms_a"] >= least_a)


def _cause_shown(event: Stored) -> str | None:
    """The cause that the event is itself; None for an effect, a breaker operation or a plug-in's event."""
    if event["analyzer"] == "frequency" and not event["cause"]:
        return _CAUSE_BY_TYPE.get(event["type"])
    if event["analyzer"] in ("fault", "swing") and event["type"] not in _BREAKER_EVENTS:
        return str(_CAUSE_BY_TYPE.get(event["type"], event["type"]))
    return None


def _episodes(entry: Stored) -> list[Stored]:
    """One for each run of events that show the same cause, and one for the verdict's cause if no event shows it."""
    episodes: list[Stored] = []
    latest: dict[str, Stored] = {}
    for event in entry["events"]:
        if not (cause := _cause_shown(event)):
            continue
        if cause not in latest or event["start_s"] > latest[cause]["end_s"] + _SAME_INSTANT_S:
            latest[cause] = _episode(cause, event)
            episodes.append(latest[cause])
        elif event["end_s"] > latest[cause]["end_s"]:
            latest[cause] |= {"end_s": event["end_s"], "open_end": event["open_end"]}
    if (cause := entry["verdict"]["cause"]) not in ("quiet", "unknown", *latest):
        throughout = {"start_s": 0.0, "end_s": entry["record"]["duration_s"], "open_start": True, "open_end": True}
        effects = [event for event in entry["events"] if not _cause_shown(event) and event.get("cause") != "fault"]
        sags = [event for event in effects if event["type"] == "sag" and cause == "remote_fault"]
        episodes.append(
            _episode(cause, min(sags or effects, key=lambda event: event["open_start"], default=throughout))
        )
    return sorted(episodes, key=lambda episode: episode["start_s"])


def _episode(cause: str, span: Stored) -> Stored:
    name = cause.replace("_", " ")
    judgement = {"cause": cause, "certainty": "unsure", "reasons": [], "text": name.capitalize(), "clauses": [[name]]}
    return judgement | {key: span[key] for key in ("start_s", "end_s", "open_start", "open_end")}


def _explaining(episodes: Sequence[Stored], event: Stored, otherwise: int | None) -> int | None:
    """The place of the last episode to begin before the event, of those with a cause that the event allows."""
    if event["analyzer"] not in ("pq", "frequency", "fault", "swing", "travelling_wave"):
        return None
    stated = _cause_shown(event) or event.get("cause")
    follows_fault = stated in ("fault", "disconnection") or event["type"] in _BREAKER_EVENTS
    causes: Collection[object] = FAULT_CAUSES if follows_fault else [stated]
    places = [place for place, episode in enumerate(episodes) if episode["cause"] in causes]
    begun = [place for place in places if episodes[place]["start_s"] <= event["start_s"] + _SAME_INSTANT_S]
    if begun:
        return begun[-1]
    # A swing sets in so gently that its effects may seem to come first.
    return places[0] if places and not follows_fault else otherwise


def _describe(episode: Stored, events: Sequence[Stored], members: Sequence[int]) -> None:
    """Add what the episode's events say of it. `members` are their places."""
    main = _main_event(events, [k for k in members if _cause_shown(events[k])] or members)
    ordered = [events[k] for k in sorted(members, key=lambda k: k != main)]
    episode |= {
        "event": main,
        "fault_type": ordered[0].get("fault_type") if ordered else None,
        "groups": list(dict.fromkeys(event["group"] for event in ordered if event["group"])),
        "operations": _operations([events[k] for k in members if events[k]["type"] in _BREAKER_EVENTS]),
    }


def _operations(events: Sequence[Stored]) -> list[OperationEntry]:
    """A reclosure was stored with the instants of its first and last poles alone; each pole is given the first."""
    operations: list[OperationEntry] = []
    latest: dict[tuple[str, bool], OperationEntry] = {}
    for event in events:
        group, closes, time_s = event["group"], event["type"] == "reclose", event["start_s"]
        operation = latest.get((group, closes))
        if operation is None or time_s > operation["first_pole_s"] + POLE_SCATTER_S:
            operation = OperationEntry(
                group=group, closes=closes, poles_s={}, first_pole_s=time_s, last_pole_s=time_s, in_gap=False
            )
            latest[group, closes] = operation
            operations.append(operation)
        operation["poles_s"] |= dict.fromkeys(event["phases"] if closes else [event["phase"] or "N"], time_s)
        operation["last_pole_s"] = event["end_s"]
        operation["in_gap"] |= event["open_start"]
    return operations
