"""Time the grouping of a large archive into incidents: `python benchmarks/grouping.py [ENTRIES]`.

The entries are the two-ended sample's, given new stations, times, types, durations and loads: a year of faults on 400
lines. Of the far ends' clocks, 30 % are in another zone, 10 % are up to a minute out and 1 % were never set.
"""

import resource
import sys
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from importlib.resources import files

import numpy as np

import gridsig
from gridsig.batch.incidents import GroupedRecords
from gridsig.core.entry import Entry

LINES, YEAR_S = 400, 365 * 86400
TYPES = ("AG", "BG", "CG") * 3 + ("AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC")
MOST_SECONDS, MOST_MB = 60, 1000


def station(number: int) -> str:
    return "ST" + "".join(chr(ord("A") + int(digit)) for digit in f"{number:03d}")


def entries(count: int) -> Iterator[Entry]:
    """The same two objects every time, changed in place, so that making them costs little."""
    templates = list(gridsig.analyze_batch(str(files("gridsig.fixtures") / "line_fault")))
    random = np.random.default_rng(0)
    for number in range(count // 2):
        line, kind = int(random.integers(LINES)), TYPES[random.integers(len(TYPES))]
        when_s, duration_s, load, luck = random.uniform([0, 0.04, 0.1, 0], [YEAR_S, 0.12, 2, 1]).tolist()
        for far, entry in enumerate(templates):
            circuit = f"Line {station(line + 1 - far)}"
            entry["record"] |= {"station": station(line + far), "device": circuit}
            fault = next(event for event in entry["events"] if event["type"] == "fault")
            fault |= {"group": circuit, "duration_s": duration_s + random.uniform(0, 0.02)}
            fault["fault_type"] = entry["episodes"][0]["fault_type"] = kind
            for phasor in fault["phasors"]["before"]["currents"].values():
                phasor["rms"] = 440 * load * random.normal(1, 0.01)
            reclosure = next(operation for operation in entry["episodes"][0]["operations"] if operation["closes"])
            reclosure["first_pole_s"] = fault["start_s"] + 0.6 + line % 7 * 0.1
            wrong_s = far * (-10800 * (luck < 0.3) + random.uniform(-60, 60) * (0.25 < luck < 0.35))
            start = datetime(2024, 1, 2) + timedelta(seconds=when_s + wrong_s - fault["start_s"])
            entry["record"]["start"] = None if far and luck > 0.99 else start.isoformat()
            yield entry | {"file": f"{number}/{far}.cfg"}


def main(count: int = 100_000) -> bool:
    started_s = time.process_time()
    grouped = GroupedRecords.of(entries(count))
    seconds, megabytes = time.process_time() - started_s, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    events = [[member.file.partition("/")[0] for member in gathering.members] for gathering in grouped.gatherings]
    whole = sum(len(numbers) == 2 and numbers[0] == numbers[1] for numbers in events)
    mixed = sum(len(set(numbers)) > 1 for numbers in events)
    print(f"{count} entries, made and grouped: {seconds:.1f} s of CPU, {megabytes:.0f} MB at most")
    print(f"{whole / (count // 2):.2%} of the events are an incident of their own; {mixed} incidents mix events")
    return seconds > MOST_SECONDS or megabytes > MOST_MB


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
