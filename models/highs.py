"""Solving a Pyomo model on HiGHS, and reading what it really says."""

import math
import re
import threading
from collections.abc import Callable
from dataclasses import dataclass

import pyomo.environ as pyo
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from routeproof.bridge.run import Run

_START_TAKEN = re.compile(
    r"Assessing feasibility of MIP solution.*: feasible"
    r"|user-supplied values(?s:.*?)Model status *: Optimal"
)
_START_REFUSED = "MIP start solution is not feasible"
_INFEASIBLE = (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded)
_BOUND_IS_VALID = (
    TerminationCondition.convergenceCriteriaSatisfied,
    TerminationCondition.maxTimeLimit,
    TerminationCondition.iterationLimit,
)
_ONE_AT_A_TIME = threading.RLock()
"""Pyomo redirects the process's output while it solves, which two threads cannot share."""
_USUAL = {"mip_feasibility_tolerance": 1e-7}
_CAREFUL = {"mip_feasibility_tolerance": 1e-9, "presolve": "off"}


@dataclass(frozen=True)
class Answer:
    value: float | None
    """The objective of the solution that is now in the model's variables, if there is one."""
    bound: float
    took_start: bool


def solve_on_highs(
    model: pyo.ConcreteModel,
    run: Run,
    warm: bool,
    careful: bool = False,
    settle: bool = False,
    on_incumbent: Callable[[float], None] | None = None,
) -> Answer:
    """With `warm`, the integer variables' values are the start.

    With `settle`, the other variables are solved again for the rounded integers. A binary that
    is off by the tolerance, times a big M, would otherwise leave times visibly wrong.
    """
    options: dict[str, object] = {"random_seed": run.seed % 2**31, "parallel": "off"}
    options |= _CAREFUL if careful else _USUAL
    if run.iterations is not None:
        options["mip_max_nodes"] = min(max(run.iterations, 1), 2**31 - 1)
    with _ONE_AT_A_TIME:
        solver = Highs()  # a new one each time, since a time limit sticks to a used one
        solver.set_instance(model)
        if on_incumbent:
            improved = solver._solver_model.cbMipImprovingSolution  # Pyomo has no way to it
            improved.subscribe(lambda event: on_incumbent(event.data_out.objective_function_value))
        results = solver.solve(
            model,
            time_limit=max(run.seconds_left, 0.05) if run.deadline < math.inf else None,
            rel_gap=0,
            abs_gap=0,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
            warmstart_discrete_vars=warm,
            solver_options=options,
        )
    value = results.incumbent_objective
    if value is not None:
        results.solution_loader.load_vars()
        value = _settle(model, value) if settle else value
    bound = -math.inf
    if results.termination_condition in _INFEASIBLE:
        bound = math.inf
    elif results.termination_condition in _BOUND_IS_VALID and results.objective_bound is not None:
        bound = results.objective_bound if math.isfinite(results.objective_bound) else -math.inf
    log = results.solver_log  # the only place that says
    return Answer(value, bound, bool(_START_TAKEN.search(log)) and _START_REFUSED not in log)


def _settle(model: pyo.ConcreteModel, value: float) -> float:
    integers = [
        v for v in model.component_data_objects(pyo.Var) if v.is_integer() and v.value is not None
    ]
    if all(abs(v.value - round(v.value)) < 1e-11 for v in integers):
        return value
    for variable in integers:
        variable.fix(round(variable.value))
    settled = solve_on_highs(model, Run(), warm=False).value
    for variable in integers:
        variable.unfix()
    return value if settled is None else settled
