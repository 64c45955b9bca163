"""The current steps to another level and nothing else happens. A bus transfer is a load change."""

from gridsig.core.messages import N_
from gridsig.diagnosis.cause import Cause, Precedence
from gridsig.diagnosis.causes.common import AT_THE_START, BALANCED, RESIDUAL_ONLY, Both, Either, Sign, Signature

SIGNATURES = [
    Signature(
        "step of current",
        needs=[
            Sign(lambda e: e.current_change, above=0.17, says=N_("the current changed by {value:.0%} of the load")),
            Either(
                Sign(lambda e: e.voltage_drop_pu, below=0.12, says=N_("the voltage stayed up")),
                Sign(lambda e: e.has_voltages, below=0.5, says=N_("it has none of the marks of a fault")),
            ),
        ],
        unless=[
            AT_THE_START,
            RESIDUAL_ONLY,
            Sign(lambda e: e.neutral_shift_pu, above=0.12),
            Sign(lambda e: e.voltage_before_pu, below=0.6),
        ],
        expects=[
            Both(
                Either(BALANCED, Sign(lambda e: e.current_change, below=0.5)),
                Either(Sign(lambda e: e.current_rise, below=1.8), Sign(lambda e: e.voltage_drop_pu, below=0.06)),
            )
        ],
        weight=0.2,
    )
]

CAUSE = Cause(
    "load_change",
    N_("load change"),
    signatures=SIGNATURES,
    doubted_if_coarse=lambda e: True,
    precedence=Precedence.MINOR,
    is_switching=True,
)
