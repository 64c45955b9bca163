"""What the figures of one record are drawn from."""

from collections.abc import Mapping, Sequence

from msgspec import Struct

from gridsig.core.arrays import ComplexArray, FloatArray
from gridsig.core.document import Entry
from gridsig.core.record import Record
from gridsig.reports.wording import Wording
from gridsig.signals.views import Waveforms


class Line(Struct, frozen=True, eq=False):
    z1_ohm: complex
    z0_ohm: complex | None
    zones: Sequence[ComplexArray]


class LineEnd(Struct, frozen=True, eq=False):
    """What a distance relay sees of a fault or a swing."""

    time_s: FloatArray
    power: ComplexArray
    locus: ComplexArray
    """The impedance during the event: of the faulted `loop`, or with none of the positive sequence."""
    loop: str | None
    primary: bool
    line: Line | None


class Scene(Struct, frozen=True, eq=False):
    """The record's main event, with the bus and the circuit that show it best."""

    record: Record
    entry: Entry
    say: Wording
    main: Entry | None
    voltages: Sequence[Waveforms]
    currents: Sequence[Waveforms]
    frequency: Sequence[tuple[FloatArray, FloatArray]]
    """Times and hertz of each unbroken piece."""
    end: LineEnd | None
    lines: Mapping[str, Line]
    """For each circuit that has line data."""
    origin_s: float | None
    """When the story began, for a record in which no event says so."""

    def events(self, analyzer: str, pieces: Sequence[Waveforms]) -> list[Entry]:
        name = pieces[0].group.name if pieces else None
        return [e for e in self.entry["events"] if e["analyzer"] == analyzer and e["group"] == name]

    def result(self, analyzer: str) -> Entry | None:
        """The analyzer's figures for the bus."""
        groups = self.entry["results"].get(analyzer, {}).get("groups", ()) if self.voltages else ()
        return next((group for group in groups if group["group"] == self.voltages[0].group.name), None)

    @property
    def swinging(self) -> bool:
        return self.main is not None and self.main["type"] in ("stable_swing", "unstable_swing")

    @property
    def faulted(self) -> bool:
        return self.main is not None and (self.main["analyzer"], self.main["type"]) == ("fault", "fault")
