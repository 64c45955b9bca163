"""One happening, as all the bays see it."""

from collections.abc import Iterator, Sequence

import numpy as np
from msgspec import Struct

from gridsig.diagnosis.evolution import inception
from gridsig.diagnosis.findings import Finding
from gridsig.diagnosis.phase_selection import earthed_phase, sag_type
from gridsig.diagnosis.signs import Judgement

_TOGETHER_CYCLES = 1.25
_INDUCED = 0.02  # A bay that carries less than this share of a fault only picks it up.
_WITHOUT_CURRENTS, _PARTIAL, _REMOTE = 0.7, 0.9, 0.9  # What the word of a bay that sees less counts for.
_STANDS_IN_MOTION = 0.3
_IN_FRONT = 1.6


class Episode(Struct, frozen=True, eq=False):
    judgement: Judgement
    start_s: float
    end_s: float
    findings: Sequence[Finding] = ()
    """Those of this cause, the principal first. A slow movement has none."""

    @property
    def cause(self) -> str:
        return self.judgement.cause

    @property
    def stands_in_motion(self) -> bool:
        """Is it more than a swing or a beat can look like for a moment?"""
        if self.cause == "remote_fault":
            return (self.findings[0].evidence.voltage_unbalance_pu or 0) > 0.05
        return self.cause in ("short_circuit", "earth_fault", "inrush") and self.judgement.support > _STANDS_IN_MOTION

    @property
    def fault_type(self) -> str | None:
        return fault_type_of(self.findings[0]) if self.findings else None


def fault_type_of(found: Finding) -> str | None:
    t, bay = found.transition, found.bay
    if found.cause == "remote_fault":
        return sag_type(bay, t.before, t.during)
    if found.cause not in ("earth_fault", "arcing_fault"):
        return inception(t)[0][1] if found.cause == "short_circuit" else None
    if t.neutral_shift is None or (found.evidence.neutral_dominance or 0) < 3 or not found.evidence.neutral_shift_pu:
        return _struck_phases(found) or sag_type(bay, t.before, t.during)
    # Once the arc is out the neutral turns at its own pace, so only its first rise, or a restrike, names the phase.
    size = np.abs(t.neutral_shift[: (20 if t.opening else 2) * bay.cycle])
    frame = int(np.argmax(size > (0.98 if t.opening else 0.85) * size.max()))
    return earthed_phase(bay, bay.frame(bay.frame_from(t.start) + frame).volts, complex(t.neutral_shift[frame]))


def _struck_phases(found: Finding) -> str | None:
    """The phases whose currents leap: one is a strike to earth, and two alike are one between them."""
    added = found.transition.added_amps(0, max(min(found.evidence.current_cycles or 0, 6), 1))
    if added is None or not found.bay.three_phase or found.bay.currents.group.derived:
        return None
    peaks = np.abs(added).max(axis=1)
    struck = "".join(phase for phase, peak in zip("ABC", peaks, strict=True) if peak > 0.6 * peaks.max())
    to_earth = np.abs(added.sum(axis=0)).max() > 0.5 * peaks.max()
    if len(struck) == 1:
        return struck + "G" if to_earth else None
    return struck.replace("AC", "CA") + "G" * bool(to_earth) if len(struck) == 2 else None


def episodes_of(findings: Sequence[Finding]) -> Iterator[Episode]:
    """The best supported finding names an episode, and takes in those that begin with it or that it explains."""
    left = sorted(findings, key=lambda found: (-round(_authority(found), 1), -_weight_a(found), found.start_s))
    while left:
        best = left[0]
        members = [found for found in left if found is best or _belongs(found, best)]
        left = [found for found in left if found not in members]
        alike = _ranked([found for found in members if found.cause == best.cause and _sees_the_same(found, best)])
        yield Episode(best.judgement, alike[0].start_s, alike[0].end_s, alike)


def _weight_a(found: Finding) -> float:
    """Among bays that are equally sure of a short circuit, the one that carries most knows best when it was."""
    return found.transition.during.largest_a if found.cause == "short_circuit" else 0.0


def _authority(found: Finding) -> float:
    bay = found.bay
    sight = (1 if bay.three_phase else _PARTIAL) if bay.currents else _WITHOUT_CURRENTS
    return found.judgement.support * sight * (_REMOTE if bay.group.remote else 1)


def _belongs(found: Finding, best: Finding) -> bool:
    if found.bay is best.bay:
        return False
    cycle_s = 1 / best.bay.grid.frequency_hz
    if abs(found.start_s - best.start_s) < _TOGETHER_CYCLES * cycle_s:
        return True
    if found.cause == best.cause and found.start_s < best.end_s and best.start_s < found.end_s:
        return True
    return best.start_s < found.start_s < best.end_s + 2 * cycle_s and best.explains(found.cause)


def _sees_the_same(found: Finding, best: Finding) -> bool:
    return found is best or found.start_s < best.end_s - 0.5 / best.bay.grid.frequency_hz


def _ranked(alike: list[Finding]) -> list[Finding]:
    """For a short circuit, the bay nearest to it: amperes are compared only as the power that they carry."""
    if alike[0].cause != "short_circuit":
        return alike
    largest_a = max(found.transition.during.largest_a for found in alike)
    alike = [found for found in alike if found.transition.during.largest_a >= _INDUCED * largest_a]
    with_voltages = all(found.bay.voltages and not found.bay.voltages.group.secondary for found in alike)

    def nearness(found: Finding) -> tuple[bool, bool, float]:
        t, bay = found.transition, found.bay
        size = t.during.largest_a * (bay.normal_volts if with_voltages else 1)
        size *= _IN_FRONT if (found.evidence.feeding or 0) > 0 else 1
        # Current to earth does not pass a delta winding, so a bay that has it is on the fault's side of one.
        to_earth = abs(t.change.amps.sum()) > 0.25 * t.change.largest_a and t.during.largest_a > 0.1 * largest_a
        return bay.three_phase and not bay.group.remote, bool(to_earth), float(f"{size:.3g}")

    return sorted(alike, key=nearness, reverse=True)
