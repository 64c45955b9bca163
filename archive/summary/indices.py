"""The counts and indices of one site in one period."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import timedelta
from math import fsum
from typing import Any

from gridsig.archive.summary.aggregation import NO_DATE, Seen, badness
from gridsig.signals.categories import LONG_S, LONG_TYPES, Extent, variation_categories
from gridsig.signals.sag_tables import GRIDS, REGION_WEIGHTS, prodist_region
from gridsig.signals.sags import severity

SARFI_LEVELS_PCT = (90, 80, 70, 50, 10)
_HALF_CYCLE_S = 0.008
_MOST_SAGS, _MOST_SWELLS = 5, 2
_IMPACT_SPAN = timedelta(days=30)
_SHORT_TYPES = {long: short for short, long in LONG_TYPES.items()}


def indices(counted: Sequence[Seen], base: float | None, *, sliding: bool) -> dict[str, Any]:
    """With `sliding`, for a period longer than a month, the impact factor is that of its worst 30 days."""
    events = [_fields(seen) for seen in counted]
    variations = [(seen, fields) for seen, fields in zip(counted, events, strict=True) if not seen.event.is_transient]
    points = [(seen.event.magnitude_pu, seen.event.duration_s) for seen, _ in variations]
    weights = [(seen, REGION_WEIGHTS.get(fields["prodist_region"], 0.0)) for seen, fields in variations]
    weighted = _worst_30_days(weights) if sliding else fsum(weight for _, weight in weights)
    regions = Counter(fields["prodist_region"] for fields in events)
    ranked = sorted(variations, key=lambda pair: (pair[1]["severity"] or 0, badness(pair[0])), reverse=True)
    sags, swells = ([fields for seen, fields in ranked if seen.event.is_low == low] for low in (True, False))
    return {
        "count": len(events),
        "merged": sum(seen.stands_for - 1 for seen in counted),
        "cut_short": sum(seen.event.cut_short for seen, _ in variations),
        **{f"by_{key}": _tally(fields[key] for fields in events) for key in ("type", "class", "cause")},
        "sarfi": _sarfi(sags),
        "impact_factor": weighted / base if base else None,
        "weighted_count": weighted,
        "prodist_regions": {region: regions[region] for region in REGION_WEIGHTS},
        **{name: grid.counts(points) for name, grid in GRIDS.items()},
        "worst": sags[:_MOST_SAGS] + swells[:_MOST_SWELLS],
        "events": events,
    }


def _fields(seen: Seen) -> dict[str, Any]:
    event = seen.event
    level, seconds, varies = event.magnitude_pu, event.duration_s, not event.is_transient
    extent = Extent(seconds, seconds * seen.nominal_hz, cut_short=False)
    classes = variation_categories(_SHORT_TYPES.get(event.type, event.type), level, extent) if varies else None
    return {
        "start": None if seen.record_start == NO_DATE else seen.start.isoformat(timespec="microseconds"),
        "type": event.type,
        "class": classes.ieee_1159 if classes else event.type.replace("_", " "),
        "phases": event.phases.split("+"),
        "magnitude_pu": level,
        "duration_s": seconds,
        "cut_short": event.cut_short,
        "cause": event.cause,
        "sag_type": event.sag_type,
        "characteristic_voltage_pu": event.characteristic_voltage_pu,
        "energy_s": event.energy_s,
        "severity": severity(level, seconds) if event.is_low else None,
        "source": event.source,
        "itic": classes.itic if classes else None,
        "prodist_region": prodist_region(level, seconds) if varies else None,
        "stands_for": seen.stands_for,
        "files": list(seen.files),
    }


def _tally(keys: Iterable[str]) -> dict[str, int]:
    return dict(Counter(keys).most_common())


def _sarfi(sags: Sequence[dict[str, Any]]) -> dict[str, int]:
    short = [sag for sag in sags if _HALF_CYCLE_S <= sag["duration_s"] <= LONG_S]
    return {
        **{str(pct): sum(sag["magnitude_pu"] < pct / 100 for sag in short) for pct in SARFI_LEVELS_PCT},
        "itic": sum(sag["itic"] == "below" for sag in short),
        "semi": sum(sag["severity"] > 1 for sag in short),
    }


def _worst_30_days(weights: Sequence[tuple[Seen, float]]) -> float:
    """Of events in time order. Those with no date cannot be placed, and are left out."""
    dated = [(seen.start, weight) for seen, weight in weights if seen.record_start != NO_DATE]
    worst = total = 0.0
    first = 0
    for start, weight in dated:
        total += weight
        while start.date() - dated[first][0].date() >= _IMPACT_SPAN:
            total -= dated[first][1]
            first += 1
        worst = max(worst, total)
    return worst
