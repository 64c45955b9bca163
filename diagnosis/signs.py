"""How a cause is described, and how the best supported one is chosen."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Generic, TypeVar

from msgspec import Struct

from gridsig.core.findings import Certainty
from gridsig.core.messages import Message, _

E = TypeVar("E")
_USUAL_SOFTNESS = 0.25
_LEAST_SUPPORT = 0.2
_SURE_FIT, _SURE_LEAD, _LIKELY_FIT, _LIKELY_LEAD = 0.7, 0.45, 0.45, 0.15
_NO_RIVAL = 0.99 * (1 - _SURE_LEAD)  # Of the best support.
_MOST_REASONS = 4


class Sign(Struct, Generic[E], frozen=True):
    """A measure beyond a limit. It holds by half at the limit, wholly `soft` beyond it, and not at all `soft` short."""

    measure: Callable[[E], float | None]
    above: float | None = None
    below: float | None = None
    soft: float | None = None
    """A quarter of the limit unless stated."""
    says: str | None = None
    """A template for the reason, with the measure as `value`."""

    def holds(self, evidence: E) -> float | None:
        value = self.measure(evidence)
        if value is None:
            return None
        margin = 1.0
        if self.above is not None:
            margin = (value - self.above) / (self.soft or _USUAL_SOFTNESS * abs(self.above))
        if self.below is not None:
            room = (self.below - value) / (self.soft or _USUAL_SOFTNESS * abs(self.below))
            margin = margin if margin < room else room
        return 0.0 if margin <= -1 else 0.5 + margin / 2 if margin < 1 else 1.0

    def reasons(self, evidence: E) -> Iterator[Message]:
        if self.says and (self.holds(evidence) or 0) > 0.25:
            yield _(self.says, value=float(self.measure(evidence) or 0))


class Either(Generic[E]):
    """Holds as far as the best of its signs does."""

    def __init__(self, *signs: "Test[E]") -> None:
        self.signs = signs

    def holds(self, evidence: E) -> float | None:
        best = None
        for sign in self.signs:
            if (its := sign.holds(evidence)) is not None and (best is None or its > best) and (best := its) == 1:
                break  # The other measures need not be taken.
        return best

    def reasons(self, evidence: E) -> Iterator[Message]:
        best = self.holds(evidence) or 0
        return next(sign for sign in self.signs if (sign.holds(evidence) or 0) == best).reasons(evidence)


class Both(Generic[E]):
    """Holds as far as the weakest of its signs does. The first to fail spares the rest, so slow ones go last."""

    def __init__(self, *signs: "Test[E]") -> None:
        self.signs = signs

    def holds(self, evidence: E) -> float | None:
        return _weakest(self.signs, evidence)

    def reasons(self, evidence: E) -> Iterator[Message]:
        return (reason for sign in self.signs for reason in sign.reasons(evidence))


Test = Sign[E] | Either[E] | Both[E]


def _weakest(signs: Sequence[Test[E]], evidence: E, least: float = 0.0) -> float:
    fit = 1.0
    for sign in signs:
        if (its := sign.holds(evidence) or 0.0) <= least:
            return 0.0
        fit = its if its < fit else fit
    return fit


def _unopposed(signs: Sequence[Test[E]], evidence: E, fit: float, least: float) -> float:
    """What is left of a fit beside the signs that speak against it."""
    for sign in signs:
        if (against := sign.holds(evidence)) and (fit := min(fit, 1 - against)) <= least:
            return 0.0
    return fit


class Look(Struct, Generic[E], frozen=True):
    """One way in which a cause shows itself.

    All of `needs` must hold, and a measure that the record lacks fails. None of `unless` may hold, and one that the
    record lacks passes. `expects` only adds or takes away confidence.
    """

    cause: str
    needs: Sequence[Test[E]]
    unless: Sequence[Test[E]] = ()
    expects: Sequence[Test[E]] = ()
    weight: float = 1.0
    """Under 1 for a look that says little, and so should give way to any that says more."""
    doubtful: bool = False
    """Other causes can look the same, so that it is never more than likely."""
    barred_by: Sequence[Test[E]] = ()
    """As `unless`, but asked before `needs`: signs that are quick to tell, where those are slow to measure."""

    def fit(self, evidence: E, least: float = 0.0) -> float:
        """0 as soon as it is plain that it cannot be over `least`."""
        fit = _unopposed(self.barred_by, evidence, 1.0, least) if self.barred_by else 1.0
        if fit <= least or not (needed := _weakest(self.needs, evidence, least)):
            return 0.0
        if not (fit := _unopposed(self.unless, evidence, min(fit, needed), least)):
            return 0.0
        expected = [its for sign in self.expects if (its := sign.holds(evidence)) is not None]
        return fit * (0.6 + 0.4 * sum(expected) / len(expected)) if expected else fit


class Judgement(Struct, frozen=True):
    cause: str
    support: float
    certainty: Certainty
    reasons: tuple[Message, ...]


def judge(looks: Iterable[Look[E]], evidence: E) -> Judgement | None:
    """The best supported cause, if any has support. Its lead over the next cause gives the certainty."""
    fits = sorted(_contenders(looks, evidence), key=lambda pair: -pair[0] * pair[1].weight)
    if not fits or fits[0][0] < _LEAST_SUPPORT:
        return None
    fit, best = fits[0]
    rival = next((its * look.weight for its, look in fits if look.cause != best.cause), 0.0)
    lead = 1 - rival / (fit * best.weight)
    certainty: Certainty = "unsure"
    if fit >= _LIKELY_FIT and lead >= _LIKELY_LEAD:
        certainty = "sure" if fit >= _SURE_FIT and lead >= _SURE_LEAD and not best.doubtful else "likely"
    reasons = dict.fromkeys(reason for sign in (*best.needs, *best.expects) for reason in sign.reasons(evidence))
    return Judgement(best.cause, fit * best.weight, certainty, tuple(reasons)[:_MOST_REASONS])


def _contenders(looks: Iterable[Look[E]], evidence: E) -> Iterator[tuple[float, Look[E]]]:
    """Each with its fit. One that cannot better its own cause, or bear on the certainty, is not measured further."""
    supports, no_rival = dict[str, float](), 0.0
    for look in looks:
        own = supports.get(look.cause, 0.0)
        if fit := look.fit(evidence, (own if own > no_rival else no_rival) / look.weight):
            supports[look.cause] = max(own, fit * look.weight)
            no_rival = max(no_rival, _NO_RIVAL * fit * look.weight)
            yield fit, look
