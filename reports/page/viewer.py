"""Everything that the viewer needs of one record, as the JSON that `scripts/model.js` reads."""

import json
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import pairwise
from typing import Any

import numpy as np

from gridsig.core.arrays import FloatArray
from gridsig.core.document import plain
from gridsig.core.record import Record
from gridsig.reports.blocks import Span
from gridsig.reports.page import status
from gridsig.reports.page.channels import Trace, traces, varies
from gridsig.reports.page.marks import Mark, marks, opening
from gridsig.reports.page.packing import Packer
from gridsig.reports.page.thinning import Interest, RmsTrend, Thinning
from gridsig.reports.plots.scene import Scene
from gridsig.reports.safe_text import printable
from gridsig.signals.envelope import min_max_envelope

_MOST_BYTES, _MOST_VALUES, _FEWEST_POINTS = 380_000, 260_000, 1000
_LEADING_SHARE = 2 / 3
_COMPUTED_COLUMNS = 800
_FEWEST_POINTS_A_CYCLE = 16
"""Thinned to fewer than this, the points no longer give a phasor or an RMS."""
_NOTABLE_HZ = 0.1
_EARLY_S = 0.025
Json = dict[str, Any]


def viewer_data(scene: Scene, share: float = 1.0) -> Json:
    """`data` is the JSON text, which is safe inside a script element; `thinned` says that samples were left out.

    `share` is how much of a page's room this record may take.
    """
    offered, most_values, most_bytes = traces(scene), int(share * _MOST_VALUES), share * _MOST_BYTES
    data = _data(scene, offered, most_values)
    if len(data["data"]) > most_bytes:  # Noise deflates badly.
        values = min(most_values, scene.record.samples * sum(map(varies, offered)))
        data = _data(scene, offered, int(0.9 * values * most_bytes / len(data["data"])))
    return data


def _data(scene: Scene, offered: Sequence[Trace], most_values: int) -> Json:
    record, packer = scene.record, Packer()
    pieces = scene.voltages or scene.currents
    hertz = pieces[0].frequency_hz if pieces else record.nominal_hz
    cycle_s = 1 / hertz if hertz and _has_cycles(record, hertz) else None
    view, cursors = opening(scene, cycle_s, [trace.values for trace in offered if trace.shown])
    found = marks(scene)
    axes: list[Json] = []
    channels: dict[Trace, Json] = {}
    for tier, points in _tiers(offered, record.samples, most_values):
        thinning = Thinning.planned(record.time_s, points, list(_interests(found, view, cursors)))
        axis, trend = _axis(record, thinning, cycle_s, packer)
        channels |= {trace: _channel(trace, len(axes), thinning, trend, packer) for trace in tier}
        axes.append(axis)
    thinned = any(axis["thinned"] for axis in axes)
    description = {
        "duration": record.duration_s,
        "clock": seconds_of_day(record.start) if record.start else None,
        "hertz": hertz,
        "cycle": cycle_s,
        "view": view,
        "cursors": cursors,
        "marks": [mark | {"label": printable(mark["label"])} for mark in found],
        "channels": [*(channels[trace] for trace in offered), *_computed(scene, axes, packer)],
        "axes": axes,
        **_status(record, (cursors[0] - _EARLY_S, view[1]), packer),
        "groups": plain(list(_groups(scene))),
        "loop": scene.main.get("loop") if scene.main else None,
        "phase": next(iter(scene.main.get("phases") or ()), None) if scene.main else None,
        "locus": _locus(scene, packer),
    }
    text = json.dumps(description | {"bytes": packer.text()}, separators=(",", ":"), allow_nan=False)
    return {"data": text.replace("<", "\\u003c"), "thinned": thinned}


def _has_cycles(record: Record, hertz: float) -> bool:
    return record.duration_s * hertz > 1 and any(stretch.rate_hz > 3 * hertz for stretch in record.stretches)


def seconds_of_day(moment: datetime) -> float:
    return 3600 * moment.hour + 60 * moment.minute + moment.second + moment.microsecond / 1e6


def _tiers(offered: Sequence[Trace], samples: int, most_values: int) -> list[tuple[Sequence[Trace], int]]:
    """Traces and the points that each may have. Those shown at first keep more than the rest."""
    leading, rest = [t for t in offered if t.shown], [t for t in offered if not t.shown]
    count, others = max(len(leading), 1), sum(map(varies, rest))
    if (count + others) * samples <= most_values:
        return [(offered, samples)]
    points = min(
        max(int(_LEADING_SHARE * most_values / count), most_values // (count + others), _FEWEST_POINTS), samples
    )
    left = max((most_values - points * count) // max(others, 1), _FEWEST_POINTS)
    return [(tier, most) for tier, most in ((leading, points), (rest, left)) if tier]


def _interests(found: Sequence[Mark], view: Span, cursors: Span) -> Iterator[Interest]:
    """The cursors' cycles come first, then the rest of the opening view, then the edges of the other findings."""
    yield from (Interest(at_s, at_s, 30) for at_s in cursors)
    for mark in found[:40]:
        pull = 30 if mark["tone"] == "main" else 3 if view[0] <= mark["start"] <= view[1] else 1
        yield from (Interest(at_s, at_s, pull) for at_s in (mark["start"], mark["end"]))


def _axis(record: Record, thinning: Thinning, cycle_s: float | None, packer: Packer) -> tuple[Json, RmsTrend | None]:
    time_s, trend = record.time_s, None
    rate_hz = min((its.rate_hz for its in record.stretches if cycle_s and its.rate_hz * cycle_s > 3), default=0)
    if cycle_s and thinning.run > 1 and 2 * rate_hz * cycle_s / thinning.run < _FEWEST_POINTS_A_CYCLE:
        trend = RmsTrend(time_s, cycle_s)
    gaps_s = [
        float(time_s[later.start])
        for earlier, later in pairwise(record.stretches)
        if (time_s[later.start] - time_s[earlier.stop - 1]) * min(earlier.rate_hz, later.rate_hz) > 2.5
    ]
    axis = {
        "time": packer.times(time_s[thinning.kept]),
        "gaps": np.searchsorted(time_s[thinning.kept], gaps_s).tolist(),
        "thinned": thinning.spans_s(time_s),
        "trend": packer.times(trend.time_s) if trend else None,
    }
    return axis, trend


def _channel(trace: Trace, axis: int, thinning: Thinning, trend: RmsTrend | None, packer: Packer) -> Json:
    points, size = thinning.of(trace.values), abs(trace.scale)
    alternates = bool(trace.quantity != "other" and np.fmin.reduce(points) < 0 < np.fmax.reduce(points))
    step = trace.resolution * size
    return {
        "name": printable(trace.name),
        "plot": printable(trace.plot),
        "unit": printable(trace.unit),
        "quantity": trace.quantity,
        "phase": trace.phase,
        "group": trace.group,
        "ratio": trace.ratio,
        "secondary": trace.secondary,
        "skew": trace.skew_s,
        "shown": trace.shown,
        "wave": alternates,
        "axis": axis,
        "values": packer.values(points * trace.scale, step),
        "trend": packer.values(trend.of(trace.values) * size, step) if trend and alternates else None,
    }


def _computed(scene: Scene, axes: list[Json], packer: Packer) -> Iterator[Json]:
    """The analyzers' own series, each on a time axis that is added to `axes`."""
    for name, plot, unit, shown, parts in _series(scene):
        thin = [min_max_envelope(*part, max(_COMPUTED_COLUMNS // len(parts), 8)) for part in parts]
        time_s, values = (np.concatenate(arrays) for arrays in zip(*thin, strict=True))
        if np.isfinite(values).any():
            gaps = np.cumsum([len(part[0]) for part in thin[:-1]]).tolist()
            axes.append({"time": packer.times(time_s), "gaps": gaps, "thinned": [], "trend": None})
            yield {
                "name": name, "plot": printable(plot), "unit": unit, "phase": {"P": "P", "Q": "N"}.get(name),
                "shown": shown, "ratio": 1, "axis": len(axes) - 1, "values": packer.values(values), "computed": True,
            }  # fmt: skip


def _series(scene: Scene) -> Iterator[tuple[str, str, str, bool, Sequence[tuple[FloatArray, FloatArray]]]]:
    say, measured = scene.say, scene.result("frequency")
    if scene.frequency and measured and measured["lowest_hz"] is not None:
        moved = measured["highest_hz"] - measured["lowest_hz"] > _NOTABLE_HZ
        shown = moved if scene.main is None else scene.main["analyzer"] == "frequency"
        yield "f", f"{say('Frequency')}: {measured['group']}", "Hz", shown, scene.frequency
    if scene.end and scene.end.primary:
        plot, power = say("Positive-sequence power"), scene.end.power / 1e6
        yield "P", plot, "MW", scene.swinging, [(scene.end.time_s, power.real)]
        yield "Q", plot, "Mvar", scene.swinging, [(scene.end.time_s, power.imag)]


def _status(record: Record, span_s: Span, packer: Packer) -> Json:
    rows = status.rows(record, span_s[0])
    shown = status.shown(rows, *span_s)
    return {
        "rows": [
            [list(map(printable, row.names)), row.kind, int(row.initial), len(row.changes_s), int(row in shown)]
            for row in rows
        ],
        "changes": packer.times(np.concatenate([np.empty(0), *(row.changes_s for row in rows)])),
    }


def _groups(scene: Scene) -> Iterator[Json]:
    qualities = {its["group"]: its for its in scene.entry["results"].get("pq", {}).get("groups", ())}
    for group in scene.record.groups:
        quality = qualities.get(group.name, {}) if group.quantity == "voltage" else {}
        line = scene.lines.get(group.name) if group.quantity == "current" else None
        limits = [pu for kind, pu in quality.get("limits_pu", {}).items() if kind != "interruption"]
        yield {
            "name": group.name,
            "label": printable(group.name),
            "quantity": group.quantity,
            "rotation": group.rotation,
            "bus": group.voltage_group,
            "levels": [pu * quality["reference_v"] for pu in limits if quality["reference_v"]],
            "z1": line and (line.z1_ohm.real, line.z1_ohm.imag),
            "z0": line and line.z0_ohm and (line.z0_ohm.real, line.z0_ohm.imag),
            "zones": [[(float(f"{z.real:.4g}"), float(f"{z.imag:.4g}")) for z in zone[::4]] for zone in line.zones]
            if line
            else [],
        }


def _locus(scene: Scene, packer: Packer) -> Json | None:
    """A swing outlasts the samples that a page can hold, so its path on the R-X plane comes ready made."""
    if not (scene.end and scene.main and scene.swinging and len(scene.end.locus)):
        return None
    locus = scene.end.locus[:: len(scene.end.locus) // (4 * _COMPUTED_COLUMNS) + 1]
    known = np.abs(locus[np.isfinite(locus)])
    locus = np.where(np.abs(locus) < 20 * (np.median(known) if len(known) else 0), locus, complex(np.nan, np.nan))
    return {"group": scene.main["group"], "r": packer.values(locus.real), "x": packer.values(locus.imag)}
