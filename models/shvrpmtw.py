"""The formulation of Fang et al., "Heterogeneous-vehicle distribution logistics planning for
assembly line station materials with multiple time windows and multiple visits", section 3.2.

Each stop of the model is a virtual station: one delivery, with its own window.
"""

import pyomo.environ as pyo

from routeproof.bridge.goal import Goal
from routeproof.instances.shvrpmtw import Shvrpmtw
from routeproof.models import arc_flow
from routeproof.models.clock import add_hard_windows
from routeproof.models.network import DEPOT, Network
from routeproof.models.objective import Rule, set_goal

set_start = arc_flow.set_arcs
read_solution = arc_flow.read_arcs


def build(instance: Shvrpmtw, goal: Goal) -> pyo.ConcreteModel:
    """The counts of (16) need no constraint: the set K holds just the vehicles that exist."""
    net = Network.of(instance, goal)
    m = arc_flow.arc_model("shvrpmtw", net)
    kind = {k: member.kind for k, member in net.fleet.items()}

    @m.Constraint(m.STOPS)
    def each_delivery_once(m: pyo.Block, i: int) -> Rule:
        """Exactly one vehicle serves each virtual station. (6) and (7)"""
        return sum(m.leaves[i, k] for k in m.VEHICLES) == 1

    @m.Constraint(m.STOPS, m.VEHICLES)
    def flow_is_conserved(m: pyo.Block, i: int, k: int) -> Rule:
        """A vehicle that enters a virtual station leaves it. (8), which implies (10)."""
        return m.enters[i, k] == m.leaves[i, k]

    @m.Constraint(m.VEHICLES)
    def one_route_a_vehicle(m: pyo.Block, k: int) -> Rule:
        """A vehicle leaves the depot at most once. (9)"""
        return m.leaves[DEPOT, k] <= 1

    @m.Constraint(m.VEHICLES)
    def load_fits(m: pyo.Block, k: int) -> Rule:
        """A vehicle carries no more than its own type holds. (11), for each vehicle."""
        load = sum(net.nodes[i].demand * m.leaves[i, k] for i in m.STOPS)
        return load <= kind[k].capacity * m.leaves[DEPOT, k]

    add_hard_windows(m, net)
    arc_flow.forbid_instant_loops(m, net)
    arc_flow.break_symmetry(m, net, m.leaves)
    objectives = {  # the three terms of (5), each vehicle at its own type's rates
        "fixed": sum(kind[k].fixed_cost * m.leaves[DEPOT, k] for k in m.VEHICLES),
        "travel": sum(kind[k].time_cost * net.travel_time(i, j) * m.x[i, j, k] for i, j, k in m.x),
        "waiting": sum(kind[k].time_cost * m.wait[i, k] for i, k in m.wait),
        "vehicles": sum(m.leaves[DEPOT, k] for k in m.VEHICLES),
    }
    set_goal(m, goal, objectives)
    return m
