"""All that is known of one transition, as named dimensionless measures. `measures/` defines each."""

from collections.abc import Callable, Sequence

from msgspec import Struct

from gridsig.diagnosis.bay import Bay
from gridsig.diagnosis.measures import current, shape, voltage
from gridsig.diagnosis.transition import Transition

_BREAKER_S = 0.15
_Taking = Callable[[Transition], float | None]


class _Measure:
    """An attribute of the evidence that is worked out when first read. Most causes are ruled out by a few."""

    def __init__(self, take: Callable[["Evidence"], float | None]) -> None:
        self.take = take

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, evidence: "Evidence | None", owner: type | None = None) -> float | None:
        if evidence is None:  # Looked up on the class.
            return None
        value = evidence.__dict__[self.name] = self.take(evidence)
        return value


def _of_any(take: _Taking) -> _Measure:
    return _Measure(lambda e: take(e.transition))


def _of_voltages(take: _Taking) -> _Measure:
    return _Measure(lambda e: take(e.transition) if e.transition.bay.voltages else None)


def _of_currents(take: _Taking) -> _Measure:
    return _Measure(lambda e: take(e.transition) if e.transition.bay.currents else None)


def _of_added_current(take: _Taking) -> _Measure:
    return _Measure(lambda e: take(e.transition) if _adds_current(e.transition) else None)


def _adds_current(t: Transition) -> bool:
    return bool(t.bay.currents) and t.current_changed


def _tripped(t: Transition) -> bool | None:
    trips_s = [time_s for time_s, _name in t.bay.trips]
    return _any_between(trips_s, t.bay.grid.time_at(t.start), t.bay.grid.time_at(t.current_end.stop))


def _contact_moved(t: Transition) -> bool | None:
    start_s = t.bay.grid.time_at(t.start)
    return _any_between(t.bay.contacts_s, start_s - _BREAKER_S, start_s + _BREAKER_S)


def _any_between(times_s: Sequence[float], start_s: float, end_s: float) -> bool | None:
    return any(start_s <= time_s <= end_s for time_s in times_s) if times_s else None


class Evidence(Struct, frozen=True, eq=False, dict=True):
    """None where the record lacks the channels or the cycles for a measure. Yes and no are 1 and 0."""

    transition: Transition
    bays: Sequence[Bay]
    """All those of the record."""

    from_start = _of_any(lambda t: t.opening)
    """The record opens in this state, so that `before` is the normal state found elsewhere in it."""
    recovers = _of_any(lambda t: t.recovers)
    """The state that the record opens in gives way to a healthier one."""
    prior_cycles = _of_any(lambda t: t.start / t.bay.period)
    calm_cycles = _of_any(lambda t: t.cycles_to(t.next_onset or t.bay.grid.length))
    """Until the next transition."""
    crept = _of_any(lambda t: t.gradual_start)
    in_swing = _of_any(lambda t: t.bay.is_moving(t.start))
    has_voltages = _of_any(lambda t: bool(t.bay.voltages))
    residual_only = _of_any(lambda t: bool(t.bay.currents) and not t.bay.voltages and t.bay.group.phases == ("N",))
    tripped = _of_any(_tripped)
    """A trip signal rose while the current lasted."""
    contact_moved = _of_any(_contact_moved)

    voltage_before_pu = _of_voltages(voltage.voltage_before_pu)
    lowest_before_pu = _of_voltages(voltage.lowest_before_pu)
    unrest_pu = _of_voltages(voltage.unrest_pu)
    voltage_soon_pu = _of_voltages(voltage.voltage_soon_pu)
    voltage_left_pu = _of_voltages(voltage.voltage_left_pu)
    voltage_drop_pu = _of_voltages(voltage.voltage_drop_pu)
    lowest_pu = _of_voltages(voltage.lowest_pu)
    line_drop_pu = _of_voltages(voltage.line_drop_pu)
    line_change_pu = _of_voltages(voltage.line_change_pu)
    held_change_pu = _of_voltages(voltage.held_change_pu)
    voltage_unbalance_pu = _of_voltages(voltage.voltage_unbalance_pu)
    voltage_step_pu = _of_voltages(voltage.voltage_step_pu)
    distortion_step_pu = _of_voltages(voltage.distortion_step_pu)
    sag_cycles = _of_voltages(lambda t: t.cycles_to(t.sag_end.stop))
    sag_cleared = _of_voltages(lambda t: t.sag_end.abrupt)
    """It ended within a cycle, and did not fade."""
    sag_faded = _of_voltages(lambda t: t.sag_end.stop < t.bay.grid.length and not t.sag_end.abrupt)
    neutral_shift_pu = _of_voltages(voltage.neutral_shift_pu)
    neutral_dominance = _of_voltages(voltage.neutral_dominance)
    neutral_over_unbalance = _of_voltages(voltage.neutral_over_unbalance)
    neutral_steadiness = _of_voltages(voltage.neutral_steadiness)
    neutral_cycles = _of_voltages(voltage.neutral_cycles)
    neutral_left = _of_voltages(voltage.neutral_left)
    neutral_jump_pu = _of_voltages(voltage.neutral_jump_pu)
    ringing_pu = _of_voltages(voltage.ringing_pu)
    ringing_delay_cycles = _of_voltages(voltage.ringing_delay_cycles)
    ringing_order = _of_voltages(voltage.ringing_order)
    ringing_contrast = _of_voltages(voltage.ringing_contrast)

    current_rise = _of_currents(current.current_rise)
    held_rise = _of_currents(current.held_rise)
    own_rise = _of_added_current(current.own_rise)
    current_change = _of_currents(current.current_change)
    current_left = _of_currents(current.current_left)
    current_lingers_cycles = _of_added_current(current.current_lingers_cycles)
    current_unbalance = _of_added_current(current.current_unbalance)
    open_pole = _of_added_current(current.open_pole)
    unbalance_growth = _of_added_current(current.unbalance_growth)
    earth_current = _of_currents(current.earth_current)
    earth_share = _of_added_current(current.earth_share)
    earth_current_growth = _of_currents(current.earth_current_growth)
    feeding = _of_added_current(current.feeding)
    added_lag_deg = _of_added_current(current.added_lag_deg)
    reactive_step = _of_currents(current.reactive_step)
    step_share = _of_added_current(current.step_share)
    current_drift = _of_added_current(current.current_drift)
    current_fade = _of_added_current(current.current_fade)
    current_cycles = _of_currents(lambda t: t.cycles_to(t.current_end.stop))
    current_cleared = _of_added_current(lambda t: t.current_end.abrupt)
    interrupted = _of_added_current(lambda t: t.current_end.interrupted)
    over_first_load = _Measure(
        lambda e: current.over_first_load(e.transition, e.bays) if _adds_current(e.transition) else None
    )
    over_any_load = _of_added_current(current.over_any_load)
    taken_over = _Measure(lambda e: current.taken_over(e.transition, e.bays) if _adds_current(e.transition) else None)

    current_spike = _of_currents(shape.current_spike)
    current_contrast = _of_currents(shape.current_contrast)
    spike_left = _of_currents(shape.spike_left)
    pulses_left = _of_currents(shape.pulses_left)
    offset = _of_added_current(shape.offset)
    direct_current = _of_added_current(shape.direct_current)
    second_harmonic = _of_currents(shape.second_harmonic)
    distortion = _of_added_current(shape.distortion)
    flicker = _of_added_current(shape.flicker)
    off_frequency = _of_added_current(shape.off_frequency)

    def overruled(self, **measures: float | None) -> "Evidence":
        """A copy in which these measures have the values given."""
        copy = Evidence(self.transition, self.bays)
        copy.__dict__.update(self.__dict__, **measures)
        return copy


class TrendEvidence(Struct, frozen=True):
    """All that RMS values say of a bus that is out of its band. Yes and no are 1 and 0."""

    step_s: float
    drop_pu: float
    rise_pu: float
    unbalance_pu: float | None
    """The usual spread between the phases."""
    seconds: float
    """Until it recovers or goes dead."""
    goes_dead: float
    from_start: float
    recovers: float
    current_rise: float | None
    fade: float | None
