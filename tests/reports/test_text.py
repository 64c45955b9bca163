"""The default text report: a screenful, with the rest behind --verbose."""

from dataclasses import replace

import numpy as np
import pytest
from rich.cells import cell_len
from support import SAG, SAMPLES, run

import gridsig
from gridsig.core.record import StatusChannel
from gridsig.reports.base import ReportOptions
from gridsig.reports.blocks import Paragraph
from gridsig.reports.elements import is_element
from gridsig.reports.focus import main_event
from gridsig.reports.terminal import lay_out
from gridsig.reports.text import TextReport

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


def test_the_report_is_about_the_fault_that_the_verdict_describes():
    faults = [{"analyzer": "fault", "type": "fault", "principal": True, "current_rms_a": a} for a in (100, 900, 2000)]
    assert main_event({"verdict": {"type": "fault"}, "events": faults}) is faults[1]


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
