"""The line data that a record's circuits were analysed with, and where they came from."""

from collections.abc import Iterator
from dataclasses import dataclass

from gridsig.core.messages import _
from gridsig.core.record import Notice, Record
from gridsig.core.settings.layers import Settings
from gridsig.core.settings.line_data import line_data
from gridsig.core.settings.sections import LineSettings

_OHM_A_KM = 0.03, 2.0  # Reactance, with room below a large cable's and above a catenary's.


@dataclass(frozen=True)
class LineInUse:
    """Of the whole line, in the ohms of the record's primary values."""

    groups: tuple[str, ...]
    z1_ohm: complex | None
    z0_ohm: complex | None
    length_km: float | None
    source_z1_ohm: complex | None
    remote_z1_ohm: complex | None
    sources: tuple[str, ...]


def lines_in_use(record: Record, settings: Settings) -> tuple[list[LineInUse], list[Notice]]:
    """Circuits with the same data share one. `settings` are those for this record."""
    circuits: dict[tuple[LineSettings, tuple[str, ...]], list[str]] = {}
    for group in record.live_groups("current"):
        data = line_data(record, settings, group)
        if data.line != LineSettings():
            sources = (*settings.origins("line", group.name), *([data.stated.source] if data.stated else []))
            circuits.setdefault((data.line, sources), []).append(group.name)
    lines = [
        LineInUse(
            tuple(names), line.z1_ohm, line.z0_ohm, line.length_km, line.source_z1_ohm, line.remote_z1_ohm, sources
        )
        for (line, sources), names in circuits.items()
    ]
    own = [(settings.section("line", LineSettings, line.groups[0]), line.groups[0]) for line in lines]
    return lines, [Notice("line-data-doubtful", doubt) for line, group in own for doubt in _doubts(line, group)]


def _doubts(line: LineSettings, group: str) -> Iterator[str]:
    if (line.z1_secondary_ohm and not line.z1_ohm) or (line.z0_secondary_ohm and not line.z0_ohm):
        yield _("The secondary ohms of {group} lack line.ct_ratio or line.vt_ratio, and were not used.", group=group)
    if line.z1_ohm and line.length_km and not _OHM_A_KM[0] < (each := line.z1_ohm.imag / line.length_km) < _OHM_A_KM[1]:
        yield _(
            "The line data of {group} give {ohms:.2g} Ω of reactance a kilometre, which is unlike a line. "
            "They were used; check that they are primary ohms for the whole line, and its length in km.",
            group=group,
            ohms=each,
        )
