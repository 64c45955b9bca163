"""A long record's samples are scaled only where they are read. Here "long" is made short."""

import numpy as np
import pytest

import gridsig
from gridsig.diagnosis.trust import trusted_views
from gridsig.fixtures.banks.catalog import cases, spread
from gridsig.fixtures.cases import Conditions
from gridsig.signals import lazy, views


def make_all_long(monkeypatch):
    for module, name in ((lazy, "LONG"), (views, "LONG"), (lazy, "_BLOCK")):
        monkeypatch.setattr(module, name, 500)


def figures(value):
    if isinstance(value, dict):
        return [its for key, item in value.items() if key != "messages" for its in (key, *figures(item))]
    return [its for item in value for its in figures(item)] if isinstance(value, list) else [value]


@pytest.mark.parametrize("key", [1, slice(1, 3), (2, slice(-9, None)), (..., slice(5, 2)), ([2, 0], slice(7, 9000))])
def test_rows_are_indexed_as_an_array(monkeypatch, key):
    make_all_long(monkeypatch)
    x = np.random.default_rng(0).normal(size=(3, 1234))
    rows = lazy.LazyRows([lazy.scaled(row, 2) for row in x])
    assert isinstance(rows[0], lazy.LazySignal)
    assert np.array_equal(rows[key], 2 * x[key])
    assert np.array_equal(lazy.cut(rows[0], 100, 900)[-5:], 2 * x[0, 895:900])


@pytest.mark.parametrize("bank", ["line", "feeder"])
def test_results_are_the_same_and_the_samples_are_not_copied(monkeypatch, bank):
    records = [gridsig.read(case.simulate().record()) for case in spread(cases(bank, Conditions(snr_db=50)), 8)]
    expected = [figures(gridsig.analyze(record).to_dict()) for record in records]
    make_all_long(monkeypatch)
    monkeypatch.setattr(views.Waveforms, "samples", property(lambda _: pytest.fail("the samples were copied")))
    assert isinstance(trusted_views(records[0]).waveforms(records[0].groups[0])[0].rows, lazy.LazyRows)
    for record, own in zip(records, expected, strict=True):
        assert figures(gridsig.analyze(record).to_dict()) == [
            pytest.approx(x, rel=1e-6, abs=1e-7) if type(x) is float else x for x in own
        ]


def test_a_plug_in_still_gets_an_array(monkeypatch):
    record = gridsig.read(cases("line", Conditions())[0].simulate().record())
    expected = trusted_views(record).waveforms(record.groups[0])[0].samples
    make_all_long(monkeypatch)
    samples = trusted_views(record).waveforms(record.groups[0])[0].samples
    assert type(samples) is np.ndarray and np.array_equal(samples, expected)
