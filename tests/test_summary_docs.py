"""The walk-throughs of the summary's page are run."""

import re
import shlex

import pytest
from support import ROOT, run

PAGE = (ROOT / "docs" / "summary.md").read_text(encoding="utf-8")
WALKS = re.findall(r"(?s)```sh\n(.*?)```.*?```text\n(.*?)```", PAGE)


@pytest.mark.parametrize("walk", [0, 1], ids=["month", "cases"])
def test_the_commands_succeed_and_the_third_prints_what_is_shown(walk, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands, shown = WALKS[walk]
    done = [run(*shlex.split(line)[1:]) for line in commands.splitlines()]
    assert {result.exit_code for result in done} == {0}
    assert done[2].stdout.startswith(shown)
