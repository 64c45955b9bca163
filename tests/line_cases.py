"""Chosen cases on the simulated line."""

from dataclasses import replace

import numpy as np

from gridsig.fixtures.banks import line
from gridsig.fixtures.banks.line_system import PEAK_V, System, TappedLine
from gridsig.fixtures.cases import Conditions, Signals

SYSTEM = System(50, 2400, 100, 5 + 48j, 30 + 140j, 1.5 + 15j, 2 + 20j, (1.2, 1.5), 1.0, 0.2)


def drawn(name, **conditions):
    return next(case for case in line.bank(Conditions(**conditions)) if case.name == name).simulate()


def planned(plan, duration_s=0.6, share=0.4):
    """`plan` is given the line, to place faults and switchings on."""
    circuit, field = TappedLine(SYSTEM, share), Conditions(snr_db=55)
    plan(circuit)
    time_s = SYSTEM.steps_s(duration_s)
    outputs = circuit.run(field, 100 * np.pi * time_s, np.full(len(time_s), SYSTEM.load_angle)).outputs
    volts, amps = (field.recorded(x, peak, field.random(0)) for x, peak in ((outputs[:3], PEAK_V), (outputs[3:], 1e3)))
    return Signals(SYSTEM.rate_hz, 50, volts, amps, {}, settings=SYSTEM.settings)


def tripped(kind="AG", ohms=2.0):
    def plan(circuit):
        circuit.fault("TAP", kind, ohms, 0.2)
        circuit.switch(circuit.near_poles + circuit.far_poles, 0.26, close=False)

    return planned(plan)


def cut(signals, start_s):
    first = round(start_s * signals.rate_hz)
    return replace(signals, volts=signals.volts[:, first:], amps=signals.amps[:, first:], status=())
