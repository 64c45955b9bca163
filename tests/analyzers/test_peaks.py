import csv
import io

import numpy as np
import pytest
from atp_files import VALUES, c_like_pl4, listing
from phasor_cases import AFTER, VOLTS, waves
from support import SAG, entries, record_of, run, save

from gridsig.fixtures.pl4_writer import pl4_file
from gridsig.signals.case_peaks import Cases

BASE_V = 6000 * np.sqrt(2)


def energisation(peak_pu):
    volts = waves(0 * VOLTS, (VOLTS, AFTER))
    volts[1, 656] = -peak_pu * BASE_V
    return record_of(volts, None, 3200, 50)


def test_the_peak_of_an_energisation_is_in_every_report(tmp_path):
    (path := tmp_path / "case.pl4").write_bytes(pl4_file(energisation(1.8)))
    (entry,) = entries("analyze", path)
    (peak,) = entry["peaks"]
    assert (peak["phase"], peak["time_s"], peak["peak_pu"]) == ("B", pytest.approx(0.205), pytest.approx(1.8, abs=0.01))
    assert "peak of 1.80 pu in phase B, at 0.2050 s" in entry["verdict"]["text"]
    assert "Peak voltages" in run("analyze", path).stdout
    row = next(csv.DictReader(io.StringIO(run("analyze", path, "--format", "csv").stdout)))
    assert float(row["peak_pu"]) == peak["peak_pu"]
    declared = entries("analyze", path, "--set", "pq.nominal_kv=10")[0]["peaks"][0]
    assert declared["peak_pu"] == pytest.approx(1.8 * 6 * np.sqrt(3) / 10)


def test_a_field_record_has_peaks_only_if_it_is_declared_a_simulation(tmp_path):
    assert "peaks" not in entries("analyze", SAG)[0]
    path = save(energisation(1.5), tmp_path / "case.cfg")
    assert entries("analyze", path, "--set", "read.simulated=true")[0]["peaks"][0]["phase"] == "B"


def test_the_statistics_of_cases(tmp_path):
    for peak_pu in (1.4, 1.6, 1.8):
        (tmp_path / f"{peak_pu}.pl4").write_bytes(pl4_file(energisation(peak_pu)))
    cases = Cases()
    for entry in entries("analyze", tmp_path):
        cases.add(entry)
    (group,) = cases.table()["groups"]
    figures = [group[key] for key in ("cases", "mean_pu", "deviation_pu", "highest_pu", "two_percent_pu")]
    assert figures == pytest.approx([3, 1.6, 0.2, 1.8, 2.011], abs=0.01)
    assert "Peak voltages of 3 cases" in run("analyze", tmp_path).stdout


def test_a_listing_s_extrema_count_and_its_plot_file_is_the_same_run(tmp_path):
    minima = VALUES.min(axis=1)
    minima[2] = -1.7e5
    rows = {"Variable maxima": VALUES.max(axis=1), "Times of maxima": [0.01] * 13, "Variable minima": minima}
    rows["Times of minima"] = [0.0123] * 13
    block = "".join(
        f"{label} :" + "".join(f"{value:11.3E}" + "\n" * (k == 9) for k, value in enumerate(row)) + "\n"
        for label, row in rows.items()
    )
    (tmp_path / "run.LIS").write_text(listing().replace("Variable maxima :  1.0 2.0\n", block))
    (tmp_path / "run.pl4").write_bytes(c_like_pl4())
    (tmp_path / "other.pl4").write_bytes(c_like_pl4())
    cases = Cases()
    assert [cases.add(entry) for entry in entries("analyze", tmp_path)] == [False, False, True]
    (peak,) = cases.table()["runs"][1]["peaks"]
    assert (peak["phase"], peak["time_s"], peak["peak_pu"]) == ("C", 0.0123, pytest.approx(1.7, abs=0.01))
    assert "\n2 records\n" in run("analyze", tmp_path).stdout
