"""The arrays in which an `ipds` plan is decoded."""

from dataclasses import dataclass

import numpy as np

from routeproof.bridge.arrays.ipds import Factory
from routeproof.bridge.kernel.bundle import Bundle, record
from routeproof.bridge.kernel.compiling import Array

RATES = np.dtype(
    [(name, "f8") for name in ("holding_cost", "early_cost", "late_cost", "closes", "margin")]
    + [("jobs", "i8")]
)
SITE = np.dtype([(name, "f8") for name in ("load", "opens", "closes", "service", "offset")])
VEHICLE = np.dtype([(name, "f8") for name in ("capacity", "fixed_cost", "time_cost", "back")])
LINE = np.dtype([("startup_cost", "f8"), ("free", "f8")])
JOB = np.dtype(
    [(name, "i8") for name in ("begin", "end", "vehicle")]  # its stretch of `stops`
    + [(name, "f8") for name in ("load", "driving", "duration", "departure")]
    + [("first_ideal", "f8"), ("last_ideal", "f8")]
)
RUN = np.dtype(
    [(name, "f8") for name in ("work", "pallets", "end")]
    + [("orders", "i8"), ("advanced", "i8")]  # step 3 has moved it up against the one before
)


@dataclass(frozen=True, eq=False)
class Plant(Bundle):
    rates: Array
    sites: Array
    by_window: Array
    orders: Array
    """For each site and line, its part of a run."""
    times: Array
    vehicles: Array
    lines: Array
    stops: Array
    jobs: Array
    """A job is a tour and the batch that is made for it. They stand in production order."""
    runs: Array
    """By job and line."""


def allocate(f: Factory) -> Plant:
    size, lines = f.size + 1, len(f.startup_costs)
    plant = Plant(
        rates=record(RATES),
        sites=np.zeros(size, dtype=SITE),
        by_window=np.argsort(f.window_rank, kind="stable")[1:].copy(),
        orders=np.zeros((size, lines), dtype=RUN),
        times=np.ascontiguousarray(f.times),
        vehicles=np.zeros(len(f.capacities), dtype=VEHICLE),
        lines=np.zeros(lines, dtype=LINE),
        stops=np.zeros(size, dtype=np.int64),
        jobs=np.zeros(size + 1, dtype=JOB),
        runs=np.zeros((size, lines), dtype=RUN),
    )
    sites, orders, vehicles = plant.sites, plant.orders, plant.vehicles
    sites["load"], sites["service"] = f.loads, f.service
    sites["opens"], sites["closes"] = f.windows.T
    orders["work"], orders["pallets"], orders["orders"] = f.work, f.pallets, f.orders
    vehicles["capacity"], vehicles["fixed_cost"] = f.capacities, f.fixed_costs
    vehicles["time_cost"], plant.lines["startup_cost"] = f.time_costs, f.startup_costs
    for name, rate in f.instance.rates:
        plant.rates[name] = rate
    plant.rates["closes"], plant.rates["margin"] = f.closes, f.instance.margin
    return plant
