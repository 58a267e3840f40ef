import os
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from emulator.kernel import jit
from emulator.kernel.compiled_loops import deferred_loop
from rungsmith.cli import make_app

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Compiled plants stay out of the user's own cache. No run has to do without the scan loop."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RUNGSMITH_CACHE", str(tmp_path_factory.mktemp("cache")))
        deferred_loop(jit.host(), "scan_loop").now()
        yield


@pytest.fixture
def processor_time_budgets(monkeypatch):
    """The prover's budgets count processor time, so it gets as far on a busy machine."""
    clock = SimpleNamespace(monotonic=time.process_time)
    monkeypatch.setattr("rungsmith.verify.proof.time_budget.time", clock)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command in an empty folder. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*args):
        words = [str(arg) for arg in args]
        return CliRunner().invoke(make_app(words[0]), words, catch_exceptions=False)

    return run


@pytest.fixture(scope="session")
def corpus():
    """The folder of real vendor exports, which is not part of the project."""
    folder = os.environ.get("RUNGSMITH_CORPUS")
    if not folder or not Path(folder).is_dir():
        pytest.skip("RUNGSMITH_CORPUS does not name a folder of vendor exports")
    return Path(folder).resolve()
