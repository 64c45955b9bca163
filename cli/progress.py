"""A progress bar on standard error, where that is a terminal."""

import sys
from collections.abc import Callable, Generator, Iterable
from typing import TypeVar

T = TypeVar("T")


def tracked(steps: Iterable[T], title: str, count: Callable[[], int]) -> Generator[T, None, None]:
    """`count` may be slow, as on a large archive: it runs beside the work."""
    if not sys.stderr.isatty():
        yield from steps
        return
    from threading import Thread

    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn(title, markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn("{task.fields[rate]}"),
        progress.TimeRemainingColumn(),
    )
    console = Console(stderr=True, soft_wrap=True)
    # A report that goes to the same terminal is printed above the bar.
    with progress.Progress(
        *columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty(), refresh_per_second=4
    ) as bar:
        task = bar.add_task(title, total=None, rate="")
        Thread(target=lambda: bar.update(task, total=count()), daemon=True).start()
        for step in steps:
            yield step
            speed = bar.tasks[0].speed
            bar.update(task, advance=1, rate=f"{speed:.1f}/s" if speed else "")
