"""The causes: one module for each, which defines its `CAUSE`."""

from functools import lru_cache
from importlib import import_module

from gridsig.diagnosis.cause import Cause
from gridsig.diagnosis.evidence import Evidence
from gridsig.diagnosis.settings import FaultSettings
from gridsig.diagnosis.signs import Signature

# The likeliest go first, which spares measuring for those that can no longer win.
_MODULES = (
    "short_circuit", "inrush", "remote_fault", "earth_fault", "arcing_fault", "motor_start", "capacitor_switching",
    "energisation", "de_energisation", "load_change", "swing", "oscillation", "frequency_excursion", "quiet", "unknown",
)  # fmt: skip
CAUSES: dict[str, Cause] = {key: import_module(f"{__name__}.{key}").CAUSE for key in _MODULES}

MOTION_SIGNATURES = [(cause, signature) for cause in CAUSES.values() for signature in cause.motion_signatures]
TREND_SIGNATURES = [(cause, signature) for cause in CAUSES.values() for signature in cause.trend_signatures]


@lru_cache(maxsize=8)
def transition_signatures(settings: FaultSettings) -> list[tuple[Cause, Signature[Evidence]]]:
    return [
        (cause, signature)
        for cause in CAUSES.values()
        for signature in (cause.signatures(settings) if callable(cause.signatures) else cause.signatures)
    ]
