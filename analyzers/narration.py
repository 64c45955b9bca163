"""Put each episode of the story into words, from the clauses of its events."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain

from msgspec import Struct

from gridsig.core.findings import Clause, ClauseContext, Event, Rank
from gridsig.core.messages import _, current, duration, fault_phases
from gridsig.core.record import Record
from gridsig.core.story import Episode, sentence
from gridsig.diagnosis.episodes import DiagnosedEpisode
from gridsig.diagnosis.judging import Judgement
from gridsig.diagnosis.story import Story

Phrases = Sequence[str]
LONGEST_HEADLINE = 160


class Narration(Struct, frozen=True):
    story: Story
    events: Sequence[Event]
    episodes: tuple[Episode, ...]
    clauses: Sequence[Sequence[Clause]]
    """Those of each episode's events, the gravest first."""
    strays: Sequence[Clause]
    """Those of the events that belong to no episode."""

    @property
    def gravest(self) -> Clause | None:
        return min(chain(*self.clauses, self.strays), key=lambda clause: clause.rank, default=None)

    def place_of(self, event: Event | None) -> int | None:
        return next((place for place, other in enumerate(self.events) if other is event), None)


def narrate(record: Record, story: Story, events: Sequence[Event], self_worded: Collection[str]) -> Narration:
    """The events of the analyzers in `self_worded` are left to those analyzers' own clauses."""
    members: dict[int | None, list[Event]] = {place: [] for place in (*range(len(story.episodes)), None)}
    for event in events:
        if event.analyzer not in self_worded:
            members[event.episode].append(event)
    places = {id(event): place for place, event in enumerate(events)}
    clauses = [_clauses(ClauseContext(record, members[k], found.operations)) for k, found in enumerate(story.episodes)]
    episodes = tuple(_episode(found, own, places) for found, own in zip(story.episodes, clauses, strict=True))
    return Narration(story, events, episodes, clauses, _clauses(ClauseContext(record, members[None])))


def _episode(found: DiagnosedEpisode, clauses: Sequence[Clause], places: Mapping[int, int]) -> Episode:
    main, phrases = _led_by_cause(found, clauses)
    return Episode(
        cause=found.cause.key,
        fault_type=found.fault_type,
        certainty=found.judgement.certainty,
        reasons=found.judgement.reasons,
        start_s=float(found.start_s),
        end_s=float(found.end_s),
        open_start=bool(found.open_start),
        open_end=bool(found.open_end),
        groups=tuple(found.groups),
        operations=found.operations,
        event=places.get(id(main)),
        clauses=phrases,
    )


def _clauses(context: ClauseContext) -> list[Clause]:
    """Each class words its own events and those of its subclasses. Transients give way when there is more to say."""
    by_class: dict[type[Event], list[Event]] = {}
    for event in context.events:
        by_class.setdefault(next(kind for kind in type(event).__mro__ if "clauses" in vars(kind)), []).append(event)
    clauses = [clause for kind, events in by_class.items() for clause in kind.clauses(events, context)]
    clauses.sort(key=lambda clause: clause.rank)
    return [clause for clause in clauses if clause.rank != Rank.TRANSIENT or clauses[0].rank == Rank.TRANSIENT]


def _led_by_cause(episode: DiagnosedEpisode, clauses: Sequence[Clause]) -> tuple[Event | None, Sequence[Phrases]]:
    """The main event, and the episode's words. The cause is hedged as far as we doubt it."""
    if naming := next((clause for clause in clauses if clause.cause == episode.cause.key), None):
        first = [hedged(naming.phrases[0], episode.judgement), *naming.phrases[1:]]
        return naming.event, shortened([first], [clause.phrases for clause in clauses if clause is not naming])
    name: str = _(episode.cause.name)
    if fault_type := episode.fault_type:
        name = _("{cause} ({phases})", cause=name, phases=fault_phases(fault_type))
    unknown = episode.cause.key == "unknown"
    name = name if unknown else hedged(name, episode.judgement)
    # What was measured of the voltage or the frequency leads, since it is sure whatever its cause.
    if measured := next((clause for clause in clauses if Rank.VOLTAGE <= clause.rank < Rank.OTHER), None):
        others = (clause.phrases for clause in clauses if clause is not measured)
        return measured.event, shortened([], [measured.phrases, *([] if unknown else [[name]]), *others])
    main = clauses[0].event if clauses else None
    return main, shortened([[name, *_circumstances(episode)]], [clause.phrases for clause in clauses])


def hedged(phrase: str, judgement: Judgement) -> str:
    if judgement.certainty == "sure":
        return phrase
    return _("probably {what}", what=phrase) if judgement.certainty == "likely" else _("possibly {what}", what=phrase)


def _circumstances(episode: DiagnosedEpisode) -> Iterator[str]:
    yield _("at {time:.3f} s", time=episode.start_s)
    if episode.findings and (t := episode.findings[0].transition).current_changed:
        before, after = (current(state.largest_a, t.bay.group.unit) for state in (t.before, t.during))
        yield _("from {before} to {after}", before=before, after=after)
        if episode.cause.key == "load_change" and t.current_end.stop < t.bay.grid.length:
            yield _("for {time}", time=duration(t.bay.grid.edge_s(t.current_end.stop) - episode.start_s))


def shortened(
    main: Sequence[Phrases], lesser: Sequence[Phrases], closing: Sequence[Phrases] = ()
) -> tuple[tuple[str, ...], ...]:
    """Cut to the longest headline: the wordiest lesser clause loses its last phrase first. `closing` stays whole."""
    kept = [list(clause) for clause in (*main, *lesser)]
    while len(sentence([*kept, *closing])) > LONGEST_HEADLINE and sum(map(len, kept)) > 1:
        max(reversed(kept[len(main) :]), key=len, default=kept[-1]).pop()
        kept = [clause for clause in kept if clause]
    return tuple(tuple(clause) for clause in (*kept, *closing))
