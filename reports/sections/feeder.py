"""Earth faults, arcing, and the switching of motors and capacitors."""

from collections.abc import Callable, Iterator

from gridsig.core.document import Entry
from gridsig.core.messages import _
from gridsig.reports.blocks import Block, Facts, Heading
from gridsig.reports.focus import main_event, span_of
from gridsig.reports.sections.record import more
from gridsig.reports.wording import UNKNOWN, Wording

_MOST_STAGES = 4
Pairs = Iterator[tuple[str, str]]


def blocks(entry: Entry, say: Wording, verbose: bool) -> Iterator[Block]:
    main = main_event(entry)
    for kind, (title, facts) in _KINDS.items():
        events = [event for event in entry["events"] if (event["analyzer"], event["type"]) == ("fault", kind)]
        principals = [event for event in events if event.get("principal", True)]
        shown = principals if verbose else sorted(principals, key=lambda event: event is not main)[:1]
        for event in shown:
            yield Heading(say(title) + (f": {event['group']}" if event["group"] else ""), span_of(event))
            pairs = [(say("Time"), say.timed(entry, event)), *facts(event, say)]
            if others := [_seen_on(e, say) for e in events if not e.get("principal", True) and _overlap(e, event)]:
                pairs.append((say("Also seen on"), "; ".join(dict.fromkeys(others))))
            yield Facts(pairs)
        yield from more(len(principals) - len(shown), say)


def _overlap(one: Entry, other: Entry) -> bool:
    return bool(one["start_s"] <= other["end_s"] and other["start_s"] <= one["end_s"])


def _seen_on(event: Entry, say: Wording) -> str:
    amps = event.get("residual_current_a", event.get("current_peak_a"))
    return (event["group"] or UNKNOWN) + ("" if amps is None else f" {say.scaled(amps, event['unit'])}")


def _earth_fault(event: Entry, say: Wording) -> Pairs:
    stages = event["segments"] or ()
    later = [f"{say.phases(s['fault_type'])} ({say.number(s['start_s'], '.4f', 's')})" for s in stages[1:]]
    later[_MOST_STAGES:] = ["..."] * (len(later) > _MOST_STAGES)
    kinds = " > ".join([say.phases(event["fault_type"]), *later])
    manner = say("restriking" if event["restriking"] else "not restriking")
    yield say("Type"), f"{kinds}; {manner}" if event["fault_type"] or later else manner
    if event["restriking"] or event["strikes"] > 1:
        yield say("Strikes"), str(event["strikes"])
    if event["neutral_shift_pu"] is not None:
        yield say("Neutral shift"), say.number(event["neutral_shift_pu"], ".2f", "pu")
    if event["residual_current_a"] is not None:
        yield say("Residual current"), say.scaled(event["residual_current_a"], event["unit"])
    yield say("Location"), say.term(event["location"]) if event["location"] else say("the record cannot tell")


def _arcing_fault(event: Entry, say: Wording) -> Pairs:
    if event["fault_type"]:
        yield say("Type"), say.phases(event["fault_type"])
    yield say("Strikes"), str(event["strikes"])
    if event["current_peak_a"] is not None:
        yield say("Current"), f"{say('peak')} {say.scaled(event['current_peak_a'], event['unit'])}"


def _motor_start(event: Entry, say: Wording) -> Pairs:
    starting, load = (say.scaled(event[key], event["unit"]) for key in ("current_rms_a", "load_current_a"))
    if event["current_rms_a"] is not None:
        yield say("Current"), f"{starting} RMS; {say('load')} {load}"
    if event["voltage_drop_pu"] is not None:
        yield say("Voltage drop"), say.number(event["voltage_drop_pu"], ".3f", "pu")


def _capacitor_switching(event: Entry, say: Wording) -> Pairs:
    for label, key, spec, unit in (
        (_("Ringing"), "frequency_hz", ".0f", "Hz"),
        (_("Deviation"), "deviation_pu", ".2f", "pu"),
        (_("Voltage step"), "voltage_step_pu", "+.3f", "pu"),
    ):
        if event[key] is not None:
            yield say(label), say.number(event[key], spec, unit)


_KINDS: dict[str, tuple[str, Callable[[Entry, Wording], Pairs]]] = {
    "earth_fault": (_("Earth fault"), _earth_fault),
    "arcing_fault": (_("Arcing fault"), _arcing_fault),
    "motor_start": (_("Motor start"), _motor_start),
    "capacitor_switching": (_("Capacitor switching"), _capacitor_switching),
}
TYPES = tuple(_KINDS)
