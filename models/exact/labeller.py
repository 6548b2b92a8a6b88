"""Python's side of labelling: setting up a pass, running it in slices, and reading routes off."""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from routeproof.bridge.arrays import arcs
from routeproof.bridge.arrays.pool import Pool
from routeproof.bridge.kernel.bundle import record
from routeproof.bridge.kernel.data import SLACK, TIMING, Flat
from routeproof.models.exact import labels as layout
from routeproof.models.exact.budget import Budget
from routeproof.models.exact.labelling import DONE, FULL, spread_labels
from routeproof.models.exact.master import Prices
from routeproof.models.exact.relaxation import least_arc_costs, mirror, without_clock

NG_SET = 8
NEW_COLUMNS = 150
SLICE = 5_000_000
FIRST_ROOM = 1 << 15
NEGATIVE = -1e-9


class Effort(NamedTuple):
    """How hard pricing looks."""

    is_greedy: bool
    arcs_an_item: int | None
    minds_loads: bool

    @property
    def gives_bound(self) -> bool:
        return not self.is_greedy and self.arcs_an_item is None


class TooManyLabels(Exception):
    """A pass needs more labels than it may have."""


def pack(flags: np.ndarray, words: int) -> np.ndarray:
    """Each row of booleans as the bits of a few integers."""
    padded = np.zeros((len(flags), words * layout.BITS), dtype=np.int64)
    padded[:, : flags.shape[1]] = flags
    return padded.reshape(len(flags), words, layout.BITS) @ (1 << np.arange(layout.BITS))


class Labeller:
    """Finds the routes of low reduced cost. `allowed[type, i, j]` says which arcs they may use."""

    def __init__(self, flat: Flat) -> None:
        self.original, self.flat = flat, without_clock(flat)
        size, rules = len(flat.items), flat.rules
        self.usable = arcs.usable_arcs(flat)
        own = np.eye(size, dtype=bool)
        own[0, 0] = False
        site = arcs.same_site(flat) & (np.arange(size) > 0) if rules["once_a_site"] else own
        self.own_bit, self.site_bits = pack(own, layout.WORDS), pack(site, layout.WORDS)
        self.needs_whole_path = bool(rules["is_cold"] or rules["lateness_may_pay"])
        self.spent = 0
        """The labels made so far, as a measure of work."""
        self._items_a_stop = size / len(flat.distances) if rules["items_share_stops"] else 1
        self.graph = layout.Graph(
            setup=record(layout.SETUP),
            nodes=np.zeros(size, dtype=layout.NODE),
            charges=np.zeros((size, size)),
            cut_prices=np.zeros(layout.MOST_CUTS),
            path=np.zeros(size, dtype=np.int64),
            completions=np.zeros((size, 0), dtype=layout.SHELF),
            **self._room_for(FIRST_ROOM),
        )

    def _room_for(self, count: int) -> dict[str, np.ndarray]:
        size = len(self.flat.items)
        return {
            "labels": np.zeros(count, dtype=layout.LABEL),
            "queue": np.zeros(count, dtype=np.int64),
            "shelves": np.zeros((size, 2 * count // size), dtype=layout.SHELF),
        }

    def price(
        self, prices: Prices, allowed: np.ndarray, effort: Effort, budget: Budget
    ) -> tuple[Pool, float]:
        """Routes of negative reduced cost, and the least reduced cost seen (0 at most)."""
        pools, least = [], 0.0
        for vehicle in self._vehicles(allowed):
            charges = self._charges(prices, allowed, vehicle)
            if effort.arcs_an_item:
                charges = self._promising(charges, prices, vehicle, effort.arcs_an_item)
            is_costly = len(prices.triples) > 0 or self.needs_whole_path
            needs_completions = is_costly and not effort.is_greedy
            if needs_completions:
                self._find_completions(charges, prices, vehicle, effort.minds_loads, budget)
            self._prepare(self.flat, charges, vehicle, prices, NEGATIVE, needs_completions)
            setup = self.graph.setup
            if effort.is_greedy:
                setup["is_greedy"] = True
                setup["compares_loads"] = effort.minds_loads or setup["order_by_load"]
            elif not self.needs_whole_path:
                self._relax(effort.minds_loads)
            self._run(self.flat, budget, budget.most_labels)
            least = min(least, self.graph.setup["least"], NEGATIVE)
            pools.append(self._routes(vehicle, NEW_COLUMNS))
        routes = self._joined(pools)
        return routes[routes.loads_fit(self.flat)], least

    def enumerate(
        self,
        prices: Prices,
        allowed: np.ndarray,
        ranking: np.ndarray,
        guarded: np.ndarray,
        gap: float,
        budget: Budget,
        most_labels: int,
        minds_loads: bool = True,
    ) -> Pool:
        """Every route whose reduced cost is under the gap, but for those that others outrank."""
        pools = []
        for vehicle in self._vehicles(allowed):
            charges = self._charges(prices, allowed, vehicle)
            if gap < math.inf:
                self._find_completions(charges, prices, vehicle, minds_loads, budget)
            self._prepare(self.flat, charges, vehicle, prices, gap, gap < math.inf)
            setup = self.graph.setup
            setup["enumerates"], setup["ranking"], setup["guarded"] = True, ranking, guarded
            setup["earlier_is_better"] &= not (ranking[TIMING] or guarded[TIMING])
            self._run(self.flat, budget, min(most_labels, budget.most_labels))
            pools.append(self._routes(vehicle))
        return self._joined(pools)

    def _vehicles(self, allowed: np.ndarray) -> list[int]:
        return np.flatnonzero(allowed.any(axis=(1, 2)) & (self.flat.vehicles["count"] > 0)).tolist()

    def _joined(self, pools: list[Pool]) -> Pool:
        return Pool.joined([Pool.of(self.original, []), *pools])

    def _charges(self, prices: Prices, allowed: np.ndarray, vehicle: int) -> np.ndarray:
        charges = np.where(allowed[vehicle], -prices.arcs, np.inf)
        charges[0] -= prices.types[vehicle]
        return charges

    def _promising(
        self, charges: np.ndarray, prices: Prices, vehicle: int, count: int
    ) -> np.ndarray:
        """Only the few cheapest arcs out of and into each item, and those of the depot."""
        costs = charges + least_arc_costs(self.flat, prices.weights, vehicle)
        rank = min(round(count * self._items_a_stop), len(costs) - 1)
        kept = (costs <= np.sort(costs, axis=1)[:, [rank]]) | (
            costs <= np.sort(costs, axis=0)[rank]
        )
        kept[0] = kept[:, 0] = True
        return np.where(kept, charges, np.inf)

    def _prepare(
        self,
        flat: Flat,
        charges: np.ndarray,
        vehicle: int,
        prices: Prices | None,
        threshold: float,
        has_completions: bool,
    ) -> None:
        """Set up a pass over elementary routes. Without prices, only the charges count."""
        graph = self.graph
        setup, nodes = graph.setup, graph.nodes
        graph.charges[:] = charges
        setup["weights"] = prices.weights if prices else 0
        setup["vehicle"], setup["threshold"] = vehicle, threshold
        setup["has_completions"] = has_completions
        setup["enumerates"] = setup["is_greedy"] = False
        setup["compares_loads"] = True
        setup["capacity"] = flat.vehicles["capacity"][vehicle] + SLACK
        setup["last_opening"] = flat.items["opens"].max()
        setup["order_by_load"] = flat.rules["pace"] == 0
        setup["earlier_is_better"] = len(flat.periods) == 1 and not setup["weights"][TIMING]
        nodes["blocks"], nodes["marks"], nodes["remembers"] = self.site_bits, self.own_bit, -1
        nodes["last_chance"] = self._last_chances if flat is self.flat else np.finfo(float).max
        nodes["in_cuts"] = pack(prices.triples.members, layout.CUT_WORDS) if prices else 0
        if prices:
            nodes["remembers_cuts"] = pack(prices.triples.memory, layout.CUT_WORDS)
            graph.cut_prices[: len(prices.triples)] = prices.triple_prices

    def _relax(self, minds_loads: bool) -> None:
        """Relax the pass to ng-routes (Baldacci et al., 2011), which may revisit far items."""
        nodes, setup, items = self.graph.nodes, self.graph.setup, self.flat.items
        nodes["marks"], nodes["remembers"] = self.site_bits, self._ng_sets
        minds_loads = minds_loads and items["quantity"].sum() > setup["capacity"]
        if self._clock_ends_cycles and not (minds_loads or self.flat.rules["load_carbon"]):
            setup["capacity"], setup["compares_loads"] = np.inf, False

    @cached_property
    def _ng_sets(self) -> np.ndarray:
        flat = self.flat
        there_and_back = flat.distances + flat.distances.T
        there_and_back[:, 0] = np.inf
        nearest = np.argsort(there_and_back, axis=1, kind="stable")[:, :NG_SET]
        near = np.eye(len(nearest), dtype=bool)
        np.put_along_axis(near, nearest, True, axis=1)
        places = flat.items["place"]
        remembered = near[np.ix_(places, places)]
        if not self._clock_ends_cycles:
            remembered |= flat.items["quantity"] <= 1e-3 * flat.vehicles["capacity"].max()
        return pack(remembered, layout.WORDS)

    @cached_property
    def _clock_ends_cycles(self) -> bool:
        """Whether time alone keeps a route that revisits items from going on for ever."""
        between_sites = arcs.lags(self.flat)[1:, 1:][~arcs.same_site(self.flat)[1:, 1:]]
        shortest = between_sites.min(initial=np.inf)
        return bool(
            self.flat.rules["once_a_site"] and self.flat.items["closes"][0] < 1e3 * shortest
        )

    @cached_property
    def _last_chances(self) -> np.ndarray:
        flat = self.flat
        home = arcs.shortest_from_depot(arcs.lags(flat).T)
        home -= flat.items["service"] * flat.rules["is_cold"]  # its clock is at the service's end
        return np.minimum(flat.items["closes"][0] + 2 * SLACK - home, np.finfo(float).max)

    @cached_property
    def _mirror(self) -> Flat:
        return mirror(self.flat)

    def _find_completions(
        self, charges: np.ndarray, prices: Prices, vehicle: int, minds_loads: bool, budget: Budget
    ) -> None:
        """Label the mirrored instance. Each label there is a way home that costs no less here."""
        optimistic = charges + least_arc_costs(self.flat, prices.weights, vehicle)
        self._prepare(self._mirror, optimistic.T, vehicle, None, -np.inf, has_completions=False)
        self._relax(minds_loads)
        self._run(self._mirror, budget, budget.most_labels)

        nodes, end = self.graph.nodes, self._mirror.items["closes"][0]
        step = self.graph.setup["time_step"] = max(end, SLACK) / layout.TIME_STEPS
        ways = np.zeros((len(nodes), nodes["shelved"].max()), dtype=layout.SHELF)
        service = self.flat.items["service"] * (not self.flat.rules["is_cold"])
        for item, count in enumerate(nodes["shelved"]):
            own = ways[item, :count]
            own[:] = self.graph.shelves[item, :count][::-1]
            own["ready"] = end - own["ready"] - service[item]
            own["load"] *= self.graph.setup["compares_loads"]
            own["visited"] &= ~self.site_bits[item]
            latest_so_far = np.maximum.accumulate(own["ready"])
            times = step * np.arange(layout.TIME_STEPS) - SLACK
            nodes["first_in_time"][item] = np.searchsorted(latest_so_far, times)
        nodes["completions"] = nodes["shelved"]
        self.graph = replace(self.graph, completions=ways)

    def _run(self, flat: Flat, budget: Budget, most_labels: int) -> None:
        """Spread labels from the depot, starting over with more room whenever it runs out."""
        while True:
            graph, setup = self.graph, self.graph.setup
            graph.labels[0] = np.zeros(1, dtype=layout.LABEL)[0]
            graph.labels["latest"][0] = flat.items["closes"][0]
            graph.queue[: len(graph.queue) if setup["enumerates"] else 1] = 0
            graph.nodes["shelved"] = 0
            setup["count"], setup["cursor"], setup["queued"], setup["least"] = 1, 0, 1, 0
            while (status := spread_labels(flat, graph, SLICE)) not in (DONE, FULL):
                budget.tick()
                if setup["count"] > most_labels:
                    raise TooManyLabels
            self.spent += int(setup["count"])
            if status == DONE:
                return
            if len(graph.labels) >= most_labels:
                raise TooManyLabels
            self.graph = replace(graph, **self._room_for(min(8 * len(graph.labels), most_labels)))

    def _routes(self, vehicle: int, most: int | None = None) -> Pool:
        labels = self.graph.labels[: self.graph.setup["count"]]
        closed = np.flatnonzero((labels["item"] == 0) & (labels["is_dead"] == 0))[1:]
        if most is not None:
            closed = closed[np.argsort(labels["reduced"][closed], kind="stable")[:most]]
        at, backward = labels["parent"][closed], []
        while at.any():
            backward.append(labels["item"][at])
            at = labels["parent"][at]
        rows = np.array(backward, dtype=np.int64).reshape(len(backward), len(closed)).T
        source = np.count_nonzero(rows, axis=1)[:, None] - 1 - np.arange(len(backward))
        sequences = np.take_along_axis(rows, source, axis=1)  # a negative index finds padding
        return Pool.measured(self.original, np.full(len(closed), vehicle), sequences)
