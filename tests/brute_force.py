"""Every plan of a tiny routing instance, worked out from the raw JSON and nothing of ours.

Distances, windows and service times must be whole numbers, so that a whole departure time is
among the best.
"""

import math
from functools import cache
from itertools import groupby, pairwise, permutations
from typing import NamedTuple

import numpy as np

DEPARTURES = np.arange(0, 61)


class Item(NamedTuple):
    place: int
    number: int
    quantity: float
    window: tuple
    service: float
    cargo: dict | None = None


def items_of(data):
    items = []
    for place, site in enumerate(data["sites"], 1):
        window, service = site.get("window", (0, math.inf)), site.get("service", 0)
        if "batches" in site:
            own = [(batch, window, service) for batch in site["batches"]]
        elif "deliveries" in site:
            own = [(each["demand"], each["window"], service) for each in site["deliveries"]]
        elif "demand" in site:
            own = [(site["demand"], window, service)]
        else:
            sizes = [(sum(drop.values()), drop) for drop in drops_of(data, site)]
            own = [(q, None, service + data["service_per_unit"] * q, drop) for q, drop in sizes]
        items += [Item(place, number, *fields) for number, fields in enumerate(own, 1)]
    return items


def drops_of(data, site):
    names = [product["id"] for product in data["products"]]
    left = {name: site["orders"][name] for name in names if name in site["orders"]}
    capacity, drops = data["vehicles"][0]["capacity"], []
    if data["strategy"] == "single":
        count = math.ceil(sum(left.values()) / capacity)
        return [{name: quantity / count for name, quantity in left.items()}] * count
    while left:
        if data["strategy"] == "split":
            first = next(iter(left))
            drops.append({first: min(left[first], capacity)})
        else:
            drops.append({name: min(q, capacity / len(names)) for name, q in left.items()})
        left = {name: q - drops[-1].get(name, 0) for name, q in left.items()}
        left = {name: q for name, q in left.items() if q > 1e-9}
    return drops


def route_objectives(data, route, vehicle):
    """The route's objectives and its one vehicle, or None if it is infeasible."""
    problem = data["problem"]
    stops = [next(run) for _, run in groupby(route, key=lambda item: item.place)]
    if problem != "vrptwdb":
        stops = route
    revisits = len({stop.place for stop in stops}) < len(stops)
    load = sum(item.quantity for item in route)
    if (revisits and problem != "shvrpmtw") or load > vehicle["capacity"] + 1e-9:
        return None
    path = [0, *(stop.place for stop in stops), 0]
    legs = [data["travel"]["distances"][i][j] for i, j in pairwise(path)]
    aboard = [load - sum(stop.quantity for stop in stops[:at]) for at in range(len(legs))]
    if problem == "coldchain":
        return cold_objectives(data, stops, legs, aboard)

    opens, closes = data["depot"].get("window", (0, math.inf))
    clock, waiting, lateness = opens + DEPARTURES, 0, 0
    for stop, leg in zip(stops, legs, strict=False):
        waiting = waiting + np.maximum(stop.window[0] - (clock + leg), 0)
        clock = np.maximum(clock + leg, stop.window[0])
        lateness = lateness + np.maximum(clock - stop.window[1], 0)
        clock = clock + stop.service
    allowed = clock + legs[-1] <= closes
    if problem != "green" or data["hard_windows"]:
        allowed &= lateness == 0
    if not allowed.any():
        return None
    if problem == "vrptwdb":
        return {"vehicles": 1, "travel": sum(legs), "waiting": waiting[allowed].min()}
    if problem == "shvrpmtw":
        rate = vehicle["time_cost"]
        costs = {"travel": rate * sum(legs), "waiting": rate * waiting[allowed].min()}
        return {"vehicles": 1, "fixed": vehicle["fixed_cost"], **costs}
    penalty = data["rates"]["early_cost"] * waiting + data["rates"]["late_cost"] * lateness
    fuel = np.dot(legs, 0.122 + (0.388 - 0.122) * np.array(aboard) / vehicle["capacity"])
    costs = {"distance": sum(legs), "penalty": penalty[allowed].min(), "carbon": fuel * 2.8 * 2}
    return {"vehicles": 1, **costs}


def cold_objectives(data, stops, legs, aboard):
    capacity, periods = data["vehicles"][0]["capacity"], data["speeds"]
    rates = {product["id"]: product["refrigeration_cost"] for product in data["products"]}
    carried = {name: sum(stop.cargo.get(name, 0) for stop in stops) for name in rates}
    chilled = [rates[name] for name in rates if carried[name]]
    rate = max(chilled)
    if data["strategy"] == "split" and len(chilled) > 1:
        return None
    if data["strategy"] == "compartments":
        rate = sum(chilled) / len(rates)
        if max(carried.values()) > capacity / len(rates) + 1e-9:
            return None
    clock, closes = data["depot"]["window"]
    cooled = co2 = satisfaction = 0
    for stop, km, load in zip([*stops, None], legs, aboard, strict=True):
        while km > 1e-12:
            v = ([p["speed"] for p in periods if p["from"] <= clock] or [periods[0]["speed"]])[-1]
            change = min([p["from"] for p in periods if p["from"] > clock], default=math.inf)
            minutes = min(60 * km / v, change - clock)
            s, driven = load / capacity, minutes * v / 60
            factor = 1.27 + 0.0614 * s - 0.0011 * s**3 - 0.00235 * v - 1.33 / v
            co2 += driven / 1000 * (110 + 0.000375 * v**3 + 8702 / v) * factor
            km, cooled = km - driven, cooled + minutes
            clock = change if minutes == change - clock else clock + minutes
        if stop is None:
            break
        site = data["sites"][stop.place - 1]
        grace, clock = data["rates"]["tolerance"] * stop.service, clock + stop.service
        if not any(a - 1e-6 <= clock <= b + grace + 1e-6 for a, b in site["windows"]):
            clock = min([a for a, _ in site["windows"] if a > clock], default=clock)
        score = max(
            a - 1e-6 <= clock <= b + 1e-6
            or np.interp(clock, [a - grace, a, b, b + grace], [0, 1, 1, 0], left=0, right=0)
            for a, b in site["windows"]
        )
        satisfaction += 100 * score / len(drops_of(data, site)) / len(data["sites"])
        cooled += stop.service
    if clock > closes + 1e-6:
        return None
    cost = 1.3 * sum(legs) + 20 + 3 * len(stops) + rate * cooled + 0.0528 * co2
    return {"vehicles": 1, "cost": cost, "satisfaction": satisfaction}


def all_routes(data):
    """Each feasible route as (type, item indices from 0, objectives)."""
    items = items_of(data)
    for size in range(1, len(items) + 1):
        for order in permutations(range(len(items)), size):
            for kind, vehicle in enumerate(data["vehicles"]):
                objectives = route_objectives(data, [items[at] for at in order], vehicle)
                if objectives is not None:
                    yield kind, order, objectives


def cost(name, value):
    return -value if name == "satisfaction" else value


def undominated(plans, names):
    rows = sorted(
        ((tuple(round(cost(name, plan[name]), 4) for name in names), plan) for plan in plans),
        key=lambda row: row[0],
    )
    kept = []
    for key, plan in rows:
        if not any(all(a <= b for a, b in zip(other, key, strict=True)) for other, _ in kept):
            kept.append((key, plan))
    return [plan for _, plan in kept]


def all_plans(data):
    """The measures of every plan that no other beats in all of them."""
    by_items = {}
    for kind, order, objectives in all_routes(data):
        by_items.setdefault((kind, frozenset(order)), []).append(objectives)
    names = list(next(iter(by_items.values()))[0]) if by_items else []
    by_items = {key: undominated(routes, names) for key, routes in by_items.items()}

    @cache
    def plans_for(left, spare):
        if not left:
            return [dict.fromkeys(names, 0)]
        plans = []
        for (kind, served), routes in by_items.items():
            if min(left) in served and served <= left and spare[kind]:
                rest = plans_for(left - served, tuple(n - (k == kind) for k, n in enumerate(spare)))
                plans += [{n: r[n] + plan[n] for n in names} for r in routes for plan in rest]
        return undominated(plans, names)

    counts = tuple(vehicle.get("count", 99) for vehicle in data["vehicles"])
    return plans_for(frozenset(range(len(items_of(data)))), counts)


def value(plan, weights):
    return sum(weight * cost(name, plan[name]) for name, weight in weights.items())


def best(plans, weights, fewest_vehicles=False, limits=None):
    """The best plan's measures, or None."""
    limits = limits or {}
    within = [p for p in plans if all(cost(n, p[n] - at) <= 1e-6 for n, at in limits.items())]
    return min(
        within, key=lambda p: (p["vehicles"] * fewest_vehicles, value(p, weights)), default=None
    )
