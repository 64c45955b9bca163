"""Numbers that a decimal comma has split over two fields of a comma-separated configuration."""

import re
from collections.abc import Iterator, Sequence

from gridsig.readers.delimited.fields import could_group, number

_MOST_FIELDS = 14  # Seven numbers, each split in two.


def is_plausible(scaling: Sequence[str]) -> bool:
    """As multiplier, offset, skew, minimum and maximum, with or without primary and secondary."""
    values = [number(field) for field in scaling]
    if len(values) not in (5, 7) or any(value is not None and value < 0 for value in values[5:]):
        return False
    return (
        values[3] is None
        or values[4] is None
        or values[3] < values[4]
        or values[3] == values[4] == 0 <= (values[0] or -1)
    )


def rejoined(scaling: Sequence[str], counts: Sequence[int], in_secondary: bool) -> list[list[str]]:
    """The likeliest ways to join fields into a plausible scaling. More than one means that they scale differently."""
    if len(scaling) > _MOST_FIELDS:
        return []
    ways = [way for count in counts for way in _joins(list(scaling), count) if is_plausible(way) and number(way[0])]
    fewest = min(map(_oddities, ways), default=0)
    best = [way for way in ways if _oddities(way) == fewest]
    if in_secondary and best and any(map(could_group, best[0][5:])):
        return [best[0], [field.replace(",", "") for field in best[0]]]
    return list({tuple(map(number, way[:2] + way[5:] * in_secondary)): way for way in best}.values())


def _joins(fields: list[str], count: int) -> Iterator[list[str]]:
    if len(fields) == count:
        yield fields
    elif count and len(fields) > count:
        if re.fullmatch(r"[-+]?\d+,\d+(?:[eE][-+]?\d+)?", joined := ",".join(fields[:2])):
            yield from ([joined, *rest] for rest in _joins(fields[2:], count - 1))
        yield from ([fields[0], *rest] for rest in _joins(fields[1:], count - 1))


def _oddities(way: list[str]) -> int:
    """A penalty for what no device prints: 05 or -0 on its own, 5,0 for 5, a fractional limit, a ratio of 0."""
    stray = sum(bool(re.match(r"[-+]?0\d|-0$|\d+[eE]", field)) for field in way)
    idle = sum(field.endswith(",0") for field in way)
    limits = sum("," in field and not could_group(field) and not field.endswith("00") for field in way[3:5])
    return 4 * stray + idle + 2 * limits + 2 * sum(number(field) == 0 for field in way[5:])
