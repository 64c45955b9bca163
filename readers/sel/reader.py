"""Read a SEL compressed event report (.CEV)."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

import numpy as np

from gridsig.core.messages import _, ngettext
from gridsig.core.record import AnalogChannel, Notice, Record
from gridsig.core.settings.sections import ReadSettings
from gridsig.readers.companions.sel import sel_statements
from gridsig.readers.sel.columns import analog_channels, number, status_channels
from gridsig.readers.sel.report import OPENING, EventReport, reports
from gridsig.readers.source import Source
from gridsig.readers.text import narrowed

_ALWAYS_FILTERED = 8  # Samples a cycle. Raw reports have more, and no key says which kind a report is.
_DRIFT = 0.01
_FINDINGS = ("EVENT", "LOCATION", "TW_LOCATION", "FREQ", "TARGETS")
_SETTING = re.compile(r"\b([RST]ID|NFREQ|FNOM) *:?= ?((?:\S| (?! ))*)")


class SelReader:
    description = "SEL compressed event reports (.CEV)"

    def claims(self, source: Source, head: bytes) -> bool:
        """Compressed histories and summaries open in the same way, but have no samples a cycle."""
        text = narrowed(head)
        return b'"SAM/CYC_A"' in text and OPENING.search(text) is not None

    def read(self, source: Source, settings: ReadSettings) -> list[Record]:
        return [_record(source, report) for report in reports(source, settings.encoding)]


def _record(source: Source, report: EventReport) -> Record:
    facts, rows = report.facts, report.rows
    if not rows or not report.labels:
        raise source.refusal("no-samples", _("the record holds no samples"))
    source.check_size(len(report.labels) + len(report.bit_names), len(report.labels) * len(rows))
    settings = {key: value.strip() for key, value in _SETTING.findall(report.settings)[::-1]}
    nominal_hz = _frequency(facts.get("NFREQ"), settings.get("NFREQ"), settings.get("FNOM"))
    tracked_hz, a_cycle = _frequency(facts.get("FREQ")) or nominal_hz, number(facts.get("SAM/CYC_A"))
    if tracked_hz is None or not 1 <= a_cycle <= 1e4:
        raise source.refusal("bad-header", _("the report gives no FREQ and SAM/CYC_A, and so no sampling rate"))
    time_s = np.arange(len(rows)) / (a_cycle * tracked_hz)
    analog, trigger = analog_channels(report), _trigger_row(report)
    trigger_s = None if trigger is None else float(time_s[trigger])
    notices = [*_damage(report, a_cycle), *_sampling(analog, a_cycle, tracked_hz)]
    start = _start(report, trigger_s, notices)
    stated = sel_statements(report.settings, source.name, [channel.name for channel in analog], facts)
    identity = facts.get("FID", "").removeprefix("FID=")
    return Record(
        source.name,
        "sel-cev",
        time_s,
        analog,
        status_channels(report),
        station=facts.get("SID") or settings.get("SID") or settings.get("TID", ""),
        device=facts.get("RID") or settings.get("RID") or identity,
        start=start,
        trigger_s=trigger_s,
        declared_hz=nominal_hz or (50.0 if tracked_hz < 55 else 60.0),
        header=_header(report),
        notices=tuple(notices),
        details={"flavour": re.split(r"-[RX]\d", identity)[0], "firmware": identity, "event": facts.get("EVENT", "")},
        lines=stated.lines,
        relay_answers=stated.answers,
        filtered=a_cycle <= _ALWAYS_FILTERED,
    )


def _header(report: EventReport) -> str:
    """The relay's own findings, and then its settings."""
    summary = [f"{key} := {report.facts[key]}" for key in _FINDINGS if report.facts.get(key)]
    return "\n".join([*summary, report.settings.replace("\r\n", "\n").strip()]).strip()


def _frequency(*texts: str | None) -> float | None:
    return next((hertz for hertz in map(number, texts) if 10 <= hertz <= 100), None)


def _trigger_row(report: EventReport) -> int | None:
    """`*` marks the row of the summary's values, and takes the place of `>` where that is the same row."""
    marks = [row[len(report.labels)] if row else "" for row in report.rows]
    return next((k for wanted in ">*" for k, mark in enumerate(marks) if wanted in mark), None)


def _start(report: EventReport, trigger_s: float | None, notices: list[Notice]) -> datetime | None:
    """The report's date is that of the trigger."""
    parts = [number(report.facts.get(key)) for key in ("YEAR", "MONTH", "DAY", "HOUR", "MIN", "SEC")]
    try:
        year, month, day, hour, minute, second = map(int, parts)
        year += 0 if year >= 100 else 2000 if year < 80 else 1900
        fraction = timedelta(milliseconds=number(report.facts.get("MSEC", "0")))
        moment = datetime(year, month, day, hour, minute, second) + fraction
        if trigger_s is not None:
            return moment - timedelta(seconds=trigger_s)
    except (ValueError, OverflowError):
        pass
    notices.append(Notice("bad-date", _("The trigger's date or row is missing or impossible; the record has no date.")))
    return None


def _damage(report: EventReport, a_cycle: float) -> Iterator[Notice]:
    if report.bad_lines:
        message = ngettext(
            "Line {line} fails its checksum; the report was damaged or edited. It was read as it stands.",
            "{count} lines, the first line {line}, fail their checksums; the report was damaged or edited. "
            "They were read as they stand.",
            len(report.bad_lines),
            line=report.bad_lines[0],
        )
        yield Notice("bad-checksum", message)
    if broken := sum(not row for row in report.rows):
        message = ngettext(
            "{count} row has the wrong number of values; its samples are missing.",
            "{count} rows have the wrong number of values; their samples are missing.",
            broken,
        )
        yield Notice("damaged-rows", message)
    declared = number(report.facts.get("NUM_OF_CYC")) * a_cycle
    if declared - len(report.rows) >= 1:
        message = _(
            "The report holds {rows} of the {declared} rows that it declares; it was probably cut short.",
            rows=len(report.rows),
            declared=round(declared),
        )
        yield Notice("truncated-data", message)


def _sampling(analog: Sequence[AnalogChannel], a_cycle: float, tracked_hz: float) -> Iterator[Notice]:
    if a_cycle > _ALWAYS_FILTERED:
        message = _("The report does not say whether it is raw or filtered; at this rate it was taken as raw.")
        yield Notice("raw-assumed", message)
    for hertz in (channel.values for channel in analog if channel.name == "FREQ"):
        drift = np.nan_to_num(np.abs(hertz / tracked_hz - 1)) * (hertz > 0)
        if drift.max() > _DRIFT:
            message = _(
                "The relay's sampling follows the frequency, which it saw go to {hertz:.1f} Hz; the rate at "
                "{tracked:.2f} Hz was used throughout, so times and frequencies are approximate there.",
                hertz=float(hertz[drift.argmax()]),
                tracked=tracked_hz,
            )
            yield Notice("tracking-rate", message)
