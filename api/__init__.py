"""Analyse power-system oscillography: `read` a record, or `analyze` it. Names load on first use."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gridsig.core.version import VERSION as __version__

if TYPE_CHECKING:
    from gridsig.analysis import Analysis
    from gridsig.analyzers.base import Context
    from gridsig.archives import incidents, summary
    from gridsig.core.errors import GridsigError, NotApplicable, ReadError, UsageError
    from gridsig.core.findings import Event, Findings
    from gridsig.core.record import AnalogChannel, Notice, Record, StatusChannel
    from gridsig.core.settings.fields import setting
    from gridsig.records import analyze, analyze_batch, read

_HOMES = {
    "analysis": ("Analysis",),
    "analyzers.base": ("Context",),
    "archives": ("incidents", "summary"),
    "core.errors": ("GridsigError", "NotApplicable", "ReadError", "UsageError"),
    "core.settings.fields": ("setting",),
    "core.findings": ("Event", "Findings"),
    "core.record": ("AnalogChannel", "Notice", "Record", "StatusChannel"),
    "records": ("analyze", "analyze_batch", "read"),
}
__all__ = [
    "AnalogChannel", "Analysis", "Context", "Event", "Findings", "GridsigError", "NotApplicable", "Notice",
    "ReadError", "Record", "StatusChannel", "UsageError", "__version__", "analyze", "analyze_batch", "incidents",
    "read", "setting", "summary",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"gridsig.{module}"), name)
    raise AttributeError(f"module 'gridsig' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
