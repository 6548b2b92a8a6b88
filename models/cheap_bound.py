"""A bound for instances of any size, from the cheapest ways into and out of each site."""

import numpy as np

from routeproof.bridge.arrays import Arrays
from routeproof.bridge.goal import Goal
from routeproof.bridge.kernel.data import EXTRA, FLEET, TIMING, TRAVEL


def cheap_bound(arrays: Arrays, goal: Goal) -> float:
    flat, weights = arrays.flat, arrays.weights(goal)
    rules, vehicles = flat.rules, flat.vehicles
    routes = max(goal.least_vehicles, arrays.least_vehicles())
    per_distance = weights[TRAVEL] * rules["travel_cost"] * vehicles["factor"].min()
    per_distance += weights[EXTRA] * rules["empty_carbon"]
    per_route = weights[FLEET] + weights[TRAVEL] * rules["route_cost"]
    per_route += weights[EXTRA] * vehicles["fixed"].min()
    distances = flat.distances + np.diag(np.full(len(flat.distances), np.inf))
    distance = distances[:, 1:].min(axis=0).sum() + routes * distances[1:, 0].min()
    full_marks = weights[TIMING] * flat.items["points"].sum()
    return float(per_route * routes + per_distance * distance - full_marks) * goal.scale
