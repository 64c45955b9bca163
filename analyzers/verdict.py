"""One sentence for a record, drawn from all analyzers."""

from collections.abc import Iterator, Mapping, Sequence
from math import isclose
from typing import Any

from gridsig.core.findings import Event, Verdict
from gridsig.core.record import Record

Clause = tuple[str, list[str]]
"""An event type, and the phrases that describe it."""
_MOST_CLAUSES = 4
_VARIATIONS = ("sustained_interruption", "interruption", "undervoltage", "sag", "overvoltage", "swell")
_TRANSIENTS = ("oscillatory_transient", "impulsive_transient", "waveform_deviation")
_BUILT_IN = ("pq", "frequency", "fault", "swing")
_BRIEF_PU = 0.1
_UNBALANCED_PCT = 40
_SAME_CURRENT = 0.02


def verdict(record: Record, events: Sequence[Event], results: Mapping[str, Mapping[str, Any]]) -> Verdict:
    """Causes come first. What they explain is left out, and so are transients when there is more to say."""
    unexplained = [event for event in events if not event.details.get("cause")]
    swings = list(_swings(events, record))
    clauses = [
        *(clause for clause in swings if clause[0] == "unstable_swing"),
        *_faults(events, record),
        *(clause for clause in swings if clause[0] == "stable_swing"),
        *_inrush(events, record),
        *_switching(events, record),
        *_voltage(unexplained, record, _VARIATIONS),
        *_frequency(unexplained),
    ]
    clauses = clauses or list(_voltage(unexplained, record, _TRANSIENTS))
    outside = dict.fromkeys(event.type for event in events if event.analyzer not in _BUILT_IN)
    clauses += [(kind, [kind.replace("_", " ")]) for kind in outside]
    failed = [[f"the {name} analyzer failed"] for name, result in results.items() if result["status"] == "failed"]
    if clauses:
        return _sentence(clauses[0][0], [phrases for _, phrases in clauses[:_MOST_CLAUSES]] + failed)
    if not failed and any(result["status"] == "ok" for result in results.values()):
        remark = next(_current_remarks(results.get("fault", {}).get("groups", ())), None)
        return _sentence(
            "quiet", [["no fault or voltage disturbance found"], remark] if remark else [["no disturbance found"]]
        )
    reasons = sorted(results.values(), key=lambda result: result.get("code") == "no-channels")
    if (
        reasons
        and {reason.get("code") for reason in reasons} <= {"no-channels", "no-waveform"}
        and len({r["reason"] for r in reasons}) > 1
    ):
        reasons = [{"reason": "no voltage or current holds a power-frequency waveform"}]
    return _sentence("unknown", [["cannot tell"], *(failed or [[reason["reason"]] for reason in reasons[:1]])])


def _current_remarks(groups: Sequence[Mapping[str, Any]]) -> Iterator[list[str]]:
    """What keeps a record with no event from being wholly quiet."""
    for group in sorted(groups, key=lambda group: -max(group["opening_current_a"], group["closing_current_a"]))[:1]:
        first, last = (_amps(group[key], group["unit"]) for key in ("opening_current_a", "closing_current_a"))
        if group["first_step_s"] is not None:
            returns = isclose(group["opening_current_a"], group["closing_current_a"], rel_tol=_SAME_CURRENT)
            outcome = f"and returns to {last}" if returns else f"from {first} to {last}"
            yield [f"current changes at {group['first_step_s']:.2f} s", outcome]
        elif (group["unbalance_pct"] or 0) > _UNBALANCED_PCT:
            yield ["the currents are unbalanced from the start"]


def _sentence(kind: str, clauses: list[list[str]]) -> Verdict:
    return Verdict(kind, tuple(tuple(phrases) for phrases in clauses))


def _time(seconds: float) -> str:
    if seconds < 0.9995:
        return f"{seconds * 1e3:.{1 if seconds < 0.00995 else 0}f} ms"
    return f"{seconds:.{1 if seconds < 99.95 else 0}f} s"


def _amps(amps: float, unit: str, secondary: bool = False) -> str:
    text = f"{amps / 1e3:.1f} kA" if amps >= 999.5 and unit == "A" else f"{amps:.3g} {unit}".strip()
    return f"{text} secondary" if secondary else text


def _placed(what: str, event: Event, record: Record, quantity: str) -> str:
    """The group is named only where the record has several."""
    several = sum(group.live and group.quantity == quantity for group in record.groups) > 1
    return f"{what} on {event.group}" if several else what


def _lasting(event: Event) -> str:
    if event.open_start and event.open_end:
        return "throughout the record"
    return f"at least {_time(event.duration_s)}" if event.open_start or event.open_end else _time(event.duration_s)


def _fault_name(kind: str | None) -> str:
    return f"{'-'.join(kind)} fault" if kind else "fault"


def _faults(events: Sequence[Event], record: Record) -> Iterator[Clause]:
    faults = [event for event in events if event.type == "fault" and event.details["principal"]]
    if not faults:
        return
    # A weak disturbance ahead of the main fault should not take its place.
    strongest = max(event.details["current_rms_a"] for event in faults)
    first = next(event for event in faults if event.details["current_rms_a"] > 0.25 * strongest)
    details, own = (
        first.details,
        [event for event in events if event.group == first.group and event.analyzer == "fault"],
    )
    phrases = [_placed(_fault_name(details["fault_type"]), first, record, "current")]
    if len(details["segments"]) > 1:
        phrases.append(f"evolving to {'-'.join(details['segments'][-1]['fault_type'])}")
    phrases.append(_amps(details["current_rms_a"], details["unit"], details["secondary"]))
    if first.open_end:
        phrases.append("not cleared within the record")
    else:
        phrases.append(f"cleared in {'more than ' * first.open_start}{_time(first.duration_s)}")
    if details["direction"] == "reverse":
        phrases.append("reverse")
    elif details["distance_pu"] is not None:
        far = (
            f"{details['distance_km']:.1f} km"
            if details["distance_km"] is not None
            else f"{100 * details['distance_pu']:.0f} % of the line"
        )
        phrases.append(f"apparently {far}" if details["distance_reason"] or details["doubts"] else far)
    yield "fault", phrases
    closings = [event for event in own if event.type == "reclose" and event.start_s > first.start_s]
    if closings:
        onto = " onto the fault" * closings[0].details["onto_fault"]
        yield "reclose", [f"reclosed{onto} after {_time(closings[0].details['dead_time_s'])}"]
    elif any(event.details.get("disconnected") for event in events):
        yield "breaker_open", ["line disconnected"]
    if (others := len(faults) - 1 - bool(closings and closings[0].details["onto_fault"])) > 0:
        yield "fault", ["1 more fault" if others == 1 else f"{others} more faults"]


def _swings(events: Sequence[Event], record: Record) -> Iterator[Clause]:
    for kind in ("unstable_swing", "stable_swing"):
        if event := next((event for event in events if event.type == kind), None):
            details, slips = event.details, event.details["pole_slips"]
            phrases = [
                "loss of synchronism"
                if slips
                else "stable power swing"
                if kind == "stable_swing"
                else "machines drifting apart"
            ]
            if kind == "stable_swing" and not details["oscillation_hz"]:
                phrases = ["power swing"]
            phrases[0] = _placed(
                phrases[0], event, record, "voltage" if details["highest_current_a"] is None else "current"
            )
            phrases += ["1 pole slip" if slips == 1 else f"{slips} pole slips"] * bool(slips)
            if hertz := details["slip_hz"] or details["oscillation_hz"]:
                phrases.append(f"{hertz:.2f} Hz")
            yield kind, [*phrases, f"voltage down to {details['lowest_voltage_pu']:.2f} pu"]


def _inrush(events: Sequence[Event], record: Record) -> Iterator[Clause]:
    remote = {group.name for group in record.groups if group.remote}
    if found := [event for event in events if event.type == "inrush"]:
        event = max(found, key=lambda event: (event.group not in remote, event.details["current_peak_a"]))
        peak = _amps(event.details["current_peak_a"], event.details["unit"])
        yield "inrush", [_placed("transformer inrush", event, record, "current"), f"peak {peak}"]


def _switching(events: Sequence[Event], record: Record) -> Iterator[Clause]:
    """Breaker operations that no fault goes before."""
    faults = [event for event in events if event.type == "fault"]
    openings = [e for e in events if e.type == "breaker_open" and not any(f.start_s <= e.start_s for f in faults)]
    if openings:
        first = openings[0]
        poles = sorted({e.phase or "" for e in openings if e.group == first.group and e.start_s < first.start_s + 0.1})
        what = "breaker opened" if len(poles) == 3 else f"current interrupted in phase {'+'.join(poles)}"
        phrases = [_placed(what, first, record, "current"), f"at {first.start_s:.3f} s"]
        if closing := next((e for e in events if e.type == "reclose" and e.group == first.group), None):
            phrases.append(f"reclosed after {_time(closing.details['dead_time_s'])}")
        yield "breaker_open", phrases + ["line disconnected"] * any(e.details.get("disconnected") for e in events)


def _voltage(events: Sequence[Event], record: Record, kinds: Sequence[str]) -> Iterator[Clause]:
    found = [event for event in events if event.analyzer == "pq" and event.type in kinds]
    if not found:
        return

    def severity(event: Event) -> tuple[bool, float]:
        size = event.details.get("deviation_pu") or abs(event.details["magnitude_pu"] - 1)
        return event.details["magnitude_pu"] < 1 and kinds is _VARIATIONS and size > _BRIEF_PU, size

    worst = max(found, key=severity)
    together = [e for e in found if e.overlaps(worst.start_s, worst.end_s, 0.02)]
    phases = "+".join(sorted({e.phase or "" for e in together if (e.type, e.group) == (worst.type, worst.group)}))
    phrases = [_placed(f"{worst.type.replace('_', ' ')} in phase {phases}", worst, record, "voltage")]
    if "deviation_pu" in worst.details:
        phrases.append(f"{worst.details['deviation_pu']:.2f} pu")
        phrases += [f"{hertz:.0f} Hz"] if (hertz := worst.details["frequency_hz"]) else []
    elif worst.type.endswith("interruption") and worst.open_start and not worst.open_end:
        phrases[0] = _placed(f"no voltage in phase {phases}", worst, record, "voltage")
        phrases.append(f"energised at {worst.end_s:.3f} s")
    else:
        phrases += [f"{worst.details['magnitude_pu']:.2f} pu", _lasting(worst)]
        swells = [
            e.details["magnitude_pu"] for e in together if e.group == worst.group and e.details["magnitude_pu"] > 1
        ]
        phrases += [f"with a swell to {max(swells):.2f} pu"] if swells and worst.details["magnitude_pu"] < 1 else []
    if others := len(found) - len(together):
        phrases.append("1 more voltage event" if others == 1 else f"{others} more voltage events")
    yield worst.type, phrases


def _frequency(events: Sequence[Event]) -> Iterator[Clause]:
    for kind, key, unit, extreme in (
        ("underfrequency", "frequency_hz", "Hz", min),
        ("overfrequency", "frequency_hz", "Hz", max),
        ("rocof", "rocof_hz_s", "Hz/s", max),
        ("overexcitation", "volts_per_hertz_pu", "pu", max),
    ):
        if found := [event for event in events if event.type == kind and event.analyzer == "frequency"]:
            worst = extreme(found, key=lambda event: abs(event.details[key]))
            name = "fast change of frequency" if kind == "rocof" else kind
            yield kind, [name, f"{worst.details[key]:.2f} {unit}", _lasting(worst)]
