"""The dissertation's technical report, for each voltage group."""

from collections.abc import Iterator
from typing import Any

from gridsig.core.document import Entry
from gridsig.core.messages import _, ngettext
from gridsig.reports.blocks import Block, Facts, Heading, Paragraph, Table
from gridsig.reports.focus import main_event, sidelined, span_of
from gridsig.reports.sections.record import more
from gridsig.reports.sections.sags import character
from gridsig.reports.wording import UNKNOWN, Wording

_MOST_ROWS, _MOST_ROWS_ASIDE, _MOST_GROUPS = 9, 3, 4
_SOURCES = {"steady": _("the steady level"), "declared": _("the declared nominal"), "estimated": _("an estimate")}
_PRE_CLASSES = {"waveform_deviation": _("sub-cycle"), "long_duration": _("long")}


def blocks(entry: Entry, say: Wording, verbose: bool) -> Iterator[Block]:
    groups = entry["results"]["pq"]["groups"]
    events = {
        group["group"]: [e for e in entry["events"] if e["analyzer"] == "pq" and e["group"] == group["group"]]
        for group in groups
    }
    aside = not verbose and sidelined(entry, "pq")
    bus = _bus_of_main_event(entry)
    ranked = sorted(groups, key=lambda g: (not events[g["group"]], g["group"] != bus, -_severity(events[g["group"]])))
    detailed = groups if verbose else ranked[:1]
    for group in detailed:
        yield Heading(f"{say('Power quality')}: {group['group']}")
        yield from _group(group, events[group["group"]], say, verbose, aside)
    rest = [group for group in groups if group not in detailed]
    if rest and not aside:
        yield Heading(say("Power quality: other groups"))
        rows = [
            [g["group"], say.scaled(g["reference_v"], g["unit"]), str(len(events[g["group"]])), _worst(g, say)]
            for g in ranked[1 : 1 + _MOST_GROUPS]
        ]
        yield Table([say("Group"), say("Steady state"), say("Events"), say("Worst")], rows, "<>><")
        yield from more(len(rest) - len(rows), say)


def _bus_of_main_event(entry: Entry) -> str | None:
    name = (main_event(entry) or {}).get("group")
    buses = (g["voltage_group"] for g in entry["record"]["groups"] if g["name"] == name and g["voltage_group"])
    return next(buses, name)


def _severity(events: list[Entry]) -> float:
    return max((abs(event["magnitude_pu"] - 1) * ("deviation_pu" not in event) + 0.01 for event in events), default=0)


def _worst(group: dict[str, Any], say: Wording) -> str:
    worst = max(group["polyphase_events"], key=lambda event: abs(event["magnitude_pu"] - 1), default=None)
    return _polyphase(worst, say) if worst else UNKNOWN


def _polyphase(event: dict[str, Any], say: Wording) -> str:
    duration = say.duration(event["duration_s"], at_least=event["open_start"] or event["open_end"])
    level = say.number(event["magnitude_pu"], ".3f", "pu")
    return f"{say.term(event['type'])} {'+'.join(event['phases'])}, {level}, {duration}"


def _group(group: dict[str, Any], events: list[Entry], say: Wording, verbose: bool, aside: bool) -> Iterator[Block]:
    """`aside` where the voltage events are only the effects of what the report is about."""
    phases, unit = group["phases"], group["unit"]
    basis = [
        _("line to line") if group["line_to_line"] else _("phase to earth"),
        *([_("secondary")] * group["secondary"]),
    ]
    reference = [
        f"{say.scaled(group['reference_v'], unit)} RMS",
        *map(say, basis),
        say(_SOURCES[group["reference_source"]]),
    ]
    facts = [
        (say("Reference"), "; ".join(reference)),
        (say("Steady state"), "  ".join(f"{p['phase']} {say.scaled(p['steady_v'], unit)}" for p in phases)),
        (say("THD"), "  ".join(f"{p['phase']} {say.number(p['thd_pct'], '.2f', '%')}" for p in phases)),
    ]
    if group["unbalance_pct"] is not None:
        facts[-1] = (
            facts[-1][0],
            f"{facts[-1][1]}; {say('unbalance')} {say.number(group['unbalance_pct'], '.2f', '%')}",
        )
    counts = ", ".join(f"{p['phase']} {p['events']}" for p in phases)
    facts.append((say("Events"), f"{len(events)} ({counts})"))
    listed = [event for event in events if verbose or event.get("cause") != "swing"]
    joint = [e for e in group["polyphase_events"] if len(e["phases"]) > 1]
    if joint and len(listed) == len(events):
        facts.append(
            (say("Polyphase"), " | ".join(_polyphase(event, say) for event in joint[: None if verbose else 2]))
        )
    facts += character(group, say)
    yield Facts([(facts[1][0], f"{facts[1][1]}; {say('events')} {facts[3][1]}")] if aside else facts)
    if len(listed) < len(events):
        note = ngettext(
            "{count} of these is the envelope of the power swing.",
            "{count} of these are the envelope of the power swing.",
            len(events) - len(listed),
        )
        yield Paragraph(say(note), "note")
    if aside:  # The verdict has said that the line was disconnected.
        listed = [event for event in listed if event.get("cause") != "disconnection"] or listed
    shown = (
        listed
        if verbose
        else sorted(listed, key=lambda e: (e.get("cause") == "disconnection", -_severity([e])))[
            : _MOST_ROWS_ASIDE if aside else _MOST_ROWS
        ]
    )
    shown = [event for event in listed if event in shown]
    if shown:
        yield from _events(shown, say, verbose)
        yield from more(0 if aside else len(listed) - len(shown), say)


def _events(events: list[Entry], say: Wording, verbose: bool) -> Iterator[Block]:
    rows, spans_s = [], []
    for event in events:
        spans_s.append(span_of(event))
        rows.append(
            [
                event["phase"],
                *_timing(event, say, event["open_start"] or event["open_end"]),
                "±" + say.number(event["deviation_pu"], ".3f")
                if "deviation_pu" in event
                else say.number(event["magnitude_pu"], ".3f"),
                say.term(event.get("cause")),
                event["prodist"] or UNKNOWN,
                say.term(event["itic"]),
                say.number(event.get("phase_jump_deg"), "+.0f"),
                say.term(event["ieee_1159"]),
            ]
        )
        for segment in event["segments"] if verbose and len(event["segments"]) > 1 else []:
            spans_s.append(span_of(segment))
            rows.append(["", *_timing(segment, say, False), say.number(segment["magnitude_pu"], ".3f"), *[""] * 5])
    columns = [
        say("Phase"), say("Start s"), say("End s"), say("Duration"), say("Pre-class"), say("Class"), say("Ampl. pu"),
        say("Cause"), "PRODIST", "ITIC", say("Jump °"), "IEEE 1159",
    ]  # fmt: skip
    yield Table(columns, rows, "<>>><<>lllrl", spans_s)
    notes = []
    if any(event["with_damped_oscillatory_transient"] for event in events):
        notes.append(say("* with damped oscillatory transient"))
    if any(event["open_start"] or event["open_end"] for event in events):
        notes.append(say("> cut short by the record"))
    if any("deviation_pu" in event for event in events):
        notes.append(say("± departure from the waveform"))
    if notes:
        yield Paragraph("; ".join(notes), "note")


def _timing(item: Entry, say: Wording, cut: bool) -> list[str]:
    ringing = item["with_damped_oscillatory_transient"] and item["type"] != "oscillatory_transient"
    return [
        say.instant(item["start_s"]),
        say.instant(item["end_s"]),
        say.duration(item["end_s"] - item["start_s"], at_least=cut),
        say(_PRE_CLASSES.get(item["pre_class"]) or item["pre_class"]) if item["pre_class"] else UNKNOWN,
        say.term(item["type"]) + "*" * ringing,
    ]
