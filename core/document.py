"""The JSON form of records and events. Every report format works from it."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np

from gridsig.core.entry import AnalysisEntry, Entry, ErrorEntry, InfoEntry, InfoErrorEntry, MessageEntry, NoticeEntry
from gridsig.core.entry.events import EventEntry
from gridsig.core.entry.record import AnalogChannelEntry, GroupEntry, RecordEntry
from gridsig.core.errors import GridsigError
from gridsig.core.findings import Event, Verdict, untyped
from gridsig.core.messages import Message, Value
from gridsig.core.record import AnalogChannel, Group, Notice, Record
from gridsig.core.story import Episode

Document = TypeVar("Document", bound=Mapping[str, object])
Messages = dict[str, MessageEntry]

# Nine digits keep a microsecond in a quarter of an hour and drop the last bits, which differ between processors.
_DIGITS = ".9g"
_AS_THEY_ARE = frozenset((type(None), str, int, bool))


class Figures(dict[str, float]):
    """Finite, rounded numbers that are in JSON's own types already. A spectrum has too many to convert one by one."""


def finished(fields: Document) -> Document:
    """A copy in JSON's own types. Its sentences are English; `messages` holds what it takes to translate them."""
    parts: dict[str, Any] = dict(fields)
    messages = dict(parts.pop("messages", {}))
    document: Document = plain(parts, messages) | {"messages": messages}
    return document


def plain(value: Any, messages: Messages | None = None) -> Any:
    """The value in JSON's own types, with None for what is not a finite number. Sentences are noted in `messages`."""
    if type(value) in _AS_THEY_ARE:
        return value
    if isinstance(value, (float, np.floating)):
        return float(format(value, _DIGITS)) + 0.0 if math.isfinite(value) else None
    if type(value) is Figures:
        return dict(value)
    if isinstance(value, (dict, Mapping)):  # The first is much the quicker to check.
        return {str(key): part if type(part) in _AS_THEY_ARE else plain(part, messages) for key, part in value.items()}
    if isinstance(value, (list, tuple, np.ndarray)):
        return [plain(part, messages) for part in value]
    if isinstance(value, complex):
        return {"real": plain(value.real, messages), "imag": plain(value.imag, messages)}
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Message) and messages is not None:
        _keep(value, messages)
    return str(value)


def _keep(message: Message, messages: Messages) -> None:
    """Note the template and values under the English text. A sentence with no values is its own template."""
    if message == message.template or message in messages:
        return
    values = {name: _kept_value(value, messages) for name, value in message.values.items()}
    if None in values.values():
        return
    short = {name: float(format(value, ".6g")) for name, value in values.items() if isinstance(value, float)}
    # Rounding twice must not change a figure from one language to the other.
    if Message(message.template, message.plural, {**message.values, **short}) == message:
        values |= short
    messages.setdefault(str(message), {"template": message.template, "values": values})


def _kept_value(value: Value, messages: Messages) -> Any:
    if isinstance(value, Message):
        return {"message": plain(value, messages)}
    return float(value) if isinstance(value, float) and math.isfinite(value) else plain(value, messages)


def info_error_entry(file: str, error: GridsigError) -> InfoErrorEntry:
    cause = NoticeEntry(code=error.code, message=error.message)
    return finished(InfoErrorEntry(file=file, status="error", error=cause, notices=[], record=None, messages={}))


def error_entry(file: str, error: GridsigError) -> ErrorEntry:
    unread = info_error_entry(file, error)
    return finished(ErrorEntry(**unread, verdict=None, episodes=[], events=[], timeline=[], results={}))


def succeeded(entry: Entry) -> bool:
    """The record was read, and no analyzer failed on it."""
    results = entry.get("results", {})  # `info` has none.
    return entry["status"] == "ok" and all(result["status"] != "failed" for result in results.values())


def record_entry(record: Record) -> InfoEntry:
    return finished(_info(record))


def analysis_entry(record: Record, verdict: Verdict, episodes: Iterable[Episode], **others: object) -> AnalysisEntry:
    """`others` gives the remaining keys that `gridsig info` leaves out, and may replace the notices."""
    entry: Any = {
        **_info(record),
        "verdict": {"type": verdict.type, "text": verdict.text} | untyped(verdict),
        "episodes": [untyped(episode) | {"text": episode.text} for episode in episodes],
    }
    analysis: AnalysisEntry = finished(entry | others)
    return analysis


def _info(record: Record) -> InfoEntry:
    notices, facts = [notice_entry(notice) for notice in record.notices], _description(record)
    return InfoEntry(file=record.file, status="ok", error=None, notices=notices, record=facts, messages={})


def _description(record: Record) -> RecordEntry:
    time_s = record.time_s
    return {
        "format": record.format,
        "station": record.station,
        "device": record.device,
        "start": record.start.isoformat(timespec="microseconds") if record.start else None,
        "trigger_s": record.trigger_s,
        "samples": record.samples,
        "duration_s": record.duration_s,
        "nominal_hz": _whole(record.nominal_hz),
        "declared_hz": _whole(record.declared_hz),
        "details": dict(record.details),
        "header": record.header,
        "stretches": [
            {
                "start_s": time_s[stretch.start],
                "end_s": time_s[stretch.stop - 1],
                "rate_hz": stretch.rate_hz,
                "waveform": stretch.waveform,
            }
            for stretch in record.stretches
        ],
        "analog_channels": [_channel(channel) for channel in record.analog],
        "status_channels": [
            {"name": channel.name, "role": channel.role, "initial": channel.initial, "changes": len(channel.changes)}
            for channel in record.status
        ],
        "groups": [_group(group, record) for group in record.groups],
        "markers": untyped(record.markers),
        "lines": untyped(record.lines),
        "relay_answers": untyped(record.relay_answers),
        "utc_offset_s": record.utc_offset_s,
        "clock_quality": record.clock_quality,
        "start_remainder_s": record.start_remainder_s,
    }


def notice_entry(notice: Notice) -> NoticeEntry:
    return {"code": notice.code, "message": notice.message}


def event_entry(event: Event) -> EventEntry:
    common: EventEntry = {
        "analyzer": event.analyzer,
        "type": event.type,
        "group": event.group,
        "phase": event.phase,
        "start_s": event.start_s,
        "end_s": event.end_s,
        "duration_s": event.duration_s,
        "open_start": bool(event.open_start),
        "open_end": bool(event.open_end),
        "episode": event.episode,
    }
    details: Any = {key: value for key, value in event.details.items() if key not in common}
    return {**common, **details}


def _whole(hertz: float | None) -> float | None:
    return int(hertz) if hertz is not None and hertz == int(hertz) else hertz


def _channel(channel: AnalogChannel) -> AnalogChannelEntry:
    return {
        "name": channel.name,
        "unit": channel.unit,
        "quantity": channel.quantity,
        "phase": channel.phase,
        "group": channel.group,
        "min": np.fmin.reduce(channel.values),
        "max": np.fmax.reduce(channel.values),
        "primary_ratio": channel.ratio,
        "skew_s": channel.skew_s,
        "reason": channel.reason,
    }


def _group(group: Group, record: Record) -> GroupEntry:
    return {
        "name": group.name,
        "quantity": group.quantity,
        "channels": {phase: record.analog[index].name for phase, index in group.channels.items()},
        "derived_phase": group.derived,
        "unit": group.unit,
        "secondary": group.secondary,
        "live": group.live,
        "rotation": group.rotation,
        "voltage_group": group.voltage_group,
        "reason": group.reason,
    }
