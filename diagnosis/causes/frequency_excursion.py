"""The frequency of a live bus leaves its band."""

from gridsig.core.messages import N_
from gridsig.diagnosis.cause import Cause
from gridsig.diagnosis.motion import Motion
from gridsig.diagnosis.signs import Sign, Signature

SIGNATURES: list[Signature[Motion]] = [
    Signature(
        "off nominal",
        needs=[
            Sign(
                lambda m: m.frequency_offset_hz,
                above=0.48,
                soft=0.05,
                says=N_("the frequency went {value:.2f} Hz from nominal"),
            ),
            Sign(lambda m: m.offset_cycles, above=6, says=N_("it stayed away for {value:.0f} cycles")),
        ],
        weight=0.4,
    )
]

CAUSE = Cause("frequency_excursion", N_("frequency excursion"), motion_signatures=SIGNATURES, affects=["frequency"])
