"""A line as the network file describes it: its sections and towers, counted from one end."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Literal

from msgspec import Struct

from gridsig.core.copying import replace
from gridsig.core.messages import _

CABLE_SPEED_PU = 0.55  # 1/√εr is 0.66 for XLPE and 0.53 for paper; the screens slow a wave further.


@dataclass(frozen=True)
class Section:
    """Ohms and microsiemens are for the whole section. The fields are the keys of a `[[lines.sections]]` table."""

    length_km: float = field(metadata={"low": 1e-3})
    z1_ohm: complex | None = None
    z0_ohm: complex | None = None
    susceptance_us: float | None = field(default=None, metadata={"low": 0})
    kind: Literal["overhead", "cable"] = "overhead"
    wave_speed_pu: float | None = field(default=None, metadata={"low": 0.3, "high": 1})


class Tower(Struct, frozen=True):
    name: str
    km: float


class Route(Struct, frozen=True):
    name: str
    sections: tuple[Section, ...]
    towers: tuple[Tower, ...] = ()
    """In order of distance."""

    @property
    def length_km(self) -> float:
        return sum(section.length_km for section in self.sections)

    def reversed(self) -> "Route":
        towers = tuple(Tower(tower.name, self.length_km - tower.km) for tower in reversed(self.towers))
        return replace(self, sections=self.sections[::-1], towers=towers)

    def km_at_reactance(self, share: float) -> float:
        """Where the reactance from this end is that share of the whole line's."""
        return self._km_at(share, [(section.z1_ohm or 1j * section.length_km).imag for section in self.sections])

    def km_at_travel(self, share: float, overhead_speed_pu: float) -> float:
        """Where a wave from this end has spent that share of its time over the whole line."""
        return self._km_at(share, self.light_km(overhead_speed_pu))

    def light_km(self, overhead_speed_pu: float) -> list[float]:
        """For each section, how far light travels while a wave crosses it."""
        usual = {"overhead": overhead_speed_pu, "cable": CABLE_SPEED_PU}
        return [section.length_km / (section.wave_speed_pu or usual[section.kind]) for section in self.sections]

    def towers_around(self, from_km: float, to_km: float) -> tuple[str | None, str | None]:
        """The last tower before a stretch and the first after it; None where there is none."""
        before = [tower.name for tower in self.towers if tower.km <= from_km]
        return before[-1] if before else None, next((tower.name for tower in self.towers if tower.km > to_km), None)

    def place(self, km: float) -> str | None:
        """The towers or the kind of section at `km`, in words; None if the file gives neither."""
        number = bisect_right(list(accumulate(section.length_km for section in self.sections[:-1])), km)
        if self.sections[number].kind == "cable":
            return _("in the cable") if len(self.sections) > 1 else None
        before, after = self.towers_around(km, km)
        if before and after:
            return _("between towers {first} and {second}", first=before, second=after)
        if before or after:
            return _("beyond tower {name}", name=before) if before else _("before tower {name}", name=after or "")
        return _("on the overhead line") if any(section.kind == "cable" for section in self.sections) else None

    def _km_at(self, share: float, weights: Sequence[float]) -> float:
        wanted = share * sum(weights)
        k = bisect_right(list(accumulate(weights[:-1])), wanted)
        passed_km = sum(section.length_km for section in self.sections[:k])
        return passed_km + (wanted - sum(weights[:k])) / weights[k] * self.sections[k].length_km


class LineEnd(Struct, frozen=True):
    """One end of a line of the network file, with the route as seen from there."""

    route: Route
    number: int
    """0 for the end that the file counts from, 1 for the other."""
