"""Fault current flows in this record, whether the fault is on this circuit or beyond."""

from gridsig.core.messages import N_
from gridsig.diagnosis.cause import Cause, Precedence
from gridsig.diagnosis.causes import trend
from gridsig.diagnosis.causes.common import (
    CLEARED,
    CREPT,
    FROM_START,
    KILOAMPERE_TO_EARTH,
    LAGS,
    NEUTRAL_FLOATS,
    NO_VOLTAGES,
    RECOVERS,
    ROSE,
    SAGGED,
    UNBALANCED,
    Both,
    Either,
    Sign,
    Signature,
)
from gridsig.diagnosis.causes.not_a_fault import (
    BACKFEED,
    HEAVY_LOAD,
    LOOK_ALIKES,
    POLE_OPENED,
    POLE_STANDS_OPEN,
    REDIRECTED,
    TRANSFER,
    UNKNOWN_LOAD,
)
from gridsig.diagnosis.evidence import Evidence
from gridsig.diagnosis.evolution import inception
from gridsig.diagnosis.settings import FaultSettings

_BEYOND_INRUSH_PU = 0.35  # No transformer's inrush pulls the voltage down so far.
_EARTH = N_("the current to earth was {value:.1f} times the load")
LASTS = Sign(lambda e: e.current_cycles, above=0.9, soft=0.2, says=N_("it lasted {value:.1f} cycles"))
INTERRUPTED = Sign(lambda e: e.interrupted, above=0.5, says=N_("a breaker interrupted it"))
TRIPPED = Sign(lambda e: e.tripped, above=0.5, says=N_("a relay tripped"))
SOON_OVER = Sign(lambda e: e.current_cycles, below=15)
RISES = Sign(lambda e: e.own_rise, above=1.3, soft=0.15, says=ROSE)
DOUBLED = Sign(lambda e: e.held_rise, above=2, says=ROSE)
MARKED = Sign(lambda e: e.current_change, above=0.5)
DIPS = Sign(lambda e: e.voltage_drop_pu, above=0.012)
SAGS = Sign(lambda e: e.voltage_drop_pu, above=0.025, says=SAGGED)
SAGS_PLAINLY = Sign(lambda e: e.voltage_drop_pu, above=0.055, says=SAGGED)
DEEP = Sign(lambda e: e.voltage_drop_pu, above=0.3)
FEEDS = Sign(lambda e: e.feeding, above=0.3, says=N_("this circuit fed it with {value:.1f} times its load"))
TO_EARTH = Sign(lambda e: e.earth_current, above=0.9, says=_EARTH)
OFFSET = Sign(lambda e: e.offset, above=0.18, says=N_("it kept a direct offset of {value:.0%}"))
IN_SWING = Sign(lambda e: e.in_swing, above=0.5)
WAS_LOADED = Sign(lambda e: e.current_rise, below=40, soft=20)
OVER_FORMER_LOAD = Sign(lambda e: e.over_first_load, above=2.5)
BEYOND_ANY_LOAD = Sign(lambda e: e.over_any_load, above=1, says=N_("no feeder carries such a load"))
CREEPS_UP = Sign(
    lambda e: e.earth_current_growth, above=1.4, soft=0.2, says=N_("the current to earth crept up {value:.1f}-fold")
)


def signatures(settings: FaultSettings) -> list[Signature]:
    heavy = Sign(lambda e: e.held_rise, above=settings.current_rise, says=ROSE)
    collapses = Sign(lambda e: e.voltage_drop_pu, above=settings.voltage_drop_pu, says=SAGGED)
    inrush = Both(
        Sign(lambda e: e.pulses_left, above=0.15), Sign(lambda e: e.second_harmonic, above=settings.second_harmonic)
    )
    shallow_inrush = Both(Sign(lambda e: e.voltage_drop_pu, below=_BEYOND_INRUSH_PU), inrush)
    not_at_an_onset = (FROM_START, CREPT, NEUTRAL_FLOATS, *LOOK_ALIKES)
    not_by_size = (*not_at_an_onset, HEAVY_LOAD, UNKNOWN_LOAD, TRANSFER, inrush)
    not_from_start = (CREPT, NEUTRAL_FLOATS, BACKFEED, REDIRECTED, inrush)
    return [
        # The voltage falls, and this circuit feeds the cause of it.
        Signature(
            "fed from here",
            needs=[
                Either(collapses, Both(SAGS_PLAINLY, CLEARED, FEEDS), Both(SAGS, INTERRUPTED, FEEDS, SOON_OVER)),
                Either(DOUBLED, FEEDS),
                LASTS,
            ],
            unless=[*not_at_an_onset, shallow_inrush],
            expects=[Either(CLEARED, UNBALANCED, DEEP)],
        ),
        # One or two phases take far more than the others. Near the centre of a swing there is little to drive it.
        Signature(
            "unbalanced",
            needs=[
                UNBALANCED,
                Either(RISES, IN_SWING, Both(FEEDS, TO_EARTH)),
                Either(
                    heavy,
                    TO_EARTH,
                    INTERRUPTED,
                    Both(MARKED, Either(SAGS, CLEARED)),
                    Both(IN_SWING, CLEARED),
                    Both(NO_VOLTAGES, DOUBLED, WAS_LOADED),
                ),
                LASTS,
            ],
            unless=[*not_at_an_onset, UNKNOWN_LOAD, inrush],
            expects=[Either(CLEARED, SAGS, TRIPPED, TO_EARTH)],
        ),
        # Far from the fault the voltage hardly falls, but a large current is seen to be cleared...
        Signature(
            "heavy and cleared", [DOUBLED, CLEARED, Either(SAGS, TRIPPED, Both(heavy, WAS_LOADED)), LASTS], not_by_size
        ),
        # ...or is still flowing through a reactance when the record ends.
        Signature(
            "heavy and lagging",
            needs=[
                heavy,
                Either(
                    Both(SAGS, Either(LAGS, OFFSET)),
                    Both(DIPS, LAGS, WAS_LOADED),
                    Both(NO_VOLTAGES, OVER_FORMER_LOAD, Either(WAS_LOADED, OFFSET)),
                    TRIPPED,
                    BEYOND_ANY_LOAD,
                ),
                LASTS,
            ],
            unless=not_by_size,
            expects=[CLEARED],
        ),
        # Through an earthing resistor: the neutral floats, but a real current flows to earth.
        Signature(
            "through an earthing resistor",
            needs=[
                NEUTRAL_FLOATS,
                Sign(lambda e: e.own_rise, above=1.8, says=ROSE),
                Sign(lambda e: e.added_lag_deg, above=-35, below=100, soft=10),
                Sign(lambda e: e.line_change_pu, above=0.008),
                LASTS,
            ],
            unless=[FROM_START, POLE_OPENED, inrush],
            weight=1.5,
        ),
        # It is there when the record opens, so it must be seen to clear...
        Signature(
            "opens in it and clears",
            needs=[
                RECOVERS,
                Sign(lambda e: e.held_rise, above=1.6, says=ROSE),
                CLEARED,
                Either(SAGS_PLAINLY, Both(UNBALANCED, Sign(lambda e: e.unbalance_growth, above=0.6))),
                LASTS,
            ],
            unless=not_from_start,
        ),
        # ...or be plain by itself.
        Signature(
            "opens in it",
            needs=[
                FROM_START,
                UNBALANCED,
                Sign(lambda e: e.held_rise, above=3, says=ROSE),
                Either(
                    Both(collapses, Sign(lambda e: e.voltage_unbalance_pu, above=0.06)),
                    Both(CLEARED, Either(SAGS, TRIPPED)),
                    KILOAMPERE_TO_EARTH,
                ),
                LASTS,
            ],
            unless=[
                CREPT,
                POLE_STANDS_OPEN,
                shallow_inrush,
                Both(NEUTRAL_FLOATS, Sign(lambda e: e.over_any_load, below=0.1)),
            ],
        ),
        # Through a tree or dry ground, the current to earth creeps up until a relay sees it.
        Signature(
            "creeping current to earth",
            needs=[CREEPS_UP, Sign(lambda e: e.earth_current, above=0.15, says=_EARTH), CLEARED],
            unless=[NEUTRAL_FLOATS],
            expects=[INTERRUPTED],
        ),
    ]


def _may_be_inrush(e: Evidence) -> bool:
    """Where only the fundamental is recorded, no second harmonic can rule inrush out."""
    plain = e.current_cleared or e.tripped or (e.voltage_drop_pu or 0) > _BEYOND_INRUSH_PU
    return e.transition.bay.grid.highest_harmonic == 1 and not plain


IN_A_TREND = trend.Signature(
    "brief sag with heavy current",
    needs=[trend.SHARP, trend.HEAVY, trend.SAGS, trend.BRIEF],
    unless=[trend.FROM_START, trend.LIKE_A_MOTOR],
    expects=[trend.UNBALANCED],
    doubtful=True,
)

CAUSE = Cause(
    "short_circuit",
    N_("short circuit"),
    signatures=signatures,
    trend_signatures=[IN_A_TREND],
    doubted_if_coarse=_may_be_inrush,
    ends=lambda t: t.current_end.stop,
    fault_type=lambda e: inception(e.transition)[0][1],
    precedence=Precedence.MAJOR,
    may_follow=(),
    interrupts_motion=True,
    effect="fault",
)
