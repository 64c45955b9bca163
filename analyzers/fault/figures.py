"""Everything that is reported of one short circuit on one bay."""

from cmath import phase, rect
from itertools import pairwise
from math import degrees, sqrt

import numpy as np

from gridsig.analyzers.base import Context
from gridsig.analyzers.fault.events import FaultEvent, FaultStage, Phasors, PhasorStates, Polar
from gridsig.analyzers.fault.location import located, on_route
from gridsig.core.arrays import ComplexArray, FloatArray
from gridsig.core.copying import replace
from gridsig.diagnosis.bay import Bay, State
from gridsig.diagnosis.direction import fault_direction
from gridsig.diagnosis.evolution import stages
from gridsig.diagnosis.transition import Transition
from gridsig.diagnosis.trust import clipped
from gridsig.signals.decaying import Fit

_WINDOW_CYCLES, _LATEST_CYCLES = 2, 4.5
_SATURATED = 0.12  # Second and third harmonic, over the fundamental.


def fault_event(t: Transition, context: Context, number: int, episode: int) -> FaultEvent:
    bay, grid, end, rows = t.bay, t.bay.grid, t.current_end, t.rows
    changes = stages(t)
    start, stop = _window(t, next((sample for sample, kind in changes[1:] if kind != t.kind), None))
    during, fit = bay.measure(start, stop)
    steady_before = t.opening or t.gradual_start
    before = t.before if steady_before else bay.state_before(t.start, (start + stop) / 2 - t.start)
    swinging, inception_s = bay.is_moving(t.start), context.diagnosis.story.episodes[episode].findings[0].start_s
    samples, rms = bay.currents.samples[rows, t.start : max(end.stop, stop)], np.abs(during.amps[rows])
    zero, positive, negative = np.abs(bay.sequences(during.amps)).tolist() if bay.three_phase else [None] * 3
    start_s, end_s = grid.span_s(t.start, end.stop)
    bounds_s = [start_s, *(min(max(grid.edge_s(sample), start_s), end_s) for sample, _ in changes[1:]), end_s]
    event = FaultEvent(
        "fault", bounds_s[0], bounds_s[-1], bay.group.name, None, t.start == 0, end.stop >= grid.length,
        fault_type=t.kind,
        phases=[bay.group.phases[row] for row in rows],
        current_rms_a=float(rms.max()),
        current_peak_a=float(np.abs(samples).max()),
        load_current_a=before.largest_a,
        unit=bay.group.unit,
        secondary=bay.group.secondary,
        dc_offset_pct=None if grid.filtered else _offset_pct(samples, rms, bay.period),
        zero_sequence_a=None if bay.group.derived else zero,
        positive_sequence_a=positive,
        negative_sequence_a=negative,
        residual_voltage_pu=float(bay.loop_levels(during.volts).min()) if bay.voltages else None,
        direction=fault_direction(t, inception_s, *((t.before, t.during) if swinging else (before, during))),
        during_swing=swinging,
        interrupted=end.interrupted and not t.opening,
        gradual_start=t.gradual_start,
        window_start_s=grid.time_at(start),
        window_end_s=grid.time_at(stop - 1),
        doubts=_doubts(t, samples, fit, stop - start),
        phasors=PhasorStates(_polar(bay, before, before), _polar(bay, during, before)),
        segments=[FaultStage(*span_s, kind) for span_s, (_, kind) in zip(pairwise(bounds_s), changes, strict=True)],
        fault_number=number,
        episode=episode,
    )  # fmt: skip
    # The figures are of the first type that lasts long enough to measure.
    event = located(event, bay, before, during, context.line(bay.group))
    if line_end := context.all_settings.line_end(event.group):
        event = on_route(event, line_end.route)
    return event if event.fault_type == changes[0][1] else replace(event, fault_type=changes[0][1])


def _window(t: Transition, evolves: int | None) -> tuple[int, int]:
    """As late as is safe, since an arc's resistance takes a few cycles to settle.

    It ends before the first pole opens, which a healthy one may do half a cycle before a faulted one.
    """
    period, length, end = t.bay.period, t.bay.grid.length, t.current_end
    room = t.cycles_to(evolves or end.first_stop)
    # A filter's response to each end of the fault is no part of it.
    blur = min(2 * t.bay.grid.blur / period, max(room - 0.75, 0) / 2)
    first, room = t.start + round(blur * period), room - blur * (1 + (end.stop < length or bool(evolves)))
    spare = max(room - 1.15, 0)
    last = room - min(0.5 * spare, 0.6) if end.stop < length or evolves else room
    last = last if t.gradual_start else min(last, _LATEST_CYCLES)
    start = first + round(max(min(0.5 * spare, 0.75), last - _WINDOW_CYCLES) * period)
    return start, min(max(first + round(last * period), start + 5), length)


def _offset_pct(samples: FloatArray, rms: FloatArray, period: float) -> float | None:
    if samples.shape[1] < period:
        return None
    offset = np.abs(samples[:, : round(period)].mean(axis=-1))
    return float(100 * offset.max() / max(sqrt(2) * rms[offset.argmax()], 1e-30))


def _doubts(t: Transition, samples: FloatArray, fit: Fit, window: int) -> list[str]:
    bay, rms = t.bay, np.abs(fit.phasors[t.rows])
    distorted = np.hypot(fit.second_harmonic, fit.third_harmonic)[t.rows] > _SATURATED * rms
    doubts = []
    if clipped(samples, bay.period, bay.currents.resolution).any():
        doubts.append("clipping")
    elif not bay.grid.highest_harmonic and distorted.any() and rms.max() > 3 * t.before.largest_a:
        doubts.append("saturation")
    return doubts + ["short_window"] * (window < bay.period)


def _polar(bay: Bay, state: State, reference: State) -> Phasors:
    """Sizes, and angles against the first voltage before the fault."""
    turn = rect(1, -phase((reference.volts if bay.voltages else reference.amps)[0]))

    def named(phasors: ComplexArray, phases: tuple[str, ...]) -> dict[str, Polar]:
        pairs = zip(phases, phasors.tolist(), strict=True)
        return {name: Polar(abs(phasor), degrees(phase(phasor * turn))) for name, phasor in pairs}

    volts = named(state.volts, bay.voltages.group.phases) if bay.voltages else None
    return Phasors(named(state.amps, bay.group.phases), volts)
