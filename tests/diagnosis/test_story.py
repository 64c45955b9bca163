"""The story is told once: the verdict, the events and the headline all read it."""

from dataclasses import replace

import numpy as np
import pytest
from line_cases import tripped
from phasor_cases import FAULT, LOAD, SCENES, VOLTS, between, only, recorded, waves
from support import SAMPLES, of_type

import gridsig
from gridsig.analyzers.narration import LONGEST_HEADLINE, shortened
from gridsig.core.messages import current, distance
from gridsig.diagnosis.causes import CAUSES
from gridsig.diagnosis.direction import incremental_energy
from gridsig.fixtures.banks import two_ended
from gridsig.fixtures.cases import Conditions

LATER = between(0.7, 0.8)


def analysed(volts, amps, **options):
    return gridsig.analyze(recorded(volts, amps), **options)


def remote_then_short(**options):
    volts = waves(VOLTS, (-0.3 * VOLTS, FAULT), (only("B", -0.4 * VOLTS[1]), LATER))
    return analysed(volts, waves(LOAD, (-0.3 * LOAD, FAULT), (only("B", -1j * VOLTS[1] / 6), LATER)), **options)


@pytest.mark.parametrize("options", [{}, {"analyzers": ["pq"]}])
def test_each_sag_belongs_to_its_own_fault(options):
    analysis = remote_then_short(**options)
    assert [(e.cause, e.fault_type) for e in analysis.episodes] == [("remote_fault", "ABC"), ("short_circuit", "BG")]
    assert [(sag.phase, sag.episode) for sag in of_type(analysis, "sag")][-2:] in ([(p, 0), ("B", 1)] for p in "ABC")
    assert analysis.verdict.episode == 0
    assert analysis.events[analysis.verdict.event].start_s == pytest.approx(0.2, abs=0.005)


def test_the_headline_names_a_fault_that_follows():
    analysis = remote_then_short()
    assert analysis.verdict.text == f"{analysis.episodes[0].text}; then B-G fault at 0.700 s"
    assert analysis.events[analysis.episodes[1].event] is of_type(analysis, "fault")[0]
    assert analysis.verdict.type == "fault"


def test_a_sag_in_which_fault_current_begins_to_flow_is_one_short_circuit():
    sag, fed = between(0.2, 0.4), between(0.3, 0.4)
    volts = waves(VOLTS, (only("A", -1500), sag), (only("A", -2000), fed))
    (episode,) = analysed(volts, waves(LOAD, (only("A", -1000j), fed))).episodes
    assert episode.cause == "short_circuit"
    assert (episode.start_s, episode.end_s) == pytest.approx((0.2, 0.4), abs=0.01)


@pytest.mark.parametrize("cause", SCENES)
def test_the_verdict_is_its_episode(cause):
    analysis = analysed(*SCENES[cause])
    verdict = analysis.verdict
    assert [episode.cause for episode in analysis.episodes] == [cause] * (cause != "quiet")
    for episode in analysis.episodes:
        assert (verdict.episode, verdict.event, verdict.text) == (0, episode.event, episode.text)
        assert (verdict.certainty, verdict.fault_type) == (episode.certainty, episode.fault_type)
        assert {event.episode for event in analysis.events} <= {0}


def test_an_opening_and_its_reclosure_are_the_outcome_of_the_fault():
    analysis = gridsig.analyze(SAMPLES / "fault.cfg")
    (episode,) = analysis.episodes
    opening, closing = episode.operations
    assert (opening.closes, closing.closes) == (False, True)
    assert opening.poles_s == {pole.phase: pole.start_s for pole in of_type(analysis, "breaker_open")}
    assert of_type(analysis, "reclose")[0].dead_time_s == pytest.approx(closing.first_pole_s - opening.last_pole_s)
    assert episode.groups == tuple(analysis.record.live_groups(kind)[0].name for kind in ("current", "voltage"))
    assert {event.episode for event in analysis.events} == {0}


def test_a_time_says_which_pole_it_is_of():
    assert "ms (last pole)" in gridsig.analyze(tripped("BC").record()).verdict.text
    assert "pole" not in gridsig.analyze(tripped("AG").record()).verdict.text
    opened = analysed(*SCENES["de_energisation"])
    assert f"first pole at {opened.episodes[0].operations[0].first_pole_s:.3f} s" in opened.verdict.text


def test_a_train_of_strikes_is_one_episode():
    strikes = [(between(at_s + 0.005, at_s + 0.01), between(at_s, at_s + 0.01)) for at_s in (0.2, 0.4, 0.6)]
    volts = waves(VOLTS, *((only("A", -3000), notch) for notch, _burn in strikes))
    analysis = analysed(volts, waves(LOAD, *((only("A", -1500j), burn) for _notch, burn in strikes)))
    (episode,) = analysis.episodes
    assert (episode.cause, analysis.events[episode.event].strikes) == ("arcing_fault", 3)


def test_long_names_do_not_make_a_long_headline():
    record = recorded(*SCENES["short_circuit"])
    second = [replace(c, name=f"I{c.phase_field} b", circuit="b", values=c.values / 9) for c in record.analog[3:]]
    named = [replace(c, circuit="Northern ring " * 20) for c in record.analog[3:]]
    text = gridsig.analyze(replace(record, analog=(*record.analog[:3], *named, *second))).verdict.text
    assert text.startswith("A-G fault on Northern ring")
    assert "cleared in" in text
    assert len(text) <= LONGEST_HEADLINE


def test_shortening_takes_from_the_lesser_clauses_and_leaves_a_plug_ins_words():
    main, lesser, own = ["a" * 50, "b" * 20], ["c" * 30, "d" * 30], ["e" * 40]
    assert shortened([main], [lesser], [own]) == (tuple(main), ("c" * 30,), tuple(own))


def test_no_figure_is_written_with_an_exponent_or_below_zero():
    assert [current(39_012.0, ""), current(3e-9, "A"), current(5.617, "A")] == ["39000", "0 A", "5.62 A"]
    assert [distance(36.72, 2.1), distance(-0.3, 1.2), distance(0.4, 1.2)] == [
        "36.7 ± 2.1 km",
        "within 1.2 km",
        "within 1.6 km",
    ]
    assert distance(None, None, 0.42, 0.05) == "42 ± 5 % of the line"


def located_with(left_v):
    volts, amps = waves(VOLTS, (only("A", left_v - VOLTS[0]), FAULT)), waves(LOAD, (only("A", -1000j), FAULT))
    return analysed(volts, amps, settings={"line.z1_ohm": 0.03 + 0.3j, "line.z0_ohm": 0.1 + 1j, "line.length_km": 1})


def test_a_vague_distance_is_kept_as_data_and_left_out_of_sentences():
    """The fault's voltage is nearly all across its resistance."""
    analysis = located_with(300 - 3000j)
    (fault,) = of_type(analysis, "fault")
    assert fault.distance_uncertainty_km > fault.distance_km > 0
    assert "no distance, as it would be too uncertain" in analysis.verdict.text
    assert " km" not in analysis.report(verbose=True).split("Distance")[1].splitlines()[0]


@pytest.mark.parametrize(("left_v", "why"), [(-3000, "capacitive"), (3000, "far beyond")])
def test_a_distance_of_no_use_is_withheld_with_its_reason(left_v, why):
    """The fault's voltage lags its current, or is a much longer line's."""
    analysis = located_with(left_v)
    (fault,) = of_type(analysis, "fault")
    assert (fault.distance_km, fault.distance_pu, fault.direction) == (None, None, "forward")
    assert why in fault.distance_reason
    assert fault.distance_reason in analysis.verdict.text


@pytest.mark.parametrize("sign", [1, -1])
def test_the_first_energy_flows_into_the_network_behind_the_fault(sign):
    """A step of voltage on a source's inductance: the current is its integral, and the cosine is √3/2."""
    time_s = np.linspace(0, 1, 1000)
    assert incremental_energy(-np.ones(1000), sign * time_s) == pytest.approx(sign * np.sqrt(3) / 2, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_a_fault_on_a_line_with_a_series_capacitor_is_ahead_of_both_ends(seed):
    case = [
        case
        for case in two_ended.bank(Conditions(seed=seed))
        if "capacitor" in case.name and "outside" not in case.name
    ][seed]
    near = case.simulate()
    for end in (near, near.other_end):
        assert of_type(gridsig.analyze(end.record()), "fault")[0].direction == "forward"


def test_a_cause_is_listed_under_its_own_key():
    assert all(cause.key == key for key, cause in CAUSES.items())
    assert all(set(cause.may_follow) | set(cause.gives_way_to) <= CAUSES.keys() for cause in CAUSES.values())


def test_the_headline_names_an_outage_that_follows():
    off = between(0.7, 9)
    volts = waves(VOLTS, (only("A", -2400), FAULT), (-VOLTS, off))
    analysis = analysed(volts, waves(LOAD, (only("A", -1000j), FAULT), (-LOAD, off)))
    assert analysis.verdict.text.startswith("A-G fault")
    assert analysis.verdict.text.endswith("; then breaker opened at 0.700 s")


@pytest.mark.parametrize(("phases", "named"), [("A", False), ("ABC", True)])
def test_only_the_same_fault_is_told_by_its_reclosure_alone(phases, named):
    dead, struck = between(0.3, 0.7), np.array([phase in phases for phase in "ABC"])
    volts = waves(VOLTS, (only("A", -2400), FAULT), (-VOLTS, dead), (-0.4 * VOLTS * struck, LATER))
    amps = waves(LOAD, (only("A", -1000j), FAULT), (-LOAD, dead), (-1j * VOLTS / 6 * struck, LATER))
    text = analysed(volts, amps).verdict.text
    assert "reclosed onto the fault" in text
    assert ("then A-B-C fault at 0.700 s" in text) == ("then" in text) == named


def test_the_breaker_is_timed_from_the_fault_that_it_answered():
    off = between(0.8, 9)
    volts = waves(VOLTS, (-0.3 * VOLTS, FAULT), (only("B", -0.4 * VOLTS[1]), LATER), (-VOLTS, off))
    amps = waves(LOAD, (-0.3 * LOAD, FAULT), (only("B", -1j * VOLTS[1] / 6), LATER), (-LOAD, off))
    (line,) = (line for line in analysed(volts, amps).report().splitlines() if "Breaker open " in line)
    assert float(line.split("(+")[1].split(" ms")[0]) == pytest.approx(100, abs=5)


def test_a_program_may_choose_among_the_events():
    analysis = remote_then_short()
    faults = replace(analysis, events=tuple(of_type(analysis, "fault")))
    entry = faults.to_dict()
    assert (entry["verdict"]["event"], [episode["event"] for episode in entry["episodes"]]) == (None, [None, 0])
    assert "B-G" in faults.report()
    assert "B-G" in replace(analysis, events=()).report("html")


def test_a_sag_that_has_recovered_is_no_part_of_a_later_outage():
    off = between(0.5, 9)
    volts, amps = (waves(normal, (-0.3 * normal, FAULT), (-normal, off)) for normal in (VOLTS, LOAD))
    analysis = analysed(volts, amps)
    assert analysis.verdict.cause == "remote_fault"
    assert "load_change" not in [episode.cause for episode in analysis.episodes]
