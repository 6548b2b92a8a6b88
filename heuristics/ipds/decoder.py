"""The decoder of Huang, Du and Guo, section 4.2: from a vehicle for each order to a timed plan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from routeproof.bridge.arrays.ipds import Batch, Factory
from routeproof.bridge.run import Run
from routeproof.instances.records import TOLERANCE


def divide_tours(f: Factory, sites: Sequence[int], vehicle: int) -> list[tuple[int, ...]]:
    """Algorithm 1: cut one vehicle's orders, in window order, into tours.

    An order opens a new tour if it does not fit; or if it would be early even on a tour that is
    as late as its first window allows, while a new tour could still reach it in time.
    """
    ordered = sorted(sites, key=lambda site: f.window_rank[site])
    tours: list[tuple[int, ...]] = [(site,) for site in ordered[:1]]
    for site in ordered[1:]:
        tour, (opens, closes) = tours[-1], f.windows[site]
        departure = f.bends(tour)[0, 1]
        in_this_tour = departure + f.offsets((*tour, site))[-2]
        in_next_tour = departure + f.offsets(tour)[-1] + f.times[0, site]
        is_full = f.loads[[*tour, site]].sum() > f.capacities[vehicle] + TOLERANCE
        if is_full or (site != ordered[-1] and in_this_tour < opens and in_next_tour < closes):
            tours.append((site,))
        else:
            tours[-1] = (*tour, site)
    return tours


def ideal_departures(f: Factory, tour: Sequence[int]) -> tuple[float, float]:
    """Algorithm 2: the first and the last departure of least penalty, among its bends."""
    bends = np.unique(f.bends(tour).clip(min=0))
    penalties = f.penalties(tour, bends)
    best = bends[penalties <= penalties.min() * (1 + 1e-9) + 1e-9]
    return float(best[0]), float(best[-1])


@dataclass
class Job:
    """A batch as BSS-NWS sees it. The dictionaries are by line, for the lines that it needs."""

    work: dict[int, float]
    pallets: dict[int, float]
    vehicle: int
    duration: float
    ideal: tuple[float, float]
    departure: float = 0
    ends: dict[int, float] = field(default_factory=dict)
    advanced: set[int] = field(default_factory=set)
    """The lines on which step 3 has moved its run up against the one before."""

    def begins(self, line: int) -> float:
        return self.ends[line] - self.work[line]


def widest_range(jobs: list[Job]) -> None:
    """Step 1: leave at the last ideal time, and schedule the runs backward from there."""
    made: dict[int, float] = {}
    back: dict[int, float] = {}
    for job in jobs:
        made |= {line: made.get(line, 0) + work for line, work in job.work.items()}
        ready = max((made[line] for line in job.work), default=0)
        job.departure = max(ready, back.get(job.vehicle, 0), job.ideal[1])
        back[job.vehicle] = job.departure + job.duration
    next_start: dict[int, float] = {}
    for job in reversed(jobs):
        for line in job.work:
            job.ends[line] = min(next_start.get(line, math.inf), job.departure)
            next_start[line] = job.begins(line)


def earliest_delivery(jobs: list[Job]) -> None:
    """Step 2: bring each departure forward, as far as its first ideal time."""
    free: dict[int, float] = {}
    back: dict[int, float] = {}
    for index, job in enumerate(jobs):
        soonest = {line: free.get(line, 0) + work for line, work in job.work.items()}
        job.departure = max(back.get(job.vehicle, 0), job.ideal[0], *soonest.values())
        back[job.vehicle] = job.departure + job.duration
        for line in job.work:
            later = (other.begins(line) for other in jobs[index + 1 :] if line in other.work)
            without_waiting = max(min(next(later, math.inf), job.departure), soonest[line])
            free[line] = job.ends[line] = soonest[line] if line in job.advanced else without_waiting


def trade_startups(jobs: list[Job], startup_costs: Sequence[float], holding_cost: float) -> bool:
    """Step 3: close the first idle gap whose start-up costs more than the holding. True if any.

    The wait before a line's first run costs no start-up, so it stays. The paper closes it too.
    """
    free: dict[int, float] = {}
    for job in jobs:
        for line in job.work:
            idle = job.begins(line) - free.get(line, math.inf)
            if idle > TOLERANCE and holding_cost * job.pallets[line] * idle < startup_costs[line]:
                advance(job, line, free[line])
                return True
            free[line] = job.ends[line]
    return False


def advance(job: Job, line: int, start: float) -> None:
    job.ends[line] = start + job.work[line]
    job.advanced.add(line)


def schedule(f: Factory, batches: Sequence[Batch], run: Run | None = None) -> list[Batch]:
    """BSS-NWS: time batches that have their vehicles and their production order.

    If the run ends first, some start-ups are left untraded.
    """
    jobs = [_job(f, batch) for batch in batches]
    widest_range(jobs)
    earliest_delivery(jobs)
    while trade_startups(jobs, f.startup_costs.tolist(), f.instance.rates.holding_cost):
        earliest_delivery(jobs)
        if run and run.expired:
            break
    return [
        Batch(batch.sites, job.vehicle, job.departure, tuple((p, job.begins(p)) for p in job.work))
        for batch, job in zip(batches, jobs, strict=True)
    ]


def _job(f: Factory, batch: Batch) -> Job:
    sites = list(batch.sites)
    lines = f.lines_for(sites)
    return Job(
        work={line: float(f.work[sites, line].sum()) for line in lines},
        pallets={line: float(f.pallets[sites, line].sum()) for line in lines},
        vehicle=batch.vehicle or 0,
        duration=float(f.offsets(sites)[-1]),
        ideal=ideal_departures(f, sites),
    )


def untimed_batches(f: Factory, vehicle_of: dict[int, int]) -> list[Batch]:
    """The tours of each site's vehicle, in the order of their ideal departures."""
    batches = [
        Batch(tour, vehicle)
        for vehicle in sorted(set(vehicle_of.values()))
        for tour in divide_tours(f, [s for s, own in vehicle_of.items() if own == vehicle], vehicle)
    ]
    return sorted(batches, key=lambda batch: ideal_departures(f, batch.sites))


def decode(f: Factory, vehicle_of: dict[int, int]) -> list[Batch]:
    return schedule(f, untimed_batches(f, vehicle_of))
