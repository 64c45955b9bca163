"""Which maker wrote the files beside a COMTRADE record, told by their content."""

from collections.abc import Mapping, Sequence

from gridsig.core.stated import Statements
from gridsig.readers.text import narrowed, utf8_or


def statements(files: Mapping[str, tuple[str, bytes]], channels: Sequence[str], encoding: str) -> Statements:
    """`files` gives the name and content of the .hdr, the .inf and the .dmf, under their extensions."""
    (header_name, header), (information_name, information), (model_name, model) = (
        files.get(suffix, ("", b"")) for suffix in (".hdr", ".inf", ".dmf")
    )
    header, information = narrowed(header), narrowed(information)
    if model or b" Line_#" in information or b"<FaultReport" in header:
        from gridsig.readers.companions import chinese

        lines = tuple(chinese.model_lines(_text(model, "gb18030"), model_name))
        lines = lines or tuple(chinese.information_lines(_text(information, "gb18030"), information_name))
        return chinese.report_statements(_text(header, "gb18030"), header_name, lines)
    if any(key in header for key in (b"Z1MAG", b"Location:", b"LOCATION", b"Event_Type")):
        from gridsig.readers.companions.sel import sel_statements

        return sel_statements(header.decode("latin-1"), header_name, channels)
    if information[:1].isdigit() or b"Fault location" in header:
        from gridsig.readers.companions.reason import reason_statements

        return reason_statements(_text(information, encoding), _text(header, encoding), information_name, header_name)
    return Statements()


def _text(raw: bytes, code_page: str) -> str:
    return utf8_or(code_page, narrowed(raw)).replace("\r\n", "\n").replace("\r", "\n")
