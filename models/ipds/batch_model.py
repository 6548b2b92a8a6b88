"""The batch model of Huang, Du and Guo, "A hybrid collaborative framework for integrated
production scheduling and vehicle routing problem with batch manufacturing and soft time
windows", section 3.3, made linear."""

from itertools import combinations, pairwise

import pyomo.environ as pyo

from routeproof.bridge.arrays.ipds import Batch, Factory
from routeproof.bridge.goal import Goal
from routeproof.bridge.solution import Solution
from routeproof.instances.ipds import Ipds
from routeproof.instances.records import TOLERANCE
from routeproof.models.arc_flow import INSTANT, is_chosen
from routeproof.models.network import DEPOT
from routeproof.models.objective import Rule, set_goal


def build(instance: Ipds, goal: Goal) -> pyo.ConcreteModel:
    m = pyo.ConcreteModel("ipds")
    f = m.factory = Factory(instance)
    m.SITES = pyo.Set(initialize=range(1, f.size + 1), doc="k, l: the retailers")
    m.BATCHES = pyo.Set(initialize=range(f.size), doc="i, j: the batches, in production order")
    m.LINES = pyo.Set(initialize=range(len(instance.products)), doc="p: the products")
    m.VEHICLES = pyo.Set(initialize=range(len(instance.vehicles)), doc="v: the vehicles")
    _add_batches(m, f)
    _add_tours(m, f)
    _add_production(m, f)
    _add_departures(m, f)
    _add_driving(m, f)

    rates = instance.rates
    costs = (
        sum(f.startup_costs[p] * m.restarts[p, i] for p, i in m.restarts)
        + sum(rates.holding_cost * f.pallets[k, p] * m.stored[k, p] for k, p in m.stored)
        + sum(f.fixed_costs[v] * m.drives[v, i] for v, i in m.drives)
        + sum(f.time_costs[v] * m.driving[k, v] for k, v in m.driving)
    )
    penalty = sum(
        f.loads[k] * (rates.early_cost * m.early[k] + rates.late_cost * m.late[k]) for k in m.SITES
    )
    objectives = {
        "profit": instance.margin - costs,  # (1)
        "penalty": penalty,  # (2)
        "vehicles": sum(m.is_used.values()),
    }
    set_goal(m, goal, objectives)
    return m


def _add_batches(m: pyo.ConcreteModel, f: Factory) -> None:
    m.exists = pyo.Var(m.BATCHES, domain=pyo.Binary, doc="e: batch i exists")
    m.holds = pyo.Var(m.SITES, m.BATCHES, domain=pyo.Binary, doc="g: batch i holds k's order")
    m.drives = pyo.Var(m.VEHICLES, m.BATCHES, domain=pyo.Binary, doc="y: v delivers batch i")
    m.is_used = pyo.Var(m.VEHICLES, bounds=(0, 1), doc="v delivers some batch")

    @m.Constraint(m.SITES)
    def each_order_once(m: pyo.Block, k: int) -> Rule:
        """Each order is in one batch. (14)"""
        return sum(m.holds[k, i] for i in m.BATCHES) == 1

    @m.Constraint(m.BATCHES)
    def one_vehicle_a_batch(m: pyo.Block, i: int) -> Rule:
        """A batch that exists has one vehicle, and the others none. (15) and (17)"""
        return sum(m.drives[v, i] for v in m.VEHICLES) == m.exists[i]

    @m.Constraint(m.SITES, m.BATCHES)
    def orders_need_a_batch(m: pyo.Block, k: int, i: int) -> Rule:
        """Only a batch that exists holds orders. (16), with M = 1 for each order."""
        return m.holds[k, i] <= m.exists[i]

    @m.Constraint(m.BATCHES)
    def batches_need_an_order(m: pyo.Block, i: int) -> Rule:
        """A batch that exists holds some order. The other half of (16)."""
        return m.exists[i] <= sum(m.holds[k, i] for k in m.SITES)

    @m.Constraint(list(pairwise(m.BATCHES)))
    def batches_are_consecutive(m: pyo.Block, i: int, j: int) -> Rule:
        """A batch exists only if the one before it does. (20), with e for its E."""
        return m.exists[j] <= m.exists[i]

    @m.Constraint(m.BATCHES)
    def load_fits(m: pyo.Block, i: int) -> Rule:
        """A batch fits its vehicle. (21), which needs no M."""
        room = sum(f.capacities[v] * m.drives[v, i] for v in m.VEHICLES)
        return sum(f.loads[k] * m.holds[k, i] for k in m.SITES) <= room

    @m.Constraint(m.VEHICLES, m.BATCHES)
    def used_vehicles_are_counted(m: pyo.Block, v: int, i: int) -> Rule:
        """For goals that count vehicles. Not in the paper."""
        return m.drives[v, i] <= m.is_used[v]


def _add_tours(m: pyo.ConcreteModel, f: Factory) -> None:
    """In place of (12) and (13), the arcs against the window order are left out."""
    arcs = [(int(k), int(n)) for k, n in zip(*f.may_follow().nonzero(), strict=True)]
    m.ARCS = pyo.Set(initialize=arcs, dimen=2)
    m.INNER_ARCS = pyo.Set(initialize=[arc for arc in arcs if DEPOT not in arc], dimen=2)
    m.x = pyo.Var(m.ARCS, domain=pyo.Binary, doc="x: a tour drives from k to l")
    longest = m.longest_tour = float((f.times.max(axis=0) + f.service).sum())
    m.offset = pyo.Var(m.SITES, bounds=(0, longest), doc="from the tour's departure to k")
    m.position = pyo.Var(m.SITES, bounds=(1, f.size), doc="k's place on its tour")

    @m.Constraint()
    def one_tour_a_batch(m: pyo.Block) -> Rule:
        """As many tours leave as there are batches. (9)"""
        return sum(m.x[DEPOT, k] for k in m.SITES) == sum(m.exists.values())

    @m.Constraint(m.SITES)
    def entered_once(m: pyo.Block, site: int) -> Rule:
        """One arc leads to each retailer. (10)"""
        return sum(m.x[k, n] for k, n in m.ARCS if n == site) == 1

    @m.Constraint(m.SITES)
    def left_once(m: pyo.Block, site: int) -> Rule:
        """One arc leaves each retailer. (11)"""
        return sum(m.x[k, n] for k, n in m.ARCS if k == site) == 1

    @m.Constraint(m.INNER_ARCS, m.BATCHES)
    def neighbours_share_a_batch(m: pyo.Block, k: int, n: int, i: int) -> Rule:
        """The next retailer on a tour is in the same batch. (19), which with (14) implies (18)."""
        return m.holds[n, i] >= m.holds[k, i] + m.x[k, n] - 1

    @m.Constraint([arc for arc in arcs if arc[1] != DEPOT], [-1, 1])
    def tours_never_wait(m: pyo.Block, k: int, n: int, side: int) -> Rule:
        """On an arc, the arrivals differ by just the service and the drive. (6) and (7)"""
        lag = f.service[k] + f.times[k, n]
        error = m.offset[n] - (m.offset[k] if k != DEPOT else 0) - lag
        return side * error <= (longest + lag) * (1 - m.x[k, n])

    @m.Constraint(
        [(k, n) for k, n in m.INNER_ARCS if f.service[k] + f.times[k, n] <= INSTANT * longest]
    )
    def instant_arcs_go_forward(m: pyo.Block, k: int, n: int) -> Rule:
        """An arc that takes no time still leads to a later stop. Not in the paper."""
        return m.position[n] >= m.position[k] + 1 - f.size * (1 - m.x[k, n])


def _add_production(m: pyo.ConcreteModel, f: Factory) -> None:
    """A batch with none of a product has a run of length 0, which may lie anywhere between."""
    horizon = f.horizon()
    m.RUNS = pyo.Set(
        initialize=[(k, p) for k in m.SITES for p in m.LINES if f.orders[k, p]], dimen=2
    )
    m.FOLLOWING = pyo.Set(initialize=range(1, f.size))
    m.begins = pyo.Var(m.LINES, m.BATCHES, bounds=(0, horizon), doc="ts: the run's start")
    m.departs = pyo.Var(m.BATCHES, bounds=(0, horizon), doc="td: the tour's departure")
    m.restarts = pyo.Var(m.LINES, m.FOLLOWING, domain=pyo.Binary, doc="w: p idles before batch i")
    m.stored = pyo.Var(m.RUNS, domain=pyo.NonNegativeReals, doc="how long k's part of p is held")

    @m.Expression(m.LINES, m.BATCHES)
    def ends(m: pyo.Block, p: int, i: int) -> Rule:
        """tc: a run lasts as long as its orders take. (3)"""
        return m.begins[p, i] + sum(f.work[k, p] * m.holds[k, i] for k in m.SITES)

    @m.Constraint(m.LINES, m.FOLLOWING)
    def runs_keep_their_order(m: pyo.Block, p: int, i: int) -> Rule:
        """A line makes one batch after another. (4)"""
        return m.ends[p, i - 1] <= m.begins[p, i]

    @m.Constraint(m.LINES, m.FOLLOWING)
    def idling_costs_a_startup(m: pyo.Block, p: int, i: int) -> Rule:
        """A gap before a run needs w = 1. The paper defines w, but ties it to nothing."""
        return m.begins[p, i] - m.ends[p, i - 1] <= horizon * m.restarts[p, i]

    @m.Constraint(m.RUNS, m.BATCHES)
    def made_before_departure(m: pyo.Block, k: int, p: int, i: int) -> Rule:
        """A tour leaves after its runs end. (5), for the products that it carries."""
        big_m = horizon + f.work[:, p].sum()
        return m.ends[p, i] - m.departs[i] <= big_m * (1 - m.holds[k, i])

    @m.Constraint(m.RUNS, m.BATCHES)
    def storage_is_counted(m: pyo.Block, k: int, p: int, i: int) -> Rule:
        """An order is held from its run's end to its departure. The product g (td - tc) of (1)."""
        return m.stored[k, p] >= m.departs[i] - m.ends[p, i] - horizon * (1 - m.holds[k, i])


def _add_departures(m: pyo.ConcreteModel, f: Factory) -> None:
    horizon = f.horizon()
    m.leaves = pyo.Var(m.SITES, bounds=(0, horizon), doc="the departure of k's tour")
    m.back = pyo.Var(m.BATCHES, bounds=(0, horizon), doc="the return of batch i's tour")
    m.early = pyo.Var(m.SITES, domain=pyo.NonNegativeReals, doc="max(E - a, 0)")
    m.late = pyo.Var(m.SITES, domain=pyo.NonNegativeReals, doc="max(a - L, 0)")
    m.arrival = pyo.Expression(m.SITES, rule=lambda m, k: m.leaves[k] + m.offset[k])

    @m.Constraint(m.SITES, m.BATCHES, [-1, 1])
    def orders_leave_with_their_batch(m: pyo.Block, k: int, i: int, side: int) -> Rule:
        """An order leaves when its batch does. The product with g in (6)."""
        return side * (m.leaves[k] - m.departs[i]) <= horizon * (1 - m.holds[k, i])

    @m.Constraint(m.SITES, m.BATCHES)
    def return_is_counted(m: pyo.Block, k: int, i: int) -> Rule:
        """A tour is back once it has driven home from its last retailer. The left side of (8)."""
        home = f.service[k] + f.times[k, DEPOT]
        big_m = horizon + m.longest_tour + home
        return m.back[i] >= m.arrival[k] + home - big_m * (2 - m.holds[k, i] - m.x[k, DEPOT])

    @m.Constraint(m.VEHICLES, list(combinations(m.BATCHES, 2)))
    def vehicle_is_back(m: pyo.Block, v: int, i: int, j: int) -> Rule:
        """A vehicle leaves after it is back. (8), with both y in place of the untied s."""
        return m.departs[j] >= m.back[i] - horizon * (2 - m.drives[v, i] - m.drives[v, j])

    @m.Constraint(m.SITES)
    def earliness_is_counted(m: pyo.Block, k: int) -> Rule:
        """The first maximum of (2)."""
        return m.early[k] >= f.windows[k, 0] - m.arrival[k]

    @m.Constraint(m.SITES)
    def lateness_is_counted(m: pyo.Block, k: int) -> Rule:
        """The second maximum of (2)."""
        return m.late[k] >= m.arrival[k] - f.windows[k, 1]


def _add_driving(m: pyo.ConcreteModel, f: Factory) -> None:
    """The product g y x of (1): each retailer's driving time goes on its vehicle's account."""
    m.rides = pyo.Var(m.SITES, m.VEHICLES, bounds=(0, 1), doc="g y: v delivers to k")
    m.driving = pyo.Var(m.SITES, m.VEHICLES, domain=pyo.NonNegativeReals, doc="g y x T")

    @m.Constraint(m.SITES, m.VEHICLES, m.BATCHES)
    def orders_ride_with_their_batch(m: pyo.Block, k: int, v: int, i: int) -> Rule:
        """An order rides on its batch's vehicle."""
        return m.rides[k, v] >= m.holds[k, i] + m.drives[v, i] - 1

    @m.Constraint(m.SITES)
    def one_ride_an_order(m: pyo.Block, k: int) -> Rule:
        """And on no other."""
        return sum(m.rides[k, v] for v in m.VEHICLES) == 1

    @m.Constraint(m.SITES)
    def driving_is_charged(m: pyo.Block, site: int) -> Rule:
        """The drive to a retailer, and home from it, is shared out among the vehicles."""
        own = [(k, n) for k, n in m.ARCS if n == site or (k, n) == (site, DEPOT)]
        return sum(m.driving[site, v] for v in m.VEHICLES) == sum(f.times[a] * m.x[a] for a in own)

    @m.Constraint(m.SITES, m.VEHICLES)
    def only_its_vehicle_drives(m: pyo.Block, k: int, v: int) -> Rule:
        """All of it goes to the one that it rides on."""
        return m.driving[k, v] <= (f.times[:, k].max() + f.times[k, DEPOT]) * m.rides[k, v]


def set_start(m: pyo.ConcreteModel, start: Solution) -> None:
    f: Factory = m.factory
    for variable in (m.exists, m.holds, m.drives, m.x, m.restarts):
        variable.set_values(dict.fromkeys(variable, 0))
    line_is_free: dict[int, float] = {}
    for i, batch in enumerate(f.batches(start)):
        m.exists[i].value = m.drives[batch.vehicle, i].value = 1
        m.holds.set_values({(k, i): 1 for k in batch.sites})
        m.x.set_values(dict.fromkeys(pairwise([DEPOT, *batch.sites, DEPOT]), 1))
        for p, begins in batch.starts:
            if p in f.lines_for(batch.sites):
                if begins - line_is_free.get(p, begins) > TOLERANCE:
                    m.restarts[p, i].value = 1
                line_is_free[p] = begins + f.work[list(batch.sites), p].sum()


def read_solution(m: pyo.ConcreteModel) -> Solution:
    f: Factory = m.factory
    following = {k: n for k, n in m.ARCS if k != DEPOT and is_chosen(m.x[k, n])}
    batches = []
    for i in (i for i in m.BATCHES if is_chosen(m.exists[i])):
        sites = [k for k in m.SITES if is_chosen(m.holds[k, i]) and is_chosen(m.x[DEPOT, k])]
        while sites and following[sites[-1]] not in (DEPOT, *sites):
            sites.append(following[sites[-1]])
        vehicle = next(v for v in m.VEHICLES if is_chosen(m.drives[v, i]))
        starts = tuple((p, m.begins[p, i].value) for p in f.lines_for(sites))
        batches.append(Batch(tuple(sites), vehicle, m.departs[i].value, starts))
    return f.solution(batches)
