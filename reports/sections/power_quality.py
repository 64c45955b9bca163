"""The steady state and the voltage events of each group."""

from collections.abc import Iterator, Sequence

from gridsig.core.entry import AnalysisEntry, cause_of, episode_of, events_of, main_event, pq_groups
from gridsig.core.entry.events import VoltageEventEntry, VoltageStageEntry, is_transient, is_variation, is_voltage_event
from gridsig.core.entry.results import PolyphaseEntry, PqGroupEntry
from gridsig.core.messages import _, ngettext
from gridsig.reports.blocks import Block, Facts, Heading, Paragraph, Table, span_of
from gridsig.reports.focus import sidelined
from gridsig.reports.sections.record import first_rows, more
from gridsig.reports.terms import BASES
from gridsig.reports.wording import UNKNOWN, Wording

_MOST_ROWS, _MOST_ROWS_ASIDE, _MOST_GROUPS, _MOST_POLYPHASE = 9, 3, 4, 2
_PRE_CLASSES = {"waveform_deviation": _("sub-cycle"), "long_duration": _("long")}
Events = Sequence[VoltageEventEntry]


def blocks(entry: AnalysisEntry, say: Wording, verbose: bool) -> Iterator[Block]:
    groups, bus = pq_groups(entry), _bus_of_main_event(entry)

    def rank(group: PqGroupEntry) -> tuple[bool, bool, float]:
        events = _events_on(entry, group)
        return not events, group["group"] != bus, -max(map(_severity, events), default=0)

    ranked = sorted(groups, key=rank)
    aside = not verbose and sidelined(entry, "pq")
    for group in groups if verbose else ranked[:1]:
        yield Heading(f"{say('Power quality')}: {group['group']}")
        yield from _in_brief(entry, group, say) if aside else _in_full(entry, group, say, verbose)
    if len(groups) > 1 and not (verbose or aside):
        yield Heading(say("Power quality: other groups"))
        rows = [_group_row(group, _events_on(entry, group), say) for group in ranked[1:]]
        table = Table(say.each("Group", "Steady state", "Events", "Worst"), rows, "<>><")
        yield from first_rows(table, _MOST_GROUPS, say, verbose)


def _events_on(entry: AnalysisEntry, group: PqGroupEntry) -> Events:
    return [event for event in events_of(entry, is_voltage_event) if event["group"] == group["group"]]


def _bus_of_main_event(entry: AnalysisEntry) -> str | None:
    name = main["group"] if (main := main_event(entry)) else None
    buses = (group["voltage_group"] for group in entry["record"]["groups"] if group["name"] == name)
    return next(filter(None, buses), name)


def _severity(event: VoltageEventEntry) -> float:
    """How far the RMS voltage is from 1 pu. A transient counts for less than any variation."""
    return 0 if is_transient(event) else abs(event["magnitude_pu"] - 1)


def _group_row(group: PqGroupEntry, events: Events, say: Wording) -> list[str]:
    worst = max(group["polyphase_events"], key=lambda event: abs(event["magnitude_pu"] - 1), default=None)
    reference = say.scaled(group["reference_v"], group["unit"])
    return [group["group"], reference, str(len(events)), _polyphase(worst, say) if worst else UNKNOWN]


def _polyphase(event: PolyphaseEntry, say: Wording) -> str:
    level = say.number(event["magnitude_pu"], ".3f", "pu")
    return f"{say.term(event['type'])} {'+'.join(event['phases'])}, {level}, {say.duration_of(event)}"


def _in_brief(entry: AnalysisEntry, group: PqGroupEntry, say: Wording) -> Iterator[Block]:
    """For voltage events that are only the effects of what the report is about."""
    events = _events_on(entry, group)
    listed = [event for event in events if cause_of(entry, event) != "swing"]
    yield Facts([(say("Steady state"), f"{_steady(group, say)}; {say('events')} {_counts(group, events)}")])
    yield from _swing_note(len(events) - len(listed), say)
    # The story has said that the line was disconnected.
    connected = [event for event in listed if event["cause"] != "disconnection"]
    yield from _event_table(entry, _worst(connected or listed, _MOST_ROWS_ASIDE), say, False)


def _in_full(entry: AnalysisEntry, group: PqGroupEntry, say: Wording, verbose: bool) -> Iterator[Block]:
    events = _events_on(entry, group)
    listed = [event for event in events if verbose or cause_of(entry, event) != "swing"]
    facts = [
        (say("Reference"), _reference(group, say)),
        (say("Steady state"), _steady(group, say)),
        (say("THD"), _distortion(group, say)),
        (say("Events"), _counts(group, events)),
    ]
    polyphase = [_polyphase(event, say) for event in group["polyphase_events"] if len(event["phases"]) > 1]
    if polyphase and len(listed) == len(events):
        facts.append((say("Polyphase"), " | ".join(polyphase[: None if verbose else _MOST_POLYPHASE])))
    yield Facts([*facts, *_worst_sag(group, say)])
    yield from _swing_note(len(events) - len(listed), say)
    shown = listed if verbose else _worst(listed, _MOST_ROWS)
    yield from _event_table(entry, shown, say, verbose)
    yield from more(len(listed) - len(shown), say)


def _reference(group: PqGroupEntry, say: Wording) -> str:
    basis = [
        _("line to line") if group["line_to_line"] else _("phase to earth"),
        *[_("secondary")] * group["secondary"],
    ]
    level = f"{say.scaled(group['reference_v'], group['unit'])} RMS"
    return "; ".join([level, *map(say, basis), say(BASES[group["reference_source"]])])


def _steady(group: PqGroupEntry, say: Wording) -> str:
    return "  ".join(f"{phase['phase']} {say.scaled(phase['steady_v'], group['unit'])}" for phase in group["phases"])


def _distortion(group: PqGroupEntry, say: Wording) -> str:
    thd = "  ".join(f"{phase['phase']} {say.number(phase['thd_pct'], '.2f', '%')}" for phase in group["phases"])
    unbalance = group["unbalance_pct"]
    return thd if unbalance is None else f"{thd}; {say('unbalance')} {say.number(unbalance, '.2f', '%')}"


def _counts(group: PqGroupEntry, events: Events) -> str:
    by_phase = ", ".join(f"{phase['phase']} {phase['events']}" for phase in group["phases"])
    return f"{len(events)} ({by_phase})"


def _worst_sag(group: PqGroupEntry, say: Wording) -> Iterator[tuple[str, str]]:
    rated = [(event["severity"], event) for event in group["polyphase_events"] if event["severity"] is not None]
    if not rated:
        return
    severity, sag = max(rated, key=lambda pair: pair[0])
    level = sag["characteristic_voltage_pu"]
    parts = [
        sag["sag_type"] and _("type {kind}", kind=sag["sag_type"]),
        level is not None and _("characteristic {value:.2f} pu", value=level),
        _("energy {time}", time=say.duration(sag["energy_s"])),
        _("severity {value:.2f}", value=severity),
        sag["source"],
    ]
    yield say("Worst sag"), "; ".join(say(part) for part in parts if part)


def _swing_note(count: int, say: Wording) -> Iterator[Block]:
    if count:
        note = ngettext(
            "{count} of these is the envelope of the power swing.",
            "{count} of these are the envelope of the power swing.",
            count,
        )
        yield Paragraph(say(note), "note")


def _worst(events: Events, most: int) -> Events:
    """The most severe, in their own order. A disconnection counts for least."""
    worst = sorted(events, key=lambda event: (event["cause"] == "disconnection", -_severity(event)))[:most]
    return [event for event in events if event in worst]


def _event_table(entry: AnalysisEntry, events: Events, say: Wording, verbose: bool) -> Iterator[Block]:
    if not events:
        return
    # Where the headline's cause is the only one, its column gives way to the standards' classes.
    one_cause = not verbose and len(entry["episodes"]) == 1 and all(event["episode"] == 0 for event in events)
    rows, spans_s = [], []
    for event in events:
        episode = None if one_cause else episode_of(entry, event)
        rows.append(_event_row(event, say.term(episode["cause"]) if episode else UNKNOWN, say))
        spans_s.append(span_of(event))
        for stage in event["segments"] if verbose and len(event["segments"]) > 1 else []:
            rows.append(["", *_timing(stage, say, False), say.number(stage["magnitude_pu"], ".3f"), *[""] * 5])
            spans_s.append(span_of(stage))
    titles = say.each("Phase", "Start s", "End s", "Duration", "Pre-class", "Class", "Ampl. pu", "Cause")
    yield Table([*titles, "PRODIST", "ITIC", say("Jump °"), "IEEE 1159"], rows, "<>>><<>lllrl", spans_s)
    notes = []
    if any(event["with_damped_oscillatory_transient"] for event in events):
        notes.append(say("* with damped oscillatory transient"))
    if any(event["open_start"] or event["open_end"] for event in events):
        notes.append(say("> cut short by the record"))
    if any(map(is_transient, events)):
        notes.append(say("± departure from the waveform"))
    if notes:
        yield Paragraph("; ".join(notes), "note")


def _event_row(event: VoltageEventEntry, cause: str, say: Wording) -> list[str]:
    return [
        event["phase"] or "",
        *_timing(event, say, event["open_start"] or event["open_end"]),
        f"±{say.number(event['deviation_pu'], '.3f')}"
        if is_transient(event)
        else say.number(event["magnitude_pu"], ".3f"),
        cause,
        event["prodist"] or UNKNOWN,
        say.term(event["itic"]),
        say.number(event["phase_jump_deg"], "+.0f") if is_variation(event) else UNKNOWN,
        say.term(event["ieee_1159"]),
    ]


def _timing(stage: VoltageEventEntry | VoltageStageEntry, say: Wording, cut_short: bool) -> list[str]:
    ringing = stage["with_damped_oscillatory_transient"] and stage["type"] != "oscillatory_transient"
    return [
        say.instant(stage["start_s"]),
        say.instant(stage["end_s"]),
        say.duration(stage["end_s"] - stage["start_s"], at_least=cut_short),
        say(_PRE_CLASSES.get(stage["pre_class"], stage["pre_class"])) if stage["pre_class"] else UNKNOWN,
        say.term(stage["type"]) + "*" * ringing,
    ]
