"""A baseline folder: one small JSON file for each record, named by the record's relative path."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypedDict

from msgspec import MsgspecError, Struct, convert

from gridsig.core.entry import Entry
from gridsig.core.errors import UsageError
from gridsig.core.messages import _, about, system_cause
from gridsig.outputs.files import replacing
from gridsig.regression import scope
from gridsig.reports.json_report import dumps

FORMAT_VERSION = 1
SUFFIX = ".baseline.json"
# One more episode would renumber all later ones. The last two follow from a magnitude and a duration.
_LEFT_OUT = ("analyzer", "episode", "energy_s", "severity")
Values = dict[str, Any]
"""The single values of a record, a group or an event, by their keys."""


class AnalyzerSnapshot(TypedDict):
    status: str
    groups: dict[str, Values]
    events: list[Values]


class Snapshot(TypedDict):
    format_version: int
    file: str
    record: Values
    verdict: str | None
    analyzers: dict[str, AnalyzerSnapshot]


class Survey(Struct, frozen=True):
    """A run's records beside the baselines in a folder."""

    folder: Path
    root: Path
    records: Sequence[tuple[Snapshot, Path | None]]
    """Each with its baseline, if it has one."""
    missing: Mapping[str, Path]
    """Baselines whose record should have been found."""
    left_alone: int
    """Baselines of records that the run did not name."""

    @classmethod
    def of(cls, folder: Path, paths: Sequence[str], entries: Iterable[Entry]) -> "Survey":
        files = sorted(folder.rglob("*" + SUFFIX))
        stored = {file.relative_to(folder).as_posix().removesuffix(SUFFIX): file for file in files}
        root = scope.root_of(paths, stored)
        current = {stored_name(taken["file"]): taken for taken in (snapshot(entry, root) for entry in entries)}
        pairs = scope.paired(root, current, stored)
        records = [(taken, stored.pop(pairs[name]) if name in pairs else None) for name, taken in current.items()]
        missing = {name: stored[name] for name in scope.missing(root, paths, stored, len(pairs))}
        return cls(folder, root, records, missing, len(stored) - len(missing))

    @property
    def is_first(self) -> bool:
        return not (self.missing or self.left_alone or any(path for _current, path in self.records))


def snapshot(entry: Entry, root: Path) -> Snapshot:
    """What is compared: single values only, so that a baseline is short and its diff readable."""
    record = entry["record"]
    return {
        "format_version": FORMAT_VERSION,
        "file": Path(os.path.relpath(entry["file"], root)).as_posix(),
        "record": {
            "error": entry["error"]["code"] if entry["error"] else None,
            "samples": record["samples"] if record else None,
            "nominal_hz": record["nominal_hz"] if record else None,
        },
        "verdict": entry["verdict"]["type"] if entry["verdict"] else None,
        "analyzers": {
            name: {
                "status": result["status"],
                "groups": {group["group"]: _single_values(group) for group in _groups(result)},
                "events": [_single_values(event) for event in entry["events"] if event["analyzer"] == name],
            }
            for name, result in entry["results"].items()
        },
    }


def _groups(result: Mapping[str, object]) -> list[Values]:
    """A plug-in may keep anything under `groups`."""
    groups = result.get("groups")
    return (
        [group for group in groups if isinstance(group, dict) and "group" in group] if isinstance(groups, list) else []
    )


def _single_values(fields: Mapping[str, object]) -> Values:
    # Sentences may be reworded from one release to the next; six digits keep rounding noise out of a diff.
    return {
        key: float(f"{value:.6g}") if isinstance(value, float) and not key.endswith("_s") else value
        for key, value in fields.items()
        if not isinstance(value, list | dict) and key not in _LEFT_OUT and not key.endswith("reason")
    }


def stored_name(file: str) -> str:
    """A member of a zip may be named anything, and must not lead out of the folder."""
    return "/".join("__" if part == ".." else part for part in file.replace(":", "_").split("/") if part)


def load(path: Path) -> Snapshot:
    try:
        stored = json.loads(path.read_bytes())  # msgspec would refuse a byte-order mark, or an undecodable name.
        if stored["format_version"] > FORMAT_VERSION:
            raise UsageError(
                "bad-baseline",
                about(path, _("format version {version} needs a newer gridsig", version=stored["format_version"])),
            )
        baseline = convert(stored, Snapshot)
        events = (event for analyzer in baseline["analyzers"].values() for event in analyzer["events"])
        _needed = baseline["record"]["error"], [(event["type"], float(event["start_s"])) for event in events]
    except (OSError, MsgspecError, ValueError, LookupError, TypeError) as error:
        raise UsageError(
            "bad-baseline", about(path, _("not a readable baseline ({error}); --update rewrites it", error=str(error)))
        ) from None
    return baseline


def objection(survey: Survey) -> str | None:
    """Why an update would probably be a mistake."""
    if survey.missing and not any(path for _current, path in survey.records):
        return _("none of these records has a baseline in {folder}", folder=str(survey.folder))
    for current, path in survey.records:
        error, before = current["record"]["error"], _readable(path)
        was_expected = before["record"]["error"] if before else survey.is_first and error != "not-a-record"
        if error and not was_expected:
            return _("{file} is newly unreadable", file=current["file"])
    return None


def _readable(path: Path | None) -> Snapshot | None:
    try:
        return load(path) if path else None
    except UsageError:
        return None


def update(survey: Survey, analyzers: Sequence[str] = ()) -> int:
    """Write what changed, each file atomically, and drop the baselines of missing records. Counts those written."""
    written = [_store(survey, current, path, analyzers) for current, path in survey.records]
    for path in survey.missing.values():
        path.unlink()
    return sum(written)


def _store(survey: Survey, current: Snapshot, stored: Path | None, analyzers: Sequence[str]) -> bool:
    path = survey.folder / (stored_name(current["file"]) + SUFFIX)
    before = _readable(stored)
    if before and analyzers and current["analyzers"] and before["analyzers"].keys() - set(analyzers):
        # What the other analyzers found stays, and so does the verdict that was drawn from them all.
        current = current | {"verdict": before["verdict"], "analyzers": before["analyzers"] | current["analyzers"]}
    if stored and before and scope.is_there(survey.root, before["file"]):
        path, current = stored, current | {"file": before["file"]}
    content = (dumps(current, indent=1) + "\n").encode()
    if stored == path and path.read_bytes().replace(b"\r\n", b"\n") == content:
        return False
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UsageError(
            "bad-output", _("{folder} cannot be made: {cause}", folder=str(path.parent), cause=system_cause(error))
        ) from None
    if stored and stored != path:
        stored.replace(path)  # Moved, not deleted: on a disk that ignores case the two are one file.
    with replacing(path) as file:
        file.write(content)
    return True
