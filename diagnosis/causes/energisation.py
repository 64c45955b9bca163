"""A line or bus goes live, with no fault."""

from gridsig.core.messages import N_
from gridsig.diagnosis.cause import Cause
from gridsig.diagnosis.causes import trend
from gridsig.diagnosis.causes.common import (
    CONTACT_MOVED,
    CREPT,
    FROM_START,
    RESIDUAL_ONLY,
    WAS_DEAD,
    WAS_IDLE,
    Sign,
    Signature,
)

SIGNATURES = [
    Signature(
        "voltage comes",
        needs=[
            WAS_DEAD,
            Sign(lambda e: e.voltage_soon_pu, above=0.7, says=N_("it came up to {value:.0%}")),
            Sign(lambda e: e.voltage_step_pu, above=0.2),
        ],
        expects=[CONTACT_MOVED],
        weight=0.5,
    ),
    # The voltage is the bus's, or there is none: only the current shows the breaker closing.
    Signature(
        "current starts",
        needs=[
            WAS_IDLE,
            Sign(lambda e: e.current_cycles, above=3, says=N_("it then carried current for {value:.0f} cycles")),
        ],
        unless=[
            FROM_START,
            RESIDUAL_ONLY,
            CREPT,
            Sign(lambda e: e.taken_over, above=0.4),
            Sign(lambda e: e.voltage_drop_pu, above=0.15),
            Sign(lambda e: e.current_unbalance, above=0.4),
        ],
        expects=[CONTACT_MOVED],
        weight=0.45,
    ),
]

CAUSE = Cause(
    "energisation",
    N_("energisation"),
    signatures=SIGNATURES,
    trend_signatures=[trend.Signature("comes alive", [trend.DEAD, trend.FROM_START, trend.RECOVERS])],
    gives_way_to=["inrush"],
    is_switching=True,
)
