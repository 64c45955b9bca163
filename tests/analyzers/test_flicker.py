import subprocess
import sys

import numpy as np
import pytest
from support import SAG, codes, record_of, run, save

import gridsig
from gridsig.analyzers.flicker.meter import long_term
from gridsig.fixtures.validation.flicker import Point


def analysed(voltage, rate_hz, mains_hz, **settings):
    record = record_of(voltage[None], None, rate_hz, mains_hz)
    return gridsig.analyze(record, analyzers=["flicker"], settings={f"flicker.{k}": v for k, v in settings.items()})


def test_pst_for_each_ten_minutes_and_a_sag_flags_its_own():
    voltage = Point("Pst", "square", 230, 50, 39 / 120, 0.894).voltage(600, 1200)
    voltage[600 * 900 : 600 * 901] *= 0.5
    (group,) = analysed(voltage, 600, 50).results["flicker"]["groups"]
    phase = group["phases"]["A"]
    assert [interval["flagged"] for interval in group["intervals"]] == [False, True]
    assert phase["pst"][0] == pytest.approx(1, rel=0.02)
    assert phase["pst"][1] > 3
    assert phase["pinst_max_s"] == pytest.approx(900.5, abs=0.7)


@pytest.mark.parametrize(
    ("volts", "mains_hz", "chosen", "lamp_v"),
    [(230, 60, None, 230), (120, 50, None, 120), (8000, 60, None, 120), (8000, 50, None, 230), (8000, 60, 230, 230)],
)
def test_the_lamp_follows_the_setting_then_the_voltage_then_the_frequency(volts, mains_hz, chosen, lamp_v):
    voltage = Point("Pinst", "sine", volts, mains_hz, 8.8, 0.25).voltage(1000, 30)
    analysis = analysed(voltage, 1000, mains_hz, lamp_v=chosen)
    (group,) = analysis.results["flicker"]["groups"]
    assert (group["lamp_v"], group["phases"]["A"]["pst"]) == (lamp_v, [])
    assert group["phases"]["A"]["pinst_max"] == pytest.approx(1 if lamp_v == 230 else (0.25 / 0.321) ** 2, rel=0.01)
    assert ("flicker-lamp" in codes(analysis)) == (chosen is None)


def test_a_steady_voltage_off_nominal_has_no_flicker():
    voltage = 325 * np.cos(2 * np.pi * 49.83 * np.arange(200_000) / 1000 + 1)
    assert analysed(voltage, 1000, 50).results["flicker"]["groups"][0]["phases"]["A"]["pinst_max"] < 0.002


def test_plt_is_the_cubic_mean_of_each_twelve():
    assert long_term([2.0] * 3 + [0.0] * 9 + [5.0] * 11) == pytest.approx([2 ** (1 / 3)])


def test_the_report(tmp_path):
    voltage = Point("Pinst", "sine", 230, 50, 8.8, 0.5).voltage(1000, 31)
    text = run("analyze", save(record_of(voltage[None], None, 1000, 50), tmp_path / "r.cfg")).stdout
    row = text.partition("Flicker\n")[2].splitlines()[1].split()
    assert (row[1:4], float(row[4])) == (["A", "230", "V"], pytest.approx(4, rel=0.01))
    assert "Pst needs ten unbroken minutes" in text


def test_a_short_record_neither_loads_the_meter_nor_mentions_it():
    code = "import gridsig, sys; print(gridsig.analyze(sys.argv[1]).results['flicker']['code'], *sys.modules)"
    said = subprocess.run([sys.executable, "-c", code, SAG], capture_output=True, text=True, check=True).stdout
    assert said.startswith("too-short")
    assert "flicker.meter" not in said
    assert "licker" not in run("analyze", SAG, "--verbose").stdout
