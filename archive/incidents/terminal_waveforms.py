"""The voltages and currents at one end of a line, around a fault."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from msgspec import Struct

from gridsig.archive.incidents.digest import RecordDigest
from gridsig.core.arrays import ComplexArray, FloatArray
from gridsig.core.copying import replace
from gridsig.core.record import Group, Record
from gridsig.signals.phasors import ROTATOR, nearest_phasor, sequences
from gridsig.signals.views import Views

_LOAD_CYCLES, _LEAST_LOAD_CYCLES, _MARGIN_CYCLES = 2.0, 0.75, 0.4
_CYCLES_BEFORE, _CYCLES_AFTER = 4, 9
# In cycles, for a fault older than the record. It is measured by its growth just before the first pole opens.
_OLD_LEAD, _OLD_BEFORE, _OLD_AFTER = 3, 11, 4


class TerminalWaveforms(Struct, frozen=True, eq=False, dict=True):
    digest: RecordDigest
    record: Record
    group: Group
    samples: FloatArray
    """Three voltages to earth, then three currents into the line, in primary volts and amps."""
    time_s: FloatArray
    """From the onset."""
    skew_s: FloatArray
    frequency_hz: float
    rotation: str | None
    leaking: int | None = None
    """A phase in which the fault already drew current before the onset, and which says nothing of the load."""
    lead_s: float = 0.0
    """For a fault older than the record: the time from the zero of `time_s` to the first pole's opening."""

    @property
    def rate_hz(self) -> float:
        return float((len(self.time_s) - 1) / (self.time_s[-1] - self.time_s[0]))

    @cached_property
    def load(self) -> ComplexArray:
        """Peak phasors of each row before the fault, with their angles at the onset."""
        cycles = self.time_s * self.frequency_hz
        last = min(cycles[0] + _LOAD_CYCLES, -_MARGIN_CYCLES) if self.lead_s else -_MARGIN_CYCLES
        steady = (cycles < last) & (cycles >= last - _LOAD_CYCLES)
        phasors = np.array([nearest_phasor(row[steady], self.rate_hz / self.frequency_hz) for row in self.samples])
        turns: ComplexArray = np.exp(-2j * np.pi * self.frequency_hz * (self.time_s[steady][0] + self.skew_s))
        return turns * phasors.astype(np.complex128)

    @cached_property
    def positive(self) -> tuple[complex, complex]:
        """The positive-sequence voltage and current before the fault, RMS."""
        volts, amps = (sequences(rows, self.rotation) / np.sqrt(2) for rows in (self.load[:3], self.load[3:]))
        # What a fault on one phase adds to the positive sequence, it adds to the negative too.
        turn = 0 if self.leaking is None else ROTATOR ** (self.leaking * (-1 if self.rotation == "ACB" else 1))
        return complex(volts[1] - turn**2 * volts[2]), complex(amps[1] - turn**2 * amps[2])

    @property
    def power(self) -> complex:
        volts, amps = self.positive
        return 3 * volts * amps.conjugate()

    @property
    def fed_s(self) -> float:
        """From the onset until this end's first pole opens, the fault ends or the record does."""
        stops_s = [
            event.time_s - self.digest.onset_s + self.lead_s
            for event in self.digest.sequence
            if event.type == "fault_end" or (event.type == "breaker_open" and event.group == self.group.name)
        ]
        return min([float(self.time_s[-1]), *(stop_s for stop_s in stops_s if stop_s > 0)])

    def reversed(self) -> "TerminalWaveforms":
        """As if its current transformers were wired the other way round."""
        return replace(self, samples=self.samples * np.repeat([1.0, -1.0], 3)[:, None])


def terminals(digest: RecordDigest, record: Record, views: Views) -> Iterator[TerminalWaveforms]:
    """Each circuit with all six primary quantities, from before the onset."""
    old = bool(digest.fault and digest.fault.open_start) and any(
        event.type == "breaker_open" and event.time_s == digest.onset_s for event in digest.sequence
    )
    span = (-_OLD_BEFORE, _OLD_AFTER) if old else (-_CYCLES_BEFORE, _CYCLES_AFTER)
    for group in record.live_groups("current"):
        for amps in views.waveforms(group) if group.three_phase and not group.remote else ():
            cycle_s, volts = 1 / amps.frequency_hz, views.paired(amps)
            zero_s = digest.onset_s - old * _OLD_LEAD * cycle_s
            covers = amps.start_s + (_LEAST_LOAD_CYCLES + _MARGIN_CYCLES) * cycle_s <= zero_s < amps.end_s
            if not (covers and volts and volts.group.three_phase) or volts.group.line_to_line:
                continue
            if (volts.group.unit, group.unit) != ("V", "A") or volts.group.secondary or group.secondary:
                continue
            first, stop = (amps.sample_at(zero_s + n * cycle_s) for n in span)
            yield TerminalWaveforms(
                digest, record, group, np.vstack([volts.rows[:, first:stop], amps.rows[:, first:stop]]),
                amps.start_s + np.arange(first, stop) / amps.rate_hz - zero_s,
                np.concatenate([volts.skew_s, amps.skew_s]), amps.frequency_hz, volts.group.rotation,
                lead_s=digest.onset_s - zero_s,
            )  # fmt: skip
