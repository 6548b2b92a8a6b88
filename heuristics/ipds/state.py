"""The arrays that the compiled `ipds` search works in.

A plan says which tour each site is on, in what order the sites are visited, and for each tour
its vehicle, its place in production and the departure that it wishes for.
"""

from dataclasses import dataclass

import numpy as np

from routeproof.bridge.arrays.ipds import Factory
from routeproof.bridge.kernel.bundle import Bundle, record
from routeproof.bridge.kernel.compiling import Array

TRIAL, CURRENT, BEST = range(3)
COST, PENALTY, VEHICLES, OVERTIME = range(4)
IDEAL = -1.0
"""As a wish: a departure of least penalty, to be worked out."""

GENE = np.dtype(
    [
        ("tour_of", "i8"),  # by site
        ("visited", "i8"),  # the sites, in an order that every tour follows
        ("made", "i8"),  # the tours, in production order. Those past the count are unused
        ("vehicle", "i8"),  # by tour
        ("wish", "f8"),
    ]
)
SITE = np.dtype(
    [(name, "f8") for name in ("load", "opens", "closes", "service", "offset")]
    + [("rank", "i8"), ("by_window", "i8"), ("place_by_window", "i8")]
)
TOUR = np.dtype(
    [(name, "f8") for name in ("load", "elapsed", "driving", "departure")]
    + [("size", "i8"), ("last", "i8")]
)
VEHICLE = np.dtype([(name, "f8") for name in ("capacity", "fixed_cost", "time_cost", "back")])
RUN = np.dtype(
    [(name, "f8") for name in ("work", "pallets", "finish", "idle")] + [("orders", "i8")]
)
LOT = np.dtype([("tour", "i8"), ("room", "f8"), ("cost", "f8"), ("following", "i8")])
CONTROL = np.dtype(
    [
        ("random", "u8"),
        ("tours", "i8", (3,)),
        *((name, "f8") for name in ("holding_cost", "early_cost", "late_cost", "closes")),
        ("temperature", "f8"),
        ("time_step", "f8"),
        ("best_excess", "f8"),
        ("best_value", "f8"),
        ("window_order", "i8"),
        *((name, "f8", (4,)) for name in ("weights", "limits", "fines", "totals", "current")),
    ]
)


@dataclass(frozen=True, eq=False)
class State(Bundle):
    control: Array
    plans: Array
    sites: Array
    orders: Array
    """For each site and line, its part of a run."""
    times: Array
    vehicles: Array
    startup_costs: Array
    tours: Array
    runs: Array
    lots: Array


def allocate(f: Factory) -> State:
    size, lines = f.size + 1, len(f.startup_costs)
    state = State(
        control=record(CONTROL),
        plans=np.zeros((3, size), dtype=GENE),
        sites=np.zeros(size, dtype=SITE),
        orders=np.zeros((size, lines), dtype=RUN),
        times=np.ascontiguousarray(f.times),
        vehicles=np.zeros(len(f.capacities), dtype=VEHICLE),
        startup_costs=f.startup_costs,
        tours=np.zeros(size, dtype=TOUR),
        runs=np.zeros((size, lines), dtype=RUN),
        lots=np.zeros(size + 1, dtype=LOT),
    )
    sites, orders, vehicles, control = state.sites, state.orders, state.vehicles, state.control
    sites["load"], sites["service"], sites["rank"] = f.loads, f.service, f.window_rank
    sites["opens"], sites["closes"] = f.windows.T
    sites["by_window"] = np.argsort(f.window_rank, kind="stable")
    sites["place_by_window"] = np.argsort(sites["by_window"])
    orders["work"], orders["pallets"], orders["orders"] = f.work, f.pallets, f.orders
    vehicles["capacity"], vehicles["fixed_cost"] = f.capacities, f.fixed_costs
    vehicles["time_cost"] = f.time_costs
    for name, rate in f.instance.rates:
        control[name] = rate
    control["closes"], control["window_order"] = f.closes, f.instance.window_order
    control["time_step"] = (f.work.max(axis=1) + f.times[0]).mean() or 1
    return state
