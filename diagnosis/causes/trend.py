"""What the causes look like in RMS values alone. Without waveforms, most are never more than likely."""

from msgspec import Struct

from gridsig.core.messages import N_
from gridsig.diagnosis.causes.common import ROSE, SAGGED
from gridsig.diagnosis.signs import Both, Either, Look, Sign


class LevelEvidence(Struct, frozen=True):
    """A bus out of its band. Yes and no are 1 and 0."""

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


_Sign = Sign[LevelEvidence]
_SHARP = _Sign(lambda e: e.step_s, below=0.15)
_SAGS = _Sign(lambda e: e.drop_pu, above=0.07, says=SAGGED)
_BRIEF = _Sign(lambda e: e.seconds, below=3, says=N_("it lasted {value:.2f} s, as long as a fault may"))
_HEAVY = _Sign(lambda e: e.current_rise, above=2, says=ROSE)
_UNBALANCED = _Sign(lambda e: e.unbalance_pu, above=0.05, says=N_("the phases differed by {value:.0%}"))
_DEAD = _Sign(lambda e: e.goes_dead, above=0.5, says=N_("every phase lost its voltage"))
_FROM_START = _Sign(lambda e: e.from_start, above=0.5, says=N_("the record opens in that state"))
_RECOVERS = _Sign(lambda e: e.recovers, above=0.5, says=N_("the voltage came back"))
_FADES = _Sign(lambda e: e.fade, above=0.4, says=N_("the sag faded away gradually"))
_LIKE_A_MOTOR = Both(_FADES, _Sign(lambda e: e.unbalance_pu, below=0.03), _Sign(lambda e: e.drop_pu, below=0.35))

LOOKS: list[Look[LevelEvidence]] = [
    Look("short_circuit", [_SHARP, _HEAVY, _SAGS, _BRIEF], [_FROM_START, _LIKE_A_MOTOR], [_UNBALANCED], doubtful=True),
    Look("motor_start", [_SHARP, _HEAVY, _SAGS, _LIKE_A_MOTOR], [_FROM_START, _DEAD], doubtful=True),
    Look(
        "remote_fault",
        needs=[_SHARP, _SAGS, _BRIEF, Either(_UNBALANCED, _RECOVERS)],
        unless=[_FROM_START, _HEAVY, _LIKE_A_MOTOR, Both(_DEAD, _Sign(lambda e: e.seconds / e.step_s, below=2.5))],
        weight=0.8,
        doubtful=True,
    ),
    Look("de_energisation", [_DEAD, _SAGS], [_FROM_START], weight=0.5, doubtful=True),
    Look("energisation", [_DEAD, _FROM_START, _RECOVERS]),
    Look(
        "unknown",
        needs=[
            Either(_SAGS, _Sign(lambda e: e.rise_pu, above=0.07, says=N_("the voltage rose by {value:.0%}"))),
            _Sign(lambda e: e.step_s, above=0, soft=1e-12, says=N_("one value every {value:.3g} s cannot show why")),
        ],
        weight=0.1,
    ),
]
