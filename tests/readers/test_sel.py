"""SEL compressed event reports, and the analysis of filtered and slowly sampled waveforms."""

import os
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from sel_files import END_S, FAULT_A, KM, SHARE, START_S, cev, fault_waves
from support import codes, of_type, record_of, run

import gridsig
from gridsig.signals.coarse import raised

RECORDS = os.environ.get("GRIDSIG_RECORDS")


@pytest.fixture
def written(tmp_path):
    def write(content):
        (tmp_path / "event.CEV").write_bytes(content)
        return tmp_path / "event.CEV"

    return write


@pytest.mark.parametrize("line_end", [b"\r\n", b"\n", b"\r"])
def test_scale_date_bits_and_statements(written, line_end):
    record = gridsig.read(written(b"=>CEV 1\r\n\x02" + cev(bits_every=2).replace(b"\r\n", line_end)))
    assert record.analog[3].values == pytest.approx(fault_waves(8, True)[3] / 1e3, abs=0.01)
    assert (record.analog[6].unit, record.analog[6].values[0]) == ("Hz", 60)
    assert record.start + timedelta(seconds=record.trigger_s) == datetime(2021, 3, 4, 5, 6, 7, 500000)
    bits = [(c.name, c.initial, c.changes.tolist()) for c in record.status]
    assert bits == [("50P", False, [56]), ("TRIP", False, [56]), ("52A", True, [56])]
    assert (record.station, abs(record.lines[0].z1_ohm)) == ("Subestação, north", pytest.approx(40))
    assert (record.relay_answers[0].fault_type, record.relay_answers[0].distance_km) == ("AG", pytest.approx(41))
    assert not codes(record)


@pytest.mark.parametrize("a_cycle", [4, 8, 16])
def test_a_fault_is_measured_without_the_filters_delay(written, a_cycle):
    analysis = gridsig.analyze(written(cev(a_cycle)))
    (fault,), (sag,) = of_type(analysis, "fault"), of_type(analysis, "sag")
    assert (fault.fault_type, fault.current_rms_a) == ("AG", pytest.approx(FAULT_A, rel=0.02))
    assert [fault.start_s, fault.end_s, sag.start_s, sag.end_s] == pytest.approx([START_S, END_S] * 2, abs=0.5 / 60)
    assert fault.distance_km == pytest.approx(SHARE * KM, abs=1)
    assert (fault.dc_offset_pct is None) == ({"filtered", "low-rate"} <= codes(analysis)) == (a_cycle < 16)


@pytest.mark.parametrize("a_cycle", [4, 8])
def test_unfiltered_samples_at_a_low_rate_give_the_fault_and_no_fast_detail(a_cycle):
    rows = fault_waves(a_cycle, False)
    analysis = gridsig.analyze(record_of(rows[3:], rows[:3], rate_hz=60 * a_cycle))
    (fault,) = of_type(analysis, "fault")
    assert (fault.fault_type, fault.current_rms_a) == ("AG", pytest.approx(FAULT_A, rel=0.02))
    assert [fault.start_s, fault.end_s] == pytest.approx([START_S, END_S], abs=0.5 / 60)
    assert {event.type for event in analysis.events} == {"fault", "sag"}
    assert analysis.results["pq"]["groups"][0]["phases"][0]["thd_pct"] is None
    assert analysis.results["harmonics"]["code"] == "too-coarse"
    assert ("no-second-harmonic" in codes(analysis)) == (a_cycle == 4)


@pytest.mark.parametrize("period", [3.8, 4, 6, 8])
def test_interpolation_is_exact_on_the_fundamental(period):
    fine, factor = raised(3 + np.cos(2 * np.pi * np.arange(40) / period + 1)[None], period)
    assert fine[0] == pytest.approx(3 + np.cos(2 * np.pi * np.arange(fine.shape[1]) / factor / period + 1))


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda text: text.replace(b",60.00, ", b",60.01, ", 1), {"bad-checksum"}),
        (lambda text: text.replace(b"4.00  Z1ANG", b"5.00  Z1ANG"), {"bad-checksum"}),
        (lambda text: text.replace(b",60.00, ", b", ", 1), {"bad-checksum", "damaged-rows"}),
        (lambda text: text[: len(text) * 2 // 3].rpartition(b"\n")[0], {"truncated-data"}),
    ],
)
def test_damage_is_a_notice(written, change, expected):
    assert codes(gridsig.read(written(change(cev())))) == expected


def test_bare_currents_are_amps_and_secondary_values_take_their_ratio(written):
    record = gridsig.read(written(cev(labels='"IA","IB","IC"', primary="NO")))
    assert [(c.unit, c.ratio, c.secondary) for c in record.analog[:2]] == [("A", 200, False), ("A", 1, True)]


def test_slow_comtrade_from_a_sel_relay_is_filtered():
    rows = fault_waves(4, True)
    record = replace(record_of(rows[3:], rows[:3], rate_hz=240), station="FID=SEL-351-R100")
    (fault,) = of_type(gridsig.analyze(record), "fault")
    assert [fault.start_s, fault.end_s] == pytest.approx([START_S, END_S], abs=0.5 / 60)


def test_a_plain_report_is_named_as_unsupported(written):
    with pytest.raises(gridsig.ReadError, match="plain ones are not supported"):
        gridsig.read(written(b"Line 1   Date: 03/04/21   Time: 05:06:07.500\r\nFID=SEL-321\r\n"))


def test_a_comtrade_copy_gives_the_same_verdict(written, tmp_path):
    assert run("export", written(cev()), "-o", tmp_path / "copy.cfg").exit_code == 0
    assert gridsig.analyze(tmp_path / "copy.cfg").verdict.text == gridsig.analyze(tmp_path / "event.CEV").verdict.text


@pytest.mark.skipif(not RECORDS, reason="GRIDSIG_RECORDS is not set")
@pytest.mark.parametrize(
    ("report", "twin"),
    [
        ("C8_13360", "2019_03_28_A/HR_13360"),
        ("C8_11673", "2019_03_28_B/HR_11673"),
        ("SE_B_2020_07_14_15h05_LT_e_CABO_220kV", "2020_07_14_B/SE_B_2020_07_14_15h05_LT_e_CABO_220kV"),
    ],
)
def test_a_real_report_agrees_with_its_raw_twin(report, twin):
    ours = gridsig.analyze(Path(RECORDS).parent / f"formats/cev/oscilografia/{report}.CEV")
    raw = gridsig.analyze(Path(RECORDS) / f"comtrade/oscilografia/{twin}.CFG")
    fault, wanted = of_type(ours, "fault")[0], of_type(raw, "fault")[0]
    lead_s = (ours.record.start - raw.record.start).total_seconds()
    assert (fault.fault_type, fault.current_rms_a) == (wanted.fault_type, pytest.approx(wanted.current_rms_a, rel=0.05))
    assert [fault.start_s + lead_s, fault.end_s + lead_s] == pytest.approx([wanted.start_s, wanted.end_s], abs=0.5 / 60)
