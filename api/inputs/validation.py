"""Hold a stored entry to its types, so that the code that reads entries needs no guards of its own."""

from datetime import datetime
from typing import Any

from msgspec import ValidationError, convert

from gridsig.core.entry import AnalysisEntry, ErrorEntry
from gridsig.core.entry.events import event_kind
from gridsig.core.entry.results import GROUP_KINDS


def validate(entry: Any) -> None:
    """Raise ValueError or the like, saying what is wrong. Keys that the types lack, such as a plug-in's, may stay."""
    if entry["status"] == "error":
        convert(entry, ErrorEntry)
        return
    # An analyzer that ran may use `code` and `reason` as it likes.
    not_run = {name: result for name, result in entry["results"].items() if result["status"] != "ok"}
    analysis = convert(entry | {"results": not_run}, AnalysisEntry)
    if any("reason" not in result for result in not_run.values()):
        raise ValidationError("an analyzer that did not run gives no reason")
    for event in entry["events"]:
        convert(event, event_kind(event))
    for name in GROUP_KINDS.keys() & entry["results"].keys() - not_run.keys():
        for group in entry["results"][name]["groups"]:
            convert(group, GROUP_KINDS[name])
    if start := analysis["record"]["start"]:
        datetime.fromisoformat(start)
    _validate_places(analysis)


def _validate_places(entry: AnalysisEntry) -> None:
    verdict, episodes, events = entry["verdict"], entry["episodes"], entry["events"]
    of_episodes = [verdict["episode"], *(event["episode"] for event in events)]
    of_events = [verdict["event"], *(episode["event"] for episode in episodes)]
    of_events += [moment["event"] for moment in entry["timeline"] if "event" in moment]
    for places, count in ((of_episodes, len(episodes)), (of_events, len(events))):
        if any(place is not None and not 0 <= place < count for place in places):
            raise ValidationError("it refers to an episode or an event that it lacks")
