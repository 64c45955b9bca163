"""Only a fault's effect on the voltage and the load is seen."""

from gridsig.core.messages import N_
from gridsig.diagnosis.cause import Cause, Precedence
from gridsig.diagnosis.causes import trend
from gridsig.diagnosis.causes.common import (
    FROM_START,
    MAGNETISING,
    NO_VOLTAGES,
    RECOVERS,
    RESIDUAL_ONLY,
    RESTLESS,
    SAGGED,
    WAS_LIVE,
    Both,
    Either,
    Sign,
    Signature,
)
from gridsig.diagnosis.phase_selection import sag_type

SAG_CLEARED = Sign(lambda e: e.sag_cleared, above=0.5, says=N_("the sag ended abruptly, as at a breaker"))
UNEQUAL = Sign(lambda e: e.voltage_unbalance_pu, above=0.02, says=N_("the voltages became {value:.0%} unbalanced"))
SAGS = Either(
    Sign(lambda e: e.voltage_drop_pu, above=0.11, says=SAGGED),
    Both(Sign(lambda e: e.voltage_drop_pu, above=0.06, says=SAGGED), Either(UNEQUAL, SAG_CLEARED)),
)
UNDER_NORMAL = Sign(lambda e: e.lowest_pu, below=0.98, soft=0.01)  # The end of a swell is a fall too.
LASTS = Sign(lambda e: e.sag_cycles, above=1.45, soft=0.15, says=N_("the sag lasted {value:.1f} cycles"))
NO_FAULT_CURRENT = Sign(
    lambda e: e.held_rise, below=1.6, says=N_("no fault current flowed here: {value:.1f} times the load")
)

ONLY_THE_NEUTRAL = Sign(lambda e: e.neutral_dominance, above=4)
FED_FROM_HERE = Sign(lambda e: e.feeding, above=0.3)
# Where the breaker opens first, the voltage falls because the supply has gone.
SWITCHED_OFF = Both(Sign(lambda e: e.current_left, below=0.15), Sign(lambda e: e.current_lingers_cycles, below=0.7))
POLE_OPENED = Both(Sign(lambda e: e.current_left, below=0.04), Sign(lambda e: e.own_rise, below=0.1))
RUNS_DOWN = Both(
    Sign(lambda e: e.voltage_left_pu, below=0.1),
    Either(
        Sign(lambda e: e.voltage_unbalance_pu, below=0.05),
        Both(Sign(lambda e: e.held_rise, below=0.3), Sign(lambda e: e.voltage_unbalance_pu, below=0.12)),
    ),
)
FLOW_REDIRECTED = Both(
    Sign(lambda e: e.voltage_drop_pu, below=0.11),
    Sign(lambda e: e.held_rise, above=2),
    Sign(lambda e: e.voltage_unbalance_pu, below=0.02),
)

SIGNATURES = [
    Signature(
        "sag not fed from here",
        barred_by=[FROM_START, FED_FROM_HERE],
        needs=[
            WAS_LIVE,
            SAGS,
            UNDER_NORMAL,
            Sign(lambda e: e.line_drop_pu, above=0.03),
            LASTS,
        ],
        unless=[ONLY_THE_NEUTRAL, SWITCHED_OFF, POLE_OPENED, RUNS_DOWN, FLOW_REDIRECTED],
        expects=[Either(SAG_CLEARED, UNEQUAL), NO_FAULT_CURRENT],
        weight=0.6,
    ),
    # Whatever the current did, if it was no short circuit's, a deep sag that lasts is still some fault's.
    Signature(
        "deep sag",
        needs=[WAS_LIVE, Sign(lambda e: e.line_drop_pu, above=0.25, says=SAGGED), UNDER_NORMAL, LASTS],
        unless=[FROM_START, SWITCHED_OFF, POLE_OPENED, RUNS_DOWN],
        weight=0.3,
        doubtful=True,
    ),
    # The record opens in the sag. A bus that opens dead is being energised.
    Signature(
        "opens in the sag",
        needs=[
            RECOVERS,
            Sign(lambda e: e.voltage_drop_pu, above=0.1, says=SAGGED),
            SAG_CLEARED,
            Sign(lambda e: e.sag_cycles, above=1.4),
            Sign(lambda e: e.voltage_left_pu, above=0.2),
        ],
        unless=[ONLY_THE_NEUTRAL, FED_FROM_HERE],
        expects=[UNEQUAL],
        weight=0.6,
    ),
    # With its supply shorted, an inductive load's current stops alternating and decays. A breaker would end it at zero.
    Signature(
        "supply shorted",
        needs=[
            NO_VOLTAGES,
            Sign(lambda e: e.own_rise, below=0.4, says=N_("the current fell to {value:.0%} of what it was")),
            Sign(
                lambda e: e.direct_current,
                above=0.3,
                says=N_("a direct current of {value:.0%} of its crest flowed on"),
            ),
        ],
        unless=[
            FROM_START,
            MAGNETISING,
            Sign(lambda e: e.current_spike, above=2.5),
            RESTLESS,
            RESIDUAL_ONLY,
            Sign(lambda e: e.current_rise, above=1.3),
        ],
        weight=0.7,
    ),
]
IN_A_TREND = trend.Signature(
    "brief sag",
    needs=[trend.SHARP, trend.SAGS, trend.BRIEF, trend.Either(trend.UNBALANCED, trend.RECOVERS)],
    unless=[trend.FROM_START, trend.HEAVY, trend.LIKE_A_MOTOR, trend.DEAD_AT_ONCE],
    weight=0.8,
    doubtful=True,
)

CAUSE = Cause(
    "remote_fault",
    N_("fault elsewhere"),
    signatures=SIGNATURES,
    trend_signatures=[IN_A_TREND],
    ends=lambda t: t.sag_end.stop,
    fault_type=lambda e: sag_type(e.transition.bay, e.transition.before, e.transition.during),
    precedence=Precedence.MAJOR,
    may_follow=["short_circuit"],
    stands_out_in_motion=lambda e: (e.voltage_unbalance_pu or 0) > 0.05,
)
