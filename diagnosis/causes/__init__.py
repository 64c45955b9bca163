"""What each cause looks like: one module for each."""

from functools import lru_cache

from gridsig.diagnosis.causes import (
    arcing_fault,
    capacitor_switching,
    de_energisation,
    earth_fault,
    energisation,
    frequency_excursion,
    inrush,
    load_change,
    motor_start,
    oscillation,
    remote_fault,
    short_circuit,
    swing,
    unknown,
)
from gridsig.diagnosis.evidence import Evidence
from gridsig.diagnosis.settings import FaultSettings
from gridsig.diagnosis.signs import Look

MOTION_LOOKS = (*swing.LOOKS, *oscillation.LOOKS, *frequency_excursion.LOOKS)


@lru_cache(maxsize=8)
def transition_looks(settings: FaultSettings) -> tuple[Look[Evidence], ...]:
    """The causes that begin with a transition."""
    return (
        *short_circuit.looks(settings),
        *inrush.looks(settings),
        *remote_fault.LOOKS,
        *earth_fault.LOOKS,
        *arcing_fault.LOOKS,
        *motor_start.LOOKS,
        *capacitor_switching.LOOKS,
        *energisation.LOOKS,
        *de_energisation.LOOKS,
        *load_change.LOOKS,
        *unknown.LOOKS,
    )
