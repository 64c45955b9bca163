"""The counts and indices of one site in one period."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate
from math import fsum

from gridsig.archive.summary.aggregation import NO_DATE, DatedEvent, seriousness
from gridsig.archive.summary.periods import UNDATED
from gridsig.signals.categories import LONG_S, LONG_TYPES, Extent, variation_categories
from gridsig.signals.sag_tables import EN_50160_DIPS, EN_50160_SWELLS, PRODIST, REGION_WEIGHTS, prodist_region
from gridsig.signals.sags import severity
from gridsig.signals.summary_entry import CountedEventEntry, PeriodEntry

SARFI_LEVELS_PCT = (90, 80, 70, 50, 10)
_HALF_CYCLE_S = 0.008
_MOST_SAGS, _MOST_SWELLS = 5, 2
_IMPACT_DAYS = 30
_SHORT_TYPES = {long: short for short, long in LONG_TYPES.items()}


def period_entry(
    name: str, counted: Sequence[DatedEvent], records: int, disconnections: int, base: float | None, *, sliding: bool
) -> PeriodEntry:
    """The impact factor is the weighted count over `base`. With `sliding` it is that of the worst 30 days."""
    events = [_event_entry(dated) for dated in counted]
    variations = [(dated, event) for dated, event in zip(counted, events, strict=True) if not dated.event.is_transient]
    points = [(event["magnitude_pu"], event["duration_s"]) for _, event in variations]
    weights = [(dated, REGION_WEIGHTS[region]) for dated, event in variations if (region := event["prodist_region"])]
    weighted = _worst_30_days(weights) if sliding else fsum(weight for _, weight in weights)
    regions = Counter(event["prodist_region"] for event in events)
    ranked = sorted(variations, key=lambda pair: (pair[1]["severity"] or 0, seriousness(pair[0])), reverse=True)
    sags, swells = ([event for dated, event in ranked if dated.event.is_low == low] for low in (True, False))
    return {
        "period": name,
        "records": records,
        "disconnections": disconnections,
        "count": len(events),
        "merged": sum(dated.stands_for - 1 for dated in counted),
        "cut_short": sum(event["cut_short"] for _, event in variations),
        "by_type": _tally(event["type"] for event in events),
        "by_class": _tally(event["class"] for event in events),
        "by_cause": _tally(event["cause"] for event in events),
        "sarfi": _sarfi(sags),
        "impact_factor": weighted / base if base and name != UNDATED else None,
        "weighted_count": weighted,
        "prodist_regions": {region: regions[region] for region in REGION_WEIGHTS},
        "prodist": PRODIST.counts(points),
        "en_50160_dips": EN_50160_DIPS.counts(points),
        "en_50160_swells": EN_50160_SWELLS.counts(points),
        "worst": sags[:_MOST_SAGS] + swells[:_MOST_SWELLS],
        "events": events,
    }


def _event_entry(dated: DatedEvent) -> CountedEventEntry:
    event = dated.event
    level, seconds, varies = event.magnitude_pu, event.duration_s, not event.is_transient
    extent = Extent(seconds, seconds * dated.nominal_hz, cut_short=False)
    classes = variation_categories(_SHORT_TYPES.get(event.type, event.type), level, extent) if varies else None
    return {
        "start": None if dated.record_start == NO_DATE else dated.start.isoformat(timespec="microseconds"),
        "type": event.type,
        "class": (classes.ieee_1159 if classes else None) or event.type.replace("_", " "),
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
        "stands_for": dated.stands_for,
        "files": list(dated.files),
    }


def _tally(keys: Iterable[str]) -> dict[str, int]:
    return dict(Counter(keys).most_common())


def _sarfi(sags: Sequence[CountedEventEntry]) -> dict[str, int]:
    """IEEE 1564: the sags of half a cycle to a minute that are under each level, or beyond each curve."""
    short = [sag for sag in sags if _HALF_CYCLE_S <= sag["duration_s"] <= LONG_S]
    return {
        **{str(pct): sum(sag["magnitude_pu"] < pct / 100 for sag in short) for pct in SARFI_LEVELS_PCT},
        "itic": sum(sag["itic"] == "below" for sag in short),
        "semi": sum((sag["severity"] or 0) > 1 for sag in short),
    }


def _worst_30_days(weights: Sequence[tuple[DatedEvent, float]]) -> float:
    """The largest sum of weights in 30 days. The events are in time order; those with no date are left out."""
    placed = [(dated.start.toordinal(), weight) for dated, weight in weights if dated.record_start != NO_DATE]
    days, totals = [day for day, _ in placed], [0.0, *accumulate(weight for _, weight in placed)]
    sums = (totals[k] - totals[bisect_right(days, day - _IMPACT_DAYS)] for k, day in enumerate(days, 1))
    return max(sums, default=0.0)
