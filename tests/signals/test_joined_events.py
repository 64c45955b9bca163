import csv

import numpy as np
import pytest
from openpyxl import load_workbook
from phasor_cases import LOAD, RATE_HZ, VOLTS, only
from support import SAG, record_of, run, save

import gridsig
from gridsig.signals.joined_events import joined_events


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    """A remote fault at 0.2 s, and a short circuit on this line at 1.2 s."""
    time_s = np.arange(2 * RATE_HZ) / RATE_HZ
    remote, near = ((time_s >= start_s) & (time_s < start_s + 0.1) for start_s in (0.2, 1.2))
    noise = np.random.default_rng(0).standard_normal((3, len(time_s)))

    def waves(steady, fault, noise_rms):
        phasors = steady[:, None] * (1 - 0.3 * remote) + only("A", fault)[:, None] * near
        return np.sqrt(2) * (phasors * np.exp(100j * np.pi * time_s)).real + noise_rms * noise

    record = record_of(waves(VOLTS, -2400, 3), waves(LOAD, -1000j, 0.1), RATE_HZ, 50)
    return save(record, tmp_path_factory.mktemp("two") / "two.cfg")


def test_each_sag_has_its_own_cause_in_the_summary(path):
    (period,) = gridsig.summary(path, aggregation_s=0)["sites"][0]["periods"]
    assert [event["cause"] for event in period["events"]] == ["remote_fault", "short_circuit"]


def test_each_sag_has_its_own_cause_in_excel(path, tmp_path):
    run("analyze", path, "-o", tmp_path / "two.xlsx")
    titles, *rows = load_workbook(tmp_path / "two.xlsx")["Events"].values
    causes = [row[titles.index("Cause")] for row in rows if row[titles.index("Event")] == "sag"]
    assert causes == ["remote fault", "short circuit"]


def test_each_sag_has_its_own_episode_in_csv(path):
    rows = list(csv.DictReader(run("analyze", path, "--format", "csv").stdout.splitlines()))
    sags = [(row["episode"], row["episode_cause"]) for row in rows if (row["type"], row["phase"]) == ("sag", "A")]
    assert sags == [("0", "remote_fault"), ("1", "short_circuit")]
    assert not any("episode" in row["details"] for row in rows)


@pytest.mark.parametrize(("segments", "duration_s"), [([{"start_s": 0.11, "end_s": 0.13}], 0.02), ([], 0.116)])
def test_a_train_lasts_as_long_as_its_worst_dip_unless_a_trend_gives_no_segments(segments, duration_s):
    entry = gridsig.analyze(SAG).to_dict()
    entry["events"][0] |= {"repeats": 3, "segments": segments}
    ((_group, events),) = joined_events(entry)
    assert next(event.duration_s for event in events if event.is_low) == pytest.approx(duration_s, abs=0.001)


def test_what_an_open_line_does_is_put_down_to_its_disconnection():
    entry = gridsig.analyze(SAG).to_dict()
    entry["events"][1]["cause"] = "disconnection"
    ((_group, events),) = joined_events(entry)
    assert {event.type: event.cause for event in events} == {"sag": "remote_fault", "swell": "disconnection"}
