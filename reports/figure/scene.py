"""What a figure is made from: a record, its entry, and the analyzers' series that the entry does not hold."""

from collections.abc import Mapping, Sequence

from msgspec import Struct

from gridsig.core.arrays import ComplexArray, FloatArray
from gridsig.core.entry import AnalysisEntry
from gridsig.core.entry.events import EventEntry
from gridsig.core.record import Group, Record
from gridsig.reports.wording import Wording
from gridsig.signals.views import Waveforms

Series = Sequence[tuple[FloatArray, FloatArray]]
"""The times and the values of each unbroken piece."""


class ProtectedLine(Struct, frozen=True, eq=False):
    """In primary ohms, with the outline of each distance zone."""

    z1_ohm: complex
    z0_ohm: complex | None
    zones: Sequence[ComplexArray]


class RelayQuantities(Struct, frozen=True, eq=False):
    """What a distance relay measures of a fault or a swing."""

    time_s: FloatArray
    power: ComplexArray
    locus: ComplexArray
    """The impedance during the event: of the faulted `loop`, or with none of the positive sequence."""
    loop: str | None
    primary: bool


class Scene(Struct, frozen=True, eq=False):
    """The record's main event, with the bus and the circuit that show it best."""

    record: Record
    entry: AnalysisEntry
    say: Wording
    main: EventEntry | None
    bus: Group | None
    circuit: Group | None
    hertz: float | None
    """The usual frequency of the waveforms."""
    voltages: Sequence[Waveforms]
    frequency: Series
    relay: RelayQuantities | None
    lines: Mapping[str, ProtectedLine]
    """For each circuit that has line data."""

    @property
    def groups(self) -> list[Group]:
        return [group for group in (self.bus, self.circuit) if group]

    @property
    def cycle_s(self) -> float | None:
        """None where no cycle can be seen, as in a trend or a travelling-wave record."""
        if not self.hertz or self.record.duration_s * self.hertz <= 1:
            return None
        return 1 / self.hertz if any(stretch.rate_hz > 3 * self.hertz for stretch in self.record.stretches) else None
