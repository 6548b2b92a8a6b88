"""Plain reasons why a routing instance has no feasible plan, found without a solver."""

import math
from collections.abc import Iterator

import numpy as np

from routeproof.bridge.arrays import Arrays, arcs
from routeproof.instances.records import TOLERANCE


def obstacles(arrays: Arrays) -> list[str]:
    return [*_too_heavy(arrays), *_out_of_reach(arrays)] or list(_too_few_vehicles(arrays))


def _name(arrays: Arrays, item: int) -> str:
    record, instance = arrays.flat.items[item], arrays.instance
    number = item - record["first"] + 1
    return f"{instance.ITEM} {number} of site {instance.places[record['place']].id}"


def _too_heavy(arrays: Arrays) -> Iterator[str]:
    items, vehicles = arrays.flat.items, arrays.flat.vehicles
    at_hand = vehicles["capacity"][vehicles["count"] > 0]
    largest = at_hand.max() if len(at_hand) else vehicles["capacity"].max()
    for item in np.flatnonzero(items["quantity"] > largest + TOLERANCE).tolist():
        yield (
            f"No vehicle can take {_name(arrays, item)}: it is {items['quantity'][item]:g}, "
            f"and the largest vehicle holds {largest:g}."
        )


def _out_of_reach(arrays: Arrays) -> Iterator[str]:
    flat, instance = arrays.flat, arrays.instance
    items, places, closes = flat.items, flat.items["place"], arcs.deadlines(flat)

    def overruns(there: np.ndarray, back: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        start = np.maximum(there[places] * flat.rules["pace"], items["opens"])
        return start - closes, start + items["service"] + back[places] * flat.rules[
            "pace"
        ] - closes[0]

    late, overtime = overruns(flat.distances[0], flat.distances[:, 0])
    if max(late.max(), overtime.max()) > TOLERANCE:  # a way through other sites may be shorter
        late, overtime = overruns(
            *map(arcs.shortest_from_depot, (flat.distances, flat.distances.T))
        )
    opening, closing = instance.depot.hours
    for item in np.flatnonzero(np.maximum(late, overtime) > TOLERANCE):
        site = instance.places[places[item]].id
        which = f" for {instance.ITEM} {item - items['first'][item] + 1}" * instance.MAY_REVISIT
        if item > items["first"][item] and not instance.ONE_ITEM_A_STOP:
            continue
        if late[item] > TOLERANCE:
            due = closes[item] + opening
            yield (
                f"Site {site} cannot be reached in time{which}: its window closes at {due:g}, "
                f"and the earliest arrival is {due + late[item]:g}."
            )
        else:
            yield (
                f"Site {site} cannot be served in time{which}: the earliest return from it is "
                f"{closing + overtime[item]:g}, and the depot closes at {closing:g}."
            )


def _too_few_vehicles(arrays: Arrays) -> Iterator[str]:
    kinds = arrays.instance.vehicles
    if any(kind.count is None for kind in kinds):
        return
    counts = np.array([kind.count for kind in kinds])
    capacities = arrays.flat.vehicles["capacity"] + TOLERANCE
    demand = arrays.flat.items["quantity"].sum()
    by_room = math.ceil((demand - counts @ capacities) / capacities.max() - 1e-9)
    short = max(by_room, arrays.least_vehicles() - counts.sum())
    if short > 0:
        yield (
            f"The fleet is at least {short} vehicle(s) short: the loads, {demand:g} in all, "
            f"need {counts.sum() + short} or more, and there are {counts.sum()}."
        )
