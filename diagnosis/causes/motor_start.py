"""A motor draws a balanced, lagging current of several times its load, which ebbs away as it runs up."""

from gridsig.core.messages import N_
from gridsig.diagnosis.cause import Cause
from gridsig.diagnosis.causes import trend
from gridsig.diagnosis.causes.common import (
    BALANCED,
    FROM_START,
    LAGS,
    MAGNETISING,
    NO_VOLTAGES,
    ROSE,
    SAGGED,
    Both,
    Either,
    Sign,
    Signature,
)

EBBS = Sign(lambda e: e.current_fade, above=0.3, says=N_("{value:.0%} of the added current ebbed away"))
# No protection leaves a three-phase fault on for this long.
OUTLASTS_A_FAULT = Both(
    Sign(lambda e: e.current_cycles, above=40, says=N_("it lasted {value:.1f} cycles")),
    Sign(lambda e: e.current_cleared, below=0.5),
)

SIGNATURES = [
    Signature(
        "starting current",
        needs=[
            Sign(lambda e: e.current_rise, above=1.4, soft=0.15, says=ROSE),
            BALANCED,
            Either(LAGS, Both(NO_VOLTAGES, EBBS)),
            Either(EBBS, OUTLASTS_A_FAULT),
            Sign(lambda e: e.current_cycles, above=7),
        ],
        unless=[
            FROM_START,
            MAGNETISING,
            Sign(lambda e: e.voltage_drop_pu, above=0.3),
            Sign(lambda e: e.step_share, below=0.72, soft=0.05),
            Sign(lambda e: e.in_swing, above=0.5),
            Both(Sign(lambda e: e.current_cleared, above=0.5), Sign(lambda e: e.current_fade, below=0.7)),
        ],
        expects=[EBBS],
    ),
    # From elsewhere on the bus: a shallow, balanced sag that does not end at a breaker.
    Signature(
        "sag that creeps back",
        needs=[
            Sign(lambda e: e.line_drop_pu, above=0.035, below=0.22, says=SAGGED),
            Sign(lambda e: e.voltage_unbalance_pu, below=0.01, says=N_("the three phases changed alike")),
            Sign(lambda e: e.sag_cycles, above=15, says=N_("the sag lasted {value:.1f} cycles")),
            Sign(lambda e: e.sag_faded, above=0.5, says=N_("the voltage then crept back")),
        ],
        unless=[
            FROM_START,
            MAGNETISING,
            Sign(lambda e: e.current_change, above=0.4),
            Sign(lambda e: e.voltage_left_pu, below=0.7),
        ],
        weight=0.65,
    ),
]
IN_A_TREND = trend.Signature(
    "sag that fades",
    [trend.SHARP, trend.HEAVY, trend.SAGS, trend.LIKE_A_MOTOR],
    [trend.FROM_START, trend.DEAD],
    doubtful=True,
)

CAUSE = Cause(
    "motor_start",
    N_("motor start"),
    signatures=SIGNATURES,
    trend_signatures=[IN_A_TREND],
    doubted_if_coarse=lambda e: True,
    ends=lambda t: (t.current_end if t.current_changed else t.sag_end).stop,
    effect="motor_start",
)
