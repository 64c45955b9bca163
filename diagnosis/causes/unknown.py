"""Something plainly changed, and it looks like none of the causes."""

from gridsig.core.messages import N_
from gridsig.diagnosis.causes.common import FROM_START, Either, Look, Sign

LOOKS = [
    Look(
        "unknown",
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
