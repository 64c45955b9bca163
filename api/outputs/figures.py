"""A record's figure, as a picture or for a page, with what it needs gathered from the analyzers."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from gridsig.analyzers.base import Context
from gridsig.analyzers.frequency.settings import FrequencySettings
from gridsig.analyzers.frequency.tracking import tracks
from gridsig.analyzers.swing.relay import zone_outlines
from gridsig.core.document import finished
from gridsig.core.entry import AnalysisEntry, events_of, frequency_groups, leading_episode, main_event
from gridsig.core.entry.events import EventEntry, is_fault, is_swing
from gridsig.core.errors import GridsigError
from gridsig.core.messages import _, about
from gridsig.core.record import Group, Record
from gridsig.core.settings.layers import Settings
from gridsig.diagnosis.swings.quantities import Terminal
from gridsig.diagnosis.swings.settings import SwingSettings
from gridsig.diagnosis.trust import trusted_views
from gridsig.reports.figure.scene import ProtectedLine, RelayQuantities, Scene
from gridsig.reports.page.viewer import viewer_data
from gridsig.reports.wording import Wording
from gridsig.signals.loops import LOOPS, loop_amps, loop_volts
from gridsig.signals.views import Views, Waveforms

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_LOCUS_POINTS = 3200


def with_figures(
    record: Record, entry: AnalysisEntry, views: Views, settings: Settings, language: str
) -> AnalysisEntry:
    try:
        return {**entry, "figures": viewer_data(scene_of(record, entry, views, settings, language))}
    except Exception as error:  # A fault in drawing must not cost the findings.
        message = _("The plots could not be drawn: {error}.", error=repr(error))
        return finished(entry | {"notices": [*entry["notices"], {"code": "no-plots", "message": message}]})


def figure(record: Record, entry: AnalysisEntry, settings: Settings, language: str) -> "Figure":
    from gridsig.reports.plots.figures import whole_figure

    return whole_figure(scene_of(record, entry, trusted_views(record), settings, language))


def figure_file(record: Record, entry: AnalysisEntry, settings: Settings, language: str, file_format: str) -> bytes:
    from gridsig.reports.plots.figures import figure_bytes

    try:
        return figure_bytes(figure(record, entry, settings, language), file_format)
    except Exception as error:
        message = _("the plots could not be drawn: {error}", error=repr(error))
        raise GridsigError("no-plots", about(record.file, message)) from error


def scene_of(
    record: Record,
    entry: AnalysisEntry,
    views: Views,
    settings: Settings,
    language: str,
    circuit_name: str | None = None,
) -> Scene:
    """Of the main event, as the named circuit saw it if it did."""
    context = Context("swing", record, views, settings.for_record(record.file, record.station), {})
    main, episode = main_event(entry), leading_episode(entry)
    if is_fault(main) and circuit_name:
        by_bay = (fault for fault in events_of(entry, is_fault) if fault["fault_number"] == main["fault_number"])
        main = next((fault for fault in by_bay if fault["group"] == circuit_name), main)
    names = [main["group"] if main else None, *(episode["groups"] if episode else ())]
    bus, circuit = _main_groups(record, views, list(filter(None, names)))
    voltages, currents = (views.waveforms(group) if group and group.live else [] for group in (bus, circuit))
    frequency = []
    if bus and voltages and frequency_groups(entry):
        options = context.all_settings.section("frequency", FrequencySettings, bus.name)
        frequency = [(track.time_s, track.frequency_hz) for track in tracks(record, views, bus, options)]
    hertz = next((piece.frequency_hz for piece in (*voltages, *currents)), record.nominal_hz)
    relay = _relay_quantities(context, currents, main) if currents else None
    lines = {group.name: line for group in record.live_groups("current") if (line := _line(context, group))}
    return Scene(record, entry, Wording(language), main, bus, circuit, hertz, voltages, frequency, relay, lines)


def _main_groups(record: Record, views: Views, names: Sequence[str]) -> tuple[Group | None, Group | None]:
    """A bus and a circuit that go together, the first named if possible. Waveforms are preferred to anything else."""

    def rank(group: Group) -> tuple[int, bool, bool, bool]:
        place = names.index(group.name) if group.name in names else len(names)
        return place, group.remote, group.rotation is None, not group.three_phase

    with_waveforms = [group for group in record.groups if group.live and views.waveforms(group)]
    groups = sorted(with_waveforms or record.groups, key=rank)
    buses, circuits = ([group for group in groups if group.quantity == kind] for kind in ("voltage", "current"))
    if circuits and circuits[0].name in names[:1]:
        buses.sort(key=lambda bus: bus.name != circuits[0].voltage_group)
    elif buses:
        circuits.sort(key=lambda circuit: circuit.voltage_group != buses[0].name)
    return next(iter(buses), None), next(iter(circuits), None)


def _line(context: Context, circuit: Group) -> ProtectedLine | None:
    """Its ohms apply only to the volts and amps of the line itself."""
    bus, line = context.record.voltage_of(circuit), context.line(circuit)
    if not (bus and line.z1_ohm) or [(g.unit, g.secondary) for g in (bus, circuit)] != [("V", False), ("A", False)]:
        return None
    return ProtectedLine(line.z1_ohm, line.z0_ohm, zone_outlines(line.z1_ohm, context.settings(SwingSettings, circuit)))


def _relay_quantities(context: Context, pieces: Sequence[Waveforms], main: EventEntry | None) -> RelayQuantities | None:
    circuit = pieces[0].group
    if not (is_fault(main) or is_swing(main)) or main["group"] != circuit.name:
        return None
    currents = next((piece for piece in pieces if piece.end_s >= main["end_s"] - 1e-6), pieces[-1])
    voltages = context.views.paired(currents)
    if voltages is None or voltages.group.three_phase != circuit.three_phase:
        return None
    line, half_cycle_s = context.line(circuit), 0.5 / currents.frequency_hz
    terminal = Terminal.of(voltages, currents, line, context.settings(SwingSettings, circuit))
    if is_fault(main):
        if (loop := main["loop"]) is None or loop not in LOOPS or not circuit.three_phase:
            return None
        # From the last window before the fault to the last before a pole opens.
        from_s, to_s = main["start_s"] - 1.2 * half_cycle_s, max(main["window_end_s"] - half_cycle_s, main["start_s"])
        during = (currents.frame_times_s >= from_s) & (currents.frame_times_s <= to_s)
        volts = loop_volts(voltages.phasors[:, during], voltages.group.line_to_line)[LOOPS.index(loop)]
        amps = loop_amps(currents.phasors[:, during], line.z1_ohm, line.z0_ohm)[LOOPS.index(loop)]
        locus = np.divide(volts, amps, out=np.full(len(amps), np.nan + 0j), where=amps != 0)
    else:
        during = (terminal.time_s >= main["start_s"] + half_cycle_s) & (terminal.time_s <= main["end_s"])
        locus, loop = terminal.impedance[during], None
    locus = locus[:: len(locus) // _MOST_LOCUS_POINTS + 1]
    return RelayQuantities(terminal.time_s, terminal.power, locus, loop, terminal.primary)
