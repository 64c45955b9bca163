import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def records():
    """The folder of public records, which are not ours to ship."""
    folder = os.environ.get("GRIDSIG_RECORDS")
    if not folder:
        pytest.skip("GRIDSIG_RECORDS does not name the folder of public records")
    return Path(folder)


@pytest.fixture(autouse=True)
def _no_terminal_width(monkeypatch):
    """Parallel workers inherit one, and a report's layout would then depend on how the tests were started."""
    monkeypatch.delenv("COLUMNS", raising=False)
