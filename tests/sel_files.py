"""Made-up SEL compressed event reports."""

import numpy as np

Z1, Z0, KM = 40 * np.exp(1j * np.radians(85)), 120 * np.exp(1j * np.radians(78)), 100.5
START_S, END_S, FAULT_A, SHARE = 0.1013, 0.1875, 3000, 0.4
SETTINGS = "\r\nCTRW := 200  PTRY := 2000  LL := 100.50\r\nZ1MAG := 4.00  Z1ANG := 85  Z0MAG := 12  Z0ANG := 78\r\n"


def line(text):
    return f'{text},"{sum(f"{text},".encode("latin-1")) % 0x10000:04X}"\r\n'


def fault_waves(a_cycle, filtered, cycles=18):
    """Currents and voltages of an A-G fault at `SHARE` of the line, fed on top of a light load."""
    time_s = np.arange(-32, 32 * cycles) / (32 * 60)
    turns = np.exp(-2j * np.pi / 3 * np.arange(3))
    before = np.concatenate([100 * turns, 132e3 * turns])
    during = before.copy()
    during[0] = FAULT_A * np.exp(-1j * np.radians(80))
    during[3] = SHARE * (Z1 * during[0] + (Z0 - Z1) * during[:3].mean())
    phasors = np.where((time_s >= START_S) & (time_s < END_S), during[:, None], before[:, None])
    rows = np.sqrt(2) * (phasors * np.exp(2j * np.pi * 60 * time_s)).real
    if filtered:
        rows = np.array([np.convolve(x, np.cos(2 * np.pi * np.arange(32) / 32) / 16)[: len(x)] for x in rows])
    return rows[:, 32 :: 32 // a_cycle]


def cev(a_cycle=8, cycles=18, labels='"IA(A)","IB(A)","IC(A)"', primary="YES", bits_every=1):
    rows = fault_waves(a_cycle, a_cycle <= 8, cycles) / np.sqrt(2) / np.array([1, 1, 1, 1e3, 1e3, 1e3])[:, None]
    trigger = min(7, cycles - 1) * a_cycle
    lines = [
        '"FID","RID","SID"',
        '"FID=SEL-421-R100-V0-Z001001-D20200101","Line 1","Subestação, north"',
        '"MONTH","DAY","YEAR","HOUR","MIN","SEC","MSEC"',
        "3,4,2021,5,6,7,500",
        '"EVENT","LOCATION","FREQ","NFREQ","SAM/CYC_A","SAM/CYC_D","NUM_OF_CYC","PRIM_VAL","CTR_IA"',
        f'"AG T",41.00,60.00,60,{a_cycle},{a_cycle},{cycles},"{primary}",200',
        f'{labels},"VA(kV)","VB(kV)","VC(kV)","FREQ","TRIG","50P * TRIP * * * * * 52A * * * * * * *"',
    ]
    for k, row in enumerate(rows.T):
        bits = "" if k % bits_every else "A000" if k >= trigger else "0080"
        lines.append(f'{",".join(f"{x:.2f}" for x in row)},60.00,{">" if k == trigger else " "},"{bits}"')
    return "".join(map(line, [*lines, '"SETTINGS"', f'"{SETTINGS}"'])).encode("latin-1") + b"\x1a" * 20
