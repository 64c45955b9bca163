"""Score the travelling-wave locator on simulated lines: python benchmarks/waves.py [CASES [SEED]]"""

import sys

import numpy as np

import gridsig
from gridsig.archive.incidents.wave_end import WaveEnd
from gridsig.archive.incidents.waves import WaveLine, locate_by_waves
from gridsig.core.copying import replace
from gridsig.core.settings.route import Route, Section
from gridsig.fixtures.waves import wave_cases


def main(count: int = 200, seed: int = 0) -> None:
    rows = {"right": [], "5 ms off": [], "40 µs off": []}
    for case in wave_cases(count, seed):
        entries = (gridsig.analyze(record, analyzers=["travelling_wave"]).to_dict() for record in case.records())
        near, far = map(WaveEnd.of, entries)
        if near is None or far is None:
            continue
        for found, off_s in zip(rows.values(), (0, 5e-3, 40e-6), strict=True):
            late = replace(far, start_remainder_s=far.start_remainder_s + off_s)
            if estimate := locate_by_waves(near, late, WaveLine(Route("", (Section(case.length_km),)))).estimate:
                off_km = abs(estimate.distance_km - case.distance_km)
                found.append((off_km / case.length_km, off_km <= estimate.uncertainty_km))
    for clock, found in rows.items():
        shares, within = np.array(found).T
        print(
            f"clock {clock}: {len(found)} of {count} placed; median error {np.median(shares):.2%}; "
            f"{(shares > 0.02).sum()} off by over 2%; {within.mean():.0%} within the stated uncertainty"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
