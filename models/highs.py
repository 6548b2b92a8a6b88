"""Solving a Pyomo model on HiGHS, and reading what it really says."""

import math
import re
from dataclasses import dataclass

import pyomo.environ as pyo
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from routeproof.bridge.run import Run

_START_TAKEN = re.compile(r"MIP start solution is feasible, objective value is (\S+)")
_INFEASIBLE = (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded)
_BOUND_IS_VALID = (
    TerminationCondition.convergenceCriteriaSatisfied,
    TerminationCondition.maxTimeLimit,
    TerminationCondition.iterationLimit,
)
_USUAL = {"mip_feasibility_tolerance": 1e-7}
_CAREFUL = {"mip_feasibility_tolerance": 1e-9, "presolve": "off"}


@dataclass(frozen=True)
class Answer:
    value: float | None
    """The objective of the solution that is now in the model's variables, if there is one."""
    bound: float
    start_value: float | None
    """The objective of the start, if HiGHS took it as its first incumbent."""


def solve_on_highs(
    model: pyo.ConcreteModel, run: Run, warm: bool, careful: bool = False, settle: bool = False
) -> Answer:
    """With `warm`, the integer variables' values are the start.

    With `settle`, the other variables are solved again for the rounded integers. A binary that
    is off by the tolerance, times a big M, would otherwise leave times visibly wrong.
    """
    options: dict[str, object] = {"random_seed": run.seed % 2**31}
    options |= _CAREFUL if careful else _USUAL
    if run.iterations is not None:
        options["mip_max_nodes"] = min(max(run.iterations, 1), 2**31 - 1)
    solver = Highs()  # a new one each time, since a time limit sticks to a used one
    solver.set_instance(model)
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
    taken = _START_TAKEN.search(results.solver_log)  # the log is the only place that says
    return Answer(value, bound, float(taken[1]) if taken else None)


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
