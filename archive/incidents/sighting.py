"""The names that cli/incident_hint.py and fixtures/validation/incidents.py still import. Delete this with them."""

from gridsig.archive.incidents.digest import RecordDigest, digest_of
from gridsig.core.entry import AnalysisEntry

Sighting = RecordDigest


def sighting(entry: AnalysisEntry) -> RecordDigest:
    if entry.get("episodes") is None:  # The hint keeps only a part of each entry.
        verdict = entry["verdict"] | {"episode": None}
        entry = entry | {"episodes": [], "timeline": [], "messages": {}, "verdict": verdict}
    return digest_of(entry)
