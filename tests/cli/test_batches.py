"""Batches: what is found, in which order, and that nothing is lost."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
import zipfile

import pytest
from archives import LOGGED, make_archive, with_hazards
from support import SAG, entries, run, spawn

import gridsig
from gridsig.batch import workers

unix = pytest.mark.skipif(sys.platform == "win32", reason="needs Unix signals, limits or terminals")


@pytest.fixture
def archive(tmp_path):
    return make_archive(tmp_path / "archive", 6)


def heed_ctrl_c():
    """A job that a shell started in the background ignores it."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def files(*arguments):
    return [os.path.basename(entry["file"]) for entry in entries("analyze", *arguments)]  # noqa: PTH119


def analysed(log):
    names = log.read_text().split() if log.exists() else []
    log.unlink(missing_ok=True)
    return names


def test_a_folder_gives_its_records_in_order_and_skips_the_rest(archive):
    (archive / "notes.txt").write_text("nothing")
    (archive / "setup.cfg").write_text("[metadata]\nname = x\n")
    (archive / "r00.hdr").write_text("a header")
    make_archive(archive / "a", 1)
    assert files(archive) == ["r00.cfg", *(f"r0{k}.cfg" for k in range(6))]


def test_patterns_and_a_shell_s_star_name_each_record_once(archive):
    expected = ["r00.cfg", "r01.cfg"]
    assert files(archive / "r0[01].*") == expected
    assert files(*sorted(archive.glob("r0[01].*"))) == expected
    assert len(files(archive.parent / "**" / "*.cfg")) == 6


def test_a_zip_gives_the_same_findings_as_its_folder(archive, tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as packed:
        for path in sorted(archive.iterdir(), reverse=True):
            packed.write(path, path.name)
    assert [e["events"] for e in entries("analyze", tmp_path / "all.zip")] == [
        e["events"] for e in entries("analyze", archive)
    ]


@pytest.mark.parametrize("separator", ["\n", "\r\n", "\0"])
def test_paths_on_standard_input(archive, separator):
    names = [str(archive / "r03.cfg"), str(archive / "r01.cfg")]
    lines = run("analyze", "-", "--format", "jsonl", input=separator.join(names) + separator).stdout.splitlines()
    assert [json.loads(line)["file"] for line in lines] == names


def test_the_text_report_has_a_line_each_and_totals(archive):
    (archive / "r02.dat").write_bytes(b"")
    result = run("analyze", archive)
    assert result.exit_code == 3
    for words in ("r05.cfg", "6 records", "By station", "Worst", "the data are empty"):
        assert words in result.stdout


def test_workers_give_the_same_bytes_as_one_process(archive):
    (archive / "r02.dat").write_bytes(b"")
    one, two = (spawn("analyze", archive, "--format", "json", "--jobs", jobs) for jobs in (1, 2))
    assert (one.stdout, one.stderr, one.returncode) == (two.stdout, two.stderr, 3)


def test_workers_import_nothing_from_the_current_folder(archive):
    (archive / "signal.py").write_text("raise SystemExit(1)")
    # The installed command starts without the current folder on its path; `python -m` does not.
    script = "import sys; sys.path.pop(0); from gridsig.cli.main import start; start()"
    command = [sys.executable, "-c", script, "analyze", ".", "--jobs", "2"]
    done = subprocess.run(command, cwd=archive, capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (0, b"")


def test_batches_from_python(archive):
    assert list(gridsig.analyze_batch(archive)) == entries("analyze", archive)


@pytest.mark.parametrize(("hazard", "code"), [("DIE_ON", "worker-died"), ("DIE_ONCE_ON", None), ("HANG_ON", "timeout")])
def test_a_worker_that_dies_or_hangs_costs_one_record(archive, tmp_path, hazard, code):
    env = with_hazards(tmp_path, **{hazard: "r02.cfg"})
    done = spawn("analyze", archive, "--format", "json", "--jobs", 2, "--timeout", 8, env=env)
    codes = [entry["error"] and entry["error"]["code"] for entry in json.loads(done.stdout)["records"]]
    assert codes == [None, None, code, None, None, None]
    assert (done.returncode, done.stderr.count(b"\n")) == ((3, 1) if code else (0, 0))
    assert analysed(tmp_path / LOGGED).count("r02.cfg") == (1 if code == "timeout" else 2)


def test_no_wait_takes_more_handles_than_windows_allows(monkeypatch):
    def wait(handles, _timeout):
        assert len(handles) <= 63
        return [handle for handle in handles if handle in (5, 70, 129)]

    monkeypatch.setattr(workers, "wait", wait)
    assert workers._answered(range(130), 1) == [5, 70, 129]


@unix
@pytest.mark.parametrize("stop", [signal.SIGINT, getattr(signal, "SIGKILL", None)])
@pytest.mark.parametrize("name", ["out.json", "out.csv"])
def test_resume_finishes_with_the_bytes_of_an_unbroken_run(archive, tmp_path, stop, name):
    output, log, env = tmp_path / name, tmp_path / LOGGED, with_hazards(tmp_path)
    spawn("analyze", archive, "-o", output, env=env)
    whole = output.read_bytes()
    assert len(analysed(log)) == 6
    command = [sys.executable, "-m", "gridsig", "analyze", archive, "-o", output]
    with subprocess.Popen(
        command, env=os.environ | env | {"HANG_ON": "r04.cfg"}, stderr=subprocess.PIPE, preexec_fn=heed_ctrl_c
    ) as process:
        while process.poll() is None and not (log.exists() and "r04.cfg" in log.read_text()):
            time.sleep(0.05)
        process.send_signal(stop)
        assert b"Traceback" not in process.stderr.read()
    assert output.read_bytes() == whole, "the good report must outlive a broken run"
    output.unlink()
    analysed(log)
    assert spawn("analyze", archive, "-o", output, "--resume", env=env).returncode == 0
    assert analysed(log) == ["r04.cfg", "r05.cfg"]
    assert output.read_bytes() == whole
    assert sorted(path.name for path in tmp_path.glob(f"*{name}*")) == [name, f"{name}.resume"]


def test_resume_analyses_only_what_is_new_or_changed(archive, tmp_path):
    env = with_hazards(tmp_path)

    def again(*more):
        assert spawn("analyze", archive, "-o", tmp_path / "out.csv", "--resume", *more, env=env).returncode == 0
        return analysed(tmp_path / LOGGED)

    assert len(again()) == 6
    assert again() == []
    shutil.copy(archive / "r00.dat", archive / "r03.dat")
    for suffix in (".cfg", ".dat"):
        shutil.copy(SAG.with_suffix(suffix), archive / f"new{suffix}")
    assert again() == ["new.cfg", "r03.cfg"]
    assert len(again("--set", "pq.preset=published")) == 7


@unix
def test_a_full_disk_is_one_line_and_can_be_resumed(tmp_path):
    import resource

    archive, output = make_archive(tmp_path / "archive", 30), tmp_path / "out.json"
    output.write_text("the last good report")
    full = spawn(
        "analyze", archive, "-o", output, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))
    )
    assert (full.returncode, full.stderr.count(b"\n"), output.read_text()) == (3, 1, "the last good report")
    assert spawn("analyze", archive, "-o", output, "--resume").returncode == 0
    assert output.read_bytes() == spawn("analyze", archive, "--format", "json").stdout


def test_a_foreign_resume_file_is_refused_and_kept(archive, tmp_path):
    (tmp_path / "out.csv.resume").write_text("somebody's notes, long enough to be no empty database")
    result = run("analyze", archive, "-o", tmp_path / "out.csv", "--resume")
    assert result.exit_code == 2
    assert (tmp_path / "out.csv.resume").read_text().startswith("somebody")


@unix
def test_a_closed_pipe_ends_quietly(tmp_path):
    archive = make_archive(tmp_path / "archive", 60)
    command = [sys.executable, "-m", "gridsig", "analyze", archive, "--format", "json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@unix
def test_progress_goes_to_a_terminal_and_not_into_the_report(archive):
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "gridsig", "analyze", archive, "--format", "csv"]
    done = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=theirs, env=os.environ | {"TERM": "xterm"}, check=True
    )
    shown = os.read(ours, 65536)
    os.close(ours)
    os.close(theirs)
    assert b"records" in shown
    assert done.stdout == spawn("analyze", archive, "--format", "csv").stdout
