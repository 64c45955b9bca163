"""A settings file that states each channel as it is now understood, ready to edit."""

import glob
import re
from collections.abc import Iterator
from pathlib import PurePath

from gridsig.core.record import Record
from gridsig.core.settings.layers import FORMAT_VERSION, Settings
from gridsig.readers.channels.mapping import entries_for

PREAMBLE = f"""\
# A channel map: correct what is wrong, and pass this file with --config. A key that is left out is found as usual.
#   channel        its name, a pattern such as "Spare*", or its number from 1
#   quantity       voltage, current or other
#   phase          A, B, C; AB, BC, CA; or N
#   group          the same name for the phases of one bus or circuit; voltage_group names a circuit's bus
#   unit           of the values in the file, such as V, kV or A
#   ratio          multiplies them to give primary values
#   polarity       -1 for a channel that is wired backwards
#   ignore         true leaves the channel out
# To serve other records too, make `file` a pattern such as "*.csv", or write station = "NAME" in its place.
format_version = {FORMAT_VERSION}
"""
_NEEDS_ESCAPE = re.compile(r'["\\\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]')


def map_of(record: Record, settings: Settings, among_others: bool) -> str:
    """One `[[match]]` table. It keeps what the map in `settings` already states."""
    name = glob.escape(PurePath(record.file.replace("\\", "/")).name)
    name += "#1" * (among_others and not re.search(r"#\d+$", name))  # The file's name would stand for them all.
    lines = "".join(f"    {{ {line} }},\n" for line in _lines(record, settings))
    return f"\n[[match]]\nfile = {_quoted(name)}\nchannels = [\n{lines}]\n"


def _lines(record: Record, settings: Settings) -> Iterator[str]:
    entries, _absent = entries_for(record, settings.for_record(record.file, record.station))
    names = [channel.name for channel in record.analog]
    buses = {group.name: group.voltage_group for group in record.groups if group.quantity == "current"}
    for k, channel in enumerate(record.analog):
        entry, grouped = entries.get(k), channel.phase not in (None, "N")
        unique = names.count(channel.name) == 1 and _quoted(channel.name) == f'"{channel.name}"'
        texts = {
            "quantity": channel.quantity,
            "phase": channel.phase or "",
            "group": (grouped and channel.group) or "",
            "unit": channel.unit,
        }
        if grouped and entry and entry.voltage_group:
            texts["voltage_group"] = buses.get(channel.group or "") or ""
        yield ", ".join(
            [
                f"channel = {_quoted(channel.name) if unique else k + 1}",
                *(f"{key} = {_quoted(text)}" for key, text in texts.items()),
                f"ratio = {float(channel.ratio)!r}",
                f"polarity = {(entry and entry.polarity) or 1}",
                f"ignore = {str(channel.reason == 'ignored by the settings').lower()}",
            ]
        )


def _quoted(text: str) -> str:
    encodable = text.encode(errors="replace").decode()
    return '"' + _NEEDS_ESCAPE.sub(lambda found: f"\\u{ord(found[0]):04X}", encodable) + '"'
