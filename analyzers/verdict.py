"""One sentence for a record, drawn from all analyzers."""

from collections.abc import Mapping, Sequence
from typing import Any

from gridsig.core.findings import Event, Verdict
from gridsig.core.record import Record


def duration_text(seconds: float) -> str:
    return f"{seconds * 1e3:.{1 if seconds < 0.00995 else 0}f} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def verdict(record: Record, events: Sequence[Event], results: Mapping[str, Mapping[str, Any]]) -> Verdict:
    if events:
        worst = max(events, key=lambda event: abs(event.details.get("magnitude_pu", 1) - 1))
        phrases = [worst.type.replace("_", " "), duration_text(worst.duration_s)]
        return Verdict(worst.type, [phrases])
    if any(result["status"] == "ok" for result in results.values()):
        return Verdict("quiet", [["No disturbance found"]])
    return Verdict("unknown", [["Cannot tell"]])
