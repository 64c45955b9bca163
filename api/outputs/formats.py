"""Choose an output's format: the one that was named, or else the one that the file's extension implies."""

from collections.abc import Collection
from pathlib import Path

from gridsig.core import plugins
from gridsig.core.errors import UsageError
from gridsig.core.messages import _

PICTURES = ("png", "svg", "pdf")


def choose_format(name: str | None, output: Path | None, among: Collection[str], otherwise: str | None = None) -> str:
    """An extension implies the format of its own name, or the report plug-in that lists it in `suffixes`.

    No extension implies text. One that implies no format `among` those offered is an error, or gives `otherwise`.
    """
    if name:
        if name not in among:
            plugins.require("reports", name)
        return name
    suffix = output.suffix.lower() if output else ""
    if (implied := "text" if suffix in ("", ".txt") else suffix[1:]) in among:
        return implied
    for report in plugins.names("reports"):
        if report in among and suffix in getattr(plugins.load("reports", report), "suffixes", ()):
            return report
    if otherwise is None:
        message = _("no format goes with the extension {suffix}; name one with --format", suffix=suffix)
        raise UsageError("unknown-format", message)
    return otherwise


def picture_format(path: Path) -> str:
    if not (name := choose_format(None, path, PICTURES, otherwise="")):
        raise UsageError("bad-output", _("a figure is written as .png, .svg or .pdf, not {name}", name=path.name))
    return name
