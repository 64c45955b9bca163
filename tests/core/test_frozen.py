import dataclasses
import inspect
import pickle
from dataclasses import FrozenInstanceError, dataclass, field
from functools import cached_property

import pytest

import gridsig
from gridsig.core.findings import TypedEvent
from gridsig.core.frozen import frozen, replace


@frozen
class Line:
    name: str
    km: float = 1.0
    taps: list = field(default_factory=list, compare=False, repr=False)

    def __post_init__(self):
        if self.km <= 0:
            raise ValueError("no length")

    @cached_property
    def metres(self):
        return 1000 * self.km


@frozen(kw_only=True)
class Dip(TypedEvent):
    depth_pu: float


def test_it_behaves_as_a_frozen_dataclass():
    line = Line("north", km=2)
    assert line == Line("north", 2, ["ignored"]) != Line("north", 3)
    assert len({line, Line("north", 2), Line("south", 2)}) == 2
    assert repr(line) == "Line(name='north', km=2)"
    assert line.taps == [] and line.taps is not Line("south").taps
    assert dataclasses.asdict(pickle.loads(pickle.dumps(line))) == {"name": "north", "km": 2, "taps": []}
    with pytest.raises(FrozenInstanceError):
        line.km = 3
    with pytest.raises(FrozenInstanceError):
        del line.name
    with pytest.raises(TypeError, match="name"):
        Line()
    with pytest.raises(TypeError, match="depth_pu"):
        Dip("dip", 0, 1)


def test_the_signature_is_there_before_the_first_instance():
    @frozen(eq=False)
    class Bus:
        kv: float = 13.8

    assert str(inspect.signature(Bus)) == "(kv: float = 13.8) -> None"
    assert Bus() != Bus()


@pytest.mark.parametrize("copy", [replace, dataclasses.replace])
def test_a_copy_is_checked_and_keeps_nothing_that_was_worked_out(copy):
    line, dip = Line("north", 2), Dip("dip", 0, 1, depth_pu=0.5)
    assert (line.metres, dip.details) == (2000, {"depth_pu": 0.5})
    assert copy(line, km=3).metres == 3000
    assert copy(dip, depth_pu=0.2).details == {"depth_pu": 0.2}
    assert copy(copy(dip, details={"own": 1}), end_s=2).details == {"own": 1}
    with pytest.raises(ValueError, match="no length"):
        copy(line, km=0)
    with pytest.raises(TypeError, match="miles"):
        copy(line, miles=3)


def test_a_plug_in_can_inherit_in_the_usual_ways():
    @dataclass(frozen=True)
    class Tagged(gridsig.Event):
        tag: str = ""

    class Noted(gridsig.Event):
        def __init__(self, *args):
            super().__init__(*args)
            self.note = "mine"

    assert replace(Tagged("x", 0, 1, tag="a"), end_s=2) == Tagged("x", 0, 2, tag="a")
    assert Noted("x", 0, 1).note == "mine"
