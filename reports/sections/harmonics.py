"""Harmonics: the orders that matter in a line or two, a spectrum on the page, and every index with --verbose."""

from collections.abc import Iterator, Mapping
from math import floor, log10

from gridsig.core.document import Entry
from gridsig.core.messages import _
from gridsig.reports.blocks import Block, Facts, Heading, Spectrum, Table
from gridsig.reports.focus import main_event
from gridsig.reports.wording import UNKNOWN, Wording

_LEAST_PCT = {"voltage": 1.0, "current": 3.0}
_OVER_NOISE = 3.0
_MOST_ORDERS = 4
_INDICES = ("thd_pct", "dtt_pct", "dtt_even_pct", "dtt_odd_pct", "dtt_triplen_pct")


def blocks(entry: Entry, say: Wording, verbose: bool) -> Iterator[Block]:
    groups = entry["results"]["harmonics"]["groups"]
    shown = groups if verbose else list(_principal(groups))
    lines = [(group["group"], _line(group, say)) for group in shown]
    asked_for = "pq" not in entry["results"]
    if not (verbose or asked_for) and (main_event(entry) or {}).get("analyzer") == "fault":
        return  # The steady state's distortion does not bear on a fault.
    if verbose or asked_for or any(_notable(group) for group in shown):
        yield Heading(say("Harmonics"))
        yield Facts(lines)
    if verbose:
        yield _indices(groups, say)
    yield from (_spectrum(group, say) for group in shown)


def _principal(groups: list[Entry]) -> Iterator[Entry]:
    """The most distorted voltage, and the largest current."""
    for quantity, key in (("voltage", "thd_pct"), ("current", "fundamental_rms")):
        sizes = {
            k: max(phase[key] for phase in group["phases"].values())
            for k, group in enumerate(groups)
            if group["quantity"] == quantity
        }
        if sizes:
            yield groups[max(sizes, key=sizes.__getitem__)]


def _worst(group: Entry, key: str) -> dict[float, float]:
    """By order, the highest of the phases."""
    phases = [phase[key] for phase in group["phases"].values()]
    return {float(order): max(its[order] for its in phases) for order in phases[0]}


def _notable(group: Entry) -> list[tuple[float, float]]:
    """The largest orders that stand clear of the noise, which is what the usual interharmonic holds."""
    between = _worst(group, "interharmonics_pct")
    least = max(_LEAST_PCT[group["quantity"]], _OVER_NOISE * sorted(between.values())[(len(between) - 1) // 2])
    found = [(order, pct) for order, pct in (_worst(group, "harmonics_pct") | between).items() if pct >= least]
    return sorted(found, key=lambda pair: -pair[1])[:_MOST_ORDERS]


def _line(group: Entry, say: Wording) -> str:
    thd = _("THD {value:.1f} %", value=float(max(phase["thd_pct"] for phase in group["phases"].values())))
    orders = [
        say(_("order {order:g}: {value:.1f} %", order=order, value=float(pct)))
        if order.is_integer()
        else say(_("between {low} and {high}: {value:.1f} %", low=int(order), high=int(order) + 1, value=float(pct)))
        for order, pct in _notable(group)
    ]
    return "; ".join([say(thd), *orders])


def _indices(groups: list[Entry], say: Wording) -> Table:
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


def _spectrum(group: Entry, say: Wording) -> Spectrum:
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
