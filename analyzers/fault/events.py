"""The fault analyzer's events, and what the verdict says of them."""

from collections.abc import Iterator, Mapping, Sequence
from math import isclose
from typing import Any, Self

from gridsig.core.findings import Clause, Event, Rank, Story
from gridsig.core.messages import current, duration

_UNBALANCED_PCT = 40
_SAME_CURRENT = 0.02


class FaultEvent(Event):
    @property
    def principal(self) -> bool:
        return bool(self.details["principal"])

    @classmethod
    def clauses(cls, events: Sequence[Self], story: Story) -> Iterator[Clause]:
        faults = [event for event in events if event.principal]
        if not faults:
            return
        # A weak disturbance ahead of the main fault should not take its place.
        strongest = max(event.details["current_rms_a"] for event in faults)
        first = next(event for event in faults if event.details["current_rms_a"] > 0.25 * strongest)
        details, own = (
            first.details,
            [event for event in story.events if event.group == first.group and event.analyzer == "fault"],
        )
        phrases: list[str] = [story.placed(_fault_name(details["fault_type"]), first, "current")]
        if len(details["segments"]) > 1:
            phrases.append(f"evolving to {'-'.join(details['segments'][-1]['fault_type'])}")
        phrases.append(current(details["current_rms_a"], details["unit"], details["secondary"]))
        if first.open_end:
            phrases.append("not cleared within the record")
        else:
            phrases.append(f"cleared in {'more than ' * first.open_start}{duration(first.duration_s)}")
        if details["direction"] == "reverse":
            phrases.append("reverse")
        elif details["distance_pu"] is not None:
            far = (
                f"{details['distance_km']:.1f} km"
                if details["distance_km"] is not None
                else f"{100 * details['distance_pu']:.0f} % of the line"
            )
            phrases.append(f"apparently {far}" if details["distance_reason"] or details["doubts"] else far)
        yield Clause("fault", phrases, Rank.FAULT)
        closings = [event for event in own if event.type == "reclose" and event.start_s > first.start_s]
        if closings:
            onto = " onto the fault" * closings[0].details["onto_fault"]
            yield Clause(
                "reclose", [f"reclosed{onto} after {duration(closings[0].details['dead_time_s'])}"], Rank.FAULT
            )
        elif any(event.details.get("disconnected") for event in story.events):
            yield Clause("breaker_open", ["line disconnected"], Rank.FAULT)
        if (others := len(faults) - 1 - bool(closings and closings[0].details["onto_fault"])) > 0:
            yield Clause("fault", ["1 more fault" if others == 1 else f"{others} more faults"], Rank.FAULT)


class InrushEvent(Event):
    @classmethod
    def clauses(cls, events: Sequence[Self], story: Story) -> Iterator[Clause]:
        remote = {group.name for group in story.record.groups if group.remote}
        if found := [event for event in story.events if event.type == "inrush"]:
            event = max(found, key=lambda event: (event.group not in remote, event.details["current_peak_a"]))
            peak = current(event.details["current_peak_a"], event.details["unit"])
            yield Clause("inrush", [story.placed("transformer inrush", event, "current"), f"peak {peak}"], Rank.PLANT)


class BreakerEvent(Event):
    """Told where no fault goes before it."""

    @classmethod
    def clauses(cls, events: Sequence[Self], story: Story) -> Iterator[Clause]:
        faults = [event for event in story.events if event.type == "fault"]
        openings = [
            e for e in story.events if e.type == "breaker_open" and not any(f.start_s <= e.start_s for f in faults)
        ]
        if openings:
            first = openings[0]
            poles = sorted(
                {e.phase or "" for e in openings if e.group == first.group and e.start_s < first.start_s + 0.1}
            )
            what = "breaker opened" if len(poles) == 3 else f"current interrupted in phase {'+'.join(poles)}"
            phrases = [story.placed(what, first, "current"), f"at {first.start_s:.3f} s"]
            if closing := next((e for e in story.events if e.type == "reclose" and e.group == first.group), None):
                phrases.append(f"reclosed after {duration(closing.details['dead_time_s'])}")
            yield Clause(
                "breaker_open",
                phrases + ["line disconnected"] * any(e.details.get("disconnected") for e in story.events),
                Rank.SWITCHING,
            )


def _fault_name(kind: str | None) -> str:
    return f"{'-'.join(kind)} fault" if kind else "fault"


def current_remarks(groups: Sequence[Mapping[str, Any]]) -> Iterator[list[str]]:
    """What keeps a record with no event from being wholly quiet."""
    for group in sorted(groups, key=lambda group: -max(group["opening_current_a"], group["closing_current_a"]))[:1]:
        first, last = (current(group[key], group["unit"]) for key in ("opening_current_a", "closing_current_a"))
        if group["first_step_s"] is not None:
            returns = isclose(group["opening_current_a"], group["closing_current_a"], rel_tol=_SAME_CURRENT)
            outcome = f"and returns to {last}" if returns else f"from {first} to {last}"
            yield [f"current changes at {group['first_step_s']:.2f} s", outcome]
        elif (group["unbalance_pct"] or 0) > _UNBALANCED_PCT:
            yield ["the currents are unbalanced from the start"]
