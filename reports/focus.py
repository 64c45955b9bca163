"""What a report is about: the event that the verdict describes, and what the user asked for."""

from gridsig.core.document import Entry
from gridsig.core.findings import MAIN_FAULT_SHARE

_ALWAYS_RUN = {"pq", "frequency", "fault", "swing"}


def main_event(entry: Entry) -> Entry | None:
    """Of the events that the verdict is named for, the first fault that is not a weak one, or else the largest."""

    def size(event: Entry) -> tuple[bool, bool, float]:
        departure = event.get("deviation_pu") or abs(event.get("magnitude_pu", 1) - 1)
        return event.get("principal", True), not event.get("cause"), event.get("current_peak_a") or departure

    named: list[Entry] = [event for event in entry["events"] if event["type"] == entry["verdict"]["type"]]
    if faults := [event for event in named if is_short_circuit(event) and event["principal"]]:
        strongest = max(event["current_rms_a"] for event in faults)
        return next(event for event in faults if event["current_rms_a"] >= MAIN_FAULT_SHARE * strongest)
    return max(named, key=size, default=None)


def span_of(event: Entry) -> tuple[float, float]:
    return event["start_s"], event["end_s"]


def is_short_circuit(event: Entry) -> bool:
    return (event["analyzer"], event["type"]) == ("fault", "fault")


def asked_for(entry: Entry, analyzer: str) -> bool:
    """It was named with --analyzer, so its figures are wanted even where they do not bear on the verdict."""
    return analyzer in entry["results"] and not entry["results"].keys() >= _ALWAYS_RUN


def sidelined(entry: Entry, analyzer: str) -> bool:
    """The verdict is about another analyzer's event, so a short report gives this one little room."""
    main = main_event(entry)
    return main is not None and main["analyzer"] != analyzer and not asked_for(entry, analyzer)
