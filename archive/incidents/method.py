"""The choice of method for the fault's place: the best that the ends' records allow."""

from collections.abc import Sequence

from gridsig.archive.incidents.ends import End, Reread
from gridsig.archive.incidents.location import Line, Location, from_entries, from_phasors
from gridsig.archive.incidents.pair import Pair


def located(ends: Sequence[End], pair: Pair | None, line: Line, reread: Reread) -> Location:
    """`pair` holds both ends' waveforms where they have any; `reread` gives an end's other records, such as `waves`."""
    return from_phasors(pair, line) if pair else from_entries(ends, line)
