"""The plots that share the time axis."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from gridsig.core.arrays import FloatArray
from gridsig.core.document import Entry
from gridsig.core.messages import _
from gridsig.core.record import AnalogChannel, Group, StatusChannel
from gridsig.reports.plots.scene import LineEnd, Scene
from gridsig.reports.plots.shading import MOST_MARKS, feeder_events, own_events, shade
from gridsig.reports.plots.style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    Panel,
    label,
    phase_colour,
    prefixed,
    shortened,
)
from gridsig.signals.envelope import min_max_band, min_max_envelope
from gridsig.signals.views import Waveforms
from gridsig.signals.wavelets import level1_detail

Window = tuple[float, float]
_COLUMNS = 700
_MOST_RAW, _MOST_STATUS = 6, 12
_MOST_CYCLES = 100  # Beyond this the cycles run together, and only their envelope is drawn.
_NOTABLE_HZ = 0.1


def overview(scene: Scene) -> Iterator[Panel]:
    """Only the plots that say something about this record."""
    whole = (0.0, scene.record.duration_s)
    yield from waveforms(scene, whole)
    if not scene.voltages and not scene.currents:
        yield from _without_waveforms(scene)
    if (quality := scene.result("pq")) and (events := scene.events("pq", scene.voltages)):
        yield Panel(partial(_rms, scene, quality))
        if not scene.swinging and not all(event["open_start"] and event["open_end"] for event in events):
            yield Panel(partial(_wavelet, scene, quality), 0.85)
    measured = scene.result("frequency")
    if measured and measured["lowest_hz"] is not None:
        moved = measured["highest_hz"] - measured["lowest_hz"] > _NOTABLE_HZ
        if moved or scene.swinging or scene.main is None or scene.events("frequency", scene.voltages):
            yield Panel(partial(_frequency, scene), 0.95)
    if scene.end:
        yield Panel(partial(_power, scene, scene.end), 1.05)
    changing = [channel for channel in scene.record.status if len(channel.changes)]
    if changing := sorted(changing, key=lambda channel: (channel.role is None, channel.changes[0])):
        yield Panel(partial(_status, scene, changing), 0.1 + 0.24 * min(len(changing), _MOST_STATUS))


def _without_waveforms(scene: Scene) -> Iterator[Panel]:
    """Of a trend, the main event's group, the first of each quantity, and the frequency; else the first channels."""
    record, name = scene.record, scene.main["group"] if scene.main else None
    trends = sorted((group for group in record.groups if group.trend), key=lambda group: group.name != name)
    for quantity in ("voltage", "current"):
        yield from [Panel(partial(_levels, scene, group)) for group in trends if group.quantity == quantity][:1]
    others = [channel for channel in record.analog if channel.unit == "Hz"][:1] if trends else record.analog[:_MOST_RAW]
    yield from (Panel(partial(_raw, scene, channel), 0.9) for channel in others)


def _levels(scene: Scene, group: Group, axes: Axes) -> None:
    rows = {p: scene.record.analog[k].values * abs(group.scales[p]) for p, k in group.channels.items()}
    divisor, unit = prefixed(max(float(np.fmax.reduce(x)) for x in rows.values()), group.unit)
    for phase, x in rows.items():
        _trace(axes, scene.record.time_s, x / divisor, phase_colour(phase), phase)
    for event in [event for event in scene.entry["events"] if event["group"] == group.name][:MOST_MARKS]:
        axes.axvspan(event["start_s"], event["end_s"], color=GREY, alpha=0.06, linewidth=0)
    label(axes, scene.say, f"{group.name}, RMS", unit)
    _legend(axes)


def close_up(scene: Scene) -> Window | None:
    """A window on the main event, or on the onset of a long one, where the whole record hides its cycles."""
    pieces, event = scene.voltages or scene.currents, scene.main
    if not pieces or event is None or event["analyzer"] not in ("fault", "pq"):
        return None
    cycle_s, total_s = 1 / pieces[0].frequency_hz, scene.record.duration_s
    start_s = event["end_s"] if event["open_start"] else event["start_s"]
    end_s = min(event["end_s"], start_s + 10 * cycle_s)
    window = max(start_s - 2 * cycle_s, 0), min(end_s + 2 * cycle_s, total_s)
    return window if window[1] - window[0] < 0.3 * total_s and not (event["open_start"] and event["open_end"]) else None


def waveforms(scene: Scene, window: Window) -> Iterator[Panel]:
    yield from (Panel(partial(_waveforms, scene, p, window)) for p in (scene.voltages, scene.currents) if p)
    if scene.main and scene.main["type"] in ("earth_fault", "arcing_fault") and (scene.voltages or scene.currents):
        yield from _residuals(scene, window)


def _trace(axes: Axes, time_s: FloatArray, x: FloatArray, colour: str, name: str | None = None) -> None:
    axes.plot(*min_max_envelope(time_s, x, _COLUMNS), color=colour, label=name, alpha=0.85)


def _legend(axes: Axes) -> None:
    named = {name: handle for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)}
    names = list(named)[:6]
    axes.legend(
        [named[n] for n in names],
        names,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=6,
        borderaxespad=0,
        borderpad=0.3,
    )


def _waveforms(scene: Scene, pieces: Sequence[Waveforms], window: Window, axes: Axes) -> None:
    group = pieces[0].group
    cuts = [(piece, piece.sample_at(window[0]), piece.sample_at(window[1]) + 1) for piece in pieces[:MOST_MARKS]]
    parts = [(piece, first, piece.rows[:, first:stop]) for piece, first, stop in cuts]
    divisor, unit = prefixed(max(max(x.max(initial=0), -x.min(initial=0)) for _, _, x in parts), group.unit)
    for piece, first, samples in parts:
        time_s = piece.time_at(first) + np.arange(samples.shape[1]) / piece.rate_hz
        columns = max(round(_COLUMNS * samples.shape[1] / piece.rate_hz / (window[1] - window[0])), 8)
        for phase, x in zip(group.phases, samples, strict=True):
            look: dict[str, Any] = {"color": phase_colour(phase), "alpha": 0.85, "linewidth": 0.75}
            if (window[1] - window[0]) * piece.frequency_hz > _MOST_CYCLES:
                times, lowest, highest = min_max_band(time_s, x, max(round(piece.period), -(-len(x) // columns)))
                axes.fill_between(
                    times, lowest / divisor, highest / divisor, color=look["color"], alpha=0.12, linewidth=0
                )
                axes.plot(times, lowest / divisor, **look)
                axes.plot(times, highest / divisor, label=phase, **look)
            else:
                times, values = min_max_envelope(time_s, x, 2 * columns)
                axes.plot(times, values / divisor, label=phase, **look)
    shade(axes, scene, [e for e in own_events(scene, pieces) if e["start_s"] <= window[1] and e["end_s"] >= window[0]])
    title = f"{scene.say(group.quantity.capitalize())}: {shortened(group.name, 28)}"
    label(axes, scene.say, title, f"{unit} ({scene.say('secondary')})" if group.secondary else unit)
    _legend(axes)


def _raw(scene: Scene, channel: AnalogChannel, axes: Axes) -> None:
    _trace(axes, scene.record.time_s, channel.values, BLUE)
    label(axes, scene.say, channel.name, channel.unit)
    if events := feeder_events(scene):
        shade(axes, scene, events)
        _legend(axes)


def _residuals(scene: Scene, window: Window) -> Iterator[Panel]:
    """What an earth fault shows in: a recorded residual channel, or else the sum of the phases."""
    for quantity, pieces in (("voltage", scene.voltages), ("current", scene.currents)):
        group = pieces[0].group if pieces else None
        recorded = [c for c in scene.record.analog if (c.phase, c.quantity) == ("N", quantity)]
        if recorded := [c for c in recorded if group is None or c.group in (group.name, None)]:
            yield Panel(partial(_recorded_residual, scene, recorded[0], window), 0.9)
        elif group and group.three_phase and not group.line_to_line and not group.derived:
            yield Panel(partial(_summed_residual, scene, pieces, window), 0.9)


def _recorded_residual(scene: Scene, channel: AnalogChannel, window: Window, axes: Axes) -> None:
    shown = (scene.record.time_s >= window[0]) & (scene.record.time_s <= window[1])
    _trace(axes, scene.record.time_s[shown], channel.values[shown], PURPLE)
    shade(axes, scene, feeder_events(scene), named=False)
    title = scene.say("Residual voltage" if channel.quantity == "voltage" else "Residual current")
    label(axes, scene.say, f"{title}: {channel.name}", channel.unit)


def _summed_residual(scene: Scene, pieces: Sequence[Waveforms], window: Window, axes: Axes) -> None:
    group = pieces[0].group
    cuts = [(piece, piece.sample_at(window[0]), piece.sample_at(window[1]) + 1) for piece in pieces[:MOST_MARKS]]
    sums = [(piece, first, piece.rows[:, first:stop].sum(axis=0)) for piece, first, stop in cuts]
    divisor, unit = prefixed(max(np.abs(part[2]).max(initial=0) for part in sums), group.unit)
    for piece, first, x in sums:
        _trace(axes, piece.time_at(first) + np.arange(len(x)) / piece.rate_hz, x / divisor, PURPLE)
    shade(axes, scene, feeder_events(scene), named=False)
    title = scene.say("Residual voltage" if group.quantity == "voltage" else "Residual current")
    label(axes, scene.say, f"{title}: A+B+C", unit)


def _per_unit(scene: Scene, quality: Entry) -> Iterator[tuple[Waveforms, int, str, float]]:
    for piece in scene.voltages[:MOST_MARKS]:
        for phase in quality["phases"]:
            if phase["reference_v"]:
                yield piece, piece.group.phases.index(phase["phase"]), phase["phase"], phase["reference_v"]


def _rms(scene: Scene, quality: Entry, axes: Axes) -> None:
    for piece, row, phase, reference in _per_unit(scene, quality):
        _trace(axes, piece.frame_times_s, piece.rms[row] / reference, phase_colour(phase))
    lowest = axes.get_ylim()[0]
    for kind, limit in quality["limits_pu"].items():
        if kind != "interruption" or lowest < 3 * limit:
            axes.axhline(limit, color=GREY, linestyle="--", linewidth=0.8, label=scene.say("thresholds"))
    events = [
        event
        for event in scene.events("pq", scene.voltages)
        if event["cause"] not in ("swing", "oscillation", "disconnection")
    ]
    edges = sorted({s[key] for event in events for s in event["segments"] for key in ("start_s", "end_s")})
    if edges := [edge for edge in edges if 0 < edge < scene.record.duration_s][:MOST_MARKS]:
        across = axes.get_xaxis_transform()
        axes.vlines(edges, 0, 1, INK, ":", label=scene.say("segment boundaries"), transform=across, linewidth=0.6)
    shade(axes, scene, own_events(scene, scene.voltages), named=False)
    label(axes, scene.say, scene.say("RMS voltage"), "pu")
    _legend(axes)


def _wavelet(scene: Scene, quality: Entry, axes: Axes) -> None:
    for piece, row, phase, reference in _per_unit(scene, quality):
        detail, newest = level1_detail(piece.samples[row], quality["wavelet"])
        time_s = piece.start_s + (newest + 2 * np.arange(len(detail))) / piece.rate_hz
        _trace(axes, time_s, np.abs(detail) / (np.sqrt(2) * reference), phase_colour(phase))
    shade(axes, scene, own_events(scene, scene.voltages), named=False)
    label(axes, scene.say, scene.say(_("Wavelet detail ({wavelet}, level 1)", wavelet=quality["wavelet"])), "pu")


def _frequency(scene: Scene, axes: Axes) -> None:
    for time_s, hertz in scene.frequency[:MOST_MARKS]:
        _trace(axes, time_s, hertz, INK)
    low, high = axes.get_ylim()
    margin = max(_NOTABLE_HZ - (high - low) / 2, 0)
    axes.set_ylim(low - margin, high + margin)
    label(axes, scene.say, scene.say("Frequency"), "Hz")
    if events := [event for event in scene.events("frequency", scene.voltages) if event.get("cause") != "swing"]:
        shade(axes, scene, events)
        _legend(axes)


def _power(scene: Scene, end: LineEnd, axes: Axes) -> None:
    divisor = 1e6 if end.primary else np.abs(end.power).max() or 1
    _trace(axes, end.time_s, end.power.real / divisor, INK, "P")
    _trace(axes, end.time_s, end.power.imag / divisor, PURPLE, "Q")
    if scene.main and (slips := scene.main.get("slip_times_s")):
        axes.plot(slips, np.zeros(len(slips)), "v", color=ORANGE, markersize=4, label=scene.say("pole slips"))
    shade(axes, scene, own_events(scene, scene.currents), named=False)
    label(
        axes, scene.say, scene.say("Positive-sequence power"), "MW, Mvar" if end.primary else scene.say("of the peak")
    )
    _legend(axes)


def _status(scene: Scene, channels: Sequence[StatusChannel], axes: Axes) -> None:
    record, shown = scene.record, channels[:_MOST_STATUS]
    for row, channel in enumerate(shown):
        edges = np.concatenate([[0], record.time_s[channel.changes], [record.duration_s]])
        first = int(not channel.initial)
        starts, ends = edges[first:-1:2], edges[first + 1 :: 2]
        # Chatter that is finer than the drawing becomes one bar.
        apart = starts[1:] - ends[:-1] > record.duration_s / _COLUMNS
        starts, ends = starts[np.append(True, apart)], ends[np.append(apart, True)]
        axes.hlines(row + 0.85, 0, record.duration_s, GREY, linewidth=0.5)
        bars = list(zip(starts.tolist(), (ends - starts).tolist(), strict=True))
        axes.broken_barh(bars, (row + 0.68, 0.22), color=ORANGE if channel.role == "trip" else BLUE, linewidth=0.5)
        axes.text(0.004, row + 0.54, shortened(channel.name, 70), transform=axes.get_yaxis_transform(), fontsize=7)
    title = scene.say("Status channels") + f" ({len(shown)}/{len(channels)})" * (len(shown) < len(channels))
    label(axes, scene.say, title)
    axes.set(ylim=(len(shown) + 0.1, -0.1), yticks=[])
