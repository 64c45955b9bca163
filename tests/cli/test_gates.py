"""No gate passes by accident."""

import os
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from support import SAG, SAMPLES, channels_record, run, save

import gridsig
from gridsig.cli.main import main

FAULT = SAMPLES / "fault.cfg"
unix = pytest.mark.skipif(sys.platform == "win32", reason="needs Unix pipes")


def started(*arguments, **options):
    return subprocess.run([sys.executable, "-m", "gridsig", *map(str, arguments)], check=False, **options)


@pytest.mark.parametrize(
    ("record", "options", "code"),
    [
        (SAG, "--fail-on sag", 1),
        (SAG, "--fail-on any", 1),
        (SAG, "--fail-on interruption", 0),
        (SAG, "--fail-on sagg", 2),
        (SAG, "--fail-on remote_fault", 1),
        (SAG, "--fail-on short_circuit --fail-on unknown", 0),
        (FAULT, "--fail-on fault --analyzer pq", 2),
        (FAULT, "--fail-on short_circuit --analyzer frequency", 1),
        (SAMPLES / "swing.cfg", "--fail-on swing", 1),
        ("-", "--fail-on fault", 3),
    ],
)
def test_fail_on(record, options, code):
    assert run("analyze", record, *options.split()).exit_code == code


def test_a_record_that_cannot_be_judged(tmp_path):
    flat = save(gridsig.read(channels_record(("Temperature", "C", np.linspace(20, 21, 240)))), tmp_path / "flat.cfg")
    assert run("analyze", flat, "--fail-on", "unknown").exit_code == 1
    done = run("analyze", flat, "--fail-on", "fault")
    assert (done.exit_code, "could not be judged for 1 record" in done.stderr) == (0, True)


@unix
@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["analyze", SAG, SAG, SAG, FAULT, "--format", "csv", "--fail-on", "fault"], 1),
        (["analyze", "absent.cfg", FAULT, "--fail-on", "fault"], 3),
        (["check", SAG, "--baseline", "."], 1),
    ],
)
def test_the_exit_code_outlives_the_reader_of_the_pipe(arguments, code, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    assert started(*arguments, stdout=writer, stderr=writer, cwd=tmp_path).returncode == code
    os.close(writer)


@unix
@pytest.mark.parametrize(
    ("closed", "arguments", "code"),
    [(1, ["analyze", SAG], 3), (1, ["--help"], 3), (1, ["analyze", SAG, "-o", "r.txt"], 0), (2, ["analyze", SAG], 0)],
)
def test_a_closed_stream(closed, arguments, code, tmp_path):
    done = started(*arguments, capture_output=True, preexec_fn=lambda: os.close(closed), cwd=tmp_path)
    assert (done.returncode, done.stderr.count(b"\n")) == (code, int(code > 0))


def test_svg_parses_whatever_a_name_holds(tmp_path):
    (tmp_path / "a.cfg").write_text(SAG.read_text().replace("Simulation", "S\uffff\ufffe\x01"), encoding="utf-8")
    (tmp_path / "a.dat").write_bytes(SAG.with_suffix(".dat").read_bytes())
    assert run("analyze", tmp_path / "a.cfg", "--encoding", "utf-8", "--plot", tmp_path / "a.svg").exit_code == 0
    assert ElementTree.parse(tmp_path / "a.svg").getroot().tag.endswith("svg")


def test_patterns_are_left_to_us_on_windows(monkeypatch):
    given = {}
    monkeypatch.setattr("click.Group.main", lambda _self, args, **options: given.update(options, args=args))
    monkeypatch.setattr(sys, "argv", ["gridsig", "analyze", "*", "$WHERE"])
    monkeypatch.setenv("WHERE", "archive")
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        main()
    assert given == {"args": ["analyze", "*", "archive"], "windows_expand_args": False}


def test_a_narrowed_run_says_what_it_looked_for():
    text = gridsig.analyze(FAULT, analyzers=["frequency"]).verdict.text
    assert text.startswith("Short circuit (A-G)")
    assert text.endswith("; looked only for frequency events")
    assert gridsig.analyze(SAG, phases=["B"]).verdict.text.endswith("only phase B was assessed")
