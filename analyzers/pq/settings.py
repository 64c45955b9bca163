"""Settings of the power-quality analyzer.

The limits are those of IEEE 1159, and the hysteresis is the usual one of IEC 61000-4-30 meters.
"""

from dataclasses import dataclass
from math import sqrt
from typing import Literal

from gridsig.core.errors import UsageError
from gridsig.core.messages import _
from gridsig.core.record import Group
from gridsig.core.settings.fields import setting
from gridsig.signals.wavelets import USUAL_WAVELET, is_discrete_wavelet


@dataclass(frozen=True)
class PqSettings:
    preset: Literal["adaptive", "published"] = setting("adaptive", "Thresholds from the record, or as printed")
    nominal_kv: float | None = setting(
        None,
        "Nominal RMS voltage, line to line unless the group has one phase; else the steady level",
        "kV",
        low=1e-9,
        high=1500,
    )
    sag_pu: float = setting(0.9, "A sag is under this level", "pu", low=0.01, high=0.999)
    swell_pu: float = setting(1.1, "A swell is over this level", "pu", low=1.001, high=10)
    interruption_pu: float = setting(0.1, "An interruption is under this level", "pu", low=0, high=0.9)
    hysteresis_pu: float = setting(0.02, "How far back inside its limit the level must come", "pu", low=0, high=0.1)
    transient_pu: float = setting(0.08, "Least departure from the waveform that is a transient", "pu", low=0.001)
    wavelet: str = setting(USUAL_WAVELET, "Mother wavelet, by its PyWavelets name")
    filter_order: int = setting(0, "Order of the Butterworth anti-alias filter; 0 for none", low=0, high=12)
    filter_hz: float | None = setting(None, "Its cut-off; else 0.4 of the analysis rate", "Hz", low=100)
    rate_hz: float | None = setting(None, "Resample to this rate (published: 128 a cycle)", "Hz", low=600, high=1e7)
    converter_bits: int = setting(0, "Bits of a simulated converter spanning ±2 pu; 0 for none", low=0, high=32)

    def __post_init__(self) -> None:
        if not is_discrete_wavelet(self.wavelet):
            raise UsageError(
                "bad-setting", _("pq.wavelet must be a discrete wavelet such as db4, not {name!r}", name=self.wavelet)
            )
        if self.interruption_pu >= self.sag_pu:
            raise UsageError("bad-setting", _("pq.interruption_pu must be under pq.sag_pu"))

    def nominal_v(self, group: Group) -> float:
        """The declared RMS voltage of one of the group's channels, or 0."""
        return 1e3 * (self.nominal_kv or 0) / (sqrt(3) if len(group.phases) > 1 and not group.line_to_line else 1)

    @property
    def published(self) -> bool:
        return self.preset == "published"
