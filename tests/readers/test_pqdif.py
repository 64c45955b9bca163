"""PQDIF files: their records, and files that lie about themselves."""

import struct
import zipfile
from datetime import datetime

import comtrade
import numpy as np
import pytest
from pqdif_files import channel, observation, parts, pqdif, wave
from sel_files import cev
from support import codes, entries, of_type, run

import gridsig
from gridsig.readers.pqdif import elements
from gridsig.readers.pqdif.tags import Tag


@pytest.fixture
def path(tmp_path):
    (tmp_path / "meter.pqd").write_bytes(pqdif())
    return tmp_path / "meter.pqd"


@pytest.mark.parametrize("compressed", [True, False])
def test_a_waveform_with_channels_at_two_rates(path, compressed):
    path.write_bytes(pqdif(compressed=compressed))
    record = gridsig.read(path)
    assert (record.station, record.start) == ("Meter 7", datetime(2021, 1, 2, 1, 0, 0, 250000))
    assert (record.trigger_s, record.declared_hz) == (0.05, 50)
    assert record.analog[1].values == pytest.approx(wave(1600, -120, 325), abs=0.011)
    assert record.analog[3].values[::2] == pytest.approx(wave(800, 0, 40), abs=0.011)
    assert np.isnan(record.analog[3].values[-1])
    assert codes(record) == {"mixed-rates", "other-observations"}


def test_each_observation_can_be_picked(path):
    found = entries("analyze", path)
    assert [entry["file"] for entry in found] == [str(path), f"{path}#2", f"{path}#3"]
    assert entries("analyze", f"{path}#2") == found[1:2]
    sags = [[(e["phase"], round(e["magnitude_pu"], 2)) for e in entry["events"]] for entry in found]
    assert sags == [[("A", 0.5)], [("A", 0.7)], [("A", 0.5)]]


def test_an_observation_in_a_zip_can_be_picked(path):
    with zipfile.ZipFile(path.with_suffix(".zip"), "w") as archive:
        archive.write(path, path.name)
    second = entries("info", archive.filename)[1]
    assert entries("info", second["file"]) == [second]


def test_the_printed_channel_map_keeps_the_records_apart(path, tmp_path):
    (tmp_path / "map.toml").write_text(run("info", path, "--channel-map").stdout)
    found = entries("info", path, "--config", tmp_path / "map.toml")
    assert [entry["notices"] for entry in found] == [entry["notices"] for entry in entries("info", path)]


def test_a_sag_that_only_a_logs_minimum_shows_has_no_class(path):
    analysis = gridsig.analyze(f"{path}#3")
    (sag,) = of_type(analysis, "sag")
    assert (sag.resolved, sag.itic, len(analysis.record.analog)) == (False, None, 6)
    assert "at some time within 600 s" in analysis.verdict.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (pqdif(last_link=124), "loop"),
        (pqdif(last_link=10**6), "out of the file"),
        (pqdif()[:-9], "out of the file"),
        (pqdif([parts()[0], observation(0, channel(99, 1, np.ones(3)))]), "no definition"),
        (pqdif([parts()[0], observation(0, channel(0, -1, np.ones(3)))]), "do not rise"),
        (pqdif([parts()[0], (Tag.OBSERVATION, struct.pack("<I", 2**31))]), "outside its record"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_malformed_file_is_refused(path, content, cause):
    path.write_bytes(content)
    with pytest.raises(gridsig.ReadError, match=cause):
        gridsig.read(path)


def test_collections_that_point_at_each_other_do_not_unfold(path):
    entry = Tag.CHANNEL_DEFINITIONS + struct.pack("<4B2I", 1, 0, 0, 0, 0, 0)
    path.write_bytes(pqdif([(Tag.DATA_SOURCE, struct.pack("<I", 2000) + entry * 2000)]))
    with pytest.raises(gridsig.ReadError, match="loop"):
        gridsig.read(path)


def test_what_is_inflated_is_bounded(path, monkeypatch):
    monkeypatch.setattr(elements, "MAX_RECORD_BYTES", 1 << 20)
    path.write_bytes(pqdif([(Tag.OBSERVATION, bytes(2 << 20))]))
    with pytest.raises(gridsig.ReadError, match="inflates to over 1 MiB"):
        gridsig.read(path)


def test_a_damaged_observation_costs_no_other(path):
    path.write_bytes(pqdif([*parts(), observation(0, channel(99, 1, np.ones(3)))]))
    assert "damaged-observations" in codes(gridsig.read(path))


def test_a_folder_is_exported_record_by_record(path, tmp_path):
    (tmp_path / "relay").mkdir()
    for name in ("meter.cev", "relay/event.cev"):
        (tmp_path / name).write_bytes(cev())
    (tmp_path / "broken.pqd").write_bytes(pqdif()[:-9])
    out = tmp_path / "out"
    for _again in range(2):
        result = run("export", tmp_path, "-o", out)
        assert (result.exit_code, "broken.pqd" in result.stderr) == (3, True)
        names = sorted(path.relative_to(out).as_posix() for path in out.rglob("*.cfg"))
        assert names == ["meter.cfg", "meter_2.cfg", "meter_3.cfg", "meter_pqd.cfg", "relay/event.cfg"]
    for name, source in (("meter_3", f"{path}#3"), ("relay/event", tmp_path / "meter.cev")):
        loaded, record = comtrade.load(str(out / f"{name}.cfg")), gridsig.read(source)
        assert np.array(loaded.analog[0]) == pytest.approx(record.analog[0].values, abs=0.01)
        assert np.array(loaded.time) == pytest.approx(record.time_s, rel=1e-6)
