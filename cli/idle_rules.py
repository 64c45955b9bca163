"""Warn of the rules in a settings file that did nothing, which is how a mistyped pattern shows."""

from gridsig.cli.main import complain
from gridsig.core.document import Entry
from gridsig.core.messages import _
from gridsig.core.rules import RecordPath, Rule, matches
from gridsig.core.settings import Settings

_MOST_NAMED = 3


class IdleRules:
    def __init__(self, settings: Settings) -> None:
        self._file, self._idle, self._judged = settings.file, list(settings.rules), False
        self._ignoring = {(rule.number, pattern) for rule in settings.rules for pattern in rule.ignore}
        self._rules = settings.rules

    def see(self, entry: Entry) -> None:
        if not (self._idle or self._ignoring) or not (record := entry["record"]):
            return
        self._judged, path = True, RecordPath(entry["file"])
        self._idle = [rule for rule in self._idle if not _applies(rule, path, record)]
        names = [channel["name"] for channel in record["analog_channels"]]
        self._ignoring = {its for its in self._ignoring if not any(matches(name, its[1]) for name in names)}

    def warn(self) -> None:
        if not self._judged:
            return
        for rule in self._idle[:_MOST_NAMED]:
            patterns = {"station": rule.station, "file": rule.file, "group": rule.group}
            stated = "; ".join(f"{key} {', '.join(its)}" for key, its in patterns.items() if its is not None)
            complain(
                _("{file}: rule {rule} matched no record ({stated})", file=self._file, rule=rule.number, stated=stated)
            )
        if (more := len(self._idle) - _MOST_NAMED) > 0:
            complain(_("{file}: rules that also matched no record: {more}", file=self._file, more=more))
        idle = {rule.number for rule in self._idle}
        for number, pattern in sorted(its for its in self._ignoring if its[0] not in idle):
            complain(
                _(
                    "{file}: rule {rule} ignores {name!r}, but no channel has that name",
                    file=self._file,
                    rule=number,
                    name=pattern,
                )
            )
        for rule in self._rules:
            if key := next((key for key in rule.values if _comes_too_late(rule, key)), None):
                complain(
                    _(
                        "{file}: rule {rule} cannot set {key}; choose its records by file alone",
                        file=self._file,
                        rule=rule.number,
                        key=key,
                    )
                )


def _applies(rule: Rule, path: RecordPath, record: Entry) -> bool:
    if not rule.takes_record(path, record["station"]):
        return False
    # Line data go with a circuit's currents, not with its bus.
    for_lines = bool(rule.values) and all(key.startswith("line.") for key in rule.values)
    groups = (group["name"] for group in record["groups"] if group["quantity"] == "current" or not for_lines)
    return rule.group is None or any(map(rule.takes_group, groups))


def _comes_too_late(rule: Rule, key: str) -> bool:
    """The station and the groups are known only once the file has been read."""
    return key.startswith("read.") and bool(rule.group or (rule.station and key != "read.nominal_hz"))
