"""What the record is, how its channels were understood, and the notices."""

from collections.abc import Iterator, Sequence

from gridsig.core.copying import replace
from gridsig.core.entry import InfoEntry, LineDataEntry
from gridsig.core.entry.record import AnalogChannelEntry, GroupEntry, ImpedanceEntry, RecordEntry
from gridsig.core.messages import _, ngettext
from gridsig.reports.blocks import Block, Facts, Heading, Paragraph, Table
from gridsig.reports.wording import UNKNOWN, Wording

_MOST_STRETCHES, _MOST_STATUS_NAMES = 20, 24
_FORMATS = {
    "comtrade": "COMTRADE",
    "atp-pl4": "ATP PL4",
    "atp-lis": "ATP LIS",
    "atp-mat": "ATP MAT",
    "sel-cev": "CEV",
    "pqdif": "PQDIF",
    "mat": "MAT",
    "adf": "ADF",
    "pscad": "PSCAD",
}


def overview(entry: InfoEntry, lines: Sequence[LineDataEntry], say: Wording) -> Facts:
    record = entry["record"]
    rates = sorted({stretch["rate_hz"] for stretch in record["stretches"] if stretch["rate_hz"]}, reverse=True)
    revision = " ".join(filter(None, (record["details"].get(key) for key in ("revision", "data_type", "flavour"))))
    sampling = [
        f"{_FORMATS.get(record['format'], record['format'])} {revision}".strip(),
        say.duration(record["duration_s"]),
        *([say(_rate(rates[0]))] if rates else []),
        *([say.number(record["nominal_hz"], "g", "Hz")] if record["nominal_hz"] else []),
    ]
    analog = ngettext("{count} analog", "{count} analog", len(record["analog_channels"]))
    status = ngettext("{count} status", "{count} status", len(record["status_channels"]))
    return Facts(
        [
            (say("File"), entry["file"]),
            (say("Station"), " / ".join(dict.fromkeys(filter(None, (record["station"], record["device"])))) or UNKNOWN),
            (say("Date"), "; ".join(_dates(entry, say))),
            (say("Record"), "; ".join([*sampling, f"{say(analog)}, {say(status)}"])),
            *((say("Line data"), line_text(line, say)) for line in lines),
        ]
    )


def line_text(line: LineDataEntry, say: Wording) -> str:
    impedances = {"Z1": line["z1_ohm"], "Z0": line["z0_ohm"], "Zs": line["source_z1_ohm"], "Zr": line["remote_z1_ohm"]}
    ohms = [f"{symbol} {_ohms(z, say)}" for symbol, z in impedances.items() if z]
    length = [say.number(line["length_km"], "g", "km")] if line["length_km"] else []
    # A file's name is not translated.
    sources = (name if "." in name and name not in say.messages else say(name) for name in line["sources"])
    source = say(_("from {file}", file=" + ".join(sources)))
    return f"{', '.join(line['groups'])}: {'; '.join([*ohms, *length, source])}"


def _ohms(z: ImpedanceEntry, say: Wording) -> str:
    return f"{say.number(z['real'], '.5g')}{'-' if z['imag'] < 0 else '+'}j{say.number(abs(z['imag']), '.5g', 'Ω')}"


def _dates(entry: InfoEntry, say: Wording) -> Iterator[str]:
    record = entry["record"]
    yield (record["start"] or UNKNOWN).replace("T", " ")
    if (trigger_s := record["trigger_s"]) and 0 < trigger_s <= record["duration_s"]:
        clock, seconds = say.clock(entry, trigger_s), say.number(trigger_s, ".4f", "s")
        yield say(_("trigger at {time}", time=f"{clock} ({seconds})" if clock else seconds))


def _rate(hertz: float) -> str:
    return ngettext(
        "{count:.12g} sample/s", "{count:.12g} samples/s", float(f"{hertz:.6g}") if hertz < 1e6 else round(hertz)
    )


def channels(record: RecordEntry, say: Wording, verbose: bool) -> Iterator[Block]:
    yield Heading(say("Groups"))
    if rows := [_group_row(group, say) for group in record["groups"]]:
        yield Table(say.each("Group", "Quantity", "Phases", "Bus", "Reason"), rows, "<<<<<")
    else:
        yield Paragraph(say("No channels form a group."))
    yield Heading(say("Analog channels"))
    rows = [[str(number), *_channel_row(channel, say)] for number, channel in enumerate(record["analog_channels"], 1)]
    yield Table(["#", *say.each("Name", "Unit", "Min", "Max", "Phase", "Understood as")], rows, "><<rr<<")
    if len(record["stretches"]) > 1:
        yield Heading(say("Stretches"))
        rows = [
            [
                say.instant(stretch["start_s"]),
                say.instant(stretch["end_s"]),
                say.number(stretch["rate_hz"], ".6g"),
                say("yes" if stretch["waveform"] else "no"),
            ]
            for stretch in record["stretches"]
        ]
        table = Table(say.each("Start s", "End s", "Rate Hz", "Waveform"), rows, ">>><")
        yield from first_rows(table, _MOST_STRETCHES, say, verbose)
    if names := [channel["name"] for channel in record["status_channels"]]:
        shown = names if verbose else names[:_MOST_STATUS_NAMES]
        yield Heading(say("Status channels"))
        yield Paragraph(", ".join(shown))
        yield from more(len(names) - len(shown), say)
    if record["header"] and verbose:
        yield Heading(say("Header"))
        yield from (Paragraph(line) for line in record["header"].split("\n") if line)


def _group_row(group: GroupEntry, say: Wording) -> list[str]:
    phases = " ".join(sorted([*group["channels"], *filter(None, [group["derived_phase"]])]))
    return [group["name"], say.term(group["quantity"]), phases, group["voltage_group"] or "", say(group["reason"])]


def _channel_row(channel: AnalogChannelEntry, say: Wording) -> list[str]:
    extremes = say.number(channel["min"], ".5g"), say.number(channel["max"], ".5g")
    meaning = f"{say.term(channel['quantity'])}, {channel['group']}" if channel["group"] else say(channel["reason"])
    return [channel["name"], channel["unit"], *extremes, channel["phase"] or "", meaning]


def notices(entry: InfoEntry, say: Wording) -> Iterator[Block]:
    if entry["notices"]:
        yield Heading(say("Notices"))
        yield from (Paragraph(say(notice["message"]), "notice") for notice in entry["notices"])


def more(count: int, say: Wording) -> Iterator[Block]:
    if count > 0:
        yield Paragraph(say(_("{count} more with --verbose.", count=count)), "more")


def left_out(count: int, say: Wording) -> Iterator[Block]:
    """For a list that --verbose does not lengthen."""
    if count > 0:
        yield Paragraph(say(_("{count} more", count=count)), "note")


def first_rows(table: Table, most: int, say: Wording, verbose: bool) -> Iterator[Block]:
    """The whole table with --verbose; else its first rows, and how many more it has."""
    yield table if verbose else replace(table, rows=table.rows[:most], spans_s=table.spans_s[:most])
    yield from () if verbose else more(len(table.rows) - most, say)
