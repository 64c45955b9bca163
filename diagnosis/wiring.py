"""Which of a record's channels make a bay."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from msgspec import Struct, field

from gridsig.core.copying import replace
from gridsig.core.record import Group, Quantity, Record
from gridsig.core.settings.layers import Settings
from gridsig.diagnosis.bay import Bay
from gridsig.diagnosis.poles import trip_times
from gridsig.diagnosis.settings import FaultSettings
from gridsig.diagnosis.track import Track
from gridsig.signals.views import Views, Waveforms, resolutions

_OVER_WANDER = 8  # Under this a residual channel holds only noise.
_EARTHED_NETWORK_A = 500  # More than the capacitance of an unearthed network can drive.


def bays(record: Record, views: Views, settings: Settings) -> list[Bay]:
    """Each piece of currents with its voltages; then the voltages that have no currents; failing all, a residual."""
    wiring = _Wiring(record, views, settings)
    found = [
        wiring.bay(currents, _matching(currents, views.paired(currents)))
        for group in record.live_groups("current")
        for currents in views.waveforms(group)
    ]
    found = found or list(wiring.earth_return_bays())
    served = {bay.voltages.group.name for bay in found if bay.voltages}
    buses = record.live_groups("voltage")
    whole = any(bus.rotation for bus in buses)
    # A spare or synchronising input beside a whole set has nothing to add.
    found += [
        wiring.bay(None, voltages)
        for bus in buses
        if bus.name not in served and (bus.rotation or not (whole or served))
        for voltages in views.waveforms(bus)
    ]
    found = [bay for bay in found if bay.currents or _repeats(bay)]
    if found:
        return found
    alone = (wiring.bay(piece, None) for group in wiring.residuals("current") for piece in views.waveforms(group))
    return [
        bay
        for bay in alone
        if bay.currents.peak > _OVER_WANDER * np.quantile(bay.currents.steps, 0.3, method="nearest")
    ]


def _repeats(bay: Bay) -> bool:
    """Whether the voltage repeats from cycle to cycle, as mere noise does not."""
    return bool(np.quantile(bay.voltages.departures, 0.3, method="nearest") < np.sqrt(2) * bay.normal_volts)


def _matching(currents: Waveforms, voltages: Waveforms | None) -> Waveforms | None:
    """The voltages, unless their phase rotation is the opposite: the letters then name other phases."""
    orders = {waves.group.rotation for waves in (currents, voltages) if waves} - {None}
    return voltages if len(orders) < 2 else None


class _Wiring(Struct, frozen=True, eq=False, dict=True):
    record: Record
    views: Views
    settings: Settings
    _tracks: dict[Waveforms, Track] = field(default_factory=dict)

    def bay(self, currents: Waveforms | None, voltages: Waveforms | None) -> Bay:
        grid = currents or voltages
        assert grid is not None
        absent = Track.absent(grid)
        # Phase voltages give the neutral's shift themselves, on a scale that is not in doubt.
        needs_neutral = voltages and (voltages.group.line_to_line or not voltages.group.three_phase)
        return Bay(
            grid,
            self._track(currents) if currents else absent,
            self._track(voltages) if voltages else absent,
            self._residual("current", currents.group.name if currents else None, grid) or absent,
            (voltages and needs_neutral and self._residual("voltage", voltages.group.name, grid)) or absent,
            self.settings.section("fault", FaultSettings, grid.group.name),
            *self._signals,
        )

    def earth_return_bays(self) -> Iterator[Bay]:
        """With no phase currents, a heavy residual current stands for them, beside the record's one bus."""
        buses = self.record.live_groups("voltage")
        for group in self.residuals("current") if len(buses) == 1 else ():
            for piece in self.views.waveforms(group):
                for voltages in self.views.waveforms(buses[0]):
                    alike = (piece.start_s, piece.length) == (voltages.start_s, voltages.length)
                    if alike and group.unit == "A" and piece.magnitudes.max() > _EARTHED_NETWORK_A:
                        yield self.bay(replace(piece, frequency_hz=voltages.frequency_hz), voltages)

    @cached_property
    def _signals(self) -> tuple[list[tuple[float, str]], list[float]]:
        """The trip signals, and the instants at which a breaker contact changes."""
        contacts = (
            channel.changes for channel in self.record.status if channel.role == "breaker" and len(channel.changes)
        )
        contacts_s = [time_s for changes in contacts for time_s in self.record.time_s[changes].tolist()]
        return trip_times(self.record), contacts_s

    def residuals(self, quantity: Quantity, owner: str | None = None) -> Iterator[Group]:
        """The residual channels of a group, or with no owner named, those that belong to none that is live."""
        live = {group.name for group in self.record.live_groups(quantity)}
        for group in self.record.residuals:
            parent = self.record.analog[group.channels["N"]].group
            if group.quantity == quantity and (parent == owner if owner else parent not in live):
                yield group

    def _residual(self, quantity: Quantity, owner: str | None, grid: Waveforms) -> Track | None:
        for group in self.residuals(quantity, owner):
            for piece in self.views.waveforms(group):
                if (piece.start_s, piece.rate_hz, piece.length) == (grid.start_s, grid.rate_hz, grid.length):
                    return self._track(replace(piece, frequency_hz=grid.frequency_hz))
        return None

    def _track(self, waves: Waveforms) -> Track:
        """Bays on one bus share its track, and so its cached views."""
        if waves not in self._tracks:
            self._tracks[waves] = Track(waves, max(resolutions(self.record, waves.group).values()))
        return self._tracks[waves]
