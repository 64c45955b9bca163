"""The differences between a stored result and today's, as lines a person can read."""

from collections.abc import Iterator, Sequence
from typing import Any

from gridsig.core.settings.sections import CheckSettings
from gridsig.inputs.upgrade import useless_distance
from gridsig.regression.baseline import Snapshot, Survey, Values, load


def compare_all(survey: Survey, tolerances: CheckSettings, analyzers: Sequence[str]) -> Iterator[tuple[str, list[str]]]:
    """Each record's name and its differences, including the records that only one side has."""
    for current, path in survey.records:
        found = list(differences(load(path), current, tolerances, analyzers)) if path else ["new record: no baseline"]
        yield current["file"], found
    for name in survey.missing:
        yield name, ["missing record: it has a baseline but was not found"]


def differences(
    old: Snapshot, new: Snapshot, tolerances: CheckSettings, analyzers: Sequence[str] = ()
) -> Iterator[str]:
    """Only what the baseline holds is compared, so a field or an analyzer added by a later release changes nothing."""
    if old["record"]["error"] != new["record"]["error"]:
        yield f"was {_state(old)}, is now {_state(new)}"
        return
    if changed := [key for key, value in old["record"].items() if value != new["record"].get(key)]:
        yield "record: " + "; ".join(f"{key} {old['record'][key]} -> {new['record'].get(key)}" for key in changed)
    # An analyzer that only one side ran may have changed the verdict, unless it is new and found no event.
    telling = {name for name, found in new["analyzers"].items() if name in old["analyzers"] or found["events"]}
    if old["analyzers"].keys() == telling and old["verdict"] != new["verdict"]:
        yield f"verdict: {old['verdict']} -> {new['verdict']}"
    yield from (f"{name}: no baseline" for name in analyzers if name in new["analyzers"].keys() - old["analyzers"])
    for name, before in old["analyzers"].items():
        if analyzers and name not in analyzers:
            continue
        after = new["analyzers"].get(name, {"status": "not run", "groups": {}, "events": []})
        if before["status"] != after["status"]:
            yield f"{name}: {before['status']} -> {after['status']}"
        yield from _event_differences(before["events"], after["events"], tolerances)
        for group, fields in before["groups"].items():
            if changes := _changes(fields, after["groups"].get(group, {}), tolerances):
                yield f"{name} on {group}: {changes if group in after['groups'] else 'no longer analysed'}"


def _state(snapshot: Snapshot) -> str:
    return f"unreadable ({snapshot['record']['error']})" if snapshot["record"]["error"] else "readable"


def _event_differences(old: Sequence[Values], new: Sequence[Values], tolerances: CheckSettings) -> Iterator[str]:
    """Events of one type, group and phase are paired nearest first."""
    kinds: dict[tuple[Any, ...], list[int]] = {}
    for j, event in enumerate(new):
        kinds.setdefault(_kind(event), []).append(j)
    pairs = sorted(
        (abs(event["start_s"] - new[j]["start_s"]), i, j)
        for i, event in enumerate(old)
        for j in kinds.get(_kind(event), ())
    )
    partners: dict[int, int] = {}
    taken: set[int] = set()
    for _, i, j in pairs:
        if i not in partners and j not in taken:
            partners[i] = j
            taken.add(j)
    for i, event in enumerate(old):
        if i not in partners:
            yield f"vanished: {_named(event)}"
        elif changes := _changes(_still_given(event, new[partners[i]]), new[partners[i]], tolerances):
            yield f"{'moved' if changes.startswith(('start_s', 'end_s')) else 'changed'}: {_named(event)}: {changes}"
    yield from (f"appeared: {_named(event)}" for j, event in enumerate(new) if j not in taken)


def _still_given(old: Values, new: Values) -> Values:
    """Baselines of 0.1.0 hold duration classes for events that the record cuts short. Those are withheld now.

    They also lack the distances that line data in a record's own files now give. Those of 0.2.0 too hold distances
    that are of no use, which are withheld now.
    """
    if "loop" in new and new.get("distance_pu") is None and (withheld := useless_distance(old)):
        old = {key: value for key, value in old.items() if key not in withheld}
    if new.get("line_source") and "line_source" not in old:
        old = {key: value for key, value in old.items() if value is not None and not key.startswith("loop_")}
    if not (new.get("open_start") or new.get("open_end")):
        return old
    classes = ("pre_class", "prodist", "ieee_1159", "itic")
    return {key: value for key, value in old.items() if key not in classes or new.get(key) is not None}


def _kind(event: Values) -> tuple[Any, ...]:
    return event["type"], event.get("group"), event.get("phase")


def _named(event: Values) -> str:
    where = " ".join(filter(None, (event.get("group"), event.get("phase"))))
    return f"{event['type']}{f' on {where}' if where else ''} at {event['start_s']:.4f} s"


def _changes(old: Values, new: Values, tolerances: CheckSettings) -> str:
    return "; ".join(
        f"{key} {_shown(value)} -> {_shown(new.get(key))}"
        for key, value in old.items()
        if key != "duration_s" and not _agree(key, value, new.get(key), tolerances)
    )


def _shown(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else "null" if value is None else str(value)


def _agree(key: str, old: object, new: object, tolerances: CheckSettings) -> bool:
    if not (isinstance(old, int | float) and isinstance(new, int | float) and float in (type(old), type(new))):
        return old == new
    if "uncertainty" in key:  # It follows the distance, which is compared.
        return True
    by_unit = {
        "_hz_s": tolerances.rocof_hz_s,
        "_s": tolerances.time_s,
        "_pu": tolerances.magnitude_pu,
        # A transient's own frequency is hundreds of hertz, and is held to the relative tolerance.
        "_hz": tolerances.frequency_hz if abs(old) < 100 else None,
        "_km": tolerances.distance_km,
        "_deg": tolerances.angle_deg,
        "_pct": tolerances.share_pct,
    }
    allowed = next((limit for unit, limit in by_unit.items() if key.endswith(unit)), None)
    return abs(new - old) <= (tolerances.relative_pct / 100 * abs(old) + 1e-6 if allowed is None else allowed)
