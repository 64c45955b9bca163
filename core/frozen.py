"""Frozen dataclasses that are quick to define, to make and to copy.

`dataclass(frozen=True)` compiles six methods for each class, which takes a millisecond, and one run defines over a
hundred classes. Here all share their methods but `__init__`, and that is made when it is first wanted.
"""

import functools
from collections.abc import Callable
from dataclasses import MISSING, FrozenInstanceError, dataclass, field, fields
from functools import cache
from operator import attrgetter
from types import CodeType, FunctionType
from typing import TYPE_CHECKING, Any, TypeVar, dataclass_transform, overload

__all__ = ["cached_property", "frozen", "replace"]

T = TypeVar("T")


@overload
def frozen(kind: type[T], /) -> type[T]: ...
@overload
def frozen(*, eq: bool = True, kw_only: bool = False) -> Callable[[type[T]], type[T]]: ...
@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen(kind: Any = None, /, *, eq: bool = True, kw_only: bool = False) -> Any:
    """As `dataclass(frozen=True)`, for classes with no `ClassVar` and whose every field is given to `__init__`."""
    if kind is None:
        return lambda kind: _define(kind, eq, kw_only)
    return _define(kind, eq, kw_only)


def _define(kind: Any, eq: bool, kw_only: bool) -> Any:
    kind.__doc__ = kind.__doc__ or kind.__name__  # Otherwise one is made from the signature, slowly.
    collect = dataclass(init=False, repr=False, eq=False, kw_only=kw_only)
    if hasattr(kind, "__dataclass_fields__"):
        # `dataclass` would insist on compiling the methods that keep a subclass frozen.
        own = {name: vars(kind)[name] for name in kind.__annotations__ if name in vars(kind)}
        alone: Any = collect(type("Fields", (), own | {"__annotations__": kind.__annotations__, "__doc__": "Fields"}))
        kind.__dataclass_fields__ = kind.__dataclass_fields__ | alone.__dataclass_fields__
    else:
        collect(kind).__dataclass_params__.frozen = True  # So that a plug-in's `dataclass(frozen=True)` can inherit.
    kind.__init__, kind.__setattr__, kind.__delattr__ = _Initialiser(kind), _set, _delete
    shared = {"__repr__": _repr, "__eq__": _eq, "__hash__": _hash} if eq else {"__repr__": _repr}
    for name, method in shared.items():
        if name not in vars(kind) and getattr(kind, name) is not method:
            setattr(kind, name, method)
    return kind


class _Initialiser:
    """Stands for a class's `__init__` until that is looked up."""

    def __init__(self, kind: Any) -> None:
        self.kind = kind

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        self.kind.__init__ = init = _init_of(self.kind)
        return init.__get__(instance, owner)


def _init_of(kind: Any) -> Any:
    declared = sorted(kind.__dataclass_fields__.values(), key=attrgetter("kw_only"))
    names, positional = [its.name for its in declared], sum(not its.kw_only for its in declared)
    factories = {k: its.default_factory for k, its in enumerate(declared) if its.default_factory is not MISSING}
    template = _template(len(names), tuple(factories), hasattr(kind, "__post_init__"))
    code = template.replace(
        co_argcount=1 + positional,
        co_kwonlyargcount=len(names) - positional,
        co_varnames=("self", *names),
        co_consts=_renamed(template.co_consts, names),
    )
    optional = [its for k, its in enumerate(declared) if its.default is not MISSING or k in factories]
    init = FunctionType(code, {"MISSING": MISSING} | {f"new_{k}": new for k, new in factories.items()})
    init.__defaults__ = tuple([its.default for its in optional if not its.kw_only])
    init.__kwdefaults__ = {its.name: its.default for its in optional if its.kw_only}
    init.__annotations__ = {its.name: its.type for its in declared} | {"return": None}
    init.__qualname__ = f"{kind.__qualname__}.__init__"
    return init


def _renamed(constant: Any, names: list[str]) -> Any:
    if type(constant) is tuple:
        return tuple([_renamed(its, names) for its in constant])
    return names[int(constant)] if type(constant) is str and constant.isdecimal() else constant


@cache
def _template(count: int, with_factories: tuple[int, ...], finishes: bool) -> CodeType:
    """An `__init__` with numbers for names. Classes of one shape share it, as renaming is quicker than compiling."""
    values = (f"'{k}': {f'new_{k}() if _{k} is MISSING else ' * (k in with_factories)}_{k}" for k in range(count))
    # Filled key by key, the dict would share its keys with the class, and Python 3.11 is slow to read such attributes.
    lines = [f"self.__dict__.update({{{', '.join(values)}}})"]
    lines += ["self.__post_init__()"] * finishes
    scope: dict[str, Any] = {}
    exec(f"def __init__(self, {', '.join(f'_{k}' for k in range(count))}): {'; '.join(lines)}", scope)
    code: CodeType = scope["__init__"].__code__
    return code


def _compared(value: Any) -> list[Any]:
    return [getattr(value, name) for name, its in value.__dataclass_fields__.items() if its.compare]


def _eq(self: Any, other: Any) -> Any:
    return self is other or _compared(self) == _compared(other) if type(other) is type(self) else NotImplemented


def _hash(self: Any) -> int:
    return hash(tuple(_compared(self)))


def _repr(self: Any) -> str:
    shown = ", ".join(f"{its.name}={getattr(self, its.name)!r}" for its in fields(self) if its.repr)
    return f"{type(self).__qualname__}({shown})"


def _set(self: Any, name: str, value: Any) -> None:
    _refuse_if_frozen(self, name)
    object.__setattr__(self, name, value)


def _delete(self: Any, name: str) -> None:
    _refuse_if_frozen(self, name)
    object.__delattr__(self, name)


def _refuse_if_frozen(value: Any, name: str) -> None:
    """A subclass that is no dataclass may keep attributes of its own."""
    if name in value.__dataclass_fields__ or "__dataclass_fields__" in vars(type(value)):
        raise FrozenInstanceError(f"cannot change field {name!r}")


@cache
def _copying(kind: Any) -> tuple[frozenset[str], list[str], bool]:
    """The fields that a copy may change, none for another's class; what it must forget; whether it is then checked."""
    names = frozenset(kind.__dataclass_fields__ if vars(kind).get("__setattr__") is _set else ())
    found = (
        name for base in kind.__mro__ for name, its in vars(base).items() if isinstance(its, functools.cached_property)
    )
    return names, [name for name in found if name not in names], hasattr(kind, "__post_init__")


if TYPE_CHECKING:
    from dataclasses import replace  # mypy checks the changes against the fields only under this name.
    from functools import cached_property
else:
    import dataclasses

    class cached_property(functools.cached_property):
        """Without the lock of Python 3.11, which takes longer than most of what is cached here."""

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            value = instance.__dict__[self.attrname] = self.func(instance)
            return value

    def replace(value: T, /, **changes: Any) -> T:
        """As `dataclasses.replace`, to which it leaves other classes."""
        names, cached, checked = _copying(type(value))
        if not (names and names.issuperset(changes)):
            return dataclasses.replace(value, **changes)
        copy, values = object.__new__(type(value)), value.__dict__ | changes
        for name in cached:
            values.pop(name, None)
        object.__setattr__(copy, "__dict__", values)
        if checked:
            copy.__post_init__()
        return copy
