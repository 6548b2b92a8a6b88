"""Arrival and waiting times for each vehicle, as both papers by Fang et al. state them.

Each docstring gives the equation in the paper on batches, then in that on mixed fleets.
"""

import pyomo.environ as pyo

from routeproof.models.network import DEPOT, Network
from routeproof.models.objective import Rule


def add_hard_windows(m: pyo.ConcreteModel, net: Network) -> None:
    m.arrival = pyo.Var(m.STOPS, m.VEHICLES, domain=pyo.NonNegativeReals, doc="T: k reaches i")
    m.wait = pyo.Var(m.STOPS, m.VEHICLES, domain=pyo.NonNegativeReals, doc="w: k waits at i")
    m.start = pyo.Expression(
        m.STOPS, m.VEHICLES, rule=lambda m, i, k: m.arrival[i, k] + m.wait[i, k]
    )

    @m.Constraint(m.INNER_ARCS, m.VEHICLES)
    def arrives_no_sooner(m: pyo.Block, i: int, j: int, k: int) -> Rule:
        """After i, a vehicle reaches j no sooner than service and driving allow. (11); (13)."""
        big_m = net.most_early(i, j)
        return m.arrival[j, k] >= m.start[i, k] + net.lag(i, j) - big_m * (1 - m.x[i, j, k])

    @m.Constraint(m.INNER_ARCS, m.VEHICLES)
    def arrives_no_later(m: pyo.Block, i: int, j: int, k: int) -> Rule:
        """Nor later, so that every pause counts as waiting. (12); (12)."""
        big_m = net.most_late(i, j)
        return m.arrival[j, k] <= m.start[i, k] + net.lag(i, j) + big_m * (1 - m.x[i, j, k])

    @m.Constraint(m.STOPS, m.VEHICLES)
    def starts_after_opening(m: pyo.Block, i: int, k: int) -> Rule:
        """An early vehicle waits for the window. (13) and, with waiting minimised, (15); (14)."""
        return m.start[i, k] >= net.nodes[i].opens

    @m.Constraint(m.STOPS, m.VEHICLES)
    def starts_before_closing(m: pyo.Block, i: int, k: int) -> Rule:
        """Service starts before the window closes. (14); (15)."""
        return m.start[i, k] <= net.latest(i)

    @m.Constraint(m.STOPS, m.VEHICLES)
    def leaves_after_depot_opens(m: pyo.Block, j: int, k: int) -> Rule:
        """A vehicle leaves when it likes, once the depot is open. Not in the papers."""
        return m.arrival[j, k] >= net.travel_time(DEPOT, j) * m.x[DEPOT, j, k]

    @m.Constraint(m.STOPS, m.VEHICLES)
    def returns_before_depot_closes(m: pyo.Block, i: int, k: int) -> Rule:
        """It is home by closing time. (11); (13), both for j = 0."""
        overtime = m.start[i, k] + net.lag(i, DEPOT) - net.horizon
        return overtime <= net.most_overtime(i) * (1 - m.x[i, DEPOT, k])
