"""Status channels as rows: those that change together share one, and each kind gets its share of those shown."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import FloatArray
from gridsig.core.record import Record, StatusChannel
from gridsig.reports.elements import is_element, is_zone

StatusKind = Literal["trip", "breaker", "zone", "element", "other"]
_SHARES: dict[StatusKind, int] = {"trip": 2, "breaker": 2, "zone": 3, "element": 3, "other": 0}


class StatusRow(Struct, frozen=True, eq=False):
    names: Sequence[str]
    kind: StatusKind
    initial: bool
    changes_s: FloatArray

    def first_change_s(self, from_s: float) -> float:
        since_s = self.changes_s[self.changes_s >= from_s]
        return float(since_s[0]) if len(since_s) else np.inf


def status_rows(record: Record, from_s: float) -> list[StatusRow]:
    """In the order in which they change from `from_s` on; channels that never change come last, a row each."""
    together: dict[tuple[bool, bytes] | int, list[StatusChannel]] = {}
    for number, channel in enumerate(record.status):
        key = (channel.initial, channel.changes.tobytes()) if len(channel.changes) else number
        together.setdefault(key, []).append(channel)
    found = []
    for alike in together.values():
        alike.sort(key=lambda channel: list(_SHARES).index(_kind(channel)))
        names = [channel.name for channel in alike]
        found.append(StatusRow(names, _kind(alike[0]), bool(alike[0].initial), record.time_s[alike[0].changes]))
    return sorted(found, key=lambda row: (row.first_change_s(from_s), not len(row.changes_s)))


def shown_rows(ordered: Sequence[StatusRow], from_s: float, to_s: float, most: int = 10) -> list[StatusRow]:
    """The earliest of each kind, up to its share, and then others that change in the span, the unknown bits last."""
    changing = [row for row in ordered if len(row.changes_s)]
    chosen = [row for kind, share in _SHARES.items() for row in [r for r in changing if r.kind == kind][:share]]
    near = [row for row in changing if row.first_change_s(from_s) <= to_s] or changing
    rest = sorted((row for row in near if row not in chosen), key=lambda row: row.kind == "other")
    return (chosen + rest)[:most]


def _kind(channel: StatusChannel) -> StatusKind:
    return channel.role or ("zone" if is_zone(channel.name) else "element" if is_element(channel.name) else "other")
