"""`gridsig validate`."""

import math
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import click

from gridsig.cli import options
from gridsig.cli.main import EXIT_DIFFERS
from gridsig.cli.output import emit, refuse_to_overwrite_input, report_style
from gridsig.cli.progress import tracked
from gridsig.core.copying import replace
from gridsig.core.document import plain
from gridsig.core.version import VERSION
from gridsig.fixtures.validation.scorecard import Scorecard, Trial
from gridsig.outputs.formats import choose_format
from gridsig.reports.blocks import Block, Heading, Paragraph, Table
from gridsig.reports.json_report import dumps
from gridsig.reports.terminal import lay_out

PARTS = ("pq", "frequency", "fault", "swing", "cause", "incidents", "flicker")
_FORMATS = ("text", "json")
_FORMAT_VERSION = 1
_LEAST_WIDTH = 120


@click.command("validate", short_help="Score the methods against truth and the published figures.")
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--quick", is_flag=True, help="A sample of each bank: seconds, not minutes.")
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="Draws the noise and random cases.")
@options.format_among(_FORMATS)
@options.output
def command(parts: tuple[str, ...], quick: bool, seed: int, format_name: str | None, output: Path | None) -> None:
    """Simulate the banks, analyse them, and print our figures beside the published ones. Exits 1 if a target is missed.

    \b
    Examples:
      gridsig validate --quick
      gridsig validate pq --format json
      gridsig validate cause --seed 1
    """
    refuse_to_overwrite_input(output, ())
    trial = Trial(quick, seed, lambda cases, title: tracked(cases, title, cases.__len__))
    cards = {
        part: list(import_module(f"gridsig.fixtures.validation.{part}").scorecards(trial)) for part in parts or PARTS
    }
    if choose_format(format_name, output, _FORMATS, otherwise="text") == "json":
        document = {part: [_as_json(card) for card in found] for part, found in cards.items()}
        head = {"format_version": _FORMAT_VERSION, "gridsig_version": VERSION, "quick": quick, "seed": seed}
        emit([dumps(head | {"parts": plain(document)}, indent=1) + "\n"], output)
    else:
        blocks = [block for found in cards.values() for card in found for block in _blocks(card)]
        style = report_style(output)
        emit([lay_out(blocks, replace(style, width=max(style.width, _LEAST_WIDTH)))], output, for_people=True)
    met = all(target.met for found in cards.values() for card in found for target in card.targets)
    sys.exit(0 if met else EXIT_DIFFERS)


def _as_json(card: Scorecard) -> dict[str, object]:
    targets = [vars(target) | {"met": target.met} for target in card.targets]
    return {"title": card.title, "rows": card.rows, "targets": targets, "note": card.note}


def _blocks(card: Scorecard) -> Iterator[Block]:
    yield Heading(card.title)
    if card.rows:
        align = "".join("<" if isinstance(value, str) else ">" for value in card.rows[0].values())
        titles = [card.short_titles.get(title, title) for title in card.rows[0]]
        yield Table(titles, [[_cell(value) for value in row.values()] for row in card.rows], align)
    for target in card.targets:
        limit = f"{'at least' if target.at_least else 'at most'} {target.limit:g}"
        text = f"{'met' if target.met else 'MISSED'}: {target.name}: {_cell(target.ours)} ({limit})"
        yield Paragraph(text, "plain" if target.met else "error")
    if card.note:
        yield Paragraph(card.note, "note")


def _cell(value: object) -> str:
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return "-"
    return f"{value:.4g}" if isinstance(value, float) else str(value)
