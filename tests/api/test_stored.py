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


@pytest.mark.parametrize(
    "damage",
    [
        lambda entry: entry["record"].pop("stretches"),
        lambda entry: entry["record"].update(start="yesterday"),
        lambda entry: entry["events"][0].update(current_rms_a="much"),
        lambda entry: entry["events"][0].update(episode=7),
        lambda entry: entry["verdict"].update(event=-1),
        lambda entry: entry["results"]["pq"]["groups"][0].pop("polyphase_events"),
        lambda entry: entry["results"].update(pq={"status": "failed"}),
        lambda entry: entry.update(verdict=None),
    ],
)
def test_a_damaged_entry_is_an_error_and_costs_no_other(text, tmp_path, damage):
    document = json.loads(text)
    damage(document["records"][0])
    first, *others = read(tmp_path / "report.json", json.dumps(document))
    assert (first["file"], first["error"]["code"]) == (document["records"][0]["file"], "damaged-report")
    assert others == document["records"][1:]


def test_a_plug_in_s_keys_and_an_undecodable_name_come_back(text, tmp_path):
    entry = json.loads(text)["records"][0] | {"file": "\udc80.cfg"}
    entry["events"][0] |= {"analyzer": "mine", "current_rms_a": "much", "tags": [{"a": 1}]}
    entry["results"]["mine"] = {"status": "ok", "code": 3, "groups": 7}
    line = json.dumps({"gridsig_version": "0.3.0"} | entry) + "\n"
    assert read(tmp_path / "report.jsonl", 2 * line) == [entry, entry]
