"""Why an instance has no plan."""

from collections import Counter
from typing import NamedTuple

from routeproof.bridge.checker.report import Report
from routeproof.bridge.goal import VEHICLES, Goal
from routeproof.job import Job


class Shortage(NamedTuple):
    needed: int
    available: int
    message: str
    plan: Report
    """A plan for the larger fleet."""


def reasons_for(job: Job, goal: Goal) -> list[str]:
    """For a goal that is proven to have no plan."""
    if plain := job.toolbox.obstacles():
        return plain
    anything = Goal({}, maximised=goal.maximised)
    if goal.limits and job.attempt(
        anything, job.run.share(0.5).aside(), method="auto"
    ).bound < float("inf"):
        return [f"No plan has{goal.proviso().removeprefix(',')}. Loosen a limit."]
    if shortage := fleet_shortage(job):
        return [shortage.message]
    return ["No set of routes serves every site in time."]


def fleet_shortage(job: Job) -> Shortage | None:
    """How many more of the largest vehicles would make the instance feasible."""
    kinds = job.instance.vehicles
    largest = max(kinds, key=lambda kind: kind.capacity)
    if largest.count is None:
        return None
    lifted = [kind.replace(count=None) if kind is largest else kind for kind in kinds]
    larger = job.about(job.instance.replace(vehicles=lifted), job.run.aside())
    attempt = larger.attempt(Goal({VEHICLES: 1}), larger.run, method="auto")
    if attempt.best is None:
        return None
    short = (
        Counter(route.vehicle for route in attempt.best.solution.routes)[largest.id] - largest.count
    )
    is_least = attempt.status == "optimal" and len(kinds) == 1
    message = (
        f"The fleet is {'' if is_least else 'at most '}{short} vehicle(s) short: a plan "
        f"{'needs' if is_least else 'exists with'} {largest.count + short} of '{largest.id}', "
        f"and there are {largest.count}."
    )
    return Shortage(largest.count + short, largest.count, message, attempt.best)
