import ast
import subprocess
import sys

import pytest
from support import ROOT, SAG

import gridsig

MAY_IMPORT = {
    "core": set(),
    "signals": {"core"},
    "readers": {"core", "signals"},
    "diagnosis": {"core", "signals"},
    "analyzers": {"core", "signals", "diagnosis"},
    "archive": {"core", "signals"},
    "reports": {"core", "signals"},
    "api": {"core", "signals", "readers", "diagnosis", "analyzers", "archive", "reports"},
    "fixtures": {"core", "signals", "readers", "diagnosis", "analyzers", "archive", "reports", "api"},
    "cli": {"core", "signals", "readers", "diagnosis", "analyzers", "archive", "reports", "api", "fixtures"},
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_from_the_layers_below_it(folder):
    paths = [path for path in (ROOT / folder).rglob("*.py") if path != ROOT / "api" / "__main__.py"]
    assert paths
    for path in paths:
        layers = {p[1] if p[1:] and p[1] in MAY_IMPORT else "api" for p in imported(path) if p[0] == "gridsig"}
        assert layers <= MAY_IMPORT[folder] | {folder}, path


def test_no_analyzer_imports_another():
    names = {path.parent.name for path in (ROOT / "analyzers").glob("*/analyzer.py")}
    for name in names:
        for path in (ROOT / "analyzers" / name).glob("*.py"):
            assert {p[2] for p in imported(path) if p[:2] == ["gridsig", "analyzers"]} & names <= {name}, path


def modules_after(code):
    script = f"import sys\n{code}\nprint(*sys.modules, file=sys.stderr)"
    return set(
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stderr.split()
    )


def test_analysing_one_record_loads_nothing_heavy():
    loaded = modules_after(
        f"from gridsig.cli.main import main\ntry: main(['analyze', {str(SAG)!r}])\nexcept SystemExit: pass"
    )
    assert "gridsig.analyzers.pq.analyzer" in loaded
    heavy = {
        "scipy",
        "matplotlib",
        "jinja2",
        "comtrade",
        "dask",
        "distributed",
        "multiprocessing",
        "babel",
    }
    assert not loaded & (heavy | {"gridsig.fixtures", "gridsig.reports.translation", "gridsig.readers.atp.lis"})


def test_importing_the_package_does_not_load_numpy():
    assert "numpy" not in modules_after("import gridsig")


def test_every_public_name_resolves():
    assert all(getattr(gridsig, name) for name in gridsig.__all__)
    with pytest.raises(AttributeError):
        _ = gridsig.nothing
