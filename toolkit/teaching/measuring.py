"""A model's size, and its LP relaxation."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from routeproof.bridge.goal import Goal
from routeproof.bridge.run import Run
from routeproof.models.highs import solve_on_highs
from routeproof.teaching.building import aimed_at


@dataclass(frozen=True)
class Size:
    variables: int
    """Those that some constraint or the objective mentions."""
    integers: int
    constraints: int
    nonzeros: int


def measure(m: pyo.ConcreteModel) -> tuple[Size, set[int]]:
    """The size, and the identities of the variables that it counts."""
    rows = [row.body for row in m.component_data_objects(pyo.Constraint, active=True)]
    goals = [each.expr for each in m.component_data_objects(pyo.Objective, active=True)]
    terms = [generate_standard_repn(each, quadratic=False).linear_vars for each in rows + goals]
    used = {id(variable): variable for row in terms for variable in row}
    integers = sum(variable.is_integer() for variable in used.values())
    return Size(len(used), integers, len(rows), sum(map(len, terms[: len(rows)]))), set(used)


def relaxed_optimum(m: pyo.ConcreteModel, goal: Goal | None, run: Run) -> float | None:
    """For a goal, or else the model's own objective. Infinite with no solution; None if late."""
    if run.expired:
        return None
    with _relaxed(m), aimed_at(m, goal) if goal else nullcontext():
        answer = solve_on_highs(m, run, warm=False)
    if answer.bound == math.inf:
        return math.inf
    if answer.value is None or not math.isclose(answer.value, answer.bound, abs_tol=1e-6):
        return None
    return answer.value * (goal.scale if goal else 1) + 0.0


@contextmanager
def _relaxed(m: pyo.ConcreteModel) -> Iterator[None]:
    """Afterwards the variables have their domains again, and their values."""
    values = [(variable, variable.value) for variable in m.component_data_objects(pyo.Var)]
    relaxation = pyo.TransformationFactory("core.relax_integer_vars")
    undo = relaxation.apply_to(m)
    try:
        yield
    finally:
        relaxation.apply_to(m, reverse=undo)
        m.del_component("_relaxed_integer_vars")  # Pyomo leaves it, and then warns of it
        for variable, value in values:
            variable.set_value(value, skip_validation=True)
