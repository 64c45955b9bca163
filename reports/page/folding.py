"""A page shows the short report, and folds away whatever more the full one says."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from gridsig.core.copying import replace
from gridsig.core.messages import _
from gridsig.reports.blocks import Block, Heading, Headline, Paragraph, Table
from gridsig.reports.wording import Wording

_MOST_ROWS = 300


def main_part(blocks: Sequence[Block], say: Wording, verbose: bool) -> list[Block]:
    """The findings, and then what the record is. The headline and the whole time line have places of their own."""
    opening, *sections = _sections(parted(blocks, say("Sequence of events"))[1] if verbose else blocks)
    about, findings = [block for block in opening if not isinstance(block, Headline)], list(chain(*sections))
    return list(capped([*findings, Heading(say("Record")), *about] if findings else about, say))


def further(short: Sequence[Block], full: Sequence[Block], say: Wording) -> list[Block]:
    shown, (_opening, *sections) = _sections(short), _sections(parted(full, say("Sequence of events"))[1])
    return list(capped((block for section in sections if section not in shown for block in section), say))


def parted(blocks: Iterable[Block], heading: str) -> tuple[list[Block], list[Block]]:
    """The section with this heading, and all the rest."""
    named: list[Block] = []
    rest: list[Block] = []
    for section in _sections(blocks):
        (named if section[:1] == [Heading(heading)] else rest).extend(section)
    return named, rest


def capped(blocks: Iterable[Block], say: Wording) -> Iterator[Block]:
    for block in blocks:
        if isinstance(block, Table) and len(block.rows) > _MOST_ROWS:
            yield replace(block, rows=block.rows[:_MOST_ROWS])
            yield Paragraph(say(_("{count} more in the JSON report.", count=len(block.rows) - _MOST_ROWS)), "note")
        elif isinstance(block, Paragraph) and block.tone == "more":
            yield Paragraph(say("More under “Every figure, group and method”."), "note")
        else:
            yield block


def _sections(blocks: Iterable[Block]) -> list[list[Block]]:
    sections: list[list[Block]] = [[]]
    for block in blocks:
        if isinstance(block, Heading):
            sections.append([])
        sections[-1].append(block)
    return sections
