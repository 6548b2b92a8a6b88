"""The exact method for the routing problems: set partitioning over routes."""

import math
from functools import cached_property

import numpy as np

from routeproof.bridge.arrays import Arrays
from routeproof.bridge.arrays.pool import Pool, Tour
from routeproof.bridge.goal import Goal
from routeproof.bridge.kernel.data import SLOTS
from routeproof.bridge.run import Journal, Outcome, Run
from routeproof.bridge.solution import Solution
from routeproof.models.exact.assembly import assemble
from routeproof.models.exact.branching import Node
from routeproof.models.exact.budget import Budget, OutOfBudget
from routeproof.models.exact.cuts import Cuts
from routeproof.models.exact.incumbent import Incumbent
from routeproof.models.exact.labeller import Labeller, TooManyLabels
from routeproof.models.exact.labels import MOST_ITEMS
from routeproof.models.exact.master import Prices
from routeproof.models.exact.tree import Tree

FEW_LABELS = 120_000
RECOMBINING_TICKS = 150


class Exact:
    """The `exact` method. It keeps its routes from one goal to the next."""

    def __init__(self, arrays: Arrays) -> None:
        self.arrays = arrays
        self._all_routes: Pool | None = None
        self._too_many_for = 0
        self._columns = arrays.pool([])
        """Routes for the next LP to start with: from pricing, or until then from the search."""
        self._has_priced = False

    @property
    def is_within_reach(self) -> bool:
        return self.arrays.size <= MOST_ITEMS

    @cached_property
    def labeller(self) -> Labeller:
        return Labeller(self.arrays.flat)

    def all_routes(self, run: Run, most_labels: int = FEW_LABELS) -> Pool | None:
        """Every route that no other beats in all objectives, unless there are too many."""
        if self._all_routes is None and self.is_within_reach and most_labels > self._too_many_for:
            size, types = self.arrays.size, len(self.arrays.flat.vehicles)
            nothing, every = np.zeros(SLOTS), np.ones(SLOTS, dtype=bool)
            free = Prices.free(size, types)
            try:
                self._all_routes = self.labeller.enumerate(
                    free, self._every_arc(), nothing, every, math.inf, Budget(run), most_labels
                )
            except TooManyLabels:
                self._too_many_for = most_labels
            except OutOfBudget:
                pass
        return self._all_routes

    def __call__(self, goal: Goal, start: Solution | None, run: Run) -> Outcome:
        if not self.is_within_reach:
            return Outcome(start, notes=[f"No proof is tried above {MOST_ITEMS} items."])
        best = Incumbent(self.arrays, goal, run.journal)
        seed = self.arrays.pool(self.arrays.tours(start))
        outcome = Outcome()
        if start is not None and not best.offer(seed):
            outcome.notes.append("The exact method rejected the start plan.")
            seed = seed[:0]
        pool = self.all_routes(run)
        columns = seed[:0] if pool is not None else Pool.joined([seed, self._columns])
        tree = Tree(best, self.labeller, Budget(run))
        tree.solve(self._root(best, self._every_arc(), columns, pool))
        if pool is None and tree.root_columns is not None:
            self._columns, self._has_priced = tree.root_columns, True
        if tree.ran_out_of_room:
            outcome.notes.append("The proof stopped at the memory cap.")
        outcome.solution = None if best.plan is None else self.arrays.solution(best.plan.tours())
        outcome.bound = tree.bound * goal.scale
        return outcome

    def recombine(self, routes: Pool, goal: Goal, plan: list[Tour], run: Run) -> list[Tour]:
        """The best plan that these routes make up. They are only some, so it proves nothing."""
        best = Incumbent(self.arrays, goal, Journal())
        seed = self.arrays.pool(plan)
        best.offer(seed)
        size, types = self.arrays.size, len(self.arrays.flat.vehicles)
        root = self._root(
            best, np.ones((types, size + 1, size + 1), bool), seed, Pool.joined([seed, routes])
        )
        tree = Tree(best, None, Budget(run, RECOMBINING_TICKS))
        tree.solve(root)
        if tree.root_columns is not None and not self._has_priced:
            self._columns = tree.root_columns
        return plan if best.plan is None else best.plan.tours()

    def load_compiled_code(self) -> None:
        routes = self.all_routes(Run())
        assert routes is not None
        assemble(routes, np.zeros((len(routes), 2)), np.zeros(2), 0, 0, self.arrays.size, work=0)

    def _every_arc(self) -> np.ndarray:
        return np.tile(self.labeller.usable, (len(self.arrays.flat.vehicles), 1, 1))

    def _root(self, best: Incumbent, allowed: np.ndarray, columns: Pool, pool: Pool | None) -> Node:
        is_possible = (best.ranges.low <= best.ranges.high).all()
        bound = -math.inf if is_possible else math.inf
        return Node(bound, best.ranges, allowed, Cuts.none(self.arrays.size), columns, pool)
