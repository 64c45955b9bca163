"""The .dmf, .inf and XML .hdr of Chinese recorders and relays. The XML is often ill-formed, so it is only searched."""

import re
from collections.abc import Iterator, Mapping, Sequence

from gridsig.core.messages import _
from gridsig.core.stated import RelayAnswer, StatedLine, Statements
from gridsig.readers.companions.values import checked_answer, checked_line, fault_type, number, polar_ohm, positive

_DMF_LINE = re.compile(r"<(?:\w+:)?Line\s")
_ATTRIBUTE = re.compile(r'\b(line_name|LinLen|[rx][01]|i[abc]_idx)="([^"]*)"')
_INF_LINE = re.compile(r"^\[\w+ Line_#\d+\]\n((?:[^\[\n].*\n?)*)", re.M)
_ITEM = re.compile(r"<name>([^<]*)</name>\s*<value>([^<]*)</value>")
_FACTORY_OHM_PER_KM = [0.1, 0.4, 0.3, 1.2]
_SECONDARY_KV = 0.1


def model_lines(text: str, source: str) -> Iterator[StatedLine]:
    """From a .dmf."""
    for element in _DMF_LINE.split(text)[1:]:
        pairs = _ATTRIBUTE.findall(element.partition("Line>")[0])
        fields, currents = dict(pairs), [value for key, value in pairs if key.endswith("_idx")]
        per_km = [fields.get(key, "") for key in ("r1", "x1", "r0", "x0")]
        yield from _line(source, fields.get("line_name", ""), fields.get("LinLen"), per_km, currents)


def information_lines(text: str, source: str) -> Iterator[StatedLine]:
    """From an .inf."""
    for section in _INF_LINE.findall(text):
        fields = {key.strip(): value for key, _is, value in (row.partition("=") for row in section.split("\n"))}
        name, per_km = fields.get("DEV_ID", "").partition(",")[2], fields.get("RX", "").split(",")
        yield from _line(source, name, fields.get("LENGTH"), per_km, fields.get("TA_CHNS", "").split(",")[:3])


def _line(
    source: str, name: str, length: str | None, per_km: Sequence[str], currents: Sequence[str]
) -> Iterator[StatedLine]:
    ohms, length_km = [number(cell) or 0.0 for cell in per_km], positive(length)
    channels = tuple(int(index) - 1 for index in map(positive, currents) if index)
    # A line fed through two breakers lists both, and neither carries its whole current.
    if not (length_km and 0 < len(channels) <= 3) or len(ohms) != 4 or ohms == _FACTORY_OHM_PER_KM:
        return
    if len(set(ohms)) > 1:
        z1, z0 = complex(*ohms[:2]) * length_km, complex(*ohms[2:]) * length_km
        yield from checked_line(StatedLine(source, z1, z0, length_km, name.strip(), channels))


def report_statements(text: str, source: str, lines: tuple[StatedLine, ...]) -> Statements:
    """From a fault report. A recorder's names the faulted one of its `lines`; a relay's gives its own settings."""
    fields = {name.strip(): value.strip() for name, value in reversed(_ITEM.findall(text))}
    own = () if lines else checked_line(_set_line(fields, source))
    line = next((line for line in (*lines, *own) if line in own or line.name == fields.get("故障设备名称")), None)
    if lines and not line:
        return Statements(lines)
    km = number(fields.get("故障测距结果") or fields.get("故障测距"))
    km = None if km == -1 else km
    share = km / line.length_km if km is not None and line and line.length_km else None
    kind = fault_type(fields.get("故障相别") or fields.get("故障选相"))
    answer = RelayAnswer(source, kind, km, share, line.channels if line else ())
    return Statements(lines or own, checked_answer(answer))


def _set_line(fields: Mapping[str, str], source: str) -> StatedLine:
    amps, secondary_amps, kilovolts = (positive(fields.get(f"{key}额定值")) for key in ("CT一次", "CT二次", "PT一次"))
    ratio = amps and secondary_amps and kilovolts and kilovolts / _SECONDARY_KV / (amps / secondary_amps)
    z1, z0 = (polar_ohm(fields.get(f"线路{k}序阻抗定值"), fields.get(f"线路{k}序灵敏角"), ratio) for k in "正零")
    assumption = _("its impedances were taken as secondary ohms")
    return StatedLine(source, z1, z0, positive(fields.get("线路总长度")), assumption=assumption, ohm_ratio=ratio)
