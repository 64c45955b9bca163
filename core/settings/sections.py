"""The settings sections that belong to no single analyzer."""

import codecs
from dataclasses import dataclass
from typing import Literal

from gridsig.core.errors import bad_setting
from gridsig.core.messages import _
from gridsig.core.settings.fields import RATIO, setting


@dataclass(frozen=True)
class ReadSettings:
    """How files are read, and the limits on what is read."""

    reader: str | None = setting(None, "Reader to use, instead of choosing by content")
    encoding: str | None = setting(None, "Code page of text files, instead of detecting it")
    nominal_hz: float | None = setting(None, "Power frequency, instead of the file's or the data's", "Hz", low=1)
    rate_hz: float | None = setting(
        None, "Sampling rate, where the file gives none or a wrong one", "Hz", low=1e-6, high=1e12
    )
    decimal_mark: Literal["point", "comma"] | None = setting(None, "Decimal mark, where 1,234 or 1.234 could be either")
    max_file_mib: float = setting(8192.0, "Largest file that is read", "MiB", low=0)
    max_unpacked_mib: float = setting(4096.0, "Most that a zip member or compressed data may unpack to", "MiB", low=0)
    max_channels: int = setting(20_000, "Most channels in a record", low=1)
    max_samples: int = setting(1_000_000_000, "Most samples in a record, of all analog channels together", low=1)
    max_zip_depth: int = setting(3, "Most zips inside one another, counting the outermost", low=1, high=20)
    simulated: bool = setting(False, "The records are simulations, whatever their format: report their peaks")

    def __post_init__(self) -> None:
        try:
            if self.encoding:
                b"a".decode(codecs.lookup(self.encoding).name, "ignore")
        except (LookupError, ValueError):
            raise bad_setting(_("{encoding!r} is not a known text encoding", encoding=str(self.encoding))) from None


@dataclass(frozen=True)
class LineSettings:
    """The protected line, in primary ohms at nominal frequency."""

    z1_ohm: complex | None = setting(None, "Positive-sequence impedance of the whole line, such as 3.2+17.6j", "Ω")
    z0_ohm: complex | None = setting(None, "Zero-sequence impedance of the whole line", "Ω")
    length_km: float | None = setting(None, "Length of the line", "km", low=1e-3)
    source_z1_ohm: complex | None = setting(None, "Impedance of the source behind the relay", "Ω")
    remote_z1_ohm: complex | None = setting(None, "Impedance of the source beyond the far end", "Ω")
    wave_speed_pu: float | None = setting(
        None, "Speed of travelling waves over that of light; 0.985 unless a file states it", "pu", low=0.3, high=1
    )
    z1_secondary_ohm: complex | None = setting(None, "z1_ohm as a relay states it; needs both ratios", "Ω")
    z0_secondary_ohm: complex | None = setting(None, "z0_ohm likewise", "Ω")
    ct_ratio: float | None = setting(None, "Current ratio for those, such as 1200/5", RATIO, low=1e-3)
    vt_ratio: float | None = setting(None, "Voltage ratio for those, such as 138000/115", RATIO, low=1e-3)
    susceptance_us: float | None = setting(
        None, "Positive-sequence shunt susceptance of the whole line; else estimated from the load", "µS", low=0
    )
    series_capacitor_ohm: float | None = setting(
        None, "Series capacitors between the ends' voltage transformers; else recognised in the fault", "Ω", low=0
    )

    def __post_init__(self) -> None:
        for key, secondary in (("z1_ohm", self.z1_secondary_ohm), ("z0_ohm", self.z0_secondary_ohm)):
            if secondary is not None and getattr(self, key) is None and self.ct_ratio and self.vt_ratio:
                object.__setattr__(self, key, secondary * self.vt_ratio / self.ct_ratio)
        for key, value in (("z1_ohm", self.z1_ohm), ("z0_ohm", self.z0_ohm)):
            if value is not None and (value.imag <= 0 or value.real < 0):
                raise bad_setting(_("line.{key} must be R+Xj with X above 0, such as 3.2+17.6j", key=key))


@dataclass(frozen=True)
class CheckSettings:
    """How far a result may move before `gridsig check` reports it."""

    time_s: float = setting(0.001, "Tolerance of instants and durations", "s", low=0)
    magnitude_pu: float = setting(0.005, "Tolerance of per-unit values", "pu", low=0)
    frequency_hz: float = setting(0.01, "Tolerance of power and swing frequencies", "Hz", low=0)
    rocof_hz_s: float = setting(0.1, "Tolerance of ROCOF", "Hz/s", low=0)
    distance_km: float = setting(0.2, "Tolerance of distances", "km", low=0)
    angle_deg: float = setting(1.0, "Tolerance of angles", "°", low=0)
    share_pct: float = setting(0.2, "Tolerance of percentages, in points", "%", low=0)
    relative_pct: float = setting(1.0, "Tolerance of all other numbers, relative to the stored value", "%", low=0)


SECTIONS: dict[str, type] = {"read": ReadSettings, "line": LineSettings, "check": CheckSettings}
