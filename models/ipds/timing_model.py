"""The timing model: the best production and departure times for given tours in a given order."""

import math
from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np
import pyomo.environ as pyo

from routeproof.bridge.arrays.ipds import Batch, Factory
from routeproof.bridge.goal import Goal
from routeproof.models.objective import Rule, set_goal


def build(f: Factory, batches: Sequence[Batch], goal: Goal) -> pyo.ConcreteModel:
    """What a batch has decided stays as it is. The rest, its vehicle too, is chosen."""
    m = pyo.ConcreteModel("ipds timing")
    sites = [list(batch.sites) for batch in batches]
    decided = [0, *(time for batch in batches for time in batch.decided)]
    m.offsets = [f.offsets(tour) for tour in sites]
    m.horizon = f.horizon(sum(offsets[-1] for offsets in m.offsets), max(decided))
    m.TOURS = pyo.Set(initialize=range(len(batches)), doc="the tours, in production order")
    m.departs = pyo.Var(m.TOURS, bounds=(0, m.horizon), doc="the tour's departure")

    @m.Constraint(m.TOURS)
    def back_before_closing(m: pyo.Block, t: int) -> Rule:
        """A tour is home within the horizon."""
        return m.departs[t] + m.offsets[t][-1] <= m.horizon

    costs = _add_production(m, f, sites) + _add_vehicles(m, f, batches)
    penalty = _add_windows(m, f, sites)
    given = [(m.departs[t], b.departure) for t, b in enumerate(batches) if b.departure is not None]
    given += [
        (m.begins[t, p], at)
        for t, b in enumerate(batches)
        for p, at in b.starts
        if (t, p) in m.RUNS
    ]

    @m.Constraint(range(len(given)))
    def given_times_are_kept(m: pyo.Block, index: int) -> Rule:
        """A time that came with the plan stays."""
        return given[index][0] == given[index][1]

    vehicles = sum(m.is_used.values())
    set_goal(
        m, goal, {"profit": f.instance.margin - costs, "penalty": penalty, "vehicles": vehicles}
    )
    return m


def _add_production(m: pyo.ConcreteModel, f: Factory, sites: list[list[int]]) -> Rule:
    lines = range(len(f.startup_costs))
    runs = [[t for t in m.TOURS if f.orders[sites[t], p].any()] for p in lines]
    m.RUNS = pyo.Set(initialize=[(t, p) for p in lines for t in runs[p]], dimen=2)
    m.PAIRS = pyo.Set(initialize=[(t, u, p) for p in lines for t, u in pairwise(runs[p])], dimen=3)
    m.begins = pyo.Var(m.RUNS, bounds=(0, m.horizon), doc="the start of tour t's run on line p")
    m.restarts = pyo.Var(m.PAIRS, domain=pyo.Binary, doc="line p idles between tours t and u")
    work = np.array([f.work[tour].sum(axis=0) for tour in sites])
    longest_gaps = (m.horizon - work.sum(axis=0)).clip(min=0)
    m.ends = pyo.Expression(m.RUNS, rule=lambda m, t, p: m.begins[t, p] + work[t, p])

    @m.Constraint(m.PAIRS)
    def runs_keep_their_order(m: pyo.Block, t: int, u: int, p: int) -> Rule:
        """A line makes one tour's run after another's."""
        return m.ends[t, p] <= m.begins[u, p]

    @m.Constraint(m.PAIRS)
    def idling_costs_a_startup(m: pyo.Block, t: int, u: int, p: int) -> Rule:
        """A gap between two runs is paid for. The line's own work leaves no longer one."""
        return m.begins[u, p] - m.ends[t, p] <= longest_gaps[p] * m.restarts[t, u, p]

    @m.Constraint(m.RUNS)
    def made_before_departure(m: pyo.Block, t: int, p: int) -> Rule:
        """A tour leaves after its runs end."""
        return m.ends[t, p] <= m.departs[t]

    stored = sum(f.pallets[sites[t], p].sum() * (m.departs[t] - m.ends[t, p]) for t, p in m.RUNS)
    startups = sum(f.startup_costs[p] * m.restarts[t, u, p] for t, u, p in m.PAIRS)
    return f.instance.rates.holding_cost * stored + startups


def _add_vehicles(m: pyo.ConcreteModel, f: Factory, batches: Sequence[Batch]) -> Rule:
    costs = {
        (t, v): cost
        for t, batch in enumerate(batches)
        for v, cost in enumerate(f.transport_costs(batch.sites).tolist())
        if v == batch.vehicle or (batch.vehicle is None and cost < math.inf)
    }
    m.drives = pyo.Var(list(costs), domain=pyo.Binary, doc="vehicle v drives tour t")
    m.is_used = pyo.Var(range(len(f.capacities)), bounds=(0, 1), doc="v drives some tour")
    is_open = any(batch.vehicle is None for batch in batches)
    shared = [
        (t, u, v)
        for v in m.is_used
        for own in [[t for t in m.TOURS if (t, v) in costs]]
        for t, u in (combinations(own, 2) if is_open else pairwise(own))
    ]

    @m.Constraint(m.TOURS)
    def one_vehicle_a_tour(m: pyo.Block, t: int) -> Rule:
        """Each tour has one vehicle that it fits."""
        return sum(m.drives[t, v] for v in m.is_used if (t, v) in costs) == 1

    @m.Constraint(shared)
    def vehicle_is_back(m: pyo.Block, t: int, u: int, v: int) -> Rule:
        """A vehicle leaves after it is back from its earlier tour."""
        apart = 2 - m.drives[t, v] - m.drives[u, v]
        return m.departs[u] >= m.departs[t] + m.offsets[t][-1] - m.horizon * apart

    @m.Constraint(list(costs))
    def used_vehicles_are_counted(m: pyo.Block, t: int, v: int) -> Rule:
        """For goals that count vehicles."""
        return m.drives[t, v] <= m.is_used[v]

    # An overloaded tour in a user's plan is timed all the same, and left for the checker to report.
    return sum(cost * m.drives[key] for key, cost in costs.items() if cost < math.inf)


def _add_windows(m: pyo.ConcreteModel, f: Factory, sites: list[list[int]]) -> Rule:
    stops = [(t, at) for t in m.TOURS for at in range(len(sites[t]))]
    rates = f.instance.rates
    m.penalty = pyo.Var(stops, domain=pyo.NonNegativeReals, doc="for each pallet of the stop")

    @m.Constraint(stops, ["early", "late"])
    def penalty_is_counted(m: pyo.Block, t: int, at: int, side: str) -> Rule:
        """A stop pays for the time by which it misses its window."""
        arrival, (opens, closes) = m.departs[t] + m.offsets[t][at], f.windows[sites[t][at]]
        if side == "early":
            return m.penalty[t, at] >= rates.early_cost * (opens - arrival)
        return m.penalty[t, at] >= rates.late_cost * (arrival - closes)

    return sum(f.loads[sites[t][at]] * m.penalty[t, at] for t, at in stops)
