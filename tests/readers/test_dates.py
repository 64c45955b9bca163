from datetime import datetime

import pytest

import gridsig
from gridsig.core.document import record_entry
from gridsig.readers.dates import parse_moment, utc_offset_s


@pytest.mark.parametrize(
    "text",
    [
        "05/03/2024,14:20:30.25",
        "05/03/2024,14:20:30,25",
        "05.03.24 14.20.30,250",
        "2024-03-05T14:20:30.250Z",
        "5-Mar-2024,2:20:30.25 PM",
        "05/03/2024,2:20:30.25 p. m.",
        "05/03/2024,02:20:30.25\u202fP.M.",
        "2024/3/5,下午 2:20:30.25",
        "2024. 3. 5. 오후 2:20:30.25",
        "05/03/2024,14:20:30.25 PM",
        "05/03/2024,14:20:30.25 BRT",
        "05/03/2024,14:20:30250000",
    ],
)
def test_spellings_of_one_moment(text):
    assert parse_moment(text).time == datetime(2024, 3, 5, 14, 20, 30, 250000)


@pytest.mark.parametrize(
    "clock", ["20:30.3", "05:30.3", "2:20:30 xy", "14:20:3025", "0.597569", "14:20:30.2 5", "25:00:00"]
)
def test_a_time_that_is_not_understood_is_no_time(clock):
    notices = []
    assert parse_moment(f"05/03/2024,{clock}", notices=notices) is None
    assert [notice.code for notice in notices] == ["bad-date"]


@pytest.mark.parametrize(("code", "hours"), [("-5h30", -5.5), ("+3", 3), ("0", 0), ("-0h30", -0.5), ("+0530", 5.5)])
def test_time_codes(code, hours):
    assert utc_offset_s(code) == hours * 3600
    assert utc_offset_s("x") is None


def test_the_clock_is_kept_to_the_nanosecond(tmp_path):
    (tmp_path / "a.cfg").write_text(
        "S,D,2013\n1,1A,0D\n1,VA,A,,V,1,0,0,-9,9,1,1,P\n60\n1\n1000,3\n"
        "05/03/2024,14:20:30.250000295\n05/03/2024,14:20:30.251000655\nASCII\n1\n-3,-3\n4,0\n"
    )
    (tmp_path / "a.dat").write_text("1,0,1\n2,1000000,2\n3,2000000,3\n")
    entry = record_entry(gridsig.read(tmp_path / "a.cfg"))["record"]
    assert (entry["start"], entry["start_remainder_s"]) == ("2024-03-05T14:20:30.250000", 295e-9)
    assert (entry["trigger_s"], entry["utc_offset_s"], entry["clock_quality"]) == (0.00100036, -10800, "within_1us")


@pytest.mark.parametrize("month_first", [False, True])
@pytest.mark.parametrize(
    "text", ["05/03/2024,14:20:30", "25/03/2024,00:00:00", "31/12/2016,23:59:60", "00/00/0000,00:00:00"]
)
def test_the_standard_form_is_read_as_any_other(text, month_first):
    standard, other = (parse_moment(text + digits, month_first=month_first) for digits in (".250000", ".25"))
    assert standard == other
