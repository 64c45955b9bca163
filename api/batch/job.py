"""What is to be done with each record of a batch, and doing it for one file."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

from msgspec import Struct, field

from gridsig.core import plugins
from gridsig.core.document import error_entry, info_error_entry, record_entry
from gridsig.core.entry import Entry
from gridsig.core.errors import GridsigError, UsageError, described
from gridsig.core.messages import _, about
from gridsig.core.record import PHASES, Record
from gridsig.core.settings.layers import Settings
from gridsig.core.settings.sections import ReadSettings
from gridsig.diagnosis.trust import trusted_views
from gridsig.inputs.discovery import Target, read_target

if TYPE_CHECKING:
    from gridsig.core.plugins.files import PluginFile


class Task(Struct, eq=False):
    """A target on its way through a batch."""

    target: Target
    entries: list[Entry] | None = None
    fingerprint: str | None = None
    """Under which the result is to be kept for a resumed run."""
    retried: bool = False


class Job(Struct, frozen=True):
    settings: Settings
    analyzers: tuple[str, ...] = ()
    phases: tuple[str, ...] = ()
    analyse: bool = True
    """False to describe the records only. The entries then have only the keys of `AnyEntry`."""
    figures: str | None = None
    """The language in which each entry is to carry what the page draws."""
    trace: bool = False
    """Say in which file and line an analyzer raised."""
    plugin_files: tuple["PluginFile", ...] = field(default_factory=plugins.files_in_use)

    @classmethod
    def checked(cls, settings: Settings, analyzers: Sequence[str] = (), phases: Sequence[str] = ()) -> "Job":
        analyzers = [analyzers] if isinstance(analyzers, str) else analyzers
        for name in analyzers:
            plugins.require("analyzers", name)
        if reader := settings.section("read", ReadSettings).reader:
            plugins.require("readers", reader)
        if unknown := [phase for phase in phases if phase.upper() not in PHASES]:
            raise UsageError("bad-phase", _("no phase {phase!r}; the phases are A, B and C", phase=unknown[0]))
        return cls(settings, tuple(analyzers), tuple(phase.upper() for phase in phases))

    def run(self, target: Target) -> list[Entry]:
        """The entries for one file. Nothing that a file holds makes this raise."""
        try:
            with plugins.using(self.plugin_files):
                return [self._entry(record) for record in read_target(target, self.settings)]
        except GridsigError as error:
            return [self.failure(target, error)]
        except Exception as error:
            cause = described(error, "" if self.trace else None)
            message = about(target.source.name, _("unexpected {cause}", cause=cause))
            return [self.failure(target, GridsigError("internal-error", message))]

    def failure(self, target: Target, error: GridsigError) -> Entry:
        return error_entry(target.file, error) if self.analyse else cast(Entry, info_error_entry(target.file, error))

    def timed_out(self, target: Target, timeout_s: float) -> Entry:
        cause = _("it was not finished after {seconds:g} s; --timeout allows more", seconds=timeout_s)
        return self.failure(target, target.source.refusal("timeout", cause))

    def worker_died(self, target: Target) -> Entry:
        return self.failure(target, target.source.refusal("worker-died", _("the process that was analysing it died")))

    def _entry(self, record: Record) -> Entry:
        if not self.analyse:
            return cast(Entry, record_entry(record))
        from gridsig.analyzers.pipeline import run_analyzers

        views = trusted_views(record)
        entry = run_analyzers(record, self.settings, self.analyzers, self.phases, views, trace=self.trace).to_dict()
        if self.figures is None:
            return entry
        from gridsig.outputs.figures import with_figures

        return with_figures(record, entry, views, self.settings, self.figures)
