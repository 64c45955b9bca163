"""Settings from a TOML file and from the command line, checked against each section's types."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from gridsig.core import plugins
from gridsig.core.errors import UsageError
from gridsig.core.fields import Field, fields_of
from gridsig.core.messages import _, about, system_cause
from gridsig.core.record import LINE_PAIRS, PHASES
from gridsig.core.sections import SECTIONS

T = TypeVar("T")
FORMAT_VERSION = 1


@dataclass(frozen=True)
class GroupOverride:
    """A group that the user states. Channels are given by name, or by number counting from 1."""

    name: str
    quantity: str
    channels: Mapping[str, str | int]
    voltage_group: str | None = None


@dataclass(frozen=True)
class Rule:
    """Settings for the records, and the groups in them, whose names match the patterns."""

    values: Mapping[str, Any]
    station: str = "*"
    file: str = "*"
    group: str | None = None
    groups: tuple[GroupOverride, ...] = ()
    ignore: tuple[str, ...] = ()


@dataclass(frozen=True)
class Settings:
    """Later layers win: the file's plain sections, its `[[match]]` rules in order, then `--set`."""

    values: Mapping[str, Any] = field(default_factory=dict)
    rules: tuple[Rule, ...] = ()
    forced: Mapping[str, Any] = field(default_factory=dict)

    def for_record(self, file: str, station: str | None) -> "Settings":
        """Keep the rules that match. Before a file is read its station is None, and no station rule matches."""
        path = file.replace("\\", "/")
        return replace(
            self,
            rules=tuple(
                rule
                for rule in self.rules
                if (rule.station == "*" or (station is not None and matches(station, rule.station)))
                and (matches(path, rule.file) or matches(path, "*/" + rule.file))
            ),
        )

    def section(self, name: str, settings_type: type[T], group: str | None = None) -> T:
        merged = dict(self.values)
        for rule in self.rules:
            if rule.group is None or (group is not None and matches(group, rule.group)):
                merged.update(rule.values)
        merged.update(self.forced)
        prefix = name + "."
        return settings_type(**{key[len(prefix) :]: value for key, value in merged.items() if key.startswith(prefix)})


def matches(text: str, pattern: str) -> bool:
    return text == pattern or fnmatchcase(text.casefold(), pattern.casefold())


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
    return settings


def _from_file(path: Path) -> Settings:
    import tomllib

    try:
        raw = path.read_bytes()
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        table = tomllib.loads("\n".join(text.rstrip("\x1a\x00").splitlines()) + "\n")
        version = table.pop("format_version", FORMAT_VERSION)
        if str(version) != str(FORMAT_VERSION):
            raise UsageError("bad-setting", _("format_version {version} needs a newer gridsig", version=repr(version)))
        rules = tuple(_rule(dict(entry)) for entry in _tables(table.pop("match", []), "match"))
        return Settings(_checked(table), rules)
    except OSError as error:
        raise UsageError("bad-config", about(path, system_cause(error))) from None
    except UnicodeDecodeError as error:
        raise UsageError(
            "bad-config", about(path, _("byte {offset} is not UTF-8; save the file as UTF-8", offset=error.start))
        ) from None
    except (tomllib.TOMLDecodeError, UsageError) as error:
        raise UsageError("bad-config", f"{path}: {error}") from None


def _tables(value: object, name: str) -> list[dict[str, Any]]:
    if not isinstance(value, list) or not all(isinstance(entry, dict) for entry in value):
        raise UsageError("bad-setting", _("write each {name} table as [[{name}]], with double brackets", name=name))
    return value


def _rule(table: dict[str, Any]) -> Rule:
    patterns = {key: str(table.pop(key)) for key in ("station", "file", "group") if key in table}
    groups = tuple(_group(dict(entry)) for entry in _tables(table.pop("groups", []), "match.groups"))
    ignore = table.pop("ignore", [])
    ignored = tuple(map(str, ignore if isinstance(ignore, list) else [ignore]))
    return Rule(_checked(table), groups=groups, ignore=ignored, **patterns)


def _group(table: dict[str, Any]) -> GroupOverride:
    name, quantity, voltage = table.pop("name", None), table.pop("quantity", None), table.pop("voltage_group", None)
    if not name or quantity not in ("voltage", "current"):
        raise UsageError("bad-setting", _('each [[match.groups]] needs a name and quantity = "voltage" or "current"'))
    if not (table.keys() <= set(PHASES) or table.keys() <= set(LINE_PAIRS)):
        raise UsageError(
            "bad-setting", _("group {name!r}: name its channels under A, B, C or under AB, BC, CA", name=name)
        )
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
            hint = plugins.suggestion(key, known_fields()) or _("; `gridsig list` shows them all")
            raise UsageError("unknown-setting", _("no setting {key!r}{hint}", key=key, hint=hint))
        values[key] = declared.parse(raw)
    return values
