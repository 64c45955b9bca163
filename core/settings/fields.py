"""Typed settings: how a field is declared, and how text or a TOML value becomes its type."""

import cmath
import dataclasses
import types
from collections.abc import Mapping
from functools import cache
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from msgspec import Struct

from gridsig.core.errors import UsageError, bad_setting
from gridsig.core.messages import _
from gridsig.core.plugins import suggestion

T = TypeVar("T")

RATIO = ":1"
"""The unit of a setting that may also be written as 1200/5."""
_TRUTH = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}
_EXPECTED = {
    bool: _("true or false"),
    int: _("a whole number"),
    float: _("a number"),
    complex: _("an impedance such as 3.2+17.6j or 17.9@79.7"),
    str: "text",
}


def setting(default: T, help: str, unit: str = "", *, low: float | None = None, high: float | None = None) -> T:
    """Declare a field of a settings dataclass, with its help text, unit and inclusive limits."""
    return dataclasses.field(default=default, metadata={"help": help, "unit": unit, "low": low, "high": high})


class Field(Struct, frozen=True):
    key: str
    kind: Any
    choices: tuple[str, ...]
    optional: bool
    default: Any
    help: str = ""
    unit: str = ""
    low: float | None = None
    high: float | None = None

    def parse(self, raw: object) -> Any:
        from gridsig.core.settings.spelling import AmbiguousComma

        if self.optional and (raw is None or str(raw).strip().lower() in ("", "auto")):
            return None
        if self.choices:
            if (word := str(raw).strip().lower()) not in self.choices:
                raise self._refusal(raw, _("one of {choices}", choices=", ".join(self.choices)))
            return word
        try:
            value = _convert(self.kind, raw, self.unit)
        except AmbiguousComma:
            raise self._refusal(raw, _("written without a comma that could group thousands")) from None
        except (ValueError, KeyError):
            raise self._refusal(raw, _EXPECTED.get(self.kind, self.kind.__name__)) from None
        unit = f" {self.unit}".rstrip()
        if self.low is not None and value < self.low:
            raise self._refusal(raw, _("at least {limit:g}{unit}", limit=self.low, unit=unit))
        if self.high is not None and value > self.high:
            raise self._refusal(raw, _("at most {limit:g}{unit}", limit=self.high, unit=unit))
        return value

    def _refusal(self, raw: object, expected: str) -> UsageError:
        return bad_setting(_("{key} must be {expected}, not {raw}", key=self.key, expected=expected, raw=repr(raw)))


def _convert(kind: Any, raw: object, unit: str) -> Any:
    from gridsig.core.settings import spelling

    text = str(raw).strip()
    if kind is bool:
        return _TRUTH[text.lower()]
    value: Any
    if kind is float:
        value = spelling.ratio(text) if unit == RATIO else spelling.number(text, unit)
    else:
        value = spelling.impedance(text) if kind is complex else kind(text)
    if isinstance(value, float | complex) and not cmath.isfinite(value):
        raise ValueError(text)
    return value


@cache  # A bank's settings file has a rule for each of its thousand records.
def fields_of(section: str, settings_type: type) -> dict[str, Field]:
    """The fields of a settings dataclass, by full key."""
    hints = get_type_hints(settings_type)
    found = {}
    for field in dataclasses.fields(settings_type):
        kind = hints[field.name]
        optional = get_origin(kind) in (Union, types.UnionType)
        if optional:
            kind = next(member for member in get_args(kind) if member is not type(None))
        choices = get_args(kind) if get_origin(kind) is Literal else ()
        key = f"{section}.{field.name}"
        found[key] = Field(key, kind, choices, optional, field.default, **field.metadata)
    return found


def parsed(table: Mapping[str, object], section: str, settings_type: type) -> dict[str, Any]:
    """The values of a TOML table whose keys are the fields of that dataclass."""
    known = {key.partition(".")[2]: declared for key, declared in fields_of(section, settings_type).items()}
    for key in table:
        if key not in known:
            raise bad_setting(_("no setting {key!r}{hint}", key=key, hint=suggestion(key, known)))
    return {key: known[key].parse(raw) for key, raw in table.items()}
