"""The part of the record on which a figure opens, and where its cursors stand."""

import numpy as np
from msgspec import Struct

from gridsig.core.entry import leading_episode
from gridsig.core.entry.events import is_fault
from gridsig.reports.blocks import Span
from gridsig.reports.figure.model import Curve
from gridsig.reports.figure.scene import Scene

_LEAD_CYCLES, _ONSET_CYCLES = 3, 15
_FEW_VALUES = 300
_SLOW_ANALYZERS = ("swing", "frequency", "flicker")
_PICKUP_LEAD_S = 0.025


class Framing(Struct, frozen=True):
    view: Span
    """The leading episode, with a margin."""
    cursors: Span
    """Just before it begins, and where its figures were measured."""
    close_up: Span | None = None
    """Its first cycles, for a picture of a record that is too long to show them."""

    @property
    def status_from_s(self) -> float:
        """A status channel may change a little before the waveforms are seen to."""
        return self.cursors[0] - _PICKUP_LEAD_S


def framing(scene: Scene, first_curve: Curve | None) -> Framing:
    record, cycle_s, main = scene.record, scene.cycle_s, scene.main
    total_s, subject = record.duration_s, leading_episode(scene.entry) or main
    if subject is None or (subject["open_start"] and subject["open_end"]):
        return _whole_record(scene, first_curve)
    start_s, end_s = _extent(scene, subject["start_s"], subject["end_s"])
    if main and main["analyzer"] in _SLOW_ANALYZERS:
        margin_s = max(0.25 * (end_s - start_s), 0.5)
        return Framing(_within(start_s - margin_s, end_s + margin_s, total_s), (start_s, (start_s + end_s) / 2))
    if not cycle_s and start_s == end_s:  # A wave's arrival, whose reflections follow.
        view = _within(start_s - total_s / 20, start_s + total_s / 3, total_s)
        return Framing(view, (start_s, (start_s + view[1]) / 2))
    if not cycle_s and record.samples <= _FEW_VALUES:
        return Framing((0, total_s), (start_s, end_s))
    # Where there are no cycles, the margins go by the length of the episode.
    unit_s = cycle_s or max(end_s - start_s, total_s / 50) / _LEAD_CYCLES
    # Of an episode that began before the record, the end is the only change to see.
    onset_s = max(end_s - _ONSET_CYCLES * unit_s, start_s) if subject["open_start"] else start_s
    onset = onset_s, min(onset_s + _ONSET_CYCLES * unit_s, end_s)
    view, close_up = (_with_margin(*span, unit_s, total_s) for span in ((start_s, end_s), onset))
    last_normal_s = float(record.time_s[max(int(np.searchsorted(record.time_s, start_s)) - 1, 0)])
    measured_s = _measured_s(scene, start_s, end_s, unit_s)
    is_close = cycle_s and close_up[1] - close_up[0] < 0.4 * total_s
    return Framing(view, (last_normal_s, float(np.clip(measured_s, *view))), close_up if is_close else None)


def _extent(scene: Scene, start_s: float, end_s: float) -> Span:
    """Widened to the main event and to the breakers that open soon after."""
    episode, main = leading_episode(scene.entry), scene.main
    instants_s = [op["last_pole_s"] for op in episode["operations"] if not op["closes"]] if episode else []
    if main:
        edges = (main["start_s"], main["open_start"]), (main["end_s"], main["open_end"])
        instants_s += [at_s for at_s, is_open in edges if not is_open]
    reach_s = _ONSET_CYCLES * scene.cycle_s if scene.cycle_s else np.inf
    near_s = [start_s, end_s, *(at_s for at_s in instants_s if start_s - reach_s <= at_s <= end_s + reach_s)]
    return min(near_s), max(near_s)


def _measured_s(scene: Scene, start_s: float, end_s: float, unit_s: float) -> float:
    """The end of a cycle that lies within the main event."""
    if is_fault(scene.main):
        return scene.main["window_end_s"]
    if scene.main and scene.main["start_s"] < end_s and start_s < scene.main["end_s"]:
        start_s, end_s = max(start_s, scene.main["start_s"]), min(end_s, scene.main["end_s"])
    return max((start_s + end_s + unit_s) / 2, start_s + unit_s)


def _whole_record(scene: Scene, first_curve: Curve | None) -> Framing:
    """The first cursor is at the trigger or, where there are no cycles, at the steepest step."""
    total_s, at_s = scene.record.duration_s, scene.record.trigger_s
    if not scene.cycle_s and first_curve and len(first_curve.values) > 1:
        at_s = float(scene.record.time_s[np.nan_to_num(np.abs(np.diff(first_curve.values))).argmax()])
    at_s = at_s if at_s and 0 < at_s < total_s else total_s / 3
    return Framing((0, total_s), (at_s, (at_s + total_s) / 2))


def _with_margin(start_s: float, end_s: float, unit_s: float, total_s: float) -> Span:
    margin_s = max(_LEAD_CYCLES * unit_s, 0.15 * (end_s - start_s))
    return _within(start_s - margin_s, end_s + 1.3 * margin_s, total_s)


def _within(start_s: float, end_s: float, total_s: float) -> Span:
    return max(start_s, 0), min(end_s, total_s)
