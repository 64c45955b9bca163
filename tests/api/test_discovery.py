"""Finding records: each once, wherever it is kept."""

import io
import zipfile

import pytest
from support import SAG, entries

import gridsig
from gridsig.core.settings.layers import load_settings
from gridsig.inputs.discovery import discover
from gridsig.inputs.path_lists import listed_paths

CFG, DAT = SAG.read_bytes(), SAG.with_suffix(".dat").read_bytes()
CFF = b"--- file type: CFG ---\n" + CFG + b"--- file type: DAT BINARY ---\n" + DAT


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def write(tmp_path):
    return lambda files: [(tmp_path / name).write_bytes(content) for name, content in files.items()]


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def found(*paths, **settings):
    chosen = load_settings(None, {f"read.{key}": value for key, value in settings.items()})
    return [(t.file, t.error.code) if t.error else t.file for t in discover(paths, chosen)]


@pytest.mark.parametrize(
    "paths", [["."], ["*"], ["*.cfg", "*.dat"], ["a.cfg", "b.cfg", "a.dat", "./b.dat", "a.cff", "."]]
)
def test_a_record_counts_once(write, paths):
    write({"a.cfg": CFG, "a.dat": DAT, "a.cff": CFF, "b.cfg": CFG, "b.dat": DAT})
    assert found(*paths) == ["a.cfg", "b.cfg"]
    assert found("*.cff") == ["a.cff"]


def test_another_record_of_the_same_name_counts_too(write):
    write({"a.cfg": CFG.replace(b":00.", b":07."), "a.dat": DAT, "a.cff": CFF})
    assert found(".") == ["a.cff", "a.cfg"]


def test_zips_in_zips_to_a_stated_depth(write):
    inner = zipped({"a.cfg": CFG, "a.dat": DAT, "b.cff": CFF})
    write({"o.zip": zipped({"d/m.zip": zipped({"i.zic": inner})})})
    assert found("o.zip") == ["o.zip/d/m.zip/i.zic/a.cfg", "o.zip/d/m.zip/i.zic/b.cff"]
    assert gridsig.read("o.zip/d/m.zip/i.zic/a.dat").samples == gridsig.read(SAG).samples
    assert found("o.zip", max_zip_depth=2) == [("o.zip", "too-deep")]


@pytest.mark.parametrize(
    ("name", "encoding", "stated"),
    [("Авария", "cp866", None), ("Авария", "cp866", "cp1251"), ("故障录波", "gbk", None), ("Subestação", "cp850", None),
     ("Южная", "utf-8", None), ("Αθήνα", "cp737", "cp737")],
)  # fmt: skip
def test_member_names_in_other_code_pages(write, name, encoding, stated):
    raw = name.encode(encoding)
    stand_in = "Q" * len(raw)
    write({"z.zip": zipped({f"{stand_in}{k}.cff": CFF for k in "12"}).replace(stand_in.encode(), raw)})
    assert found("z.zip", encoding=stated) == [f"z.zip/{name}1.cff", f"z.zip/{name}2.cff"]
    assert gridsig.read(f"z.zip/{name}2.cff", settings={"read.encoding": stated}).samples


def test_data_in_several_files(write):
    write({"a.cfg": CFG, "a.D00": DAT[:1001], "a.D01": DAT[1001:]})
    assert found(".", "a.D01") == ["a.cfg"]
    assert gridsig.read("a.D00").analog[0].values.tolist() == gridsig.read(SAG).analog[0].values.tolist()


def test_lone_data_and_dead_links_get_a_word(write, tmp_path):
    write({"a.dat": DAT, "b.dat": b"1,0,5\n2,10,6\n3,20,7\n", "deck.dat": b"BEGIN NEW DATA CASE\n"})
    (tmp_path / "c.cfg").symlink_to("gone")
    assert [entry["error"]["message"] for entry in entries("analyze", ".")] == [
        "a.dat: there is no .cfg file of the same name beside it",
        "b.dat: there is no .cfg file of the same name beside it",
        "c.cfg: the link leads nowhere",
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp866", "cp1251"])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_list_of_paths_in_any_encoding(write, encoding, end):
    write({"Авария.cff": b""})
    text = f'Авария.cff{end}{end}"b c.cfg" {end}'
    assert list(listed_paths(io.BytesIO(text.encode(encoding)))) == ["Авария.cff", "b c.cfg"]


def test_a_list_from_find():
    assert list(listed_paths(io.BytesIO(b"a\0b.cfg\0"))) == ["a", "b.cfg"]
