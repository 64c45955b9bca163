"""The plots that have no time axis."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from gridsig.core.document import Entry
from gridsig.core.messages import _
from gridsig.reports.plots.scene import LineEnd, Scene
from gridsig.reports.plots.style import AMBER, BLUE, GREY, INK, ORANGE, Panel, label, phase_colour, prefixed
from gridsig.reports.plots.tolerance import Points, draw_tolerance

_MOST_POINTS = 4000


def planes(scene: Scene) -> Iterator[Panel]:
    if scene.main and scene.faulted:
        for key, pieces in (("voltages", scene.voltages), ("currents", scene.currents)):
            if pieces and scene.main["phasors"]["during"][key]:
                yield Panel(partial(_phasors, scene, scene.main["phasors"], key, pieces[0].group.unit))
    if scene.end and np.isfinite(scene.end.locus).any():
        yield Panel(partial(_impedance, scene, scene.end))
    if scene.main and scene.swinging and scene.voltages:
        yield Panel(partial(_first_difference, scene, scene.main))
    points = Points()
    points.add(scene.entry["events"])
    if points.cells:
        yield Panel(partial(draw_tolerance, points, scene.say))


def _phasors(scene: Scene, phasors: Entry, key: str, unit: str, axes: Axes) -> None:
    say = scene.say
    peak = max(phasor["rms"] for state in phasors.values() for phasor in (state[key] or {}).values()) or 1
    divisor, shown = prefixed(peak, unit)
    for state, dashes in (("before", ":"), ("during", "-")):
        for phase, phasor in (phasors[state][key] or {}).items():
            tip, colour = phasor["rms"] / divisor * np.exp(1j * np.radians(phasor["angle_deg"])), phase_colour(phase)
            name = f"{phase}  {say.scaled(phasor['rms'], unit)} ∠{say.number(phasor['angle_deg'], '.0f')}°"
            during = state == "during"
            axes.plot(
                [0, tip.real],
                [0, tip.imag],
                dashes,
                color=colour,
                linewidth=1.6 if during else 1,
                label=name if during else None,
            )
            if during and phasor["rms"] > 0.05 * peak:
                head = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
                axes.annotate("", (tip.real, tip.imag), (0, 0), arrowprops=head)
    axes.plot([], [], ":", color=GREY, label=say("before the fault"))
    _square(axes, 0, 1.15 * peak / divisor)
    label(axes, say, say("Voltage phasors" if key == "voltages" else "Current phasors"), shown, shown)
    axes.legend(loc="best")


def _square(axes: Axes, centre: complex, half: float) -> None:
    """Equal scales on both axes."""
    box, (width, height) = axes.get_position(), axes.figure.bbox.size
    wide = half * box.width * width / (box.height * height)
    axes.set(xlim=(centre.real - wide, centre.real + wide), ylim=(centre.imag - half, centre.imag + half))
    axes.axhline(0, color=GREY, linewidth=0.5)
    axes.axvline(0, color=GREY, linewidth=0.5)


def _impedance(scene: Scene, end: LineEnd, axes: Axes) -> None:
    say, locus = scene.say, end.locus[:: len(end.locus) // _MOST_POINTS + 1]
    zones = end.line.zones if end.line else []
    known = locus[np.isfinite(locus)]
    for number, zone in enumerate(zones, 1):
        axes.plot(zone.real, zone.imag, color=AMBER, label=say("zones") if number == 1 else None)
    if end.line:
        z1 = end.line.z1_ohm
        axes.plot([0, z1.real], [0, z1.imag], color=INK, linewidth=1.8, label=say("line"))
    # The locus runs off to infinity at no load; the frame is set by where it comes near.
    near = known[-1:] * 1.6 if end.loop else known[np.abs(known) <= np.quantile(np.abs(known), 0.75)]
    framed = np.concatenate([near, [0], *zones])
    centre = complex(framed.real.max() + framed.real.min(), framed.imag.max() + framed.imag.min()) / 2
    half = 0.65 * max(np.ptp(framed.real), np.ptp(framed.imag), 1e-9)
    drawn = np.where(np.abs(locus - centre) < (1e3 if end.loop else 4) * half, locus, np.nan)
    name = "-".join(end.loop) if end.loop else "Z1"
    axes.plot(drawn.real, drawn.imag, ".-" if end.loop else "-", color=BLUE, markersize=3, linewidth=0.7, label=name)
    if end.loop and scene.main:
        at = scene.main["loop_resistance_ohm"], scene.main["loop_reactance_ohm"]
        axes.plot(*at, "X", color=ORANGE, markersize=7, label=say("fault"))
    _square(axes, centre, half)
    unit = "Ω" if end.primary else say("as recorded")
    label(axes, say, say("Apparent impedance"), f"X ({unit})", f"R ({unit})")
    axes.legend(loc="upper left")


def _first_difference(scene: Scene, swing: Entry, axes: Axes) -> None:
    """A steady sinusoid is one ellipse in this plane; a swing fills it."""
    piece = next((piece for piece in scene.voltages if piece.end_s > swing["start_s"]), scene.voltages[0])
    row, cycle = int(piece.magnitudes.sum(axis=1).argmax()), round(piece.period)
    peak = np.sqrt(2) * np.quantile(piece.magnitudes[row], 0.98) or 1
    first, last = piece.sample_at(swing["start_s"]), max(piece.sample_at(swing["end_s"]) - cycle - 2, 0)
    frames = piece.frames_within(first, last)
    lowest = (
        (frames.start + int(piece.magnitudes[row, frames].argmin())) * piece.hop
        if frames.stop > frames.start
        else first
    )
    for starts, colour, width, name in (
        (np.linspace(min(first, last), last, 30), BLUE, 0.3, _("during the swing")),
        ([lowest], ORANGE, 1.3, _("lowest voltage")),
        ([0], INK, 1.3, _("first cycle")),
    ):
        for start in starts:
            v = piece.rows[row, int(start) : int(start) + cycle + 2] / peak
            every = cycle // 128 + 1
            axes.plot(np.diff(v)[::every], v[1::every], color=colour, linewidth=width)
        axes.plot([], [], color=colour, label=scene.say(name))
    axes.set_ylim(-1.15, 1.75)
    axes.locator_params(axis="x", nbins=6)
    title = f"{scene.say('First-difference plane')}: {piece.group.phases[row]}"
    label(axes, scene.say, title, "v(n) (pu)", "v(n) - v(n-1) (pu)")
    axes.legend(loc="upper left", ncols=2)
