"""Write the two-ended sample, fixtures/line_fault: `python tools/line_fault_sample.py`."""

from datetime import datetime
from pathlib import Path

import numpy as np

from gridsig.core.settings.route import Section
from gridsig.fixtures.banks.line_system import System
from gridsig.fixtures.banks.two_ended import LineFault, simulated
from gridsig.fixtures.cases import Conditions
from gridsig.reports.comtrade_export import comtrade_files

FOLDER = Path(__file__).parent.parent / "fixtures" / "line_fault"
LENGTH_KM, FAULT_KM, TOWERS = 62.0, 41.3, 168
LINE = Section(LENGTH_KM, 3.1 + 29.8j, 18.6 + 74.4j, 150.0)
SOURCES = System(50, 1600, LENGTH_KM, 0, 0, 3 + 24j, 0.8 + 11j, (1.6, 0.9), 0.99, 0.22)
SCENE = LineFault(
    SOURCES, (LINE,), FAULT_KM, "BG", 18.0, "reclose", start=datetime(2024, 6, 12, 14, 7, 31),
    far_clock_s=-3 * 3600 + 7.25, imperfect=True,
)  # fmt: skip


def main() -> None:
    conditions = Conditions(rate_hz=SOURCES.rate_hz, seed=0)
    signals = simulated(SCENE, conditions, conditions.random(0))
    for _name, end in signals.ends(""):
        for suffix, content in zip((".cfg", ".dat"), comtrade_files(end.record(), "BINARY"), strict=True):
            (FOLDER / (end.station.lower() + suffix)).write_bytes(content)
    towers_km = np.linspace(0.05, LENGTH_KM - 0.05, TOWERS)
    rows = "".join(f"{number},{km:.2f}\n" for number, km in enumerate(towers_km, 1))
    (FOLDER / "towers.csv").write_text("tower,km\n" + rows, newline="\n")


if __name__ == "__main__":
    main()
