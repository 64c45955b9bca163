"""Machines swing against each other: power and voltage move together, smoothly and alike on all phases."""

from gridsig.core.messages import N_
from gridsig.diagnosis.cause import Cause, Precedence
from gridsig.diagnosis.motion import Motion
from gridsig.diagnosis.signs import Either, Sign, Signature

SIGNATURES: list[Signature[Motion]] = [
    Signature(
        "smooth and balanced",
        needs=[
            Sign(
                lambda m: m.smooth_voltage_range,
                above=0.002,
                says=N_("the voltage moved smoothly over {value:.1%} with the phases balanced"),
            ),
            Sign(lambda m: m.seconds, above=0.25, says=N_("it went on for {value:.1f} s")),
        ],
        expects=[
            Either(
                Sign(lambda m: m.pole_slips, above=0.5, says=N_("the machines passed through opposition")),
                Sign(lambda m: m.power_range, above=0.4, says=N_("power ranged over {value:.0%} of its highest")),
                Sign(lambda m: m.smooth_voltage_range, above=0.05),
            )
        ],
    )
]

CAUSE = Cause(
    "swing",
    N_("power swing"),
    motion_signatures=SIGNATURES,
    precedence=Precedence.MAJOR,
    affects=["voltage", "frequency"],
    effect="swing",
)
