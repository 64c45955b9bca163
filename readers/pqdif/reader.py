"""Read a PQDIF file: a record for each observation's waveforms, for its RMS values, and for each period logged."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

import numpy as np
from msgspec import Struct, field

from gridsig.core.arrays import FloatArray
from gridsig.core.copying import replace
from gridsig.core.messages import _, ngettext
from gridsig.core.record import Notice, Record
from gridsig.core.settings.sections import ReadSettings
from gridsig.readers.pqdif.elements import Collection, Malformed, bodies
from gridsig.readers.pqdif.series import Definition, Observation, Series
from gridsig.readers.pqdif.tags import SIGNATURE, Tag
from gridsig.readers.source import Source
from gridsig.readers.text import decode
from gridsig.readers.timeline import find_stretches

_GAP_STEPS = 2.5
_SINGLE_PRECISION = 2.0**-23


class PqdifReader:
    description = "PQDIF files of power-quality meters (.pqd)"

    def claims(self, source: Source, head: bytes) -> bool:
        return head.startswith(SIGNATURE)

    def read(self, source: Source, settings: ReadSettings) -> list[Record]:
        gathered = _Gathered(source, settings.encoding)
        try:
            with np.errstate(all="ignore"):
                for kind, offset, body in bodies(source):
                    gathered.add(kind, offset, body)
        except Malformed as error:
            raise source.refusal("bad-pqdif", error.args[0]) from None
        return gathered.records()


class _Capture(Struct, frozen=True):
    """The series that will make one record."""

    name: str
    kind: str
    station: str
    nominal_hz: float | None
    start: datetime | None
    trigger: datetime | None
    series: list[Series]


class _Gathered(Struct):
    """An observation is read with the data source and the settings that last came before it."""

    source: Source
    encoding: str | None
    station: str = ""
    nominal_hz: float | None = None
    definitions: Sequence[Definition] = ()
    events: list[_Capture] = field(default_factory=list)
    logs: dict[tuple[str, datetime | None, bytes], _Capture] = field(default_factory=dict)
    """Some meters write each logged channel as an observation of its own; those with the same times are joined."""
    damaged: list[str] = field(default_factory=list)
    unread: int = 0
    samples: int = 0

    def add(self, kind: bytes, offset: int, body: bytes | None) -> None:
        try:
            if body is None:
                raise Malformed(_("a record cannot be inflated"))
            content = Collection.of(body)
            if kind == Tag.DATA_SOURCE:
                self.station = self._text(content.text(Tag.SOURCE_NAME))
                channels = content.members(Tag.CHANNEL_DEFINITIONS)
                self.definitions = [Definition.of(channel, self._text) for channel in channels]
            elif kind == Tag.MONITOR_SETTINGS:
                self.nominal_hz = content.number(Tag.NOMINAL_FREQUENCY)
            elif kind == Tag.OBSERVATION:
                self._observe(content)
        except Malformed as error:
            cause = _("offset {offset}: {cause}", offset=offset, cause=error.args[0])
            if kind == Tag.DATA_SOURCE:
                raise Malformed(cause) from None
            self.damaged.append(cause)

    def _text(self, raw: bytes) -> str:
        return decode(raw, self.encoding).text.strip()

    def _observe(self, content: Collection) -> None:
        observation = Observation(content, self.definitions, self.nominal_hz)
        found: list[Series] = []
        for series in observation.series():
            found.append(series)
            self.samples += len(series.time_s)
            self.source.check_size(len(found), self.samples)
        self.unread += not found
        name, start = self._text(content.text(Tag.OBSERVATION_NAME)), observation.start
        for kind in ("waveform", "RMS"):
            if own := [series for series in found if series.kind == kind]:
                trigger = content.moment(Tag.TRIGGER)
                self.events.append(_Capture(name, kind, self.station, self.nominal_hz, start, trigger, own))
        for series in (series for series in found if series.kind == "trend"):
            empty = _Capture(name, "trend", self.station, self.nominal_hz, start, None, [])
            self.logs.setdefault((self.station, start, series.time_s.tobytes()), empty).series.append(series)

    def records(self) -> list[Record]:
        """The events in the file's order, and then the logs. What concerns the whole file is told with the first."""
        captures = [*self.events, *self.logs.values()]
        if not captures and self.damaged:
            raise self.source.refusal("bad-pqdif", self.damaged[0])
        if not captures:
            raise self.source.refusal("no-samples", _("it holds no waveform and no RMS voltage or current"))
        size = sum(len(capture.series) * max(len(series.time_s) for series in capture.series) for capture in captures)
        self.source.check_size(max(len(capture.series) for capture in captures), size)
        first, *rest = (_record(self.source, capture) for capture in captures)
        return [replace(first, notices=(*first.notices, *self._notices())), *rest]

    def _notices(self) -> Iterator[Notice]:
        if self.damaged:
            message = ngettext(
                "{count} damaged part of the file was left out ({cause}).",
                "{count} damaged parts of the file were left out (the first: {cause}).",
                len(self.damaged),
                cause=self.damaged[0],
            )
            yield Notice("damaged-observations", message)
        if self.unread:
            message = ngettext(
                "{count} observation in the file holds no waveform, RMS value or frequency, and was not read.",
                "{count} observations in the file hold no waveform, RMS value or frequency, and were not read.",
                self.unread,
            )
            yield Notice("other-observations", message)


def _record(source: Source, capture: _Capture) -> Record:
    time_s, notices = _shared_times(capture.series), []
    source.check_size(len(capture.series), len(capture.series) * len(time_s))
    analog = [replace(series.channel, values=_on_axis(series, time_s)) for series in capture.series]
    if slower := [series.channel.name for series in capture.series if not _same_times(series.time_s, time_s)]:
        message = _(
            "{names} have another rate or other times than the fastest channel, and were interpolated to its times.",
            names=", ".join(slower),
        )
        notices.append(Notice("mixed-rates", message))
    start, trigger_s = _dates(capture, time_s, notices)
    tick_s = _SINGLE_PRECISION * float(np.abs(time_s).max())
    time_s = time_s - time_s[0]
    stretches = find_stretches(time_s, tick_s)
    return Record(
        source.name,
        "pqdif",
        time_s,
        tuple(analog),
        station=capture.station,
        start=start,
        trigger_s=trigger_s,
        declared_hz=capture.nominal_hz,
        stretches=stretches if capture.kind == "waveform" else tuple(replace(s, waveform=False) for s in stretches),
        notices=tuple(notices),
        details={"observation": capture.name, "flavour": capture.kind},
    )


def _dates(capture: _Capture, time_s: FloatArray, notices: list[Notice]) -> tuple[datetime | None, float | None]:
    try:
        start = capture.start and capture.start + timedelta(seconds=float(time_s[0]))
    except OverflowError:
        start = None
    if start is None or capture.trigger is None:
        return start, None
    trigger_s = (capture.trigger - start).total_seconds()
    if 0 <= trigger_s <= time_s[-1] - time_s[0]:
        return start, trigger_s
    notices.append(Notice("trigger-outside", _("The trigger's time lies outside the record; it was dropped.")))
    return start, None


def _step_s(time_s: FloatArray) -> float:
    return float(np.median(np.diff(time_s))) if len(time_s) > 1 else np.inf


def _shared_times(found: Sequence[Series]) -> FloatArray:
    """The times of the fastest series, and those of the others where they begin earlier or end later."""
    fastest, *others = sorted(found, key=lambda series: (float(f"{_step_s(series.time_s):.4g}"), -len(series.time_s)))
    time_s, margin_s = np.unique(fastest.time_s), min(_step_s(fastest.time_s) / 2, 1.0)
    for own_s in (series.time_s for series in others):
        before, after = own_s[own_s < time_s[0] - margin_s], own_s[own_s > time_s[-1] + margin_s]
        time_s = np.concatenate([np.unique(before), time_s, np.unique(after)])
    return time_s


def _same_times(own_s: FloatArray, time_s: FloatArray) -> bool:
    return len(own_s) == len(time_s) and bool(np.abs(own_s - time_s).max() <= 0.01 * _step_s(time_s))


def _on_axis(series: Series, time_s: FloatArray) -> FloatArray:
    """Straight lines add no peak that was not recorded. Beyond the series' ends, and in its gaps, there is no value."""
    own_s, values = series.time_s, series.channel.values
    if _same_times(own_s, time_s):
        return values
    margin_s = 0.01 * min(_step_s(own_s), 1.0)
    following = np.searchsorted(own_s, time_s - margin_s).clip(max=len(own_s) - 1)
    across_s = own_s[following] - own_s[np.maximum(following - 1, 0)]
    between = (time_s > own_s[0]) & (time_s < own_s[-1])
    if series.kind == "waveform":
        between &= across_s <= _GAP_STEPS * _step_s(own_s)
    recorded = np.abs(own_s[following] - time_s) <= margin_s
    return np.where(recorded, values[following], np.where(between, np.interp(time_s, own_s, values), np.nan))
