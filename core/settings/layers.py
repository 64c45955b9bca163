"""Settings from a TOML file and from the command line, checked against each section's types."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from msgspec import Struct, field

from gridsig.core import plugins
from gridsig.core.copying import replace
from gridsig.core.errors import UsageError, bad_setting
from gridsig.core.messages import _, about
from gridsig.core.record import LINE_PAIRS, PHASES
from gridsig.core.settings.fields import Field, fields_of
from gridsig.core.settings.rules import SELECTORS, GroupOverride, Rule, RuleIndex, as_patterns
from gridsig.core.settings.sections import SECTIONS

if TYPE_CHECKING:
    from gridsig.core.settings.route import LineEnd

T = TypeVar("T")
FORMAT_VERSION = 1
_PRIMARY_OF = {"line.z1_secondary_ohm": "line.z1_ohm", "line.z0_secondary_ohm": "line.z0_ohm"}
_RATIOS = {"line.ct_ratio", "line.vt_ratio"}


class Settings(Struct, frozen=True, dict=True):
    """Later layers win: the file's plain sections, its `[[match]]` rules in order, then `--set`."""

    values: Mapping[str, Any] = field(default_factory=dict)
    rules: tuple[Rule, ...] = ()
    forced: Mapping[str, Any] = field(default_factory=dict)
    file: str = ""
    """The name of the settings file."""

    def for_record(self, file: str, station: str | None) -> "Settings":
        """Keep the rules that match. Before a file is read its station is None, and no station rule matches."""
        return replace(self, rules=self._index.rules_for(file, station)) if self.rules else self

    @cached_property
    def _index(self) -> RuleIndex:
        return RuleIndex(self.rules)

    def origins(self, name: str, group: str | None = None) -> list[str]:
        """Where the values of a section come from, in words."""
        layers: list[tuple[str, Mapping[str, Any]]] = [(self.file, self.values)]
        layers += [
            (self.file if rule.line_end else _("{file}, rule {rule}", file=self.file, rule=rule.number), rule.values)
            for rule in self.rules
            if rule.takes_group(group)
        ]
        layers += [(_("the options"), self.forced)]
        last = {key: origin for origin, values in layers for key in values if key.startswith(name + ".")}
        return list(dict.fromkeys(last.values()))

    def line_end(self, group: str | None) -> "LineEnd | None":
        """The end of a `[[lines]]` line that a current group measures. With no group, the record's only one."""
        ends = [rule.line_end for rule in self.rules if rule.line_end and (group is None or rule.takes_group(group))]
        return ends[-1] if ends and (group is not None or len(ends) == 1) else None

    def section(self, name: str, settings_type: type[T], group: str | None = None) -> T:
        merged: dict[str, Any] = {}
        for values in (self.values, *(rule.values for rule in self.rules if rule.takes_group(group)), self.forced):
            for key in _PRIMARY_OF.keys() & values.keys():
                merged.pop(_PRIMARY_OF[key], None)
            merged.update(values)
        prefix = name + "."
        return settings_type(**{key[len(prefix) :]: value for key, value in merged.items() if key.startswith(prefix)})


def section_type(name: str) -> type | None:
    if name in SECTIONS:
        return SECTIONS[name]
    if name in plugins.names("analyzers"):
        return getattr(plugins.load("analyzers", name), "settings_type", None)
    return None


def known_fields() -> dict[str, Field]:
    """Every setting of every section. This loads all analyzers."""
    found: dict[str, Field] = {}
    for name in [*SECTIONS, *plugins.names("analyzers")]:
        try:
            if settings_type := section_type(name):
                found |= fields_of(name, settings_type)
        except UsageError:
            continue  # An analyzer that cannot be loaded is reported where it is used.
    return found


def load_settings(config: str | PathLike[str] | None = None, overrides: Mapping[str, object] | None = None) -> Settings:
    settings = _from_file(Path(config)) if config else Settings()
    settings = replace(settings, forced=_checked(overrides or {}))
    # Building each section runs its checks across fields now, and not once for every record.
    for values in ({}, *(rule.values for rule in settings.rules)):
        layered = Settings({**settings.values, **values}, (), settings.forced)
        for name in {key.partition(".")[0] for key in (*layered.values, *layered.forced)}:
            if settings_type := section_type(name):
                layered.section(name, settings_type)
    _check_ratios(settings)
    return settings


def _check_ratios(settings: Settings) -> None:
    keys = {*settings.values, *settings.forced, *(key for rule in settings.rules for key in rule.values)}
    secondary = sorted(keys & _PRIMARY_OF.keys())
    if secondary and not keys >= _RATIOS:
        raise bad_setting(_("{key} needs line.ct_ratio and line.vt_ratio", key=secondary[0]))
    if keys & _RATIOS and not secondary:
        raise bad_setting(_("the line's ratios apply only to line.z1_secondary_ohm and line.z0_secondary_ohm"))


def _from_file(path: Path) -> Settings:
    from gridsig.core.settings.toml_file import table_in

    try:
        table = table_in(path)
        version = table.pop("format_version", FORMAT_VERSION)
        if str(version) != str(FORMAT_VERSION):
            raise bad_setting(_("format_version {version} needs a newer gridsig", version=repr(version)))
        entries = _tables(table.pop("match", []), "match")
        rules = tuple(_rule(entry, number) for number, entry in enumerate(entries, 1))
        if lines := _tables(table.pop("lines", []), "lines"):
            from gridsig.core.settings.network_file import line_rules

            rules = (*line_rules(lines, path.parent), *rules)
        return Settings(_checked(table), rules, file=path.name)
    except UsageError as error:
        raise UsageError("bad-config", about(path, error.message)) from None


def _tables(value: object, name: str) -> list[dict[str, Any]]:
    if not isinstance(value, list) or not all(isinstance(entry, dict) for entry in value):
        raise bad_setting(_("write each {name} table as [[{name}]], with double brackets", name=name))
    return value


def _rule(table: dict[str, Any], number: int) -> Rule:
    from gridsig.core.settings.channel_map import channel_override

    station, file, group = (as_patterns(table.pop(key, None)) for key in SELECTORS)
    groups = tuple(map(_group, _tables(table.pop("groups", []), "match.groups")))
    ignored = as_patterns(table.pop("ignore", None)) or ()
    station = None if station and "*" in station else station
    channels = tuple(map(channel_override, _tables(table.pop("channels", []), "match.channels")))
    return Rule(_checked(table), station, file, group, groups, ignored, number, channels)


def _group(table: dict[str, Any]) -> GroupOverride:
    name, quantity, voltage = table.pop("name", None), table.pop("quantity", None), table.pop("voltage_group", None)
    if not name or quantity not in ("voltage", "current"):
        raise bad_setting(_('each [[match.groups]] needs a name and quantity = "voltage" or "current"'))
    if not (table.keys() <= set(PHASES) or table.keys() <= set(LINE_PAIRS)):
        raise bad_setting(_("group {name!r}: name its channels under A, B, C or under AB, BC, CA", name=name))
    return GroupOverride(str(name), quantity, table, voltage)


def _flattened(table: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _checked(table: Mapping[str, object]) -> dict[str, Any]:
    values = {}
    for key, raw in _flattened(table):
        name = key.partition(".")[0]
        settings_type = section_type(name)
        declared = fields_of(name, settings_type).get(key) if settings_type else None
        if declared is None:
            raise UsageError("unknown-setting", _("no setting {key!r}{hint}", key=key, hint=_hint(key)))
        values[key] = declared.parse(raw)
    return values


def _hint(key: str) -> str:
    known, last = known_fields(), key.rpartition(".")[2].lower()
    if last in SELECTORS:
        return _("; {key} goes directly under [[match]]", key=last)
    same_name = [name for name in known if name.endswith("." + last)]
    if len(same_name) == 1:
        return plugins.suggestion(same_name[0], same_name)
    return plugins.suggestion(key.lower(), [*known, *SELECTORS, "ignore"]) or _("; `gridsig list` shows them all")
