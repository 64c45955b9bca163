"""The JSON report, whose shape `report.schema.json` states."""

import json
import re
from collections.abc import Iterable, Iterator

from gridsig.core.document import Entry
from gridsig.core.version import SCHEMA_VERSION, VERSION
from gridsig.reports.base import ReportOptions

_VERSIONS = {"schema_version": SCHEMA_VERSION, "gridsig_version": VERSION}
_UNSAFE = re.compile("[\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def dumps(value: object, indent: int | None = None) -> str:
    """JSON in which names in any script stay readable, but controls are escaped."""
    text = json.dumps(value, ensure_ascii=False, allow_nan=False, indent=indent)
    return text if text.isascii() else _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def _laid_out(entry: Entry) -> str:
    """A line for each key and each event: easy to read and to diff, and several times faster than indenting."""

    def value(key: str) -> str:
        if key == "events" and entry[key]:
            return "[\n  " + ",\n  ".join(map(dumps, entry[key])) + "\n ]"
        return dumps(entry[key])

    return "{" + ",\n ".join(f'"{key}": {value(key)}' for key in entry) + "}"


class JsonReport:
    description = "One JSON document with everything"
    suffixes = (".json",)

    def render(self, entries: Iterable[Entry], options: ReportOptions) -> Iterator[str]:
        yield dumps(_VERSIONS)[:-1] + ', "records": ['
        for number, entry in enumerate(entries):
            yield (",\n" if number else "\n") + _laid_out(entry)
        yield "\n]}\n"


class JsonLinesReport:
    description = "JSON Lines: each record's entry on a line, with the versions"
    suffixes = (".jsonl", ".ndjson")

    def render(self, entries: Iterable[Entry], options: ReportOptions) -> Iterator[str]:
        return (dumps(_VERSIONS | entry) + "\n" for entry in entries)
