"""A summary of 100,000 stored entries: `python benchmarks/summary.py [FORMAT]...`. Unix only; needs 2 GB of disk."""

import json
import os
import random
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

GRIDSIG = str(Path(sys.executable).with_name("gridsig"))
ENTRIES, STATIONS, DAYS = 100_000, 50, 365
MOST_SECONDS, MOST_MEGABYTES = 60, 500


def write_report(path: Path) -> None:
    """The whole entry of the sample fault, each time with another station, date, depth and duration."""
    sample = Path(__file__).parent.parent / "fixtures" / "samples" / "fault.cfg"
    entry = json.loads(subprocess.check_output([GRIDSIG, "analyze", sample, "--format", "json"]))["records"][0]
    entry["file"], entry["record"]["station"], entry["record"]["start"] = "archive/@0.cfg", "Station @1", "@2"
    entry["results"]["pq"]["groups"][0]["polyphase_events"][0] |= {"magnitude_pu": "@3", "duration_s": "@4"}
    form, dice = json.dumps(entry).replace('"@3"', "@3").replace('"@4"', "@4"), random.Random(0)
    with path.open("w") as file:
        file.write('{"schema_version": 1, "records": [')
        for number in range(ENTRIES):
            start = datetime(2024, 1, 1) + timedelta(days=dice.uniform(0, DAYS))
            values = number, number % STATIONS, start.isoformat(), dice.uniform(0, 0.9), 10 ** dice.uniform(-1.7, 0.5)
            text = form
            for k, value in enumerate(values):
                text = text.replace(f"@{k}", str(value))
            file.write("," * bool(number) + "\n" + text)
        file.write("]}")


def measured(*arguments: object) -> tuple[float, float]:
    """Processor seconds and peak megabytes."""
    process = subprocess.Popen([GRIDSIG, "summary", *map(str, arguments)])
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write_report(report := Path(scratch, "report.json"))
        print(f"{ENTRIES:,} entries, {report.stat().st_size / 1e6:.0f} MB\n")
        print("| Format | Seconds | MB | |\n|---|---|---|---|")
        for name in sys.argv[1:] or ("text", "csv", "json", "html", "xlsx"):
            seconds, megabytes = measured(report, "--format", name, "-o", Path(scratch, f"summary.{name}"))
            met = seconds < MOST_SECONDS and megabytes < MOST_MEGABYTES
            print(f"| {name} | {seconds:.0f} | {megabytes:.0f} | {'met' if met else 'MISSED'} |", flush=True)
