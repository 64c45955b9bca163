"""A folder of records, and an outside analyzer that logs each record and can die or hang on one."""

from support import record_of, save, volts

from gridsig.fixtures.banks.synthetic import Disturbance

LOGGED = "analysed.log"
_HAZARDS = """
import os, time
from gridsig import Findings

class Hazards:
    def analyze(self, context):
        name = os.path.basename(context.record.file)
        with open(os.environ["LOG"], "a") as log:
            print(name, file=log)
        if name == os.environ.get("DIE_ON"):
            os._exit(9)
        if name == os.environ.get("DIE_ONCE_ON") and open(os.environ["LOG"]).read().count(name) == 1:
            os._exit(9)
        if name == os.environ.get("HANG_ON"):
            time.sleep(600)
        return Findings()
"""


def make_archive(folder, count):
    for k in range(count):
        save(record_of(volts(Disturbance("sag", "A", 0.2, 0.3, 0.3 + 0.5 * k / count))), folder / f"r{k:02d}.cfg")
    return folder


def with_hazards(folder, **hazards):
    """The environment in which the analyzer is installed."""
    site = folder / "site"
    (site / "hazards-1.dist-info").mkdir(parents=True, exist_ok=True)
    (site / "hazards.py").write_text(_HAZARDS)
    (site / "hazards-1.dist-info" / "METADATA").write_text("Metadata-Version: 2.1\nName: hazards\nVersion: 1\n")
    (site / "hazards-1.dist-info" / "entry_points.txt").write_text("[gridsig.analyzers]\nhazards = hazards:Hazards\n")
    return {"PYTHONPATH": str(site), "LOG": str(folder / LOGGED), **hazards}
