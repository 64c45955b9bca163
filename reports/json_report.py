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


class JsonReport:
    description = "One JSON document with everything"
    suffixes = (".json",)

    def render(self, entries: Iterable[Entry], options: ReportOptions) -> Iterator[str]:
        yield dumps(_VERSIONS)[:-1] + ', "records": ['
        for number, entry in enumerate(entries):
            yield (",\n" if number else "\n") + dumps(entry, indent=1)
        yield "\n]}\n"
