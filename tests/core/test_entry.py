"""The entry's types are held to the events' dataclasses, and the shipped schema to both."""

import collections.abc
import types
import typing
from typing import Literal, get_args, get_origin, get_type_hints

import pytest
import schema
from support import SAMPLES, SCHEMA

import gridsig
from gridsig.core import plugins
from gridsig.core.entry.events import EventEntry, event_kind

_CONTAINERS = {collections.abc.Sequence: list, collections.abc.Mapping: dict}


def members(kind):
    return get_args(kind) if get_origin(kind) in (typing.Union, types.UnionType) else (kind,)


def fits(given, declared):
    """Whether the JSON of every value of the first type has the second."""
    if len(members(given)) > 1 or len(members(declared)) > 1:
        return all(any(fits(member, option) for option in members(declared)) for member in members(given))
    if get_origin(given) is Literal:
        return declared is str or set(get_args(given)) <= set(get_args(declared))
    if origin := get_origin(given):
        return _CONTAINERS.get(origin, origin) is get_origin(declared) and fits(
            get_args(given)[-1], get_args(declared)[-1]
        )
    if typing.is_typeddict(declared):
        fields = get_type_hints(given)
        return all(key in fields and fits(fields[key], kind) for key, kind in get_type_hints(declared).items())
    return given is declared


@pytest.mark.parametrize("event_class", schema.EVENT_CLASSES)
def test_each_key_of_an_event_is_a_field_of_its_class(event_class):
    (analyzer, event_types), fields = schema.EVENT_CLASSES[event_class], schema.own_fields(event_class)
    (kind,) = {event_kind({"analyzer": analyzer, "type": event_type}) for event_type in event_types}
    own = {key: declared for key, declared in get_type_hints(kind).items() if key not in EventEntry.__annotations__}
    assert own
    assert own.keys() & kind.__required_keys__ <= fields.keys()
    assert [key for key in own.keys() & fields.keys() if not fits(fields[key], own[key])] == []


def test_the_schema_knows_every_built_in_type_of_event():
    names = [name for name in plugins.names("analyzers") if plugins.is_built_in("analyzers", name)]
    given = {(name, event_type) for name in names for event_type in plugins.load("analyzers", name).event_types}
    assert given == {(name, kind) for name, event_types in schema.EVENT_CLASSES.values() for kind in event_types}


def test_the_shipped_schema_is_up_to_date():
    assert schema.PATH.read_text(encoding="utf-8") == schema.text(), "run python tools/schema.py"


@pytest.mark.parametrize(
    "damage",
    [
        lambda entry: entry.pop("episodes"),
        lambda entry: entry["events"][0].pop("load_current_a"),
        lambda entry: entry["results"]["pq"]["groups"][0].update(reference_v="high"),
        lambda entry: entry.update(status="error"),
    ],
)
def test_the_schema_refuses_a_wrong_entry(damage):
    document = {
        "schema_version": 1,
        "gridsig_version": "",
        "records": [gridsig.analyze(SAMPLES / "fault.cfg").to_dict()],
    }
    assert SCHEMA.is_valid(document)
    damage(document["records"][0])
    assert not SCHEMA.is_valid(document)
