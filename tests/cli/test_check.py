import json
import shutil
from xml.etree import ElementTree

import pytest
from support import ROOT, SAG, SAMPLES, record_of, run, save, volts

from gridsig.fixtures.banks.synthetic import Disturbance


def sag(path, start_s=0.2, level=0.5, phases="A"):
    return save(record_of(volts(Disturbance("", phases, start_s, 0.3, level))), path)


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
    (tmp_path / "records/b.dat").unlink()
    (tmp_path / "records/bay/a.dat").write_bytes(b"")
    sag(tmp_path / "records/c.cfg")
    done = check()
    assert done.exit_code == 1
    assert all(
        words in done.stdout for words in ("b.cfg\n  missing record", "c.cfg\n  new record", "is now unreadable")
    )
    before = stored(tmp_path)
    assert (check("--update").exit_code, stored(tmp_path)) == (3, before)
    assert [check(*options).exit_code for options in (["--update", "--force"], [], ["--update"])] == [0, 0, 0]


def stored(tmp_path):
    base = tmp_path / "base"
    return {p.relative_to(base).as_posix().partition(".")[0]: p.read_text() for p in base.rglob("*.json")}


@pytest.mark.parametrize("path", ["bay/a.cfg", "bay/a.dat", "bay", "bay/*.cfg"])
def test_part_of_the_set_is_checked_or_refreshed_alone(check, tmp_path, path):
    def part(*options):
        return run("check", tmp_path / "records" / path, "--baseline", tmp_path / "base", *options)

    sag(tmp_path / "records/a.cfg", level=0.7)  # Of the same name as the one in bay/.
    check("--update")
    before = stored(tmp_path)
    assert (part().exit_code, part("--update").exit_code, stored(tmp_path)) == (0, 0, before)
    sag(tmp_path / "records/bay/a.cfg", level=0.3)
    assert [part().exit_code, part("--update").exit_code, check().exit_code] == [1, 0, 0]
    assert [name for name, _text in stored(tmp_path).items() ^ before.items()] == ["bay/a", "bay/a"]


def test_a_shell_s_star_still_shows_a_deleted_record(check, tmp_path):
    sag(tmp_path / "records/c.cfg")
    check("--update")
    (tmp_path / "records/b.cfg").unlink()
    done = run("check", *(tmp_path / "records").rglob("*.cfg"), "--baseline", tmp_path / "base")
    assert (done.exit_code, "b.cfg\n  missing record" in done.stdout) == (1, True)


def test_another_set_of_records_does_not_wipe_the_baseline(check, tmp_path):
    before = stored(tmp_path)
    other = sag(tmp_path / "other/x.cfg").parent
    assert (run("check", other, "--baseline", tmp_path / "base", "--update").exit_code, stored(tmp_path)) == (3, before)


def test_updating_one_analyzer_keeps_the_others(check, tmp_path):
    before = stored(tmp_path)
    assert (check("--update", "--analyzer", "frequency").exit_code, stored(tmp_path)) == (0, before)


def test_an_analyzer_with_no_baseline_does_not_pass(tmp_path):
    run("check", SAG, "--baseline", tmp_path, "--update", "--analyzer", "frequency")
    assert run("check", SAG, "--baseline", tmp_path, "--analyzer", "pq").exit_code == 1


@pytest.mark.parametrize("ignores_case", [False, True])
def test_a_name_that_changes_case_keeps_its_baseline(check, tmp_path, ignores_case):
    (tmp_path / "records/bay").rename(tmp_path / "records/BAY")
    if ignores_case and not (tmp_path / "base/BAY").exists():
        (tmp_path / "base/BAY").symlink_to("bay")
    assert (check("--update").exit_code, check().exit_code, len(stored(tmp_path))) == (0, 0, 2)
    assert (tmp_path / "base/BAY/a.cfg.baseline.json").is_file()


@pytest.mark.parametrize(("path", "base", "code"), [("absent\uffff.cfg", "base", 3), ("records", "bsae", 2)])
def test_junit_is_not_green_when_something_is_missing(check, tmp_path, path, base, code):
    junit = tmp_path / "out.xml"
    done = run("check", tmp_path / "records", tmp_path / path, "--baseline", tmp_path / base, "--junit", junit)
    root = ElementTree.parse(junit).getroot()
    assert (done.exit_code, root.get("errors"), root.get("failures"), len(list(root.iter("error")))) == (
        code,
        "1",
        "0",
        1,
    )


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
