"""Made-up PQDIF files."""

import struct
import zlib

import numpy as np

from gridsig.readers.pqdif import tags
from gridsig.readers.pqdif.tags import Tag

KIND = {name: guid for guid, name in tags.KINDS.items()}
VALUE = {name: guid for guid, name in tags.VALUE_TYPES.items()}
ANY = bytes(16)
DAY = 44197  # 2021-01-01


def body(entries, at=0):
    """Each entry is a tag and a value: a list for a collection, a tuple for a time, bytes for a GUID."""
    head, tail = struct.pack("<I", len(entries)), b""
    for tag, value in entries:
        offset = at + 4 + 28 * len(entries) + len(tail)
        if isinstance(value, list):
            kind, physical, data = 1, 0, body(value, offset)
        elif isinstance(value, str):
            kind, physical, data = 3, 10, struct.pack("<I", len(value) + 1) + value.encode() + b"\0"
        elif isinstance(value, np.ndarray):
            kind, physical, data = 3, 21 if value.dtype == "i2" else 41, struct.pack("<I", len(value)) + value.tobytes()
        elif isinstance(value, tuple):
            kind, physical, data = 2, 50, struct.pack("<Id", *value)
        else:
            kind, physical, data = (2, 60, value) if isinstance(value, bytes) else (2, 41, struct.pack("<d", value))
        embedded = kind == 2 and len(data) == 8
        head += (
            tag + bytes([kind, physical, embedded, 0]) + (data if embedded else struct.pack("<2I", offset, len(data)))
        )
        tail += b"" if embedded else data
    return head + tail


def definition(name, kind, phase, unit, values=("",)):
    clock = [(Tag.VALUE_TYPE, tags.TIME), (Tag.UNITS, 2), (Tag.STORAGE, 4)]
    rest = [
        [(Tag.VALUE_TYPE, VALUE[v]), (Tag.UNITS, unit), (Tag.STORAGE, 3), (Tag.CHARACTERISTIC, tags.RMS)]
        for v in values
    ]
    series = [(ANY, its) for its in (clock, *rest)]
    return ANY, [
        (Tag.CHANNEL_NAME, name),
        (Tag.QUANTITY_TYPE, KIND[kind]),
        (Tag.PHASE, phase),
        (Tag.SERIES_DEFINITIONS, series),
    ]


def channel(index, step_s, *rows, shares=None):
    clock = [(Tag.VALUES, np.array([1.0, len(rows[0]), step_s]))]
    clock = clock if shares is None else [(Tag.SHARED_CHANNEL, shares), (Tag.SHARED_SERIES, 0)]
    rest = [[(Tag.VALUES, np.round((x - 1) / 0.02).astype("i2")), (Tag.SCALE, 0.02), (Tag.OFFSET, 1)] for x in rows]
    return ANY, [(Tag.DEFINITION_INDEX, index), (Tag.SERIES, [(ANY, its) for its in (clock, *rest)])]


def observation(second, *channels):
    entries = [(Tag.START, (DAY, second)), (Tag.TRIGGER, (DAY, second + 0.05)), (Tag.CHANNELS, list(channels))]
    return Tag.OBSERVATION, body(entries)


def wave(rate_hz, degrees, peak, sag=1.0):
    time_s = np.arange(round(0.2 * rate_hz)) / rate_hz
    return (
        peak * np.where((time_s >= 0.06) & (time_s < 0.14), sag, 1) * np.cos(100 * np.pi * time_s + np.radians(degrees))
    )


def parts():
    """A log with a channel in each observation; a waveform with its current at half the rate; and RMS values."""
    definitions = [
        *(definition(f"Volts {k}", "waveform", k, 6) for k in (1, 2, 3)),
        definition("Amps", "waveform", 1, 7),
        definition("Urms", "RMS", 1, 6),
        *(definition(f"V{p}", "trend", k, 6, ("avg", "min")) for k, p in enumerate("abc", 1)),
        definition("Power", "trend", 1, 9, ("avg",)),
    ]
    level, lowest = np.full(12, 230.0), np.where(np.arange(12) == 5, 115.0, 229)
    return [
        (Tag.DATA_SOURCE, body([(Tag.SOURCE_NAME, "Meter 7"), (Tag.CHANNEL_DEFINITIONS, definitions)])),
        (Tag.MONITOR_SETTINGS, body([(Tag.NOMINAL_FREQUENCY, 50)])),
        *(observation(0, channel(5 + k, 600, level, level if k else lowest)) for k in range(3)),
        observation(0, channel(8, 600, level)),
        observation(
            90000.25,
            channel(0, 1 / 1600, wave(1600, 0, 325, 0.5)),
            *(channel(k, 0, wave(1600, -120 * k, 325), shares=0) for k in (1, 2)),
            channel(3, 1 / 800, wave(800, 0, 40)),
        ),
        observation(7, channel(4, 0.02, np.repeat([230.0, 161, 230], [10, 25, 10]))),
    ]


def pqdif(records=None, compressed=True, last_link=0):
    container = ANY, body([(Tag.COMPRESSION_STYLE, 2 * compressed), (Tag.COMPRESSION_ALGORITHM, 1)])
    records, data = [container, *(records or parts())], b""
    for k, (kind, content) in enumerate(records, 1):
        content = zlib.compress(content) if compressed and data else content
        link = len(data) + 64 + len(content) if k < len(records) else last_link
        data += struct.pack("<16s16s3I20x", tags.SIGNATURE, kind, 64, len(content), link) + content
    return data
