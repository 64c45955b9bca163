"""Which status channels are protection elements, as opposed to a relay's inner logic, by their names."""

import re

_ZONE = r"""
    (?<![A-Z0-9])(?:21(?![0-9 ])|Z[1-5](?![0-9])|M[1-5]P|ZONE|ZONA|DIST) | Z\s*[IV1-5]+\s*СТ | ДЗ | 距离
"""
# Device numbers of IEEE C37.2, the words of IEC 61850 and of the vendors, and their Russian and Chinese equivalents.
_PICK_UP = r"""
    (?<![A-Z0-9\[])(?:24|27|46|50|51|59|64|67|78|81|87)(?![0-9 \]])
    | PKP | PICK | (?<![A-Z])(?:START|STR|OP|OC\d?)(?![A-Z])
    | FAULT.?DET | PARTIDA | ARRANQUE | ANREG | [IUV][0-9EN]?[<>]
    | ПУСК | СРАБ | (?<![А-Я])[ПИ]О(?![А-Я]) | 启动 | 起动 | 动作
"""
_NOT_PROTECTION = r"OSC|TRIG|RECORD|LED|EVNT|ОСЦ|ОМП|ВЧ|录波"


def _is_named(pattern: str, name: str) -> bool:
    capitals = name.upper()
    return bool(re.search(pattern, capitals, re.VERBOSE)) and not re.search(_NOT_PROTECTION, capitals)


def is_zone(name: str) -> bool:
    return _is_named(_ZONE, name)


def is_element(name: str) -> bool:
    return is_zone(name) or _is_named(_PICK_UP, name)
