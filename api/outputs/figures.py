"""Choose what a record's figures show, and gather it from the analyzers."""

from typing import TYPE_CHECKING

import numpy as np

from gridsig.analyzers.base import Context
from gridsig.analyzers.frequency.settings import FrequencySettings
from gridsig.analyzers.frequency.tracking import tracks
from gridsig.analyzers.swing.relay import zone_outlines
from gridsig.core.document import Entry, finished
from gridsig.core.errors import GridsigError
from gridsig.core.messages import _, about
from gridsig.core.record import Group, Record
from gridsig.core.settings.layers import Settings
from gridsig.diagnosis.swings.quantities import Terminal
from gridsig.diagnosis.swings.settings import SwingSettings
from gridsig.diagnosis.trust import trusted_views
from gridsig.reports.focus import main_event
from gridsig.reports.page.viewer import viewer_data
from gridsig.reports.plots.scene import Line, LineEnd, Scene
from gridsig.reports.wording import Wording
from gridsig.signals.loops import LOOPS, loop_amps, loop_volts
from gridsig.signals.views import Views

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def with_figures(record: Record, entry: Entry, views: Views, settings: Settings, language: str) -> Entry:
    try:
        return entry | {"figures": viewer_data(scene_of(record, entry, views, settings, language))}
    except Exception as error:  # A fault in drawing must not cost the findings.
        notice = {"code": "no-plots", "message": _("The plots could not be drawn: {error}.", error=repr(error))}
        return finished(entry | {"notices": [*entry["notices"], notice]})


def figure(record: Record, entry: Entry, settings: Settings, language: str) -> "Figure":
    from gridsig.reports.plots.figures import whole_figure

    return whole_figure(scene_of(record, entry, trusted_views(record), settings, language))


def figure_file(record: Record, entry: Entry, settings: Settings, language: str, file_format: str) -> bytes:
    from gridsig.reports.plots.figures import figure_bytes

    try:
        return figure_bytes(figure(record, entry, settings, language), file_format)
    except Exception as error:
        raise GridsigError(
            "no-plots", about(record.file, _("the plots could not be drawn: {error}", error=repr(error)))
        ) from error


def scene_of(
    record: Record, entry: Entry, views: Views, settings: Settings, language: str, circuit_name: str | None = None
) -> Scene:
    """Of the main event, as the named circuit saw it if it did."""
    context = Context("swing", record, views, settings.for_record(record.file, record.station), {})
    main = main_event(entry)
    if main and circuit_name:
        same = (
            e
            for e in entry["events"]
            if e["type"] == main["type"] and e.get("fault_number") == main.get("fault_number")
        )
        main = next((event for event in (main, *same) if event["group"] == circuit_name), main)
    bus, circuit = _groups(record, views, main)
    frequency = []
    if bus and entry["results"].get("frequency", {}).get("status") == "ok":
        options = context.all_settings.section("frequency", FrequencySettings, bus.name)
        frequency = [(track.time_s, track.frequency_hz) for track in tracks(record, views, bus, options)]
    voltages, currents = (views.waveforms(group) if group else [] for group in (bus, circuit))
    lines = {group.name: line for group in record.live_groups("current") if (line := _line(context, group))}
    end = _line_end(context, circuit, main, lines.get(circuit.name)) if circuit and main else None
    return Scene(
        record,
        entry,
        Wording(language),
        main,
        voltages,
        currents,
        frequency,
        end,
        lines,
        _origin_s(context, entry, main),
    )


def _groups(record: Record, views: Views, main: Entry | None) -> tuple[Group | None, Group | None]:
    name = main["group"] if main else None
    usable = [group for group in record.groups if group.live and views.waveforms(group)]
    usable.sort(key=lambda group: (group.name != name, group.remote, group.rotation is None))
    buses, circuits = ([g for g in usable if g.quantity == quantity] for quantity in ("voltage", "current"))
    if circuits and circuits[0].name == name:
        return next((bus for bus in buses if bus.name == circuits[0].voltage_group), next(iter(buses), None)), circuits[
            0
        ]
    bus = next(iter(buses), None)
    return bus, next((c for c in circuits if bus and c.voltage_group == bus.name), next(iter(circuits), None))


def _origin_s(context: Context, entry: Entry, main: Entry | None) -> float | None:
    unmeasured = main is None and entry["verdict"]["cause"] not in ("quiet", "unknown")
    return entry["episodes"][entry["verdict"]["episode"]]["start_s"] if unmeasured else None


def _line(context: Context, circuit: Group) -> Line | None:
    """Its ohms apply only to the volts and amps of the line itself."""
    bus, line = context.record.voltage_of(circuit), context.line(circuit)
    if not (bus and line.z1_ohm) or [(g.unit, g.secondary) for g in (bus, circuit)] != [("V", False), ("A", False)]:
        return None
    return Line(line.z1_ohm, line.z0_ohm, zone_outlines(line.z1_ohm, context.settings(SwingSettings, circuit)))


def _line_end(context: Context, circuit: Group, main: Entry, known: Line | None) -> LineEnd | None:
    swinging = main["type"] in ("stable_swing", "unstable_swing")
    if main["group"] != circuit.name or not (swinging or (main["analyzer"], main["type"]) == ("fault", "fault")):
        return None
    currents = next(piece for piece in context.views.waveforms(circuit) if piece.end_s >= main["end_s"] - 1e-6)
    voltages = context.views.paired(currents)
    if voltages is None or voltages.group.three_phase != circuit.three_phase:
        return None
    line, settings = context.line(circuit), context.settings(SwingSettings, circuit)
    end = Terminal.of(voltages, currents, line, settings)
    half_s = 0.5 / currents.frequency_hz
    locus, loop = end.impedance[(end.time_s >= main["start_s"] + half_s) & (end.time_s <= main["end_s"])], None
    if not swinging:
        if (loop := main["loop"]) not in LOOPS or not circuit.three_phase:
            return None
        # From the last window before the fault to the last before a pole opens.
        frames = currents.frame_times_s
        during = (frames >= main["start_s"] - 1.2 * half_s) & (
            frames <= max(main["window_end_s"] - half_s, main["start_s"])
        )
        volts = loop_volts(voltages.phasors[:, during], voltages.group.line_to_line)[LOOPS.index(loop)]
        amps = loop_amps(currents.phasors[:, during], line.z1_ohm, line.z0_ohm)[LOOPS.index(loop)]
        locus = np.divide(volts, amps, out=np.full(len(amps), np.nan + 0j), where=amps != 0)
    return LineEnd(end.time_s, end.power, locus, loop, end.primary, known)
