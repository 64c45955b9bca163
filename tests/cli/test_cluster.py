"""A real Dask scheduler and two workers, on loopback."""

import json
import os
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path

import pytest
from archives import LOGGED, make_archive, with_hazards
from support import spawn

from gridsig.batch import cluster
from gridsig.batch.job import Job, Task
from gridsig.core.settings.layers import Settings
from gridsig.inputs.discovery import Target
from gridsig.readers.source import Source

pytestmark = pytest.mark.skipif(not find_spec("distributed"), reason="the cluster extra is not installed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_for(condition, process):
    for _ in range(2400):
        if condition():
            return
        assert process.poll() is None
        time.sleep(0.05)
    pytest.fail("the cluster did not get there")


def test_a_cluster_that_loses_a_worker_gives_the_local_report(tmp_path):
    archive, log, env = make_archive(tmp_path / "archive", 40), tmp_path / LOGGED, with_hazards(tmp_path)
    (archive / "r07.dat").write_bytes(b"")
    local = spawn("analyze", archive, "--format", "json", "--jobs", 1, env=env)
    log.unlink()
    with ExitStack() as stack:

        def started(module, *arguments, stdout=subprocess.DEVNULL, **more):
            command = [sys.executable, "-m", module, *map(str, arguments)]
            process = subprocess.Popen(
                command, env=os.environ | env | more, cwd=tmp_path, stdout=stdout, stderr=subprocess.DEVNULL
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        described = tmp_path / "scheduler.json"
        scheduler = started("distributed.cli.dask_scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", described)
        wait_for(lambda: described.exists() and described.read_text().rstrip().endswith("}"), scheduler)
        address = json.loads(described.read_text())["address"]
        worker = ["distributed.cli.dask_worker", address, *LOOPBACK, "--nthreads", 1, "--no-nanny"]
        # The first worker is killed while it holds a record, with the second at work beside it.
        doomed = started(*worker, HANG_ON="r03.cfg")
        client = started("gridsig", "analyze", archive, "--format", "json", "--scheduler", address, "-o", "out.json")
        wait_for(lambda: log.exists() and "r03.cfg" in log.read_text(), client)
        before = log.read_text()
        started(*worker)
        wait_for(lambda: len(workers_of(address)) == 2, client)
        doomed.kill()
        assert client.wait(120) == 3
    assert "r39.cfg" not in before
    assert (tmp_path / "out.json").read_bytes() == local.stdout


def workers_of(address):
    script = f"import distributed; print(*distributed.Client({address!r}).nthreads())"
    return subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.split()


def test_a_bad_address_is_one_line(tmp_path):
    done = spawn("analyze", make_archive(tmp_path, 2), "--scheduler", "nonsense://127.0.0.1")
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)


def test_the_time_limit_is_for_the_record_and_not_for_the_queue(monkeypatch):
    from distributed import Client, LocalCluster

    monkeypatch.setattr(cluster, "_POLL_S", 0.05)
    hung = threading.Event()
    monkeypatch.setattr(Job, "run", lambda _job, target: (target.file == "hangs" and hung.wait()) or [{"error": None}])
    tasks = [Task(Target(name, Source(Path(name)))) for name in ("queued", "hangs", "after")]
    local = LocalCluster(
        n_workers=1,
        protocol="tcp",
        threads_per_worker=1,
        processes=False,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    )
    with local, Client(local, set_as_default=False) as somebody:
        busy = somebody.submit(time.sleep, 2, priority=9)
        done = list(cluster.on_cluster(Job(Settings()), tasks, local.scheduler_address, 0.5))
        busy.result()
    hung.set()
    assert [(task.entries[0]["error"] or {}).get("code") for task in done] == [None, "timeout", None]
