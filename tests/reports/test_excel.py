from dataclasses import replace
from datetime import datetime, timedelta

import pytest
from openpyxl import load_workbook
from support import SAG, SAMPLES, entries, record_of, run, save, volts

import gridsig
from gridsig.fixtures.banks.synthetic import Disturbance
from gridsig.reports.excel import book


def written(tmp_path, *arguments):
    assert run(*arguments, "-o", tmp_path / "report.xlsx").exit_code == 0
    return load_workbook(tmp_path / "report.xlsx")


def rows(sheet):
    titles, *rest = sheet.values
    return [dict(zip(titles, row, strict=True)) for row in rest]


@pytest.mark.parametrize("station", ["=1+1", "007", "http://x.example", "<r><t>x</r>"])
def test_values_have_their_types_and_text_stays_text(tmp_path, station):
    record = replace(record_of(volts(Disturbance("sag", "AB", 0.2, 0.3, 0.5))), station=station)
    workbook = written(tmp_path, "analyze", save(record, tmp_path / "a.cfg"), "--lang", "pt")
    assert workbook.sheetnames == ["Registros", "Eventos", "Fases"]
    (event,) = rows(workbook["Eventos"])
    assert (event["Evento"], event["Fases"], event["Tipo de afundamento"]) == ("afundamento", "A+B", "E")
    assert (event["Amplitude (pu)"], event["Duração (s)"]) == pytest.approx((0.5, 0.1), abs=0.005)
    assert abs(event["Início"] - datetime(2024, 1, 1, 0, 0, 0, 200_000)) < timedelta(milliseconds=2)
    assert [row["Fase"] for row in rows(workbook["Fases"])] in (["A", "B"], ["B", "A"])
    for sheet in workbook:
        assert (sheet["B2"].value.strip(), sheet["B2"].data_type, sheet["B2"].hyperlink) == (station, "s", None)
        assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", sheet.dimensions)


def test_a_file_that_fails_has_its_row_and_the_bytes_never_vary(tmp_path):
    path = tmp_path / "report.xlsx"
    contents = [(run("analyze", SAG, tmp_path / "none.cfg", "-o", path).exit_code, path.read_bytes()) for _ in "12"]
    assert contents[0] == contents[1]
    assert rows(load_workbook(path)["Records"])[1]["Verdict"].startswith("Not read")


def test_rows_beyond_the_limit_go_to_another_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(book, "MOST_ROWS", 2)
    workbook = written(tmp_path, "analyze", SAMPLES)
    assert [len(rows(workbook[name])) for name in ("Records", "Records 2")] == [2, 1]


def test_the_summary_s_workbook(tmp_path):
    workbook = written(tmp_path, "summary", SAG)
    (indices,) = rows(workbook.active)
    assert (indices["Period"], indices["SARFI-70"], indices["SARFI-50"]) == ("2024-01", 1, 0)
    assert indices["Impact factor"] == pytest.approx((0.15 + 0.02) / 2.13)
    assert [row["PRODIST, pu"] for row in rows(workbook["PRODIST"]) if row["≤300 ms"]] == ["> 1.15", "0.50-0.60"]
    assert len(workbook["Plots"]._charts) == 2
    assert (len(rows(workbook["Counted events"])), len(rows(workbook["Records"]))) == (2, 1)


def test_the_workbook_of_incidents(tmp_path):
    path = save(replace(gridsig.read(SAMPLES / "fault.cfg"), start=datetime(2024, 5, 6, 7, 8)), tmp_path / "fault.cfg")
    workbook = written(tmp_path, "incidents", path, "--config", SAMPLES / "settings.toml")
    (incident,) = rows(workbook.active)
    assert (incident["Fault type"], incident["Start"].year, incident["Records"]) == ("AG", 2024, 1)
    assert incident["Distance (km)"] == pytest.approx(rows(workbook["Records"])[0]["Distance (km)"], abs=0.01)
    assert [row["Event"] for row in rows(workbook["Time line"])][:2] == ["fault begins", "trip"]
    assert workbook.sheetnames[-3:] == ["Records", "Events", "Phases"]


def test_the_main_fault_fills_the_columns_that_its_class_marks(tmp_path):
    arguments = SAMPLES / "fault.cfg", "--config", SAMPLES / "settings.toml"
    fault = entries("analyze", *arguments)[0]["events"][0]
    workbook = written(tmp_path, "analyze", *arguments)
    for sheet, first_column in (("Records", 7), ("Events", 15)):
        row = next(row for row in rows(workbook[sheet]) if row["Fault type"])
        assert list(row)[first_column : first_column + 3] == ["Fault type", "Current (A)", "Distance (km)"]
        assert list(row.items())[-2:] == [
            ("Direction", "forward"),
            ("Uncertainty (km)", fault["distance_uncertainty_km"]),
        ]
        assert (row["Current (A)"], row["Distance (km)"]) == (fault["current_rms_a"], fault["distance_km"])
