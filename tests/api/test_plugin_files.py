"""Analyzers in a file of their own, right and wrong."""

import json

import pytest
from support import SAG, SAMPLES, entries, run, spawn

from gridsig.core import plugins


@pytest.fixture
def plugin(tmp_path):
    def write(body, name="mine"):
        head = "import sys, numpy as np\nfrom gridsig import *\nclass Mine:\n    def analyze(self, context):\n"
        (tmp_path / f"{name}.py").write_text(f"{head}        {body}\n")
        return ["--plugin", tmp_path / f"{name}.py"]

    return write


@pytest.mark.parametrize("format_name", ["text", "html"])
def test_results_of_any_shape_and_the_clause_are_shown(plugin, format_name):
    results = (
        "{'crest': 1.25, 'by': {'A': {'low': np.float32(7.5)}}, 'all': np.array([11, 22]), 'rows': [{'x': '<b>y'}]}"
    )
    option = plugin(f"print('chatter'); return Findings(results={results}, clause='crest of 1.25')")
    done = run("analyze", SAG, *option, "--format", format_name)
    assert all(text in done.stdout for text in ("crest of 1.25", "by.A.low", "7.5", "[11 | 22]", "rows:"))
    assert ("chatter" in done.stdout, "<b>y" in done.stdout) == (False, format_name == "text")


def test_its_clause_stands_for_its_events(plugin):
    option = plugin("return Findings([Event('hum', 0, 1)], clause='a hum of 3 dB')")
    (entry,) = entries("analyze", SAG, *option, "--analyzer", "mine", "--analyzer", "frequency")
    assert (entry["verdict"]["type"], entry["verdict"]["text"].endswith("; a hum of 3 dB")) == ("hum", True)
    assert "mine" not in plugins.names("analyzers")


@pytest.mark.parametrize(
    ("body", "named"),
    [
        ("return None", "must be a gridsig.Findings"),
        ("return [Event('x', 0, 1)]", "not list"),
        ("return Findings(notices=['careful'])", "Findings.notices"),
        ("return Findings(notices='careful')", "Findings.notices"),
        ("return Findings(notices=[Notice('x', ['y'])])", "Notice.message"),
        ("return Findings(Event('x', 0, 1))", "Findings.events"),
        ("return Findings([{'type': 'x'}])", "gridsig.Event"),
        ("return Findings([Event(5, 0, 1)])", "Event.type"),
        ("return Findings([Event('x', '0', 1)])", "Event.start_s"),
        ("return Findings([Event('x', 1, 0)])", "runs from 1 to 0"),
        ("return Findings([Event('x', 0, 1, context.record.groups[0])])", "Event.group"),
        ("return Findings([Event('x', 0, 1, details=[1])])", "Event.details"),
        ("return Findings(results=[1])", "Findings.results"),
        ("return Findings(results={'day': np.datetime64('2024-01-01')})", "JSON"),
        ("return Findings(clause=['x'])", "Findings.clause"),
        ("sys.exit(0)", "SystemExit"),
    ],
)
def test_a_wrong_answer_fails_alone_and_by_name(plugin, body, named):
    done = run("analyze", SAG, *plugin(body), "--format", "json")
    (entry,) = json.loads(done.stdout)["records"]
    assert (done.exit_code, entry["verdict"]["type"], entry["results"]["mine"]["status"]) == (3, "sag", "failed")
    assert "the mine analyzer failed" in done.stderr
    assert named in done.stderr


def test_it_may_use_the_names_of_built_in_types(plugin, tmp_path):
    types = [
        kind
        for name in plugins.names("analyzers")
        for kind in getattr(plugins.load("analyzers", name), "event_types", ())
    ]
    option = plugin(f"return Findings([Event(kind, 0.1, 0.2) for kind in {types}])")
    for record in [SAMPLES / "fault.cfg"]:
        for more in (["-v"], [record], ["--format", "csv"], ["--format", "html"], [record, "--format", "html"]):
            done = run("analyze", record, *option, *more)
            assert (done.exit_code, done.stderr, "could not be drawn" in done.stdout) == (0, "", False)


def test_verbose_gives_the_line_in_the_plug_in(plugin):
    option = plugin("return np.linalg.inv(np.zeros((2, 2)))")
    assert "mine.py, line 5" in run("analyze", SAG, *option, "--verbose").stderr
    assert "mine.py" not in run("analyze", SAG, *option).stderr


@pytest.mark.parametrize(
    ("name", "body", "named"),
    [
        ("mine", "return (", "line 5"),
        ("mine", "pass\n1 / 0", "line 6"),
        ("mine", "pass\ndel Mine", "no class"),
        ("pq", "pass", "taken"),
    ],
)
def test_a_file_that_cannot_be_used_is_one_line(plugin, name, body, named):
    done = run("analyze", SAG, *plugin(body, name))
    assert (done.exit_code, done.stderr.count("\n"), named in done.stderr) == (2, 1, True)


def test_it_runs_on_workers_and_a_resumed_run_notices_an_edit(plugin, tmp_path):
    for height in (1, 2):
        option = plugin(f"return Findings(results={{'height': {height}}})", "signal")
        done = spawn("analyze", SAMPLES, *option, "--jobs", 2, "-o", tmp_path / "out.json", "--resume")
        records = json.loads((tmp_path / "out.json").read_text())["records"]
        assert (done.returncode, [entry["results"]["signal"]["height"] for entry in records]) == (0, [height] * 3)
