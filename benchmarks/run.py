"""gridsig beside its peers: `python benchmarks/run.py [record] [real] [start] [long] [archive] [table]`. Unix only."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import platform
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import comtrade
import numpy as np
from usual import RATE_HZ, write

import gridsig
from gridsig.core.settings.sections import ReadSettings
from gridsig.readers.comtrade.reader import ComtradeReader
from gridsig.readers.source import Source

GRIDSIG = str(Path(sys.executable).with_name("gridsig"))
RELEASED_LEAD = 4.7
"""How many times as fast as the peers the whole analysis was in 0.1.0."""
# A child's peak memory counts from its parent's, so a small process stands between.
LAUNCHER = (
    "import os, subprocess, sys; p = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL); _, s, "
    "u = os.wait4(p.pid, 0); print(u.ru_maxrss); sys.exit(s)"
)


def medians(calls: dict[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """In milliseconds. The calls take turns, so that a busy moment slows all alike."""
    times: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(rounds):
        for name, call in calls.items():
            call()
            start = time.perf_counter()
            call()
            times[name].append(1e3 * (time.perf_counter() - start))
    return {name: statistics.median(found) for name, found in times.items()}


def show(work: str, ours: float, theirs: float, form: str, target: float, *, times_as_fast: bool = False) -> None:
    """A row of the table. The ratio is ours over theirs and has an upper limit, unless it is `times_as_fast`."""
    ratio = theirs / ours if times_as_fast else ours / theirs
    sign, met = ("≥", ratio >= target) if times_as_fast else ("≤", ratio <= target)
    measured = f"{form.format(ours)} against {form.format(theirs)}"
    print(f"| {work} | {measured} | {ratio:.2f} | {sign} {target:g} | {'met' if met else 'MISSED'} |")


def peer_read(path: Path, **options: object) -> comtrade.Comtrade:
    return comtrade.load(str(path), use_numpy_arrays=True, use_double_precision=True, **options)


def peer_dips(path: Path) -> list[object]:
    from daqopen.channelbuffer import AcqBuffer
    from pqopen.eventdetector import EventController, EventDetectorLevelHigh, EventDetectorLevelLow
    from pqopen.powersystem import PowerSystem

    loaded = peer_read(path)
    volts, nominal = loaded.analog[:3], 230e3 / np.sqrt(3)
    buffers, clock = [AcqBuffer() for _ in volts], AcqBuffer(dtype=np.int64)
    system = PowerSystem(
        zcd_channel=buffers[0], input_samplerate=RATE_HZ, nominal_frequency=60, zcd_threshold=nominal / 20
    )
    for buffer in buffers:
        system.add_phase(u_channel=buffer)
    system._update_calc_channels()
    controller = EventController(time_channel=clock, sample_rate=RATE_HZ)
    for phase in "123":
        channel = system.output_channels[f"U{phase}_hp_rms"]
        controller.add_event_detector(EventDetectorLevelLow(0.9 * nominal, 0.02 * nominal, channel))
        controller.add_event_detector(EventDetectorLevelHigh(1.1 * nominal, 0.02 * nominal, channel))
    microseconds, block, events = (np.asarray(loaded.time) * 1e6).astype(np.int64), RATE_HZ // 20, []
    for start in range(0, len(microseconds), block):
        for buffer, x in zip((*buffers, clock), (*volts, microseconds), strict=True):
            buffer.put_data(x[start : start + block])
        system.process()
        events += controller.process()
    return events


def record(folder: Path) -> None:
    binary, text = write(folder / "binary.cfg"), write(folder / "ascii.cfg", data_type="ASCII")
    assert peer_dips(binary), "the peer must find the sag"
    assert gridsig.analyze(binary).verdict.type == "fault"
    ms = medians(
        {
            "binary": lambda: gridsig.read(binary),
            "decode": lambda: ComtradeReader().read(Source(binary), ReadSettings()),
            "peer binary": lambda: peer_read(binary),
            "ascii": lambda: gridsig.read(text),
            "peer ascii": lambda: peer_read(text),
            "pq": lambda: gridsig.analyze(binary, analyzers=["pq"]),
            "all": lambda: gridsig.analyze(binary),
            "peers": lambda: peer_dips(binary),
        },
        30,
    )
    for work, ours, theirs, target in (
        ("Read binary, times as fast as `comtrade`", "binary", "peer binary", 8),
        ("The same without finding frequency, phases and groups", "decode", "peer binary", 8),
        ("Read ASCII, times as fast as `comtrade`", "ascii", "peer ascii", 4),
        ("Read and `pq`, times as fast as `comtrade` + pqopen-lib", "pq", "peers", 3),
        ("Read and all analyzers, against the same", "all", "peers", RELEASED_LEAD),
    ):
        show(work, ms[ours], ms[theirs], "{:.1f} ms", target, times_as_fast=True)


def real(_folder: Path) -> None:
    """Transmission relays' records of 20 to 30 channels, from the folder that `GRIDSIG_RECORDS` names."""
    public = Path(os.environ.get("GRIDSIG_RECORDS", "."))
    paths = sorted(public.glob("comtrade/oscilografia/20*/[HM]*.[cC][fF][gG]"))
    if not paths:
        print("| Real records: skipped, as GRIDSIG_RECORDS does not name them | | | | |")
        return
    lenient = {"encoding": "latin-1", "ignore_warnings": True}
    ms = medians(
        {
            "read": lambda: [gridsig.read(path) for path in paths],
            "all": lambda: [gridsig.analyze(path) for path in paths],
            "peer": lambda: [peer_read(path, **lenient) for path in paths],
        },
        30,
    )
    read, whole, peer = (total / len(paths) for total in ms.values())
    title = f"Read and analyse each of {len(paths)} real records ({read:.1f} ms to read), over `comtrade`'s read"
    show(title, whole, peer, "{:.1f} ms", 3.3)


def start(folder: Path) -> None:
    path, plain = write(folder / "one.cfg"), {k: v for k, v in os.environ.items() if k != "OPENBLAS_NUM_THREADS"}

    def process(*command: object) -> Callable[[], object]:
        return lambda: subprocess.run(list(map(str, command)), stdout=subprocess.DEVNULL, check=True, env=plain)

    ms = medians(
        {"ours": process(GRIDSIG, "analyze", path), "numpy": process(sys.executable, "-c", "import numpy")}, 40
    )
    show("One `gridsig analyze` process, over `import numpy`", ms["ours"], ms["numpy"], "{:.0f} ms", 2.7)


def measured(*arguments: object) -> tuple[float, float]:
    """Seconds, and the peak megabytes of the largest process."""
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", LAUNCHER, GRIDSIG, "analyze", *map(str, arguments)], capture_output=True, check=True
    )
    return time.perf_counter() - began, int(done.stdout) / (1e6 if sys.platform == "darwin" else 1e3)


def long(folder: Path) -> None:
    (short_s, _), (long_s, peak_mb) = (measured(write(folder / "long.cfg", seconds)) for seconds in (120, 1200))
    show("A 1,200 s record's time over a 120 s one's", long_s, short_s, "{:.1f} s", 11)
    show("Peak memory at 1,200 s, over its samples as float64", peak_mb, 6 * 8 * 1200 * RATE_HZ / 1e6, "{:.0f} MB", 2)


def archive(folder: Path) -> None:
    original = write(folder / "original.cfg")
    for count in (2000, 20000):
        (folder / str(count)).mkdir()
        for number in range(count):
            for suffix in (".cfg", ".dat"):
                (folder / str(count) / f"{number:05d}{suffix}").hardlink_to(original.with_suffix(suffix))
    (serial_s, _), (few_s, few_mb), (many_s, many_mb) = (
        measured(folder / str(n), "--jobs", jobs, "-o", folder / "out.csv")
        for n, jobs in ((2000, 1), (2000, 2), (20000, 2))
    )
    show("2,000 records, two workers against one", few_s, serial_s, "{:.1f} s", 1.7, times_as_fast=True)
    show("20,000 records' time over 2,000's", many_s, few_s, "{:.1f} s", 10.3)
    show("20,000 records' peak memory over 2,000's", many_mb, few_mb, "{:.0f} MB", 1.2)


def table(folder: Path) -> None:
    """100 MB of CSV, read and identified, in CPU time against numpy's parser alone."""
    path, time_s = folder / "long.csv", np.arange(1_600_000) / RATE_HZ
    waves = np.cos(2 * np.pi * (60 * time_s - np.arange(6)[:, None] / 3)) * np.repeat([11_268, 400], 3)[:, None]
    waves += np.random.default_rng(0).normal(0, 2, waves.shape)
    heading = "time [s],VA [V],VB [V],VC [V],IA [A],IB [A],IC [A]"
    np.savetxt(
        path, np.vstack([time_s, waves]).T, ["%.7f"] + ["%.3f"] * 3 + ["%.2f"] * 3, ",", header=heading, comments=""
    )
    samples_mb = (waves.nbytes + time_s.nbytes) / 1e6

    def seconds(call: Callable[[], object]) -> float:
        start = time.process_time()
        call()
        return time.process_time() - start

    turns = [
        (seconds(lambda: gridsig.read(path)), seconds(lambda: np.loadtxt(path, delimiter=",", skiprows=1)))
        for _ in range(5)
    ]
    ours, floor = map(statistics.median, zip(*turns, strict=True))
    work = f"A table of {path.stat().st_size / 1e6:.0f} MB"
    show(f"{work}, against loadtxt", ours, floor, "{:.2f} s", 1.5)
    tracemalloc.start()
    gridsig.read(path)
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    show(f"{work}, memory over its samples'", peak_mb, samples_mb, "{:.0f} MB", 3)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (record, real, start, long, archive, table)}
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, numpy {np.__version__}\n")
    print("| Work | Measured | Ratio | Target | |\n|---|---|---|---|---|")
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(scratch))
