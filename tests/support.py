"""Made-up records and ways to run the command, shared by the tests."""

import json
import os
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import numpy as np
from click.testing import CliRunner
from jsonschema import Draft202012Validator

from gridsig.cli.main import main
from gridsig.core.record import AnalogChannel, Record
from gridsig.fixtures.banks.synthetic import voltages
from gridsig.fixtures.cases import Conditions, Signals
from gridsig.reports.comtrade_export import comtrade_files

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "fixtures" / "samples"
SAG = SAMPLES / "sag.cfg"
SCHEMA = Draft202012Validator(json.loads(files("gridsig.reports").joinpath("report.schema.json").read_text()))
PEAK_V = 13.8e3 * np.sqrt(2 / 3)


def run(*arguments, **options):
    return CliRunner().invoke(main, [str(a) for a in arguments], catch_exceptions=False, **options)


def spawn(*arguments, env=None, **options):
    command = [sys.executable, "-m", "gridsig", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, env=os.environ | (env or {}), check=False, **options)


def entries(*arguments):
    document = json.loads(run(*arguments, "--format", "json").stdout)
    SCHEMA.validate(document)
    return document["records"]


def volts(*variations, duration_s=0.6, rate_hz=3840, frequency_hz=60, snr_db=60, harmonics_pct=3):
    field = Conditions(snr_db=snr_db, harmonics_pct=harmonics_pct)
    envelope, angles, ringing = voltages(list(variations), duration_s, rate_hz, frequency_hz, 0.4)
    clean = PEAK_V * (envelope * field.distorted(angles, rate_hz / frequency_hz) + ringing)
    return field.recorded(clean, PEAK_V, field.random(0))


def record_of(samples, amps=None, rate_hz=3840, nominal_hz=60):
    return Signals(rate_hz, nominal_hz, samples, amps, {}).record()


def wave(degrees=0, peak=100.0, rate_hz=1200, count=240, frequency_hz=50):
    return peak * np.cos(2 * np.pi * frequency_hz * np.arange(count) / rate_hz + np.radians(degrees))


def channels_record(*channels, declared_hz=50):
    """Each channel is (name, unit, values) and may go on with its phase field and circuit."""
    analog = tuple(AnalogChannel(*channel) for channel in channels)
    return Record("made-up", "comtrade", np.arange(len(analog[0].values)) / 1200, analog, declared_hz=declared_hz)


def save(record, path, data_type="BINARY"):
    path.parent.mkdir(parents=True, exist_ok=True)
    config, data = comtrade_files(record, data_type)
    path.write_bytes(config)
    path.with_suffix(".dat").write_bytes(data)
    return path


def codes(thing):
    return {notice.code for notice in thing.notices}


def of_type(analysis, *types):
    return [event for event in analysis.events if event.type in types]
