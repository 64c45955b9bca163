"""The panels of recorded samples: each channel in primary units, and what follows from the phases."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from gridsig.core.copying import replace
from gridsig.core.entry.events import is_arcing_fault, is_earth_fault
from gridsig.core.record import AnalogChannel, Group, Quantity, Record
from gridsig.reports.figure.measures import thresholds_v
from gridsig.reports.figure.model import Curve, Panel, Prominence, Timebase
from gridsig.reports.figure.scene import Scene
from gridsig.signals.trends import Timing, Trend

_MOST_UNGROUPED = 6
_GAP_SAMPLES = 2.5


def channel_panels(scene: Scene) -> list[Panel]:
    """The main event's bus and circuit, the residuals, then the rest."""
    timebase = _timebase(scene.record)
    leading = [_phases(scene, timebase, group, "leading") for group in scene.groups]
    others = [_phases(scene, timebase, group, "offered") for group in scene.record.groups if group not in scene.groups]
    return [*leading, *_residuals(scene, timebase, leading), *others, *_ungrouped(scene, timebase)]


def _timebase(record: Record) -> Timebase:
    time_s = record.time_s
    gaps = [
        after.start
        for before, after in pairwise(record.stretches)
        if (time_s[after.start] - time_s[before.stop - 1]) * min(before.rate_hz, after.rate_hz) > _GAP_SAMPLES
    ]
    return Timebase(time_s, gaps)


def _curve(channel: AnalogChannel, timebase: Timebase, unit: str, scale: float, phase: str | None) -> Curve:
    return Curve(
        channel.name,
        unit,
        timebase,
        channel.values,
        phase,
        scale,
        channel.quantity,
        resolution=channel.resolution,
        ratio=channel.ratio if channel.ratio != 1 else channel.transformer_ratio,
        secondary=channel.secondary,
        skew_s=channel.skew_s,
    )


def _sum(phases: Sequence[Curve], name: str) -> Curve:
    total = np.sum([curve.values * curve.scale for curve in phases], axis=0)
    step = min(abs(curve.resolution * curve.scale) for curve in phases)
    return replace(phases[0], name=name, values=total, scale=1, resolution=step, phase="N", group=None)


def _phases(scene: Scene, timebase: Timebase, group: Group, prominence: Prominence) -> Panel:
    by_phase = {
        phase: _curve(scene.record.analog[index], timebase, group.unit, group.scales[phase], phase)
        for phase, index in group.channels.items()
    }
    if group.derived:
        name = f"{group.derived} = −({'+'.join(by_phase)})"
        by_phase[group.derived] = replace(_sum(list(by_phase.values()), name), scale=-1, phase=group.derived)
    curves = [replace(by_phase[phase], group=group.name) for phase in group.phases]
    if group.trend and group is scene.bus:
        curves += _meter_extremes(scene, group, curves[0])
    quantity = scene.say("Voltage" if group.quantity == "voltage" else "Current")
    title = f"{quantity}: {group.name}" + ", RMS" * group.trend
    return Panel(title, curves, prominence, group.name, group.quantity, thresholds=thresholds_v(scene, group))


def _meter_extremes(scene: Scene, group: Group, phase: Curve) -> Iterator[Curve]:
    """A short event shows only in the lowest and highest values that a meter gives beside its means."""
    trend = Trend(scene.record, group, Timing(scene.record.time_s))
    for name, rows, over in ((scene.say("Lowest"), trend.lows, np.fmin), (scene.say("Highest"), trend.highs, np.fmax)):
        if not np.array_equal(rows, trend.levels, equal_nan=True):
            yield replace(phase, name=name, values=over.reduce(rows), scale=1, resolution=0, phase="P", group=None)


def _residuals(scene: Scene, timebase: Timebase, leading: Sequence[Panel]) -> Iterator[Panel]:
    """A fault to earth shows in them: in the recorded one of the main bus or circuit, or else in the phases' sum."""
    to_earth = not leading or is_earth_fault(scene.main) or is_arcing_fault(scene.main)
    main_names = {None, *(group.name for group in scene.groups)}
    titles: dict[Quantity, str] = {"voltage": scene.say("Residual voltage"), "current": scene.say("Residual current")}
    for quantity, title in titles.items():
        found = False
        for residual in (group for group in scene.record.residuals if group.quantity == quantity):
            channel = scene.record.analog[residual.channels["N"]]
            curve = _curve(channel, timebase, residual.unit, residual.scales["N"], channel.phase)
            first = not found and (not leading or channel.group in main_names) and curve.varies
            found |= first
            yield Panel(f"{title}: {channel.name}", [curve], "leading" if first and to_earth else "offered")
        for group, panel in zip(scene.groups, leading, strict=True):
            summable = group.three_phase and not (group.line_to_line or group.derived or group.trend)
            if group.quantity == quantity and summable and not found:
                curve = _sum(panel.curves, f"{'3V0' if quantity == 'voltage' else '3I0'} = A+B+C")
                yield Panel(f"{title}: {group.name}", [curve], "leading" if to_earth else "offered")


def _ungrouped(scene: Scene, timebase: Timebase) -> Iterator[Panel]:
    """In a record with no groups the first few that move lead. A trend's frequency supports its voltages."""
    record = scene.record
    grouped = {index for group in (*record.groups, *record.residuals) for index in group.channels.values()}
    curves = [
        _curve(channel, timebase, channel.unit, channel.ratio, channel.phase)
        for index, channel in enumerate(record.analog)
        if index not in grouped
    ]
    prominent: dict[Curve, Prominence] = {}
    if not scene.groups:
        moving = sorted((curve for curve in curves if curve.varies), key=lambda curve: curve.quantity == "other")
        prominent = dict.fromkeys((moving or curves)[:_MOST_UNGROUPED], "leading")
    elif record.is_trend:
        prominent = dict.fromkeys([curve for curve in curves if curve.unit == "Hz"][:1], "supporting")
    return (Panel(curve.name, [curve], prominent.get(curve, "offered")) for curve in curves)
