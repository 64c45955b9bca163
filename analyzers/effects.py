"""Events that an episode may bring about, and the episode that any event belongs to."""

from collections.abc import Sequence

from gridsig.core.findings import ClauseContext, Event, TypedEvent, event_class
from gridsig.core.messages import _, duration
from gridsig.diagnosis.cause import Affected
from gridsig.diagnosis.story import Story

DISCONNECTION, ENERGISATION = "disconnection", "energisation"


@event_class
class Effect(TypedEvent):
    """A voltage or frequency event. The headline tells its cause, where that was measured, and leaves it out."""

    cause: str | None = None

    @property
    def affected(self) -> Affected:
        return "frequency"

    @property
    def lasting(self) -> str:
        return lasting(self)

    def is_told_by_its_cause(self, context: ClauseContext) -> bool:
        return bool(self.cause) and not all(isinstance(event, Effect) for event in context.events)


@event_class
class VoltageEffect(Effect):
    """`magnitude_pu` is of the reference voltage."""

    magnitude_pu: float
    disconnected: bool = False
    """The voltage is low because its line is switched off."""

    @property
    def affected(self) -> Affected:
        return "voltage"


def lasting(event: Event) -> str:
    if event.open_start and event.open_end:
        return _("throughout the record")
    time = duration(event.duration_s)
    return _("at least {time}", time=time) if event.open_start or event.open_end else time


def line_disconnected(context: ClauseContext) -> bool:
    return any(isinstance(event, Effect) and event.cause == DISCONNECTION for event in context.events)


def place_in_story(event: Event, story: Story, outages: Sequence[Event]) -> tuple[int | None, str | None]:
    """The event's episode, and for an effect its `cause`. `outages` are the times for which a line is switched off."""
    if not isinstance(event, Effect):
        return story.episode_at(event.start_s, event.end_s) if event.episode is None else event.episode, None
    if event.cause == ENERGISATION:  # It is the dead time before the closing.
        return story.episode_at(event.end_s, event.end_s, "voltage"), event.cause
    place = story.episode_at(event.start_s, event.end_s, event.affected)
    cause = event.cause or (None if place is None else story.episodes[place].cause.effect)
    if cause != "fault" and event.affected == "voltage":
        for outage in outages:
            if outage.group == event.group and story.begins_in(event.start_s, outage.start_s, outage.end_s):
                return story.switched_off_in(outage.start_s), DISCONNECTION
    if place is None and event.affected == "voltage":
        place = story.switched_at(event.start_s)
    return place, cause
