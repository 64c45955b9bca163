import json
import shutil

import pytest
from support import SAG, entries, run, spawn

import gridsig


def test_version_through_python_m():
    assert spawn("--version", text=True).stdout == f"gridsig {gridsig.__version__}\n"


def test_one_phase():
    assert [event["phase"] for event in entries("analyze", SAG, "--phase", "c")[0]["events"]] == ["C"]


def test_the_extension_gives_the_format(tmp_path):
    assert run("analyze", SAG, "-o", tmp_path / "r.JSON").stdout == ""
    assert json.loads((tmp_path / "r.JSON").read_text())["schema_version"] == 1


@pytest.mark.parametrize(
    "options",
    [["--analyzer", "qp"], ["--format", "xml"], ["--set", "pq.preset"], ["--phase", "D"], ["--reader", "x"],
     ["--config", "absent.toml"], ["-o", "absent/r.txt"], ["-o", "r.xyz"]],
)  # fmt: skip
def test_usage_errors_are_one_line_and_exit_2(options, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = run("analyze", SAG, *options)
    assert (done.exit_code, done.stdout, done.stderr.count("\n")) == (2, "", 1)


def test_a_file_that_is_no_record_exits_3_and_the_rest_are_reported(tmp_path):
    (tmp_path / "notes.txt").write_text("hello")
    done = run("analyze", tmp_path / "notes.txt", SAG, "--format", "json")
    assert [entry["status"] for entry in json.loads(done.stdout)["records"]] == ["error", "ok"]
    assert (done.exit_code, done.stderr) == (3, f"gridsig: {tmp_path / 'notes.txt'}: not a known record or table\n")


@pytest.mark.parametrize("name", ["sag.cfg", "sag.dat"])
def test_an_input_is_never_overwritten(tmp_path, name):
    for suffix in (".cfg", ".dat"):
        shutil.copy(SAG.with_suffix(suffix), tmp_path)
    assert run("analyze", tmp_path, "--format", "csv", "-o", tmp_path / name).exit_code == 2
    assert (tmp_path / name).read_bytes() == (SAG.parent / name).read_bytes()


def test_info_gives_the_reason():
    assert "120° apart in the order ABC" in " ".join(run("info", SAG).stdout.split())
