"""The records that the benchmarks use."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from gridsig.fixtures.banks.line_system import PEAK_V, System, TappedLine
from gridsig.fixtures.cases import Conditions, Signals
from gridsig.reports.comtrade_export import DataType, comtrade_files

RATE_HZ = 7680
SYSTEM = System(60, RATE_HZ, 100, 5 + 48j, 30 + 140j, 2 + 30j, 2 + 20j, (1.2, 1.5), 1.0, 0.25)


def usual_signals() -> Signals:
    """2 s of six channels at 7,680 Hz, with a fault from phase A to earth that sags the bus for 0.1 s."""
    line, field = TappedLine(SYSTEM, 0.3), Conditions(snr_db=55, harmonics_pct=2)
    line.switch(line.fault("TAP", "AG", 2, 0.8), 0.9, close=False)
    time_s = SYSTEM.steps_s(2)
    outputs = line.run(field, 120 * np.pi * time_s, np.full(len(time_s), SYSTEM.load_angle)).outputs
    random = field.random(0)
    return Signals(
        RATE_HZ, 60, field.recorded(outputs[:3], PEAK_V, random), field.recorded(outputs[3:], 1e3, random), {}
    )


def write(path: Path, seconds: int = 2, data_type: DataType = "BINARY") -> Path:
    """A longer record repeats the usual one, so it has a fault every 2 s."""
    usual = usual_signals()
    signals = replace(usual, volts=np.tile(usual.volts, seconds // 2), amps=np.tile(usual.amps, seconds // 2))
    config, data = comtrade_files(signals.record(), data_type)
    path.write_bytes(config)
    path.with_suffix(".dat").write_bytes(data)
    return path
