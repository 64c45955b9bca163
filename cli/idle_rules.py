"""Warn of the rules in a settings file that did nothing, which is how a mistyped pattern shows."""

from collections.abc import Iterator

from gridsig.cli.main import complain
from gridsig.core.entry import Entry
from gridsig.core.entry.record import RecordEntry
from gridsig.core.messages import _
from gridsig.core.settings.layers import Settings
from gridsig.core.settings.rules import Rule, matches

_MOST_NAMED = 3


class IdleRules:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._judged = settings, False
        self._idle = {rule.number: rule for rule in settings.rules}
        self._idle_ignores = {(rule.number, pattern) for rule in settings.rules for pattern in rule.ignore}

    def see(self, entry: Entry) -> None:
        if not (self._idle or self._idle_ignores) or not (record := entry["record"]):
            return
        self._judged = True
        for rule in self._settings.for_record(entry["file"], record["station"]).rules:
            if _finds_group(rule, record):
                self._idle.pop(rule.number, None)
        names = [channel["name"] for channel in record["analog_channels"]]
        self._idle_ignores = {
            (number, pattern)
            for number, pattern in self._idle_ignores
            if not any(matches(name, pattern) for name in names)
        }

    def warn(self) -> None:
        for warning in self._warnings(self._settings.file) if self._judged else ():
            complain(warning)

    def _warnings(self, file: str) -> Iterator[str]:
        for rule in list(self._idle.values())[:_MOST_NAMED]:
            patterns = {"station": rule.station, "file": rule.file, "group": rule.group}
            stated = "; ".join(f"{key} {', '.join(texts)}" for key, texts in patterns.items() if texts is not None)
            yield _("{file}: rule {rule} matched no record ({stated})", file=file, rule=rule.number, stated=stated)
        if (more := len(self._idle) - _MOST_NAMED) > 0:
            yield _("{file}: rules that also matched no record: {more}", file=file, more=more)
        for number, pattern in sorted(self._idle_ignores):
            if number not in self._idle:
                yield _(
                    "{file}: rule {rule} ignores {name!r}, but no channel has that name",
                    file=file,
                    rule=number,
                    name=pattern,
                )
        for rule in self._settings.rules:
            if key := next((key for key in rule.values if _comes_too_late(rule, key)), None):
                yield _(
                    "{file}: rule {rule} cannot set {key}; choose its records by file alone",
                    file=file,
                    rule=rule.number,
                    key=key,
                )


def _finds_group(rule: Rule, record: RecordEntry) -> bool:
    # Line data go with a circuit's currents, not with its bus.
    for_lines = bool(rule.values) and all(key.startswith("line.") for key in rule.values)
    groups = (group["name"] for group in record["groups"] if group["quantity"] == "current" or not for_lines)
    return rule.group is None or any(map(rule.takes_group, groups))


def _comes_too_late(rule: Rule, key: str) -> bool:
    """The station and the groups are known only once the file has been read."""
    return key.startswith("read.") and bool(rule.group or (rule.station and key != "read.nominal_hz"))
