"""Which maker wrote the files beside a COMTRADE record, told by their content."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from gridsig.core.copying import replace
from gridsig.core.record import Record
from gridsig.readers.text import narrowed

if TYPE_CHECKING:
    from gridsig.readers.companions.values import Statements


def with_statements(record: Record, files: Mapping[str, tuple[str, bytes]]) -> Record:
    """`files` gives the name and content of the .hdr, the .inf and the .dmf, under their extensions."""
    found = _statements(files, [channel.name for channel in record.analog], record.details.get("encoding"))
    return replace(record, lines=found.lines, relay_answers=found.answers) if found else record


def _statements(
    files: Mapping[str, tuple[str, bytes]], channels: Sequence[str], encoding: str | None
) -> "Statements | None":
    (header_name, header), (information_name, information), (model_name, model) = (
        files.get(suffix, ("", b"")) for suffix in (".hdr", ".inf", ".dmf")
    )
    header, information = narrowed(header), narrowed(information)
    if model or b" Line_#" in information or b"<FaultReport" in header:
        from gridsig.readers.companions import chinese

        found = chinese.model_lines(_text(model, "gb18030"), model_name)
        found = found if found.lines else chinese.information_lines(_text(information, "gb18030"), information_name)
        return found + chinese.report_statements(_text(header, "gb18030"), header_name, found.lines)
    if any(key in header for key in (b"Z1MAG", b"Location:", b"LOCATION", b"Event_Type")):
        from gridsig.readers.companions.sel import sel_statements

        return sel_statements(header.decode("latin-1"), header_name, channels)
    if information[:1].isdigit() or b"Fault location" in header:
        from gridsig.readers.companions.reason import reason_statements

        texts = (_text(raw, encoding or "latin-1") for raw in (information, header))
        return reason_statements(next(texts), next(texts), information_name, header_name)
    return None


def _text(raw: bytes, otherwise: str) -> str:
    try:
        text = narrowed(raw).decode("utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode(otherwise, "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")
