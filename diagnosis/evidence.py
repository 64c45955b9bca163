"""All that is known of one transition, as named dimensionless measures. `measures/` defines each."""

from collections.abc import Callable, Sequence

from gridsig.core.frozen import frozen
from gridsig.diagnosis.bay import Bay
from gridsig.diagnosis.measures import current, shape, voltage
from gridsig.diagnosis.transition import Transition

_BREAKER_S = 0.15


@frozen
class Evidence:
    """None where the record lacks the channels or the cycles for a measure. Yes and no are 1 and 0."""

    from_start: float
    """The record opens in this state, so that `before` is the normal state found elsewhere in it."""
    recovers: float
    """The state that the record opens in gives way to a healthier one."""
    prior_cycles: float
    calm_cycles: float
    """Until the next transition."""
    crept: float
    in_swing: float
    has_voltages: float
    residual_only: float
    tripped: float | None
    """A trip signal rose while the current lasted."""
    contact_moved: float | None

    voltage_before_pu: float | None
    lowest_before_pu: float | None
    unrest_pu: float | None
    voltage_soon_pu: float | None
    voltage_left_pu: float | None
    voltage_drop_pu: float | None
    lowest_pu: float | None
    line_drop_pu: float | None
    line_change_pu: float | None
    held_change_pu: float | None
    voltage_unbalance_pu: float | None
    voltage_step_pu: float | None
    distortion_step_pu: float | None
    sag_cycles: float | None
    sag_cleared: float | None
    """It ended within a cycle, and did not fade."""
    sag_faded: float | None
    neutral_shift_pu: float | None
    neutral_dominance: float | None
    neutral_over_unbalance: float | None
    neutral_steadiness: float | None
    neutral_cycles: float | None
    neutral_left: float | None
    neutral_jump_pu: float | None
    ringing_pu: float | None
    ringing_delay_cycles: float | None
    ringing_order: float | None
    ringing_contrast: float | None

    current_rise: float | None
    held_rise: float | None
    own_rise: float | None
    current_change: float | None
    current_left: float | None
    current_lingers_cycles: float | None
    current_unbalance: float | None
    open_pole: float | None
    unbalance_growth: float | None
    earth_current: float | None
    earth_share: float | None
    earth_current_growth: float | None
    feeding: float | None
    added_lag_deg: float | None
    reactive_step: float | None
    step_share: float | None
    current_drift: float | None
    current_fade: float | None
    current_cycles: float | None
    current_cleared: float | None
    interrupted: float | None
    over_first_load: float | None
    over_any_load: float | None
    taken_over: float | None

    current_spike: float | None
    current_contrast: float | None
    spike_left: float | None
    pulses_left: float | None
    offset: float | None
    direct_current: float | None
    second_harmonic: float | None
    distortion: float | None
    flicker: float | None
    off_frequency: float | None


def evidence_of(t: Transition, bays: Sequence[Bay]) -> Evidence:
    """`bays` are all those of the record."""
    bay = t.bay

    def volts(measure: Callable[[Transition], float | None]) -> float | None:
        return measure(t) if bay.voltages else None

    def amps(measure: Callable[[Transition], float | None]) -> float | None:
        return measure(t) if bay.currents else None

    def added(measure: Callable[[Transition], float | None]) -> float | None:
        return measure(t) if bay.currents and t.current_changed else None

    start_s, end_s = bay.grid.time_at(t.start), bay.grid.time_at(t.current_end.stop)
    return Evidence(
        from_start=t.opening,
        recovers=t.recovers,
        prior_cycles=t.start / bay.period,
        calm_cycles=t.cycles_to(t.next_onset or bay.grid.length),
        crept=t.gradual_start,
        in_swing=bay.is_moving(t.start),
        has_voltages=bool(bay.voltages),
        residual_only=bool(bay.currents) and not bay.voltages and bay.group.phases == ("N",),
        tripped=_any_between(bay.trips_s, start_s, end_s),
        contact_moved=_any_between(bay.contacts_s, start_s - _BREAKER_S, start_s + _BREAKER_S),
        voltage_before_pu=volts(voltage.voltage_before_pu),
        lowest_before_pu=volts(voltage.lowest_before_pu),
        unrest_pu=volts(voltage.unrest_pu),
        voltage_soon_pu=volts(voltage.voltage_soon_pu),
        voltage_left_pu=volts(voltage.voltage_left_pu),
        voltage_drop_pu=volts(voltage.voltage_drop_pu),
        lowest_pu=volts(voltage.lowest_pu),
        line_drop_pu=volts(voltage.line_drop_pu),
        line_change_pu=volts(voltage.line_change_pu),
        held_change_pu=volts(voltage.held_change_pu),
        voltage_unbalance_pu=volts(voltage.voltage_unbalance_pu),
        voltage_step_pu=volts(voltage.voltage_step_pu),
        distortion_step_pu=volts(voltage.distortion_step_pu),
        sag_cycles=volts(lambda t: t.cycles_to(t.sag_end.stop)),
        sag_cleared=volts(lambda t: t.sag_end.abrupt),
        sag_faded=volts(lambda t: t.sag_end.stop < bay.grid.length and not t.sag_end.abrupt),
        neutral_shift_pu=volts(voltage.neutral_shift_pu),
        neutral_dominance=volts(voltage.neutral_dominance),
        neutral_over_unbalance=volts(voltage.neutral_over_unbalance),
        neutral_steadiness=volts(voltage.neutral_steadiness),
        neutral_cycles=volts(voltage.neutral_cycles),
        neutral_left=volts(voltage.neutral_left),
        neutral_jump_pu=volts(voltage.neutral_jump_pu),
        ringing_pu=volts(voltage.ringing_pu),
        ringing_delay_cycles=volts(voltage.ringing_delay_cycles),
        ringing_order=volts(voltage.ringing_order),
        ringing_contrast=volts(voltage.ringing_contrast),
        current_rise=amps(current.current_rise),
        held_rise=amps(current.held_rise),
        own_rise=added(current.own_rise),
        current_change=amps(current.current_change),
        current_left=amps(current.current_left),
        current_lingers_cycles=added(current.current_lingers_cycles),
        current_unbalance=added(current.current_unbalance),
        open_pole=added(current.open_pole),
        unbalance_growth=added(current.unbalance_growth),
        earth_current=amps(current.earth_current),
        earth_share=added(current.earth_share),
        earth_current_growth=amps(current.earth_current_growth),
        feeding=added(current.feeding),
        added_lag_deg=added(current.added_lag_deg),
        reactive_step=amps(current.reactive_step),
        step_share=added(current.step_share),
        current_drift=added(current.current_drift),
        current_fade=added(current.current_fade),
        current_cycles=amps(lambda t: t.cycles_to(t.current_end.stop)),
        current_cleared=added(lambda t: t.current_end.abrupt),
        interrupted=added(lambda t: t.current_end.interrupted),
        over_first_load=added(lambda t: current.over_first_load(t, bays)),
        over_any_load=added(current.over_any_load),
        taken_over=added(lambda t: current.taken_over(t, bays)),
        current_spike=amps(shape.current_spike),
        current_contrast=amps(shape.current_contrast),
        spike_left=amps(shape.spike_left),
        pulses_left=amps(shape.pulses_left),
        offset=added(shape.offset),
        direct_current=added(shape.direct_current),
        second_harmonic=amps(shape.second_harmonic),
        distortion=added(shape.distortion),
        flicker=added(shape.flicker),
        off_frequency=added(shape.off_frequency),
    )


def _any_between(times_s: Sequence[float], start_s: float, end_s: float) -> bool | None:
    return any(start_s <= time_s <= end_s for time_s in times_s) if times_s else None
