"""Tables as instruments, simulators and spreadsheets write them."""

import re
import zipfile
from datetime import datetime

import numpy as np
import pytest
from support import SAMPLES, codes, entries, run
from table_files import ADF, CSV, INF, OUT, RATE_HZ, TIME_S, VARIABLES, VOLTS, converted_mat, mat, rows

import gridsig
from gridsig import ReadError
from gridsig.inputs.discovery import discover


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, name="r.csv", **settings):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return gridsig.read(tmp_path / name, settings={f"read.{key}": value for key, value in settings.items()})

    return write_and_read


def local(text):
    return text.replace(",", ";").replace(".", ",")


NAMES = "t,VA,VB,VC\n"
CLOCK = [f"2024-03-05 23:59:{59.9 + t:010.7f}" if t < 0.1 else f"2024-03-06 00:00:{t - 0.1:010.7f}" for t in TIME_S]
SAME = {
    "plain": ("r.csv", CSV, None),
    "utf16_tabs": ("r.txt", CSV.replace(",", "\t").encode("utf-16"), None),
    "decimal_commas": ("r.csv", local(CSV), None),
    "grouped": ("r.csv", re.sub(r"\b(\d)(\d{3}),", r"\1.\2,", local(CSV)), None),
    "quoted_commas": ("r.csv", re.sub(r"[^;\n]+", r'"\g<0>"', local(CSV)).replace(";", ","), None),
    "blanks": ("r.txt", CSV.replace(",", " "), None),
    "lines_in_quotes": ("r.csv", re.sub(r".+", r'"\g<0>"', CSV), None),
    "titles": ("r.csv", "Bay 3, test 12\nPoints,480\n\n" + CSV + ",,,\n", None),
    "comment_heading": ("r.dat", "# t VA VB VC\n" + rows(" "), None),
    "row_of_units": ("r.csv", NAMES + "ms,V,V,V\n" + rows(time=TIME_S * 1e3), None),
    "unit_in_name": ("r.csv", "Zeit/µs,U_L1_V,U_L2_V,U_L3_V\n" + rows(time=TIME_S * 1e6), None),
    "letters_are_phases": ("r.csv", "time,V(A),V(B),V(C)\n" + rows(), None),
    "unit_not_stated": ("r.csv", NAMES + rows(time=TIME_S * 1e3), "time-guessed"),
    "rounded_times": ("r.csv", NAMES + rows(form="{:.4f}"), None),
    "times_that_repeat": ("r.csv", NAMES + rows(form="{:.3f}"), None),
    "unix_times": ("r.csv", NAMES + rows(time=TIME_S + 1.7e9), None),
    "clock_over_midnight": ("r.csv", NAMES + rows(time=CLOCK, form="{}"), None),
    "index_column": ("r.csv", "," + NAMES + "".join(f"{k},{row}\n" for k, row in enumerate(rows().split())), None),
    "time_last": ("r.csv", "VA,VB,VC,time\n" + re.sub(r"(?m)^([^,]+),(.*)", r"\2,\1", rows()), None),
    "words": ("r.csv", "t,VA,VB,VC,note\n" + rows().replace("\n", ",ok\n"), "text-columns"),
    "footer": ("r.csv", CSV + "End of file\n", "text-rows"),
    "backwards": ("r.csv", NAMES + "\n".join(rows().split()[::-1]), "rows-reversed"),
    "rate_in_title": ("r.csv", "Sample rate: 2.4 kHz\nVA,VB,VC\n" + rows(time=None), None),
    "rigol": (
        "r.csv",
        f"X,VA,VB,VC,Start,Increment,\nSequence,Volt,Volt,Volt,-1e-2,{1 / RATE_HZ:e}\n"
        + rows(time=range(480), form="{}").replace("\n", ",\n"),
        None,
    ),
    "powerfactory": (
        "r.csv",
        "All calculations;Bus;Bus;Bus\nb:tnow in s;m:ul:A in V;m:ul:B in V;m:ul:C in V\n" + local(rows()),
        None,
    ),
    "adf": ("r.adf", ADF, None),
    "adf_commas": ("r.adf", ADF.replace("time", "/ac").replace(" -", ",-"), None),
    "mat5": ("r.mat", mat(), None),
    "mat5_compressed": ("r.mat", mat(do_compression=True), None),
    "mat4": ("r.mat", mat(format="4"), None),
    "mat4_converted": ("r.mat", converted_mat(), None),
    "mat_matrix": ("r.mat", mat({"fs": RATE_HZ, "V": VOLTS, "note": "text"}), "variables-left-out"),
}  # fmt: skip


@pytest.mark.parametrize(("name", "content", "notice"), SAME.values(), ids=SAME)
def test_the_same_record_comes_out(read, tmp_path, name, content, notice):
    record = read(content, name)
    np.testing.assert_allclose([channel.values for channel in record.analog], VOLTS, atol=1e-3)
    np.testing.assert_allclose(record.time_s, TIME_S, atol=1e-5)
    assert [(g.quantity, g.rotation, g.scales["A"]) for g in record.groups] == [("voltage", "ABC", 1)]
    assert [(s.start, s.stop, s.even) for s in record.stretches] == [(0, 480, True)]
    assert codes(record) - {"line-frequency"} == ({notice} if notice else set())
    assert [target.error for target in discover([str(tmp_path)])] == [None]


def test_a_clock_gives_the_start_and_negative_times_the_trigger(read):
    assert read(SAME["clock_over_midnight"][1]).start == datetime(2024, 3, 5, 23, 59, 59, 900000)
    assert read(NAMES + rows(time=TIME_S - 0.05)).trigger_s == pytest.approx(0.05)


def test_lost_rows_leave_a_gap_and_blank_values_are_missing(read):
    lines = CSV.splitlines()
    lines[300] = re.sub(r",[^,]+", ",", lines[300], count=1)
    record = read("\n".join(lines[:101] + lines[102:]))
    assert [(s.start, s.stop) for s in record.stretches] == [(0, 100), (100, 479)]
    assert np.flatnonzero(np.isnan(record.analog[0].values)).tolist() == [298]
    assert "missing-samples" in codes(record)


def test_a_solver_with_a_changing_step(read):
    time_s = np.cumsum(np.random.default_rng(0).uniform(1e-4, 7e-4, 480))
    volts = 100 * np.cos(2 * np.pi * (50 * time_s - np.arange(3)[:, None] / 3))
    analysis = gridsig.analyze(read(NAMES + rows(time=time_s, values=volts)))
    assert (analysis.record.nominal_hz, analysis.events) == (50, ())
    assert "uneven-sampling" in codes(analysis)


def test_the_rate_can_be_stated(read):
    with pytest.raises(ReadError, match=r"read\.rate_hz"):
        read("VA,VB,VC\n" + rows(time=None))
    assert read("VA,VB,VC\n" + rows(time=None), rate_hz=RATE_HZ).nominal_hz == 50
    wrong = CSV.partition("\n")[0] + "\n" + rows(time=TIME_S * 5)
    assert "time-doubtful" in codes(read(wrong))
    assert read(wrong, rate_hz=RATE_HZ).nominal_hz == 50
    assert gridsig.read(SAMPLES / "sag.cfg", settings={"read.rate_hz": 1000}).stretches[0].rate_hz == 1000


def test_a_file_for_each_channel_is_one_record(tmp_path):
    for k, x in enumerate(VOLTS[:2], 1):
        settings = ["Record Length,480", f"Source,CH{k}", "Vertical Units,V", *[","] * 477]
        lines = (f"{pair},,{t:.9f},{value},\n" for pair, t, value in zip(settings, TIME_S, x, strict=True))
        (tmp_path / f"F0CH{k}.CSV").write_text("".join(lines))
    (entry,) = entries("info", tmp_path)
    channels = [(c["name"], c["unit"], c["max"]) for c in entry["record"]["analog_channels"]]
    assert channels == [("CH1", "V", VOLTS[0].max()), ("CH2", "V", VOLTS[1].max())]


def test_pscad_parts_are_matched_to_their_list(tmp_path):
    listed = "".join(f'PGB({k}) Output Desc="P{k}" Group="Main" Units="MW"\n' for k in range(1, 11))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("run.inf", listed + re.sub(r"PGB\((\d)", r"PGB(1\1", INF))
        archive.writestr("run_02.out", OUT)
    record = gridsig.read(tmp_path / "a.zip")
    assert [(c.name, c.phase) for c in record.analog] == [("Vs:1", "A"), ("Vs:2", "B"), ("Vs:3", "C")]
    assert "part-left-out" in codes(record)


def test_atp_names_in_a_mat_file(read):
    record = read(mat(VARIABLES | {"vBusaLoada": VOLTS[0], "iBusaLoada": VOLTS[0], "mGate": TIME_S * 0}), "r.mat")
    assert [(c.unit, c.phase) for c in record.analog[2:]] == [("V", "C"), ("V", None), ("A", "A"), ("", None)]


@pytest.mark.parametrize("options", [[], ["--excel"]])
def test_an_export_reads_back(tmp_path, options):
    run("export", SAMPLES / "fault.cfg", "--series", "samples", "-o", tmp_path / "s.csv", *options)
    first, second = gridsig.analyze(SAMPLES / "fault.cfg"), gridsig.analyze(tmp_path / "s.csv")
    assert second.verdict.text == first.verdict.text
    assert [(c.name, c.unit) for c in second.record.analog] == [(c.name, c.unit) for c in first.record.analog]
    assert [(c.name, *c.changes) for c in second.record.status] == [(c.name, *c.changes) for c in first.record.status]


def test_a_folder_gives_only_waveforms(tmp_path):
    for series in ("rms", "phasors", "frequency", "impedance"):
        run("export", SAMPLES / "swing.cfg", "--series", series, "-o", tmp_path / f"{series}.csv")
        assert gridsig.read(tmp_path / f"{series}.csv").analog
    run("analyze", SAMPLES, "-o", tmp_path / "report.csv")
    (tmp_path / "prices.csv").write_text("year,price\n" + "".join(f"{1900 + k},{k % 7}.5\n" for k in range(99)))
    (tmp_path / "model.mat").write_bytes(mat({"A": np.eye(30)}))
    (tmp_path / "wave.csv").write_text(CSV)
    assert [target.source.name for target in discover([str(tmp_path)])] == ["wave.csv"]
    with pytest.raises(ReadError, match="a report"):
        gridsig.read(tmp_path / "report.csv")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("r.csv", NAMES + rows().replace(".", ","), "line 2: .*decimals"),
        ("r.csv", CSV + rows(), "the time goes back|no column holds rising times"),
        ("r.out", "F(Hz) Z(ohms)\n1 2.5\n2 3.5\n3 4.5\n", "a scan"),
        ("r.mat", mat()[:-50], "cut short"),
        ("r.mat", mat({"s": {"a": TIME_S}}), "structures"),
        ("r.mat", b"MATLAB 7.3".ljust(124) + b"\0\2IM", "-v7"),
        ("r.inf", INF, r"no \.out file"),
    ],
    ids=range(7),
)
def test_refusals_name_the_cause(read, name, content, message):
    with pytest.raises(ReadError, match=message):
        read(content, name)


def test_what_is_inflated_is_bounded(read):
    with pytest.raises(ReadError, match=r"read\.max_unpacked_mib"):
        read(mat({"x": np.zeros(200_000)}, do_compression=True), "r.mat", max_unpacked_mib=1)
