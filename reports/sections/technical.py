"""The whole report of one record, in reading order."""

from collections.abc import Iterator
from importlib import import_module

from gridsig.core.entry import AnalysisEntry, Entry, EpisodeEntry
from gridsig.core.messages import _
from gridsig.reports.blocks import Block, Facts, Heading, Headline, Paragraph
from gridsig.reports.sections import record
from gridsig.reports.wording import Wording

# For each analyzer, its title and the module whose `blocks` tell its findings. That is loaded only if it ran.
_SECTIONS = {
    "fault": (_("Fault"), "faults"),
    "travelling_wave": (_("Travelling waves"), "waves"),
    "swing": (_("Power swing"), "swings"),
    "pq": (_("Power quality"), "power_quality"),
    "frequency": (_("Frequency"), "frequency"),
    "harmonics": (_("Harmonics"), "harmonics"),
    "flicker": (_("Flicker"), "flicker"),
}
# Most records are too short for these, which is no news unless they were asked for.
_SKIPPED_QUIETLY = ("harmonics", "flicker")
_MOST_EPISODES = 5


def verdict_text(entry: Entry, say: Wording) -> str:
    say = say.of(entry)
    return say.sentence(entry["verdict"]["clauses"]) if entry["status"] == "ok" else say(entry["error"]["message"])


def record_blocks(entry: Entry, say: Wording, verbose: bool) -> Iterator[Block]:
    """It also takes an entry of `gridsig info`, which has no verdict."""
    say = say.of(entry)
    if entry["status"] == "error":
        yield Paragraph(f"{say('Not read')}: {verdict_text(entry, say)}", "error")
        return
    if entry.get("verdict"):
        yield _headline(entry, say, verbose)
        yield record.overview(entry, entry["line_data"], say)
        yield from _findings(entry, say, verbose)
        yield from _not_analysed(entry, say)
    else:
        yield record.overview(entry, (), say)
        yield from record.channels(entry["record"], say, verbose)
    yield from record.notices(entry, say)


def _headline(entry: AnalysisEntry, say: Wording, verbose: bool) -> Headline:
    verdict = entry["verdict"]
    cause = say.term(verdict["cause"]) + (f", {say.phases(verdict['fault_type'])}" if verdict["fault_type"] else "")
    line = _("Cause: {cause}; certainty: {certainty}", cause=cause, certainty=say.term(verdict["certainty"]))
    others = [episode for place, episode in enumerate(entry["episodes"]) if place != verdict["episode"]]
    return Headline(
        say.sentence(verdict["clauses"]),
        say(_("Cause: unknown") if verdict["cause"] == "unknown" else line),
        say.each(*verdict["reasons"]),
        list(_episodes(others, say, verbose)) if others else (),
    )


def _episodes(episodes: list[EpisodeEntry], say: Wording, verbose: bool) -> Iterator[Block]:
    shown = episodes if verbose else episodes[:_MOST_EPISODES]
    yield Heading(say("Other episodes"))
    yield Facts([(say.number(episode["start_s"], ".4f", "s"), say.sentence(episode["clauses"])) for episode in shown])
    yield from record.more(len(episodes) - len(shown), say)


def _findings(entry: AnalysisEntry, say: Wording, verbose: bool) -> Iterator[Block]:
    def section(module: str) -> Iterator[Block]:
        yield from import_module(f"gridsig.reports.sections.{module}").blocks(entry, say, verbose)

    yield from section("peaks") if entry.get("peaks") else ()
    ran = [name for name, result in entry["results"].items() if result["status"] == "ok"]
    for name, (_title, module) in _SECTIONS.items():
        yield from section(module) if name in ran else ()
    for name in (name for name in ran if name not in _SECTIONS):
        from gridsig.reports.sections import outside

        yield from outside.blocks(entry, name, say, verbose)
    yield from section("timeline" if verbose else "protection")


def _not_analysed(entry: AnalysisEntry, say: Wording) -> Iterator[Block]:
    left_out: dict[tuple[str, str], list[str]] = {}
    for name, result in entry["results"].items():
        quiet = result["status"] == "skipped" and name in _SKIPPED_QUIETLY and "pq" in entry["results"]
        if result["status"] != "ok" and not quiet:
            title = say(_SECTIONS[name][0]) if name in _SECTIONS else name
            left_out.setdefault((result["status"], result["reason"]), []).append(title)
    if left_out:
        yield Heading(say("Not analysed"))
    for (status, reason), titles in left_out.items():
        text = f"{', '.join(titles)} ({say.term(status)}): {say(reason)}"
        yield Paragraph(text, "error" if status == "failed" else "plain")
