"""Which formulations each problem has, and how each is built."""

from collections.abc import Callable
from types import ModuleType
from typing import Any, NamedTuple

import pyomo.environ as pyo

from routeproof.bridge.goal import Goal
from routeproof.bridge.run import Run
from routeproof.instances.base import Instance
from routeproof.instances.errors import InputError, require_choice
from routeproof.models import green, milp, route_model, shvrpmtw, vrptwdb
from routeproof.models.ipds import batch_model
from routeproof.toolboxes import toolbox_for

LISTING_SECONDS = 30


class Recipe(NamedTuple):
    name: str
    module: ModuleType
    """It has `build`, `set_start` and `read_solution`, and its docstring introduces it."""
    make: Callable[[ModuleType, Instance, Goal, float], pyo.ConcreteModel]


def _from_the_instance(
    module: ModuleType, instance: Instance, goal: Goal, seconds: float
) -> pyo.ConcreteModel:
    if refusal := milp.too_large(instance, goal, seconds):
        raise InputError(refusal.replace(milp.ADVICE, "Keep fewer sites, with --first."))
    return module.build(instance, goal)


def _from_every_route(
    module: ModuleType, instance: Instance, goal: Goal, seconds: float
) -> pyo.ConcreteModel:
    toolbox: Any = toolbox_for(instance)
    routes = toolbox.exact.all_routes(Run.of(min(seconds, LISTING_SECONDS)), milp.ROUTE_LABELS)
    if routes is None or len(routes) > milp.MOST_VARIABLES:
        raise InputError(
            "The route model is too large to build: there are too many routes to list. "
            "Keep fewer sites, with --first."
        )
    if not len(routes):
        raise InputError("has no feasible route, so there is nothing to model. 'solve' says why.")
    return module.build(toolbox.arrays, routes, goal)


_ROUTES = Recipe("routes", route_model, _from_every_route)
_RECIPES = {
    "vrptwdb": [Recipe("paper", vrptwdb, _from_the_instance), _ROUTES],
    "shvrpmtw": [Recipe("paper", shvrpmtw, _from_the_instance), _ROUTES],
    "green": [Recipe("paper", green, _from_the_instance), _ROUTES],
    "coldchain": [_ROUTES],
    "ipds": [Recipe("paper", batch_model, _from_the_instance)],
}
_WHY_NOT = {
    "paper": "its paper's program is not linear",
    "routes": "its tours share the production lines",
}


def names_for(problem: str) -> list[str]:
    return [recipe.name for recipe in _RECIPES[problem]]


def recipe_for(problem: str, name: str | None) -> Recipe:
    """Without a name, the problem's first."""
    recipes = _RECIPES[problem]
    if name is None:
        return recipes[0]
    require_choice("formulation", name, _WHY_NOT)
    if name not in names_for(problem):
        raise InputError(
            f"{problem} has no formulation '{name}': {_WHY_NOT[name]}. Use '{recipes[0].name}'."
        )
    return recipes[names_for(problem).index(name)]
