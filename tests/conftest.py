import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import routeproof as rp

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    if not hasattr(config, "workerinput"):
        for name in ("workshop-6", "factory-5"):
            rp.solve(name)  # compile once here, and not in every worker


@pytest.fixture(scope="session")
def data():
    folder = os.environ.get("ROUTEPROOF_DATA")
    if not folder:
        pytest.skip("set ROUTEPROOF_DATA to the folder of public benchmark sets")
    return Path(folder)
