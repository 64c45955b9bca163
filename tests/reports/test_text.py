"""The default text report: a screenful, with the rest behind --verbose."""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
from rich.cells import cell_len
from support import SAG, SAMPLES, run

import gridsig
from gridsig.core.entry import main_event
from gridsig.core.entry.events import EventEntry
from gridsig.core.record import StatusChannel
from gridsig.reports.base import ReportOptions
from gridsig.reports.blocks import Facts, Heading, Paragraph, Table
from gridsig.reports.elements import is_element
from gridsig.reports.terminal import lay_out
from gridsig.reports.text import TextReport
from gridsig.reports.wording import Wording

FAULT = (SAMPLES / "fault.cfg", "--config", SAMPLES / "settings.toml")
SCREEN = 44


def words(*arguments):
    return " ".join(run("analyze", *arguments).stdout.split())


def test_a_fault_fits_a_screen_with_its_clock_time_and_phase_currents():
    assert len(run("analyze", *FAULT).stdout.splitlines()) <= 36
    text = words(*FAULT)
    assert "at 00:00:00.1852" in text
    assert "A 1.778 kA B 298.2 A C 182.2 A 3I0 1.904 kA" in text
    assert "trigger at 00:00:00.1100" in words(SAG)


def test_the_replay_is_shown_for_a_swing_or_on_request_and_says_that_its_zones_are_assumed():
    assert "Relay replay" not in words(*FAULT)
    for arguments in ((*FAULT, "--verbose"), (*FAULT, "--analyzer", "swing")):
        assert "are assumed" in words(*arguments) and "Method (68)" in words(*arguments)
    swing = words(SAMPLES / "swing.cfg", *FAULT[1:])
    assert "are assumed" in swing and "Method (68)" not in swing


def test_the_first_elements_to_pick_up_and_trip_are_named():
    record = gridsig.read(FAULT[0])
    rises = {"OSC TRIG": 0.187, "51G": 0.19, "Z2G": 0.21, "50P": 0.05}
    bits = tuple(StatusChannel(name, False, np.searchsorted(record.time_s, [at_s])) for name, at_s in rises.items())
    entry = gridsig.analyze(replace(record, status=record.status + bits)).to_dict()
    lines = "".join(TextReport().render([entry], ReportOptions())).partition("Sequence of events\n")[2].splitlines()
    assert [(line.split()[0], line.partition("): ")[2]) for line in lines[:3]] == [
        ("Picked", "51G"), ("Zone", "Z2G"), ("Trip", "TRIP"),
    ]  # fmt: skip


@pytest.mark.parametrize(
    "name", ["67G1", "M2P", "PHASE IOC1 PKP", "PDIS1.Str", "I>> Anregung", "ИО Z IIст.", "保护启动"]
)
def test_an_element_is_known_by_its_name(name):
    assert is_element(name)


@pytest.mark.parametrize("name", ["IN101", "OSC TRIG", "224 Пуск осцилогр.", "21 Резерв", "DI51", "OPEN"])
def test_other_bits_are_no_elements(name):
    assert not is_element(name)


def test_a_few_records_keep_their_detail_and_many_get_a_line_each():
    three = [SAMPLES / f"{name}.cfg" for name in ("sag", "fault", "swing")]
    assert words(*three).count("Cause: ") == 3
    assert words(*three, SAMPLES / "absent.cfg").count("Cause: ") == 0


def test_real_faults_fit_a_screen(records):
    for name in ("2019_03_28_A/HR_13360.CFG", "2020_07_14_A/SE_A_2020_07_14_15h05_LT_e_CABO_220kV.CFG"):
        assert len(run("analyze", records / "comtrade/oscilografia" / name).stdout.splitlines()) <= SCREEN


def test_wide_letters_do_not_make_a_line_break_inside_a_word():
    text = "高频通道 " * 7 + "say what they are in the settings, if they matter at all to anyone who reads this"
    lines = lay_out([Paragraph(text)], ReportOptions(width=60)).splitlines()
    assert " ".join(lines) == text and max(map(cell_len, lines)) <= 60


@pytest.fixture(scope="module")
def fault_entry():
    return gridsig.analyze(FAULT[0], config=FAULT[2]).to_dict()


@pytest.fixture
def entry(fault_entry):
    return deepcopy(fault_entry)


def report(*entries, **options):
    return "".join(TextReport().render(entries, ReportOptions(**options)))


def fact(entry, label):
    [line] = [line for line in report(entry, width=200).splitlines() if line.startswith(f"  {label}  ")]
    return line.removeprefix(f"  {label}").strip()


def add_episode(entry, start_s, cause="load_change"):
    text = {"clauses": [[cause.replace("_", " ")]], "operations": [], "event": None}
    entry["episodes"].append(entry["episodes"][0] | text | {"cause": cause, "start_s": start_s, "end_s": start_s})


def test_the_report_is_about_the_fault_that_the_verdict_describes(entry):
    weak = main_event(entry) | {"group": "Weak", "fault_number": 2, "current_rms_a": 100}
    entry["events"].append(weak)
    assert "Weak" not in report(entry) and "Other faults: A-G 100 A" in report(entry)
    entry["verdict"]["event"] = len(entry["events"]) - 1
    assert "Fault 2: Weak" in report(entry) and "Other faults: A-G 1.778 kA" in report(entry)


def test_the_other_episodes_stand_under_the_headline_and_all_of_them_with_verbose(entry):
    assert "Other episodes" not in report(entry)
    for start_s in range(1, 8):
        add_episode(entry, start_s)
    short, full = (report(entry, verbose=verbose).partition("\nFile ")[0] for verbose in (False, True))
    assert short.partition("Other episodes\n")[2].splitlines() == [
        *(f"  {start_s}.0000 s  Load change" for start_s in range(1, 6)),
        "  2 more with --verbose.",
    ]
    assert full.count("Load change") == 7 and full.count("A-G fault") == 1


def test_a_voltage_event_has_the_cause_of_its_own_episode(entry):
    add_episode(entry, 1, "remote_fault")
    sag = next(event for event in entry["events"] if event["type"] == "sag")
    entry["events"].append(sag | {"start_s": 1.0, "end_s": 1.1, "episode": 1})
    first, second = (line for line in report(entry).splitlines() if " sag" in line and line.startswith("  A "))
    assert "short circuit" in first and "remote fault" in second


def test_a_breaker_is_timed_by_the_story_and_the_pole_is_named(entry):
    group, poles_s = main_event(entry)["group"], {"A": 0.3, "C": 0.45}
    opening = {"group": group, "closes": False, "poles_s": poles_s, "first_pole_s": 0.3, "last_pole_s": 0.45}
    opening["in_gap"] = False
    closing = opening | {"closes": True, "poles_s": {"C": 0.9, "A": 0.91}, "first_pole_s": 0.9, "last_pole_s": 0.91}
    entry["episodes"][0]["operations"] = [opening | {"group": "Other", "first_pole_s": 0.2}, opening, closing]
    assert fact(entry, "Breaker open") == f"0.4500 s (+264.8 ms): last pole of A+C, {group}"
    assert fact(entry, "Reclosed") == f"0.9000 s (+714.8 ms): first pole of A+C, {group}"
    closing["in_gap"] = True
    assert fact(entry, "Reclosed").endswith(f": A+C, {group}; in the gap before this time")


def test_the_breaker_s_own_time_goes_with_its_last_pole(entry):
    last = max((event for event in entry["events"] if event["type"] == "breaker_open"), key=lambda e: e["start_s"])
    assert fact(entry, "Breaker open").endswith(f"; {1e3 * last['breaker_time_s']:.1f} ms after the trip")


def test_where_there_is_no_distance_only_the_reason_is_given_and_no_agreement(entry):
    main_event(entry).update(
        distance_km=None, distance_pu=None, distance_reason="the fault is behind the relay",
        distances={"takagi": {"pu": -0.8, "km": -286.4}}, relay_source="a.hdr", relay_fault_type="AG",
        relay_distance_km=-12.0, relay_disagrees=False,
    )  # fmt: skip
    assert fact(entry, "Distance") == "the fault is behind the relay"
    assert fact(entry, "Relay says") == "A-G; a negative distance"


def test_a_distance_within_its_uncertainty_is_given_as_a_limit(entry):
    main_event(entry).update(
        distance_km=1.0, distance_pu=0.01, distance_uncertainty_km=3.0, distance_uncertainty_pu=0.03,
        distance_method="takagi", distances={"takagi": {"pu": 0.01, "km": 1.0}, "reactance": {"pu": -0.01, "km": -1.0}},
    )  # fmt: skip
    assert fact(entry, "Distance") == "within 4.0 km (takagi, 90 %)"


@pytest.mark.parametrize(
    ("value", "text"), [(39_000.0, "39000"), (-280_834.0, "-281000"), (7.7e-5, "0,000077"), (-4e-18, "0"), (1.5, "1,5")]
)
def test_no_figure_is_in_exponent_form(value, text):
    assert Wording("pt").number(value, ".3g") == text


def test_a_new_cause_and_its_event_need_nothing_of_the_reports(entry):
    common = {key: main_event(entry)[key] for key in EventEntry.__annotations__}
    entry["events"] = [common | {"type": "ferro_resonance", "deviation_pu": 0.8}]
    entry["verdict"] |= {"type": "ferro_resonance", "cause": "ferro_resonance", "event": 0}
    entry["timeline"] = []
    assert "Cause: ferro resonance" in report(entry) and "\nFerro resonance: " in report(entry)
    assert fact(entry, "Deviation") == "0.80 pu"
    totals = " ".join(report(*[entry] * 4).split())
    assert "4 ferro resonances" in totals and "ferro resonance 0.80 pu" in totals


@pytest.mark.parametrize("width", [40, 60, 200])
def test_a_table_keeps_a_record_s_text_as_text_and_never_cuts_a_figure(width):
    names = ["[bold]IA[/bold] :smile: \x1b[31m", "高频通道 " * 6]
    table = Table(["[red]Name", "Figure"], [[name, "-280834.123456789"] for name in names], "<>")
    text = lay_out([table], ReportOptions(width=width))
    assert all(word in text for word in ("[red]Name", "[bold]IA[/bold]", ":smile:", "?[31m")) and "\x1b" not in text
    assert text.count("高频通道") == 6
    [end] = {cell_len(line) for line in text.splitlines() if line.endswith("-280834.123456789")}
    assert text.count("-280834.123456789") == 2 and end <= width


def test_a_group_s_name_stays_text_as_a_label():
    assert lay_out([Facts([("Bus\x1b[2J 1", "THD 3 %")])], ReportOptions()) == "Bus?[2J 1  THD 3 %\n"


def test_a_plug_in_may_number_its_phases(entry):
    main_event(entry).update(analyzer="mine", type="spike", phase=None, fault_type=None, phases=[1, 2])
    assert "spike 1+2" in report(entry, verbose=True)


def test_a_table_that_cannot_fit_runs_over():
    path = "/archive" * 10
    assert path in lay_out([Table(["Reason", "File"], [["a long reason " * 3, path]], "<=")], ReportOptions(width=40))


@pytest.mark.parametrize("width", [40, 200])
def test_colour_is_for_the_caller_to_choose(width, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    blocks = [Heading("Groups"), Table(["Name"], [["a long name " * 5]], "<")]
    assert "\x1b" not in lay_out(blocks, ReportOptions(width=width))
    heading, titles, *_rows = lay_out(blocks, ReportOptions(width=width, colour=True)).splitlines()
    assert heading == "\x1b[1;36mGroups\x1b[0m" and titles.startswith("  \x1b[2mName")
