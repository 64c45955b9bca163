"""Warn of the rules in a settings file that did nothing, which is how a mistyped pattern shows."""

from collections.abc import Iterable, Iterator

from gridsig.cli.main import complain
from gridsig.core.entry import Entry
from gridsig.core.entry.record import RecordEntry
from gridsig.core.messages import N_, _
from gridsig.core.settings.layers import Settings
from gridsig.core.settings.rules import Rule, matches

_MOST_NAMED = 3


def watch_rules(entries: Iterable[Entry], settings: Settings) -> Iterator[Entry]:
    """The warnings follow the last entry, if any record was read."""
    idle = {rule.number: rule for rule in settings.rules}
    idle_ignores = {(rule.number, pattern) for rule in settings.rules for pattern in rule.ignore}
    judged = False
    for entry in entries:
        if (idle or idle_ignores) and (record := entry["record"]):
            judged = True
            for rule in settings.for_record(entry["file"], record["station"]).rules:
                if _finds_group(rule, record):
                    idle.pop(rule.number, None)
            for channel in record["analog_channels"]:
                idle_ignores -= {(number, name) for number, name in idle_ignores if matches(channel["name"], name)}
        yield entry
    if judged:
        _warn(settings, idle, idle_ignores)


def _warn(settings: Settings, idle: dict[int, Rule], idle_ignores: set[tuple[int, str]]) -> None:
    file = settings.file
    for rule in list(idle.values())[:_MOST_NAMED]:
        patterns = {"station": rule.station, "file": rule.file, "group": rule.group}
        stated = "; ".join(f"{key} {', '.join(texts)}" for key, texts in patterns.items() if texts is not None)
        complain(_("{file}: rule {rule} matched no record ({stated})", file=file, rule=rule.number, stated=stated))
    if (more := len(idle) - _MOST_NAMED) > 0:
        complain(_("{file}: rules that also matched no record: {more}", file=file, more=more))
    for number, name in sorted(idle_ignores):
        if number not in idle:
            template = N_("{file}: rule {rule} ignores {name!r}, but no channel has that name")
            complain(_(template, file=file, rule=number, name=name))
    for rule in settings.rules:
        if key := next((key for key in rule.values if _comes_too_late(rule, key)), None):
            template = N_("{file}: rule {rule} cannot set {key}; choose its records by file alone")
            complain(_(template, file=file, rule=rule.number, key=key))


def _finds_group(rule: Rule, record: RecordEntry) -> bool:
    # Line data go with a circuit's currents, not with its bus.
    for_lines = bool(rule.values) and all(key.startswith("line.") for key in rule.values)
    groups = (group["name"] for group in record["groups"] if group["quantity"] == "current" or not for_lines)
    return rule.group is None or any(map(rule.takes_group, groups))


def _comes_too_late(rule: Rule, key: str) -> bool:
    """The station and the groups are known only once the file has been read."""
    return key.startswith("read.") and bool(rule.group or (rule.station and key != "read.nominal_hz"))
