"""The analog traces that a page offers: each channel in primary units, and what follows from the phases."""

from collections.abc import Iterator

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import FloatArray
from gridsig.core.copying import replace
from gridsig.core.record import AnalogChannel, Group, Record
from gridsig.reports.plots.scene import Scene
from gridsig.signals.trends import Timing, Trend

_MOST_UNGROUPED = 6
_RESIDUAL_MATTERS = ("earth_fault", "arcing_fault")


class Trace(Struct, frozen=True, eq=False):
    """`values` times `scale` are in `unit`. Traces with the same `plot` share one."""

    name: str
    plot: str
    unit: str
    values: FloatArray
    scale: float = 1.0
    resolution: float = 0.0
    ratio: float = 1.0
    secondary: bool = False
    skew_s: float = 0.0
    quantity: str = "other"
    phase: str | None = None
    group: str | None = None
    shown: bool = False


def traces(scene: Scene) -> list[Trace]:
    """In the order of the plots: the main event's bus and circuit, their residuals, then the rest."""
    main = [pieces[0].group for pieces in (scene.voltages, scene.currents) if pieces] or _stand_ins(scene)
    phases = [list(_phases(scene, group, True)) for group in main]
    leading = [trace for own in phases for trace in own]
    trends = (group for group in main if group.trend and group.quantity == "voltage")
    leading += [trace for group in trends for trace in _extremes(scene, group, leading[0])]
    others = (trace for group in scene.record.groups if group not in main for trace in _phases(scene, group, False))
    return [*leading, *_residuals(scene, main, phases), *others, *_ungrouped(scene, is_all=not main)]


def _residuals(scene: Scene, main: list[Group], phases: list[list[Trace]]) -> list[Trace]:
    """Those recorded, and the sum of each main group that has none. They start hidden unless the event is to earth."""
    found = [_residual(scene, group, main) for group in scene.record.residuals]
    for group, own in zip(main, phases, strict=True):
        if not any(trace.shown and trace.quantity == group.quantity for trace in found):
            found += _summed(scene, group, own)
    found.sort(key=lambda trace: trace.quantity != "voltage")
    matter = not main or (scene.main is not None and scene.main["type"] in _RESIDUAL_MATTERS)
    return [replace(trace, shown=trace.shown and matter) for trace in found]


def _ungrouped(scene: Scene, *, is_all: bool) -> list[Trace]:
    """Where they are all that there is to draw, the first that move are shown."""
    record = scene.record
    taken = {index for group in (*record.groups, *record.residuals) for index in group.channels.values()}
    loose = [_loose(channel) for index, channel in enumerate(record.analog) if index not in taken]
    if not is_all:
        return loose
    moving = sorted((trace for trace in loose if varies(trace)), key=lambda trace: trace.quantity == "other")
    return [replace(trace, shown=trace in (moving or loose)[:_MOST_UNGROUPED]) for trace in loose]


def varies(trace: Trace) -> bool:
    return bool(np.fmin.reduce(trace.values) < np.fmax.reduce(trace.values))


def _stand_ins(scene: Scene) -> list[Group]:
    """Where nothing is a power-frequency waveform, as in a trend or a travelling-wave record."""
    named = scene.main["group"] if scene.main else None
    groups = sorted(scene.record.groups, key=lambda group: (group.name != named, group.remote, not group.three_phase))
    found = (next((g for g in groups if g.quantity == quantity), None) for quantity in ("voltage", "current"))
    return [group for group in found if group]


def _of(channel: AnalogChannel, plot: str, unit: str, scale: float) -> Trace:
    ratio = channel.ratio if channel.ratio != 1 else channel.transformer_ratio
    return Trace(
        channel.name, plot, unit, channel.values, scale, channel.resolution, ratio, channel.secondary, channel.skew_s,
        channel.quantity, channel.phase,
    )  # fmt: skip


def _loose(channel: AnalogChannel) -> Trace:
    return _of(channel, channel.name, channel.unit, channel.ratio)


def _phases(scene: Scene, group: Group, shown: bool) -> Iterator[Trace]:
    plot = f"{scene.say('Voltage' if group.quantity == 'voltage' else 'Current')}: {group.name}"
    recorded = {
        phase: replace(_of(scene.record.analog[index], plot, group.unit, group.scales[phase]), phase=phase)
        for phase, index in group.channels.items()
    }
    if group.derived:
        name = f"{group.derived} = −({'+'.join(recorded)})"
        recorded[group.derived] = replace(_sum(list(recorded.values()), name), scale=-1, phase=group.derived)
    return (replace(recorded[phase], group=group.name, shown=shown) for phase in group.phases)


def _extremes(scene: Scene, group: Group, phase: Trace) -> Iterator[Trace]:
    """Where a meter gives them beside its means, it is in these that a short event shows."""
    trend = Trend(scene.record, group, Timing(scene.record.time_s))
    for name, rows, over in ((scene.say("Lowest"), trend.lows, np.fmin), (scene.say("Highest"), trend.highs, np.fmax)):
        if not np.array_equal(rows, trend.levels, equal_nan=True):
            yield replace(phase, name=name, values=over.reduce(rows), scale=1, resolution=0, phase="P", group=None)


def _sum(phases: list[Trace], name: str) -> Trace:
    total = np.sum([trace.values * trace.scale for trace in phases], axis=0)
    step = min(abs(trace.resolution * trace.scale) for trace in phases)
    return replace(phases[0], name=name, values=total, scale=1, resolution=step, phase="N", group=None)


def _residual_plot(scene: Scene, quantity: str) -> str:
    return scene.say("Residual voltage" if quantity == "voltage" else "Residual current")


def _residual(scene: Scene, group: Group, main: list[Group]) -> Trace:
    """Shown if it is the first of its quantity that goes with the main bus or circuit."""
    channel = _channel(scene.record, group)
    names = {None, *(its.name for its in main)}
    own = (
        its
        for its in scene.record.residuals
        if its.quantity == group.quantity and (not main or _channel(scene.record, its).group in names)
    )
    trace = _of(channel, f"{_residual_plot(scene, group.quantity)}: {channel.name}", group.unit, group.scales["N"])
    return replace(trace, shown=next(own, None) is group and varies(trace))


def _channel(record: Record, residual: Group) -> AnalogChannel:
    return record.analog[residual.channels["N"]]


def _summed(scene: Scene, group: Group, phases: list[Trace]) -> Iterator[Trace]:
    if group.three_phase and not group.line_to_line and not group.derived:
        name = f"{'3V0' if group.quantity == 'voltage' else '3I0'} = A+B+C"
        yield replace(_sum(phases, name), plot=f"{_residual_plot(scene, group.quantity)}: {group.name}", shown=True)
