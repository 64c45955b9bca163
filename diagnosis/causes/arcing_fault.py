"""Strikes that clear themselves, or a high-impedance arc."""

from gridsig.core.messages import N_
from gridsig.diagnosis.cause import Cause
from gridsig.diagnosis.causes.capacitor_switching import RINGS, STAYS_HIGHER, TAKES_LESS_REACTIVE
from gridsig.diagnosis.causes.common import (
    AT_THE_START,
    CREPT,
    FROM_START,
    LEAPT,
    MAGNETISING,
    RESTLESS,
    WAS_DEAD,
    WAS_LIVE,
    Both,
    Either,
    Sign,
    Signature,
)
from gridsig.diagnosis.struck_phases import struck_phases
from gridsig.diagnosis.transition import Transition

_DIES_AWAY = N_("its shift died away by itself")
_DISTORTED = N_("the added current was {value:.0%} distorted")
NEUTRAL_JUMPS = Sign(lambda e: e.neutral_jump_pu, above=0.12, says=N_("the neutral jumped by {value:.0%}"))
NEUTRAL_SETTLES = Either(
    Sign(lambda e: e.neutral_left, below=0.45, says=_DIES_AWAY),
    Both(
        Sign(lambda e: e.neutral_steadiness, below=0.15, says=_DIES_AWAY), Sign(lambda e: e.neutral_shift_pu, below=0.3)
    ),
)
VOLTAGE_RETURNS = Sign(
    lambda e: e.voltage_step_pu, above=-0.03, below=0.03, says=N_("the voltage came back to what it was")
)
CLEARS_ITSELF = Sign(lambda e: e.spike_left, below=0.3, says=N_("the current was soon back to load, with no breaker"))
FLICKERS = Sign(lambda e: e.flicker, above=0.03, says=N_("it varied at random from cycle to cycle"))
SMALL_AND_TO_EARTH = Both(
    Sign(lambda e: e.earth_share, above=0.8, says=N_("it flowed to earth")), Sign(lambda e: e.held_rise, below=3)
)
BURNS_ON = Sign(lambda e: e.current_cycles, above=6)

POLE_STAYS_OPEN = Sign(lambda e: e.current_left, below=0.3)
ARC_TAKES_HOLD = Both(Sign(lambda e: e.neutral_shift_pu, above=0.7), Sign(lambda e: e.neutral_cycles, above=1.3))
FAULT_CURRENT = Both(Sign(lambda e: e.current_cycles, above=1.5), Sign(lambda e: e.held_rise, above=1.6))
LOAD_SURGE = Both(Sign(lambda e: e.ringing_pu, below=0.05), Sign(lambda e: e.current_spike, below=4))
SAG = Both(Sign(lambda e: e.sag_cycles, above=1.45, soft=0.15), Sign(lambda e: e.voltage_drop_pu, above=0.08))
LEVEL_HOLDS = Sign(lambda e: e.held_change_pu, above=0.12)
HARMONICS_STAY = Sign(lambda e: e.distortion_step_pu, above=0.2)
ON_ALL_PHASES = Sign(lambda e: e.current_unbalance, below=0.45)

SIGNATURES = [
    # A strike to earth where the neutral floats: it jumps, and then drifts back.
    Signature(
        "strike on a floating neutral",
        barred_by=[FROM_START, FAULT_CURRENT],
        needs=[Sign(lambda e: e.line_change_pu, below=0.12), NEUTRAL_JUMPS, NEUTRAL_SETTLES, WAS_LIVE, VOLTAGE_RETURNS],
        unless=[POLE_STAYS_OPEN, ARC_TAKES_HOLD, HARMONICS_STAY],
        expects=[Sign(lambda e: e.current_spike, above=0.5, says=LEAPT)],
    ),
    # A strike with fault current, out at the next current zero.
    Signature(
        "strike with fault current",
        barred_by=[FROM_START],
        needs=[
            Sign(lambda e: e.current_cycles, below=1.1),
            Sign(lambda e: e.current_spike, above=1.5, says=LEAPT),
            CLEARS_ITSELF,
        ],
        unless=[POLE_STAYS_OPEN, WAS_DEAD, STAYS_HIGHER, LOAD_SURGE],
        expects=[VOLTAGE_RETURNS],
        weight=0.9,
    ),
    # The same elsewhere: a deep notch in the voltage that leaves nothing changed.
    Signature(
        "notch from a strike elsewhere",
        barred_by=[FROM_START, LEVEL_HOLDS],
        needs=[RINGS, WAS_LIVE, VOLTAGE_RETURNS, Sign(lambda e: e.ringing_pu, above=0.22)],
        unless=[
            POLE_STAYS_OPEN,
            STAYS_HIGHER,
            TAKES_LESS_REACTIVE,
            MAGNETISING,
            SAG,
            Sign(lambda e: e.spike_left, above=0.5),
            HARMONICS_STAY,
        ],
        weight=0.5,
    ),
    # An arc on the ground goes out at each current zero, and never burns twice alike.
    Signature(
        "high-impedance arc",
        barred_by=[AT_THE_START, Sign(lambda e: e.voltage_drop_pu, above=0.1)],
        needs=[
            BURNS_ON,
            Sign(lambda e: e.distortion, above=0.12, says=_DISTORTED),
            Either(FLICKERS, SMALL_AND_TO_EARTH),
            Sign(lambda e: e.own_rise, above=1.02, soft=0.02),
        ],
        unless=[
            MAGNETISING,
            RESTLESS,
            ON_ALL_PHASES,
            Sign(lambda e: e.spike_left, below=0.25),  # The rush that charges a floating neutral.
            Sign(lambda e: e.neutral_shift_pu, above=0.15),
            Sign(lambda e: e.held_rise, above=3.5, below=40),  # That is fault current, unless there was no load.
        ],
        expects=[FLICKERS],
        weight=1.2,
    ),
    # A conductor breaks, and where it lies a small current gropes its way into the ground.
    Signature(
        "broken conductor",
        needs=[
            Sign(
                lambda e: e.over_first_load,
                below=0.35,
                says=N_("a current of {value:.0%} of the lost load crept back"),
            ),
            CREPT,
            Sign(lambda e: e.distortion, above=0.06, says=_DISTORTED),
            BURNS_ON,
        ],
        unless=[FROM_START, ON_ALL_PHASES, Sign(lambda e: e.current_rise, below=5)],
        expects=[FLICKERS],
    ),
]


def _arc_out(t: Transition) -> int:
    """A strike burns for half a cycle at least."""
    return min(max(t.current_end.stop, t.start + round(t.bay.period / 2)), t.bay.grid.length)


CAUSE = Cause(
    "arcing_fault",
    N_("arcing fault"),
    signatures=SIGNATURES,
    needs_fine_sampling=True,
    ends=_arc_out,
    fault_type=struck_phases,
    longest_pause_s=1.0,
    major_after_s=0.1,
    effect="fault",
)
