from dataclasses import replace

import comtrade
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import SAG, channels_record, record_of, save, volts, wave

import gridsig
from gridsig import AnalogChannel, Record, StatusChannel
from gridsig.core.record import Stretch
from gridsig.signals.views import Views

DATA_TYPES = {"ASCII": 1e-5, "BINARY": 3e-5, "BINARY32": 1e-9, "FLOAT32": 1e-7}


@pytest.mark.parametrize("combined", [False, True])
@pytest.mark.parametrize("data_type", DATA_TYPES)
@given(st.integers(1, 5), st.integers(0, 35), st.integers(2, 60), st.integers(0, 99))
def test_what_is_written_is_read_back(tmp_path, data_type, combined, analog, status, count, seed):
    random = np.random.default_rng(seed)
    values = random.normal(size=(analog, count)) * 10.0 ** random.integers(-3, 7)
    values[0, count // 2] = np.nan if count > 20 else 0
    states = random.random((status, count)) < 0.3
    written = Record(
        "x", "x", np.arange(count) / 1000,
        tuple(AnalogChannel(f"c{k}", "V", x) for k, x in enumerate(values)),
        tuple(StatusChannel(f"s{k}", s[0], np.flatnonzero(np.diff(s)) + 1) for k, s in enumerate(states)),
        "Subestação", stretches=(Stretch(0, count, 1000),),
    )  # fmt: skip
    path = save(written, tmp_path / "r.cfg", data_type)
    if combined:
        parts = [b"--- file type: CFG ---\r\n", path.read_bytes(), f"--- file type: DAT {data_type} ---\r\n".encode()]
        (path := tmp_path / "r.cff").write_bytes(b"".join(parts) + (tmp_path / "r.dat").read_bytes())
    read = gridsig.read(path)
    np.testing.assert_allclose(
        [c.values for c in read.analog], values, 0, DATA_TYPES[data_type] * np.nanmax(abs(values))
    )
    assert [c.states(count).tolist() for c in read.status] == states.tolist()
    np.testing.assert_allclose(read.time_s, written.time_s)
    assert read.station == "Subestação"


@pytest.mark.parametrize("data_type", DATA_TYPES)
def test_the_comtrade_package_agrees(tmp_path, data_type):
    path = save(record_of(volts(duration_s=0.1)), tmp_path / "r.cfg", data_type)
    theirs = comtrade.load(str(path), use_numpy_arrays=True, use_double_precision=True)
    ours = gridsig.read(path)
    np.testing.assert_array_equal([c.values for c in ours.analog], theirs.analog)
    assert ours.start == theirs.start_timestamp


def test_package_objects_and_reader_give_the_same_events():
    expected = gridsig.analyze(SAG)
    for other in (gridsig.analyze(comtrade.load(str(SAG))), gridsig.analyze(SAG, settings={"read.reader": "comtrade"})):
        assert other.verdict == expected.verdict
        assert [e.start_s for e in other.events] == pytest.approx([e.start_s for e in expected.events])


def test_the_packages_zero_padding_is_not_an_interruption(tmp_path):
    path = save(record_of(volts()), tmp_path / "r.cfg", "ASCII")
    rows = path.with_suffix(".dat").read_bytes().splitlines(keepends=True)
    path.with_suffix(".dat").write_bytes(b"".join(rows[:1000]))
    analysis = gridsig.analyze(path, settings={"read.reader": "comtrade"})
    assert (analysis.record.samples, analysis.events) == (1000, ())


def test_prefix_ratio_and_skew_reach_the_phasors(tmp_path):
    skews = [0, 2e-4, 4e-4]
    analog = tuple(
        AnalogChannel(f"V{p}", "mV", wave(-120 * k + 360 * 50 * skews[k], 81650), ratio=1100, skew_s=skews[k])
        for k, p in enumerate("ABC")
    )
    written = replace(channels_record(("x", "V", wave())), analog=analog, stretches=(Stretch(0, 240, 1200),))
    record = gridsig.read(save(written, tmp_path / "r.cfg"))
    (piece,) = Views(record).waveforms(record.groups[0])
    np.testing.assert_allclose(np.abs(piece.sequences[:, 3]), [0, 110e3 / 3**0.5, 0], atol=5)
