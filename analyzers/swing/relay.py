"""Replay of a distance relay (ANSI 21) on the six loops."""

import numpy as np

from gridsig.analyzers.swing.blocking import relay_time_s
from gridsig.core.arrays import BoolArray, ComplexArray
from gridsig.core.entry.results import TripEntry, ZoneEntry, ZonePickupEntry
from gridsig.diagnosis.swings.quantities import Terminal
from gridsig.diagnosis.swings.settings import Characteristic, SwingSettings
from gridsig.signals.loops import LOOPS, loop_amps, loop_volts
from gridsig.signals.runs import true_runs

_LEAST_AMPS = 0.05  # Of the largest loop current.
_SECURITY_CYCLES = 0.5  # An instantaneous zone still waits this long, as the filter settles.
_LISTED_ENTRIES = 10


def _mho(z: ComplexArray, reach: complex) -> BoolArray:
    return np.abs(z - reach / 2) <= abs(reach) / 2 * 1.000001


def _inside(shape: Characteristic, z: ComplexArray, reach: complex, z1: complex, settings: SwingSettings) -> BoolArray:
    if shape == "mho":
        return _mho(z, reach)
    if shape == "impedance":
        return np.abs(z) <= abs(reach)
    if shape == "reactance":  # The line alone would take in the load, so a mho circle starts it.
        return (z.imag <= reach.imag) & _mho(z, max(settings.zone3_reach, settings.zone2_reach) * z1)
    between_blinders = np.abs(z.real - z.imag * reach.real / reach.imag) <= settings.resistive_reach * reach.imag
    return (z.imag <= reach.imag) & (z.imag >= -0.25 * np.abs(z.real)) & between_blinders


def zone_outlines(z1: complex, settings: SwingSettings) -> list[ComplexArray]:
    """The edge of each zone, by bisection along rays from its middle, so that what is drawn is what is tested."""
    rays, outlines = np.exp(1j * np.linspace(0, 2 * np.pi, 361)), []
    for share, _ in settings.zones:
        reach, radii = share * z1, np.zeros(len(rays))
        for step in 16 * abs(reach) * 0.5 ** np.arange(18):
            radii += step * _inside(settings.characteristic, reach / 2 + (radii + step) * rays, reach, z1, settings)
        outlines.append(reach / 2 + radii * rays)
    return outlines


class Relay:
    def __init__(self, terminal: Terminal, z1: complex, settings: SwingSettings) -> None:
        assert terminal.currents is not None
        self.terminal, self.z1, self.settings = terminal, z1, settings
        volts = loop_volts(terminal.voltages.phasors, terminal.voltages.group.line_to_line)
        amps = loop_amps(terminal.currents.phasors, z1, terminal.line.z0_ohm)
        flowing = np.abs(amps) > _LEAST_AMPS * np.abs(amps).max()
        flowing[:3] &= terminal.line.z0_ohm is not None
        self.impedances = np.divide(
            volts, amps, out=np.full(amps.shape, np.nan + 0j), where=flowing & np.isfinite(volts)
        )
        self._inside: dict[Characteristic, list[BoolArray]] = {}

    def inside(self, shape: Characteristic) -> list[BoolArray]:
        """For each zone, by loop and frame."""
        if shape not in self._inside:
            reaches = [share * self.z1 for share, _ in self.settings.zones]
            self._inside[shape] = [_inside(shape, self.impedances, reach, self.z1, self.settings) for reach in reaches]
        return self._inside[shape]

    def trip(self, shape: Characteristic, blocked: BoolArray | None = None) -> TripEntry:
        """The first zone to time out, and when. Timers run only while the relay is not blocked."""
        trips = []
        for zone, (inside, (_, delay_s)) in enumerate(zip(self.inside(shape), self.settings.zones, strict=True), 1):
            frames = max(round(delay_s / self.terminal.step_s), round(_SECURITY_CYCLES * self.terminal.cycle))
            picked = np.logical_or.reduce(inside) & (True if blocked is None else ~blocked)
            if runs := true_runs(picked, shortest=frames + 1):
                trips.append((relay_time_s(self.terminal, runs[0][0] + frames), zone))
        trip_s, first = min(trips, default=(None, None))
        return {"would_trip": bool(trips), "trip_s": trip_s, "trip_zone": first}

    def zones(self, shape: Characteristic) -> list[ZoneEntry]:
        """When the impedance entered each zone, and for how long."""
        found: list[ZoneEntry] = []
        for zone, (inside, (reach, delay_s)) in enumerate(zip(self.inside(shape), self.settings.zones, strict=True), 1):
            runs = true_runs(np.logical_or.reduce(inside), shortest=2)
            entries: list[ZonePickupEntry] = [
                {
                    "start_s": relay_time_s(self.terminal, first),
                    "duration_s": (stop - first) * self.terminal.step_s,
                    "loops": [loop for loop, row in zip(LOOPS, inside[:, first:stop], strict=True) if row.any()],
                }
                for first, stop in runs[:_LISTED_ENTRIES]
            ]
            longest_s = max((stop - first for first, stop in runs), default=0) * self.terminal.step_s
            found.append(
                {
                    "zone": zone,
                    "reach": reach,
                    "delay_s": delay_s,
                    "times_entered": len(runs),
                    "longest_s": longest_s,
                    "entries": entries,
                }
            )
        return found
