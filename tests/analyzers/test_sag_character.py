"""Sag types from Bollen's table, and energies and severities worked out by hand."""

import numpy as np
import pytest
from phasor_cases import FAULT, LOAD, SHIFT, VOLTS, between, only, recorded, waves
from support import record_of

import gridsig
from gridsig.analyzers.pq.polyphase import trend_polyphase_events
from gridsig.core.copying import replace
from gridsig.core.record import AnalogChannel, Record
from gridsig.signals.sags import severity

H = np.sqrt(3) / 2
TABLE = {  # Ua, and the real and imaginary parts of Ub.
    "A": lambda v: (v, -v / 2, H * v),
    "B": lambda v: (v, -0.5, H),
    "C": lambda v: (1, -0.5, H * v),
    "D": lambda v: (v, -v / 2, H),
    "E": lambda v: (1, -v / 2, H * v),
    "F": lambda v: (v, -v / 2, (2 + v) / np.sqrt(12)),
    "G": lambda v: ((2 + v) / 3, -(2 + v) / 6, H * v),
}


def sagged(kind, v, odd=0):
    a, real, imaginary = TABLE[kind](v)
    during = np.roll([a, real - 1j * imaginary, real + 1j * imaginary], odd) * VOLTS[odd]
    return waves(VOLTS, (during - VOLTS, FAULT))


def worst(record):
    analysis = gridsig.analyze(record, analyzers=["pq"])
    return min(analysis.results["pq"]["groups"][0]["polyphase_events"], key=lambda e: e["magnitude_pu"]), analysis


@pytest.mark.parametrize("kind", TABLE)
@pytest.mark.parametrize(("odd", "v"), [(0, 0.464), (1, 0.75), (2, 0.5 * np.exp(-0.35j))])
def test_type_and_characteristic_voltage(kind, odd, v):
    sag, analysis = worst(record_of(sagged(kind, v, odd), None, 3200, 50))
    assert (sag["sag_type"], sag["source"]) == (kind, None)
    assert {e.details["sag_type"] for e in analysis.events if e.type == "sag"} == {kind}
    if not np.iscomplex(v):
        assert sag["characteristic_voltage_pu"] == pytest.approx((1 + 2 * v) / 3 if kind == "B" else v, abs=0.005)


@pytest.mark.parametrize("kind", "CDFG")
def test_neither_wiring_nor_rotation_changes_the_type(kind):
    volts = sagged(kind, 0.4)
    assert worst(record_of(volts[[0, 2, 1]], None, 3200, 50))[0]["sag_type"] == kind
    lines = zip(("VAB", "VBC", "VCA"), volts - volts[[1, 2, 0]], strict=True)
    analog = tuple(AnalogChannel(name, "V", values) for name, values in lines)
    sag = worst(Record("lines", "comtrade", np.arange(3200) / 3200, analog, declared_hz=50))[0]
    assert (sag["sag_type"], sag["characteristic_voltage_pu"]) == (kind, pytest.approx(0.4, abs=0.005))


def test_energy_is_summed_over_stages_and_phases():
    volts = waves(VOLTS, (-0.5 * VOLTS, FAULT), (only("A", -0.2 * VOLTS[0]), between(0.3, 0.5)))
    sag, analysis = worst(record_of(volts, None, 3200, 50))
    energies = {e.phase: e.details["energy_s"] for e in analysis.events}
    assert energies == pytest.approx({"A": 0.75 * 0.1 + 0.36 * 0.2, "B": 0.075, "C": 0.075}, rel=0.02)
    assert (sag["energy_s"], sag["severity"]) == pytest.approx((0.297, 0.5 / 0.3), rel=0.02)


@pytest.mark.parametrize(("seconds", "rating"), [(0.02, 0.4), (0.2, 0.8), (0.5, 4 / 3), (10, 2), (11, 4)])
def test_severity_at_each_step_of_the_curve(seconds, rating):
    assert severity(0.6, seconds) == pytest.approx(rating)


@pytest.mark.parametrize(
    ("added", "source"),
    [
        (-2000j * VOLTS / 6000, "downstream"),
        (-0.4 * LOAD, "upstream"),
        (LOAD * (1 / 0.6 - 1), "upstream"),  # A load of constant power draws more, and is no cause.
        (2000j * VOLTS / 6000, "upstream"),  # A generator beyond the meter feeds a fault behind it.
    ],
)
def test_the_side_that_a_sag_came_from(added, source):
    assert worst(recorded(sagged("A", 0.6), waves(LOAD, (added, FAULT))))[0]["source"] == source


def test_no_side_is_named_for_reversed_transformers_or_a_shift_of_the_neutral():
    assert worst(recorded(sagged("A", 0.6), -waves(LOAD, (-2000j * VOLTS / 6000, FAULT))))[0]["source"] is None
    sag = worst(recorded(waves(VOLTS, (SHIFT, FAULT)), waves(LOAD)))[0]
    assert (sag["sag_type"], sag["source"]) == ("B", None)


def test_a_swell_of_harmonics_takes_no_energy_from_the_sags_beside_it():
    """The published classifiers vote for a swell by its RMS, and report a fundamental that may be under 1 pu."""
    first, *sags = worst(record_of(sagged("A", 0.5), None, 3200, 50))[1].events
    swell = replace(first, type="swell", magnitude_pu=0.97, energy_s=0.01)
    energies = {event.type: event.energy_s for event in trend_polyphase_events([swell, *sags], "ABC")}
    assert energies == pytest.approx({"swell": 0.01, "sag": sum(sag.energy_s for sag in sags)})
