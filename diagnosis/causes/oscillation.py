"""Any sustained modulation or beat that is not machines swinging."""

from gridsig.core.messages import N_
from gridsig.diagnosis.cause import Cause
from gridsig.diagnosis.motion import Motion
from gridsig.diagnosis.signs import Either, Sign, Signature

SIGNATURES: list[Signature[Motion]] = [
    Signature(
        "regular modulation",
        needs=[
            Either(
                Sign(lambda m: m.voltage_depth, above=0.015, says=N_("the voltage rose and fell by {value:.1%}")),
                Sign(lambda m: m.current_depth, above=0.08, says=N_("the current rose and fell by {value:.0%}")),
            ),
            Sign(lambda m: m.seconds, above=0.4),  # Less is the ringing of some switching.
            Sign(lambda m: m.regularity, above=0.7, soft=0.1),
            Sign(lambda m: m.modulation_hz, above=0.05, says=N_("it repeated regularly at {value:.2f} Hz")),
            Sign(lambda m: m.periods, above=2.5, soft=0.3, says=N_("it went on for {value:.0f} periods")),
        ],
        expects=[Sign(lambda m: m.periods, above=5)],
        weight=0.7,
    )
]

CAUSE = Cause(
    "oscillation",
    N_("oscillation"),
    motion_signatures=SIGNATURES,
    affects=["voltage", "frequency"],
    effect="oscillation",
)
