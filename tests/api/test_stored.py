import json
import shutil

import pytest
from support import SAMPLES, run

from gridsig.inputs import stored
from gridsig.inputs.stored import split_reports, stored_entries


@pytest.fixture(scope="module")
def text():
    return run("analyze", SAMPLES, "--format", "json").stdout


def read(path, content, encoding="utf-8"):
    path.write_text(content, encoding=encoding)
    return list(stored_entries([str(path)]))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_entries_come_back_whole_in_any_layout(text, tmp_path, monkeypatch, encoding):
    monkeypatch.setattr(stored, "_CHUNK", 1000)
    document = json.loads(text)
    records = document["records"]
    lines = "".join(json.dumps({"schema_version": 1, "gridsig_version": "0.1.0"} | entry) + "\n" for entry in records)
    for content in (text, json.dumps(document, indent=2, sort_keys=True), lines):
        assert read(tmp_path / "report.json", content, encoding) == records


def test_a_report_cut_short_gives_what_it_has_and_an_error(text, tmp_path):
    found = read(tmp_path / "report.json", text[:-200])
    assert [entry["status"] for entry in found] == ["ok", "ok", "error"]
    assert found[-1]["error"]["code"] == "damaged-report"


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ("[1]", "not-a-report"),
        ('{"records": [{"file": 1}]}', "not-a-report"),
        ('{"schema_version": 2, "records": []}', "newer-report"),
    ],
)
def test_other_json_is_refused(tmp_path, content, code):
    assert [entry["error"]["code"] for entry in read(tmp_path / "other.json", content)] == [code]


def test_a_folder_gives_its_reports_and_stays_a_path_only_if_it_holds_records(text, tmp_path):
    (tmp_path / "may.json").write_text(text, encoding="utf-8")
    (tmp_path / "truth.json").write_text('{"format_version": 1, "records": []}')
    report = str(tmp_path / "may.json")
    assert split_reports([str(tmp_path), report]) == ([report], [])
    shutil.copytree(SAMPLES, tmp_path / "records")
    assert split_reports([str(tmp_path)]) == ([report], [str(tmp_path)])
