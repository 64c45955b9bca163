"""What the records of one relay share must not carry over from one to the next."""

import numpy as np

import gridsig

CONFIG = """Station,Relay,1999
4,1A,3D
1,VA,A,,V,1,0,0,-32767,32767,1,1,P
1,TRIP,,,0
2,*,,,0
3,*,,,0
50
1
1000,100
01/01/2020,00:00:00.000000
01/01/2020,00:00:00.000000
BINARY
1
"""


def status_of(path, words):
    rows = np.zeros(100, [("number", "<u4"), ("stamp", "<u4"), ("analog", "<i2"), ("status", "<u2")])
    rows["number"], rows["stamp"], rows["status"] = np.arange(1, 101), np.arange(100) * 1000, words
    path.write_text(CONFIG)
    path.with_suffix(".dat").write_bytes(rows.tobytes())
    return gridsig.read(path).status


def test_each_record_has_its_own_states(tmp_path):
    busy = status_of(tmp_path / "busy.cfg", np.repeat([0b1100, 0b0101], 50))  # The fourth bit is no channel.
    idle = status_of(tmp_path / "idle.cfg", 0)
    assert [(c.initial, c.changes.tolist()) for c in busy] == [(False, [50]), (False, []), (True, [])]
    assert [(c.initial, c.changes.tolist(), c.role) for c in idle] == [
        (False, [], role) for role in ("trip", None, None)
    ]
    assert len(set(idle)) == 3
