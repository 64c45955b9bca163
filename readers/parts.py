"""Records that are spread over several files: which file stands for the record, and which go with it."""

import re
from itertools import takewhile

from gridsig.readers.source import CHUNK_BYTES, Source
from gridsig.readers.text import narrowed

_PSCAD_PART = r"(.+?)(?:_\d{2,4})?"
_SCOPE_CHANNEL = r"(?i)(.*CH)([1-4])"


def principal(source: Source) -> Source:
    """The record's main file, such as the .cfg of a .dat. The record is read and counted under that name."""
    suffix, found = source.suffix, None
    if suffix in (".dat", ".hdr", ".inf") or (len(suffix) == 4 and suffix[1] == "d" and suffix[2:].isdecimal()):
        found = source.companion(".cfg")
    elif suffix == ".out" and (name := re.fullmatch(_PSCAD_PART, source.stem)):
        described = source.sibling(name[1], ".inf") or source.companion(".inf")
        found = described if described and is_pscad_list(described.head()) else None
    elif suffix == ".csv":
        found = scope_files(source)[0]
    return found or source


def twin_pair(source: Source) -> Source | None:
    """The .cfg beside a .cff, if it and its data are the same record: of the same channels, rates and times."""
    config = source.companion(".cfg") if source.suffix == ".cff" else None
    if config is None or not data_files(config):
        return None
    ours, theirs = (narrowed(file.head(CHUNK_BYTES)) for file in (source, config))
    return config if _identity(ours) == _identity(theirs) != () else None


def _identity(text: bytes) -> tuple[object, ...]:
    counts = re.search(rb"(?i)(\d+)\s*A\W+(\d+)\s*D", text)
    times = re.search(rb"[\r\n][ \t\"]*(\d+[/.-]\d+[/.-]\d+\W+\d+:\d+:[\d.]+\W*){2}", text)
    if not (counts and times):
        return ()
    samples = re.findall(rb"\d+", text[max(times.start() - 40, 0) : times.start()])[-1:]
    return counts.groups(), samples, [float(number) for number in re.findall(rb"(?<=:)\d+\.\d*|\d+", times[0])]


def data_files(config: Source) -> list[Source]:
    """A configuration's .dat, or else its .D00, .D01 and so on."""
    if whole := config.companion(".dat"):
        return [whole]
    first = 0 if config.companion(".d00") else 1
    return list(filter(None, takewhile(bool, (config.companion(f".d{k:02}") for k in range(first, 100)))))


def pscad_files(described: Source, count: int) -> list[Source | None]:
    """The parts that hold `count` channels, ten to a part; None for one that is not there."""
    parts = [described.sibling(f"{described.stem}_{k + 1:02}", ".out") for k in range(-(-count // 10))]
    return [parts[0] or described.companion(".out"), *parts[1:]] if parts else []


def scope_files(source: Source) -> list[Source]:
    """Some Tektronix oscilloscopes save each channel of one shot in a file of its own."""
    name = re.fullmatch(_SCOPE_CHANNEL, source.stem)
    if not name or not _is_scope_channel(source):
        return [source]
    others = (source if k == name[2] else source.sibling(name[1] + k, source.suffix) for k in "1234")
    return [other for other in others if other and _is_scope_channel(other)]


def files_of(source: Source) -> list[Source]:
    """Every file whose change may change the record."""
    main = principal(source)
    if main.suffix == ".cfg":
        return [main, *data_files(main), *filter(None, [main.companion(".hdr")])]
    if main.suffix == ".inf":
        return [main, *filter(None, pscad_files(main, main.read_bytes().count(b"\n") + 1))]
    return scope_files(main)


def is_pscad_list(head: bytes) -> bool:
    return bool(re.search(rb"(?:^|[\r\n])\s*PGB\(\d+\)", narrowed(head)))


def is_numbered_data(head: bytes) -> bool:
    """Do rows begin 1, 2, 3 or 0, 1, 2, as COMTRADE's do, in text or in binary?"""
    firsts = re.findall(rb'(?:^|[\r\n])[ \t"]*(\d{1,10})[ \t"]*[,;\t ]', narrowed(head))[:3]
    if [int(first) for first in firsts] in ([0, 1, 2], [1, 2, 3]):
        return True
    first = int.from_bytes(head[:4], "little")
    second, third = (min(first + k, 9).to_bytes(4, "little") for k in (1, 2))
    return first < 2 and any(
        head.startswith(second, size) and head.startswith(third, 2 * size) for size in range(10, len(head) // 2, 2)
    )


def _is_scope_channel(source: Source) -> bool:
    return narrowed(source.head(64)).lstrip(b'"').startswith(b"Record Length")
