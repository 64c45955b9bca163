"""Warn of the rules in a settings file that did nothing, which is how a mistyped pattern shows."""

from gridsig.cli.main import complain
from gridsig.core.document import Entry
from gridsig.core.messages import _
from gridsig.core.settings.layers import Settings
from gridsig.core.settings.rules import Rule, matches

_MOST_NAMED = 3


class IdleRules:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._file, self._judged = settings, settings.file, False
        self._idle = {rule.number: rule for rule in settings.rules}
        self._ignoring = {(rule.number, pattern) for rule in settings.rules for pattern in rule.ignore}

    def see(self, entry: Entry) -> None:
        if not (self._idle or self._ignoring) or not (record := entry["record"]):
            return
        self._judged = True
        for rule in self._settings.for_record(entry["file"], record["station"]).rules:
            if _has_its_group(rule, record):
                self._idle.pop(rule.number, None)
        names = [channel["name"] for channel in record["analog_channels"]]
        self._ignoring = {its for its in self._ignoring if not any(matches(name, its[1]) for name in names)}

    def warn(self) -> None:
        if not self._judged:
            return
        for rule in list(self._idle.values())[:_MOST_NAMED]:
            patterns = {"station": rule.station, "file": rule.file, "group": rule.group}
            stated = "; ".join(f"{key} {', '.join(its)}" for key, its in patterns.items() if its is not None)
            complain(
                _("{file}: rule {rule} matched no record ({stated})", file=self._file, rule=rule.number, stated=stated)
            )
        if (more := len(self._idle) - _MOST_NAMED) > 0:
            complain(_("{file}: rules that also matched no record: {more}", file=self._file, more=more))
        for number, pattern in sorted(its for its in self._ignoring if its[0] not in self._idle):
            complain(
                _(
                    "{file}: rule {rule} ignores {name!r}, but no channel has that name",
                    file=self._file,
                    rule=number,
                    name=pattern,
                )
            )
        for rule in self._settings.rules:
            if key := next((key for key in rule.values if _comes_too_late(rule, key)), None):
                complain(
                    _(
                        "{file}: rule {rule} cannot set {key}; choose its records by file alone",
                        file=self._file,
                        rule=rule.number,
                        key=key,
                    )
                )


def _has_its_group(rule: Rule, record: Entry) -> bool:
    # Line data go with a circuit's currents, not with its bus.
    for_lines = bool(rule.values) and all(key.startswith("line.") for key in rule.values)
    groups = (group["name"] for group in record["groups"] if group["quantity"] == "current" or not for_lines)
    return rule.group is None or any(map(rule.takes_group, groups))


def _comes_too_late(rule: Rule, key: str) -> bool:
    """The station and the groups are known only once the file has been read."""
    return key.startswith("read.") and bool(rule.group or (rule.station and key != "read.nominal_hz"))
