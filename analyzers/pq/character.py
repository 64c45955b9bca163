"""Each sag's type and characteristic voltage, and the side from which it came."""

from collections.abc import Sequence
from typing import Literal, TypedDict, TypeVar

import numpy as np

from gridsig.analyzers.pq.conditioning import Trace
from gridsig.analyzers.pq.events import Variation
from gridsig.analyzers.pq.polyphase import Polyphase
from gridsig.core.copying import replace
from gridsig.diagnosis.bay import Bay
from gridsig.diagnosis.phase_selection import direction, source_impedance
from gridsig.signals.phasors import sequences
from gridsig.signals.sags import characteristic_voltage_pu, sag_type

Source = Literal["upstream", "downstream"]
_AS_DEEP_PU = 0.02
_HEALTHY_PU = 0.85
_ANGLE_HOLDS_S = 0.5  # After this, the angle from before the sag has drifted with the frequency.
_LEAST_FALL_PU = 0.03  # With less, as when only the neutral moves, the phase currents say nothing of the side.
_WEAKEST_SOURCE = 0.35  # Its impedance over the load's. Beyond this, the current follows the voltage.
_THROUGH_DELTA = {"C": "D", "D": "C", "F": "G", "G": "F"}
_Varied = TypeVar("_Varied", Variation, Polyphase)


class _Character(TypedDict, total=False):
    """What the phases of one sag have in common."""

    sag_type: str | None
    characteristic_voltage_pu: float
    source: Source | None


def characterised(
    events: Sequence[Variation], joined: Sequence[Polyphase], pieces: Sequence[Sequence[Trace]], bays: Sequence[Bay]
) -> tuple[list[Variation], list[Polyphase]]:
    """`bays` are the circuits of this bus. What is only switched off has no character."""
    sags = [(sag, _character(sag, pieces, bays)) for sag in joined if sag.magnitude_pu < 1 and not sag.disconnected]

    def described(event: _Varied) -> _Varied:
        for sag, character in sags:
            if event.start_s < sag.end_s and event.end_s > sag.start_s and not event.disconnected:
                if event.magnitude_pu < 1:
                    return replace(event, **character)
                return replace(event, source=character.get("source"))
        return event

    return [described(event) for event in events], [described(event) for event in joined]


def _character(sag: Polyphase, pieces: Sequence[Sequence[Trace]], bays: Sequence[Bay]) -> _Character:
    """Taken from one cycle: the first settled one of those that are as deep as the deepest."""
    traces = next((traces for traces in reversed(pieces) if traces[0].waves.start_s < sag.end_s), pieces[0])
    waves = traces[0].waves
    frames = waves.frames_within(waves.sample_at(sag.start_s), waves.sample_at(sag.end_s))
    if frames.stop <= frames.start:
        return _Character()
    references = np.array([trace.reference for trace in traces])
    phasors = waves.phasors[[trace.row for trace in traces], frames] / references[:, None]
    three_phase = len(traces) == 3 and waves.group.rotation is not None
    levels = characteristic_voltage_pu(phasors) if three_phase else np.abs(phasors).min(axis=0)
    deepest = np.flatnonzero(levels <= levels.min() + _AS_DEEP_PU)
    at = int(deepest[min(len(deepest) // 2, waves.frames_a_cycle)])
    during_s = float(waves.frame_times_s[frames.start + at])
    source = _source(sag.start_s, during_s, bays) if 1 - levels[at] > _LEAST_FALL_PU else None
    if not three_phase:
        return _Character(source=source)
    zero, positive, negative = sequences(phasors[:, at], waves.group.rotation).tolist()
    normal, standing = positive / abs(positive) if positive else 1, 0
    before = waves.frames_within(0, waves.sample_at(sag.start_s) - round(waves.period / 4)).stop - 1
    if before >= 0 and during_s - sag.start_s < _ANGLE_HOLDS_S:
        earlier = sequences(waves.phasors[:, before] / references, waves.group.rotation).tolist()
        if abs(earlier[1]) > _HEALTHY_PU:
            normal, standing = earlier[1:]
    kind = sag_type(zero / normal, 1 - positive / normal, (negative - standing) / normal)
    if kind and waves.group.line_to_line:  # The type is that of the phase voltages, however the meter is wired.
        kind = _THROUGH_DELTA.get(kind, kind)
    return _Character(sag_type=kind, characteristic_voltage_pu=float(levels[at]), source=source)


def _source(start_s: float, during_s: float, bays: Sequence[Bay]) -> Source | None:
    """Downstream if any circuit feeds the sag; upstream if every one only suffers it."""
    sides = {_side(bay, start_s, during_s) for bay in bays if bay.grid.start_s <= start_s < during_s <= bay.grid.end_s}
    return "downstream" if "downstream" in sides else "upstream" if sides == {"upstream"} else None


def _side(bay: Bay, start_s: float, during_s: float) -> Source | None:
    last = bay.frame_before(bay.grid.sample_at(start_s) - bay.period / 4)
    if last < 0 or bay.is_moving(bay.grid.sample_at(start_s)):  # A swing has no side.
        return None
    before, during = bay.frame(last), bay.frame(int(np.searchsorted(bay.grid.frame_times_s, during_s)))
    if (impedance := source_impedance(bay, before, during)) is None:
        return None
    if abs(impedance) * before.largest_a > _WEAKEST_SOURCE * bay.normal_volts:
        return "upstream"
    way = direction(bay, before, during)
    if way == "forward":
        return "downstream" if (during - before).largest_a > bay.least_step_a else "upstream"
    # Where the load flowed backwards too, the current transformers may only be reversed.
    return "upstream" if way == "reverse" and bay.power(before.volts, before.amps).real >= 0 else None
