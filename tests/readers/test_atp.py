import struct
from datetime import datetime

import numpy as np
import pytest
from atp_files import TIME_S, VALUES, c_like_pl4, listing
from support import codes, record_of, volts

import gridsig
from gridsig import ReadError
from gridsig.core.record import Marker
from gridsig.fixtures.pl4_writer import pl4_file

PISA = pl4_file(record_of(volts(duration_s=0.1)))


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, name="case.out", case=""):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return gridsig.read(f"{tmp_path / name}{case}")

    return write_and_read


@pytest.mark.parametrize(
    "content",
    [c_like_pl4(), listing(), listing(10), listing(14, 4, ".6E"), listing(12, 9, ".2f").replace("\n", "\r\n"),
     listing().replace("E+", "D+"), listing().encode("utf-16")],
    ids=["c_like", "wrapped", "touching", "narrow_page", "fixed_point", "d_exponent", "utf16"],
)  # fmt: skip
def test_names_values_and_groups(read, content):
    record = read(content)
    np.testing.assert_allclose([c.values for c in record.analog], VALUES, rtol=1e-3, atol=0.01)
    np.testing.assert_allclose(record.time_s, TIME_S, atol=1e-8)
    assert [record.analog[k].name for k in (0, 11, 12)] == ["BUS  A", "BUS  C-LINE2C", "TACS-SPEED"]
    assert [c.unit for c in record.analog] == [*"VVV", *"A" * 9, ""]
    assert [g.name for g in record.groups] == ["BUS", "BUS LINE0", "BUS LINE1", "BUS LINE2"]
    assert (record.nominal_hz, record.start) == (60, datetime(2023, 7, 27, 10, 11, 12))


def test_switch_operations_become_markers(read):
    assert read(listing()).markers == (Marker(0.0251, "BUS  A-LINE0A", False),)


def test_a_changing_print_interval_gives_stretches(read):
    record = read(listing(steps=[*range(0, 1000, 10), *range(1000, 2001, 20)]))
    assert [round(stretch.rate_hz) for stretch in record.stretches] == [2000, 1000]


def test_each_case_is_a_record(read):
    assert read(listing() + listing(steps=range(0, 1000, 10)), case="#2").samples == 100


def test_a_coarse_listing_names_iout(read):
    assert "IOUT = 200" in gridsig.analyze(read(listing(steps=range(0, 2001, 200)))).results["pq"]["reason"]


def test_pisa_round_trip_and_a_cut_run(read):
    np.testing.assert_allclose([c.values for c in read(PISA).analog], volts(duration_s=0.1), rtol=1e-6)
    cut = read(PISA[:-1003])
    assert cut.samples == 384 - 63
    assert "truncated-data" in codes(cut)


def test_a_case_that_starts_from_zero_with_one_phase(read):
    samples = volts(frequency_hz=50)[:1] * (np.arange(2304) > 1000)
    analysis = gridsig.analyze(read(pl4_file(record_of(samples))), analyzers=["pq"])
    assert analysis.record.nominal_hz == 50
    assert [(e.type, e.open_start, round(e.end_s, 3)) for e in analysis.events] == [("energisation", True, 0.261)]


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (PISA[:60] + struct.pack("<i", 2) + PISA[64:], "a.pl4", "frequency scan"),
        (c_like_pl4(b"\x0a\0\0\0IHSPL4 = 3"), "a.pl4", "frequency scan"),
        (listing().replace("Step      Time", "Step    F [Hz]"), "a.lis", "frequency scan"),
        ("27-Jul-23  10.11.12    4    3\n 0.0 1.0 2.0\n" * 9, "a.pl4", "NEWPL4=2"),
        (PISA[:40], "a.pl4", "ends inside its header"),
        (listing()[:140], "a.lis", "no time-step table"),
        ("ERROR/ERROR/ERROR/\nKILL = 301.  Wrong.\n", "a.lis", "line 2.*KILL = 301"),
    ],
)
def test_refusals_say_what_the_file_is(read, content, name, message):
    with pytest.raises(ReadError, match=message):
        read(content, name)
