"""Find readers, analyzers and report formats through entry points, and load each only when it is used."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from gridsig.core.errors import UsageError
from gridsig.core.messages import _, about

if TYPE_CHECKING:
    from gridsig.core.plugins.files import PluginFile

Kind = Literal["readers", "analyzers", "reports"]
_SINGULAR: dict[Kind, str] = {"readers": _("reader"), "analyzers": _("analyzer"), "reports": _("format")}
_FILES: ContextVar[tuple["PluginFile", ...]] = ContextVar("plugin_files", default=())


_installed = cache(metadata.entry_points)  # It reads the metadata of every installed package.


@cache
def _entry_points(kind: Kind) -> dict[str, metadata.EntryPoint]:
    # Built-in plug-ins come first and keep their names, so that installing a package cannot change their results.
    found: dict[str, metadata.EntryPoint] = {}
    points = _installed().select(group=f"gridsig.{kind}")
    for point in sorted(points, key=lambda point: (not _is_ours(point), point.name)):
        found.setdefault(point.name, point)
    return found


def _is_ours(point: metadata.EntryPoint) -> bool:
    return point.value.startswith("gridsig.")


def names(kind: Kind) -> list[str]:
    return list({**_entry_points(kind), **_from_files(kind)})


@contextmanager
def using(files: Sequence["PluginFile"]) -> Iterator[None]:
    """Within it, the analyzers in these files stand beside the installed ones."""
    token = _FILES.set(tuple(files))
    try:
        yield
    finally:
        _FILES.reset(token)


def files_in_use() -> tuple["PluginFile", ...]:
    return _FILES.get()


def read_files(paths: Sequence[Path]) -> list["PluginFile"]:
    """Each is run once here, so that a mistake in it is told before any record is read."""
    if not paths:
        return []
    from gridsig.core.plugins.files import PluginFile
    from gridsig.core.settings.sections import SECTIONS

    files = list(dict.fromkeys(map(PluginFile.read, paths)))
    taken = {*SECTIONS, *(name for name in _entry_points("analyzers") if is_built_in("analyzers", name))}
    for file in files:
        if name := next((name for name in file.analyzers() if name in taken), None):
            raise UsageError("broken-plugin", about(file.path, _("the name {name!r} is taken; rename it", name=name)))
        taken.update(file.analyzers())
    return files


def _from_files(kind: Kind) -> dict[str, type]:
    files = _FILES.get() if kind == "analyzers" else ()
    return {name: analyzer for file in files for name, analyzer in file.analyzers().items()}


def is_built_in(kind: Kind, name: str) -> bool:
    return name in _entry_points(kind) and _is_ours(_entry_points(kind)[name])


def versions() -> list[tuple[str, str, str | None]]:
    """Every plug-in with the version of its package: a change in any may change a result."""
    points = [point for kind in _SINGULAR for point in _entry_points(kind).values()]
    return [(point.name, point.value, point.dist.version if point.dist else None) for point in points]


def require(kind: Kind, name: str) -> None:
    if name not in _entry_points(kind) and name not in _from_files(kind):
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


def load(kind: Kind, name: str) -> Any:
    """The one instance of the class that the entry point or the file names."""
    return _instance(kind, name, _from_files(kind).get(name))


@cache
def _instance(kind: Kind, name: str, from_file: type | None) -> Any:
    require(kind, name)
    try:
        return (from_file or _entry_points(kind)[name].load())()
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
