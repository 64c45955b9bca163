"""Made-up ATP output."""

import struct

import numpy as np

TIME_S = np.arange(201) * 5e-4
NODES = [("BUS  A", ""), ("BUS  B", ""), ("BUS  C", "")]
BRANCHES = [(f"BUS  {p}", f"LINE{k}{p}") for k in range(3) for p in "ABC"]
NAMES = [*NODES, *BRANCHES, ("TACS", "SPEED")]
VALUES = np.array([1e5 / (1 + k // 3) * np.cos(2 * np.pi * (60 * TIME_S - k / 3)) for k in range(13)])


def c_like_pl4(trailer=b""):
    nodes = ["", *dict.fromkeys(name for pair in NAMES[:-1] for name in pair if name)]
    everything = [*nodes, *NAMES[-1]]
    pairs = b"".join(struct.pack("<2i", everything.index(a) + 1, everything.index(b) + bool(b)) for a, b in NAMES)
    names = "".join(f"{name:6}" for name in (*NAMES[-1], *nodes)).encode()
    rows = np.vstack([TIME_S, VALUES]).T.astype("<f4").tobytes()
    first = 47 + len(names) + len(pairs) + 7 + 1
    counts = struct.pack("<7i", len(nodes), 6, 26, 2, 0, first, first + len(rows))
    return b"27-Jul-23  10.11.12" + counts + names + pairs + bytes(7) + rows + trailer


def listing(width=11, per_line=10, spec=".3E", steps=range(0, 2010, 10)):
    def wrapped(cells):
        return ["".join(cells[k : k + per_line]) for k in range(0, len(cells), per_line)]

    lines = [
        "Alternative Transients Program (ATP),  GNU Linux or DOS.",
        " Date (dd-mth-yy) and time of day (hh.mm.ss) = 27-Jul-23  10.11.12",
        "Comment card.                                     |C Column headings for the  2  KILL = 1.",
        "Column headings for the  13  EMTP output variables follow.",
        "  First  3     output variables are electric-network voltage differences (upper voltage minus lower voltage);",
        "  Next   9     output variables are branch currents (flowing from the upper node to the lower node);",
        "  Next   1     output variables belong to TACS;",
    ]
    uppers, lowers = (wrapped([f"{pair[k]:6}".rjust(width) for pair in NAMES]) for k in (0, 1))
    for k, (upper, lower) in enumerate(zip(uppers, lowers, strict=True)):
        lines += [("   Step      Time " if k == 0 else " " * 18) + upper, " " * 18 + lower, ""]
    for step in steps:
        first, *rest = wrapped([format(value, spec).rjust(width) for value in VALUES[:, step // 10]])
        lines += ["SPY:" * (step == 510) + f"{step:7}{step * 5e-5:10.6f} {first}", *(" " * 18 + line for line in rest)]
        if step == 500:
            lines += [
                ' ***      Open  switch  "BUS  A"  to  "LINE0A"  after  2.51000000E-02  sec.',
                "  % % % % % %   Suspended simulation;  plot data space exhausted;",
                "                    339994      50  340000    1000      37       1      41",
                "1.00000E+19",
            ]
    return "\n".join([*lines, "", "Extrema of output variables follow.", "Variable maxima :  1.0 2.0", ""])
