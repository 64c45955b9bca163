"""One made-up three-phase sag, as each kind of table."""

import io
import struct

import numpy as np
from scipy.io import savemat

RATE_HZ = 2400
TIME_S = np.arange(480) / RATE_HZ
VOLTS = np.array([np.cos(2 * np.pi * (50 * TIME_S - k / 3) + 0.1) for k in range(3)]) * 8165
VOLTS[0, 192:336] *= 0.5
VOLTS = VOLTS.round(2)


def rows(separator=",", time=TIME_S, form="{:.7f}", values=VOLTS):
    firsts = [[]] * len(TIME_S) if time is None else [[form.format(t)] for t in time]
    lines = (separator.join([*first, *(f"{x:.2f}" for x in row)]) for first, row in zip(firsts, values.T, strict=True))
    return "\n".join(lines) + "\n"


CSV = "Time [s],VA [V],VB [V],VC [V]\n" + rows()
ADF = f"{1 / RATE_HZ:.12e} time //made up\nVA VB VC\n" + rows(" ", None)
INF = "".join(f'PGB({k + 1}) Output Desc="Vs:{k + 1}" Group="Main" Max=2.0 Min=-2.0 Units="V"\n' for k in range(3))
OUT = "   \n" + rows("   ")
VARIABLES = {"t": TIME_S, "vBusa": VOLTS[0], "vBusb": VOLTS[1], "vBusc": VOLTS[2]}


def mat(variables=VARIABLES, **options):
    buffer = io.BytesIO()
    savemat(buffer, variables, oned_as="column", **options)
    return buffer.getvalue()


def converted_mat():
    """As ATP's converters write level 4: float32, with a type word that says row by row."""
    return b"".join(
        struct.pack("<5i", 110, len(x), 1, 0, len(name) + 1) + name.encode() + b"\0" + x.astype("<f4").tobytes()
        for name, x in VARIABLES.items()
    )
