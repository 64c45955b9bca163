"""Lay blocks out as lines of text. Nothing in a block is read as markup or as a terminal control."""

import re
from collections.abc import Iterable, Iterator, Sequence

from gridsig.reports.base import ReportOptions
from gridsig.reports.blocks import Block, Facts, Heading, Headline, Paragraph, Table
from gridsig.reports.safe_text import printable

_STYLES = {"verdict": "1", "error": "31", "note": "2", "more": "2", "notice": "33", "heading": "1;36", "label": "2"}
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
            lines += [indent + line for line in _paragraph(block, width, options)]
        elif isinstance(block, Facts):
            lines += [indent + line for line in _facts(block, width, options)]
        elif isinstance(block, Table):
            lines += [indent + line for line in _table(block, width, options)]
    return "".join(line.rstrip() + "\n" for line in lines)


def _styled(lines: list[str], tone: str, options: ReportOptions) -> list[str]:
    return [f"\x1b[{_STYLES[tone]}m{line}\x1b[0m" for line in lines] if options.colour and tone in _STYLES else lines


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
    return [*_styled(_wrap(block.text, width), "verdict", options), *cause, *reasons, ""]


def _paragraph(block: Paragraph, width: int, options: ReportOptions) -> list[str]:
    return _styled((_bullet if block.tone == "notice" else _wrap)(block.text, width), block.tone, options)


def _facts(block: Facts, width: int, options: ReportOptions) -> Iterator[str]:
    margin = max(_cell_len(label) for label, _ in block.pairs) + 2
    for label, value in block.pairs:
        # A path stays whole, so that it can be copied.
        first, *rest = [printable(value)] if " " not in value else _wrap(value, width - margin)
        yield _styled([_padded(label, margin, "<")], "label", options)[0] + first
        yield from (" " * margin + line for line in rest)


def _table(table: Table, width: int, options: ReportOptions) -> Iterator[str]:
    rows = [[printable(cell) for cell in row] for row in (table.columns, *table.rows)]
    widths = {k: max(_cell_len(row[k]) for row in rows) for k in table.telling}
    optional = [k for k in widths if table.align[k] in "lr"]

    def excess(gap: int) -> int:
        return sum(widths.values()) + gap * (len(widths) - 1) - width

    for k in reversed(optional):
        if excess(2) > 0:
            widths.pop(k, None)
    gap = 1 if excess(2) > 0 >= excess(1) else 2
    wrappable = [k for k in widths if table.align[k] == "<"]
    while (
        excess(gap) > 0 and wrappable and widths[widest := max(wrappable, key=widths.__getitem__)] > _NARROWEST_COLUMN
    ):
        widths[widest] -= max(1, excess(gap) // (2 * len(wrappable)))
    for number, row in enumerate(rows):
        lines = _row_lines([(row[k], size, table.align[k]) for k, size in widths.items()], gap)
        yield from lines if number else _styled(lines, "label", options)


def _row_lines(cells: Sequence[tuple[str, int, str]], gap: int) -> list[str]:
    wrapped = [_wrap(text, size) for text, size, _ in cells]
    return [
        (" " * gap)
        .join(
            _padded(parts[n] if n < len(parts) else "", size, align)
            for parts, (_, size, align) in zip(wrapped, cells, strict=True)
        )
        .rstrip()
        for n in range(max(map(len, wrapped)))
    ]


def _padded(text: str, width: int, align: str) -> str:
    space = " " * (width - _cell_len(text))
    return space + text if align in ">r" else text + space
