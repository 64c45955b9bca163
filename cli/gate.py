"""`--fail-on`: a condition that must be able to match, and that says when it could not be judged."""

from collections.abc import Iterable, Iterator, Sequence

from msgspec import Struct

from gridsig.cli.main import complain
from gridsig.core import plugins
from gridsig.core.entry import Entry
from gridsig.core.errors import GridsigError, UsageError
from gridsig.core.findings import FAULT_TYPES
from gridsig.core.messages import _, ngettext
from gridsig.diagnosis.causes import CAUSES

# A verdict names only the cause that started the story; these events show the same thing later in it.
_LATER_EVENTS = {
    "fault": FAULT_TYPES,
    "short_circuit": ("fault",),
    "swing": ("stable_swing", "unstable_swing"),
    "frequency_excursion": ("underfrequency", "overfrequency"),
}


class Gate(Struct):
    words: frozenset[str]
    """Event types, causes, or `any`."""
    analyzers: frozenset[str]
    """Those that can give those types."""
    matched: bool = False

    @classmethod
    def checked(cls, words: Sequence[str], analyzers: Sequence[str]) -> "Gate":
        """A word that could never match is refused."""
        declared = {name: _event_types(name) for name in plugins.names("analyzers")}
        chosen = {name: types for name, types in declared.items() if not analyzers or name in analyzers}
        for word in words:
            _require(word, declared, chosen)
        wanted = frozenset(kind for word in words for kind in (word, *_LATER_EVENTS.get(word, ())))
        able = (name for name, types in chosen.items() if types is None or {"any", *types} & wanted)
        return cls(wanted, frozenset(able))

    def watch(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        seen = unjudged = 0
        for entry in entries:
            seen += 1
            if verdict := entry["verdict"]:
                found = {verdict["cause"], *(event["type"] for event in entry["events"])}
                found |= {"any"} if entry["events"] else {verdict["type"]} & {"unknown"}
                self.matched |= bool(found & self.words)
                statuses = {result["status"] for name, result in entry["results"].items() if name in self.analyzers}
                unjudged += statuses == {"skipped"}
            yield entry
        if not seen:
            raise GridsigError("no-records", _("standard input names no records"))
        if unjudged and not self.matched:
            warning = ngettext(
                "--fail-on could not be judged for {count} record, which lacks what the analyzer needs",
                "--fail-on could not be judged for {count} records, which lack what the analyzer needs",
                unjudged,
            )
            complain(warning)


def _event_types(analyzer: str) -> Sequence[str] | None:
    """None for an outside analyzer that does not say."""
    try:
        undeclared = () if plugins.is_built_in("analyzers", analyzer) else None
        return getattr(plugins.load("analyzers", analyzer), "event_types", undeclared)
    except UsageError:
        return ()  # It is reported as failed for each record.


def _require(word: str, declared: dict[str, Sequence[str] | None], chosen: dict[str, Sequence[str] | None]) -> None:
    possible = [*CAUSES, *(kind for types in chosen.values() if types for kind in ("any", *types))]
    if word in possible:
        return
    if silent := [name for name, types in chosen.items() if types is None]:
        if word != "any":
            complain(_("--fail-on {kind} can match only if {name} gives such events", kind=word, name=silent[0]))
        return
    if able := [name for name, types in declared.items() if types and word in ("any", *types)]:
        message = _("the chosen analyzers give no {kind!r} event; add --analyzer {name}", kind=word, name=able[0])
    else:
        message = _("no event type {kind!r}{hint}", kind=word, hint=plugins.suggestion(word.lower(), possible))
    raise UsageError("unknown-event-type", message)
