"""Each way in which devices and people depart from the standard, on a small made-up record."""

import base64
import re
import struct
import tracemalloc
import zipfile
from datetime import datetime

import numpy as np
import pytest
from support import codes, wave

import gridsig
from gridsig import ReadError
from gridsig.diagnosis.poles import trip_times

COUNTS = np.round([wave(-120 * k, 1000) for k in range(3)]).astype(int).T
CFG = """Station,Relay,1999
4,3A,1D
1,VA,A,,kV,0.1,0,0,-32767,32767,1,1,P
2,VB,B,,kV,0.1,0,0,-32767,32767,1,1,P
3,VC,C,,kV,0.1,0,0,-32767,32767,1,1,P
1,TRIP,,,0
50
1
1200,240
03/02/2021,04:05:06.000000
03/02/2021,04:05:06.100000
ASCII
1
"""
STAMPS = np.round(np.arange(240) / 1200 * 1e6).astype(int)


def ascii_rows(stamps=STAMPS, counts=COUNTS):
    return "".join(
        f"{k + 1},{t},{a},{b},{c},{int(k >= 100)}\n"
        for k, (t, (a, b, c)) in enumerate(zip(stamps, counts, strict=False))
    )


def binary_rows(counts=COUNTS):
    return b"".join(struct.pack("<II3hH", k + 1, STAMPS[k], *row, k >= 100) for k, row in enumerate(counts))


DAT = ascii_rows()
BINARY_CFG = CFG.replace("ASCII", "BINARY")


@pytest.fixture
def read(tmp_path):
    def write_and_read(cfg=CFG, dat=DAT, **settings):
        for name, content in (("r.cfg", cfg), ("r.dat", dat)):
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return gridsig.read(tmp_path / "r.cfg", settings={f"read.{key}": value for key, value in settings.items()})

    return write_and_read


def both(change):
    return change(CFG), change(DAT)


HARMLESS = {
    "clean": (CFG, DAT, None),
    "bom": (*both(lambda t: t.encode("utf-8-sig")), None),
    "utf16": (*both(lambda t: t.encode("utf-16")), None),
    "utf16_no_mark": (*both(lambda t: t.encode("utf-16-le")), None),
    "cr": (*both(lambda t: t.replace("\n", "\r")), None),
    "cr_cr_lf": (*both(lambda t: t.replace("\n", "\r\r\n")), None),
    "spaces": (*both(lambda t: t.replace(",", " , ")), None),
    "blank_lines": (*both(lambda t: "\n" + t.replace("\n", "\n \n")), None),
    "trailing_commas": (*both(lambda t: t.replace("\n", ",,\n")), None),
    "semicolons": (*both(lambda t: t.replace(",", ";").replace("0.1", "0,1")), None),
    "tabs": (*both(lambda t: t.replace(",", "\t")), None),
    "quotes": (*both(lambda t: re.sub(r"[^,\n]+", r'"\g<0>"', t)), None),
    "thousands": (CFG, re.sub(r"(-?\d+)(\d{3})\b", r'"\1,\2"', DAT), "grouped-digits"),
    "thousands_by_points": (CFG, re.sub(r"(\d)(\d{3})\b", r"\1.\2", DAT.replace(",", ";")), "grouped-digits"),
    "thousands_by_blanks": (CFG, re.sub(r"(\d)(\d{3})\b", "\\1\u202f\\2", DAT.replace(",", ";")), None),
    "thousands_by_apostrophes": (CFG, re.sub(r"(\d)(\d{3})\b", r"\1'\2", DAT), None),
    "thousands_in_config": (CFG.replace(",", ";").replace("0.1;", "0,1;").replace("1200", "1.200"), DAT, None),
    "quoted_decimal_commas": (
        CFG.replace("0.1,", "100,"),
        ascii_rows(counts=[[f'"{x / 1000:.3f}"'.replace(".", ",") for x in row] for row in COUNTS]),
        None,
    ),
    "bare_decimal_commas": (CFG.replace("0.1,", "0,1,").replace("\n50\n", "\n50,00\n"), DAT, "decimal-commas"),
    "fixed_decimal_commas": (
        CFG.replace("0.1,0,0", "1,000E-01,0,000,0,000").replace("1200,", "1200,000000,"),
        DAT,
        "decimal-commas",
    ),
    "blanks": (CFG, DAT.replace(",", "  "), None),
    "trailing_semicolons": (*both(lambda t: t.replace("\n", ";;\n")), None),
    "lines_in_quotes": (*both(lambda t: re.sub(r".+", r'"\g<0>";', t)), None),
    "index_column": (CFG, "".join(f"{k},{row}\n" for k, row in enumerate(DAT.split())), "column-count"),
    "seconds_column": (CFG, re.sub(r"(?m)^(\d+),(\d+),", r"\1,\2,\2e-6,", DAT), "column-count"),
    "word_column": (CFG, re.sub(r"(?m)^(\d+,\d+,)", r"\1ok,", DAT), "column-count"),
    "date_column": (CFG, re.sub(r"(?m)^(?=.)", "03/02/2021 04:05,", DAT), "column-count"),
    "tabs_then_semicolons": (CFG, DAT.replace(",", "\t").replace("\n", ";\n"), None),
    "points_between_commas": (CFG, re.sub(r"(\d)(\d{3})\b", r"\1.\2", DAT), "grouped-digits"),
    "zeros_before_rows": (BINARY_CFG, bytes(32) + binary_rows(), "stray-bytes"),
    "no_numbers": (CFG, re.sub(r"(?m)^\d+,", "", DAT), "column-count"),
    "footer": (CFG, DAT + "End of data\n", "text-rows"),
    "status_missing": (CFG, re.sub(r"(?m)^(15\d,.*,)1$", r"\1", DAT), "missing-status"),
    "status_marked_missing": (CFG, re.sub(r"(?m)^(5\d,.*,)0$", r"\g<1>99999", DAT), "missing-status"),
    "seven_digits": (CFG.replace("1\n1200,240", "0\n0,240").replace("00000\n", "000000\n"), DAT, None),
    "nine_digits_in_error": (
        CFG.replace("1\n1200,240", "0\n0,240").replace("00000\n", "00000000\n"),
        DAT,
        "stamp-unit",
    ),
    **{
        f"{count}_stray_bytes": (BINARY_CFG, b"\x07" * count + binary_rows(), "stray-bytes")
        for count in (1, 4, 16, 300)
    },
    "empty_column": (CFG, re.sub(r"(?m)^(\d+,\d+,)", r"\1,", DAT), None),
    "padding": (*both(lambda t: t + "\x1a\x1a\0\0"), None),
    "dashes": (*both(lambda t: t.replace("-", "\u2013")), None),
    "blank_ratios": (CFG.replace("1,1,P", ",,S"), DAT, "secondary-values"),
    "unofficial_year": (CFG.replace("1999", "2000"), DAT, "unofficial-revision"),
    "station_commas": (CFG.replace("Station", "Sta,tion"), DAT, "station-commas"),
    "extra_field": (CFG.replace(",,kV", ",,,kV"), DAT, "field-count"),
    "lost_field": (CFG.replace(",,kV", ",kV"), DAT, "field-count"),
    "wrong_counts": (CFG.replace("4,3A,1D", "9,4A,5D"), DAT, "channel-count"),
    "no_frequency": (CFG.replace("\n50\n", "\n0\n"), DAT, "line-frequency"),
    "wrong_frequency": (CFG.replace("\n50\n", "\n60\n"), DAT, "line-frequency"),
    "more_rows": (CFG.replace("1200,240", "1200,200"), DAT, "extra-data"),
    "absurd_count": (CFG.replace("1200,240", "1200,99999999999"), DAT, "truncated-data"),
    "segment_counts": (CFG.replace("1\n1200,240", "2\n1200,100\n1200,140"), DAT, "segment-counts"),
    "stamps_only": (CFG.replace("1\n1200,240", "0\n0,240"), DAT, None),
    "stamps_only_wrapping": (CFG.replace("1\n1200,240", "0\n0,240"), ascii_rows(STAMPS % 65536), None),
    "stamps_absent": (CFG, ascii_rows([""] * 240), None),
    "stamps_zero": (CFG, ascii_rows([0] * 240), None),
    "stamps_negative": (CFG, ascii_rows(STAMPS - 77500), None),
    "stamps_wrapping": (CFG, ascii_rows(STAMPS % 65536), None),
    "one_wrong_stamp": (CFG, ascii_rows(np.where(np.arange(240) == 50, 9_000_000, STAMPS)), None),
    "stamps_in_other_units": (CFG, ascii_rows(STAMPS // 10), "stamps-disagree"),
    "rate_slightly_wrong": (CFG.replace("1200,240", "1170,240"), DAT, "stamps-disagree"),
    "heading": (CFG, "n,t,a,b,c,trip\n" + DAT, "data-heading"),
    "binary": (BINARY_CFG, binary_rows(), None),
    "binary_padded": (BINARY_CFG, binary_rows() + b"\x1a" * 100, None),
    "binary_nul_padded": (BINARY_CFG, binary_rows() + b"\0" * 100, None),
    "binary_called_ascii": (CFG, binary_rows(), "data-type"),
    "binary_called_32": (CFG.replace("ASCII", "BINARY32"), binary_rows(), "data-type"),
    "ascii_called_binary": (BINARY_CFG, DAT, "data-type"),
}


@pytest.mark.parametrize(("cfg", "dat", "notice"), HARMLESS.values(), ids=HARMLESS)
def test_the_same_record_comes_out(read, cfg, dat, notice):
    record = read(cfg, dat)
    np.testing.assert_allclose([channel.values for channel in record.analog], COUNTS.T * 0.1)
    np.testing.assert_allclose(record.time_s, np.arange(240) / 1200, atol=1e-6)
    assert [(s.name, s.changes.tolist()) for s in record.status] == [("TRIP", [100])]
    assert (record.nominal_hz, record.start, record.trigger_s) == (50, datetime(2021, 2, 3, 4, 5, 6), 0.1)
    assert [(g.phases, g.scales["A"], g.rotation) for g in record.groups] == [(("A", "B", "C"), 1000, "ABC")]
    assert len(record.stretches) == 1
    assert codes(record) == ({notice} if notice else set())


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("São João", "cp1252"), ("SUBESTAÇÃO", "cp1252"), ("Süd", "cp1252"), ("Peñón", "cp1252"), ("Nº 2", "cp1252"),
     ("СИРИУС", "cp1251"), ("ПС Южная", "cp1251"), ("ВЛ-110", "cp1251"), ("ПС Газовая", "cp866"), ("Ввод", "cp866"),
     ("母线电压", "gb18030"), ("南京变", "gb18030"), ("福州", "gb18030"), ("Южная", "utf-8")],
)  # fmt: skip
def test_code_pages_are_told_from_one_short_name(read, tmp_path, name, encoding):
    (tmp_path / "r.hdr").write_bytes(name.encode(encoding))
    record = read(CFG.replace("Station", name).encode(encoding))
    assert (record.station, record.header) == (name, name)


def test_the_encoding_can_be_stated(read):
    assert read(CFG.replace("Station", "Αθήνα").encode("cp1253"), encoding="cp1253").station == "Αθήνα"


@pytest.mark.parametrize(
    ("revision", "text", "expected", "notice"),
    [
        ("", "03/02/21,04:05:06.5", datetime(2021, 3, 2, 4, 5, 6, 500000), None),
        ("", "26/06/2012,04:05:06", datetime(2012, 6, 26, 4, 5, 6), "date-order"),
        (",1999", "3/2/98,4:5:6", datetime(1998, 2, 3, 4, 5, 6), None),
        (",1999", "2021-02-03T04:05:06.123", datetime(2021, 2, 3, 4, 5, 6, 123000), None),
        (",1999", "31/12/2016,23:59:60.5", datetime(2017, 1, 1, 0, 0, 0, 500000), None),
        (",1999", "32/00/0,10:27:36.2", None, "bad-date"),
        (",1999", "unknown", None, "bad-date"),
    ],
)
def test_dates(read, revision, text, expected, notice):
    record = read(re.sub(r"03/02.*", text, CFG.replace(",1999", revision)))
    assert (record.start, codes(record)) == (expected, {notice} if notice else set())


@pytest.mark.parametrize("mark", ["", 99999, 999999, "NaN", "n/a"])
def test_missing_ascii_samples_are_left_out(read, mark):
    counts = COUNTS.astype(object)
    counts[60:70, 1] = mark
    record = read(CFG, ascii_rows(counts=counts))
    assert np.flatnonzero(np.isnan(record.analog[1].values)).tolist() == list(range(60, 70))
    assert "missing-samples" in codes(record)
    assert not gridsig.analyze(record).events


def test_the_binary_mark_is_missing_unless_the_waveform_clips_there(read):
    counts = COUNTS.copy()
    counts[60, 0] = -32768
    counts[:, 1] = np.clip(COUNTS[:, 1] * 36, -32768, 32767)
    record = read(BINARY_CFG, binary_rows(counts))
    assert [np.isnan(channel.values).sum() for channel in record.analog] == [1, 0, 0]


@pytest.mark.parametrize("stamps", [STAMPS + 1_003_000 * (np.arange(240) >= 120), np.tile(STAMPS[:120], 2)])
def test_nothing_is_analysed_across_a_gap(read, stamps):
    record = read(CFG, ascii_rows(stamps, np.vstack([COUNTS[:120], -COUNTS[120:]])))
    assert [(s.start, s.stop) for s in record.stretches] == [(0, 120), (120, 240)]
    assert codes(record) & {"time-gaps", "stamps-go-back"}
    assert not gridsig.analyze(record).events


@pytest.mark.parametrize("rate", [50, 600])
def test_a_slow_segment_of_magnitudes_is_no_interruption(read, rate):
    cfg = CFG.replace("1\n1200,240", f"2\n1200,120\n{rate},240")
    record = read(cfg, ascii_rows([""] * 240, np.vstack([COUNTS[:120], np.full((120, 3), 1000)])))
    assert [(round(s.rate_hz), s.waveform) for s in record.stretches] == [(1200, True), (rate, False)]
    assert not gridsig.analyze(record).events


def test_frequency_tracking_stamps_are_followed(read):
    time_s = np.cumsum(np.linspace(800, 900, 240)) / 1e6
    counts = np.round(1000 * np.cos(2 * np.pi * (50 * time_s[:, None] - np.arange(3) / 3))).astype(int)
    analysis = gridsig.analyze(read(CFG.replace("1\n1200,240", "0\n0,240"), ascii_rows(np.round(time_s * 1e6), counts)))
    assert "uneven-sampling" in codes(analysis)
    assert analysis.results["pq"]["groups"][0]["phases"][0]["thd_pct"] < 0.1


@pytest.mark.parametrize(("cfg", "dat"), [(CFG, DAT[: DAT.index("\n101,") + 9]), (BINARY_CFG, binary_rows()[:1605])])
def test_a_cut_file_is_read_for_what_it_holds(read, cfg, dat):
    record = read(cfg, dat)
    assert (record.samples, codes(record)) == (100, {"truncated-data", "partial-row", "trigger-outside"})


def test_base64_rows_in_a_combined_file(tmp_path):
    raw = binary_rows()
    rows = "\n".join(f'"{base64.b64encode(raw[k : k + 16] + bytes(2)).decode()}"' for k in range(0, len(raw), 16))
    (tmp_path / "r.cff").write_text(f"-- file type  CFG --\n{BINARY_CFG}--- file type: DAT BINARY base64 ---\n{rows}")
    np.testing.assert_allclose(gridsig.read(tmp_path / "r.cff").analog[2].values, COUNTS[:, 2] * 0.1)


def test_any_case_of_extension_and_the_dat_as_the_path(tmp_path):
    (tmp_path / "r.Cfg").write_text(CFG)
    (tmp_path / "R.dAt").write_text(DAT)
    assert gridsig.read(tmp_path / "r.Cfg").samples == gridsig.read(tmp_path / "R.dAt").samples == 240


def test_records_in_a_zip(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.ZIC", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("../x/r.CFG", CFG)
        archive.writestr("../x/r.dat", DAT)
    assert gridsig.read(tmp_path / "a.ZIC").samples == 240
    assert [path.name for path in tmp_path.iterdir()] == ["a.ZIC"]
    with pytest.raises(ReadError, match=r"over the limit.*read.max_unpacked_mib"):
        gridsig.read(tmp_path / "a.ZIC", settings={"read.max_unpacked_mib": 0.001})


@pytest.mark.parametrize(
    ("cfg", "dat", "message"),
    [
        ("", DAT, "r.cfg: the file is empty"),
        ("[metadata]\nname = x\n", DAT, "r.cfg: line 2"),
        (CFG[:70], DAT, "r.cfg: line 4: the file ends"),
        (CFG.replace("kV,0.1", "kV,x", 1), DAT, "r.cfg: line 3"),
        (CFG, re.sub(r"(\d)(\d{3})\b", r"\1,\2", DAT), "r.dat: line .*thousands"),
        (CFG, ascii_rows(counts=[[f"{x / 7:.3f}".replace(".", ",") for x in row] for row in COUNTS]), "r.dat.*decimal"),
        (CFG, re.sub(r"(?m)^(\d+,\d+,)(-?\d+,)", r"\1\2\2", DAT), "r.dat: line 1: 7 columns where 6"),
        (CFG.replace("0.1,0,0", "1,5,3,0"), DAT, "r.cfg: line 3.*decimal"),
        (CFG, re.sub(r"(?m)^(\d+,\d+,)-?\d+,", r"\1", DAT), "r.dat: line 1: 5 columns where 6"),
        (CFG.replace("1,1,P", "11,500,115,S"), DAT, "r.cfg: line 3.*thousands"),
        (CFG, "", "r.dat: the data are empty"),
        (CFG, "1,0,5\n2,833,6\n", "r.dat: line 1: 3 fields"),
        (CFG.replace("1\n1200,240", "0\n0,240"), ascii_rows([0] * 240), "r.dat: no sampling rate"),
        (BINARY_CFG + "EASY= 1\n", np.random.default_rng(0).bytes(3000), "r.dat: offset 16.*EASY"),
    ],
)
def test_bad_input_names_the_file_the_place_and_the_cause(read, cfg, dat, message):
    with pytest.raises(ReadError, match=message):
        read(cfg, dat)


def test_the_decimal_mark_can_be_stated_where_nothing_shows_it(read):
    dat = ascii_rows([""] * 240, [[f"{x + 3000:,}".replace(",", "#") for x in row] for row in COUNTS])
    dat = dat.replace(",", "\t").replace("#", ",")
    with pytest.raises(ReadError, match="line 1: the mark in 4,000 may separate thousands or decimals"):
        read(CFG, dat)
    assert read(CFG, dat, decimal_mark="point").analog[0].values[0] == 400
    assert read(CFG, dat, decimal_mark="comma").analog[0].values[0] == 0.4


def test_rows_are_found_again_after_a_stray_byte(read):
    record = read(BINARY_CFG, binary_rows()[:809] + b"\r" + binary_rows()[809:])
    assert {"stray-bytes", "time-gaps"} <= codes(record)
    np.testing.assert_allclose(record.analog[1].values, np.delete(COUNTS[:, 1], 50) * 0.1)


@pytest.mark.parametrize(
    ("unit", "scale"),
    [("kVrms", 1e3), ("V pri", 1), ("kV (prim.)", 1e3), ("V_RMS", 1), ("kV/kA", 1e3), ("кВ|kV", 1e3), ("伏(V)", 1),
     ("кВ перв.", 1e3), ("ｋＶ", 1e3), ("kV L-N", 1e3), ("V~", 1), ("A/V", 1), ("mVpk", 1e-3)],
)  # fmt: skip
def test_units_with_more_to_them(read, unit, scale):
    record = read(CFG.replace("kV", unit))
    assert ([(g.quantity, g.scales["A"]) for g in record.groups], codes(record)) == ([("voltage", scale)], set())


@pytest.mark.parametrize(
    ("unit", "notice"),
    [("V sec", "secondary-values"), ("V/kV", "unit-ambiguous"), ("counts", "channel-left-out"),
     ("kVA", "channel-left-out"), ("kV/ms", "channel-left-out")],
)  # fmt: skip
def test_a_unit_that_leaves_doubt_gets_a_notice(read, unit, notice):
    assert codes(read(CFG.replace("kV", unit))) == {notice}


@pytest.mark.parametrize(("revision", "line"), [(",1999", "1,Zone 1, TRIP,,,1"), ("", "1,Zone 1, TRIP,1")])
def test_a_trip_that_rests_at_one_and_has_a_comma_in_its_name(read, revision, line):
    dat = re.sub(r"(?m)[01]$", lambda found: str(1 - int(found[0])), DAT)
    record = read(CFG.replace("1,TRIP,,,0", line).replace(",1999", revision), dat)
    assert trip_times(record) == [(pytest.approx(100 / 1200), "Zone 1, TRIP")]


def test_status_bits_reversed_in_base64_rows(tmp_path):
    cfg = BINARY_CFG.replace("4,3A,1D", "5,3A,2D").replace("1,TRIP,,,0", "1,TRIP,,,0\n2,CLOSE,,,0")
    rows = (
        struct.pack("<II3hI", k + 1, STAMPS[k], *row, (k >= 100) << 13 | (k >= 7) << 12) for k, row in enumerate(COUNTS)
    )
    text = "\n".join(f'"{base64.b64encode(row).decode()}"' for row in rows)
    (tmp_path / "r.cff").write_text(f"--- file type: CFG ---\n{cfg}--- file type: DAT BINARY base64 ---\n{text}")
    assert [s.changes.tolist() for s in gridsig.read(tmp_path / "r.cff").status] == [[100], [7]]


@pytest.mark.parametrize(
    ("cfg", "dat", "filler"),
    [(BINARY_CFG, binary_rows(), b"\0"), (BINARY_CFG, binary_rows(), b"\xff"), (CFG, DAT.encode(), b"\r\n"),
     (CFG, DAT.encode(), b"\x1a"), (CFG, DAT.encode(), b"x")],
    ids=range(5),
)  # fmt: skip
def test_memory_does_not_follow_padding(tmp_path, cfg, dat, filler):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("r.cfg", cfg)
        archive.writestr("r.dat", dat + filler * (30_000_000 // len(filler)))
    tracemalloc.start()
    record = gridsig.read(tmp_path / "a.zip")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (record.samples, "padding" in codes(record)) == (240, True)
    assert peak < 20_000_000


@pytest.mark.parametrize("count", [1, 16, 37])
def test_each_status_bit_keeps_its_own_changes(read, count):
    states = np.random.default_rng(0).random((240, 48)) < np.tile([0, 0.02, 0.5, 1], 12)[::-1]
    words = np.packbits(states, axis=1, bitorder="little")[:, : 2 * -(-count // 16)]
    listed = "".join(f"{k + 1},S{k},,,0\n" for k in range(count))
    cfg = BINARY_CFG.replace("4,3A,1D", f"{3 + count},3A,{count}D").replace("1,TRIP,,,0\n", listed)
    rows = (struct.pack("<II3h", k + 1, STAMPS[k], *COUNTS[k]) + words[k].tobytes() for k in range(240))
    found = [channel.states(240) for channel in read(cfg, b"".join(rows)).status]
    assert np.array_equal(found, states.T[:count])


def test_a_long_binary_record_is_read_in_little_more_than_its_own_memory(read):
    count = 400_000
    rows = np.zeros(count, "<u4,<u4,(3,)<i2,<u2")
    rows["f0"], rows["f1"], rows["f2"] = (
        np.arange(count) + 1,
        np.arange(count) * 1e6 / 1200,
        np.resize(COUNTS, (count, 3)),
    )
    cfg, data = BINARY_CFG.replace("1200,240", f"1200,{count}"), rows.tobytes()
    read(BINARY_CFG, binary_rows())  # So that imports are not counted.
    tracemalloc.start()
    record = read(cfg, data)
    held, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    own = 4 * record.time_s.nbytes
    assert held < 1.02 * own
    assert peak < 1.6 * own
