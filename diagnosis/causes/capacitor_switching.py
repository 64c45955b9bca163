"""A bank closes: the voltage rings at a few hundred hertz and then stays a little higher."""

from gridsig.core.messages import N_
from gridsig.diagnosis.cause import Cause
from gridsig.diagnosis.causes.common import (
    FROM_START,
    LEAPT,
    MAGNETISING,
    NO_VOLTAGES,
    RESIDUAL_ONLY,
    WAS_IDLE,
    WAS_LIVE,
    Both,
    Either,
    Sign,
    Signature,
)

RINGS = Both(
    Sign(lambda e: e.ringing_pu, above=0.08, soft=0.015, says=N_("the voltage rang by {value:.0%} of its crest")),
    Sign(lambda e: e.ringing_contrast, above=3),
)
STAYS_HIGHER = Sign(
    lambda e: e.voltage_step_pu, above=0.006, soft=0.003, says=N_("the voltage then stayed {value:.1%} higher")
)
TAKES_LESS_REACTIVE = Sign(
    lambda e: e.reactive_step, below=-0.08, says=N_("reactive power changed by {value:.0%} of the load")
)
RECOVERS_FROM_A_SAG = Both(Sign(lambda e: e.recovers, above=0.5), Sign(lambda e: e.voltage_drop_pu, above=0.08))
SAGS = Sign(lambda e: e.voltage_drop_pu, above=0.1)
NOT_A_FAULT = (
    Both(MAGNETISING, Sign(lambda e: e.reactive_step, above=-0.08)),  # A core takes reactive power; it gives none.
    Sign(lambda e: e.voltage_step_pu, above=0.09),
    Sign(lambda e: e.voltage_unbalance_pu, below=-0.025),  # A fault elsewhere has been cleared.
    Sign(lambda e: e.ringing_order, below=2),
    Sign(lambda e: e.voltage_step_pu, below=-0.008),
    Both(WAS_IDLE, Sign(lambda e: e.added_lag_deg, above=-45)),
    Sign(lambda e: e.neutral_shift_pu, above=0.15),
    # A converter's passing surge notches the voltage too.
    Both(
        Sign(lambda e: e.ringing_pu, below=0.15),
        Sign(lambda e: e.current_change, above=0.25),
        Sign(lambda e: e.current_cycles, below=1.5),
    ),
    Sign(lambda e: e.current_left, below=0.2),
)

SIGNATURES = [
    Signature(
        "ringing and a step",
        barred_by=[FROM_START, SAGS],
        needs=[RINGS, WAS_LIVE, Either(STAYS_HIGHER, TAKES_LESS_REACTIVE)],
        unless=NOT_A_FAULT,
        expects=[STAYS_HIGHER],
    ),
    # A distant bank, or a small one on a strong network, leaves no step to be seen.
    Signature(
        "distant bank",
        barred_by=[FROM_START, SAGS],
        needs=[
            RINGS,
            WAS_LIVE,
            Sign(lambda e: e.ringing_pu, above=0.1, below=0.22),
            Sign(lambda e: e.line_change_pu, below=0.03, says=N_("the line voltages held within {value:.1%}")),
        ],
        unless=[
            *NOT_A_FAULT,
            Sign(lambda e: e.current_change, above=0.2),
            Sign(lambda e: e.neutral_jump_pu, above=0.1),
        ],
        expects=[STAYS_HIGHER],
        weight=0.4,
    ),
    # In currents alone: a balanced burst far larger than the step that it leaves.
    Signature(
        "burst of current",
        needs=[
            NO_VOLTAGES,
            Sign(
                lambda e: e.current_spike,
                above=1,
                says=LEAPT,
            ),
            Sign(lambda e: e.spike_left, below=0.3),
            Sign(lambda e: e.current_cycles, above=4, says=N_("a lasting step of current followed")),
            Sign(lambda e: e.current_unbalance, below=0.25),
        ],
        unless=[FROM_START, RESIDUAL_ONLY, MAGNETISING, WAS_IDLE, Sign(lambda e: e.current_left, below=0.2)],
        doubtful=True,
        weight=0.6,
    ),
    # A record that opens in the ringing cannot show the step.
    Signature(
        "opens in the ringing",
        needs=[
            Sign(lambda e: e.from_start, above=0.5, says=N_("the record opens in the transient")),
            RINGS,
            Either(
                Sign(lambda e: e.ringing_pu, above=0.35),
                Both(Sign(lambda e: e.ringing_pu, above=0.12), Sign(lambda e: e.ringing_delay_cycles, above=0.15)),
            ),
            Sign(lambda e: e.ringing_contrast, above=10),
            Sign(lambda e: e.ringing_order, above=2.5),
            Sign(lambda e: e.ringing_delay_cycles, below=1.05, soft=0.05),  # A later one has an onset of its own.
        ],
        unless=[
            RECOVERS_FROM_A_SAG,
            Sign(lambda e: e.neutral_shift_pu, above=0.2),
            Sign(lambda e: e.voltage_drop_pu, above=0.35),
        ],
        doubtful=True,
        weight=0.5,
    ),
]

CAUSE = Cause(
    "capacitor_switching",
    N_("capacitor switching"),
    signatures=SIGNATURES,
    needs_fine_sampling=True,
    effect="capacitor_switching",
)
