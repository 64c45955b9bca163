"""Faults and inrush."""

from collections.abc import Iterator

from gridsig.core.document import Entry
from gridsig.core.messages import _
from gridsig.reports.blocks import Block, Facts, Heading, Paragraph, Table
from gridsig.reports.focus import main_event, span_of
from gridsig.reports.sections import feeder
from gridsig.reports.sections.record import more
from gridsig.reports.wording import Wording

_MOST_OTHERS, _MOST_BAYS = 3, 3


def blocks(entry: Entry, say: Wording, verbose: bool) -> Iterator[Block]:
    faults = [event for event in entry["events"] if event["type"] == "fault" and event["analyzer"] == "fault"]
    principals = [event for event in faults if event["principal"]]
    main = main_event(entry)
    shown = principals if verbose else [event for event in principals if event == main] or principals[:1]
    feeder_leads = main is not None and main["type"] in feeder.TYPES
    yield from feeder.blocks(entry, say, verbose) if feeder_leads else ()
    for fault in shown:
        number = f" {fault['fault_number']}" * (len(principals) > 1)
        yield Heading(f"{say('Fault')}{number}: {fault['group']}", span_of(fault))
        yield Facts(list(_facts(entry, fault, say, verbose)))
        others = [e for e in faults if e["fault_number"] == fault["fault_number"] and e is not fault]
        yield from _other_bays(sorted(others, key=lambda event: -event["current_rms_a"]), say, verbose)
    yield from _other_faults([event for event in principals if event not in shown], say)
    yield from () if feeder_leads else feeder.blocks(entry, say, verbose)
    if inrushes := [event for event in entry["events"] if (event["analyzer"], event["type"]) == ("fault", "inrush")]:
        yield Heading(say("Inrush"))
        rows = [
            [
                event["group"],
                "+".join(event["phases"]),
                say.instant(event["start_s"]),
                say.duration(event["duration_s"], at_least=event["open_end"]),
                say.scaled(event["current_peak_a"], event["unit"]),
                say.number(event["second_harmonic_pct"], ".0f", "%"),
            ]
            for event in inrushes[: None if verbose else _MOST_BAYS]
        ]
        yield Table(
            say.each("Group", "Phases", "Start s", "Duration", "Peak", "2nd harmonic"),
            rows,
            "<<>>>>",
            list(map(span_of, inrushes)),
        )
        yield from more(len(inrushes) - len(rows), say)


def _facts(entry: Entry, fault: Entry, say: Wording, verbose: bool) -> Iterator[tuple[str, str]]:
    def amps(key: str) -> str:
        return say.scaled(fault[key], fault["unit"])

    first, *later = fault["segments"]
    kinds = [
        say.phases(first["fault_type"]),
        *(f"{say.phases(s['fault_type'])} ({say.number(s['start_s'], '.4f', 's')})" for s in later),
    ]
    yield say("Type"), "; ".join([" > ".join(kinds), *([say.term(fault["direction"])] if fault["direction"] else [])])
    yield say("Time"), say.timed(entry, fault)
    current = [
        f"{amps('current_rms_a')} RMS",
        f"{say('peak')} {amps('current_peak_a')}",
        f"{say('load')} {amps('load_current_a')}",
    ]
    if fault["dc_offset_pct"] is not None:
        current.append(f"{say('DC offset')} {say.number(fault['dc_offset_pct'], '.0f', '%')}")
    yield say("Current"), "; ".join(current + [say("secondary")] * fault["secondary"])
    phases = [
        f"{phase} {say.scaled(its['rms'], fault['unit'])}"
        for phase, its in fault["phasors"]["during"]["currents"].items()
    ]
    if fault["zero_sequence_a"] is not None:
        phases.append(f"3I0 {say.scaled(3 * fault['zero_sequence_a'], fault['unit'])}")
    if len(phases) > 1:
        yield say("Phases"), "  ".join(phases)
    if verbose and fault["positive_sequence_a"] is not None:
        yield (
            say("Sequences"),
            f"I1 {amps('positive_sequence_a')}  I2 {amps('negative_sequence_a')}  I0 {amps('zero_sequence_a')}",
        )
    if verbose and fault["residual_voltage_pu"] is not None:
        yield say("Voltage"), say.number(fault["residual_voltage_pu"], ".2f", "pu")
    if fault["loop"]:
        ohms = (
            f"R {say.number(fault['loop_resistance_ohm'], '.2f')}  X "
            f"{say.number(fault['loop_reactance_ohm'], '.2f', 'ohm')}"
        )
        yield say("Loop"), f"{say.phases(fault['loop'])}: {ohms}"
    yield say("Distance"), "; ".join(_distance(fault, say))
    if fault.get("relay_source"):
        yield say("Relay says"), "; ".join(_relay_answer(fault, say))
    if fault["doubts"]:
        yield say("Doubts"), ", ".join(map(say.term, fault["doubts"]))


def _distance(fault: Entry, say: Wording) -> Iterator[str]:
    def far(figures: Entry) -> str:
        return (
            say.number(100 * figures["pu"], ".1f", "%")
            if figures["km"] is None
            else say.number(figures["km"], ".1f", "km")
        )

    methods = sorted(fault["distances"] or {}, key=lambda method: method != fault["distance_method"])
    yield from (f"{far(fault['distances'][method])} ({say(method)})" for method in methods)
    if (error := fault.get("distance_uncertainty_pu")) is not None:
        yield say(_("± {error} (90 %)", error=far({"pu": error, "km": fault["distance_uncertainty_km"]})))
    if fault.get("place"):
        yield say(fault["place"])
    if fault["distance_reason"]:
        yield say(fault["distance_reason"])


def _other_faults(faults: list[Entry], say: Wording) -> Iterator[Block]:
    parts = [
        f"{say.phases(e['fault_type'])} {say.scaled(e['current_rms_a'], e['unit'])} "
        f"({say.number(e['start_s'], '.3f', 's')})"
        for e in faults[:_MOST_OTHERS]
    ]
    if parts:
        rest = [say(_("{count} more", count=len(faults) - len(parts)))] * (len(faults) > len(parts))
        yield Paragraph(f"{say('Other faults')}: {'; '.join(parts + rest)}", "note")


def _relay_answer(fault: Entry, say: Wording) -> Iterator[str]:
    if fault["relay_fault_type"]:
        yield say.phases(fault["relay_fault_type"])
    if fault["relay_distance_km"] is not None:
        yield say.number(fault["relay_distance_km"], ".1f", "km")
    elif fault["relay_distance_pu"] is not None:
        yield say.number(100 * fault["relay_distance_pu"], ".1f", "%")
    if fault["relay_disagrees"] is not None:
        yield say("disagrees with ours") if fault["relay_disagrees"] else say("agrees with ours")


def _other_bays(others: list[Entry], say: Wording, verbose: bool) -> Iterator[Block]:
    parts = []
    for event in others[: None if verbose else _MOST_BAYS]:
        words = [event["group"], say.scaled(event["current_rms_a"], event["unit"])]
        words += [say.term(event["direction"])] * bool(event["direction"])
        words += [say.number(event["distance_km"], ".1f", "km")] * (event["distance_km"] is not None)
        parts.append(" ".join(words))
    if parts:
        rest = [say(_("{count} more", count=len(others) - len(parts)))] * (len(others) > len(parts))
        yield Paragraph(f"{say('Also seen on')}: {'; '.join(parts + rest)}", "note")
