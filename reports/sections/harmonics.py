"""Harmonics: the orders that matter in a line or two, a spectrum on the page, and every index with --verbose."""

from collections.abc import Iterator, Mapping
from math import floor, log10
from typing import Final, Literal

from gridsig.core.entry import AnalysisEntry, harmonics_groups, main_event
from gridsig.core.entry.results import HarmonicsGroupEntry
from gridsig.core.messages import _
from gridsig.reports.blocks import Block, Facts, Heading, Spectrum, Table
from gridsig.reports.wording import UNKNOWN, Wording

_LEAST_PCT = {"voltage": 1.0, "current": 3.0}
_OVER_NOISE = 3.0
_MOST_ORDERS = 4
_INDICES: Final = ("thd_pct", "dtt_pct", "dtt_even_pct", "dtt_odd_pct", "dtt_triplen_pct")


def blocks(entry: AnalysisEntry, say: Wording, verbose: bool) -> Iterator[Block]:
    groups = harmonics_groups(entry)
    shown = groups if verbose else _principal(groups)
    main, asked_for = main_event(entry), "pq" not in entry["results"]
    if not (verbose or asked_for) and main and main["analyzer"] == "fault":
        return  # The steady state's distortion does not bear on a fault.
    if verbose or asked_for or any(_notable(group) for group in shown):
        yield Heading(say("Harmonics"))
        yield Facts([(group["group"], _line(group, say)) for group in shown])
    if verbose:
        yield _indices(groups, say)
    yield from (_spectrum(group, say) for group in shown)


def _principal(groups: list[HarmonicsGroupEntry]) -> list[HarmonicsGroupEntry]:
    """The most distorted voltage, and the largest current."""
    voltages = [group for group in groups if group["quantity"] == "voltage"]
    currents = [group for group in groups if group["quantity"] == "current"]
    voltages.sort(key=lambda group: -_highest(group, "thd_pct"))
    currents.sort(key=lambda group: -_highest(group, "fundamental_rms"))
    return voltages[:1] + currents[:1]


def _highest(group: HarmonicsGroupEntry, key: Literal["thd_pct", "fundamental_rms"]) -> float:
    return max(phase[key] for phase in group["phases"].values())


def _worst(group: HarmonicsGroupEntry, key: Literal["harmonics_pct", "interharmonics_pct"]) -> dict[float, float]:
    """By order, the highest of the phases."""
    spectra = [phase[key] for phase in group["phases"].values()]
    return {float(order): max(spectrum[order] for spectrum in spectra) for order in spectra[0]}


def _notable(group: HarmonicsGroupEntry) -> list[tuple[float, float]]:
    """The largest orders that stand clear of the noise, which is what the usual interharmonic holds."""
    between = _worst(group, "interharmonics_pct")
    least = max(_LEAST_PCT[group["quantity"]], _OVER_NOISE * sorted(between.values())[(len(between) - 1) // 2])
    found = [(order, pct) for order, pct in (_worst(group, "harmonics_pct") | between).items() if pct >= least]
    return sorted(found, key=lambda pair: -pair[1])[:_MOST_ORDERS]


def _line(group: HarmonicsGroupEntry, say: Wording) -> str:
    thd = _("THD {value:.1f} %", value=_highest(group, "thd_pct"))
    orders = [
        say(_("order {order:g}: {value:.1f} %", order=order, value=pct))
        if order.is_integer()
        else say(_("between {low} and {high}: {value:.1f} %", low=int(order), high=int(order) + 1, value=pct))
        for order, pct in _notable(group)
    ]
    return "; ".join([say(thd), *orders])


def _indices(groups: list[HarmonicsGroupEntry], say: Wording) -> Table:
    rows = [
        [
            group["group"],
            name,
            say.scaled(phase["fundamental_rms"], group["unit"]) if group["unit"] else UNKNOWN,
            *(say.number(phase[key], ".2f") for key in _INDICES),
            str(group["highest_order"]),
        ]
        for group in groups
        for name, phase in group["phases"].items()
    ]
    titles = [*say.each("Group", "Phase", "Fundamental", "THD to 40, %"), "DTT %", "DTTp %", "DTTi %", "DTT3 %"]
    return Table([*titles, say("To order")], rows, "<<r>>>>>r")


def _spectrum(group: HarmonicsGroupEntry, say: Wording) -> Spectrum:
    harmonics, between = _worst(group, "harmonics_pct"), _worst(group, "interharmonics_pct")
    caption = _(
        "Harmonics of {group}, in per cent of the fundamental, on the worst phase; interharmonics are grey",
        group=group["group"],
    )
    bars = [
        (order, pct, f"{say.number(order, 'g')}: {say.number(pct, '.2f', '%')}")
        for order, pct in sorted((harmonics | between).items())
    ]
    levels = _levels(harmonics | between)
    return Spectrum(
        say(caption), bars, [(level, say.number(level, "g", "%")) for level in levels], group["highest_order"]
    )


def _levels(shares: Mapping[float, float]) -> list[float]:
    """Round values for the grid, from zero to over the highest bar. A clean spectrum is not blown up."""
    top = max(*shares.values(), 1.0)
    decade = 10.0 ** floor(log10(top / 4))
    step = next(decade * factor for factor in (1, 2, 5, 10) if 4 * decade * factor >= top)
    return [step * k for k in range(5) if step * (k - 1) < top]
