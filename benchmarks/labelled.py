"""The diagnosis against your own labels: `python benchmarks/labelled.py FOLDER [SETTINGS.toml]`.

The folder's `labels.json` maps each record's path to its `cause`, and optionally its `fault` type. A list gives
several right answers.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

import gridsig
from gridsig.core.findings import Verdict
from gridsig.diagnosis.causes import CAUSES
from gridsig.fixtures.validation.cause import Answer, by_scene


def listed(value: str | list[str]) -> list[str]:
    return [value] if isinstance(value, str) else value


def answers(folder: Path, config: str | None) -> Iterator[tuple[str, Answer]]:
    for name, label in json.loads((folder / "labels.json").read_text(encoding="utf-8-sig")).items():
        causes = [cause for cause in listed(label.get("cause", [])) if cause in CAUSES]
        if not causes:
            print(f"{name}: left out, as its label has none of the causes")
            continue
        try:
            verdict = gridsig.analyze(folder / name, config=config).verdict
        except gridsig.GridsigError as error:
            verdict = Verdict("unread", [[str(error)]], "unread")
        yield name, Answer(causes[0], causes, listed(label.get("fault", [])), verdict)


def main(folder: str, config: str | None = None) -> None:
    scored = dict(answers(Path(folder), config))
    for name, answer in scored.items():
        given = answer.verdict
        if not answer.right or (answer.fault_types and given.fault_type not in answer.fault_types):
            print(f"{name}: {given.cause}, {given.fault_type or 'no fault type'}; {given.text}")
    rows = by_scene(list(scored.values())).rows
    print("\nlabel".ljust(22), *(title.rjust(21) for title in list(rows[0])[1:]))
    for label, *figures in (row.values() for row in rows):
        print(label.ljust(21), *(f"{figure:21.0f}".replace("nan", "  -") for figure in figures))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3) or not (Path(sys.argv[1]) / "labels.json").is_file():
        sys.exit(__doc__)
    main(*sys.argv[1:])
