"""The type that each event and each analyzer's groups must have. It serves to check entries, not to read them."""

from collections.abc import Callable

from gridsig.core import entry

_EVENT_KINDS: dict[type, Callable[[entry.EventEntry], bool]] = {
    entry.FaultEntry: entry.is_fault,
    entry.EarthFaultEntry: entry.is_earth_fault,
    entry.ArcingFaultEntry: entry.is_arcing_fault,
    entry.PoleOpeningEntry: entry.is_pole_opening,
    entry.ReclosureEntry: entry.is_reclosure,
    entry.InrushEntry: entry.is_inrush,
    entry.MotorStartEntry: entry.is_motor_start,
    entry.CapacitorSwitchingEntry: entry.is_capacitor_switching,
    entry.VariationEntry: entry.is_variation,
    entry.TransientEntry: entry.is_transient,
    entry.FrequencyEventEntry: entry.is_frequency_event,
    entry.SwingEntry: entry.is_swing,
    entry.OscillationEntry: entry.is_oscillation,
    entry.WaveEntry: entry.is_wave,
}
GROUP_KINDS: dict[str, type] = {
    "pq": entry.PqGroupEntry,
    "frequency": entry.FrequencyGroupEntry,
    "fault": entry.CircuitEntry,
    "swing": entry.SwingGroupEntry,
    "harmonics": entry.HarmonicsGroupEntry,
    "flicker": entry.FlickerGroupEntry,
}


def event_kind(event: entry.EventEntry) -> type:
    """A plug-in's event has the common keys, and any others."""
    return next((kind for kind, is_kind in _EVENT_KINDS.items() if is_kind(event)), entry.EventEntry)
