"""What a record's own files state about its line and its fault, as opposed to what is measured from its samples."""

from dataclasses import dataclass

from msgspec import Struct


@dataclass(frozen=True)
class StatedLine:
    """Line data for the whole line, in primary ohms. They lie under the user's settings. A placeholder is None."""

    source: str
    """The name of the file that states them."""
    z1_ohm: complex | None = None
    z0_ohm: complex | None = None
    length_km: float | None = None
    name: str = ""
    channels: tuple[int, ...] = ()
    """The line's currents, as indices into `Record.analog`. Empty for a relay, which protects one line."""
    wave_speed_pu: float | None = None
    assumption: str = ""
    """What had to be guessed to read the figures, as a clause."""
    ohm_ratio: float | None = None
    """Primary ohms for each secondary one, where the file says."""


@dataclass(frozen=True)
class RelayAnswer:
    """The device's own fault type and distance. They are shown beside ours and never enter them."""

    source: str
    fault_type: str | None = None
    """In our spelling: AG, BC, CAG, ABC and so on."""
    distance_km: float | None = None
    distance_pu: float | None = None
    """As a share of the line, which is known even where the unit of length is not."""
    channels: tuple[int, ...] = ()
    """As in `StatedLine`."""


class Statements(Struct, frozen=True):
    lines: tuple[StatedLine, ...] = ()
    answers: tuple[RelayAnswer, ...] = ()
