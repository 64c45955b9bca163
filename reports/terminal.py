"""Lay blocks out as lines of text. Nothing in a block is read as markup or as a terminal control.

rich measures wide letters, gives the colours, and lays out a table whose cells must wrap. It is imported only then:
its tables would add 50 ms, an eighth, to `gridsig analyze` on one record, whose cells need only padding.
"""

import io
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Literal

from gridsig.reports.base import ReportOptions
from gridsig.reports.blocks import Block, Facts, Heading, Headline, Paragraph, Table
from gridsig.reports.safe_text import printable

_STYLES = {
    "verdict": "bold", "heading": "bold cyan", "label": "dim", "note": "dim", "more": "dim", "notice": "yellow",
    "error": "red",
}  # fmt: skip
_FIRST_COMBINING = "\u0300"
_INDENT = "  "
_NARROWEST_COLUMN = 9


def lay_out(blocks: Iterable[Block], options: ReportOptions) -> str:
    lines: list[str] = []
    indent = ""
    for block in blocks:
        width = max(options.width, 40) - len(indent)
        if isinstance(block, Headline):
            lines += _headline(block, width, options)
        elif isinstance(block, Heading):
            lines += [*([""] if lines else []), *_styled(_wrap(block.text, options.width), "heading", options)]
            indent = _INDENT
        elif isinstance(block, Paragraph):
            wrapped = _bullet(block.text, width) if block.tone == "notice" else _wrap(block.text, width)
            lines += [indent + line for line in _styled(wrapped, block.tone, options)]
        elif isinstance(block, Facts):
            lines += [indent + line for line in _facts(block, width, options)]
        elif isinstance(block, Table):
            lines += [indent + line for line in _table(block, width, options)]
    return "".join(line.rstrip() + "\n" for line in lines)


def _styled(lines: list[str], tone: str, options: ReportOptions) -> list[str]:
    if not options.colour or tone not in _STYLES:
        return lines
    from rich.style import Style

    return list(map(Style.parse(_STYLES[tone]).render, lines))


def _cell_len(text: str) -> int:
    """Columns on a terminal. Most text has one for each letter, and needs no table of widths loaded."""
    if text.isascii() or (max(text) < _FIRST_COMBINING and text.isprintable()):
        return len(text)
    from rich import cells

    return cells.cell_len(text)


def _chopped(line: str, width: int) -> list[str]:
    if _cell_len(line) <= width:
        return [line] if line else []
    from rich import cells

    return cells.chop_cells(line, width)


def _wrap(text: str, width: int) -> list[str]:
    text = printable(text)
    if _cell_len(text) <= width:
        return [text]
    wrapped = [""]
    for word in re.findall(" *[^ ]+", text):  # By cells, since a Chinese letter takes two.
        if wrapped[-1] and _cell_len(wrapped[-1] + word) > width:
            wrapped.append(word.lstrip(" "))
        else:
            wrapped[-1] += word
    return [piece for line in wrapped for piece in _chopped(line, max(width, 2))] or [""]


def _bullet(text: str, width: int) -> list[str]:
    first, *rest = _wrap(text, width - 2)
    return [f"- {first}", *(f"  {line}" for line in rest)]


def _headline(block: Headline, width: int, options: ReportOptions) -> list[str]:
    cause = _wrap(block.cause, width) if block.cause else []
    reasons = [line for reason in block.reasons for line in _bullet(reason, width)]
    episodes = lay_out(block.episodes, options).splitlines()
    return [*_styled(_wrap(block.text, width), "verdict", options), *cause, *reasons, *episodes, ""]


def _facts(block: Facts, width: int, options: ReportOptions) -> Iterator[str]:
    margin = max(_cell_len(printable(label)) for label, _ in block.pairs) + 2
    for label, value in block.pairs:
        # A path stays whole, so that it can be copied.
        first, *rest = [printable(value)] if " " not in value else _wrap(value, width - margin)
        yield _styled([_padded(printable(label), margin, "<")], "label", options)[0] + first
        yield from (" " * margin + line for line in rest)


def _table(table: Table, width: int, options: ReportOptions) -> list[str]:
    """To fit, optional columns are dropped from the right, then the gaps narrow, and only then do cells wrap."""
    rows = [[printable(cell) for cell in row] for row in (table.columns, *table.rows)]
    widths = {k: max(_cell_len(row[k]) for row in rows) for k in table.telling}
    optional = [k for k in widths if table.align[k] in "lr"]
    while optional and _total(widths.values(), 2) > width:
        del widths[optional.pop()]
    gap = 1 if _total(widths.values(), 2) > width >= _total(widths.values(), 1) else 2
    # rich would cut figures short to fit. A table that cannot fit runs over instead.
    least = [min(size, _NARROWEST_COLUMN) if table.align[k] == "<" else size for k, size in widths.items()]
    width = max(width, _total(least, gap))
    if _total(widths.values(), gap) > width:
        return _wrapped([[row[k] for k in widths] for row in rows], [table.align[k] for k in widths], width, options)
    lines = [(" " * gap).join(_padded(row[k], widths[k], table.align[k]) for k in widths).rstrip() for row in rows]
    return [*_styled(lines[:1], "label", options), *lines[1:]]


def _total(widths: Collection[int], gap: int) -> int:
    return sum(widths) + gap * (len(widths) - 1)


def _wrapped(rows: Sequence[Sequence[str]], align: Sequence[str], width: int, options: ReportOptions) -> list[str]:
    """The first row holds the titles. Every cell is a `Text`, in which rich reads no markup."""
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    table = RichTable(box=None, padding=(0, 2, 0, 0), pad_edge=False, header_style=_STYLES["label"])
    for title, how in zip(rows[0], align, strict=True):
        table.add_column(Text(title), justify="right" if how in ">r" else "left", no_wrap=how != "<", overflow="fold")
    for row in rows[1:]:
        table.add_row(*map(Text, row))
    text = io.StringIO()
    colours: Literal["standard"] | None = "standard" if options.colour else None
    Console(file=text, width=width, height=1, color_system=colours, force_jupyter=False, legacy_windows=False).print(
        table
    )
    return text.getvalue().splitlines()


def _padded(text: str, width: int, align: str) -> str:
    space = " " * (width - _cell_len(text))
    return space + text if align in ">r" else text + space
