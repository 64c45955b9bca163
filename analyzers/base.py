"""What an analyzer plug-in provides, and what it is given."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol, TypeVar

from gridsig.core.errors import NotApplicable
from gridsig.core.findings import Event, Findings
from gridsig.core.messages import _, ngettext, rounded
from gridsig.core.record import Group, Quantity, Record
from gridsig.core.settings.layers import Settings
from gridsig.core.settings.line_data import line_data
from gridsig.core.settings.sections import LineSettings
from gridsig.diagnosis.diagnosis import Diagnosis
from gridsig.signals.views import SHORTEST_CYCLES, Views

T = TypeVar("T")


@dataclass(frozen=True)
class Context:
    """One record as one analyzer sees it."""

    name: str
    record: Record
    views: Views
    all_settings: Settings
    findings: Mapping[str, Findings]
    """The findings of the analyzers named in `needs`, for those that ran."""
    phases: tuple[str, ...] = ()
    """The phases that the user asked for; empty for all."""
    _diagnosis: Diagnosis | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self._diagnosis is None:  # A copy for another analyzer keeps the one that is made here.
            object.__setattr__(self, "_diagnosis", Diagnosis(self.record, self.views, self.all_settings))

    @property
    def diagnosis(self) -> Diagnosis:
        """For the built-in analyzers; its shape may change."""
        assert self._diagnosis is not None
        return self._diagnosis

    def settings(self, settings_type: type[T], group: Group | None = None) -> T:
        """The analyzer's own section, with the rules for this record and group applied."""
        return self.all_settings.section(self.name, settings_type, group.name if group else None)

    def line(self, group: Group | None) -> LineSettings:
        """The data of the line that a current group measures: the settings, over what the record's files state."""
        return line_data(self.record, self.all_settings, group).line

    def wants(self, phase: str) -> bool:
        return not self.phases or any(wanted in phase for wanted in self.phases)

    def events(self, analyzer: str, *types: str) -> list[Event]:
        found = self.findings[analyzer].events if analyzer in self.findings else ()
        return [event for event in found if event.type in types]

    def groups(self, quantity: Quantity) -> list[Group]:
        """The groups with a waveform to analyse. Raises `NotApplicable`, saying why, if there is none."""
        groups = [group for group in self.record.live_groups(quantity) if self.views.waveforms(group)]
        if not groups:
            raise _nothing_to_analyse(self.record, quantity)
        return groups


class Analyzer(Protocol):
    """Optional attributes: `settings_type` (a frozen dataclass of `setting` fields), `needs` and `event_types`."""

    description: str

    def analyze(self, context: Context) -> Findings: ...


def _nothing_to_analyse(record: Record, quantity: Quantity) -> NotApplicable:
    if record.is_trend:
        return NotApplicable("too-coarse", _("this needs waveforms, and the record is a trend"))
    fastest = max(stretch.rate_hz for stretch in record.stretches)
    if not any(stretch.waveform for stretch in record.stretches) and fastest > 0:
        if "IOUT" in record.details:
            reason = _(
                "the listing is too coarse at IOUT = {iout}; lower IOUT or use the PL4 file",
                iout=record.details["IOUT"],
            )
        else:
            reason = ngettext(
                "{rate} sample a second is too few for a waveform",
                "{rate} samples a second are too few for a waveform",
                1 if round(fastest, 3) == 1 else 2,
                rate=_("{value:.12g}", value=rounded(fastest, 4)),
            )
        return NotApplicable("too-coarse", reason)
    if record.duration_s * (record.nominal_hz or 50) < SHORTEST_CYCLES:
        return NotApplicable("too-short", _("the record is shorter than a cycle and a half"))
    if all(channel.quantity != quantity for channel in record.analog):
        lacks = (
            _("the record has no voltage channels")
            if quantity == "voltage"
            else _("the record has no current channels")
        )
        return NotApplicable("no-channels", lacks)
    if quantity == "voltage":
        return NotApplicable("no-waveform", _("no voltage channel holds a power-frequency waveform"))
    return NotApplicable("no-waveform", _("no current channel holds a power-frequency waveform"))
