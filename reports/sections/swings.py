"""Power swings, the blocking methods and the relay replay."""

from collections.abc import Iterator

from gridsig.core.document import Entry
from gridsig.core.messages import _
from gridsig.reports.blocks import Block, Facts, Heading, Paragraph, Table
from gridsig.reports.focus import asked_for, span_of
from gridsig.reports.sections.record import more
from gridsig.reports.wording import UNKNOWN, Wording

_MOST_OSCILLATIONS = 6


def blocks(entry: Entry, say: Wording, verbose: bool) -> Iterator[Block]:
    events = [event for event in entry["events"] if event["analyzer"] == "swing"]
    swings = [event for event in events if event["type"] != "oscillation"]
    for swing in swings:
        yield Heading(f"{say('Power swing')}: {swing['group']}", span_of(swing))
        yield Facts(list(_facts(entry, swing, say)))
    oscillations = [event for event in events if event["type"] == "oscillation"]
    if oscillations:
        yield Heading(say("Sustained oscillation"))
        rows = [_oscillation_row(event, say) for event in oscillations[: None if verbose else _MOST_OSCILLATIONS]]
        yield Table(
            say.each("Group", "Quantity", "Start s", "Duration", "Frequency", "Depth"),
            rows,
            "<<>>>>",
            list(map(span_of, oscillations)),
        )
        yield from more(len(oscillations) - len(rows), say)
    in_full = verbose or asked_for(entry, "swing")
    for end in entry["results"]["swing"].get("groups", ()):
        # What a relay would have done matters to a swing, which may be taken for a fault.
        if in_full or (end["relay"] and any(swing["group"] == end["group"] for swing in swings)):
            yield Heading(f"{say('Relay replay')}: {end['group']}")
            if end["relay"]:
                yield from _relay(end["relay"], say, in_full)
            if in_full:
                yield _methods(end, say)


def _oscillation_row(event: Entry, say: Wording) -> list[str]:
    return [
        event["group"] or UNKNOWN,
        say.term(event["quantity"]),
        say.instant(event["start_s"]),
        say.duration(event["duration_s"], at_least=event["open_start"] or event["open_end"]),
        say.number(event["frequency_hz"], ".2f", "Hz"),
        say.number(event["depth_pct"], ".1f", "%"),
    ]


def _facts(entry: Entry, swing: Entry, say: Wording) -> Iterator[tuple[str, str]]:
    yield say("Type"), "; ".join([say.term(swing["type"]), *[say("after a fault")] * swing["follows_fault"]])
    yield say("Time"), say.timed(entry, swing)
    if swing["type"] == "unstable_swing":
        yield say("Slip"), f"{say.number(swing['slip_hz'], '.2f', 'Hz')}; {say('pole slips')} {swing['pole_slips']}"
    else:
        damping = None if swing["damping_ratio"] is None else 100 * swing["damping_ratio"]
        yield (
            say("Oscillation"),
            f"{say.number(swing['oscillation_hz'], '.2f', 'Hz')}; {say('damping')} {say.number(damping, '.1f', '%')}",
        )
        if swing["largest_angle_deg"] is not None:
            yield say("Largest angle"), say.number(swing["largest_angle_deg"], ".0f") + "°"
    if swing["lowest_power_mw"] is not None:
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


def _trip(result: Entry, say: Wording) -> str:
    if not result["would_trip"]:
        return say("no trip")
    return say(_("zone {zone} at {time:.3f} s", zone=result["trip_zone"], time=result["trip_s"]))


def _relay(relay: Entry, say: Wording, in_full: bool) -> Iterator[Block]:
    rows = [
        [
            str(zone["zone"]),
            say.number(100 * zone["reach"], ".0f", "%"),
            str(zone["times_entered"]),
            say.instant(zone["entries"][0]["start_s"] if zone["entries"] else None),
            say.duration(zone["longest_s"] or None),
            " ".join(zone["entries"][0]["loops"]) if zone["entries"] else UNKNOWN,
        ]
        for zone in relay["zones"]
    ]
    if in_full:
        yield Table(say.each("Zone", "Reach", "Entries", "First s", "Longest", "Loops"), rows, ">>>>><")
    yield Paragraph(f"{say('With no blocking')} ({say(relay['characteristic'])}): {_trip(relay, say)}")
    if relay["out_of_step_trip_s"] is not None:
        yield Paragraph(f"{say('Out-of-step trip (78)')}: {say.number(relay['out_of_step_trip_s'], '.3f', 's')}")
    reaches = ", ".join(say.number(100 * zone["reach"], ".0f", "%") for zone in relay["zones"])
    yield Paragraph(
        say(_("The zones ({reaches} of the line) are assumed, not read from the relay.", reaches=reaches)), "note"
    )


def _methods(end: Entry, say: Wording) -> Table:
    rows = [
        [
            say(name),
            say(method["reason"])
            if method["operated"] is None
            else say.number(method["operated_s"], ".3f", "s")
            if method["operated"]
            else say("no"),
            (say.number(method["released_s"], ".3f", "s") if method["released_s"] else say("no"))
            if method.get("blocked_at_fault")
            else UNKNOWN,
            _trip(method, say) if "would_trip" in method else UNKNOWN,
        ]
        for name, method in end["methods"].items()
    ]
    return Table(say.each("Method (68)", "Blocks", "Released", "Relay"), rows, "<<ll")
