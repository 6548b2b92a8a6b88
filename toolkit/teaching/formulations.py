"""Which formulations each problem has, and how each is built."""

from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

import pyomo.environ as pyo

from routeproof.bridge.goal import Goal
from routeproof.bridge.run import Run
from routeproof.instances.base import Instance
from routeproof.instances.errors import InputError, require_choice
from routeproof.models import milp
from routeproof.toolboxes import toolbox_for

LISTING_SECONDS = 30
ADVICE = "Keep fewer sites, with --first. Or solve it without this model, by the method 'auto'."


class Recipe(NamedTuple):
    name: str
    module_name: str
    make: Callable[[ModuleType, Instance, Goal, Run], pyo.ConcreteModel]

    @property
    def module(self) -> ModuleType:
        """It has `build`, `set_start` and `read_solution`, and its docstring introduces it.

        Some need Numba, which takes seconds to load, so each is imported when it is asked for.
        """
        return import_module(f"routeproof.models.{self.module_name}")


def _from_the_instance(
    module: ModuleType, instance: Instance, goal: Goal, run: Run
) -> pyo.ConcreteModel:
    _require_room(milp.variables_of(instance, goal), run)
    return module.build(instance, goal)


def _from_every_route(
    module: ModuleType, instance: Instance, goal: Goal, run: Run
) -> pyo.ConcreteModel:
    toolbox: Any = toolbox_for(instance)
    listing = run.within(LISTING_SECONDS)
    routes = toolbox.exact.all_routes(listing, milp.ROUTE_LABELS)
    if routes is None or len(routes) > milp.MOST_VARIABLES:
        when = " in the time" if listing.expired else ""
        raise InputError(
            f"The route model is too large to build: there are too many routes to list{when}. "
            + ADVICE
        )
    if not len(routes):
        raise InputError("has no feasible route, so there is nothing to model. 'solve' says why.")
    _require_room(len(routes) * milp.VARIABLES_A_ROUTE, run)
    return module.build(toolbox.arrays, routes, goal)


def _require_room(variables: float, run: Run) -> None:
    """Pyomo builds a model in one go, so what would not fit the run is not begun."""
    if why := milp.refusal(variables, run, ADVICE):
        raise InputError(why)


_ROUTES = Recipe("routes", "route_model", _from_every_route)
_RECIPES = {
    "vrptwdb": [Recipe("paper", "vrptwdb", _from_the_instance), _ROUTES],
    "shvrpmtw": [Recipe("paper", "shvrpmtw", _from_the_instance), _ROUTES],
    "green": [Recipe("paper", "green", _from_the_instance), _ROUTES],
    "coldchain": [_ROUTES],
    "ipds": [Recipe("paper", "ipds.batch_model", _from_the_instance)],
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
