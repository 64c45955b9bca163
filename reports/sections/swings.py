"""Power swings, the blocking methods and the relay replay."""

from collections.abc import Iterator

from gridsig.core.entry import AnalysisEntry, events_of, swing_groups
from gridsig.core.entry.events import OscillationEntry, SwingEntry, is_oscillation, is_swing
from gridsig.core.entry.results import BlockingMethodEntry, RelayReplayEntry, TripEntry, ZoneEntry
from gridsig.core.messages import _
from gridsig.reports.blocks import Block, Facts, Heading, Paragraph, Table, span_of
from gridsig.reports.focus import asked_for
from gridsig.reports.sections.record import first_rows
from gridsig.reports.wording import UNKNOWN, Wording

_MOST_OSCILLATIONS = 6


def blocks(entry: AnalysisEntry, say: Wording, verbose: bool) -> Iterator[Block]:
    swings = events_of(entry, is_swing)
    for swing in swings:
        yield Heading(f"{say('Power swing')}: {swing['group']}", span_of(swing))
        yield Facts(list(_facts(entry, swing, say)))
    if oscillations := events_of(entry, is_oscillation):
        yield Heading(say("Sustained oscillation"))
        titles = say.each("Group", "Quantity", "Start s", "Duration", "Frequency", "Depth")
        rows = [_oscillation_row(event, say) for event in oscillations]
        table = Table(titles, rows, "<<>>>>", list(map(span_of, oscillations)))
        yield from first_rows(table, _MOST_OSCILLATIONS, say, verbose)
    in_full = verbose or asked_for(entry, "swing")
    for terminal in swing_groups(entry):
        # What a relay would have done matters to a swing, which may be taken for a fault.
        if in_full or (terminal["relay"] and any(swing["group"] == terminal["group"] for swing in swings)):
            yield Heading(f"{say('Relay replay')}: {terminal['group']}")
            if terminal["relay"]:
                yield from _relay(terminal["relay"], say, in_full)
            if in_full:
                rows = [[say(name), *_method_cells(method, say)] for name, method in terminal["methods"].items()]
                yield Table(say.each("Method (68)", "Blocks", "Released", "Relay"), rows, "<<ll")


def _oscillation_row(event: OscillationEntry, say: Wording) -> list[str]:
    return [
        event["group"] or UNKNOWN,
        say.term(event["quantity"]),
        say.instant(event["start_s"]),
        say.duration_of(event),
        say.number(event["frequency_hz"], ".2f", "Hz"),
        say.number(event["depth_pct"], ".1f", "%"),
    ]


def _facts(entry: AnalysisEntry, swing: SwingEntry, say: Wording) -> Iterator[tuple[str, str]]:
    yield say("Type"), "; ".join([say.term(swing["type"]), *[say("after a fault")] * swing["follows_fault"]])
    yield say("Time"), say.timed(entry, swing)
    if swing["type"] == "unstable_swing":
        yield say("Slip"), f"{say.number(swing['slip_hz'], '.2f', 'Hz')}; {say('pole slips')} {swing['pole_slips']}"
    else:
        damping = None if swing["damping_ratio"] is None else 100 * swing["damping_ratio"]
        hertz = say.number(swing["oscillation_hz"], ".2f", "Hz")
        yield say("Oscillation"), f"{hertz}; {say('damping')} {say.number(damping, '.1f', '%')}"
        if swing["largest_angle_deg"] is not None:
            yield say("Largest angle"), say.number(swing["largest_angle_deg"], ".0f") + "°"
    if swing["lowest_power_mw"] is not None and swing["highest_power_mw"] is not None:
        span = _("{low:.1f} to {high:.1f} MW", low=swing["lowest_power_mw"], high=swing["highest_power_mw"])
        yield say("Power"), say(span)
    yield say("Lowest voltage"), say.number(swing["lowest_voltage_pu"], ".2f", "pu")
    if swing["electrical_centre_pu"] is not None:
        where = _("on the line") if swing["electrical_centre_on_line"] else _("off the line")
        yield say("Electrical centre"), f"{say(where)}; {say.number(100 * swing['electrical_centre_pu'], '.0f', '%')}"
    if swing["also_seen_on"]:
        yield say("Also seen on"), ", ".join(swing["also_seen_on"])
    if swing["reason"]:
        yield say("Not known"), say(swing["reason"])


def _trip(result: TripEntry, say: Wording) -> str:
    if result["trip_zone"] is None or result["trip_s"] is None:
        return say("no trip")
    return say(_("zone {zone} at {time:.3f} s", zone=result["trip_zone"], time=result["trip_s"]))


def _zone_row(zone: ZoneEntry, say: Wording) -> list[str]:
    first = zone["entries"][0] if zone["entries"] else None
    return [
        str(zone["zone"]),
        say.number(100 * zone["reach"], ".0f", "%"),
        str(zone["times_entered"]),
        say.instant(first["start_s"]) if first else UNKNOWN,
        say.duration(zone["longest_s"] or None),
        " ".join(first["loops"]) if first else UNKNOWN,
    ]


def _relay(relay: RelayReplayEntry, say: Wording, in_full: bool) -> Iterator[Block]:
    if in_full:
        rows = [_zone_row(zone, say) for zone in relay["zones"]]
        yield Table(say.each("Zone", "Reach", "Entries", "First s", "Longest", "Loops"), rows, ">>>>><")
    yield Paragraph(f"{say('With no blocking')} ({say(relay['characteristic'])}): {_trip(relay, say)}")
    if relay["out_of_step_trip_s"] is not None:
        yield Paragraph(f"{say('Out-of-step trip (78)')}: {say.number(relay['out_of_step_trip_s'], '.3f', 's')}")
    reaches = ", ".join(say.number(100 * zone["reach"], ".0f", "%") for zone in relay["zones"])
    yield Paragraph(
        say(_("The zones ({reaches} of the line) are assumed, not read from the relay.", reaches=reaches)), "note"
    )


def _method_cells(method: BlockingMethodEntry, say: Wording) -> list[str]:
    def when(time_s: float | None) -> str:
        return say("no") if time_s is None else say.number(time_s, ".3f", "s")

    return [
        say(method["reason"]) if method["operated"] is None else when(method["operated_s"]),
        when(method["released_s"]) if method.get("blocked_at_fault") else UNKNOWN,
        _trip(method, say) if "would_trip" in method else UNKNOWN,
    ]
