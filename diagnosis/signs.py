"""Signs and signatures: the terms in which a cause is described."""

from collections.abc import Callable, Iterator, Sequence
from typing import Generic, TypeVar

from msgspec import Struct

from gridsig.core.messages import Message, _

E = TypeVar("E")
_USUAL_SOFTNESS = 0.25


class Sign(Struct, Generic[E], frozen=True):
    """A measure beyond a limit. Its score rises from 0 at `soft` short of the limit to 1 at `soft` beyond it."""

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
            margin = min(margin, (self.below - value) / (self.soft or _USUAL_SOFTNESS * abs(self.below)))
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
            if (score := sign.holds(evidence)) is not None and (best := max(best or 0.0, score)) == 1:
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
        if (score := sign.holds(evidence) or 0.0) <= least:
            return 0.0
        fit = min(fit, score)
    return fit


def _unopposed(signs: Sequence[Test[E]], evidence: E, fit: float, least: float) -> float:
    """What is left of a fit beside the signs that speak against it."""
    for sign in signs:
        if (against := sign.holds(evidence)) and (fit := min(fit, 1 - against)) <= least:
            return 0.0
    return fit


class Signature(Struct, Generic[E], frozen=True):
    """One way in which a cause shows itself.

    All of `needs` must hold, and a measure that the record lacks fails. None of `unless` may hold, and one that the
    record lacks passes. `expects` only adds or takes away confidence.
    """

    name: str
    needs: Sequence[Test[E]]
    unless: Sequence[Test[E]] = ()
    expects: Sequence[Test[E]] = ()
    weight: float = 1.0
    """Under 1 for a signature that says little, and so should give way to any that says more."""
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
        expected = [score for sign in self.expects if (score := sign.holds(evidence)) is not None]
        return fit * (0.6 + 0.4 * sum(expected) / len(expected)) if expected else fit
