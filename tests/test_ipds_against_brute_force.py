"""The `ipds` methods on random tiny factories, against every plan with whole-number times.

All durations are whole, and the constraints only bound differences of times, so some optimal
plan is among those.
"""

import math
import random
from itertools import pairwise, permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import routeproof as rp
from routeproof.bridge.run import Run
from routeproof.toolboxes import toolbox_for

LAST_DEPARTURE = 36
KINDS = ["plain", "zero demands", "equal windows", "one vehicle", "slow lines", "any order"]


def tiny_factory(rng, kind):
    def window():
        opens = 6 if kind == "equal windows" else rng.randint(0, 3 if kind == "slow lines" else 12)
        return [opens, opens + (1 if kind == "equal windows" else rng.randint(0, 2))]

    amounts = [0, 0, 0, 2] if kind == "zero demands" else [0, 1, 2, 3]
    products = [
        {"id": name, "price": 20, "cost": 5, "pallets": 1, "startup_cost": rng.choice([0, 3, 20])}
        | {"time": 2 if kind == "slow lines" else rng.choice([0, 1, 1])}
        for name in "PQ"
    ]
    sites = [
        {"id": name, "window": window(), "service": rng.choice([0, 0, 1])}
        | {"demand": {"P": rng.choice(amounts), "Q": rng.choice(amounts)}}
        for name in "ABC"
    ]
    sizes = [("V", rng.choice([6, 12])), ("W", 4)][: 1 if kind == "one vehicle" else 2]
    vehicles = [
        {
            "id": name,
            "capacity": capacity,
            "fixed_cost": rng.choice([0, 4]),
            "time_cost": rng.choice([1, 2]),
        }
        for name, capacity in sizes
    ]
    distances = [[0 if i == j else rng.choice([0, 1, 2, 3]) for j in range(4)] for i in range(4)]
    return {
        "problem": "ipds",
        "travel": {"metric": "matrix", "distances": distances},
        "depot": {"id": "depot"} | ({"window": [0, 16]} if rng.random() < 0.25 else {}),
        "rates": {
            name: rng.choice([0, 1, 3]) for name in ("holding_cost", "early_cost", "late_cost")
        },
        "window_order": kind != "any order",
    } | {"sites": sites, "products": products, "vehicles": vehicles}


def sequences_of_tours(data):
    for order in permutations(range(3)):
        for cuts in ([], [1], [2], [1, 2]):
            tours = [order[a:b] for a, b in pairwise([0, *cuts, 3])]
            windows = [[data["sites"][site]["window"] for site in tour] for tour in tours]
            if not data["window_order"] or all(each == sorted(each) for each in windows):
                yield tours


def production_cost(data, line, tours, departures):
    """The least cost of one line, over every choice of where it idles."""
    amounts = [sum(data["sites"][site]["demand"][line["id"]] for site in tour) for tour in tours]
    runs = [(amount, leaves) for amount, leaves in zip(amounts, departures, strict=True) if amount]
    least = np.inf if runs else 0
    for idles in product([False, True], repeat=len(runs) - 1) if runs else ():
        # Each unbroken block is made as late as its departures and the next block allow.
        cost, next_start = line["startup_cost"] * sum(idles), np.inf
        edges = [0, *(at + 1 for at, idle in enumerate(idles) if idle), len(runs)]
        for first, last in reversed(list(pairwise(edges))):
            done = np.cumsum([amount * line["time"] for amount, _ in runs[first:last]])
            start = next_start - done[-1]
            for (_, leaves), finish in zip(runs[first:last], done, strict=True):
                start = np.minimum(start, leaves - finish)
            for (amount, leaves), finish in zip(runs[first:last], done, strict=True):
                cost = cost + data["rates"]["holding_cost"] * amount * (leaves - start - finish)
            next_start = start
        least = np.minimum(least, np.where(next_start >= 0, cost, np.inf))
    return least


def least_value(data, weights):
    rates, distance, best = data["rates"], data["travel"]["distances"], math.inf
    loads = [sum(site["demand"].values()) for site in data["sites"]]
    closes = data["depot"].get("window", [0, math.inf])[1]
    for tours in sequences_of_tours(data):
        departures = np.meshgrid(
            *[np.arange(LAST_DEPARTURE)] * len(tours), indexing="ij", sparse=True
        )
        making = sum(production_cost(data, line, tours, departures) for line in data["products"])
        penalty, backs, driving = 0, [], []
        for tour, clock in zip(tours, departures, strict=True):
            legs = [distance[i][j] for i, j in pairwise([0, *(site + 1 for site in tour), 0])]
            for site, leg in zip(tour, legs, strict=False):
                clock, (opens, shuts) = clock + leg, data["sites"][site]["window"]
                early, late = np.maximum(opens - clock, 0), np.maximum(clock - shuts, 0)
                penalty = penalty + loads[site] * (
                    rates["early_cost"] * early + rates["late_cost"] * late
                )
                clock = clock + data["sites"][site]["service"]
            backs.append(clock + legs[-1])
            driving.append(sum(legs))
        for fleet in product(data["vehicles"], repeat=len(tours)):
            allowed, costs = np.isfinite(making), np.nan_to_num(making, posinf=0)
            for t, (tour, vehicle) in enumerate(zip(tours, fleet, strict=True)):
                fits = sum(loads[site] for site in tour) <= vehicle["capacity"]
                allowed = allowed & fits & (backs[t] <= closes)
                for earlier in (e for e in range(t) if fleet[e] is vehicle):
                    allowed = allowed & (departures[t] >= backs[earlier])
                costs = costs + vehicle["fixed_cost"] + vehicle["time_cost"] * driving[t]
            values = weights["profit"] * (costs - 15 * sum(loads)) + weights["penalty"] * penalty
            best = min(best, np.where(allowed, values, np.inf).min())
    return best


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=6)
@given(seed=st.integers(0, 10**9))
def test_every_method_against_the_optimum(kind, seed):
    rng = random.Random(f"{kind} {seed}")
    data = tiny_factory(rng, kind)
    weights = rng.choice([{"profit": a, "penalty": b} for a, b in ((1, 1), (1, 5), (1, 0), (0, 1))])
    optimum = least_value(data, weights)
    with pytest.MonkeyPatch.context() as patch:  # the proofs must stand without the search
        patch.setattr("routeproof.methods._seed_proof", lambda *_: None)
        patch.setattr("routeproof.methods._challenge", lambda *_: None)
        for method in ("exact", "milp"):
            result = rp.solve(data, weights=weights, method=method, time_limit=120)
            assert result.status == ("optimal" if optimum < math.inf else "infeasible")
            assert optimum == math.inf or result.value == pytest.approx(optimum, abs=1e-4)
    found = rp.solve(data, weights=weights, method="search", iterations=100_000)
    assert found.value == (pytest.approx(optimum, abs=1e-4) if optimum < math.inf else None)
    routed = rp.solve(data, weights=weights, method="ortools", iterations=20, time_limit=1)
    assert routed.value is None or routed.value >= optimum - 1e-4
    assert not [note for note in found.notes + routed.notes if "refused" in note]
    assert toolbox_for(rp.from_dict(data)).cheap_bound(found.goal, Run()) <= optimum + 1e-6
