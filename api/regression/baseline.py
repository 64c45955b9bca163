"""A baseline folder: one small JSON file for each record, named by the record's relative path."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from gridsig.core.document import Entry
from gridsig.core.errors import UsageError
from gridsig.core.messages import _, about, system_cause
from gridsig.files import replacing
from gridsig.reports.json_report import dumps

FORMAT_VERSION = 1
SUFFIX = ".baseline.json"
Snapshot = dict[str, Any]


def common_root(paths: Sequence[str]) -> Path:
    """The deepest folder that holds all the paths. Records are named from there, so the set can be moved."""
    folders = []
    for path in paths:
        absolute = Path(os.path.abspath(path))  # noqa: PTH100 - resolve() would follow links out of the set.
        folders.append(next(folder for folder in (absolute, *absolute.parents) if folder.is_dir()))
    try:
        return Path(os.path.commonpath(folders))
    except ValueError:
        raise UsageError("bad-path", _("the paths of one check must lie on one drive")) from None


def snapshot(entry: Entry, root: Path) -> Snapshot:
    """What is compared: single values only, so that a baseline is short and its diff readable."""
    record = entry["record"] or {}
    return {
        "format_version": FORMAT_VERSION,
        "file": Path(os.path.relpath(entry["file"], root)).as_posix(),
        "record": {
            "error": entry["error"] and entry["error"]["code"],
            "samples": record.get("samples"),
            "nominal_hz": record.get("nominal_hz"),
        },
        "verdict": entry["verdict"] and entry["verdict"]["type"],
        "analyzers": {
            name: {
                "status": result["status"],
                "groups": {group["group"]: _single_values(group) for group in _groups(result)},
                "events": [_single_values(event) for event in entry["events"] if event["analyzer"] == name],
            }
            for name, result in entry["results"].items()
        },
    }


def _groups(result: Mapping[str, Any]) -> list[Any]:
    groups = result.get("groups")
    return (
        [group for group in groups if isinstance(group, dict) and "group" in group] if isinstance(groups, list) else []
    )


def _single_values(fields: Mapping[str, Any]) -> dict[str, Any]:
    # Sentences may be reworded from one release to the next; six digits keep rounding noise out of a diff.
    return {
        key: float(f"{value:.6g}") if isinstance(value, float) and not key.endswith("_s") else value
        for key, value in fields.items()
        if not isinstance(value, list | dict) and key != "analyzer" and not key.endswith("reason")
    }


def stored_files(folder: Path) -> dict[str, Path]:
    return {
        path.relative_to(folder).as_posix().removesuffix(SUFFIX): path for path in sorted(folder.rglob("*" + SUFFIX))
    }


def stored_name(file: str) -> str:
    """A member of a zip may be named anything, and must not lead out of the folder."""
    return "/".join("__" if part == ".." else part for part in file.replace(":", "_").split("/") if part)


def load(path: Path) -> Snapshot:
    try:
        stored: Snapshot = json.loads(path.read_bytes())
        if stored["format_version"] > FORMAT_VERSION:
            raise UsageError(
                "bad-baseline",
                about(path, _("format version {version} needs a newer gridsig", version=stored["format_version"])),
            )
        for part in stored["analyzers"].values():
            _needed = part["status"], dict(part["groups"]), [(e["type"], float(e["start_s"])) for e in part["events"]]
        _required = stored["file"], stored["verdict"], stored["record"]["error"]
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise UsageError(
            "bad-baseline", about(path, _("not a readable baseline ({error}); --update rewrites it", error=str(error)))
        ) from None
    return stored


def update(folder: Path, snapshots: Sequence[Snapshot]) -> tuple[int, int]:
    """Write what changed, each file atomically, then drop the baselines of absent records. Returns both counts."""
    stale, written = stored_files(folder), 0
    for current in snapshots:
        name = stored_name(current["file"])
        path, content = folder / (name + SUFFIX), (dumps(current, indent=1) + "\n").encode()
        if stale.pop(name, None) and path.read_bytes().replace(b"\r\n", b"\n") == content:
            continue
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise UsageError(
                "bad-output", _("{folder} cannot be made: {cause}", folder=str(path.parent), cause=system_cause(error))
            ) from None
        with replacing(path) as file:
            file.write(content)
        written += 1
    for path in stale.values():
        path.unlink()
    return written, len(stale)
