"""The indices against cases worked out by hand from the standards' tables."""

import csv
import io
import json
from copy import deepcopy
from datetime import datetime, timedelta
from functools import cache

import pytest
from support import SAG, SAMPLES, run

import gridsig
from gridsig.archive.summary.periods import Calendar
from gridsig.archive.summary.summary import Summary
from gridsig.signals.sag_tables import EN_50160_DIPS, EN_50160_SWELLS, PRODIST, prodist_region

MARCH = datetime(2024, 3, 1)


@cache
def sample():
    return gridsig.analyze(SAG).to_dict()


def entry(at, pu, seconds, *, kv=13.8, lead_s=0.1, device="meter", kind=None, cause="remote_fault", **flags):
    """The sample sag's entry, with one event of these figures in place of its own. `at` is when the event begins."""
    at = MARCH + timedelta(days=at) if isinstance(at, int | float) else at
    stored = deepcopy(sample()) | {"file": f"{at} {pu} {device}.cfg", "timeline": []}
    figures = {
        "type": kind or ("swell" if pu > 1 else "sag"), "start_s": lead_s, "end_s": lead_s + seconds,
        "duration_s": seconds, "magnitude_pu": pu, **flags,
    }  # fmt: skip
    (group,) = stored["results"]["pq"]["groups"]
    group |= {"group": "Bus", "reference_v": 1e3 * kv / 3**0.5}
    group["polyphase_events"] = [group["polyphase_events"][0] | figures]
    stored["events"] = [stored["events"][stored["verdict"]["event"]] | figures | {"group": "Bus"}]
    stored["verdict"]["event"] = 0
    stored["episodes"][0] |= {"event": 0, "cause": cause}
    start = at and (at - timedelta(seconds=lead_s)).isoformat()
    stored["record"] |= {"station": "North", "device": device, "start": start, "nominal_hz": 60}
    stored["record"]["analog_channels"][0] |= {"min": pu, "max": seconds}
    return stored


def summed(*entries, by="month", first=None, last=None, **options):
    summary = Summary(Calendar.checked(by, first, last), **options)
    for stored in entries:
        summary.add(stored)
    return summary


def periods(*entries, **options):
    return {p["period"]: p for site in summed(*entries, **options).sites() for p in site["periods"]}


def after(seconds):
    return MARCH + timedelta(days=5, seconds=seconds)


# pu, seconds, PRODIST's region, beyond ITIC, beyond SEMI F47
MONTH = [
    (0.87, 0.05, "A", 0, 0), (0.75, 0.08, "B", 0, 0), (0.55, 0.09, "C", 1, 0), (0.65, 0.25, "D", 1, 1),
    (0.30, 0.15, "E", 1, 1), (0.05, 2.00, "F", 1, 1), (0.75, 0.80, "G", 1, 1), (1.20, 0.30, "H", 0, 0),
    (1.12, 4.00, "I", 0, 0), (0.40, 0.012, None, 0, 0), (0.85, 100.0, "G", 0, 0),
]  # fmt: skip


def test_a_month_by_hand():
    (month,) = periods(*(entry(day + 1, pu, seconds) for day, (pu, seconds, *_) in enumerate(MONTH))).values()
    assert [event["prodist_region"] for event in month["events"]] == [row[2] for row in MONTH]
    assert month["sarfi"] == {"90": 8, "80": 7, "70": 5, "50": 3, "10": 1, "itic": 5, "semi": 4}
    assert month["impact_factor"] == pytest.approx((0.04 + 0.07 + 0.15 + 0.25 + 0.36 + 2 * 0.07 + 0.02 + 0.04) / 2.13)
    assert month["en_50160_dips"] == [[1, 0, 0, 0, 0], [1, 0, 1, 0, 0], [2, 1, 0, 0, 0], [1, 0, 0, 1, 0], [0] * 5]
    assert month["en_50160_swells"] == [[1, 0, 0], [0, 1, 0]]
    assert (sum(map(sum, month["prodist"])), month["prodist"][3][6], month["prodist"][11][4]) == (10, 1, 1)
    assert [event["magnitude_pu"] for event in month["worst"]] == [0.05, 0.85, 0.3, 0.75, 0.65, 1.2, 1.12]


@pytest.mark.parametrize(
    ("grid", "pu", "seconds", "cell"),
    [
        (PRODIST, 0.9, 0.1, ("0.85-0.90", "100 ms")), (PRODIST, 0.8, 0.101, ("0.70-0.80", "300 ms")),
        (PRODIST, 1.15, 60, ("1.10-1.15", "1 min")), (PRODIST, 0.1, 179, ("≤ 0.10", "3 min")),
        (PRODIST, 0.5, 180, None), (PRODIST, 0.5, 0.016, None), (PRODIST, 1.1, 1, None),
        (EN_50160_DIPS, 0.8, 0.2, ("80-90", "200 ms")), (EN_50160_DIPS, 0.049, 0.01, ("< 5", "200 ms")),
        (EN_50160_DIPS, 0.9, 1, None), (EN_50160_DIPS, 0.5, 61, None), (EN_50160_SWELLS, 1.2, 5, ("≥ 120", "5 s")),
    ],
)  # fmt: skip
def test_the_edges_of_the_tables(grid, pu, seconds, cell):
    found = grid.cell(pu, seconds)
    assert (found and (grid.rows[found[0]], grid.columns[found[1]])) == cell


def test_every_region():
    levels = (1.3, 0.88, 0.82, 0.75, 0.65, 0.5, 0.4)
    table = ["".join(prodist_region(pu, seconds) for seconds in (0.1, 0.6, 0.7)) for pu in levels]
    assert table == ["HHI", "AAA", "AAG", "BDG", "BDF", "CDF", "EEF"]


@pytest.mark.parametrize(("kv", "factor"), [(34.5, 0.25 / 2.13), (67.5, 0.25 / 1.42), (0.38, None), (226, None)])
def test_the_impact_factor_s_base_follows_the_voltage_class(kv, factor):
    assert periods(entry(1, 0.3, 0.1, kv=kv))["2024-03"]["impact_factor"] == pytest.approx(factor)


def test_a_given_class_serves_secondary_and_nearby_voltages_only():
    sites = [next(summed(entry(1, 0.3, 0.1, kv=kv), nominal_kv=66).sites()) for kv in (0.115, 67.5, 13.8)]
    assert [site["nominal_kv"] for site in sites] == [66, 66, 13.8]


def test_a_year_s_impact_factor_is_that_of_its_worst_30_days():
    year = periods(*(entry(day, 0.3, 0.1) for day in (1, 40, 50, 69, 70)), by="year")["2024"]
    assert year["impact_factor"] == pytest.approx(3 * 0.25 / 2.13)


def test_events_within_three_minutes_of_a_first_count_as_the_deepest():
    found = [entry(after(s), pu, 0.1) for s, pu in ((0, 0.8), (100, 0.4), (101, 1.3), (179, 0.6), (181, 0.7))]
    month = periods(*found)["2024-03"]
    assert [(e["magnitude_pu"], e["stands_for"]) for e in month["events"]] == [(0.4, 3), (1.3, 1), (0.7, 1)]
    assert periods(*found, aggregation_s=60)["2024-03"]["count"] == 4


def test_one_event_in_two_files_counts_once_at_its_whole_length():
    cut, whole = entry(after(0), 0.49, 0.3, open_end=True), entry(after(0.004), 0.5, 0.8, lead_s=0.3, device="relay")
    month = periods(cut, whole, whole, aggregation_s=0)["2024-03"]
    (event,) = month["events"]
    assert (event["duration_s"], event["cut_short"], event["files"]) == (0.8, False, [whole["file"], cut["file"]])
    assert month["records"] == 2


def test_a_disconnection_is_left_out_and_does_not_hide_a_sag():
    month = periods(entry(after(0), 0.6, 0.1), entry(after(1), 0, 5, kind="interruption", disconnected=True))["2024-03"]
    assert (month["by_type"], month["disconnections"]) == ({"sag": 1}, 1)


def test_like_names_at_another_voltage_are_another_site():
    sites = summed(entry(1, 0.5, 0.1), entry(1, 0.8, 0.1, kv=138, device="relay")).sites()
    assert [(site["group"], site["nominal_kv"]) for site in sites] == [("Bus", 13.8), ("Bus (relay)", 138)]


def test_records_with_no_date_or_a_stuck_clock_are_not_taken_for_one_event():
    assert periods(entry(None, 0.5, 0.1), entry(None, 0.6, 0.1))["undated"]["count"] == 2
    stuck = summed(*(entry(1, pu, 0.1) for pu in (0.2, 0.5, 0.8)))
    assert next(stuck.sites())["periods"][0]["count"] == 3
    assert "clock-stuck" in [notice["code"] for notice in stuck.document()["notices"]]


def test_a_record_that_states_no_frequency_is_counted():
    logged = entry(1, 0.5, 2)
    logged["record"]["nominal_hz"] = None
    assert periods(logged)["2024-03"]["by_class"] == {"momentary sag": 1}


def test_periods_and_dates():
    days = [datetime(2024, 2, 29, 23, 59), datetime(2024, 3, 31, 23, 59), datetime(2024, 12, 30, 1)]
    found = [entry(day, 0.5, 0.1) for day in days]
    assert list(periods(*found, by="week")) == ["2024-W09", "2024-W13", "2025-W01"]
    assert list(periods(*found, by="day", first="2024-03", last="2024-03")) == ["2024-03-31"]
    assert periods(*found, by="all", last="2024")["all"]["count"] == 3


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    path = tmp_path_factory.mktemp("stored") / "samples.json"
    run("analyze", SAMPLES, "-o", path)
    return path


def test_records_and_their_stored_report_give_the_same_summary(stored):
    document = gridsig.summary(SAMPLES)
    assert document == gridsig.summary(stored) == json.loads(run("summary", stored, "--format", "json").stdout)
    assert gridsig.summary([SAMPLES, stored])["sites"] == document["sites"]
    assert {"short_circuit", "remote_fault", "swing"} >= set(document["sites"][0]["periods"][0]["by_cause"])


def test_each_format_gives_the_figures_and_their_assumptions(tmp_path):
    hostile = entry(1, 0.3, 0.1) | {"upgraded_from": "0.1.0"}
    hostile["record"]["station"] = "=1+<b>"
    (path := tmp_path / "old.json").write_text(json.dumps({"schema_version": 1, "records": [hostile]}))
    (row,) = csv.DictReader(io.StringIO(run("summary", path, "--format", "csv").stdout))
    assert (row["station"], row["sarfi_50"], row["prodist 0.20-0.30 ≤100 ms"]) == ("'=1+<b>", "1", "1")
    text = run("summary", path, "--lang", "pt").stdout
    assert all(words in text for words in ("Fator de impacto", "0,12", "revisão 12", "0.1.0"))
    page = run("summary", path, "--format", "html").stdout
    assert (page.count("<circle"), "<b>" in page, "continuous monitoring" in page) == (2, False, True)


def test_a_cause_that_has_no_column_gets_one_at_the_end(tmp_path):
    records = [entry(1, 0.5, 0.1), entry(40, 0.5, 0.1, cause="ferroresonance")]
    (path := tmp_path / "events.json").write_text(json.dumps({"schema_version": 1, "records": records}))
    rows = list(csv.DictReader(io.StringIO(run("summary", path, "--format", "csv").stdout)))
    assert list(rows[0])[-2:] == ["assumptions", "cause_ferroresonance"]
    assert [(row["cause_remote_fault"], row["cause_ferroresonance"]) for row in rows] == [("1", "0"), ("0", "1")]


def test_bad_input_is_named_and_loses_nothing(stored, tmp_path):
    before = stored.read_bytes()
    assert run("summary", stored.parent, "-o", stored).exit_code == 2
    assert run("summary", tmp_path / "missing", "-o", stored).exit_code == 3
    assert stored.read_bytes() == before
    assert "is no date" in run("summary", stored, "--from", "01/03/2024").stderr
    damaged = entry(1, 0.5, 0.1) | {"record": {"format": "comtrade"}}
    (path := tmp_path / "edited.json").write_text(json.dumps({"records": [damaged, entry(2, 0.5, 0.1)]}))
    done = run("summary", path)
    assert (done.exit_code, "Summary of 1 record" in done.stdout, "damaged" in done.stdout) == (3, True, True)


@pytest.mark.parametrize("command", ["summary", "incidents"])
def test_an_entry_with_an_impossible_date_is_left_out(tmp_path, command):
    records = [entry(1, 0.5, 0.1), entry(2, 0.5, 0.1)]
    records[0]["record"]["start"] = "2024-02-31T00:00:00"
    (path := tmp_path / "edited.json").write_text(json.dumps({"records": records}))
    done = run(command, path)
    assert (done.exit_code, "1 record" in done.stdout) == (3, True)
