"""Short circuits and inrush."""

from collections.abc import Iterator, Sequence

from gridsig.core.entry import AnalysisEntry, events_of, faults, main_event
from gridsig.core.entry.events import FaultEntry, InrushEntry, is_fault, is_inrush
from gridsig.core.messages import distance, too_uncertain
from gridsig.reports.blocks import Block, Facts, Heading, Paragraph, Table, span_of
from gridsig.reports.sections import feeder
from gridsig.reports.sections.record import first_rows
from gridsig.reports.wording import Wording

_MOST_OTHERS, _MOST_BAYS = 3, 3


def blocks(entry: AnalysisEntry, say: Wording, verbose: bool) -> Iterator[Block]:
    main = main_event(entry)
    sections = [_short_circuits(entry, say, verbose), feeder.blocks(entry, say, verbose)]
    for section in reversed(sections) if main and feeder.is_told_here(main) else sections:
        yield from section
    if inrushes := events_of(entry, is_inrush):
        yield Heading(say("Inrush"))
        yield from first_rows(_inrush_table(inrushes, say), _MOST_BAYS, say, verbose)


def _short_circuits(entry: AnalysisEntry, say: Wording, verbose: bool) -> Iterator[Block]:
    main = main_event(entry)
    principals = [fault for fault in faults(entry) if fault["principal"]]
    shown = principals if verbose else [main] if is_fault(main) else principals[:1]
    for fault in shown:
        number = f" {fault['fault_number']}" * (len(principals) > 1)
        yield Heading(f"{say('Fault')}{number}: {fault['group']}", span_of(fault))
        yield Facts(list(_facts(entry, fault, say, verbose)))
        bays = [bay for bay in faults(entry) if bay["fault_number"] == fault["fault_number"] and bay is not fault]
        if parts := [_seen_on(bay, say) for bay in sorted(bays, key=lambda bay: -bay["current_rms_a"])]:
            yield Paragraph(f"{say('Also seen on')}: {say.listed(parts, None if verbose else _MOST_BAYS)}", "note")
    if parts := [_in_brief(fault, say) for fault in principals if fault not in shown]:
        yield Paragraph(f"{say('Other faults')}: {say.listed(parts, _MOST_OTHERS)}", "note")


def _facts(entry: AnalysisEntry, fault: FaultEntry, say: Wording, verbose: bool) -> Iterator[tuple[str, str]]:
    def amps(value: float | None) -> str:
        return say.scaled(value, fault["unit"])

    stages = feeder.stages(fault["segments"][0]["fault_type"], fault["segments"][1:], say)
    yield say("Type"), " > ".join(stages) + (f"; {say.term(fault['direction'])}" if fault["direction"] else "")
    yield say("Time"), say.timed(entry, fault)
    current = [
        f"{amps(fault['current_rms_a'])} RMS",
        f"{say('peak')} {amps(fault['current_peak_a'])}",
        f"{say('load')} {amps(fault['load_current_a'])}",
    ]
    if fault["dc_offset_pct"] is not None:
        current.append(f"{say('DC offset')} {say.number(fault['dc_offset_pct'], '.0f', '%')}")
    yield say("Current"), "; ".join(current + [say("secondary")] * fault["secondary"])
    phases = [f"{phase} {amps(phasor['rms'])}" for phase, phasor in fault["phasors"]["during"]["currents"].items()]
    if fault["zero_sequence_a"] is not None:
        phases.append(f"3I0 {amps(3 * fault['zero_sequence_a'])}")
    if len(phases) > 1:
        yield say("Phases"), "  ".join(phases)
    if verbose and fault["positive_sequence_a"] is not None:
        i1, i2, i0 = map(amps, (fault["positive_sequence_a"], fault["negative_sequence_a"], fault["zero_sequence_a"]))
        yield say("Sequences"), f"I1 {i1}  I2 {i2}  I0 {i0}"
    if verbose and fault["residual_voltage_pu"] is not None:
        yield say("Voltage"), say.number(fault["residual_voltage_pu"], ".2f", "pu")
    if fault["loop"]:
        r, x = say.number(fault["loop_resistance_ohm"], ".2f"), say.number(fault["loop_reactance_ohm"], ".2f", "ohm")
        yield say("Loop"), f"{say.phases(fault['loop'])}: R {r}  X {x}"
    yield say("Distance"), "; ".join(_distance(fault, say))
    if answer := "; ".join(_relay_answer(fault, say)):
        yield say("Relay says"), answer
    if fault["doubts"]:
        yield say("Doubts"), ", ".join(map(say.term, fault["doubts"]))


def _length(km: float | None, pu: float | None, say: Wording) -> str:
    return say.number(pu and 100 * pu, ".1f", "%") if km is None else say.number(km, ".1f", "km")


def _why_not(fault: FaultEntry) -> str | None:
    return too_uncertain(fault["distance_pu"], fault["distance_uncertainty_pu"])


def _located(fault: FaultEntry, say: Wording) -> str:
    """As the headline words it. Empty where there is no distance of any use."""
    if fault["distance_pu"] is None or _why_not(fault):
        return ""
    if fault["distance_uncertainty_pu"] is None:
        return _length(fault["distance_km"], fault["distance_pu"], say)
    in_km = fault["distance_km"], fault["distance_uncertainty_km"]
    return say(distance(*in_km, fault["distance_pu"], fault["distance_uncertainty_pu"]))


def _distance(fault: FaultEntry, say: Wording) -> Iterator[str]:
    """The chosen method's, with its 90 % range, and each other method's that is larger than the uncertainty."""
    if located := _located(fault, say):
        error_pu = fault["distance_uncertainty_pu"]
        yield f"{located} ({say(fault['distance_method'] or '')}{', 90 %' if error_pu else ''})"
        for method, other in (fault["distances"] or {}).items():
            if method != fault["distance_method"] and other["pu"] > (error_pu or 0):
                yield f"{_length(other['km'], other['pu'], say)} ({say(method)})"
    notes = [why_not] if (why_not := _why_not(fault)) else [fault["place"], fault["distance_reason"]]
    yield from map(say, filter(None, notes))


def _relay_answer(fault: FaultEntry, say: Wording) -> Iterator[str]:
    km, pu = fault["relay_distance_km"], fault["relay_distance_pu"]
    if fault["relay_fault_type"]:
        yield say.phases(fault["relay_fault_type"])
    if (stated := pu if km is None else km) is not None:
        yield _length(km, pu, say) if stated >= 0 else say("a negative distance")
    if fault["relay_disagrees"]:
        yield say("disagrees with ours")
    elif fault["relay_disagrees"] is not None and _located(fault, say):  # Else there is none of ours.
        yield say("agrees with ours")


def _seen_on(fault: FaultEntry, say: Wording) -> str:
    direction = fault["direction"] and say.term(fault["direction"])
    current = say.scaled(fault["current_rms_a"], fault["unit"])
    return " ".join(filter(None, (fault["group"], current, direction, _located(fault, say))))


def _in_brief(fault: FaultEntry, say: Wording) -> str:
    current = say.scaled(fault["current_rms_a"], fault["unit"])
    return f"{say.phases(fault['fault_type'])} {current} ({say.number(fault['start_s'], '.3f', 's')})"


def _inrush_table(inrushes: Sequence[InrushEntry], say: Wording) -> Table:
    rows = [
        [
            inrush["group"] or "",
            "+".join(inrush["phases"]),
            say.instant(inrush["start_s"]),
            say.duration_of(inrush),
            say.scaled(inrush["current_peak_a"], inrush["unit"]),
            say.number(inrush["second_harmonic_pct"], ".0f", "%"),
        ]
        for inrush in inrushes
    ]
    titles = say.each("Group", "Phases", "Start s", "Duration", "Peak", "2nd harmonic")
    return Table(titles, rows, "<<>>>>", list(map(span_of, inrushes)))
