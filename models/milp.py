"""The `milp` method: a formulation in Pyomo, on HiGHS."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from routeproof.bridge.arrays import Arrays
from routeproof.bridge.arrays.pool import Pool
from routeproof.bridge.goal import Goal
from routeproof.bridge.run import Outcome, Run
from routeproof.bridge.solution import Solution
from routeproof.instances.base import Instance
from routeproof.instances.problems import problem_module
from routeproof.models import route_model
from routeproof.models.highs import solve_on_highs
from routeproof.models.ipds import batch_model
from routeproof.models.network import Network

MOST_VARIABLES = 200_000
VARIABLES_A_SECOND = 4_000
"""About how many variables, with their constraints, Pyomo builds and hands over in a second."""
ROUTE_LABELS = 1_000_000
ADVICE = "Use the method 'auto', or fewer sites."


def too_large(instance: Instance, goal: Goal, seconds: float = math.inf) -> str | None:
    """Why the paper's formulation cannot be built in this time, or None. It builds nothing."""
    if instance.FAMILY == "production":
        return _refusal(len(instance.sites) ** 3 / 3, seconds)
    network = Network.of(instance, goal)
    return _refusal(len(network.nodes) ** 2 * len(network.fleet) / 2, seconds)


def _refusal(variables: float, seconds: float) -> str | None:
    if variables > MOST_VARIABLES:
        return f"The MILP is too large to build: about {variables:,.0f} variables. {ADVICE}"
    if variables > VARIABLES_A_SECOND * (1 + seconds):
        needed = variables / VARIABLES_A_SECOND
        return f"The MILP is too large for the time: it takes {needed:.0f} s to build. {ADVICE}"
    return None


def solve_formulation(
    formulation: Any, model: Any, goal: Goal, start: Solution | None, run: Run, careful: bool
) -> Outcome:
    """Solve a model, given the module that built it, with its `set_start` and `read_solution`."""
    if start is not None:
        formulation.set_start(model, start)
    answer = solve_on_highs(
        model,
        run,
        warm=start is not None,
        careful=careful,
        settle=True,
        on_incumbent=lambda value: run.journal.found(value * goal.scale),
    )
    outcome = Outcome(bound=answer.bound * goal.scale)
    if start is not None and not answer.took_start:
        outcome.notes.append("HiGHS did not take the start plan, and began without it.")
    if answer.value is not None:
        outcome.solution = formulation.read_solution(model)
    return outcome


@dataclass(frozen=True)
class ArcMilp:
    """The paper's own formulation."""

    instance: Instance
    careful: bool = False

    def __call__(self, goal: Goal, start: Solution | None, run: Run) -> Outcome:
        if refusal := too_large(self.instance, goal, run.seconds_left):
            return Outcome(notes=[refusal])
        formulation = problem_module(__package__, self.instance.problem)
        model = formulation.build(self.instance, goal)
        return solve_formulation(formulation, model, goal, start, run, self.careful)


@dataclass(frozen=True)
class BatchMilp:
    """The paper's formulation of `ipds`."""

    instance: Any
    careful: bool = False

    def __call__(self, goal: Goal, start: Solution | None, run: Run) -> Outcome:
        if refusal := too_large(self.instance, goal, run.seconds_left):
            return Outcome(notes=[refusal])
        model = batch_model.build(self.instance, goal)
        return solve_formulation(batch_model, model, goal, start, run, self.careful)


@dataclass(frozen=True)
class RouteMilp:
    """The route model over every route, for a problem whose paper has no linear program."""

    arrays: Arrays
    all_routes: Callable[[Run, int], Pool | None]
    careful: bool = False

    def __call__(self, goal: Goal, start: Solution | None, run: Run) -> Outcome:
        routes = self.all_routes(run, ROUTE_LABELS)
        if routes is None:
            return Outcome(notes=[f"The MILP is too large: it has too many routes. {ADVICE}"])
        if refusal := _refusal(len(routes) / 4, run.seconds_left):
            return Outcome(notes=[refusal])
        routes = Pool.joined([routes, self.arrays.pool(self.arrays.tours(start))])
        outcome = Outcome(bound=float("inf"))
        if len(routes):
            model = route_model.build(self.arrays, routes, goal)
            outcome = solve_formulation(route_model, model, goal, start, run, self.careful)
        outcome.notes.append("The paper's program is not linear, so 'milp' solves the route model.")
        return outcome
