"""Real records, with figures read off their plots or taken from their own headers."""

import json

import pytest
from support import SCHEMA, of_type, run

import gridsig


def summary(path, *types):
    events = of_type(gridsig.analyze(path), *types)
    return [(e.phase, e.type, round(e.start_s, 2), round(e.details["magnitude_pu"], 1), e.open_end) for e in events]


def test_sags_that_last_to_the_end(records):
    # The half-cycle dip that comes first leaves the true RMS at 0.90 pu.
    found = summary(records / "comtrade/tshort/1999-ascii-pq.cfg", "sag", "swell")
    assert found == [("C", "sag", 0.06, 0.7, True), ("B", "sag", 0.12, 0.6, True)]


def test_a_transient_in_a_four_cycle_record(records):
    events = gridsig.analyze(records / "comtrade/ijlyttle/keating_1999.CFG").events
    assert sorted((e.phase, e.type, round(e.start_s, 3)) for e in events) == [
        (p, "oscillatory_transient", 0.022) for p in "ABC"
    ]


def test_one_pole_open_for_five_seconds(records):
    found = summary(records / "comtrade/yonwoo9/test1.cfg", "interruption", "sag")
    assert found == [("C", "sag", 0.97, 0.6, False), ("C", "interruption", 1.02, 0.0, False)]


def test_a_short_sag_on_two_generators(records):
    found = summary(records / "comtrade/miguelmoreto/test2.cfg", "sag", "swell")
    assert sorted(found) == [("A", "sag", 0.25, 0.7, False)] * 2 + [("B", "sag", 0.25, 0.9, False)] * 2


def test_a_recorder_with_two_buses_and_eleven_bays(records):
    record = gridsig.read(records / "comtrade/Esticonv/2.cfg")
    assert [group.quantity for group in record.groups] == ["voltage"] * 2 + ["current"] * 11
    assert all(g.voltage_group[:3] == g.name[:3] for g in record.groups[2:] if "СШ" in g.name)
    assert all(channel.group is None for channel in record.analog if "Батарея" in channel.name)


def test_two_forms_of_one_atp_case_give_the_same_events(records):
    first, second = (
        gridsig.analyze(records / name).events for name in ("atp/pnnl/F1_1B274run.pl4", "comtrade/pnnl/f1_1b274run.cfg")
    )
    assert first
    assert [(e.type, e.group, e.phase) for e in first] == [(e.type, e.group, e.phase) for e in second]
    assert [e.start_s for e in first] == pytest.approx([e.start_s for e in second], abs=5e-5)


def test_six_forms_of_one_record_agree(records):
    analyses = [gridsig.analyze(path) for path in (records / "comtrade/Ayrat123T").glob("*.cf?")]
    assert len(analyses) == 6
    assert len({json.dumps([a.to_dict()["verdict"], [(e.start_s, e.end_s) for e in a.events]]) for a in analyses}) == 1
    # The forms round the samples differently.
    assert [a.events[0].residual_current_a for a in analyses] == pytest.approx([0.1023] * 6, rel=1e-3)


def test_every_record_is_analysed_or_refused_as_expected(records):
    for name, expected in json.loads((records / "expected.json").read_text(encoding="utf-8")).items():
        try:
            entry = gridsig.analyze(records / name).to_dict()
        except gridsig.ReadError:
            assert expected.get("refuse") or expected.get("may_refuse"), name
            continue
        SCHEMA.validate({"schema_version": 1, "gridsig_version": "", "records": [entry]})
        assert all(result["status"] != "failed" for result in entry["results"].values()), (name, entry["results"])


@pytest.mark.parametrize(("pattern", "hertz"), [("2019_03_28_*/HR*.CFG", 59.95), ("2020_07_14_*/*kV.CFG", 49.97)])
def test_pre_fault_frequency_agrees_with_the_relays_headers(records, pattern, hertz):
    analyses = [gridsig.analyze(path) for path in (records / "comtrade/oscilografia").glob(pattern)]
    found = [analysis.results["frequency"]["groups"][0]["pre_event_hz"] for analysis in analyses]
    assert found == pytest.approx([hertz] * 2, abs=0.02)
    assert not [event for analysis in analyses for event in analysis.events if event.analyzer == "frequency"]


def test_the_real_loss_of_synchronism_fits_two_screens(records):
    path = records / "comtrade/Esticonv/2.cfg"
    (swing,) = of_type(gridsig.analyze(path), "unstable_swing", "stable_swing", "fault")
    assert (swing.type, swing.group[-3:], swing.open_start) == ("unstable_swing", "ВЛ7", True)
    assert 0.8 < swing.details["slip_hz"] < 1
    assert len(run("analyze", path).stdout.splitlines()) < 80


def test_high_impedance_faults_and_inrush(records):
    for path in (records / "faults/2021_12_16").glob("*.ZIC"):
        assert [event.details["fault_type"] for event in of_type(gridsig.analyze(path), "fault")] == ["AG"]
    assert gridsig.analyze(next((records / "faults/case26").glob("*.CFG"))).verdict.type == "inrush"


def test_fast_slips_that_only_the_voltage_shows_and_none_inside_a_gap(records):
    (event,) = of_type(gridsig.analyze(records / "comtrade/Esticonv/2.cfg"), "unstable_swing")
    dips_s = [0.52, 0.81, 1.07, 1.33, 1.6, 1.9, 2.26, 4.3, 5.15, 6.2]
    assert [at_s for at_s in event.details["slip_times_s"] if at_s < 7] == pytest.approx(dips_s, abs=0.08)
