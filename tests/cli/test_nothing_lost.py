"""Slips of the hand end with an error and leave what was there."""

import shutil
import sys
import zipfile

import pytest
from archives import make_archive
from support import SAG, SAMPLES, run

from gridsig.cli.output import emit, refuse_to_overwrite_input
from gridsig.reports import html


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, sample in (("a", "sag"), ("b", "fault")):
        for suffix in (".cfg", ".dat"):
            shutil.copy(SAMPLES / f"{sample}{suffix}", f"{name}{suffix}")
    for name in ("report.csv", "report.html", "report.json", "notes.txt", "lone.dat", "b.D01", "broken.cfg"):
        (tmp_path / name).write_text("last night's")
    for name in ("settings.toml", "settings.txt", "settings.svg"):
        (tmp_path / name).write_text("[pq]\nsag_pu = 0.8\n")
    (tmp_path / "empty").mkdir()
    return tmp_path


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("analyze recrods -o report.csv", 3),
        ("analyze empty -o report.html", 3),
        ("analyze empty recrods -o report.csv --resume", 3),
        ("analyze *.cff -o report.json", 3),
        ("analyze notes.txt -o report.csv", 3),
        ("analyze - -o report.csv", 3),
        ("info recrods -o report.json", 3),
        ("analyze a.cfg --config settings.txt -o settings.txt", 2),
        ("analyze a.cfg --config settings.svg --plot settings.svg", 2),
        ("analyze a.cfg --format csv -o settings.toml", 2),
        ("analyze a.cfg -o new/", 2),
        ("summary a.cfg -o report.jsonl", 2),
        ("analyze a.cfg --format csv -o broken.cfg", 2),
        ("analyze a.cfg --format csv -o b.D01", 2),
        ("analyze a.cfg --format csv -o x.svg --plot x.svg", 2),
        ("check a.cfg --baseline empty --config settings.txt --junit settings.txt", 2),
        ("simulate line -o . --limit 1", 2),
        ("export a.cfg -o b.cfg", 2),
        ("export a.cfg -o lone.cfg", 2),
        ("export a.cfg -o b.dat", 2),
        ("export a.cfg -o a.cfg --force", 2),
        ("export a.cfg -o a.dat --force", 2),
        ("export a.cfg --config settings.txt -o settings.txt --force", 2),
    ],
)
def test_a_slip_changes_no_file(desk, command, code):
    before = contents(desk)
    done = run(*command.split())
    assert (done.exit_code, contents(desk) == before) == (code, True)
    assert done.stderr.startswith("gridsig: ")


def test_export_may_be_repeated_and_forced(desk):
    for arguments in ("a.cfg -o c.cfg", "a.cfg -o c.cfg", "a.cfg -o c.csv", "b.cfg -o c.csv", "a.cfg -o b.cfg --force"):
        assert run("export", *arguments.split()).exit_code == 0
    assert (desk / "b.dat").read_bytes() == (desk / "c.dat").read_bytes()


def test_a_first_report_may_hold_only_errors(desk):
    assert run("analyze", "recrods", "-o", "first.csv").exit_code == 3
    assert "no such file" in (desk / "first.csv").read_text()


def test_a_workbook_may_be_replaced_though_it_is_a_zip(desk):
    with zipfile.ZipFile("month.xlsx", "w") as workbook:
        workbook.writestr("xl/workbook.xml", "")
    refuse_to_overwrite_input(desk / "month.xlsx", ())
    emit([b"\xff\x00"], desk / "month.xlsx")
    assert (desk / "month.xlsx").read_bytes() == b"\xff\x00"


@pytest.mark.skipif(sys.platform == "win32", reason="needs links")
@pytest.mark.parametrize("option", ["-o loop.csv", "-o loop.csv/x.csv", "-o loop.csv --resume", f"-o {'n' * 300}.csv"])
def test_an_impossible_output_is_one_line(desk, option):
    (desk / "loop.csv").symlink_to("loop.csv")
    done = run("analyze", SAG, "a.cfg", *option.split())
    assert (done.exit_code in (2, 3), done.stderr.count("\n"), (desk / "loop.csv").is_symlink()) == (True, 1, True)


def test_the_resume_file_stays_while_a_record_fails(desk):
    archive = make_archive(desk / "archive", 3)
    whole = (archive / "r01.dat").read_bytes()
    (archive / "r01.dat").write_bytes(b"")
    assert run("analyze", archive, "-o", "report.csv").exit_code == 3
    assert (desk / "report.csv.resume").exists()
    (archive / "r01.dat").write_bytes(whole)
    assert run("analyze", archive, "-o", "report.csv").exit_code == 0
    assert not (desk / "report.csv.resume").exists()
    for options in (["--resume"], []):
        run("analyze", archive, "-o", "report.csv", *options)
    assert (desk / "report.csv.resume").exists()


def test_old_pages_go_and_other_files_stay(desk, monkeypatch):
    monkeypatch.setattr(html, "MOST_IN_ONE_FILE", 1)
    archive, pages = make_archive(desk / "archive", 3), desk / "report_records"

    def names_after(*arguments):
        run("analyze", *arguments)
        return sorted(path.name[:3] for path in pages.glob("*.html"))

    assert names_after(archive, "-o", "report.html") == ["r00", "r01", "r02"]
    (pages / "mine.html").write_text("notes")
    assert names_after("recrods", "-o", "report.html") == ["min", "r00", "r01", "r02"]
    assert names_after(SAG, "-o", "report.csv") == ["min", "r00", "r01", "r02"]
    assert names_after(archive / "r0[12].cfg", "-o", "report.html") == ["min", "r01", "r02"]
    assert names_after(SAG, "-o", "report.html") == ["min"]
