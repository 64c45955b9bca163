"""A page's JavaScript: its modules joined into one, since a single file can import nothing."""

import base64
import hashlib
import re
from functools import cache
from importlib.resources import files

_IMPORT = re.compile(r'(?m)^import [^;]*?"\./(\w+\.js)";\n')
_EXPORT_OR_INDENT = re.compile(r"(?m)^(export | +)")


@cache
def script(*mains: str) -> str:
    """Each module follows those that it imports. They share one scope, so their top-level names must differ."""
    joined: dict[str, str] = {}

    def add(name: str) -> None:
        if name not in joined:
            source = files("gridsig.reports").joinpath(f"scripts/{name}").read_text(encoding="utf-8")
            for needed in _IMPORT.findall(source):
                add(needed)
            joined[name] = _EXPORT_OR_INDENT.sub("", _IMPORT.sub("", source))

    for main in mains:
        add(main)
    return "".join(joined.values())


def digest(text: str) -> str:
    """By which the page's security policy lets this script run, and no other."""
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
