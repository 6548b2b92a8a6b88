"""Optimistic arc costs, and the mirrored instance that turns them into ways home."""

from dataclasses import replace

import numpy as np

from routeproof.bridge.arrays import arcs
from routeproof.bridge.kernel.bundle import record
from routeproof.bridge.kernel.data import EXTRA, RULES, SLACK, TIMING, TRAVEL, Flat


def least_arc_costs(flat: Flat, weights: np.ndarray, vehicle: int) -> np.ndarray:
    """For each arc, no more than driving it and serving its end adds to any route."""
    items, rules, legs = flat.items, flat.rules, arcs.legs(flat)
    if rules["is_cold"]:
        return _least_cold_costs(flat, weights)
    lags, factor = arcs.lags(flat), flat.vehicles["factor"][vehicle]
    if rules["soft_windows"]:
        timing = rules["late_cost"] * np.maximum(
            items["opens"][:, None] + lags - items["closes"], 0
        )
        timing[:, 0] = 0
    else:
        latest = items["closes"][:, None] + SLACK + lags
        timing = rules["early_cost"] * np.maximum(items["opens"] - latest, 0)
    carbon = rules["empty_carbon"] * legs
    if rules["load_carbon"]:
        hauled = arcs.shortest_from_depot(legs)[:, None] + legs
        carbon = carbon + rules["load_carbon"] * items["quantity"] * hauled
    running = weights[TRAVEL] * rules["travel_cost"] * legs + weights[TIMING] * timing
    return factor * running + weights[EXTRA] * carbon


def _least_cold_costs(flat: Flat, weights: np.ndarray) -> np.ndarray:
    items, rules, legs = flat.items, flat.rules, arcs.legs(flat)
    aboard = items["products"][:, None] | items["products"]
    rate = np.zeros_like(legs)
    for product, cost in enumerate(flat.cargo[0]):
        own = cost * (aboard >> product & 1)
        rate = rate + own if rules["has_compartments"] else np.maximum(rate, own)
    per_km = rules["travel_cost"] + flat.periods["least_carbon"].min() + rate * rules["pace"]
    cost = per_km * legs + rate * items["service"] + rules["stop_cost"] * (items["place"] > 0)
    return weights[TRAVEL] * cost - weights[TIMING] * items["points"]


def mirror(flat: Flat) -> Flat:
    """The instance driven backward from the horizon, under its hard time limits alone."""
    end = arcs.horizon(flat) + 3 * SLACK
    items = flat.items.copy()
    items["opens"] = np.maximum(end - arcs.deadlines(flat) - 3 * SLACK - items["service"], 0)
    items["closes"] = end - np.maximum(flat.items["opens"], 0) - items["service"]
    rules = record(RULES)
    for name in ("pace", "items_share_stops", "once_a_site"):
        rules[name] = flat.rules[name]
    return replace(flat, rules=rules, items=items, distances=flat.distances.T.copy())


def without_clock(flat: Flat) -> Flat:
    """The same instance with no durations, if none matter. Labels then dominate more often."""
    if flat.rules["is_cold"] or np.isfinite(flat.items["closes"]).any():
        return flat
    items, rules = flat.items.copy(), np.array([flat.rules])[0]
    items["opens"] = items["service"] = rules["pace"] = 0
    return replace(flat, rules=rules, items=items)
