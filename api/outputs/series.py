"""A record's time series, as named columns."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from gridsig.analyzers.base import Context
from gridsig.core.arrays import FloatArray
from gridsig.core.copying import replace
from gridsig.core.errors import NotApplicable, UsageError
from gridsig.core.messages import _
from gridsig.core.plugins import suggestion
from gridsig.core.record import Group, Quantity, Record
from gridsig.core.settings.layers import Settings
from gridsig.diagnosis.trust import trusted_views
from gridsig.signals.views import Waveforms

Columns = list[tuple[str, FloatArray]]


def series(name: str, record: Record, settings: Settings, group: str | None = None) -> Columns:
    """Raises `NotApplicable` where the record lacks what the series needs."""
    if name not in SERIES:
        message = _("the series are {known}, not {name!r}", known=", ".join(SERIES), name=name)
        raise UsageError("unknown-series", message)
    known = [known_group.name for known_group in record.groups]
    if group is not None and group not in known:
        hint = suggestion(group, known)
        message = _("no group {group!r}{hint} (there are: {known})", group=group, hint=hint, known=", ".join(known))
        raise UsageError("unknown-group", message)
    context = Context(name, record, trusted_views(record), settings.for_record(record.file, record.station), {})
    return SERIES[name](context, group)


def _samples(context: Context, group: str | None) -> Columns:
    record = context.record
    analog = [
        (f"{c.name} [{c.unit}]" if c.unit else c.name, c.values) for c in record.analog if group in (None, c.group)
    ]
    status = [(c.name, c.states(record.samples).astype(np.float64)) for c in record.status if group is None]
    return [("time_s", record.time_s), *analog, *status]


def _chosen(context: Context, quantity: Quantity, name: str | None) -> Group:
    """The named group, or the first that is a confirmed three-phase set."""
    groups = [group for group in context.groups(quantity) if name in (None, group.name)]
    if not groups:
        message = _("{name!r} is not a {quantity} group with a waveform", name=str(name), quantity=_(quantity))
        raise UsageError("unknown-group", message)
    return max(groups, key=lambda group: group.rotation is not None)


def _by_frame(
    context: Context, name: str | None, columns: Callable[[Waveforms], Iterator[tuple[str, FloatArray]]]
) -> Columns:
    """All groups on one time axis, for which they share the first one's tuning."""
    groups = [g for g in context.record.groups if g.live and name in (None, g.name) and context.views.waveforms(g)]
    groups.sort(key=lambda group: group.quantity != "voltage")
    pieces = [
        piece for group in groups or [_chosen(context, "voltage", name)] for piece in context.views.waveforms(group)
    ]
    pieces = [replace(piece, frequency_hz=pieces[0].frequency_hz) for piece in pieces]
    time_s = np.unique(np.concatenate([piece.frame_times_s for piece in pieces]).round(9))
    table: dict[str, FloatArray] = {}
    for piece in pieces:
        rows = np.searchsorted(time_s, piece.frame_times_s.round(9))
        for title, values in columns(piece):
            table.setdefault(title, np.full(len(time_s), np.nan))[rows] = values
    return [("time_s", time_s), *table.items()]


def _titles(waves: Waveforms, parts: Sequence[str]) -> list[str]:
    return [f"{waves.group.name} {'V' if waves.group.quantity == 'voltage' else 'I'}{part}" for part in parts]


def _rms_columns(waves: Waveforms) -> Iterator[tuple[str, FloatArray]]:
    for title, values in zip(_titles(waves, waves.group.phases), waves.rms, strict=True):
        yield f"{title} rms [{waves.group.unit}]", values


def _phasor_columns(waves: Waveforms) -> Iterator[tuple[str, FloatArray]]:
    """Angles are against a cosine at nominal frequency that peaks at the first sample."""
    turn = np.exp(2j * np.pi * (waves.frequency_hz - waves.nominal_hz) * waves.frame_times_s)
    rows = [*waves.phasors, *(waves.sequences if waves.group.three_phase else ())]
    for title, phasors in zip(_titles(waves, [*waves.group.phases, *"012"]), rows, strict=False):
        yield f"{title} magnitude [{waves.group.unit}]", np.abs(phasors)
        yield f"{title} angle [deg]", np.degrees(np.angle(phasors * turn))


def _frequency(context: Context, name: str | None) -> Columns:
    from gridsig.analyzers.frequency.settings import FrequencySettings
    from gridsig.analyzers.frequency.tracking import tracks

    group = _chosen(context, "voltage", name)
    found = tracks(context.record, context.views, group, context.settings(FrequencySettings, group))
    return [(key, np.concatenate([getattr(t, key) for t in found])) for key in ("time_s", "frequency_hz", "rocof_hz_s")]


def _impedance(context: Context, name: str | None) -> Columns:
    from gridsig.diagnosis.swings.motion import smooth_frames

    group = _chosen(context, "current", name)
    ends = [end for end in context.diagnosis.terminals if end.currents and end.name == group.name]
    if not ends:
        message = _("the currents of {name} have no voltages to go with them", name=group.name)
        raise NotApplicable("no-voltages", message)
    parts = []
    for end in ends:
        sources = end.sources(smooth_frames(end, ()))
        parts.append(
            {
                "time_s": end.time_s,
                "resistance_ohm": end.impedance.real,
                "reactance_ohm": end.impedance.imag,
                "speed_ohm_s": end.impedance_speed,
                "p_mw": end.power.real / 1e6,
                "q_mvar": end.power.imag / 1e6,
                "swing_centre_voltage_kv": end.centre_volts / 1e3,
                "source_angle_deg": np.degrees(end.machine_angle(sources))
                if sources
                else np.full(len(end.time_s), np.nan),
            }
        )
    return [(key, np.concatenate([part[key] for part in parts])) for key in parts[0]]


SERIES: dict[str, Callable[[Context, str | None], Columns]] = {
    "samples": _samples,
    "rms": lambda context, name: _by_frame(context, name, _rms_columns),
    "phasors": lambda context, name: _by_frame(context, name, _phasor_columns),
    "frequency": _frequency,
    "impedance": _impedance,
}
