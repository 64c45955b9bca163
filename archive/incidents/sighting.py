"""What grouping and the account need of one record's JSON entry, small enough to keep for a whole archive."""

import json
import math
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import PureWindowsPath

from gridsig.archive.incidents.wave_end import WaveEnd
from gridsig.core.document import Entry
from gridsig.core.findings import FAULT_TYPES, MAIN_FAULT_SHARE

EPOCH = datetime(1970, 1, 1)
FAULT_CAUSES = ("short_circuit", "remote_fault", "earth_fault", "arcing_fault")
_WAVE_RATE_HZ, _LONGEST_WAVE_RECORD_S = 4e5, 0.5
_TRIGGER_DOUBT_S, _SLOW_ONSET_DOUBT_S, _SAG_DOUBT_S = 0.1, 0.25, 0.01
_FIRST_PLAUSIBLE_YEAR = 1990
_WORD = re.compile(r"[^\W\d_]{3,}|[\u4e00-\u9fff]{2}")
_COMMON_WORDS = frozenset((
    "line", "linha", "lin", "bay", "bus", "barra", "feeder", "station", "substation", "sub", "relay", "rele", "main",
    "backup", "protection", "protecao", "prot", "current", "currents", "corrente", "voltage", "tensao", "phase", "fase",
    "fid", "sel", "rec", "recorder", "dfr", "rdp", "circuit", "event", "simulation", "gridsig", "电流", "电压",
    "线路电压", "线路电流", "线路", "开关", "录波器",
))  # fmt: skip


@dataclass(frozen=True, slots=True)
class Fault:
    """The main fault as one circuit sees it. Times are from the record's first sample."""

    group: str
    current_a: float
    direction: str | None
    end_s: float | None
    """None if the record does not show it."""
    seen_until_s: float
    residual_pu: float | None
    load_w: float | None
    """Into the circuit before the fault, where primary volts and amps are known."""
    distance_pu: float | None
    distance_km: float | None
    uncertainty_pu: float | None
    uncertainty_km: float | None
    distance_reason: str | None
    open_start: bool


@dataclass(frozen=True, slots=True)
class Moment:
    """A fault's start or end, a trip signal, a pole's opening or a reclosure."""

    time_s: float
    kind: str
    group: str | None
    detail: str
    """The fault's type, the signal's name, or the phases."""
    breaker_time_s: float | None = None


@dataclass(frozen=True, slots=True)
class Sighting:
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
    fault_type: str | None
    duration_s: float | None
    reclosed_s: float | None
    """From the onset."""
    nominal_hz: float | None
    volts: float | None
    fault: Fault | None
    moments: tuple[Moment, ...]
    waves: bool
    """Sampled fast enough for travelling waves."""
    wave: WaveEnd | None
    phasors: bool
    """Has three-phase currents with their voltages, and is long enough to measure them."""
    station_words: frozenset[str]
    circuit_words: frozenset[str]
    packed_verdict: str
    """Its clauses and what it takes to translate them, as JSON, which is a fraction of the size of the objects."""

    @property
    def clock_s(self) -> float | None:
        """The onset by the record's own clock."""
        return None if self.start_s is None else self.start_s + self.onset_s

    @property
    def verdict(self) -> tuple[list[list[str]], Entry]:
        """Its clauses, and their `messages`."""
        clauses, messages = json.loads(self.packed_verdict)
        return clauses, messages

    @property
    def stem(self) -> str:
        """Of its file, which a stored report may name in another system's way."""
        return PureWindowsPath(self.file).stem

    @property
    def name(self) -> str:
        return self.station or self.stem


def sighting(entry: Entry) -> Sighting:
    """Of an entry whose status is ok, from any release."""
    record, verdict, events = entry["record"], entry["verdict"], entry["events"]
    main = _main_fault(events)
    fault = _fault(main) if main and main["type"] == "fault" else None
    rate_hz = max((stretch["rate_hz"] or 0 for stretch in record["stretches"]), default=0)
    waves = rate_hz >= _WAVE_RATE_HZ
    sag = next((event for event in events if event["type"] == "sag" and not event["open_start"]), None)
    cause = verdict.get("cause") or ("short_circuit" if fault else "quiet" if not events else "unknown")
    timed = main or (sag if cause == "remote_fault" else None)
    onset_s, doubt_s = _onset(entry, timed, rate_hz)
    moments = tuple(_moments(entry))
    reclosure = next((m for m in moments if m.kind == "reclose" and m.time_s > onset_s), None)
    recorder = record["station"], record["device"], *(channel["name"] for channel in record["analog_channels"])
    return Sighting(
        file=entry["file"],
        station=sys.intern(record["station"] or ""),
        recorder=hash(recorder),
        start_s=_start_s(record["start"]),
        utc_offset_s=record.get("utc_offset_s"),
        locked=record.get("clock_quality") == "locked",
        onset_s=onset_s,
        doubt_s=doubt_s,
        cause=sys.intern(cause),
        fault_type=verdict.get("fault_type") or (main["fault_type"] if main else None),
        duration_s=timed["duration_s"] if timed and not (timed["open_start"] or timed["open_end"]) else None,
        reclosed_s=reclosure.time_s - onset_s if reclosure else None,
        nominal_hz=None if waves else record["nominal_hz"],
        volts=_volts(entry),
        fault=fault,
        moments=moments,
        waves=waves,
        wave=WaveEnd.of(entry) if waves else None,
        phasors=entry["results"].get("fault", {}).get("status") == "ok"
        and any(group["voltage_group"] and group["live"] for group in record["groups"]),
        station_words=words(record["station"] or ""),
        circuit_words=words(" ".join([record["device"] or "", *_circuits(record, fault)])),
        packed_verdict=_packed(entry, verdict),
    )


@lru_cache(maxsize=1 << 14)
def words(text: str) -> frozenset[str]:
    """Those that may name a place."""
    return frozenset(_WORD.findall(text.casefold())) - _COMMON_WORDS


def _circuits(record: Entry, fault: Fault | None) -> list[str]:
    currents = [group["name"] for group in record["groups"] if group["quantity"] == "current"]
    if fault or currents:
        return [fault.group] if fault else currents if len(currents) <= 3 else []
    return [channel["name"] for channel in record["analog_channels"][:3]]


def _main_fault(events: Sequence[Entry]) -> Entry | None:
    faults = [event for event in events if event["type"] == "fault" and event.get("principal", True)]
    if not faults:
        return next((event for event in events if event["type"] in FAULT_TYPES), None)
    strongest = max(event["current_rms_a"] for event in faults)
    return next(event for event in faults if event["current_rms_a"] >= MAIN_FAULT_SHARE * strongest)


def _fault(event: Entry) -> Fault:
    before, load_w = event["phasors"]["before"], None
    if before["voltages"] and before["voltages"].keys() == before["currents"].keys() and not event["secondary"]:
        pairs = zip(before["voltages"].values(), before["currents"].values(), strict=True)
        load_w = sum(v["rms"] * i["rms"] * math.cos(math.radians(v["angle_deg"] - i["angle_deg"])) for v, i in pairs)
    return Fault(
        sys.intern(event["group"]), event["current_rms_a"], event["direction"],
        None if event["open_end"] else event["end_s"], event["end_s"], event["residual_voltage_pu"],
        None if event["open_start"] else load_w, event["distance_pu"], event["distance_km"],
        event.get("distance_uncertainty_pu"), event.get("distance_uncertainty_km"), event["distance_reason"],
        event["open_start"],
    )  # fmt: skip


def _onset(entry: Entry, timed: Entry | None, rate_hz: float) -> tuple[float, float]:
    record = entry["record"]
    if timed and not timed["open_start"]:
        return timed["start_s"], _SAG_DOUBT_S if timed["type"] == "sag" else 0.0
    if rate_hz >= _WAVE_RATE_HZ and record["duration_s"] <= _LONGEST_WAVE_RECORD_S:
        # The wave that stands out may be a breaker's, and the trigger may come cycles late.
        wave = next((event for event in entry["events"] if event["type"] == "travelling_wave"), None)
        onset_s = wave["start_s"] if wave else record["duration_s"] / 2
        return onset_s, max(onset_s, record["duration_s"] - onset_s)
    if first := next((event for event in entry["events"] if not event["open_start"]), None):
        if timed:  # The fault is older than the record, and another recorder may have caught any part of it.
            return first["start_s"], min(max(first["start_s"], _TRIGGER_DOUBT_S), _SLOW_ONSET_DOUBT_S)
        return first["start_s"], _TRIGGER_DOUBT_S if first["analyzer"] in ("pq", "fault") else _SLOW_ONSET_DOUBT_S
    trigger_s = record["trigger_s"]
    return trigger_s if trigger_s and 0 <= trigger_s <= record["duration_s"] else 0.0, _TRIGGER_DOUBT_S


def _start_s(text: str | None) -> float | None:
    """A clock that was never set starts at a new year, and a simulator writes one."""
    if not text:
        return None
    start = datetime.fromisoformat(text).replace(tzinfo=None)
    new_year = (start.month, start.day) == (1, 1) and (start.year == 2000 or start.time() == EPOCH.time())
    return None if start.year < _FIRST_PLAUSIBLE_YEAR or new_year else (start - EPOCH).total_seconds()


def _volts(entry: Entry) -> float | None:
    """The highest bus voltage, to earth."""
    groups = entry["results"].get("pq", {}).get("groups", ())
    levels = [
        group["reference_v"] / (math.sqrt(3) if group["line_to_line"] else 1)
        for group in groups
        if group.get("reference_v") and group["unit"] == "V" and not group["secondary"]
    ]
    return max(levels, default=None)


def _moments(entry: Entry) -> list[Moment]:
    found: list[Moment] = []
    for event in entry["events"]:
        kind, time_s, group = event["type"], event["start_s"], event["group"] and sys.intern(event["group"])
        if kind in FAULT_TYPES and event.get("principal", True):
            found += [Moment(time_s, "fault", group, event["fault_type"] or "")] * (not event["open_start"])
            found += [Moment(event["end_s"], "fault_end", group, "")] * (not event["open_end"])
        elif kind == "breaker_open":
            found.append(Moment(time_s, "breaker_open", group, event["phase"], event["breaker_time_s"]))
        elif kind == "reclose":
            found.append(Moment(time_s, "reclose", group, "".join(event["phases"])))
    last_s = -math.inf
    for item in entry.get("timeline", ()):
        if item["source"] == "trip" and item["on"]:
            # A trip raises many signals together; the first stands for them.
            found += [Moment(item["time_s"], "trip", None, sys.intern(item["name"]))] * (item["time_s"] > last_s + 0.1)
            last_s = item["time_s"]
    return sorted(found, key=lambda moment: moment.time_s)


def _packed(entry: Entry, verdict: Entry) -> str:
    stored, kept = entry.get("messages", {}), {}
    waiting = [phrase for clause in verdict.get("clauses", ()) for phrase in clause]
    while waiting:
        if (text := waiting.pop()) in stored and text not in kept:
            kept[text] = stored[text]
            waiting += [its["message"] for its in kept[text]["values"].values() if isinstance(its, dict)]
    return json.dumps([verdict.get("clauses") or [[verdict["text"]]], kept])
