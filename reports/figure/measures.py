"""The panels of what the analyzers measured: RMS, wavelet detail, frequency and power."""

from collections.abc import Iterator, Sequence

import numpy as np

from gridsig.core.arrays import FloatArray
from gridsig.core.entry import events_of, frequency_groups, pq_groups
from gridsig.core.entry.events import VoltageEventEntry, is_frequency_event, is_swing, is_voltage_event
from gridsig.core.entry.results import PqGroupEntry
from gridsig.core.messages import _
from gridsig.core.record import Group
from gridsig.reports.figure.model import Curve, Panel, Prominence, Timebase
from gridsig.reports.figure.rating import is_disturbance
from gridsig.reports.figure.scene import Scene, Series
from gridsig.signals.envelope import min_max_envelope
from gridsig.signals.views import Waveforms
from gridsig.signals.wavelets import level1_detail

NOTABLE_HZ = 0.1
_COLUMNS = 800


def thresholds_v(scene: Scene, group: Group) -> list[float]:
    quality = _quality(scene, group)
    return [pu * quality["reference_v"] for pu in _thresholds_pu(scene, quality)] if quality else []


def rms_and_wavelet(scene: Scene) -> Iterator[Panel]:
    """For the voltage events of the main bus."""
    quality = _quality(scene, scene.bus) if scene.bus and scene.voltages else None
    if not quality or not (events := _voltage_events(scene, quality)):
        return
    rms, details, wavelet = [], [], quality["wavelet"]
    for phase in quality["phases"]:
        if reference_v := phase["reference_v"]:
            name, row = phase["phase"], scene.voltages[0].group.phases.index(phase["phase"])
            levels = [(piece.frame_times_s, piece.rms[row] / reference_v) for piece in scene.voltages]
            rms.append(_thinned(name, "pu", name, levels))
            details.append(_thinned(name, "pu", name, [_detail(w, row, wavelet, reference_v) for w in scene.voltages]))
    segmented = [event for event in events if is_disturbance(event)]
    edges_s = {at_s for event in segmented for part in event["segments"] for at_s in (part["start_s"], part["end_s"])}
    yield Panel(
        scene.say("RMS voltage"),
        rms,
        "supporting",
        quality["group"],
        "voltage",
        computed=True,
        thresholds=_thresholds_pu(scene, quality),
        boundaries_s=sorted(at_s for at_s in edges_s if 0 < at_s < scene.record.duration_s),
    )
    if not is_swing(scene.main) and not all(event["open_start"] and event["open_end"] for event in events):
        title = scene.say(_("Wavelet detail ({wavelet}, level 1)", wavelet=wavelet))
        yield Panel(title, details, "supporting", quality["group"], "voltage", computed=True)


def frequency_and_power(scene: Scene) -> Iterator[Panel]:
    say, main = scene.say, scene.main
    for measured in frequency_groups(scene.entry):
        name, lowest, highest = measured["group"], measured["lowest_hz"], measured["highest_hz"]
        if scene.frequency and scene.bus and name == scene.bus.name and lowest is not None and highest is not None:
            curve = _thinned("f", "Hz", "P", scene.frequency)
            prominence = _frequency_prominence(scene, highest - lowest)
            yield Panel(f"{say('Frequency')}: {name}", [curve], prominence, name, computed=True)
    if main and (relay := scene.relay):
        power = relay.power / (1e6 if relay.primary else np.abs(relay.power).max() or 1)
        active, reactive = ("MW", "Mvar") if relay.primary else (say("of the peak"),) * 2
        curves = [
            _thinned("P", active, "P", [(relay.time_s, power.real)]),
            _thinned("Q", reactive, "N", [(relay.time_s, power.imag)]),
        ]
        prominence = "leading" if is_swing(main) else "supporting"
        slips_s = main["slip_times_s"] if is_swing(main) else ()
        yield Panel(say("Positive-sequence power"), curves, prominence, main["group"], computed=True, slips_s=slips_s)


def _frequency_prominence(scene: Scene, range_hz: float) -> Prominence:
    moved = range_hz > NOTABLE_HZ
    if is_frequency_event(scene.main) or (moved and scene.main is None):
        return "leading"
    notable = moved or scene.main is None or is_swing(scene.main) or events_of(scene.entry, is_frequency_event)
    return "supporting" if notable else "offered"


def _quality(scene: Scene, group: Group) -> PqGroupEntry | None:
    measured = pq_groups(scene.entry) if group.quantity == "voltage" else ()
    return next((quality for quality in measured if quality["group"] == group.name and quality["reference_v"]), None)


def _voltage_events(scene: Scene, quality: PqGroupEntry) -> list[VoltageEventEntry]:
    return [event for event in events_of(scene.entry, is_voltage_event) if event["group"] == quality["group"]]


def _thresholds_pu(scene: Scene, quality: PqGroupEntry) -> Sequence[float]:
    """That of an interruption only where the voltage comes near it."""
    lowest_pu = min((event["magnitude_pu"] for event in _voltage_events(scene, quality)), default=1)
    return [limit for kind, limit in quality["limits_pu"].items() if kind != "interruption" or lowest_pu < 3 * limit]


def _detail(piece: Waveforms, row: int, wavelet: str, reference_v: float) -> tuple[FloatArray, FloatArray]:
    """The size of the level-1 detail, in per unit of the reference's peak."""
    detail, newest = level1_detail(piece.samples[row], wavelet)
    time_s = piece.start_s + (newest + 2 * np.arange(len(detail))) / piece.rate_hz
    return time_s, np.abs(detail) / (np.sqrt(2) * reference_v)


def _thinned(name: str, unit: str, phase: str, series: Series) -> Curve:
    pieces = [min_max_envelope(time_s, values, max(_COLUMNS // len(series), 8)) for time_s, values in series]
    time_s, values = (np.concatenate(arrays) for arrays in zip(*pieces, strict=True))
    gaps = np.cumsum([len(times_s) for times_s, _values in pieces[:-1]]).tolist()
    return Curve(name, unit, Timebase(time_s, gaps), values, phase)
