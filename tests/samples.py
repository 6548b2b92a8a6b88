"""Instances that are small enough to work out by hand."""

from pathlib import Path

CASES = Path(__file__).parent / "cases"


def on_a_line(problem, sites, **fields):
    """A depot at 0, and sites A, B, C at 10, 20, 30. One unit of distance takes one of time."""
    places = [{"id": "ABC"[at], "x": 10 * (at + 1), "y": 0} | own for at, own in enumerate(sites)]
    return {
        "problem": problem,
        "name": "line",
        "depot": {"id": "depot", "x": 0, "y": 0, "window": [0, 200]},
        "sites": places,
        "vehicles": [{"id": "cart", "capacity": 10}],
    } | fields


def batches(**fields):
    sites = [
        {"window": [20, 30], "service": 2, "batches": [6]},
        {"window": [60, 70], "service": 2, "batches": [4, 4]},
        {"window": [60, 90], "service": 2, "batches": [6]},
    ]
    return on_a_line("vrptwdb", sites, **fields)


def deliveries(**fields):
    stock = {"stock": 8, "safety_stock": 2, "consumption": 0.2, "package": 4, "packages": 2}
    sites = [
        {"service": 1, "inventory": stock | {"max_stock": 10}},
        {"service": 1, "deliveries": [{"demand": 7, "window": [20, 45]}]},
    ]
    vehicles = [
        {"id": "small", "capacity": 8, "fixed_cost": 50},
        {"id": "large", "capacity": 15, "fixed_cost": 60, "time_cost": 2, "count": 1},
    ]
    return on_a_line("shvrpmtw", sites, **{"vehicles": vehicles} | fields)


def green(**fields):
    sites = [{"window": [10, 12], "demand": 6}, {"window": [40, 50], "demand": 4}]
    return on_a_line("green", sites, **fields)


def cold(**fields):
    sites = [
        {"service": 10, "orders": {"fish": 4}, "windows": [[0, 18], [100, 110]]},
        {"service": 10, "orders": {"fish": 5, "milk": 13}, "windows": [[90, 95]]},
    ]
    own = {
        "products": [
            {"id": "fish", "refrigeration_cost": 1},
            {"id": "milk", "refrigeration_cost": 0.5},
        ],
        "speeds": [{"from": 0, "speed": 60}, {"from": 25, "speed": 30}],
        "emission": {"a": [1000, 0, 0, 0, 0, 0, 0], "b": [1, 1, 0, 0, 0, 0, 0, 0]},
    }
    return on_a_line("coldchain", sites, **own | fields)


def factory(**fields):
    sites = [
        {"window": [20, 22], "demand": {"P": 4, "Q": 2}},
        {"window": [60, 62], "demand": {"P": 3}},
    ]
    line = {"price": 100, "cost": 20, "time": 1, "startup_cost": 30, "pallets": 1}
    own = {
        "products": [{"id": "P"} | line, {"id": "Q"} | line],
        "vehicles": [{"id": "V", "capacity": 10, "fixed_cost": 5, "time_cost": 1}],
        "rates": {"holding_cost": 0.5, "early_cost": 1, "late_cost": 2},
    }
    return on_a_line("ipds", sites, **own | fields)


ALL = {
    "vrptwdb": batches,
    "shvrpmtw": deliveries,
    "green": green,
    "coldchain": cold,
    "ipds": factory,
}


def route(*stops, **fields):
    """Each stop is a site's id, or an id and its items."""
    listed = [{"site": s} if isinstance(s, str) else {"site": s[0], "items": s[1:]} for s in stops]
    return {"stops": listed} | fields


def plan(*routes, **fields):
    return {"routes": list(routes)} | fields
