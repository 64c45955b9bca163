"""One phase to earth on an unearthed or compensated network, steady or restriking."""

from gridsig.core.messages import N_
from gridsig.diagnosis.cause import Cause, Precedence
from gridsig.diagnosis.causes.common import (
    FROM_START,
    KILOAMPERE_TO_EARTH,
    LINE_VOLTAGES_HELD,
    MOVED,
    NEUTRAL_FLOATS,
    ROSE,
    WAS_LIVE,
    Both,
    Either,
    Sign,
    Signature,
)
from gridsig.diagnosis.struck_phases import struck_phases

LASTS = Sign(lambda e: e.neutral_cycles, above=1.3, says=N_("the shift lasted {value:.1f} cycles"))
LOAD_GOES_ON = Sign(lambda e: e.held_rise, below=1.6, says=N_("the load went on as before"))
# A strike that goes out at once also shifts the neutral a little, but not steadily.
SMALL_BUT_STEADY = Both(
    Sign(lambda e: e.neutral_shift_pu, above=0.15),
    Sign(lambda e: e.neutral_steadiness, above=0.6, soft=0.1),
    Sign(lambda e: e.neutral_cycles, above=5),
    Sign(lambda e: e.unrest_pu, below=0.05),
)

SIGNATURES = [
    Signature(
        "neutral shifts",
        needs=[
            NEUTRAL_FLOATS,
            LINE_VOLTAGES_HELD,
            WAS_LIVE,
            Either(Sign(lambda e: e.neutral_shift_pu, above=0.36, soft=0.04), SMALL_BUT_STEADY),
            LASTS,
        ],
        unless=[FROM_START],
        expects=[
            Either(Sign(lambda e: e.neutral_left, above=0.5), Sign(lambda e: e.neutral_shift_pu, above=0.7)),
            LOAD_GOES_ON,
        ],
    ),
    # From the first sample. Unequal sensors or capacitances give a small shift that is always there, so more is asked.
    Signature(
        "shifted from the start",
        needs=[
            FROM_START,
            Sign(lambda e: e.neutral_shift_pu, above=0.25, says=MOVED),
            Sign(lambda e: e.neutral_over_unbalance, above=2.6, soft=0.4, says=N_("the line voltages stayed balanced")),
            Sign(lambda e: e.line_drop_pu, below=0.25),
            LASTS,
        ],
        unless=[KILOAMPERE_TO_EARTH],
        expects=[Either(LOAD_GOES_ON, Sign(lambda e: e.neutral_shift_pu, above=0.7))],
    ),
    # With a residual current alone there is no telling how the network is earthed.
    Signature(
        "residual current alone",
        needs=[
            Sign(lambda e: e.residual_only, above=0.5, says=N_("only the current to earth is recorded")),
            Sign(lambda e: e.current_rise, above=4, says=ROSE),
            Sign(lambda e: e.current_cycles, above=1.3, says=N_("it lasted {value:.1f} cycles")),
        ],
        doubtful=True,
    ),
]

CAUSE = Cause(
    "earth_fault",
    N_("earth fault"),
    signatures=SIGNATURES,
    ends=lambda t: (t.neutral_end if t.bay.voltages else t.current_end).stop,
    fault_type=struck_phases,
    precedence=Precedence.MAJOR,
    may_follow=["short_circuit", "remote_fault", "inrush", "motor_start"],
    interrupts_motion=True,
    effect="fault",
)
