"""The same tiny instance in other units, on another clock, or with its sites in another order."""

import copy
from typing import NamedTuple

TIMES = ("window", "windows", "from")
DURATIONS = ("service", "time")
LOADS = ("batches", "demand", "orders", "capacity")


class Units(NamedTuple):
    """What one old unit of each kind is in the new ones, and the new clock's time for 0."""

    time: float = 1
    distance: float = 1
    load: float = 1
    epoch: float = 0


UNITS = {
    "as given": Units(),
    "seconds and metres": Units(time=60, distance=1000),
    "hours and km": Units(time=1 / 60, distance=0.001),
    "milliseconds and grams": Units(time=60_000, load=1000),
    "days": Units(time=1 / 1440),
    "tiny loads": Units(load=0.001),
    "tenths": Units(time=0.1, distance=0.1, load=0.1),
    "epoch seconds": Units(time=60, epoch=1.7e9),
    "clock near 1e9": Units(epoch=1e9),
    "horizon of 1e7": Units(time=5e4),
}


def in_units(data, units):
    """The instance, and by what factor each objective changes. The cold chain's km and minutes
    are fixed."""
    problem = data["problem"]
    time, distance, load, epoch = units
    if problem == "coldchain":
        time = distance = 1
    factors = dict.fromkeys(DURATIONS, time) | dict.fromkeys(LOADS, load)
    factors |= {"distances": distance, "service_per_unit": 1 / load}
    factors |= dict.fromkeys(("early_cost", "late_cost"), 1 / time)
    if problem == "ipds":
        factors |= dict.fromkeys(("early_cost", "late_cost", "holding_cost"), 1 / time / load)
        factors |= {"demand": 1, "pallets": load, "time_cost": 1 / time}

    def convert(value, key):
        if isinstance(value, dict):
            return {k: convert(each, key if key in LOADS else k) for k, each in value.items()}
        if isinstance(value, list):
            return [convert(each, key) for each in value]
        if key in TIMES:
            return value * time + epoch
        return value * factors[key] if key in factors else value

    changed = convert(with_closing(data, 1e4) if epoch else data, None)
    changed["travel"]["speed"] = distance / time
    return changed, {"travel": time, "waiting": time, "distance": distance, "carbon": distance}


def with_closing(data, closing):
    """A depot that is always open now closes, long after any plan is over."""
    return data | {"depot": {"window": [0, closing]} | data["depot"]}


def goal_in_units(goal, factors):
    """The goal under which every plan has the value that it had."""
    weights = {name: w / factors.get(name, 1) for name, w in goal["weights"].items()}
    limits = {name: at * factors.get(name, 1) for name, at in goal.get("limits", {}).items()}
    return goal | {"weights": weights, "limits": limits}


def shuffled(data, rng):
    order = rng.sample(range(len(data["sites"])), len(data["sites"]))
    places, distances = [0, *(at + 1 for at in order)], data["travel"]["distances"]
    travel = data["travel"] | {"distances": [[distances[i][j] for j in places] for i in places]}
    return data | {"sites": [data["sites"][at] for at in order], "travel": travel}


def windows_of(data):
    """A copy of the instance, and its sites' windows, to change in place."""
    data = copy.deepcopy(data)
    owners = [owner for site in data["sites"] for owner in site.get("deliveries", [site])]
    return data, [owner["window"] for owner in owners if "window" in owner]
