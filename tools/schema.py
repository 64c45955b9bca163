"""Make reports/report.schema.json from the entry's TypedDicts and the events' dataclasses.

Run `python tools/schema.py` after changing either.
"""

import dataclasses
import json
from pathlib import Path
from typing import Any, TypedDict, get_type_hints

import msgspec

from gridsig.analyzers.fault.arcing import ArcingFaultEvent
from gridsig.analyzers.fault.breaker import PoleOpening, Reclosure
from gridsig.analyzers.fault.capacitor import CapacitorEvent
from gridsig.analyzers.fault.earth import EarthFaultEvent
from gridsig.analyzers.fault.events import FaultEvent
from gridsig.analyzers.fault.inrush import InrushEvent
from gridsig.analyzers.fault.motor import MotorStartEvent
from gridsig.analyzers.frequency.events import FrequencyEvent, Overexcitation, Rocof
from gridsig.analyzers.pq.events import Transient, Variation
from gridsig.analyzers.swing.events import OscillationEvent, SwingEvent
from gridsig.analyzers.travelling_wave.events import WaveEvent
from gridsig.core.entry import AnalysisEntry, ErrorEntry, InfoEntry, InfoErrorEntry
from gridsig.core.entry.events import TRANSIENTS, VARIATIONS
from gridsig.core.entry.results import GROUP_KINDS
from gridsig.core.findings import Event
from gridsig.core.version import SCHEMA_VERSION

PATH = Path(__file__).parent.parent / "reports" / "report.schema.json"
EVENT_CLASSES = {
    FaultEvent: ("fault", ["fault"]),
    EarthFaultEvent: ("fault", ["earth_fault"]),
    ArcingFaultEvent: ("fault", ["arcing_fault"]),
    PoleOpening: ("fault", ["breaker_open"]),
    Reclosure: ("fault", ["reclose"]),
    InrushEvent: ("fault", ["inrush"]),
    MotorStartEvent: ("fault", ["motor_start"]),
    CapacitorEvent: ("fault", ["capacitor_switching"]),
    Variation: ("pq", list(VARIATIONS)),
    Transient: ("pq", list(TRANSIENTS)),
    FrequencyEvent: ("frequency", ["underfrequency", "overfrequency"]),
    Rocof: ("frequency", ["rocof"]),
    Overexcitation: ("frequency", ["overexcitation"]),
    SwingEvent: ("swing", ["stable_swing", "unstable_swing"]),
    OscillationEvent: ("swing", ["oscillation"]),
    WaveEvent: ("travelling_wave", ["travelling_wave"]),
}
"""The analyzer and the types of each class of event."""
_DESCRIPTION = (
    "Later releases may add keys, but remove none. Times are seconds from the record's first sample. "
    "An unknown value is null."
)
_ENTRIES = (AnalysisEntry, ErrorEntry, InfoEntry, InfoErrorEntry)


def own_fields(event_class: type) -> dict[str, Any]:
    """The types of the fields that the class adds to those of every event."""
    common = {field.name for field in dataclasses.fields(Event)}
    return {name: kind for name, kind in get_type_hints(event_class).items() if name not in common}


def schema() -> dict[str, Any]:
    events = {event_class: TypedDict(event_class.__name__, own_fields(event_class)) for event_class in EVENT_CLASSES}
    kinds = [*_ENTRIES, *GROUP_KINDS.values(), *events.values()]
    schemas, definitions = msgspec.json.schema_components(kinds, schema_hook=lambda _kind: {"type": "object"})
    reference = dict(zip(kinds, schemas, strict=True))
    for definition in definitions.values():
        del definition["title"]  # It repeats the name.
    definitions["EventEntry"]["allOf"] = [
        _where({"analyzer": {"const": analyzer}, "type": {"enum": types}}, reference[events[event_class]])
        for event_class, (analyzer, types) in EVENT_CLASSES.items()
    ]
    analysis = definitions["AnalysisEntry"]["properties"]
    analysis["results"]["properties"] = {
        analyzer: analysis["results"]["additionalProperties"]
        | {"properties": {"groups": {"type": "array", "items": reference[kind]}}}
        for analyzer, kind in GROUP_KINDS.items()
    }
    del analysis["figures"], analysis["upgraded_from"]  # No report holds them.
    analysed, described = (
        _where({"status": {"const": "ok"}}, reference[read]) | {"else": reference[unread]}
        for read, unread in (_ENTRIES[:2], _ENTRIES[2:])
    )
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "gridsig report",
        "description": _DESCRIPTION,
        "type": "object",
        "required": ["schema_version", "gridsig_version", "records"],
        "properties": {
            "schema_version": {"const": SCHEMA_VERSION},
            "gridsig_version": {"type": "string"},
            "records": {"type": "array", "items": {"$ref": "#/$defs/entry"}},
        },
        "$defs": {"entry": {"if": {"required": ["verdict"]}, "then": analysed, "else": described}, **definitions},
    }


def _where(properties: dict[str, Any], then: dict[str, Any]) -> dict[str, Any]:
    return {"if": {"properties": properties}, "then": then}


def text() -> str:
    """A line for each property, so that a change is a short diff."""
    return _laid_out(schema(), "") + "\n"


def _laid_out(value: Any, indent: str) -> str:
    line, inner = json.dumps(value), indent + "  "
    if len(line) <= 120 or not isinstance(value, dict):
        return line
    members = ",\n".join(f'{inner}"{key}": {_laid_out(part, inner)}' for key, part in value.items())
    return f"{{\n{members}\n{indent}}}"


if __name__ == "__main__":
    PATH.write_text(text(), encoding="utf-8", newline="\n")
