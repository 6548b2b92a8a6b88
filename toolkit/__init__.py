"""Plan deliveries, and prove how good the plan is.

The names in `__all__` are the public interface. The rest may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from routeproof.bridge.checker import check
    from routeproof.bridge.checker.report import Report
    from routeproof.bridge.checker.trips import Violation
    from routeproof.bridge.front import Front, Point
    from routeproof.bridge.interruption import Interrupted
    from routeproof.bridge.results import Comparison, Result, Verification
    from routeproof.bridge.run import Progress
    from routeproof.bridge.solution import Route, Solution, Stop
    from routeproof.comparing import compare
    from routeproof.fronts import pareto
    from routeproof.instances.base import Instance
    from routeproof.instances.errors import InputError
    from routeproof.instances.generators import generate
    from routeproof.instances.reading import examples, from_dict, read
    from routeproof.solving import solve
    from routeproof.verifying import verify

# Imported on first use, so that `--help` and `check` load no solver.
_HOMES = {
    "bridge.checker": ["check"],
    "bridge.checker.report": ["Report"],
    "bridge.checker.trips": ["Violation"],
    "bridge.front": ["Front", "Point"],
    "bridge.interruption": ["Interrupted"],
    "bridge.results": ["Comparison", "Result", "Verification"],
    "bridge.run": ["Progress"],
    "bridge.solution": ["Route", "Solution", "Stop"],
    "comparing": ["compare"],
    "auditing": ["Audit", "audit"],
    "converting": ["convert", "schema"],
    "experiments": ["Experiment", "experiment"],
    "fronts": ["pareto"],
    "reports": ["report"],
    "teaching": ["Explanation", "build_model", "model", "solve_model"],
    "instances.base": ["Instance"],
    "instances.errors": ["InputError"],
    "instances.generators": ["generate"],
    "instances.reading": ["examples", "from_dict", "read"],
    "solving": ["solve"],
    "verifying": ["verify"],
}

__all__ = [
    "Comparison",
    "Front",
    "InputError",
    "Instance",
    "Interrupted",
    "Point",
    "Progress",
    "Report",
    "Result",
    "Route",
    "Solution",
    "Stop",
    "Verification",
    "Violation",
    "check",
    "compare",
    "examples",
    "from_dict",
    "generate",
    "pareto",
    "read",
    "solve",
    "verify",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    if name == "figures":
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
