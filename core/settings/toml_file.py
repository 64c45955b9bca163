"""Read a settings file as editors save it and people type it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from gridsig.core.errors import UsageError
from gridsig.core.messages import _, system_cause

_QUOTES = "\"'“”‘’„«»"
_ASSIGNMENT = re.compile(r"(\s*[\w.]+\s*=\s*)(.*?)(\s+#.*)?")
_BEFORE_COMMENT = re.compile(r"""(?:"[^"]*"|'[^']*'|[^#])*""")
_PATH_ASSIGNMENT = re.compile(r"\s*file\s*=")
_QUOTED = re.compile(r'"[^"\']*"')
_SINGLE_BACKSLASH = re.compile(r'"[^"\'\n]*(?<!\\)\\(?![\\"]|u[0-9a-fA-F]{4})[^"\'\n]*"')


def table_in(path: Path) -> dict[str, Any]:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise UsageError("bad-config", system_cause(error)) from None
    encoding = "utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    text = raw.decode(encoding, "replace")
    # Another code page does no harm in a comment. In a name it would have to be guessed.
    for number, line in enumerate(text.rstrip("\0").splitlines(), 1):
        if "\0" in line or "\ufffd" in _BEFORE_COMMENT.findall(line)[0]:
            raise UsageError("bad-config", _("line {line} is not UTF-8; save the file as UTF-8", line=number))
    lines = [_with_literal_paths(line) for line in text.rstrip("\x1a\x00").replace("\xa0", " ").splitlines()]
    try:
        return tomllib.loads("\n".join(lines) + "\n")
    except tomllib.TOMLDecodeError:
        lines = [_quoted(line) for line in lines]
    try:
        return tomllib.loads("\n".join(lines) + "\n")
    except tomllib.TOMLDecodeError as error:
        raise UsageError("bad-config", str(error)) from None


def _with_literal_paths(line: str) -> str:
    r"""In "bay\new.cfg" TOML sees a line feed, and in "bay\old.cfg" an error."""
    if not _PATH_ASSIGNMENT.match(line):
        return line
    return _QUOTED.sub(lambda path: f"'{path[0][1:-1]}'" if _SINGLE_BACKSLASH.match(path[0]) else path[0], line)


def _quoted(line: str) -> str:
    """A value that is no TOML, such as 3.2+17.6j or 36,4, is taken as text. Its setting then checks it."""
    found = _ASSIGNMENT.fullmatch(line)
    value = found[2].strip().strip(_QUOTES) if found else ""
    if not found or not value or value[0] in "[{" or any(quote in value for quote in _QUOTES):
        return line
    try:
        tomllib.loads(line)
    except tomllib.TOMLDecodeError:
        return f"{found[1]}'{value}'"
    return line
