"""Everything that is reported of one fault on one bay."""

from dataclasses import replace
from typing import Any

import numpy as np

from gridsig.analyzers.fault import location
from gridsig.analyzers.fault.bay import Bay, State
from gridsig.analyzers.fault.criteria import Fault
from gridsig.analyzers.fault.detection import state_before
from gridsig.analyzers.fault.events import FaultEvent
from gridsig.analyzers.fault.phase_selection import direction, fault_type
from gridsig.analyzers.fault.settings import FaultSettings
from gridsig.core.arrays import ComplexArray, FloatArray
from gridsig.core.findings import Event
from gridsig.core.sections import LineSettings
from gridsig.signals.runs import true_runs

_WINDOW_CYCLES, _LATEST_CYCLES = 2, 4.5
_SATURATED = 0.12  # Second and third harmonic, over the fundamental.
_LASTING_HALF_CYCLES = 3
_ON_THE_LINE = (-0.1, 1.2)


def fault_event(bay: Bay, fault: Fault, line: LineSettings, settings: FaultSettings) -> Event:
    currents = bay.currents
    stages = _stages(bay, fault)
    start, stop = _window(bay, fault, stages[1][0] if len(stages) > 1 else None)
    during, fit = bay.measure(start, stop)
    before = state_before(bay, fault.start, (start + stop) / 2 - fault.start) if fault.start else fault.before
    swinging = bay.is_moving(fault.start)
    kind = fault.kind if swinging or _same_unbalance(bay, fault.during, during) else fault_type(bay, before, during)
    rows = ["ABC".index(phase) for phase in kind.removesuffix("G")] if kind else fault.rows
    samples = currents.samples[rows, fault.start : fault.stop]
    rms = np.abs(during.amps[rows])
    offset = np.abs(samples[:, : round(bay.period)].mean(axis=1)) if samples.shape[1] >= bay.period else None
    doubts = []
    if _is_clipped(samples, bay):
        doubts.append("clipping")
    elif (np.hypot(fit.second_harmonic, fit.third_harmonic)[rows] > _SATURATED * rms).any() and rms.max() > 3 * np.abs(
        before.amps
    ).max():
        doubts.append("saturation")
    if stop - start < bay.period:
        doubts.append("short_window")
    stages = [stage for number, stage in enumerate(stages) if not number or stage[1] != kind]
    bounds = [fault.start, *(sample for sample, _ in stages[1:]), fault.stop]
    details: dict[str, Any] = {
        "fault_type": kind,
        "phases": [currents.group.phases[row] for row in rows],
        "current_rms_a": rms.max(),
        "current_peak_a": np.abs(samples).max(),
        "load_current_a": np.abs(before.amps).max(),
        "unit": currents.group.unit,
        "secondary": currents.group.secondary,
        "dc_offset_pct": None if offset is None else 100 * offset.max() / max(np.sqrt(2) * rms[offset.argmax()], 1e-30),
        **_sequence_currents(bay, during),
        "residual_voltage_pu": None if during.volts is None else bay.loop_levels(during.volts).min() / bay.normal_volts,
        "direction": direction(bay, fault.before, fault.during) if swinging else direction(bay, before, during),
        "during_swing": swinging,
        "interrupted": fault.interrupted,
        "gradual_start": fault.gradual_start,
        "window_start_s": currents.time_at(start),
        "window_end_s": currents.time_at(stop - 1),
        "doubts": doubts,
        "phasors": {"before": _polar(bay, before, before), "during": _polar(bay, during, before)},
        "segments": [
            {"start_s": currents.edge_s(a), "end_s": currents.edge_s(b), "fault_type": stage if number else kind}
            for number, (a, b, (_, stage)) in enumerate(zip(bounds, bounds[1:], stages, strict=False))
        ],
    }
    if swinging and settings.location == "best":  # Only this method needs no steady state before the fault.
        settings = replace(settings, location="modified-takagi")
    details |= _located(bay, kind, before, during, details["direction"], line, settings)
    return FaultEvent(
        "fault", currents.edge_s(fault.start), currents.edge_s(fault.stop), currents.group.name, None,
        fault.start == 0, fault.stop >= currents.length, details,
    )  # fmt: skip


def _same_unbalance(bay: Bay, early: State, late: State) -> bool:
    """If so, the type taken at the onset stands: what has changed since is a swing, which would only blur it."""
    if not bay.three_phase:
        return True
    was, now = (bay.sequences(state.amps)[::2] for state in (early, late))
    return bool(np.abs(np.abs(now) - np.abs(was)).sum() < 0.15 * np.abs(was).sum())


def _stages(bay: Bay, fault: Fault) -> list[tuple[int, str | None]]:
    """Where each type begins. A fault evolves when another phase joins it with a current of the same order."""
    stages, frames = [(fault.start, fault.kind)], bay.currents.frames_within(fault.start, fault.stop)
    change = np.abs(bay.currents.phasors[:, frames] - fault.before.amps[:, None])
    involved, half = set(fault.rows), max(bay.cycle // 2, 1)
    if fault.kind is None or change.shape[1] < 2 * bay.cycle:
        return stages
    joined = (change > 0.5 * change.max(axis=0)) & (
        bay.currents.magnitudes[:, frames] > 1.5 * np.abs(fault.before.amps).max()
    )
    joined &= change > 2 * change[:, :half].max(axis=1, keepdims=True)
    arrivals = sorted((runs[0][0], row) for row in range(3) if (runs := true_runs(joined[row], shortest=bay.cycle)))
    for frame, row in arrivals:
        settled = bay.frame(min(frames.start + frame + _LASTING_HALF_CYCLES * half // 2, frames.stop - 1))
        kind = fault_type(bay, fault.before, settled) or ""
        if row not in involved and "ABC"[row] in kind and kind != stages[-1][1]:
            involved |= {"ABC".index(phase) for phase in kind.removesuffix("G")}
            stages.append((max(round(bay.currents.frame_centre(frames.start + frame)), stages[-1][0] + 1), kind))
    return stages


def _window(bay: Bay, fault: Fault, evolves: int | None) -> tuple[int, int]:
    """As late as is safe, since an arc's resistance takes a few cycles to settle.

    It ends before the first pole opens, which a healthy one may do half a cycle before a faulted one.
    """
    period, length = bay.period, bay.currents.length
    room = ((evolves or fault.first_stop) - fault.start) / period
    spare = max(room - 1.15, 0)
    last = room - min(0.5 * spare, 0.6) if fault.stop < length or evolves else room
    last = last if fault.gradual_start else min(last, _LATEST_CYCLES)
    start = fault.start + round(max(min(0.5 * spare, 0.75), last - _WINDOW_CYCLES) * period)
    return start, min(max(fault.start + round(last * period), start + 5), length)


def _is_clipped(samples: FloatArray, bay: Bay) -> bool:
    """The same extreme value in a row, for longer than the crest of a sinusoid would keep it."""
    for x in samples:
        peak = np.abs(x).max()
        crest = bay.period / np.pi * np.sqrt(2 * bay.resolution_a / peak) if peak else np.inf
        if true_runs(
            np.abs(x) >= peak - 0.51 * bay.resolution_a, shortest=max(3, int(2 * crest) + 2, round(bay.period / 20))
        ):
            return True
    return False


def _sequence_currents(bay: Bay, state: State) -> dict[str, float | None]:
    sizes = np.abs(bay.sequences(state.amps)).tolist() if bay.three_phase else [None] * 3
    if bay.currents.group.derived:
        sizes[0] = None
    return dict(zip(("zero_sequence_a", "positive_sequence_a", "negative_sequence_a"), sizes, strict=True))


def _polar(bay: Bay, state: State, reference: State) -> dict[str, Any]:
    """Sizes, and angles against the first voltage before the fault."""
    origin = np.angle((reference.amps if reference.volts is None else reference.volts)[0])

    def named(phasors: ComplexArray, phases: tuple[str, ...]) -> dict[str, Any]:
        angles = np.degrees(np.angle(phasors * np.exp(-1j * origin)))
        return {phase: {"rms": abs(phasors[k]), "angle_deg": angles[k]} for k, phase in enumerate(phases)}

    volts = named(state.volts, bay.voltages.group.phases) if bay.voltages and state.volts is not None else None
    return {"currents": named(state.amps, bay.currents.group.phases), "voltages": volts}


def _located(
    bay: Bay,
    kind: str | None,
    before: State,
    during: State,
    way: str | None,
    line: LineSettings,
    settings: FaultSettings,
) -> dict[str, Any]:
    keys = ("loop", "loop_resistance_ohm", "loop_reactance_ohm", "distance_km", "distance_pu", "distance_method")
    found: dict[str, Any] = dict.fromkeys((*keys, "distance_spread_km", "distances", "distance_reason"))
    loop = location.fault_loop(bay, kind, before, during, line) if kind else None
    if loop is None or bay.voltages is None:
        return found | {"distance_reason": "the voltages and currents of the faulted loop are not all recorded"}
    groups = (bay.currents.group, bay.voltages.group)
    if any(group.secondary for group in groups) or [group.unit for group in groups] != ["A", "V"]:
        return found | {"distance_reason": "the file does not give primary volts and amps"}
    impedance, z1 = loop.volts / loop.amps, line.z1_ohm
    found |= {"loop": loop.name, "loop_resistance_ohm": impedance.real, "loop_reactance_ohm": impedance.imag}
    if z1 is None or ("G" in loop.name and line.z0_ohm is None):
        return found | {"distance_reason": "set line.z1_ohm, line.z0_ohm and line.length_km for a distance"}
    if way == "reverse":
        return found | {"distance_reason": "the fault is behind the relay, or the current transformers are reversed"}
    shares = {
        "reactance": location.reactance(loop, z1),
        "takagi": location.takagi(loop, z1),
        "modified-takagi": location.modified_takagi(loop, z1, line),
    }
    known = {name: share for name, share in shares.items() if share is not None and np.isfinite(share)}
    if not known:
        return found | {"distance_reason": "the loop carries no fault current"}
    method = settings.location if settings.location in known else location.best_method(loop, known)
    km = line.length_km or np.nan
    on_line = _ON_THE_LINE[0] <= known[method] <= _ON_THE_LINE[1]
    return found | {
        "distance_km": known[method] * km if line.length_km else None,
        "distance_pu": known[method],
        "distance_method": method,
        "distance_spread_km": (max(known.values()) - min(known.values())) * km if line.length_km else None,
        "distances": {name: {"pu": share, "km": share * km} for name, share in known.items()},
        "distance_reason": None if on_line else "the distance lies off the line, so it is an apparent one",
    }
