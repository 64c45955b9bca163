"""An outside package, installed as a folder with its metadata."""

import csv
import json

import pytest
from support import SAG, SCHEMA, spawn

MODULE = """
from dataclasses import dataclass
import gridsig

@dataclass(frozen=True)
class PeakSettings:
    factor: float = gridsig.setting(1.0, "Multiplies the peak", "pu")

class Peak:
    description = "The highest sample"
    settings_type = PeakSettings
    needs = ("pq",)

    def analyze(self, context):
        details = {"height_v": 7.25 * context.settings(PeakSettings).factor, "sags": len(context.events("pq", "sag"))}
        return gridsig.Findings([gridsig.Event("summit", 0.1, 0.2, details=details)])

class Broken:
    description = "Raises"

    def analyze(self, context):
        raise RuntimeError("out of order")
"""


@pytest.fixture(scope="module")
def env(tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    (site / "outside.py").write_text(MODULE)
    (site / "outside-1.dist-info").mkdir()
    (site / "outside-1.dist-info" / "METADATA").write_text("Metadata-Version: 2.1\nName: outside\nVersion: 1\n")
    (site / "outside-1.dist-info" / "entry_points.txt").write_text(
        "[gridsig.analyzers]\npeak = outside:Peak\nbroken = outside:Broken\nabsent = nowhere:Nothing\n"
    )
    return {"PYTHONPATH": str(site)}


def test_an_outside_analyzers_findings_reach_every_format(env):
    def report(name):
        done = spawn(
            "analyze", SAG, "--analyzer", "peak", "--set", "peak.factor=2", "--format", name, env=env, text=True
        )
        assert done.returncode == 0
        return done.stdout

    assert "summit" in report("text")
    assert "height_v = 14.5" in report("text")
    (row,) = csv.DictReader(report("csv").splitlines())
    assert (row["analyzer"], row["type"], json.loads(row["details"])) == (
        "peak",
        "summit",
        {"height_v": 14.5, "sags": 1},
    )
    document = json.loads(report("json"))
    SCHEMA.validate(document)
    assert [(e["type"], e["height_v"]) for e in document["records"][0]["events"]] == [("summit", 14.5)]


def test_an_analyzer_that_raises_fails_alone(env):
    done = spawn("analyze", SAG, "--format", "json", env=env, text=True)
    (entry,) = json.loads(done.stdout)["records"]
    assert entry["results"]["broken"] == {"status": "failed", "reason": "RuntimeError: out of order"}
    assert entry["results"]["absent"]["status"] == "failed"
    assert {"sag", "summit"} <= {event["type"] for event in entry["events"]}
    assert done.returncode == 3
    assert "out of order" in done.stderr
    assert "Traceback" not in done.stderr


def test_list_shows_plugins_and_their_settings(env):
    shown = spawn("list", env=env, text=True).stdout
    assert all(text in shown for text in ("The highest sample", "peak.factor", "pq.preset", "cannot be loaded", "pl4"))
