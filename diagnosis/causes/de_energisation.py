"""A line or bus goes dead, with no fault."""

from gridsig.core.messages import N_
from gridsig.diagnosis.cause import Cause
from gridsig.diagnosis.causes import trend
from gridsig.diagnosis.causes.common import (
    CONTACT_MOVED,
    FROM_START,
    GOES_DEAD,
    RESIDUAL_ONLY,
    Both,
    Either,
    Sign,
    Signature,
)

NO_FAULT_CURRENT = Sign(lambda e: e.current_rise, below=1.3, says=N_("no fault current came first"))

SIGNATURES = [
    Signature(
        "voltage goes",
        needs=[
            Sign(lambda e: e.voltage_before_pu, above=0.6, says=N_("the voltage had been {value:.0%} of normal")),
            GOES_DEAD,
            Either(Sign(lambda e: e.line_change_pu, above=0.04), Sign(lambda e: e.current_change, above=0.2)),
        ],
        unless=[
            FROM_START,
            Sign(lambda e: e.held_rise, above=2.5),
            Both(Sign(lambda e: e.sag_cleared, above=0.5), Sign(lambda e: e.voltage_left_pu, above=0.1)),
            Sign(lambda e: e.voltage_soon_pu, above=0.97, soft=0.02),
        ],
        expects=[NO_FAULT_CURRENT, CONTACT_MOVED],
        weight=0.55,
    ),
    # The voltage is the bus's, rings on, or is not recorded: only the current shows the breaker opening.
    Signature(
        "current stops",
        needs=[
            Sign(lambda e: e.current_left, below=0.12, says=N_("the current fell to {value:.0%} of what it was")),
            NO_FAULT_CURRENT,
            Sign(lambda e: e.current_change, above=0.4),
            Either(Sign(lambda e: e.own_rise, below=0.4), Sign(lambda e: e.current_lingers_cycles, below=1.6)),
        ],
        unless=[
            FROM_START,
            RESIDUAL_ONLY,
            Both(Sign(lambda e: e.taken_over, above=0.4), Sign(lambda e: e.voltage_left_pu, above=0.6)),
        ],
        expects=[CONTACT_MOVED],
        weight=0.5,
    ),
]

CAUSE = Cause(
    "de_energisation",
    N_("de-energisation"),
    signatures=SIGNATURES,
    trend_signatures=[
        trend.Signature("goes dead", [trend.DEAD, trend.SAGS], [trend.FROM_START], weight=0.5, doubtful=True)
    ],
    is_switching=True,
)
