"""A plan from a table with a row for each stop: one that was exported, or one typed by hand."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from routeproof.bridge.solution import Solution
from routeproof.instances.base import Instance
from routeproof.instances.errors import InputError, suggest
from routeproof.instances.records import validate
from routeproof.instances.sheets.cells import Notation, as_text
from routeproof.instances.sheets.columns import SITES, Column, key_of
from routeproof.instances.sheets.grid import Cell, Sheet
from routeproof.instances.sheets.tables import Entry, Table, Vocabulary, agreed, read_table

RUN = "run starts: "
_COLUMNS = (
    Column("route", "text", "The route's name or number.", "route id, route no, tour, trip"),
    Column("vehicle", "text", "The vehicle's type.", "vehicle id, vehicle type, truck"),
    Column("stop", "number", "The stop's place in its route.", "stop no, sequence, seq, position"),
    Column("site", "text", "The site's id.", f"{SITES['id'].aliases}, id"),
    Column("items", "text", "The numbers of the site's items.", "item, batches"),
    Column("departure", "time", "In the depot's first row, when the route leaves.", "leaves"),
)
_RECOMPUTED = (
    *("clock", "quantity", "arrival", "start", "opens", "closes", "windows", "products"),
    *("distance", "aboard", "violations"),
)


def parse_plan_tables(instance: Instance, sheets: Sequence[Sheet]) -> Solution:
    products = [product.id for product in getattr(instance, "products", ())]
    runs = {RUN + name: Column(RUN + name, "time", "When its run starts.") for name in products}
    recomputed = (Column(name, "text", "Ignored.") for name in _RECOMPUTED)
    vocabulary = Vocabulary([*_COLUMNS, *runs.values(), *recomputed], runs)
    unit = instance.clock or "minutes"
    routes: dict[str, list[Entry]] = {}
    for sheet in _stop_lists(sheets, vocabulary):
        for name, row in _by_route(read_table(sheet, vocabulary, Notation(time_unit=unit))):
            routes.setdefault(name, []).append(row)
    # In ipds the order of the routes is that of production, across the vehicles' sheets.
    names = sorted(routes, key=float) if all(map(str.isdecimal, routes)) else routes
    sites = {site.id for site in instance.sites}
    return validate(Solution, {"routes": [_route(instance, sites, routes[n]) for n in names]})


def _stop_lists(sheets: Sequence[Sheet], vocabulary: Vocabulary) -> list[Sheet]:
    def lists_stops(sheet: Sheet) -> bool:
        header, _ = vocabulary.header_row(sheet)
        headings = (vocabulary.heading(*cell) for cell in enumerate(header.cells if header else ()))
        names = {heading.column.name for heading in headings if heading}
        return "site" in names and not names.isdisjoint({"route", "vehicle"})

    if own := [sheet for sheet in sheets if re.fullmatch(r"vehicle\d+", key_of(sheet.name))]:
        return own
    found = [] if any(s.name == "all stops" for s in sheets) else list(filter(lists_stops, sheets))
    if len(found) > 1:
        labels = " or ".join(sheet.label for sheet in found)
        raise InputError(f"the plan may be in {labels}. Keep one.")
    if not found:
        raise InputError("holds no plan. Give a table with the columns 'route' and 'site'.")
    return found


def _by_route(table: Table) -> Iterator[tuple[str, Entry]]:
    """A route that is left blank is that of the row above."""
    column = "route" if "route" in table.headings else "vehicle"
    name = None
    for row in table.entries:
        if row.cells.keys() != {"violations"}:
            name = row[column] if name is None or column in row.cells else name
            yield name, row


def _route(instance: Instance, sites: set[str], rows: list[Entry]) -> dict[str, Any]:
    for above, row in pairwise(row for row in rows if "stop" in row.cells):
        if row["stop"] <= above["stop"]:
            raise row.error("is out of order. Renumber the route's stops, or sort them.", "stop")
    first = rows[0]
    starts_at_depot = first["site"] == instance.depot.id
    stops = rows[starts_at_depot:]
    if stops and stops[-1]["site"] == instance.depot.id:
        stops = stops[:-1]
    for row in stops:
        if row["site"] not in sites:
            raise row.error(f"'{row['site']}' is not one of the instance's sites. Mend it.", "site")
    runs = [name for name in first.table.headings if name.startswith(RUN) and name in first.cells]
    return {
        "vehicle": _vehicle(instance, rows),
        "departure": first.get("departure") if starts_at_depot else None,
        "production": {name.removeprefix(RUN): first[name] for name in runs} or None,
        "stops": [_stop(row) for row in stops],
    }


def _stop(row: Entry) -> dict[str, Any]:
    items = row.parse("items", _items) if "items" in row.cells else None
    return {"site": row["site"], "items": items}


def _vehicle(instance: Instance, rows: list[Entry]) -> str | None:
    """Where there is one type and no column of routes, 'Van 2' only tells the routes apart."""
    names = [vehicle.id for vehicle in instance.vehicles]
    if len(names) == 1 and "route" not in rows[0].table.headings:
        return None
    name = agreed(rows, "vehicle")
    if name is not None and name not in names:
        raise rows[0].error(f"'{name}' is not a vehicle. {suggest(name, names)}", "vehicle")
    return name


def _items(cell: Cell) -> list[int]:
    numbers = re.split(r"[;,\s]+", as_text(cell))
    if not all(re.fullmatch(r"[1-9][0-9]{0,8}", number) for number in numbers):
        raise ValueError(f"'{cell}' is not a list of items. Write their numbers, like 1; 2.")
    return list(map(int, numbers))
