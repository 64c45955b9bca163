"""Where a voltage event stands in the tables of PRODIST module 8 (revision 12) and of EN 50160."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable

from msgspec import Struct

Cell = tuple[int, int]


class Grid(Struct, frozen=True):
    rows: tuple[str, ...]
    columns: tuple[str, ...]
    """Each is named for its upper edge, which it includes."""
    edges_s: tuple[float, ...]
    row_of: Callable[[float], int | None]

    def cell(self, magnitude_pu: float, duration_s: float) -> Cell | None:
        row = self.row_of(magnitude_pu)
        if row is None or not self.edges_s[0] <= duration_s <= self.edges_s[-1]:
            return None
        return row, bisect_left(self.edges_s, duration_s, 1) - 1

    def counts(self, events: Iterable[tuple[float, float]]) -> list[list[int]]:
        """Of (pu, seconds)."""
        table = [[0] * len(self.columns) for _ in self.rows]
        for row, column in filter(None, (self.cell(*event) for event in events)):
            table[row][column] += 1
        return table


def _prodist_row(pu: float) -> int | None:
    if pu > 0.9:
        return 0 if pu > 1.15 else 1 if pu > 1.1 else None
    return 11 - bisect_left((0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85), pu)


PRODIST = Grid(
    ("> 1.15", "1.10-1.15", "0.85-0.90", "0.80-0.85", *(f"0.{k}0-0.{k + 1}0" for k in range(7, 0, -1)), "≤ 0.10"),
    ("100 ms", "300 ms", "600 ms", "1 s", "3 s", "1 min", "3 min"),
    (1 / 60, 0.1, 0.3, 0.6, 1, 3, 60, 179.9999),
    _prodist_row,
)
EN_50160_DIPS = Grid(
    ("80-90", "70-80", "40-70", "5-40", "< 5"),
    ("200 ms", "500 ms", "1 s", "5 s", "60 s"),
    (0.01, 0.2, 0.5, 1, 5, 60),
    lambda pu: 4 - bisect_right((0.05, 0.4, 0.7, 0.8), pu) if pu < 0.9 else None,
)
EN_50160_SWELLS = Grid(
    ("≥ 120", "110-120"),
    ("500 ms", "5 s", "60 s"),
    (0.01, 0.5, 5, 60),
    lambda pu: 0 if pu >= 1.2 else 1 if pu > 1.1 else None,
)
GRIDS = {"prodist": PRODIST, "en_50160_dips": EN_50160_DIPS, "en_50160_swells": EN_50160_SWELLS}
REGION_WEIGHTS = {"A": 0.0, "B": 0.04, "C": 0.07, "D": 0.15, "E": 0.25, "F": 0.36, "G": 0.07, "H": 0.02, "I": 0.04}
_REGIONS = ("HHHIIII", "HHHIIII", "AAAAAAA", "AAAGGGG", "BDDGGGG", "BDDFFFF", *["CDDFFFF"] * 2, *["EEEFFFF"] * 4)


def prodist_region(magnitude_pu: float, duration_s: float) -> str | None:
    """The region of sensitivity, A to I."""
    cell = PRODIST.cell(magnitude_pu, duration_s)
    return _REGIONS[cell[0]][cell[1]] if cell else None


def impact_base(nominal_kv: float) -> float | None:
    """What the weighted count of 30 days is divided by. Low voltage, and 230 kV and above, have none."""
    return None if not 1 < nominal_kv < 230 else 2.13 if nominal_kv < 69 else 1.42
