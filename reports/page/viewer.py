"""A record's chart as the JSON that `scripts/model.js` reads."""

import json
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NotRequired, TypedDict

import numpy as np
from msgspec.structs import asdict

from gridsig.core.document import plain
from gridsig.core.entry.events import is_fault
from gridsig.reports.figure.chart import Chart, chart_of
from gridsig.reports.figure.marks import marks_on
from gridsig.reports.figure.model import Curve, Panel, Timebase
from gridsig.reports.figure.scene import Scene
from gridsig.reports.figure.status import shown_rows
from gridsig.reports.page.packing import Packer
from gridsig.reports.page.thinning import RmsTrend, Thinning
from gridsig.reports.safe_text import printable

_MOST_BYTES, _MOST_VALUES, _FEWEST_POINTS = 380_000, 260_000, 1000
_LEADING_SHARE = 2 / 3
_FEWEST_POINTS_A_CYCLE = 16
"""Thinned to fewer than this, the points no longer give a phasor or an RMS."""
Json = dict[str, object]


class ViewerData(TypedDict):
    """`data` is JSON text that is safe inside a script element. An incident names each record and shifts its time."""

    data: str
    thinned: bool
    label: NotRequired[str]
    shift_s: NotRequired[float]


def viewer_data(scene: Scene, share: float = 1.0) -> ViewerData:
    """`share` is how much of a page's room this record may take."""
    chart, most_values, most_bytes = chart_of(scene), int(share * _MOST_VALUES), share * _MOST_BYTES
    packed = _packed(chart, most_values)
    if len(packed["data"]) > most_bytes:  # Noise deflates badly.
        varying = sum(curve.varies for panel in chart.panels if not panel.computed for curve in panel.curves)
        values = min(most_values, scene.record.samples * varying)
        packed = _packed(chart, int(0.9 * values * most_bytes / len(packed["data"])))
    return packed


def seconds_of_day(moment: datetime) -> float:
    return 3600 * moment.hour + 60 * moment.minute + moment.second + moment.microsecond / 1e6


def _packed(chart: Chart, most_values: int) -> ViewerData:
    scene, framing, packer = chart.scene, chart.framing, Packer()
    weights, fault = list(_instant_weights(chart)), scene.main if is_fault(scene.main) else None
    shown = shown_rows(chart.status, framing.status_from_s, framing.view[1])
    axes: list[Json] = []
    curves: dict[Curve, Json] = {}
    for sharing, points in _budgets(chart, most_values):
        timebase = sharing[0].timebase
        thinning = Thinning(timebase.time_s, points, weights)
        trend = _rms_trend(scene, thinning)
        curves |= {curve: _curve(curve, len(axes), thinning, trend, packer) for curve in sharing}
        axes.append(_axis(timebase, thinning, trend, packer))
    description = {
        "duration": scene.record.duration_s,
        "clock": seconds_of_day(scene.record.start) if scene.record.start else None,
        "hertz": scene.hertz,
        "cycle": scene.cycle_s,
        "view": framing.view,
        "cursors": framing.cursors,
        "marks": [asdict(mark) for mark in chart.marks],
        "panels": [_panel(chart, panel, curves) for panel in chart.panels],
        "axes": axes,
        "rows": [
            (row.names, row.kind, int(row.initial), len(row.changes_s), int(row in shown)) for row in chart.status
        ],
        "changes": packer.times(np.concatenate([np.empty(0), *(row.changes_s for row in chart.status)])),
        "groups": plain(list(_groups(scene))),
        "loop": fault["loop"] if fault else None,
        "phase": next(iter(fault["phases"]), None) if fault else None,
        "locus": _swing_locus(scene, packer),
        "bytes": packer.text(),  # Last, when all has been packed.
    }
    text = json.dumps(description, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
    return {"data": printable(text).replace("<", "\\u003c"), "thinned": any(axis["thinned"] for axis in axes)}


def _budgets(chart: Chart, most_values: int) -> list[tuple[Sequence[Curve], int]]:
    """The curves that share a time axis, and the points that each may keep. The leading ones keep more."""
    recorded = [(curve, panel.prominence) for panel in chart.panels if not panel.computed for curve in panel.curves]
    leading = [curve for curve, prominence in recorded if prominence == "leading"]
    rest = [curve for curve, prominence in recorded if prominence != "leading"]
    count, others, samples = max(len(leading), 1), sum(curve.varies for curve in rest), chart.scene.record.samples
    budgets = [(leading + rest, samples)]
    if (count + others) * samples > most_values:
        points = max(int(_LEADING_SHARE * most_values / count), most_values // (count + others), _FEWEST_POINTS)
        left = (most_values - min(points, samples) * count) // max(others, 1)
        budgets = [(leading, points), (rest, max(left, _FEWEST_POINTS))]
    computed = [([curve], len(curve.values)) for panel in chart.panels if panel.computed for curve in panel.curves]
    return [(curves, points) for curves, points in budgets + computed if curves]


def _instant_weights(chart: Chart) -> Iterator[tuple[float, float]]:
    """The cursors' cycles come first, then the rest of the opening view, then the edges of the other findings."""
    from_s, to_s = chart.framing.view
    yield from ((at_s, 30) for at_s in chart.framing.cursors)
    for mark in chart.marks[:40]:
        weight = 30 if mark.tone == "main" else 3 if from_s <= mark.start_s <= to_s else 1
        yield from ((at_s, weight) for at_s in (mark.start_s, mark.end_s))


def _rms_trend(scene: Scene, thinning: Thinning) -> RmsTrend | None:
    if thinning.run == 1 or not (cycle_s := scene.cycle_s):
        return None
    slowest_hz = min(stretch.rate_hz for stretch in scene.record.stretches if stretch.rate_hz * cycle_s > 3)
    too_few = 2 * slowest_hz * cycle_s / thinning.run < _FEWEST_POINTS_A_CYCLE
    return RmsTrend(scene.record.time_s, cycle_s) if too_few else None


def _axis(timebase: Timebase, thinning: Thinning, trend: RmsTrend | None, packer: Packer) -> Json:
    return {
        "time": packer.times(timebase.time_s[thinning.kept]),
        "gaps": np.searchsorted(thinning.kept, timebase.gaps).tolist(),
        "thinned": thinning.spans_s(timebase.time_s),
        "trend": packer.times(trend.time_s) if trend else None,
    }


def _curve(curve: Curve, axis: int, thinning: Thinning, trend: RmsTrend | None, packer: Packer) -> Json:
    rms = packer.values(trend.of(curve.values), curve.resolution) if trend and curve.alternates else None
    values = packer.values(thinning.of(curve.values), curve.resolution)
    return asdict(curve) | {"timebase": axis, "values": values, "trend": rms, "wave": curve.alternates}


def _panel(chart: Chart, panel: Panel, curves: dict[Curve, Json]) -> Json:
    shades = [chart.marks.index(mark) for mark in marks_on(panel, chart.marks) if mark.lasts]
    return asdict(panel) | {"curves": [curves[curve] for curve in panel.curves], "shades": shades}


def _groups(scene: Scene) -> Iterator[Json]:
    for group in scene.record.groups:
        line = scene.lines.get(group.name) if group.quantity == "current" else None
        zones = line.zones if line else ()
        yield {
            "name": group.name,
            "quantity": group.quantity,
            "rotation": group.rotation,
            "bus": group.voltage_group,
            "z1": line and (line.z1_ohm.real, line.z1_ohm.imag),
            "z0": line and line.z0_ohm and (line.z0_ohm.real, line.z0_ohm.imag),
            "zones": [[(float(f"{z.real:.4g}"), float(f"{z.imag:.4g}")) for z in zone[::4]] for zone in zones],
        }


def _swing_locus(scene: Scene, packer: Packer) -> Json | None:
    """A swing outlasts the samples that a page can hold, so its path on the R-X plane comes ready made."""
    if not (scene.relay and scene.circuit) or scene.relay.loop or not np.isfinite(locus := scene.relay.locus).any():
        return None
    locus = np.where(np.abs(locus) < 20 * np.nanmedian(np.abs(locus)), locus, complex(np.nan, np.nan))
    return {"group": scene.circuit.name, "r": packer.values(locus.real), "x": packer.values(locus.imag)}
