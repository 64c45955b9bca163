"""Harmonics and flicker against pqopen-lib at 50 Hz, the only frequency that it serves. `pip install pqopen-lib`."""

import numpy as np
from pqopen import powerquality as peer

import gridsig
from gridsig.analyzers.flicker.meter import instantaneous, short_term
from gridsig.fixtures.cases import Signals
from gridsig.fixtures.validation.flicker import series

SHARES_PCT = {3: 1.0, 5: 4.0, 7: 2.5, 25: 0.5, 49: 0.3, 3.5: 0.8}
FLICKER_RATE_HZ, PEER_SETTLING_S = 5000, 30


def harmonics(hertz: float, rate_hz: int) -> None:
    """The peer is handed windows of the true ten cycles; ours finds its own."""
    angles = 2 * np.pi * hertz * np.arange(rate_hz) / rate_hz
    x = 325 * (np.sin(angles) + sum(pct / 100 * np.sin(order * angles + order) for order, pct in SHARES_PCT.items()))
    analysis = gridsig.analyze(Signals(rate_hz, 50, x[None], None, {}).record())
    ours = analysis.results["harmonics"]["groups"][0]["phases"]["A"]
    lines = peer.resample_and_fft(x[: round(10 * rate_hz / hertz)], 2048)
    whole, between = peer.calc_harmonics(lines, 10, 50)[0], peer.calc_interharmonics(lines, 10, 50)
    print(f"{hertz} Hz, {rate_hz} samples/s: THD {ours['thd_pct']:.3f}, pqopen {peer.calc_thd(whole):.3f}")
    for order, true in SHARES_PCT.items():
        mine = (ours["harmonics_pct"] | ours["interharmonics_pct"])[str(order)]
        theirs = 100 * (between if order % 1 else whole)[int(order)] / whole[1]
        print(f"  order {order}: true {true}, gridsig {mine:.3f}, pqopen {theirs:.3f}")


def flicker() -> None:
    for point in next(points for points in series() if points[0].figure == "Pst"):
        x, first = point.voltage(FLICKER_RATE_HZ, PEER_SETTLING_S + 600), PEER_SETTLING_S * FLICKER_RATE_HZ
        pinst, rate_hz = instantaneous(x, FLICKER_RATE_HZ, 50, 230)
        meter = peer.VoltageFluctuation(FLICKER_RATE_HZ)
        for start in range(0, len(x), FLICKER_RATE_HZ):
            second = x[start : start + FLICKER_RATE_HZ]
            meter.process(start, np.sqrt(np.mean(second.reshape(100, -1) ** 2, axis=1)), second)
        ours, theirs = short_term(pinst[round(PEER_SETTLING_S * rate_hz) :]), meter.calc_pst(first, len(x) - 100)
        print(f"{120 * point.modulation_hz:g} changes a minute: Pst {ours:.4f}, pqopen {theirs:.4f}")


if __name__ == "__main__":
    harmonics(50, 10240)
    harmonics(49.8, 10240)
    flicker()
