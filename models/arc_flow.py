"""What the papers' arc formulations share: x[i, j, k], and plans in and out of it."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import pyomo.environ as pyo

from routeproof.bridge.checker.trips import Trip, look_up
from routeproof.bridge.solution import Route, Solution, Stop
from routeproof.models.network import DEPOT, Network
from routeproof.models.objective import Rule

INSTANT = 1e-4
"""An arc that takes less than this share of the horizon is too short to order its ends."""


def arc_model(name: str, net: Network) -> pyo.ConcreteModel:
    """A model with the sets, the arc variables, and the sums that the constraints speak of."""
    m = pyo.ConcreteModel(name)
    m.network = net
    m.NODES = pyo.Set(initialize=range(len(net.nodes)), doc="V: the depot, 0, and the stops")
    m.STOPS = pyo.Set(initialize=range(1, len(net.nodes)), doc="N: the stops")
    m.VEHICLES = pyo.Set(initialize=list(net.fleet), doc="K: the vehicles")
    m.ARCS = pyo.Set(initialize=list(net.arcs()), dimen=2, doc="E: the arcs")
    m.INNER_ARCS = pyo.Set(initialize=[arc for arc in m.ARCS if DEPOT not in arc], dimen=2)
    m.x = pyo.Var(m.ARCS, m.VEHICLES, domain=pyo.Binary, doc="vehicle k drives from i to j")

    targets, origins = defaultdict(list), defaultdict(list)
    for i, j in m.ARCS:
        targets[i].append(j)
        origins[j].append(i)
    m.leaves = pyo.Expression(
        m.NODES, m.VEHICLES, rule=lambda m, i, k: sum(m.x[i, j, k] for j in targets[i])
    )
    m.enters = pyo.Expression(
        m.NODES, m.VEHICLES, rule=lambda m, j, k: sum(m.x[i, j, k] for i in origins[j])
    )
    m.driven = pyo.Expression(m.ARCS, rule=lambda m, i, j: sum(m.x[i, j, k] for k in m.VEHICLES))
    return m


def forbid_instant_loops(m: pyo.ConcreteModel, net: Network) -> None:
    """The clock rules out loops that miss the depot, unless they take no time."""
    size = len(m.STOPS)
    instant = [(i, j) for i, j in m.INNER_ARCS if net.lag(i, j) <= INSTANT * net.horizon]
    m.order = pyo.Var(m.STOPS, m.VEHICLES, bounds=(1, size), doc="a stop's place in its route")

    @m.Constraint(instant, m.VEHICLES)
    def instant_arcs_go_forward(m: pyo.Block, i: int, j: int, k: int) -> Rule:
        """An arc that takes no time still leads to a later stop. Not in the paper."""
        return m.order[j, k] >= m.order[i, k] + 1 - size * (1 - m.x[i, j, k])


def break_symmetry(m: pyo.ConcreteModel, net: Network, carries: pyo.Component) -> None:
    """Vehicles of a type are alike, so number their routes by the first item on each."""
    items = list(dict.fromkeys(index[:-1] for index in carries if index[0] != DEPOT))
    followers = [k for k, member in net.fleet.items() if member.rank > 1]

    @m.Constraint(followers)
    def vehicles_are_used_in_order(m: pyo.Block, k: int) -> Rule:
        """A vehicle leaves only if the one before it does. Not in the paper."""
        return m.leaves[DEPOT, k] <= m.leaves[DEPOT, k - 1]

    @m.Constraint(followers)
    def early_items_ride_early_vehicles(m: pyo.Block, k: int) -> Rule:
        """The r-th vehicle of a type carries none of the first r - 1 items. Not in the paper."""
        return sum(carries[(*item, k)] for item in items[: net.fleet[k].rank - 1]) == 0


def set_arcs(m: pyo.ConcreteModel, start: Solution) -> dict[int, Trip]:
    """Give x the values of a plan. Returns the trip that each vehicle drives."""
    net: Network = m.network
    node_of = {(node.place, n): i for i, node in enumerate(net.nodes) for n in node.numbers}
    m.x.set_values(dict.fromkeys(m.x, 0))
    idle, trips = dict(net.fleet), {}

    def first_item(trip: Trip) -> tuple[int, int]:
        return min((visit.place, min(visit.numbers)) for visit in trip.visits)

    for trip in sorted(look_up(net.instance, start), key=first_item):
        k = next(k for k, member in idle.items() if member.kind == trip.vehicle)
        del idle[k]
        trips[k] = trip
        stops = [node_of[visit.place, visit.numbers[0]] for visit in trip.visits]
        for i, j in pairwise([DEPOT, *stops, DEPOT]):
            if (i, j) in m.ARCS:
                m.x[i, j, k].value = 1
    return trips


def is_chosen(variable: pyo.Var) -> bool:
    return (variable.value or 0) > 0.5


def driven_paths(m: pyo.ConcreteModel) -> Iterator[tuple[int, list[int]]]:
    """Each vehicle that leaves, with its stops in order."""
    for k in m.VEHICLES:
        following = {i: j for i, j in m.ARCS if is_chosen(m.x[i, j, k])}
        path, node = [], following.pop(DEPOT, DEPOT)
        while node != DEPOT:
            path.append(node)
            node = following.pop(node, DEPOT)
        if path:
            yield k, path


def read_arcs(m: pyo.ConcreteModel) -> Solution:
    """The plan in x, where every stop delivers all that its node stands for."""
    net: Network = m.network

    def stop(i: int) -> Stop:
        return Stop(site=net.instance.places[net.nodes[i].place].id, items=net.nodes[i].numbers)

    routes = [
        Route(vehicle=net.fleet[k].kind.id, stops=tuple(map(stop, path)))
        for k, path in driven_paths(m)
    ]
    return Solution(routes=tuple(routes))
