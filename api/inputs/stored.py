"""Entries from the JSON and JSON Lines reports of any release, read one at a time, upgraded and checked.

A command that takes records or reports calls `split_reports`, analyses the rest, and chains `stored_entries`.
"""

import codecs
import glob
import json
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TextIO

import msgspec

from gridsig.core.document import error_entry
from gridsig.core.entry import Entry
from gridsig.core.errors import ReadError, described
from gridsig.core.messages import _, about, system_cause
from gridsig.core.version import SCHEMA_VERSION
from gridsig.inputs.discovery import discover
from gridsig.inputs.upgrade import upgrade
from gridsig.inputs.validation import validate

_SUFFIXES = (".json", ".jsonl", ".ndjson")
_CHUNK, _HEAD, _LARGEST_ENTRY = 1 << 20, 1 << 12, 1 << 27
_USUAL_ENTRY = 1 << 17
_DECODER = json.JSONDecoder()
_SIGNS = re.compile(r'(?s)\s*\{(?=.*"gridsig_version")(?=.*"(?:records|file)")')
_OTHER_KINDS = re.compile(r'"(?:format_version|sites|incidents)"\s*:')
_OPENING = re.compile(r'\s*\{((?:\s*"\w+"\s*:\s*(?:"[^"]*"|\d+)\s*,)*)\s*"records"\s*:\s*\[')
_BETWEEN = re.compile(r"[\s,]*")


def split_reports(paths: Iterable[str]) -> tuple[list[str], list[str]]:
    """The stored reports that the paths name or hold, and the paths that are left to search for records."""
    reports: dict[str, str] = {}
    others = []
    for path in paths:
        named = os.path.isfile(path)  # noqa: PTH113 - unlike Path's, this never raises.
        if named:
            found = [path] if path.lower().endswith(_SUFFIXES) else []
        else:
            found = [file for file in _json_files(path) if _is_report(file)]
        for file in found:
            reports.setdefault(os.path.realpath(file), file)
        if not found or (not named and _holds_records(path)):
            others.append(path)
    return list(reports.values()), others


def stored_entries(reports: Iterable[str]) -> Iterator[Entry]:
    """A report whose JSON is damaged gives the entries before the damage, and then an error entry."""
    for report in reports:
        try:
            with _opened(report) as file:
                yield from _entries(file)
        except ReadError as error:
            yield error_entry(report, ReadError(error.code, about(report, error.message)))
        except OSError as error:
            yield error_entry(report, ReadError("unreadable", about(report, system_cause(error))))


def _json_files(path: str) -> Iterator[str]:
    for match in [path] if os.path.isdir(path) else sorted(glob.glob(path, recursive=True)):  # noqa: PTH112, PTH207
        if match.lower().endswith(_SUFFIXES):
            yield match
        for folder, folders, names in os.walk(match):
            folders[:] = sorted(name for name in folders if not name.startswith("."))
            yield from (str(Path(folder, name)) for name in sorted(names) if name.lower().endswith(_SUFFIXES))


def _holds_records(path: str) -> bool:
    error = next(discover([path])).error
    return error is None or error.code != "no-records"


def _opened(report: str) -> TextIO:
    with Path(report).open("rb") as file:
        wide = file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)  # As PowerShell's `>` writes.
    return Path(report).open(encoding="utf-16" if wide else "utf-8-sig", errors="replace")


def _is_report(report: str) -> bool:
    try:
        if not Path(report).is_file():
            return False
        with _opened(report) as file:
            head = file.read(_HEAD)
    except OSError:
        return False
    return bool(_SIGNS.match(head)) and not _OTHER_KINDS.search(head, 0, 100)


def _entries(file: TextIO) -> Iterator[Entry]:
    text = file.read(_CHUNK)
    opening = _OPENING.match(text)
    if not opening and (not _SIGNS.match(text[:_HEAD]) or _OTHER_KINDS.search(text, 0, 100)):
        raise ReadError("not-a-report", _("not a JSON report of gridsig analyze"))
    if opening and (version := re.search(r'"schema_version"\s*:\s*(\d{1,9})', opening[1])):
        _check_version(int(version[1]))
    for value in _values(file, text[opening.end() :] if opening else text, in_list=bool(opening)):
        if not (isinstance(value, dict) and isinstance(value.get("file"), str) and "record" in value):
            raise ReadError("not-a-report", _("not a JSON report of gridsig analyze"))
        if "verdict" not in value:
            raise ReadError("not-a-report", _("this report describes records but holds no analysis"))
        _check_version(value.pop("schema_version", SCHEMA_VERSION))
        value.pop("gridsig_version", None)
        yield _entry(value)


def _entry(stored: Any) -> Entry:
    """Today's entry, or an error entry in place of one that is damaged."""
    try:
        upgrade(stored)
        validate(stored)
    except (msgspec.MsgspecError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        file, cause = stored["file"], _("its stored entry is damaged ({error})", error=described(error))
        return error_entry(file, ReadError("damaged-report", about(file, cause)))
    entry: Entry = stored
    return entry


def _check_version(version: object) -> None:
    if not isinstance(version, int) or version > SCHEMA_VERSION:
        raise ReadError("newer-report", _("this report was written by a later gridsig; upgrade to read it"))


def _values(file: TextIO, text: str, *, in_list: bool) -> Iterator[Any]:
    """JSON values in a row, up to the end of their list or of the file, with about one of them in memory."""
    at = count = 0
    while True:
        at = between.end() if (between := _BETWEEN.match(text, at)) else at
        if in_list and text.startswith("]", at):
            return
        try:
            value, at = _decoded(text, at)
        except (ValueError, RecursionError):
            more = file.read(max(_CHUNK, len(text) - at)) if len(text) - at < _LARGEST_ENTRY else ""
            if not more and at == len(text) and not in_list:
                return
            if not more:
                cause = _("the report is damaged or cut short; entries read: {entries}", entries=count)
                raise ReadError("damaged-report", cause) from None
            text, at = text[at:] + more, 0
        else:
            count += 1
            yield value


def _decoded(text: str, at: int) -> tuple[Any, int]:
    """The value at a place, and its end.

    msgspec is the faster, but must be told the end, which is known where entries open a line as we write them.
    """
    if (end := text.find("\n{", at, at + _USUAL_ENTRY)) > 0:
        with suppress(msgspec.DecodeError, UnicodeError):
            return msgspec.json.decode(text[at:end].removesuffix(",")), end
    return _DECODER.raw_decode(text, at)
