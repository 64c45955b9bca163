"""The JSON report, whose shape `report.schema.json` states."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping

from gridsig.core.entry import AnyEntry
from gridsig.core.version import SCHEMA_VERSION, VERSION
from gridsig.reports.base import ReportOptions

_VERSIONS = {"schema_version": SCHEMA_VERSION, "gridsig_version": VERSION}
_UNSAFE = re.compile("[\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def dumps(value: object, indent: int | None = None) -> str:
    """JSON in which names in any script stay readable, but controls are escaped.

    msgspec would spell some numbers differently, such as 1e-05, and refuses the surrogates of an undecodable name.
    """
    text = json.dumps(value, ensure_ascii=False, allow_nan=False, indent=indent)
    return text if text.isascii() else _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def _laid_out(entry: Mapping[str, object]) -> str:
    """A line for each key, episode and event: easy to read and to diff, and several times faster than indenting."""

    def text(key: str, value: object) -> str:
        if key in ("episodes", "events") and isinstance(value, list) and value:
            return "[\n  " + ",\n  ".join(map(dumps, value)) + "\n ]"
        return dumps(value)

    return "{" + ",\n ".join(f'"{key}": {text(key, value)}' for key, value in entry.items()) + "}"


class JsonReport:
    description = "One JSON document with everything"
    suffixes = (".json",)

    def render(self, entries: Iterable[AnyEntry], options: ReportOptions) -> Iterator[str]:
        yield dumps(_VERSIONS)[:-1] + ', "records": ['
        for number, entry in enumerate(entries):
            yield (",\n" if number else "\n") + _laid_out(entry)
        yield "\n]}\n"


class JsonLinesReport:
    description = "JSON Lines: each record's entry on a line, with the versions"
    suffixes = (".jsonl", ".ndjson")

    def render(self, entries: Iterable[AnyEntry], options: ReportOptions) -> Iterator[str]:
        return (dumps({**_VERSIONS, **entry}) + "\n" for entry in entries)
