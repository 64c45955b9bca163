"""What incidents need of one record's entry, small enough to keep for a whole archive."""

import json
import math
import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import PureWindowsPath

from msgspec import Struct

from gridsig.archive.incidents.wave_end import WaveEnd
from gridsig.core.entry import (
    AnalysisEntry,
    EpisodeEntry,
    MessageEntry,
    episode_of,
    events_of,
    leading_episode,
    pq_groups,
    short_circuit_or_main_event,
)
from gridsig.core.entry.events import (
    EventEntry,
    FaultEntry,
    is_any_fault,
    is_fault,
    is_frequency_event,
    is_oscillation,
    is_reclosure,
    is_swing,
    is_wave,
)
from gridsig.core.entry.record import RecordEntry
from gridsig.core.incident_entry import SequenceEventType
from gridsig.core.messages import too_uncertain
from gridsig.core.story import FAULT_CAUSES

EPOCH = datetime(1970, 1, 1)
_WAVE_RATE_HZ, _LONGEST_WAVE_RECORD_S = 4e5, 0.5
# How far apart two recorders may put the onset of a switching, a gradual event and a remote fault.
_TRIGGER_DOUBT_S, _SLOW_ONSET_DOUBT_S, _SAG_DOUBT_S = 0.1, 0.25, 0.01
_SAME_TRIP_S = 0.1
_FIRST_PLAUSIBLE_YEAR = 1990
_WORD = re.compile(r"[^\W\d_]{3,}|[\u4e00-\u9fff]{2}")
_COMMON_WORDS = frozenset((
    "line", "linha", "lin", "bay", "bus", "barra", "feeder", "station", "substation", "sub", "relay", "rele", "main",
    "backup", "protection", "protecao", "prot", "current", "currents", "corrente", "voltage", "tensao", "phase", "fase",
    "fid", "sel", "rec", "recorder", "dfr", "rdp", "circuit", "event", "simulation", "gridsig", "电流", "电压",
    "线路电压", "线路电流", "线路", "开关", "录波器",
))  # fmt: skip


class MainFault(Struct, frozen=True):
    """The record's main short circuit. Times are from its first sample."""

    group: str | None
    current_a: float
    direction: str | None
    end_s: float
    open_start: bool
    open_end: bool
    residual_pu: float | None
    load_w: float | None
    """Into the circuit before the fault, where primary volts and amps are known."""
    distance_pu: float | None
    distance_km: float | None
    uncertainty_pu: float | None
    uncertainty_km: float | None
    distance_reason: str | None

    @property
    def too_uncertain(self) -> str | None:
        """What is said in place of its distance, if that is of no use."""
        return too_uncertain(self.distance_pu, self.uncertainty_pu)


class SequenceEvent(Struct, frozen=True):
    """A fault's start or end, a trip signal, a pole's opening or a reclosure."""

    time_s: float
    type: SequenceEventType
    group: str | None
    detail: str
    """The fault's type, the signal's name, or the phases."""
    of_main_episode: bool = False
    onto_fault: bool = False
    """These two are for the breaker's operations."""


class RecordDigest(Struct, frozen=True, eq=False):
    file: str
    station: str
    recorder: int
    """Equal for records with the same station, device and channels."""
    start_s: float | None
    """The first sample by the record's own clock, in seconds from 1970; None for no date or a placeholder."""
    utc_offset_s: float | None
    locked: bool
    onset_s: float
    doubt_s: float
    """How far the event's start may be from `onset_s`."""
    cause: str
    sure: bool
    fault_type: str | None
    duration_s: float | None
    reclosed_s: float | None
    """From the onset."""
    nominal_hz: float | None
    volts: float | None
    fault: MainFault | None
    sequence: tuple[SequenceEvent, ...]
    is_wave_record: bool
    """Sampled fast enough for travelling waves."""
    wave: WaveEnd | None
    suits_phasor_location: bool
    """It has a sudden event, and three-phase currents with their voltages."""
    station_words: frozenset[str]
    circuit_words: frozenset[str]
    packed_verdict: str
    """`verdict` as JSON, which is a fraction of the size of the objects."""

    @property
    def clock_s(self) -> float | None:
        """The onset by the record's own clock."""
        return None if self.start_s is None else self.start_s + self.onset_s

    @property
    def verdict(self) -> tuple[list[list[str]], dict[str, MessageEntry]]:
        """Its clauses, and what it takes to translate them."""
        clauses, messages = json.loads(self.packed_verdict)
        return clauses, messages

    @property
    def stem(self) -> str:
        """Of its file, which a stored report may name in another system's way."""
        return PureWindowsPath(self.file).stem

    @property
    def name(self) -> str:
        return self.station or self.stem

    @property
    def faulted_group(self) -> str | None:
        return self.fault.group if self.fault else None

    def opened(self, group: str | None = None) -> bool:
        """Whether a pole opens in this group, or in any."""
        return any(event.type == "breaker_open" and group in (None, event.group) for event in self.sequence)


def digest_of(entry: AnalysisEntry) -> RecordDigest:
    # The breakers answer a short circuit whatever went before it, and the line's other end may record nothing else.
    record, event = entry["record"], short_circuit_or_main_event(entry)
    episode = episode_of(entry, event) if is_fault(event) else leading_episode(entry)
    fault = _main_fault(event) if is_fault(event) else None
    is_wave_record = any(stretch["rate_hz"] >= _WAVE_RATE_HZ for stretch in record["stretches"])
    onset_s, doubt_s = _onset(entry, episode, event, is_wave_record)
    sequence = sorted([*_faults(entry), *_operations(entry, episode), *_trips(entry)], key=lambda step: step.time_s)
    closed_s = next((step.time_s for step in sequence if step.type == "reclose" and step.time_s > onset_s), None)
    story = episode or entry["verdict"]
    is_whole_fault = event and story["cause"] in FAULT_CAUSES and not (event["open_start"] or event["open_end"])
    channels = [channel["name"] for channel in record["analog_channels"]]
    return RecordDigest(
        file=entry["file"],
        station=record["station"],
        recorder=hash((record["station"], record["device"], *channels)),
        start_s=_start_s(record["start"]),
        utc_offset_s=record["utc_offset_s"],
        locked=record["clock_quality"] == "locked",
        onset_s=onset_s,
        doubt_s=doubt_s,
        cause=story["cause"],
        sure=story["certainty"] == "sure",
        fault_type=story["fault_type"],
        duration_s=event["duration_s"] if event and is_whole_fault else None,
        reclosed_s=None if closed_s is None else closed_s - onset_s,
        nominal_hz=None if is_wave_record else record["nominal_hz"],
        volts=_volts(entry),
        fault=fault,
        sequence=tuple(sequence),
        is_wave_record=is_wave_record,
        wave=WaveEnd.of(entry) if is_wave_record else None,
        suits_phasor_location=story["cause"] != "quiet" and not _is_gradual(event) and _has_phasors(entry),
        station_words=_words(record["station"]),
        circuit_words=_words(" ".join([record["device"], *_circuits(record, fault)])),
        packed_verdict=_packed_verdict(entry),
    )


def _main_fault(event: FaultEntry) -> MainFault:
    volts, amps, load_w = event["phasors"]["before"]["voltages"], event["phasors"]["before"]["currents"], None
    if volts and volts.keys() == amps.keys() and not (event["secondary"] or event["open_start"]):
        pairs = zip(volts.values(), amps.values(), strict=True)
        load_w = sum(v["rms"] * i["rms"] * math.cos(math.radians(v["angle_deg"] - i["angle_deg"])) for v, i in pairs)
    return MainFault(
        event["group"], event["current_rms_a"], event["direction"], event["end_s"], event["open_start"],
        event["open_end"], event["residual_voltage_pu"], load_w, event["distance_pu"], event["distance_km"],
        event["distance_uncertainty_pu"], event["distance_uncertainty_km"], event["distance_reason"],
    )  # fmt: skip


def _onset(
    entry: AnalysisEntry, episode: EpisodeEntry | None, event: EventEntry | None, is_wave_record: bool
) -> tuple[float, float]:
    """The instant by which records are matched, and how far another recorder's may be from it, in seconds."""
    record, main = entry["record"], episode or event
    is_of_fault = is_any_fault(event) or (episode is not None and episode["cause"] in FAULT_CAUSES)
    if is_of_fault and main and not main["open_start"]:
        return main["start_s"], 0.0 if is_any_fault(event) else _SAG_DOUBT_S
    if is_wave_record and record["duration_s"] <= _LONGEST_WAVE_RECORD_S:
        # The wave that stands out may be a breaker's, and the trigger may come cycles late.
        onset_s = next((wave["start_s"] for wave in events_of(entry, is_wave)), record["duration_s"] / 2)
        return onset_s, max(onset_s, record["duration_s"] - onset_s)
    if main and not main["open_start"]:
        return main["start_s"], _SLOW_ONSET_DOUBT_S if _is_gradual(event) else _TRIGGER_DOUBT_S
    if first := next((later for later in entry["events"] if not later["open_start"]), None):
        # The episode is older than the record, and another recorder may have caught any part of it.
        return first["start_s"], min(max(first["start_s"], _TRIGGER_DOUBT_S), _SLOW_ONSET_DOUBT_S)
    trigger_s = record["trigger_s"]
    return trigger_s if trigger_s and 0 <= trigger_s <= record["duration_s"] else 0.0, _TRIGGER_DOUBT_S


def _is_gradual(event: EventEntry | None) -> bool:
    return is_swing(event) or is_oscillation(event) or is_frequency_event(event)


def _has_phasors(entry: AnalysisEntry) -> bool:
    analysed = "fault" in entry["results"] and entry["results"]["fault"]["status"] == "ok"
    return analysed and any(group["voltage_group"] and group["live"] for group in entry["record"]["groups"])


def _words(text: str) -> frozenset[str]:
    """Those that may name a place."""
    return frozenset(_WORD.findall(text.casefold())) - _COMMON_WORDS


def _circuits(record: RecordEntry, fault: MainFault | None) -> list[str]:
    """The names that may tell which line the record is of. A recorder of many lines gives none."""
    if fault and fault.group:
        return [fault.group]
    if currents := [group["name"] for group in record["groups"] if group["quantity"] == "current"]:
        return currents if len(currents) <= 3 else []
    return [channel["name"] for channel in record["analog_channels"][:3]]


def _start_s(text: str | None) -> float | None:
    """A clock that was never set starts at a new year, and a simulator writes one."""
    if not text:
        return None
    start = datetime.fromisoformat(text).replace(tzinfo=None)
    new_year = (start.month, start.day) == (1, 1) and (start.year == 2000 or start.time() == EPOCH.time())
    return None if start.year < _FIRST_PLAUSIBLE_YEAR or new_year else (start - EPOCH).total_seconds()


def _volts(entry: AnalysisEntry) -> float | None:
    """The highest bus voltage, to earth."""
    levels = [
        group["reference_v"] / (math.sqrt(3) if group["line_to_line"] else 1)
        for group in pq_groups(entry)
        if group["reference_v"] and group["unit"] == "V" and not group["secondary"]
    ]
    return max(levels, default=None)


def _faults(entry: AnalysisEntry) -> Iterator[SequenceEvent]:
    for fault in events_of(entry, is_any_fault):
        if fault["principal"] and not fault["open_start"]:
            yield SequenceEvent(fault["start_s"], "fault", fault["group"], fault["fault_type"] or "")
        if fault["principal"] and not fault["open_end"]:
            yield SequenceEvent(fault["end_s"], "fault_end", fault["group"], "")


def _operations(entry: AnalysisEntry, main: EpisodeEntry | None) -> Iterator[SequenceEvent]:
    """Each pole of an opening, and the first of a closing."""
    failed = {(event["group"], event["end_s"]) for event in events_of(entry, is_reclosure) if event["onto_fault"]}
    for episode in entry["episodes"]:
        for operation in episode["operations"]:
            group, poles_s, is_main = operation["group"], operation["poles_s"], episode is main
            if operation["closes"]:
                phases, onto_fault = "".join(sorted(poles_s)), (group, operation["last_pole_s"]) in failed
                yield SequenceEvent(operation["first_pole_s"], "reclose", group, phases, is_main, onto_fault)
            else:
                yield from (SequenceEvent(poles_s[phase], "breaker_open", group, phase, is_main) for phase in poles_s)


def _trips(entry: AnalysisEntry) -> Iterator[SequenceEvent]:
    """A trip raises many signals together; the first stands for them."""
    last_s = -math.inf
    for change in entry["timeline"]:
        if change["source"] == "trip" and change["on"]:
            if change["time_s"] > last_s + _SAME_TRIP_S:
                yield SequenceEvent(change["time_s"], "trip", None, change["name"])
            last_s = change["time_s"]


def _packed_verdict(entry: AnalysisEntry) -> str:
    clauses, kept = entry["verdict"]["clauses"], dict[str, MessageEntry]()
    waiting = [phrase for clause in clauses for phrase in clause]
    while waiting:
        if (text := waiting.pop()) in entry["messages"] and text not in kept:
            kept[text] = message = entry["messages"][text]
            waiting += [value["message"] for value in message["values"].values() if isinstance(value, dict)]
    return json.dumps([clauses, kept])
