"""The manual's examples are run, and its links and lists are held to the product."""

import re
import runpy
import shlex
import shutil
import tomllib

import pytest
from support import ROOT, SAMPLES, run, spawn

from gridsig.cli.main import main
from gridsig.core.settings.layers import known_fields, load_settings

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"))


def arguments(line):
    return shlex.split(line.rpartition("&& ")[2])[1:]


@pytest.fixture
def clone(tmp_path, monkeypatch):
    for folder in (SAMPLES, SAMPLES.with_name("line_fault")):
        shutil.copytree(folder, tmp_path / "fixtures" / folder.name)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_readme_s_first_command_prints_what_it_shows(clone):
    shown = blocks("README.md", "text")[0].removesuffix("...\n")
    assert run(*arguments(blocks("README.md", "sh")[0].splitlines()[0])).stdout.startswith(shown)


def test_the_readme_s_other_examples(clone, capsys):
    for line in blocks("README.md", "sh")[1].splitlines():
        assert run(*arguments(line)).exit_code == 0, line
    assert {path.name for path in clone.iterdir()} == {"fixtures", "fault.png", "swing.html", "events.csv", "bank"}
    exec(blocks("README.md", "python")[0], {})
    assert capsys.readouterr().out.startswith("A-G fault")


def test_the_plug_in_page_s_analyzer(clone):
    page = "docs/plugins.md"
    points = tomllib.loads(blocks(page, "toml")[0])["project"]["entry-points"]
    (clone / "overcurrent.py").write_text(blocks(page, "python")[0])
    (clone / "example-1.dist-info").mkdir()
    (clone / "example-1.dist-info" / "METADATA").write_text("Name: example\nVersion: 1\n")
    (clone / "example-1.dist-info" / "entry_points.txt").write_text(
        "".join(f"[{group}]\n{name} = {value}\n" for group, own in points.items() for name, value in own.items())
    )
    command = arguments(blocks(page, "sh")[0])
    done = spawn(*command[:2], *command[4:], env={"PYTHONPATH": str(clone)}, text=True)
    assert run(*command).stdout == done.stdout
    assert (done.returncode, done.stderr) == (0, "")
    assert re.search(r"overcurrent +Line +A .* faults = 1", done.stdout)


def test_the_python_example(clone):
    exec(blocks("docs/usage.md", "python")[0], {})
    assert "Dados da linha" in (clone / "fault.html").read_text(encoding="utf-8")


def test_your_own_labels_are_scored(clone, capsys):
    score, folder = runpy.run_path(ROOT / "benchmarks" / "labelled.py")["main"], clone / "fixtures" / "samples"
    labels = blocks("docs/validation.md", "json")[0]
    (folder / "labels.json").write_text(labels)
    score(folder)
    assert re.search(r"\A\nlabel(?s:.*)\nall +2 +100 +100 ", capsys.readouterr().out)
    (folder / "labels.json").write_text(labels.replace('"AG"', '"BC"').replace("sag.cfg", "gone.cfg"))
    score(folder)
    assert re.search(
        r"\Afault.cfg: short_circuit, AG.*\ngone.cfg: unread(?s:.*)\nall +2 +50 +0 ", capsys.readouterr().out
    )


def test_the_settings_example_loads(tmp_path):
    (tmp_path / "settings.toml").write_text(blocks("docs/usage.md", "toml")[0])
    assert load_settings(tmp_path / "settings.toml").rules[1].groups[0].name == "Feeder 1"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_settings_exist(page):
    text = page.read_text(encoding="utf-8")
    for path, anchor in re.findall(r'(?:\]\(|src=")([^)#"]*)#?([^)"]*)', text):
        target = page.parent / (path or page.name)
        assert target.is_file(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
    assert set(re.findall(r"`((?:pq|line|read|swing|fault|frequency)\.\w+)[`=]", text)) <= known_fields().keys()


def test_every_notice_is_listed():
    sources = [
        p.read_text(encoding="utf-8") for folder in ("readers", "analyzers") for p in (ROOT / folder).rglob("*.py")
    ]
    codes = {code for source in sources for code in re.findall(r'Notice\(\s*"([a-z0-9-]+)"', source)}
    listed = set(re.findall(r"`([a-z0-9-]+)`", (ROOT / "docs" / "formats.md").read_text(encoding="utf-8")))
    assert len(codes) > 30
    assert codes <= listed


@pytest.mark.parametrize("command", main.list_commands(None))
def test_every_help_has_an_example(command):
    assert re.search(rf"Examples?:\n +gridsig {command}", run(command, "--help").stdout)


@pytest.mark.parametrize(("typed", "offered"), [("ana", "analyze"), ("analyze --set pq.nom", "pq.nominal_kv=")])
def test_completion(typed, offered):
    words = {"COMP_WORDS": f"gridsig {typed}", "COMP_CWORD": str(len(typed.split()))}
    assert spawn(env={"_GRIDSIG_COMPLETE": "bash_complete", **words}, text=True).stdout == f"plain,{offered}\n"
