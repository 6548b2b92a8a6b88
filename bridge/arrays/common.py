"""The part of the flat arrays that every routing problem fills in the same way."""

import numpy as np

from routeproof.bridge.kernel.bundle import record
from routeproof.bridge.kernel.data import ITEM, PERIOD, RULES, VEHICLE, Flat
from routeproof.instances.base import Instance


def useful_opening(instance: Instance) -> float:
    """The depot's opening; or later, if no route gains by leaving before then.

    Solvers count from here, so that windows near 1e9 cost them no precision. Nothing is late
    while the first closing is further off than any route is long. The cold chain's routes must
    leave at the opening, and they do, since its items have no windows of their own.
    """
    (opening, closing), items = instance.depot.hours, instance.items
    longest_legs = instance.distances.max(axis=1) / instance.travel.speed
    busy = longest_legs[0] + sum(
        item.service + leg for own, leg in zip(items, longest_legs[1:], strict=True) for item in own
    )
    opens, closes = np.array([(0, closing), *(item.window for own in items for item in own)]).T
    return max(opening, float(np.floor(min(opens.max(), closes.min()) - busy)))


def flatten_common(instance: Instance, **rules: float) -> Flat:
    opening, closing = useful_opening(instance), instance.depot.hours[1]
    items = np.zeros(1 + instance.item_count, dtype=ITEM)
    rows = [(0.0, 0.0, closing - opening, 0.0, 0, 0, 1)]
    for place, own in enumerate(instance.items, 1):
        first = len(rows)
        rows += [
            (quantity, opens - opening, closes - opening, service, place, first, first + len(own))
            for quantity, (opens, closes), service in own
        ]
    columns = ("quantity", "opens", "closes", "service", "place", "first", "last")
    for name, column in zip(columns, zip(*rows, strict=True), strict=True):
        items[name] = column

    size = len(items) - 1
    vehicles = [
        (kind.capacity, 0, 1, size if kind.count is None else min(kind.count, size))
        for kind in instance.vehicles
    ]
    settings = record(RULES)
    defaults = {
        "pace": 1 / instance.travel.speed,
        "travel_cost": 1 / instance.travel.speed,
        "early_cost": 1,
        "items_share_stops": not instance.ONE_ITEM_A_STOP,
        "once_a_site": not instance.MAY_REVISIT,
    }
    for name, value in (defaults | rules).items():
        settings[name] = value
    return Flat(
        rules=settings,
        items=items,
        vehicles=np.array(vehicles, dtype=VEHICLE),
        distances=np.ascontiguousarray(instance.distances),
        periods=np.zeros(0, dtype=PERIOD),
        windows=np.zeros((0, 2)),
        cargo=np.zeros((len(items), 0)),
    )
