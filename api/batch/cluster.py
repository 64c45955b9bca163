"""The same batch on Dask distributed, over a shared file system."""

import threading
import time
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from typing import Any

from gridsig.batch.job import Job, Task
from gridsig.core.copying import replace
from gridsig.core.entry import Entry
from gridsig.core.errors import GridsigError, UsageError, described
from gridsig.core.messages import _
from gridsig.core.version import VERSION
from gridsig.inputs.discovery import Target

_IN_FLIGHT_A_THREAD = 8
_CONNECT_S, _FIRST_WORKER_S, _POLL_S = 15, 120, 5


def on_cluster(job: Job, tasks: Iterable[Task], address: str, timeout_s: float) -> Iterator[Task]:
    """The tasks in their own order, each with its entries. Dask runs the tasks of a lost worker again elsewhere."""
    with _connected(address) as client:
        pending: deque[tuple[Task, Any]] = deque()
        for number, task in enumerate(tasks):
            if number % 256 == 0:  # Workers may join or leave.
                limit = _IN_FLIGHT_A_THREAD * max(sum(client.nthreads().values()), 1)
            future = None
            if task.entries is None:
                source = task.target.source
                target = replace(task.target, source=replace(source, path=source.path.absolute()))
                future = client.submit(_run, job, target, VERSION, timeout_s, pure=False, priority=-number)
            pending.append((task, future))
            while len(pending) >= limit:
                yield _finished(client, job, *pending.popleft())
        while pending:
            yield _finished(client, job, *pending.popleft())


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise UsageError("no-dask", _("--scheduler needs Dask: install gridsig with its [cluster] extra")) from None
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UsageError(
            "no-scheduler", _("no Dask scheduler answers at {address}: {error}", address=address, error=str(error))
        ) from None
    try:
        client.wait_for_workers(1, timeout=_FIRST_WORKER_S)
    except TimeoutError:
        client.close()
        raise GridsigError("no-workers", _("the scheduler at {address} has no workers", address=address)) from None
    return client


def _run(job: Job, target: Target, version: str, timeout_s: float) -> list[Entry]:
    """On a worker, so that the clock starts when the record does. A thread that overruns is left behind."""
    if version != VERSION:
        raise RuntimeError(f"the worker has gridsig {VERSION}, not {version}")
    answer: Future[list[Entry]] = Future()

    def work() -> None:
        try:
            answer.set_result(job.run(target))
        except BaseException as error:
            answer.set_exception(RuntimeError(repr(error)))

    threading.Thread(target=work, daemon=True).start()
    try:
        return answer.result(min(timeout_s, threading.TIMEOUT_MAX))
    except TimeoutError:
        return [job.timed_out(target, timeout_s)]


def _result(client: Any, future: Any) -> Any:
    """Waits as long as the queue takes, provided that there are workers."""
    staffed = time.monotonic()
    while True:
        try:
            return future.result(timeout=_POLL_S)
        except TimeoutError:
            staffed = time.monotonic() if client.nthreads() else staffed
            if future.status == "error" or time.monotonic() > staffed + _FIRST_WORKER_S:
                raise


def _finished(client: Any, job: Job, task: Task, future: Any) -> Task:
    if future is None:
        return task
    try:
        task.entries = _result(client, future)
    except Exception as error:
        # With no cluster left every record would fail in turn; stopping leaves a run that can be resumed.
        if client.status != "running" or not client.nthreads():
            raise GridsigError("no-workers", _("the cluster has gone; finish the run with --resume")) from None
        future.cancel()
        if type(error).__name__ == "KilledWorker":
            task.entries = [job.worker_died(task.target)]
        else:
            task.entries = [job.failure(task.target, task.target.source.refusal("cluster-error", described(error)))]
    return task
