"""Choose the best supported cause, and say how sure that is."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from msgspec import Struct

from gridsig.core.messages import Message
from gridsig.core.story import Certainty
from gridsig.diagnosis.cause import Cause
from gridsig.diagnosis.signs import Signature

E = TypeVar("E")

_LEAST_FIT = 0.2
_SURE_FIT, _SURE_LEAD, _LIKELY_FIT, _LIKELY_LEAD = 0.7, 0.45, 0.45, 0.15
_NO_RIVAL = 0.99 * (1 - _SURE_LEAD)  # Of the best support.
_MOST_REASONS = 4


class Judgement(Struct, frozen=True):
    cause: Cause
    support: float
    """The fit of its best signature, times that signature's weight."""
    certainty: Certainty
    reasons: tuple[Message, ...]


def judge(candidates: Iterable[tuple[Cause, Signature[E]]], evidence: E) -> Judgement | None:
    """The best supported cause, if any has support. Its lead over the next cause gives the certainty."""
    fits = sorted(_contenders(candidates, evidence), key=lambda contender: -contender[0] * contender[2].weight)
    if not fits or fits[0][0] < _LEAST_FIT:
        return None
    fit, cause, best = fits[0]
    rival = next((other_fit * signature.weight for other_fit, other, signature in fits if other is not cause), 0.0)
    lead = 1 - rival / (fit * best.weight)
    certainty: Certainty = "unsure"
    if fit >= _LIKELY_FIT and lead >= _LIKELY_LEAD:
        certainty = "sure" if fit >= _SURE_FIT and lead >= _SURE_LEAD and not best.doubtful else "likely"
    reasons = dict.fromkeys(reason for sign in (*best.needs, *best.expects) for reason in sign.reasons(evidence))
    return Judgement(cause, fit * best.weight, certainty, tuple(reasons)[:_MOST_REASONS])


def _contenders(
    candidates: Iterable[tuple[Cause, Signature[E]]], evidence: E
) -> Iterator[tuple[float, Cause, Signature[E]]]:
    """Each with its fit. One that cannot better its own cause, or bear on the certainty, is not measured further."""
    supports, no_rival = dict[Cause, float](), 0.0
    for cause, signature in candidates:
        own = supports.get(cause, 0.0)
        if fit := signature.fit(evidence, max(own, no_rival) / signature.weight):
            supports[cause] = max(own, fit * signature.weight)
            no_rival = max(no_rival, _NO_RIVAL * fit * signature.weight)
            yield fit, cause, signature
