"""The route model in Pyomo: choose routes so that each item is served once.

Every objective of a routing problem is a sum over routes, so this one model serves them all,
whatever is not linear inside a route.
"""

from collections import defaultdict

import pyomo.environ as pyo

from routeproof.bridge.arrays import Arrays
from routeproof.bridge.arrays.pool import Pool
from routeproof.bridge.goal import Goal
from routeproof.bridge.solution import Solution
from routeproof.models.arc_flow import is_chosen
from routeproof.models.objective import Rule, set_goal


def build(arrays: Arrays, routes: Pool, goal: Goal) -> pyo.ConcreteModel:
    m = pyo.ConcreteModel(f"{arrays.instance.problem} by routes")
    m.arrays, m.tours = arrays, routes.tours()
    m.ROUTES = pyo.Set(initialize=range(len(routes)), doc="the feasible routes")
    m.ITEMS = pyo.Set(initialize=range(1, arrays.size + 1), doc="the items of all sites")
    m.use = pyo.Var(m.ROUTES, domain=pyo.Binary, doc="the plan includes route r")
    serving, of_type = defaultdict(list), defaultdict(list)
    for r, tour in enumerate(m.tours):
        of_type[tour.vehicle].append(r)
        for item in tour.items:
            serving[item].append(r)
    m.served = pyo.Expression(m.ITEMS, rule=lambda m, item: sum(m.use[r] for r in serving[item]))

    @m.Constraint(m.ITEMS)
    def each_item_once(m: pyo.Block, item: int) -> Rule:
        """Exactly one of the chosen routes serves each item."""
        return m.served[item] == 1

    @m.Constraint(list(of_type))
    def fleet_suffices(m: pyo.Block, vehicle: int) -> Rule:
        """A type drives no more routes than it has vehicles."""
        return sum(m.use[r] for r in of_type[vehicle]) <= int(
            arrays.flat.vehicles["count"][vehicle]
        )

    objectives = {
        name: goal.sign(name)
        * pyo.quicksum(
            amount * m.use[r] for r, amount in enumerate(routes.objectives[:, slot].tolist())
        )
        for name, slot in arrays.slots.items()
    }
    set_goal(m, goal, objectives)
    return m


def set_start(m: pyo.ConcreteModel, start: Solution) -> None:
    index = {tour: r for r, tour in enumerate(m.tours)}
    m.use.set_values(dict.fromkeys(m.ROUTES, 0))
    m.use.set_values({index[tour]: 1 for tour in m.arrays.tours(start) if tour in index})


def read_solution(m: pyo.ConcreteModel) -> Solution:
    return m.arrays.solution(m.tours[r] for r in m.ROUTES if is_chosen(m.use[r]))
