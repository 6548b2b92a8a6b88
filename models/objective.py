"""A goal as a Pyomo objective and constraints."""

from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo

from routeproof.bridge.goal import VEHICLES, Goal
from routeproof.instances.records import TOLERANCE

Rule = Any
"""What a constraint's function returns: a Pyomo relation."""


def set_goal(m: pyo.ConcreteModel, goal: Goal, objectives: Mapping[str, pyo.Expression]) -> None:
    """Minimise the weighted sum over the goal's scale. The objectives must include `vehicles`."""
    m.objectives = pyo.Expression(list(objectives), initialize=dict(objectives))
    value = sum(
        w / goal.scale * goal.sign(name) * m.objectives[name] for name, w in goal.weights.items()
    )
    m.weighted_sum = pyo.Objective(expr=value + 0 * m.objectives[VEHICLES])

    @m.Constraint(list(goal.limits))
    def limits_are_kept(m: pyo.Block, name: str) -> Rule:
        """No objective is worse than the user's limit on it."""
        return goal.sign(name) * (m.objectives[name] - goal.limits[name]) <= TOLERANCE / 2

    if goal.least_vehicles:
        m.proven_fleet = pyo.Constraint(expr=m.objectives[VEHICLES] >= goal.least_vehicles)
