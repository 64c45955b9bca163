"""Something plainly changed, and it looks like none of the causes."""

from gridsig.core.messages import N_
from gridsig.diagnosis.cause import Cause, Precedence
from gridsig.diagnosis.causes import trend
from gridsig.diagnosis.causes.common import FROM_START, Either, Sign, Signature

SIGNATURES = [
    Signature(
        "unexplained change",
        needs=[
            Either(
                Sign(lambda e: e.line_change_pu, above=0.1, says=N_("the voltage changed by {value:.0%}")),
                Sign(lambda e: e.neutral_shift_pu, above=0.2, says=N_("the neutral moved by {value:.0%}")),
            ),
            Sign(lambda e: e.from_start, below=0.5, says=N_("it has the marks of no known cause")),
        ],
        unless=[FROM_START],
        weight=0.1,
    )
]
IN_A_TREND = trend.Signature(
    "unexplained level",
    needs=[
        trend.Either(
            trend.SAGS, trend.Sign(lambda e: e.rise_pu, above=0.07, says=N_("the voltage rose by {value:.0%}"))
        ),
        trend.Sign(lambda e: e.step_s, above=0, soft=1e-12, says=N_("one value every {value:g} s cannot show why")),
    ],
    weight=0.1,
)

CAUSE = Cause(
    "unknown",
    N_("unexplained change"),
    signatures=SIGNATURES,
    trend_signatures=[IN_A_TREND],
    precedence=Precedence.MINOR,
    is_switching=True,
)
