"""The formulation of Fang et al., "Multi-Objective Material Logistics Planning with Discrete
Split Deliveries Using a Hybrid NSGA-II Algorithm", section 3.2, corrected."""

import pyomo.environ as pyo

from routeproof.bridge.goal import Goal
from routeproof.bridge.solution import Route, Solution, Stop
from routeproof.instances.vrptwdb import Vrptwdb
from routeproof.models import arc_flow
from routeproof.models.clock import add_hard_windows
from routeproof.models.network import DEPOT, Network
from routeproof.models.objective import Rule, set_goal


def build(instance: Vrptwdb, goal: Goal) -> pyo.ConcreteModel:
    net = Network.of(instance, goal)
    m = arc_flow.arc_model("vrptwdb", net)
    size = {
        (i, r): batch
        for i, site in enumerate(instance.sites, 1)
        for r, batch in enumerate(site.batches, 1)
    }
    m.BATCHES = pyo.Set(initialize=list(size), dimen=2, doc="R: batch r of station i")
    m.y = pyo.Var(m.BATCHES, m.VEHICLES, domain=pyo.Binary, doc="vehicle k carries the batch")

    @m.Constraint(m.VEHICLES)
    def one_route_a_vehicle(m: pyo.Block, k: int) -> Rule:
        """A vehicle leaves the depot at most once. (4)"""
        return m.leaves[DEPOT, k] <= 1

    @m.Constraint(m.BATCHES, m.VEHICLES)
    def batch_needs_a_stop(m: pyo.Block, i: int, r: int, k: int) -> Rule:
        """A vehicle that carries a batch stops at its station. (5), for several batches a stop."""
        return m.y[i, r, k] <= m.leaves[i, k]

    @m.Constraint(m.STOPS, m.VEHICLES)
    def stop_needs_a_batch(m: pyo.Block, i: int, k: int) -> Rule:
        """A vehicle stops only where it delivers. The other half of (5)."""
        return m.leaves[i, k] <= sum(m.y[i, r, k] for r in net.nodes[i].numbers)

    @m.Constraint(m.STOPS, m.VEHICLES)
    def one_stop_a_station(m: pyo.Block, i: int, k: int) -> Rule:
        """A vehicle that is in use stops at a station at most once. Not in the paper."""
        return m.leaves[i, k] <= m.leaves[DEPOT, k]

    @m.Constraint(m.STOPS, m.VEHICLES)
    def flow_is_conserved(m: pyo.Block, i: int, k: int) -> Rule:
        """A vehicle that enters a station leaves it. (6)"""
        return m.enters[i, k] == m.leaves[i, k]

    @m.Constraint(m.BATCHES)
    def each_batch_once(m: pyo.Block, i: int, r: int) -> Rule:
        """Exactly one vehicle carries each batch. (8), which implies (7) and (9)."""
        return sum(m.y[i, r, k] for k in m.VEHICLES) == 1

    @m.Constraint(m.VEHICLES)
    def load_fits(m: pyo.Block, k: int) -> Rule:
        """A vehicle carries no more than it holds. (10)"""
        load = sum(size[i, r] * m.y[i, r, k] for i, r in m.BATCHES)
        return load <= net.fleet[k].kind.capacity * m.leaves[DEPOT, k]

    add_hard_windows(m, net)
    arc_flow.forbid_instant_loops(m, net)
    arc_flow.break_symmetry(m, net, m.y)
    objectives = {
        "vehicles": sum(m.leaves[DEPOT, k] for k in m.VEHICLES),  # (1)
        "travel": sum(net.travel_time(i, j) * m.driven[i, j] for i, j in m.ARCS),  # (2)
        "waiting": sum(m.wait.values()),  # (3)
    }
    set_goal(m, goal, objectives)
    return m


def set_start(m: pyo.ConcreteModel, start: Solution) -> None:
    m.y.set_values(dict.fromkeys(m.y, 0))
    for k, trip in arc_flow.set_arcs(m, start).items():
        m.y.set_values({(visit.place, r, k): 1 for visit in trip.visits for r in visit.numbers})


def read_solution(m: pyo.ConcreteModel) -> Solution:
    net: Network = m.network

    def stop(i: int, k: int) -> Stop:
        batches = [r for r in net.nodes[i].numbers if arc_flow.is_chosen(m.y[i, r, k])]
        return Stop(site=net.instance.places[i].id, items=tuple(batches))

    paths = arc_flow.driven_paths(m)
    return Solution(routes=tuple(Route(stops=tuple(stop(i, k) for i in path)) for k, path in paths))
