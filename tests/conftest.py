import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import routeproof as rp
from routeproof.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

COMPILE = """
import routeproof as rp
from routeproof.heuristics.papers.settings import ALGORITHMS
for name in ({}):
    rp.solve(rp.generate(ALGORITHMS[name].PROBLEM, sites=2), method=name, iterations=1)
"""


def pytest_configure(config):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores Ctrl-C
    if not hasattr(config, "workerinput"):
        # Compile once here, on two cores, and not in every worker.
        rp.solve("workshop-6")
        with subprocess.Popen([sys.executable, "-c", COMPILE.format("'imoea', 'vns-nsga2'")]):
            exec(COMPILE.format("'hnsga2-vnd', 'haco-ts'"))


@pytest.fixture(scope="session", autouse=True)
def _solvers_are_loaded():
    """Before any test patches them."""
    rp.solve("workshop-6")


@pytest.fixture
def command(monkeypatch, capsys):
    """Run a command line, for its exit code, its output and its errors."""

    def run_line(line):
        monkeypatch.setattr(sys, "argv", ["routeproof", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run_line


@pytest.fixture(scope="session")
def data():
    folder = os.environ.get("ROUTEPROOF_DATA")
    if not folder:
        pytest.skip("set ROUTEPROOF_DATA to the folder of public benchmark sets")
    return Path(folder)
