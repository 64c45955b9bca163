"""Find readers, analyzers and report formats through entry points, and load each only when it is used."""

from collections.abc import Iterable
from functools import cache
from importlib import metadata
from typing import Any, Literal

from gridsig.core.errors import UsageError
from gridsig.core.messages import _

Kind = Literal["readers", "analyzers", "reports"]
_SINGULAR: dict[Kind, str] = {"readers": _("reader"), "analyzers": _("analyzer"), "reports": _("format")}


@cache
def _installed() -> Any:
    return metadata.entry_points()


@cache
def _entry_points(kind: Kind) -> dict[str, metadata.EntryPoint]:
    # Built-in plug-ins come first and keep their names, so that installing a package cannot change their results.
    found: dict[str, metadata.EntryPoint] = {}
    points = _installed().select(group=f"gridsig.{kind}")
    for point in sorted(points, key=lambda point: (not point.value.startswith("gridsig."), point.name)):
        found.setdefault(point.name, point)
    return found


def names(kind: Kind) -> list[str]:
    return list(_entry_points(kind))


def is_built_in(kind: Kind, name: str) -> bool:
    return _entry_points(kind)[name].value.startswith("gridsig.")


def versions() -> list[tuple[str, str, str | None]]:
    """Every plug-in with the version of its package: a change in any may change a result."""
    points = [point for kind in _SINGULAR for point in _entry_points(kind).values()]
    return [(point.name, point.value, point.dist.version if point.dist else None) for point in points]


def require(kind: Kind, name: str) -> None:
    if name not in _entry_points(kind):
        known = names(kind)
        raise UsageError(
            "unknown-plugin",
            _(
                "no {kind} {name!r}{hint} (installed: {known})",
                kind=_SINGULAR[kind],
                name=name,
                hint=suggestion(name, known),
                known=", ".join(known),
            ),
        )


@cache
def load(kind: Kind, name: str) -> Any:
    """The one instance of the class that the entry point names."""
    require(kind, name)
    try:
        return _entry_points(kind)[name].load()()
    except Exception as error:
        raise UsageError(
            "broken-plugin",
            _("the {kind} {name!r} cannot be loaded: {error}", kind=_SINGULAR[kind], name=name, error=repr(error)),
        ) from error


def suggestion(word: str, known: Iterable[str]) -> str:
    """A clause naming the nearest known word, or nothing."""
    from difflib import get_close_matches

    nearest = get_close_matches(word, list(known), n=1, cutoff=0.5)
    return _("; did you mean {name!r}?", name=nearest[0]) if nearest else ""
