"""Running OR-Tools' guided local search on a routing model."""

import math
from typing import Any

from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from routeproof.bridge.arrays.pool import Tour
from routeproof.bridge.run import Run
from routeproof.heuristics.ortools_routing.model import RoutingModel

MOST_ITEMS = 2_500
TOO_LARGE = f"OR-Tools is not run above {MOST_ITEMS} items. Use the method 'search'."
SOLUTIONS_AN_ITEM = 40
"""Guided local search never ends by itself. A small case is done after this many steps an item."""
BACKSTOP_SECONDS = 600


def find_tours(model: RoutingModel, start: list[Tour], run: Run, notes: list[str]) -> list[Tour]:
    """The best tours found, which may leave items out."""
    routing, size = model.routing, len(model.indices)
    routing.CloseModelWithParameters(_parameters(run, size))
    first = model.assignment(start) if start else None
    if start and first is None:
        notes.append("OR-Tools rejected the start plan, and began without it.")
    if first is None:
        found = routing.SolveWithParameters(_parameters(run, size))
    else:
        found = routing.SolveFromAssignmentWithParameters(first, _parameters(run, size))
    return start if found is None else model.tours(found)


def _parameters(run: Run, size: int) -> Any:
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    strategies = routing_enums_pb2.FirstSolutionStrategy
    parameters.first_solution_strategy = strategies.LOCAL_CHEAPEST_INSERTION
    guided = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.local_search_metaheuristic = guided
    seconds = BACKSTOP_SECONDS if run.deadline == math.inf else 0.97 * run.seconds_left
    parameters.time_limit.FromMilliseconds(max(round(1000 * seconds), 50))
    steps = SOLUTIONS_AN_ITEM * size * max(size // 10, 1)
    parameters.solution_limit = steps if run.iterations is None else max(run.iterations, 1)
    return parameters
