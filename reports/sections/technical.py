"""The whole report of one record, in reading order."""

from collections.abc import Iterator
from importlib import import_module

from gridsig.core.document import Entry
from gridsig.core.findings import sentence
from gridsig.core.messages import _
from gridsig.reports.blocks import Block, Heading, Headline, Paragraph
from gridsig.reports.sections import protection, record
from gridsig.reports.wording import Wording

# For each analyzer, the module whose `blocks` tell its findings. It is loaded only if there are any.
_SECTIONS = {
    "fault": "faults",
    "travelling_wave": "waves",
    "swing": "swings",
    "pq": "power_quality",
    "frequency": "frequency",
    "harmonics": "harmonics",
    "flicker": "flicker",
}
_TITLES = {"fault": _("Fault"), "swing": _("Power swing"), "pq": _("Power quality"), "frequency": _("Frequency")}
# Most records are too short for these, which is no news unless they were asked for.
_SKIPPED_QUIETLY = {"harmonics": _("Harmonics"), "flicker": _("Flicker")}
_TITLES |= _SKIPPED_QUIETLY | {"travelling_wave": _("Travelling waves")}


def verdict_text(entry: Entry, say: Wording) -> str:
    say = say.of(entry)
    if entry["error"]:
        return say(entry["error"]["message"])
    return sentence(map(say, clause) for clause in entry["verdict"]["clauses"])


def record_blocks(entry: Entry, say: Wording, verbose: bool) -> Iterator[Block]:
    say = say.of(entry)
    if entry["error"]:
        yield Paragraph(f"{say('Not read')}: {verdict_text(entry, say)}", "error")
        return
    if "verdict" not in entry:
        yield record.overview(entry, say)
        yield from record.channels(entry, say, verbose)
    else:
        yield _headline(entry, say)
        yield record.overview(entry, say)
        yield from _blocks("peaks", entry, say, verbose) if entry.get("peaks") else ()
        yield from _findings(entry, say, verbose)
    yield from record.notices(entry, say)


def _blocks(section: str, *arguments: object) -> Iterator[Block]:
    yield from import_module(f"gridsig.reports.sections.{section}").blocks(*arguments)


def _headline(entry: Entry, say: Wording) -> Headline:
    verdict, text = entry["verdict"], verdict_text(entry, say)
    if "cause" not in verdict:  # Stored by release 0.1.0.
        return Headline(text)
    cause = say.term(verdict["cause"]) + (f", {say.phases(verdict['fault_type'])}" if verdict["fault_type"] else "")
    line = _("Cause: {cause}; certainty: {certainty}", cause=cause, certainty=say.term(verdict["certainty"]))
    return Headline(
        text, say(_("Cause: unknown") if verdict["cause"] == "unknown" else line), say.each(*verdict["reasons"])
    )


def _findings(entry: Entry, say: Wording, verbose: bool) -> Iterator[Block]:
    results = entry["results"]
    for name in dict.fromkeys([*_SECTIONS, *results]):
        if name in results and results[name]["status"] == "ok":
            yield from (
                _blocks(_SECTIONS[name], entry, say, verbose)
                if name in _SECTIONS
                else _blocks("outside", entry, name, say, verbose)
            )
    yield from _blocks("timeline", entry, say) if verbose else protection.blocks(entry, say)
    left_out: dict[tuple[str, str], list[str]] = {}
    for name, result in results.items():
        quiet = result["status"] == "skipped" and name in _SKIPPED_QUIETLY and "pq" in results
        if result["status"] != "ok" and not quiet:
            left_out.setdefault((result["status"], result["reason"]), []).append(
                say(_TITLES[name]) if name in _TITLES else name
            )
    if left_out:
        yield Heading(say("Not analysed"))
    for (status, reason), names in left_out.items():
        yield Paragraph(
            f"{', '.join(names)} ({say.term(status)}): {say(reason)}", "error" if status == "failed" else "plain"
        )
