"""The formulation of Wu et al., "Study on Multi-Objective Optimization of Logistics Distribution
Paths in Smart Manufacturing Workshops Based on Time Tolerance and Low Carbon Emissions",
section 3.2, with the clock and the load flow that it leaves out."""

import pyomo.environ as pyo

from routeproof.bridge.goal import Goal
from routeproof.instances.green import Green
from routeproof.models import arc_flow
from routeproof.models.network import DEPOT, Network
from routeproof.models.objective import Rule, set_goal

set_start = arc_flow.set_arcs
read_solution = arc_flow.read_arcs


def build(instance: Green, goal: Goal) -> pyo.ConcreteModel:
    net = Network.of(instance, goal, instance.hard_windows)
    m = arc_flow.arc_model("green", net)
    rates, capacity = instance.rates, instance.vehicles[0].capacity
    _add_routes(m)
    _add_load_flow(m, net, capacity)
    _add_soft_windows(m, net)
    arc_flow.forbid_instant_loops(m, net)
    arc_flow.break_symmetry(m, net, m.leaves)

    per_load = (rates.fuel_full - rates.fuel_empty) / capacity
    fuel = sum(
        net.distance(i, j) * (rates.fuel_empty * m.driven[i, j] + per_load * m.aboard[i, j])
        for i, j in m.ARCS
    )
    early, late = sum(m.wait.values()), sum(m.late.values())
    objectives = {
        "distance": sum(net.distance(i, j) * m.driven[i, j] for i, j in m.ARCS),  # (1)
        "penalty": rates.early_cost * early + rates.late_cost * late,  # (2), priced as in (12)
        "vehicles": sum(m.leaves[DEPOT, k] for k in m.VEHICLES),  # (3)
        "carbon": rates.carbon_price * rates.emission_factor * fuel,  # (4)
    }
    set_goal(m, goal, objectives)
    return m


def _add_routes(m: pyo.ConcreteModel) -> None:
    @m.Constraint(m.STOPS)
    def each_station_once(m: pyo.Block, i: int) -> Rule:
        """Exactly one cart serves each workstation. (6)"""
        return sum(m.leaves[i, k] for k in m.VEHICLES) == 1

    @m.Constraint(m.VEHICLES)
    def one_route_a_cart(m: pyo.Block, k: int) -> Rule:
        """A cart leaves the depot at most once. What (7) means."""
        return m.leaves[DEPOT, k] <= 1

    @m.Constraint(m.STOPS, m.VEHICLES)
    def flow_is_conserved(m: pyo.Block, i: int, k: int) -> Rule:
        """The cart that enters a workstation leaves it. (9)"""
        return m.enters[i, k] == m.leaves[i, k]


def _add_load_flow(m: pyo.ConcreteModel, net: Network, capacity: float) -> None:
    m.aboard = pyo.Var(m.ARCS, domain=pyo.NonNegativeReals, doc="the load carried from i to j")

    @m.Constraint(m.STOPS)
    def load_falls_by_the_demand(m: pyo.Block, i: int) -> Rule:
        """A cart leaves a workstation lighter by its demand. This makes (4) linear."""
        arriving = sum(m.aboard[h, i] for h in m.NODES if (h, i) in m.ARCS)
        leaving = sum(m.aboard[i, j] for j in m.NODES if (i, j) in m.ARCS)
        return arriving - leaving == net.nodes[i].demand

    @m.Constraint(m.ARCS)
    def load_fits(m: pyo.Block, i: int, j: int) -> Rule:
        """Only a driven arc carries a load, within the capacity, and none goes home. (5)"""
        room = 0 if j == DEPOT else capacity - net.nodes[i].demand
        return m.aboard[i, j] <= room * m.driven[i, j]


def _add_soft_windows(m: pyo.ConcreteModel, net: Network) -> None:
    m.arrival = pyo.Var(m.STOPS, domain=pyo.NonNegativeReals, doc="T: a cart reaches i")
    m.wait = pyo.Var(m.STOPS, domain=pyo.NonNegativeReals, doc="max(e - T, 0)")
    m.late = pyo.Var(m.STOPS, domain=pyo.NonNegativeReals, doc="max(T - l, 0)")
    m.start = pyo.Expression(m.STOPS, rule=lambda m, i: m.arrival[i] + m.wait[i])

    @m.Constraint(m.INNER_ARCS)
    def arrives_no_sooner(m: pyo.Block, i: int, j: int) -> Rule:
        """After i, a cart reaches j no sooner than it can. Unlike (8), this rules out subtours."""
        return m.arrival[j] >= m.start[i] + net.lag(i, j) - net.most_early(i, j) * (
            1 - m.driven[i, j]
        )

    @m.Constraint(m.INNER_ARCS)
    def arrives_no_later(m: pyo.Block, i: int, j: int) -> Rule:
        """Nor later, so that every pause is paid for. Not in the paper."""
        return m.arrival[j] <= m.start[i] + net.lag(i, j) + net.most_late(i, j) * (
            1 - m.driven[i, j]
        )

    @m.Constraint(m.STOPS)
    def early_carts_wait(m: pyo.Block, i: int) -> Rule:
        """Service starts once the window is open; if windows are hard, before it closes. (2)"""
        return pyo.inequality(net.nodes[i].opens, m.start[i], net.latest(i))

    @m.Constraint([i for i in m.STOPS if net.nodes[i].closes < net.latest(i)])
    def lateness_is_counted(m: pyo.Block, i: int) -> Rule:
        """Lateness is the time from the window's closing to the start of service. (2)"""
        return m.late[i] >= m.start[i] - net.nodes[i].closes

    @m.Constraint(m.STOPS)
    def leaves_after_depot_opens(m: pyo.Block, j: int) -> Rule:
        """A cart leaves when it likes, once the depot is open. Not in the paper."""
        return m.arrival[j] >= net.travel_time(DEPOT, j) * m.driven[DEPOT, j]

    @m.Constraint(m.STOPS)
    def returns_before_depot_closes(m: pyo.Block, i: int) -> Rule:
        """It is home by closing time. Not in the paper."""
        overtime = m.start[i] + net.lag(i, DEPOT) - net.horizon
        return overtime <= net.most_overtime(i) * (1 - m.driven[i, DEPOT])
