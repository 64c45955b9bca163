"""The plots that have no time axis."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from gridsig.core.entry.events import PolarEntry, SwingEntry, is_fault, is_swing
from gridsig.core.messages import _
from gridsig.reports.figure.scene import RelayQuantities, Scene
from gridsig.reports.plots.style import AMBER, BLUE, GREY, INK, ORANGE, label, phase_colour, prefixed
from gridsig.reports.plots.tolerance import Points, draw_tolerance
from gridsig.reports.wording import Wording

Drawing = Callable[[Axes], None]
ByPhase = Mapping[str, PolarEntry]


def planes(scene: Scene) -> Iterator[Drawing]:
    say, main = scene.say, scene.main
    if is_fault(main):
        before, during = main["phasors"]["before"], main["phasors"]["during"]
        if scene.bus and (volts := during["voltages"]):
            yield partial(_phasors, say, say("Voltage phasors"), before["voltages"] or {}, volts, scene.bus.unit)
        yield partial(_phasors, say, say("Current phasors"), before["currents"], during["currents"], main["unit"])
    if scene.relay and np.isfinite(scene.relay.locus).any():
        yield partial(_impedance, scene, scene.relay)
    if is_swing(main) and scene.voltages:
        yield partial(_first_difference, scene, main)
    points = Points()
    points.add(scene.entry["events"])
    if points.cells:
        yield partial(draw_tolerance, points, say)


def _phasors(say: Wording, title: str, before: ByPhase, during: ByPhase, unit: str, axes: Axes) -> None:
    peak = max(phasor["rms"] for phasor in (*before.values(), *during.values())) or 1
    divisor, axis_unit = prefixed(peak, unit)

    def tip(phasor: PolarEntry) -> tuple[float, float]:
        length, angle = phasor["rms"] / divisor, np.radians(phasor["angle_deg"])
        return length * np.cos(angle), length * np.sin(angle)

    for phase, phasor in before.items():
        x, y = tip(phasor)
        axes.plot([0, x], [0, y], ":", color=phase_colour(phase), linewidth=1)
    for phase, phasor in during.items():
        (x, y), colour = tip(phasor), phase_colour(phase)
        name = f"{phase}  {say.scaled(phasor['rms'], unit)} ∠{say.number(phasor['angle_deg'], '.0f')}°"
        axes.plot([0, x], [0, y], color=colour, linewidth=1.6, label=name)
        if phasor["rms"] > 0.05 * peak:
            head = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
            axes.annotate("", (x, y), (0, 0), arrowprops=head)
    axes.plot([], [], ":", color=GREY, label=say("before the fault"))
    _square(axes, 0, 1.15 * peak / divisor)
    label(axes, say, title, axis_unit, axis_unit)
    axes.legend(loc="best")


def _square(axes: Axes, centre: complex, half: float) -> None:
    """Equal scales on both axes."""
    box, (width, height) = axes.get_position(), axes.figure.bbox.size
    wide = half * box.width * width / (box.height * height)
    axes.set(xlim=(centre.real - wide, centre.real + wide), ylim=(centre.imag - half, centre.imag + half))
    axes.axhline(0, color=GREY, linewidth=0.5)
    axes.axvline(0, color=GREY, linewidth=0.5)


def _impedance(scene: Scene, relay: RelayQuantities, axes: Axes) -> None:
    say, locus, line = scene.say, relay.locus, scene.lines.get(scene.circuit.name) if scene.circuit else None
    zones = line.zones if line else []
    known = locus[np.isfinite(locus)]
    for number, zone in enumerate(zones, 1):
        axes.plot(zone.real, zone.imag, color=AMBER, label=say("zones") if number == 1 else None)
    if line:
        axes.plot([0, line.z1_ohm.real], [0, line.z1_ohm.imag], color=INK, linewidth=1.8, label=say("line"))
    # The locus runs off to infinity at no load; the frame is set by where it comes near.
    near = known[-1:] * 1.6 if relay.loop else known[np.abs(known) <= np.quantile(np.abs(known), 0.75)]
    framed = np.concatenate([near, [0], *zones])
    centre = complex(framed.real.max() + framed.real.min(), framed.imag.max() + framed.imag.min()) / 2
    half = 0.65 * max(np.ptp(framed.real), np.ptp(framed.imag), 1e-9)
    drawn = np.where(np.abs(locus - centre) < (1e3 if relay.loop else 4) * half, locus, np.nan)
    name = "-".join(relay.loop) if relay.loop else "Z1"
    axes.plot(drawn.real, drawn.imag, ".-" if relay.loop else "-", color=BLUE, markersize=3, linewidth=0.7, label=name)
    if is_fault(scene.main):
        resistance, reactance = scene.main["loop_resistance_ohm"], scene.main["loop_reactance_ohm"]
        if resistance is not None and reactance is not None:
            axes.plot(resistance, reactance, "X", color=ORANGE, markersize=7, label=say("fault"))
    _square(axes, centre, half)
    unit = "Ω" if relay.primary else say("as recorded")
    label(axes, say, say("Apparent impedance"), f"X ({unit})", f"R ({unit})")
    axes.legend(loc="upper left")


def _first_difference(scene: Scene, swing: SwingEntry, axes: Axes) -> None:
    """A steady sinusoid is one ellipse in this plane; a swing fills it."""
    piece = next((piece for piece in scene.voltages if piece.end_s > swing["start_s"]), scene.voltages[0])
    row, cycle = int(piece.magnitudes.sum(axis=1).argmax()), round(piece.period)
    peak = np.sqrt(2) * np.quantile(piece.magnitudes[row], 0.98) or 1
    first, last = piece.sample_at(swing["start_s"]), max(piece.sample_at(swing["end_s"]) - cycle - 2, 0)
    frames = piece.frames_within(first, last)
    levels = piece.magnitudes[row, frames]
    lowest = (frames.start + int(levels.argmin())) * piece.hop if len(levels) else first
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
