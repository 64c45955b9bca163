"""A transformer is magnetised: one-sided pulses with a strong second harmonic, and little effect on the voltage."""

from gridsig.core.messages import N_
from gridsig.diagnosis.cause import Cause
from gridsig.diagnosis.causes.common import AT_THE_START, Both, Sign, Signature
from gridsig.diagnosis.measures.shape import pulses_stop
from gridsig.diagnosis.settings import FaultSettings


def signatures(settings: FaultSettings) -> list[Signature]:
    return [
        Signature(
            "one-sided pulses",
            barred_by=[
                Both(AT_THE_START, Sign(lambda e: e.current_rise, below=15)),
                Sign(lambda e: e.voltage_drop_pu, above=0.35),
            ],
            needs=[
                Sign(
                    lambda e: e.second_harmonic,
                    above=settings.second_harmonic,
                    says=N_("one-sided pulses kept a second harmonic of {value:.0%}"),
                ),
                Sign(
                    lambda e: e.pulses_left,
                    above=0.27,
                    says=N_("three cycles on they were {value:.0%} of the first"),
                ),
                Sign(lambda e: e.current_spike, above=0.15),
                Sign(lambda e: e.current_contrast, above=4),
                Sign(lambda e: e.current_rise, above=1, soft=0.03),
            ],
            unless=[
                Sign(lambda e: e.current_left, below=0.3),
                Sign(lambda e: e.pulses_left, above=1.5, soft=0.15),
                # An arc is lopsided too, but takes real power in one phase.
                Both(Sign(lambda e: e.added_lag_deg, above=-25, below=25), Sign(lambda e: e.earth_share, above=0.8)),
                Sign(lambda e: e.neutral_shift_pu, above=0.3),
                Sign(lambda e: e.voltage_soon_pu, below=0.6),
            ],
            expects=[Sign(lambda e: e.voltage_drop_pu, below=0.2, says=N_("the voltage stayed up"))],
        )
    ]


CAUSE = Cause(
    "inrush",
    N_("transformer inrush"),
    signatures=signatures,
    ends=lambda t: pulses_stop(t, int(abs(t.change.amps).argmax())),
    interrupts_motion=True,
    effect="inrush",
    aftermath_cycles=0,
)
