"""The line data in force for one circuit: the user's settings, over what the record's own files state."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from msgspec import Struct

from gridsig.core.copying import replace
from gridsig.core.record import Group, Record
from gridsig.core.settings.layers import Settings
from gridsig.core.settings.sections import LineSettings
from gridsig.core.stated import RelayAnswer, StatedLine

T = TypeVar("T", StatedLine, RelayAnswer)
_LARGEST_SECONDARY_V = 400


class LineData(Struct, frozen=True):
    line: LineSettings
    stated: StatedLine | None = None
    """The file's statement, if any figure was taken from it."""


def line_data(record: Record, settings: Settings, group: Group | None) -> LineData:
    """`settings` are those for this record."""
    own = settings.section("line", LineSettings, group.name if group else None)
    stated = stated_for(record.lines, group)
    if stated is None or group is None:
        return LineData(own)
    offered = _in_recorded_ohms(stated, record, group)
    keys = ("z1_ohm", "z0_ohm", "length_km", "wave_speed_pu")
    taken = {key: value for key in keys if (value := getattr(offered, key)) and getattr(own, key) is None}
    return LineData(replace(own, **taken), stated if taken else None)


def stated_for(statements: Sequence[T], group: Group | None) -> T | None:
    """The line data or the relay's answer that the file gives for the circuit that a current group measures."""
    if group is None or group.quantity != "current" or group.remote:
        return None
    channels = set(group.channels.values())
    return next((stated for stated in statements if not stated.channels or channels <= set(stated.channels)), None)


def _in_recorded_ohms(stated: StatedLine, record: Record, group: Group) -> StatedLine:
    """An old file may hold secondary values without saying so, and primary ohms would then give a wrong distance."""
    voltages = record.voltage_of(group)
    if voltages is None or voltages.secondary or voltages.unit != "V":
        return stated
    peaks = (np.fmax.reduce(record.analog[k].values) * abs(voltages.scales[p]) for p, k in voltages.channels.items())
    if any(peak > _LARGEST_SECONDARY_V for peak in peaks):
        return stated
    z1, z0 = (z / stated.ohm_ratio if z and stated.ohm_ratio else None for z in (stated.z1_ohm, stated.z0_ohm))
    return replace(stated, z1_ohm=z1, z0_ohm=z0)
