"""The cost of HTML: `python benchmarks/pages.py FOLDER...`. The index is timed if GRIDSIG_BROWSER names a Chromium."""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from itertools import cycle, islice
from pathlib import Path

ROWS = 100_000


def cpu_s(*arguments: object) -> float:
    before = os.times().children_user + os.times().children_system
    subprocess.run([sys.executable, "-m", "gridsig", "analyze", *map(str, arguments)], capture_output=True)
    return os.times().children_user + os.times().children_system - before


def batch(folders: list[str], work: Path) -> None:
    json_s, html_s = (cpu_s(*folders, "--jobs", 1, "-o", work / f"all.{form}") for form in ("json", "html"))
    print(f"JSON {json_s:.1f} s, HTML {html_s:.1f} s: {html_s / json_s:.2f} times")
    if sizes := [page.stat().st_size / 1e3 for page in work.glob("all_records/*")]:
        over = sum(size > 500 for size in sizes)
        print(f"{len(sizes)} pages: median {statistics.median(sizes):.0f} kB, {over} over 500, most {max(sizes):.0f}")


def long_index(work: Path) -> Path:
    """The batch's own rows, over and over."""
    lines = (work / "all.html").read_text(encoding="utf-8").splitlines(keepends=True)
    rows = [number for number, line in enumerate(lines) if line.startswith("<tr data-keys")]
    lines[rows[0] : rows[-1] + 1] = islice(cycle(lines[rows[0] : rows[-1] + 1]), ROWS)
    (work / "long.html").write_text("".join(lines), encoding="utf-8")
    return work / "long.html"


def index(path: Path, browser: str) -> None:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        flags = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
        page = driver.chromium.launch(executable_path=shutil.which(browser), args=flags).new_page()
        tools, spent_s = page.context.new_cdp_session(page), {}
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})
        for name, act in {
            "open": lambda: page.goto(path.as_uri(), timeout=0),
            "filter": lambda: page.select_option("[name=certainty]", "sure"),
            "search": lambda: page.fill("[name=search]", "fault"),
            "sort by date": lambda: page.click("#index th >> text=Date"),
        }.items():
            act()
            page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
            metrics = {metric["name"]: metric["value"] for metric in tools.send("Performance.getMetrics")["metrics"]}
            spent_s[name] = round(metrics["TaskDuration"] - sum(spent_s.values()), 2)
    print(f"Index of {ROWS} rows, {path.stat().st_size / 1e6:.0f} MB, in seconds: {json.dumps(spent_s)}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        batch(sys.argv[1:], Path(folder))
        if chromium := os.environ.get("GRIDSIG_BROWSER"):
            index(long_index(Path(folder)), chromium)
