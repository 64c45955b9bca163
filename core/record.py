"""A record as read from a file: its channels, their groups and its time axis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import DTypeLike

from gridsig.core.arrays import BoolArray, FloatArray, IntArray
from gridsig.core.stated import RelayAnswer, StatedLine

Quantity = Literal["voltage", "current", "other"]
PHASES = ("A", "B", "C")
LINE_PAIRS = ("AB", "BC", "CA")
COARSE_PERIOD = 9.0
"""With fewer samples a cycle than this, a waveform is interpolated for analysis."""
FILTERED_MARK = " (filtered)"
"""Ends the device's name in our COMTRADE copy of a filtered record, as the standard has no field for it."""
SLOWEST_WAVE_RATE_HZ = 450e3
CLOCK_ERRORS_S = {"locked": 0.0} | {
    f"within_{10 ** (power % 3)}{('ns', 'us', 'ms', 's')[power // 3]}": 10.0 ** (power - 9) for power in range(11)
}
"""The largest error that each `clock_quality` but `failed` claims, in the order of the standard's codes 0 to B."""


@dataclass(frozen=True)
class Notice:
    """A guess or a repair: the problem, its likely cause and what was done."""

    code: str
    message: str


@dataclass(frozen=True, eq=False, repr=False)
class AnalogChannel:
    """One analog channel. `values` are in `unit` as the file scales them, with NaN for a missing sample."""

    name: str
    unit: str
    values: FloatArray
    phase_field: str = ""
    circuit: str = ""
    ratio: float = 1.0
    """Multiplies `values` to give primary values."""
    secondary: bool = False
    """The values are secondary and the file gives no ratio to make them primary."""
    skew_s: float = 0.0
    resolution: float = 0.0
    """One converter step in `unit`, or 0 where unknown."""
    quantity: Quantity = "other"
    phase: str | None = None
    group: str | None = None
    reason: str = ""
    """Why the channel was understood this way. A reader fills it in to keep a channel out of every group."""
    transformer_ratio: float = 1.0
    """Primary over secondary as the file states it, on whichever side `values` are; 1 where it states none."""
    extreme: tuple[float, float] | None = None
    """The value furthest from zero and its time, where a simulator states it over more steps than it wrote."""
    nominal_peak: float | None = None
    """1 pu, in `unit`, where the file states it."""

    def __repr__(self) -> str:
        return f"<AnalogChannel {self.name!r}: {len(self.values)} samples in {self.unit!r}>"

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> FloatArray:
        return np.array(self.values, dtype=dtype, copy=copy)


@dataclass(frozen=True, eq=False)
class StatusChannel:
    """One binary channel, kept as its first state and the sample numbers at which it changes."""

    name: str
    initial: bool
    changes: IntArray
    role: Literal["trip", "breaker"] | None = None
    active_low: bool = False
    """It rests at 1, as the file declares, and signals by going to 0."""

    def states(self, samples: int) -> BoolArray:
        """The state at each of the record's `samples`."""
        flips = np.zeros(samples, dtype=np.bool_)
        flips[self.changes] = True
        return np.logical_xor.accumulate(flips) ^ self.initial


@dataclass(frozen=True)
class Marker:
    """An instant that the file itself names, such as an ATP switch operation."""

    time_s: float
    name: str
    closed: bool


@dataclass(frozen=True)
class Stretch:
    """Samples `start` to `stop` (exclusive), taken without a gap at about one rate."""

    start: int
    stop: int
    rate_hz: float
    even: bool = True
    waveform: bool = True


@dataclass(frozen=True)
class Group:
    """The channels of one bus voltage or of one circuit's currents."""

    name: str
    quantity: Quantity
    channels: Mapping[str, int]
    """Phase (A, B, C) or pair of phases (AB, BC, CA) to an index into `Record.analog`."""
    scales: Mapping[str, float]
    """For each phase, the factor from the channel's values to `unit`."""
    unit: str
    derived: str | None = None
    """A phase that was not recorded and is taken as minus the sum of the other two."""
    secondary: bool = False
    live: bool = True
    """At least one phase holds a power-frequency waveform."""
    rotation: Literal["ABC", "ACB"] | None = None
    """The measured phase order, where the phases were found 120° apart."""
    voltage_group: str | None = None
    reason: str = ""
    remote: bool = False
    """Measured at the far end of the line and sent to this relay."""
    trend: bool = False
    """The channels hold RMS values or phasor magnitudes. Such a group is never `live`."""

    @cached_property
    def phases(self) -> tuple[str, ...]:
        return tuple(sorted([*self.channels, *filter(None, [self.derived])]))

    @cached_property
    def line_to_line(self) -> bool:
        return self.phases[0] in LINE_PAIRS

    @cached_property
    def three_phase(self) -> bool:
        return len(self.phases) == 3


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """One oscillographic record. `time_s` counts from its first sample."""

    file: str
    format: str
    time_s: FloatArray
    analog: tuple[AnalogChannel, ...]
    status: tuple[StatusChannel, ...] = ()
    station: str = ""
    device: str = ""
    start: datetime | None = None
    trigger_s: float | None = None
    declared_hz: float | None = None
    nominal_hz: float | None = None
    fundamental_hz: float | None = None
    """The frequency of the waveforms, where it is too far from nominal to be found from there."""
    header: str = ""
    markers: tuple[Marker, ...] = ()
    stretches: tuple[Stretch, ...] = ()
    groups: tuple[Group, ...] = ()
    notices: tuple[Notice, ...] = ()
    details: Mapping[str, str] = field(default_factory=dict)
    """Facts peculiar to the format, such as the revision or the code page."""
    residuals: tuple[Group, ...] = ()
    """Each neutral or residual channel as a group of the one phase N. The channel's `group` names its set of phases."""
    lines: tuple[StatedLine, ...] = ()
    relay_answers: tuple[RelayAnswer, ...] = ()
    utc_offset_s: float | None = None
    """How far the clock that gave `start` is ahead of UTC, where the file says so."""
    clock_quality: str | None = None
    """`locked`, `failed`, or the error that an unlocked clock claims: `within_1ns` to `within_10s`."""
    start_remainder_s: float = 0.0
    """Add to `start`, which is rounded to a microsecond. At most half a microsecond either way."""
    filtered: bool = False
    """The analog channels have passed a relay's one-cycle filter, and lag the status channels by half a cycle."""

    def __repr__(self) -> str:
        size = f"{self.samples} samples, {self.duration_s:.4g} s" if self.samples else "no samples"
        return f"<Record {self.file!r}: {len(self.analog)} analog and {len(self.status)} status channels, {size}>"

    def __getitem__(self, name: str) -> AnalogChannel | StatusChannel:
        """The channel of that name, in any case. Failing that, VA or IB is the one channel understood so."""
        found = self._named(name)
        if len(found) > 1:
            names = [channel.name for channel in found]
            raise KeyError(f"{name!r} could be any of {names}; take one from analog or status")
        if not found:
            raise KeyError(f"no channel {name!r} among {[channel.name for channel in self._channels]}")
        return found[0]

    def __contains__(self, name: str) -> bool:
        return bool(self._named(name))

    __iter__ = None  # Else Python would count through `__getitem__`.

    @property
    def _channels(self) -> tuple[AnalogChannel | StatusChannel, ...]:
        return (*self.analog, *self.status)

    def _named(self, name: str) -> Sequence[AnalogChannel | StatusChannel]:
        folded, letters = str(name).strip().casefold(), {"voltage": "v", "current": "i", "other": ""}
        return (
            [channel for channel in self._channels if channel.name == name]
            or [channel for channel in self._channels if channel.name.casefold() == folded]
            or [c for c in self.analog if c.phase and letters[c.quantity] + c.phase.lower() == folded]
        )

    @property
    def samples(self) -> int:
        return len(self.time_s)

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1] - self.time_s[0])

    @property
    def is_trend(self) -> bool:
        """It holds RMS values, phasors or the frequency, in place of waveforms."""
        if any(group.trend for group in self.groups):
            return True
        slow = self.samples > 2 and self.duration_s > 0 and not any(stretch.waveform for stretch in self.stretches)
        return slow and any(channel.unit.lower() == "hz" for channel in self.analog)

    def live_groups(self, quantity: Quantity) -> list[Group]:
        return [group for group in self.groups if group.quantity == quantity and group.live]

    def voltage_of(self, currents: Group) -> Group | None:
        """The live voltage group paired with a current group."""
        return next((g for g in self.live_groups("voltage") if g.name == currents.voltage_group), None)
