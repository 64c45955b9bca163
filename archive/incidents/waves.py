"""A fault's place from the travelling waves at both ends of a line.

Places are worked out as travel times from the near end, so that a line may have sections of different speeds.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Literal

import numpy as np
from msgspec import Struct

from gridsig.archive.incidents.wave_end import WaveEnd, polarity, start_offset_s
from gridsig.core.copying import replace
from gridsig.core.messages import _
from gridsig.core.settings.route import Route
from gridsig.signals.fronts import lag_s

_LIGHT_KM_S = 299_792.458
OVERHEAD_SPEED_PU = 0.985
_CLOCKS_S = 1e-6  # Two satellite clocks, stamps rounded to a microsecond, and unlike secondary cables.
_FAINT_S = 8e-6
_RATE_ERROR = 15e-6  # A free-running sampling clock, between the time stamp and the wave.
_TRAVEL_ERROR, _CABLE_ERROR = 0.005, 0.1  # Speed and length together.
_SAG_AND_SPANS = 0.0025  # Of the line: the conductor's length is not spread evenly along the route.
_LATEST = 1.015  # Of the travel time: a wave from outside, on a line a little longer than stated.
_TOGETHER_S, _COINCIDE_S, _STRONG = 8e-6, 12e-6, 0.25
_ALIKE, _LEAD, _NARROW_LEAD = 0.5, 1.5, 1.15
_PHASOR_ROOM = 0.08  # Of the line, beyond twice the phasors' own uncertainty.


class WaveLine(Struct, frozen=True):
    route: Route
    speed_pu: float = OVERHEAD_SPEED_PU
    """On the overhead sections that state none of their own."""

    @property
    def travel_s(self) -> float:
        return sum(self.route.light_km(self.speed_pu)) / _LIGHT_KM_S

    @property
    def travel_error(self) -> float:
        """As a share. A cable's speed is only a guess unless it is stated."""
        guessed = [section.kind == "cable" and not section.wave_speed_pu for section in self.route.sections]
        return _TRAVEL_ERROR + _CABLE_ERROR * float(np.average(guessed, weights=self.route.light_km(self.speed_pu)))

    def km_at(self, travel_s: float) -> float:
        return self.route.km_at_travel(min(max(travel_s / self.travel_s, 0), 1), self.speed_pu)


class DistanceEstimate(Struct, frozen=True):
    """A distance from the near end."""

    distance_km: float
    uncertainty_km: float


class WavePlace(Struct, frozen=True):
    """`estimate` is None where the waves cannot tell or came from outside; the last of `notes` then says why."""

    estimate: DistanceEstimate | None = None
    on_line: bool | None = None
    by: Literal["arrivals", "reflections"] | None = None
    notes: tuple[str, ...] = ()


class _Solution(Struct, frozen=True):
    """A place where the fault may be, as a travel time from the near end, with the weight of its evidence."""

    travel_s: float
    error_s: float
    weight: float
    by: Literal["arrivals", "reflections"] = "arrivals"
    sides: frozenset[int] = frozenset()
    """The parts of the line that its echoes travelled: 0 between the near end and the fault, 1 beyond."""


def locate_by_waves(near: WaveEnd, far: WaveEnd, line: WaveLine, phasors: DistanceEstimate | None = None) -> WavePlace:
    """`phasors` only chooses among the places that the waves allow, or refuses them all."""
    whole_s = line.travel_s
    offset_s = start_offset_s(near, far, whole_s)
    arrivals = [] if offset_s is None else _by_arrivals(near, far, offset_s, whole_s)
    if arrivals and (outside := _from_outside(near, far, arrivals[0], line, phasors)):
        return outside
    notes = [] if arrivals else [_clock_note(near, far, offset_s)]
    echoes = list(_echoes(near, 0, whole_s)), list(_echoes(far, 1, whole_s))
    reflections = _by_reflections(*echoes, whole_s)
    allowed = [[place for place in places if _fits(place, line, phasors)] for places in (arrivals, reflections)]
    arrival, reflection = _clear_winner(allowed[0], _NARROW_LEAD), _clear_winner(allowed[1], _LEAD)
    if arrival and reflection and not _agree(arrival, reflection) and _echoed(arrival, echoes, whole_s):
        reflection = None
    place = _preferred(arrival, reflection, checked=phasors is not None)
    if place is None:
        return WavePlace(notes=(*notes, _refusal(arrivals or reflections, allowed[0] or allowed[1], line)))
    notes += _rivals(place, next(iter(arrivals), None), reflection, line)
    doubt = _doubt(place, whole_s, polarity(near, far), _echoed(place, echoes, whole_s))
    return WavePlace(_estimate(place, line), None if doubt else True, place.by, (*notes, *filter(None, [doubt])))


def _doubt(place: _Solution, whole_s: float, alike: float, echoed: bool) -> str | None:
    """Why the fault may not be on this line after all."""
    if min(place.travel_s, whole_s - place.travel_s) < place.error_s and alike < _ALIKE:
        return _("they come from the line's end, or from just beyond it")
    if alike < -_ALIKE and not echoed:
        return _("they have opposite polarities, as from a parallel line or with reversed current transformers")
    return None


def _by_arrivals(near: WaveEnd, far: WaveEnd, offset_s: float, whole_s: float) -> list[_Solution]:
    """τ = (T - lag) / 2 for each pair of fronts that may be one wave, the best supported first.

    Whatever leaves the fault goes both ways, so at the true lag the later fronts of the two ends coincide too.
    That finds the right pair where only one end saw a faint first wave.
    """
    times, sizes = (
        [np.array([getattr(f, key) for f in end.fronts]) for end in (near, far)] for key in ("time_s", "size")
    )
    lags, weights = times[1] + offset_s - times[0][:, None], np.minimum(sizes[1], sizes[0][:, None])
    places: list[_Solution] = []
    for a, b in product(near.fronts[: near.main + 1], far.fronts[: far.main + 1]):
        lag, error_s = lag_s(a, b)
        lag, error_s = lag + offset_s, max(error_s, _FAINT_S * (near.faint or far.faint))
        drift_s = _RATE_ERROR * math.hypot(a.time_s, b.time_s)
        error_s = math.hypot(error_s, _CLOCKS_S, near.clock_error_s, far.clock_error_s, drift_s, _TRAVEL_ERROR * lag)
        if abs(lag) <= _LATEST * whole_s + error_s:
            support = weights[np.abs(lags - (b.time_s + offset_s - a.time_s)) < _COINCIDE_S].sum()
            both_first = a is near.fronts[0] and b is far.fronts[0] and _STRONG < a.size / b.size < 1 / _STRONG
            places.append(_Solution((whole_s - lag) / 2, error_s / 2, float(support) * (_LEAD if both_first else 1)))
    return _merged(places)


def _merged(places: Sequence[_Solution]) -> list[_Solution]:
    """Of the pairs of fronts that give one place, the most sharply timed is kept."""
    merged: list[_Solution] = []
    for place in sorted(places, key=lambda place: -place.weight):
        if not any(abs(place.travel_s - other.travel_s) < _TOGETHER_S / 2 for other in merged):
            alike = (other for other in places if abs(place.travel_s - other.travel_s) < _TOGETHER_S / 2)
            merged.append(replace(min(alike, key=lambda place: place.error_s), weight=place.weight))
    return merged


def _from_outside(
    near: WaveEnd, far: WaveEnd, place: _Solution, line: WaveLine, phasors: DistanceEstimate | None
) -> WavePlace | None:
    """A wave from outside takes the whole travel time, and its current enters at one end and leaves at the other."""
    inside_s = min(place.travel_s, line.travel_s - place.travel_s)
    if inside_s > place.error_s + (_LATEST - 1) / 2 * line.travel_s or polarity(near, far) > -_ALIKE:
        return None
    if phasors and not _fits(place, line, phasors):
        return None
    note = _("the first took the line's whole travel time and passed through, so it came from outside")
    return WavePlace(None, False, "arrivals", (note,))


def _by_reflections(near: Sequence[_Solution], far: Sequence[_Solution], whole_s: float) -> list[_Solution]:
    """The places for which both ends show an echo, the best supported first."""
    room_s = _TOGETHER_S / 2 + 2 * _TRAVEL_ERROR * whole_s
    places = []
    for seed in near:
        own, other = ([echo for echo in end if abs(echo.travel_s - seed.travel_s) < room_s] for end in (near, far))
        if other:
            times_s, errors_s, weights = np.array([(e.travel_s, e.error_s, e.weight) for e in own + other]).T
            mean_s = float(np.average(times_s, weights=errors_s**-2))
            scatter_s = math.sqrt(np.average((times_s - mean_s) ** 2, weights=errors_s**-2))
            sides = frozenset(side for echo in own + other for side in echo.sides)
            places.append(_Solution(mean_s, math.hypot(errors_s.min(), scatter_s), weights.sum(), "reflections", sides))
    places.sort(key=lambda place: -place.weight)
    return [p for k, p in enumerate(places) if all(abs(p.travel_s - q.travel_s) > room_s for q in places[:k])]


def _echoes(end: WaveEnd, side: int, whole_s: float) -> Iterator[_Solution]:
    """An echo from the fault has the first wave's polarity; one from the other end's bus has the opposite."""
    first, *later = end.fronts[end.main :]
    delays: list[float] = []
    for front in later:
        delay_s, error_s = lag_s(first, front)
        repeats = any(abs(math.remainder(delay_s, s)) < _TOGETHER_S for s in delays if s > 4 * _TOGETHER_S)
        if delay_s < 2 * whole_s - 2 * _TOGETHER_S and abs(front.likeness) > _ALIKE and not repeats:
            delays.append(delay_s)
            travelled = side if front.likeness * first.likeness > 0 else 1 - side
            travel_s = whole_s - delay_s / 2 if travelled else delay_s / 2
            error_s = math.hypot(error_s, _CLOCKS_S, _TRAVEL_ERROR * delay_s) / 2
            yield _Solution(travel_s, error_s, math.sqrt(front.size), "reflections", frozenset([travelled]))


def _echoed(place: _Solution, echoes: Sequence[Sequence[_Solution]], whole_s: float) -> bool:
    """Some echo bears the place out, whatever its polarity, which ringing may have hidden."""
    mirrored = replace(place, travel_s=whole_s - place.travel_s)
    return any(_agree(place, echo) or _agree(mirrored, echo) for end in echoes for echo in end)


def _clear_winner(places: Sequence[_Solution], lead: float) -> _Solution | None:
    return places[0] if places and all(places[0].weight > lead * rival.weight for rival in places[1:]) else None


def _preferred(arrival: _Solution | None, reflection: _Solution | None, *, checked: bool) -> _Solution | None:
    """Echoes stand alone only if two delays add up to the line's round trip, which no tap or restrike imitates."""
    if reflection is None:
        return arrival
    if arrival is None:
        return reflection if checked or len(reflection.sides) > 1 else None
    if _agree(arrival, reflection):
        return min(arrival, reflection, key=lambda place: place.error_s)
    return reflection if len(reflection.sides) > 1 else arrival


def _rivals(place: _Solution, arrival: _Solution | None, reflection: _Solution | None, line: WaveLine) -> Iterator[str]:
    if arrival and not _agree(place, arrival):
        km = line.km_at(arrival.travel_s)
        if place.by == "reflections":
            yield _("the arrival times give {value:.1f} km, so a clock is probably wrong", value=km)
        else:
            yield _("another pair of waves gives {value:.1f} km, which the phasors rule out", value=km)
    if reflection and not _agree(place, reflection):
        km = line.km_at(reflection.travel_s)
        yield _("an echo at both ends points to {value:.1f} km instead; check the clocks", value=km)


def _agree(a: _Solution, b: _Solution) -> bool:
    return abs(a.travel_s - b.travel_s) < 1.5 * (a.error_s + b.error_s)


def _fits(place: _Solution, line: WaveLine, phasors: DistanceEstimate | None) -> bool:
    if phasors is None:
        return True
    room_km = 2 * phasors.uncertainty_km + _PHASOR_ROOM * line.route.length_km
    return abs(line.km_at(place.travel_s) - phasors.distance_km) <= room_km


def _estimate(place: _Solution, line: WaveLine) -> DistanceEstimate:
    km = line.km_at(place.travel_s)
    error_s = math.hypot(place.error_s, (line.travel_error - _TRAVEL_ERROR) * line.travel_s / 2)
    off_km = max(abs(line.km_at(place.travel_s + side * error_s) - km) for side in (-1, 1))
    return DistanceEstimate(km, math.hypot(off_km, _SAG_AND_SPANS * line.route.length_km))


def _clock_note(near: WaveEnd, far: WaveEnd, offset_s: float | None) -> str:
    if offset_s is None:
        return _("a wave record has no time that can be trusted")
    apart_s = abs(offset_s + far.fronts[0].time_s - near.fronts[0].time_s)
    return _("they arrive {value:.3f} ms apart, more than the line's travel time", value=1e3 * apart_s)


def _refusal(places: Sequence[_Solution], allowed: Sequence[_Solution], line: WaveLine) -> str:
    if winner := _clear_winner(allowed, _LEAD):
        km = line.km_at(winner.travel_s)
        return _("one echo points to {value:.1f} km, but nothing confirms that it is the fault's", value=km)
    if allowed:
        first_km, second_km = (line.km_at(place.travel_s) for place in allowed[:2])
        return _("the waves fit both {one:.1f} and {other:.1f} km", one=first_km, other=second_km)
    if places:
        km = line.km_at(places[0].travel_s)
        return _("the waves give {value:.1f} km, too far from the phasors to be believed", value=km)
    return _("no reflection is seen at both ends")
