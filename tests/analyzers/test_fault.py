from dataclasses import replace

import numpy as np
import pytest
from line_cases import cut, drawn, planned, tripped
from support import PEAK_V, SAMPLES, codes, of_type, record_of, run, volts

import gridsig
from gridsig import AnalogChannel
from gridsig.fixtures.banks.line_system import FAULT_TYPES
from gridsig.signals.decaying import fit_with_offset


def analyse(signals, **changes):
    return gridsig.analyze(replace(signals, **changes).record(), settings=signals.settings)


def test_a_decaying_offset_does_not_move_the_phasor():
    n = np.arange(40)
    x = np.sqrt(2) * np.cos(2 * np.pi * (n - 19.5) / 32 + 1) + 1.4 * np.exp(-n / 50)
    assert fit_with_offset(x[None], 32).phasors[0] == pytest.approx(np.exp(1j), abs=0.005)


@pytest.mark.parametrize("kind", FAULT_TYPES)
def test_each_type_with_its_distance_and_poles(kind):
    analysis = analyse(tripped(kind))
    (fault,) = of_type(analysis, "fault")
    assert (fault.details["fault_type"], fault.details["direction"], fault.details["doubts"]) == (kind, "forward", [])
    assert fault.start_s == pytest.approx(0.2, abs=0.001)
    assert fault.details["distance_km"] == pytest.approx(40, abs=1)
    assert len(fault.details["distances"]) == 3 - (kind == "ABC")
    openings = of_type(analysis, "breaker_open")
    assert sorted(event.phase for event in openings) == list("ABC")
    assert fault.end_s == pytest.approx(max(e.start_s for e in openings if e.phase in kind), abs=5e-4)
    assert {event.details["cause"] for event in analysis.events if event.analyzer == "pq"} == {"fault"}


@pytest.mark.parametrize("kind", ["BG", "CA", "ABG", "ABC"])
def test_currents_alone_give_the_type_but_no_distance(kind):
    record = tripped(kind).record()
    (fault,) = of_type(gridsig.analyze(replace(record, analog=record.analog[3:])), "fault")
    assert [fault.details[key] for key in ("fault_type", "direction", "distance_km")] == [kind, None, None]


def test_reverse_phase_order_keeps_the_labels():
    signals = tripped("BG")
    (fault,) = of_type(analyse(signals, volts=signals.volts[[0, 2, 1]], amps=signals.amps[[0, 2, 1]]), "fault")
    assert (fault.details["fault_type"], round(fault.details["distance_km"])) == ("CG", 40)


def test_without_line_data_the_loop_is_in_primary_ohms():
    (fault,) = of_type(gridsig.analyze(tripped("BC", 0).record()), "fault")
    assert (fault.details["loop_resistance_ohm"], fault.details["loop_reactance_ohm"]) == pytest.approx(
        (2, 19.2), abs=0.1
    )
    assert "line.z1_ohm" in fault.details["distance_reason"]


def test_a_fault_behind_the_relay_has_no_distance():
    (fault,) = of_type(analyse(drawn("reverse-fault-000")), "fault")
    assert (fault.details["direction"], fault.details["distance_km"]) == ("reverse", None)


def test_an_evolving_fault_is_one_fault_in_segments():
    def plan(circuit):
        circuit.fault("TAP", "AG", 1, 0.2)
        circuit.fault("TAP", "BG", 1, 0.26)
        circuit.switch(circuit.near_poles + circuit.far_poles, 0.34, close=False)

    analysis = analyse(planned(plan))
    (fault,) = of_type(analysis, "fault")
    assert [(s["fault_type"], round(s["start_s"], 2)) for s in fault.details["segments"]] == [
        ("AG", 0.2),
        ("ABG", 0.26),
    ]
    assert analysis.verdict.text.startswith("A-G fault, evolving to A-B-G")


def test_reclosing_onto_a_fault():
    def plan(circuit):
        circuit.fault("TAP", "CG", 1, 0.2)
        circuit.switch([circuit.near_poles[2], circuit.far_poles[2]], 0.25, close=False)
        circuit.switch([circuit.near_poles[2]], 0.7, close=True)
        circuit.switch(circuit.near_poles, 0.76, close=False)

    analysis = analyse(planned(plan, 1))
    (reclose,) = of_type(analysis, "reclose")
    assert (reclose.details["phases"], reclose.details["onto_fault"]) == (["C"], True)
    assert reclose.start_s == pytest.approx(0.7, abs=0.001)
    assert [fault.details["fault_type"] for fault in of_type(analysis, "fault")] == ["CG", "CG"]
    assert "reclosed onto the fault after 4" in analysis.verdict.text


def test_a_record_that_opens_in_a_fault():
    signals = drawn("reverse-fault-003", rate_hz=2400)
    (fault,) = of_type(analyse(cut(signals, signals.truth["events"][0]["start_s"] + 0.002)), "fault")
    assert (fault.open_start, fault.details["fault_type"]) == (True, "AB")


def test_clipping_and_saturation_are_stated():
    signals = tripped()
    clipped = analyse(signals, amps=np.clip(signals.amps, -3000, 3000))
    assert of_type(clipped, "fault")[0].details["doubts"] == ["clipping"]
    assert ("clipping" in codes(clipped), "apparently" in clipped.verdict.text) == (True, True)
    # A saturated core passes only the first part of each half cycle.
    falling = (np.gradient(np.abs(signals.amps), axis=1) < 0) & (np.abs(signals.amps) > 800)
    assert "saturation" in codes(analyse(signals, amps=np.where(falling, 0.3 * signals.amps, signals.amps)))


def test_a_motor_start_is_no_fault():
    signals = planned(lambda circuit: None, 2)
    time_s = np.arange(signals.volts.shape[1]) / 2400
    running_up = (time_s > 0.2) * np.clip((1.4 - time_s) / 0.4, 0, 1)
    analysis = analyse(signals, amps=signals.amps * (1 + 5 * running_up), volts=signals.volts * (1 - 0.18 * running_up))
    assert analysis.verdict.type == "sag"


def test_one_fault_on_three_bays_is_named_for_the_one_that_carries_most():
    record = tripped().record()
    noise = np.random.default_rng(0).normal(size=(3, record.samples))
    bays = {"Feeder": -0.4, "Tie": -0.6, "Idle": 0.001}
    extra = [
        AnalogChannel(f"I{c.phase_field} {name}", "A", share * c.values + noise[k], c.phase_field, name)
        for name, share in bays.items()
        for k, c in enumerate(record.analog[3:])
    ]
    analysis = gridsig.analyze(replace(record, analog=(*record.analog[:3], *extra, *record.analog[3:])))
    faults = of_type(analysis, "fault")
    assert [(f.group, f.details["principal"]) for f in faults] == [("Line", True), ("Tie", False), ("Feeder", False)]
    assert analysis.verdict.text.startswith("A-G fault on Line,")
    assert "more fault" not in analysis.verdict.text


def test_a_voltage_that_goes_with_the_breaker_is_a_disconnected_line():
    signals = tripped()
    analysis = analyse(signals, volts=signals.volts * (np.arange(signals.volts.shape[1]) < 0.275 * 2400))
    assert analysis.verdict.text.endswith("; line disconnected")
    assert {e.details["cause"] for e in of_type(analysis, "interruption")} == {"disconnection"}


def test_a_quiet_record_says_so():
    assert analyse(drawn("quiet-000")).verdict.text == "No disturbance found"
    assert analyse(drawn("energisation-000")).verdict.text.startswith("Energisation, at 0.285 s, from")


@pytest.mark.parametrize(("until_s", "outcome"), [(0.4, "from 100 A to 140 A, for 200 ms"), (9, "from 100 A to 140 A")])
def test_a_passing_load_is_told_from_a_lasting_one(until_s, outcome):
    samples = volts(harmonics_pct=0)
    time_s = np.arange(samples.shape[1]) / 3840
    amps = samples / PEAK_V * np.sqrt(2) * np.where((time_s > 0.2) & (time_s < until_s), 140, 100)
    assert gridsig.analyze(record_of(samples, amps)).episodes[0].text.endswith(outcome)


def test_the_report_leads_with_the_verdict_and_has_the_sequence_of_events():
    lines = run("analyze", SAMPLES / "fault.cfg", "--config", SAMPLES / "settings.toml").stdout.splitlines()
    assert lines[0].startswith("A-G fault, ")
    assert " km; reclosed after " in lines[0]
    sequence = " ".join(lines[lines.index("Sequence of events") :])
    assert sequence.index("TRIP") < sequence.index("after the trip") < sequence.index("dead time")
