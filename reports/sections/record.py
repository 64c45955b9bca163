"""What the record is, how its channels were understood, and the notices."""

from collections.abc import Iterator

from gridsig.core.document import Entry
from gridsig.core.messages import _, ngettext
from gridsig.reports.blocks import Block, Facts, Heading, Paragraph, Table
from gridsig.reports.wording import UNKNOWN, Wording

_IMPEDANCES = {"Z1": "z1_ohm", "Z0": "z0_ohm", "Zs": "source_z1_ohm", "Zr": "remote_z1_ohm"}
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


def overview(entry: Entry, say: Wording) -> Facts:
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
            *((say("Line data"), line_text(line, say)) for line in entry.get("line_data", ())),
        ]
    )


def line_text(line: Entry, say: Wording) -> str:
    ohms = [f"{symbol} {_ohms(line[key], say)}" for symbol, key in _IMPEDANCES.items() if line[key]]
    length = [say.number(line["length_km"], "g", "km")] if line["length_km"] else []
    sources = (its if "." in its and its not in say.messages else say(its) for its in line["sources"])  # Or a file.
    source = say(_("from {file}", file=" + ".join(sources)))
    return f"{', '.join(line['groups'])}: {'; '.join([*ohms, *length, source])}"


def _ohms(z: Entry, say: Wording) -> str:
    return f"{say.number(z['real'], '.5g')}{'-' if z['imag'] < 0 else '+'}j{say.number(abs(z['imag']), '.5g', 'Ω')}"


def _dates(entry: Entry, say: Wording) -> Iterator[str]:
    record = entry["record"]
    yield (record["start"] or UNKNOWN).replace("T", " ")
    if (trigger_s := record["trigger_s"]) and 0 < trigger_s <= record["duration_s"]:
        clock, seconds = say.clock(entry, trigger_s), say.number(trigger_s, ".4f", "s")
        yield say(_("trigger at {time}", time=f"{clock} ({seconds})" if clock else seconds))


def _rate(hertz: float) -> str:
    return ngettext(
        "{count:.12g} sample/s", "{count:.12g} samples/s", float(f"{hertz:.6g}") if hertz < 1e6 else round(hertz)
    )


def channels(entry: Entry, say: Wording, verbose: bool) -> Iterator[Block]:
    record = entry["record"]
    yield Heading(say("Groups"))
    rows = [
        [
            group["name"],
            say.term(group["quantity"]),
            " ".join(sorted([*group["channels"], *filter(None, [group["derived_phase"]])])),
            group["voltage_group"] or "",
            say(group["reason"]),
        ]
        for group in record["groups"]
    ]
    if rows:
        yield Table([say("Group"), say("Quantity"), say("Phases"), say("Bus"), say("Reason")], rows, "<<<<<")
    else:
        yield Paragraph(say("No channels form a group."))
    yield Heading(say("Analog channels"))
    columns = ["#", say("Name"), say("Unit"), say("Min"), say("Max"), say("Phase"), say("Understood as")]
    rows = [
        [
            str(number),
            channel["name"],
            channel["unit"],
            say.number(channel["min"], ".5g"),
            say.number(channel["max"], ".5g"),
            channel["phase"] or "",
            f"{say.term(channel['quantity'])}, {channel['group']}" if channel["group"] else say(channel["reason"]),
        ]
        for number, channel in enumerate(record["analog_channels"], 1)
    ]
    yield Table(columns, rows, "><<rr<<")
    if len(record["stretches"]) > 1:
        yield Heading(say("Stretches"))
        rows = [
            [
                say.instant(s["start_s"]),
                say.instant(s["end_s"]),
                say.number(s["rate_hz"], ".6g"),
                say("yes" if s["waveform"] else "no"),
            ]
            for s in record["stretches"][: None if verbose else 20]
        ]
        yield Table([say("Start s"), say("End s"), say("Rate Hz"), say("Waveform")], rows, ">>><")
        yield from more(len(record["stretches"]) - len(rows), say)
    if names := [channel["name"] for channel in record["status_channels"]]:
        yield Heading(say("Status channels"))
        yield Paragraph(", ".join(names[: None if verbose else 24]))
        yield from more(0 if verbose else len(names) - 24, say)
    if record["header"] and verbose:
        yield Heading(say("Header"))
        yield from (Paragraph(line) for line in record["header"].split("\n") if line)


def notices(entry: Entry, say: Wording) -> Iterator[Block]:
    if entry["notices"]:
        yield Heading(say("Notices"))
        yield from (Paragraph(say(notice["message"]), "notice") for notice in entry["notices"])


def more(count: int, say: Wording) -> Iterator[Block]:
    if count > 0:
        yield Paragraph(say(_("{count} more with --verbose.", count=count)), "more")
