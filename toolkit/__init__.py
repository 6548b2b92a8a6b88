"""Plan deliveries, and prove how good the plan is.

The names in `__all__` are the public interface. The rest may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from routeproof import figures
    from routeproof.auditing import Audit, audit
    from routeproof.bridge.checker import check
    from routeproof.bridge.checker.report import Report
    from routeproof.bridge.checker.trips import Violation
    from routeproof.bridge.front import Front, Point
    from routeproof.bridge.interruption import Interrupted
    from routeproof.bridge.results import Comparison, Result, Verification
    from routeproof.bridge.run import Progress
    from routeproof.bridge.solution import Route, Solution, Stop
    from routeproof.comparing import compare
    from routeproof.converting import convert, schema
    from routeproof.experiments import Experiment, experiment
    from routeproof.fronts import pareto
    from routeproof.instances.base import Instance
    from routeproof.instances.errors import InputError
    from routeproof.instances.generators import generate
    from routeproof.instances.reading import examples, from_dict, read
    from routeproof.reports import report
    from routeproof.solving import solve
    from routeproof.teaching import Explanation, ModelResult, build_model, model, solve_model
    from routeproof.verifying import verify

# Imported on first use, so that `--help` and `check` load no solver.
_HOMES = {
    "auditing": ["Audit", "audit"],
    "bridge.checker": ["check"],
    "bridge.checker.report": ["Report"],
    "bridge.checker.trips": ["Violation"],
    "bridge.front": ["Front", "Point"],
    "bridge.interruption": ["Interrupted"],
    "bridge.results": ["Comparison", "Result", "Verification"],
    "bridge.run": ["Progress"],
    "bridge.solution": ["Route", "Solution", "Stop"],
    "comparing": ["compare"],
    "converting": ["convert", "schema"],
    "experiments": ["Experiment", "experiment"],
    "fronts": ["pareto"],
    "instances.base": ["Instance"],
    "instances.errors": ["InputError"],
    "instances.generators": ["generate"],
    "instances.reading": ["examples", "from_dict", "read"],
    "reports": ["report"],
    "solving": ["solve"],
    "teaching": ["Explanation", "ModelResult", "build_model", "model", "solve_model"],
    "verifying": ["verify"],
}

__all__ = [
    "Audit",
    "Comparison",
    "Experiment",
    "Explanation",
    "Front",
    "InputError",
    "Instance",
    "Interrupted",
    "ModelResult",
    "Point",
    "Progress",
    "Report",
    "Result",
    "Route",
    "Solution",
    "Stop",
    "Verification",
    "Violation",
    "audit",
    "build_model",
    "check",
    "compare",
    "convert",
    "examples",
    "experiment",
    "figures",
    "from_dict",
    "generate",
    "model",
    "pareto",
    "read",
    "report",
    "schema",
    "solve",
    "solve_model",
    "verify",
]


if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{home}"), name)
        if name == "figures":
            return import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
