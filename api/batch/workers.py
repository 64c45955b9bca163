"""Worker processes on this machine. One that hangs, or dies twice, costs only the record that it held."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from typing import Any

from gridsig.batch.job import Job, Task
from gridsig.core import process
from gridsig.core.entry import Entry
from gridsig.core.errors import GridsigError
from gridsig.core.messages import _

_QUEUED_A_WORKER = 2  # The second hides the round trip.
_WAITING_A_WORKER = 32  # Finished results held back by a slow one before them.
_MOST_IN_ONE_WAIT = 60  # Windows takes 63 handles at most.
_TURN_S = 0.01


@contextmanager
def _worker_environment() -> Iterator[None]:
    """For the processes that are started inside it."""
    # A spawned Python would import from the current folder, and run somebody's signal.py in place of its own.
    wanted = dict.fromkeys((*process.THREAD_VARIABLES, "PYTHONSAFEPATH"), "1")
    before = {name: os.environ[name] for name in wanted if name in os.environ}
    os.environ.update(wanted)
    try:
        yield
    finally:
        for name in wanted:
            del os.environ[name]
        os.environ.update(before)


class _Worker:
    def __init__(self, job: Job) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, job), daemon=True)
        with _worker_environment():
            self.process.start()
        theirs.close()
        self.tasks: deque[Task] = deque()
        self.ready = False
        self.since = time.monotonic()

    def give(self, task: Task) -> None:
        if not self.tasks:
            self.since = time.monotonic()
        self.tasks.append(task)
        with suppress(OSError):  # A dead worker shows when its answer is awaited.
            self.connection.send(task.target)

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


def _serve(connection: Connection, job: Job) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    process.tune()
    sys.stdout = sys.stderr  # A plug-in's print must not land in the report.
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        connection.send(None)
        while True:
            connection.send(job.run(connection.recv()))


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def in_workers(job: Job, tasks: Iterable[Task], count: int, timeout_s: float) -> Iterator[Task]:
    """The tasks in their own order, each with its entries."""
    source, exhausted = iter(tasks), False
    ordered: deque[Task] = deque()
    workers: list[_Worker] = []
    try:
        while ordered or not exhausted:
            while not exhausted and len(ordered) < _WAITING_A_WORKER * count:
                freest = min(workers, key=lambda worker: len(worker.tasks), default=None)
                if len(workers) == count and freest and len(freest.tasks) >= _QUEUED_A_WORKER:
                    break
                if (task := next(source, None)) is None:
                    exhausted = True
                    break
                ordered.append(task)
                if task.entries is None:
                    if freest is None or (freest.tasks and len(workers) < count):
                        workers.append(freest := _Worker(job))
                    freest.give(task)
            if ordered and ordered[0].entries is None:
                _collect(job, workers, timeout_s)
            while ordered and ordered[0].entries is not None:
                yield ordered.popleft()
    finally:
        for worker in workers:
            worker.stop()


def _collect(job: Job, workers: list[_Worker], timeout_s: float) -> None:
    """Wait for an answer, a death or a deadline, and deal with it."""
    busy = [worker for worker in workers if worker.tasks]
    deadline = min((worker.since + timeout_s for worker in busy if worker.ready), default=time.monotonic() + 60)
    answered = _answered([worker.connection for worker in busy], min(max(deadline - time.monotonic(), 0), 60))
    for worker in busy:
        if worker.connection in answered:
            try:
                entries: list[Entry] | None = worker.connection.recv()
            except (EOFError, OSError):
                _replace(job, workers, worker)
                continue
            worker.ready, worker.since = True, time.monotonic()
            if entries is not None:
                worker.tasks.popleft().entries = entries
        elif worker.ready and time.monotonic() > worker.since + timeout_s:
            _replace(job, workers, worker, overran_s=timeout_s)


def _answered(connections: Sequence[Any], timeout_s: float) -> list[Any]:
    """Those that have something to read. More than one wait can take are asked in turns."""
    if len(connections) <= _MOST_IN_ONE_WAIT:
        return wait(connections, timeout_s)
    turns = [connections[k : k + _MOST_IN_ONE_WAIT] for k in range(0, len(connections), _MOST_IN_ONE_WAIT)]
    ready = [connection for turn in turns for connection in wait(turn, 0)]
    if not ready:
        time.sleep(min(_TURN_S, timeout_s))
    return ready


def _replace(job: Job, workers: list[_Worker], worker: _Worker, overran_s: float | None = None) -> None:
    """Hand on the tasks of a worker that has overrun that limit, or else died."""
    worker.stop()
    workers.remove(worker)
    if not worker.ready and (worker.process.exitcode or 0) > 0:
        raise GridsigError(
            "no-workers", _("a worker process cannot start; use --jobs 1, or guard the script with __main__")
        )
    if worker.ready and overran_s is None and not worker.tasks[0].retried:
        worker.tasks[0].retried = True  # The system may have killed it for memory that its neighbours took.
    elif worker.ready:
        lost = worker.tasks.popleft()
        lost.entries = [job.worker_died(lost.target) if overran_s is None else job.timed_out(lost.target, overran_s)]
    if worker.tasks:
        workers.append(successor := _Worker(job))
        for task in worker.tasks:
            successor.give(task)
