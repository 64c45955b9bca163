import json
import shutil
from xml.etree import ElementTree

import pytest
from support import ROOT, SAMPLES, record_of, run, save, volts

from gridsig.fixtures.banks.synthetic import Variation


def sag(path, start_s=0.2, level=0.5, phases="A"):
    return save(record_of(volts(Variation("", phases, start_s, 0.3, level))), path)


@pytest.fixture
def check(tmp_path):
    sag(tmp_path / "records/bay/a.cfg")
    sag(tmp_path / "records/b.cfg")

    def call(*options):
        return run("check", tmp_path / "records", "--baseline", tmp_path / "base", *options)

    assert call("--update").exit_code == 0
    return call


def test_our_samples_match_their_baseline():
    done = run("check", SAMPLES, "--baseline", ROOT / "tests/baseline", "--config", SAMPLES / "settings.toml")
    assert done.exit_code == 0, done.stdout


def test_baselines_are_relative_versioned_and_survive_a_move(check, tmp_path):
    text = (tmp_path / "base/bay/a.cfg.baseline.json").read_text()
    assert (json.loads(text)["file"], json.loads(text)["format_version"]) == ("bay/a.cfg", 1)
    assert "gridsig_version" not in text
    moved = shutil.move(tmp_path / "records", tmp_path / "elsewhere")
    assert run("check", moved, "--baseline", tmp_path / "base").stdout == "2 records match the baseline\n"


@pytest.mark.parametrize(
    ("change", "line", "tolerance"),
    [
        ({"start_s": 0.205}, "moved: sag on Bus A at 0.1999 s: start_s 0.19987 -> 0.205", "check.time_s=0.01"),
        ({"level": 0.52}, "changed: sag on Bus A at 0.1999 s: magnitude_pu 0.", "check.magnitude_pu=0.03"),
        ({"phases": "AB"}, "appeared: sag on Bus B", None),
        ({"level": 1}, "vanished: sag on Bus A", None),
    ],
)
def test_differences_are_readable_and_tolerances_can_be_set(check, tmp_path, change, line, tolerance):
    sag(tmp_path / "records/b.cfg", **change)
    done = check("--junit", tmp_path / "out.xml", "--analyzer", "pq")
    assert done.exit_code == 1
    assert line in done.stdout
    cases = {
        case.get("name"): case.find("failure") for case in ElementTree.parse(tmp_path / "out.xml").iter("testcase")
    }
    assert line in cases["b.cfg"].text
    assert cases["bay/a.cfg"] is None
    assert tolerance is None or check("--set", tolerance, "--analyzer", "pq").exit_code == 0


def test_new_missing_and_broken_records_then_update(check, tmp_path):
    (tmp_path / "records/b.cfg").unlink()
    (tmp_path / "records/bay/a.dat").write_bytes(b"")
    sag(tmp_path / "records/c.cfg")
    done = check()
    assert done.exit_code == 1
    assert all(
        words in done.stdout for words in ("b.cfg\n  missing record", "c.cfg\n  new record", "is now unreadable")
    )
    assert (check("--update").exit_code, check().exit_code) == (0, 0)


def test_a_mistyped_path_does_not_wipe_the_baseline(check, tmp_path):
    assert run("check", tmp_path / "recrods", "--baseline", tmp_path / "base", "--update").exit_code == 3
    assert check().exit_code == 0


def test_fields_and_analyzers_that_the_baseline_lacks_are_ignored(check, tmp_path):
    path = tmp_path / "base/b.cfg.baseline.json"
    stored = json.loads(path.read_text())
    stored["analyzers"] = {"pq": stored["analyzers"]["pq"]}
    del stored["analyzers"]["pq"]["events"][0]["itic"]
    path.write_text(json.dumps(stored))
    assert check().exit_code == 0


@pytest.mark.parametrize("content", ["<<<<<<< HEAD", '{"format_version": 99}', '{"format_version": 1}'])
def test_a_bad_baseline_is_named(check, tmp_path, content):
    (tmp_path / "base/b.cfg.baseline.json").write_text(content)
    done = check()
    assert (done.exit_code, "b.cfg.baseline.json" in done.stderr) == (2, True)
