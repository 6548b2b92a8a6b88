"""The graph under the papers' formulations, with a big M for each arc from the data."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

from routeproof.bridge.goal import VEHICLES, Goal
from routeproof.instances.base import Instance
from routeproof.instances.records import TOLERANCE

DEPOT = 0


class Node(NamedTuple):
    place: int
    numbers: tuple[int, ...]
    """The items of its site that the node stands for."""
    demand: float
    opens: float
    closes: float
    service: float


class FleetMember(NamedTuple):
    kind: Any
    rank: int
    """Its place among the vehicles of its type, from 1."""


@dataclass(frozen=True)
class Network:
    """Node 0 is the depot. Times count from its opening, which keeps each big M small."""

    instance: Instance
    nodes: list[Node]
    fleet: dict[int, FleetMember]
    hard_windows: bool

    @classmethod
    def of(cls, instance: Instance, goal: Goal, hard_windows: bool = True) -> Self:
        """A node for each site, or for each item where every item is a stop of its own."""
        opening, closing = instance.depot.hours
        nodes = [Node(0, (), 0, 0, closing - opening, 0)]
        for place, items in enumerate(instance.items, 1):
            every = tuple(range(1, len(items) + 1))
            for numbers in [(n,) for n in every] if instance.ONE_ITEM_A_STOP else [every]:
                _, (opens, closes), service = items[numbers[0] - 1]
                demand = sum(items[n - 1].quantity for n in numbers)
                nodes.append(
                    Node(place, numbers, demand, max(opens - opening, 0), closes - opening, service)
                )
        most = int(min(instance.item_count, max(goal.limits.get(VEHICLES, 1e9), 1)))
        members = [
            FleetMember(kind, rank)
            for kind in instance.vehicles
            for rank in range(1, 1 + (most if kind.count is None else min(kind.count, most)))
        ]
        return cls(instance, nodes, dict(enumerate(members, 1)), hard_windows)

    def distance(self, i: int, j: int) -> float:
        return float(self.instance.distances[self.nodes[i].place, self.nodes[j].place])

    def travel_time(self, i: int, j: int) -> float:
        return self.distance(i, j) / self.instance.travel.speed

    def lag(self, i: int, j: int) -> float:
        """The time from the start of service at i to the arrival at j."""
        return self.nodes[i].service + self.travel_time(i, j)

    @cached_property
    def horizon(self) -> float:
        """The depot's closing, or sooner: no route need leave after the last window opens."""
        longest_legs = self.instance.distances.max(axis=1) / self.instance.travel.speed
        busy = sum(node.service + longest_legs[node.place] for node in self.nodes)
        return float(min(self.nodes[DEPOT].closes, max(node.opens for node in self.nodes) + busy))

    def latest(self, i: int) -> float:
        """The latest start of service at i."""
        return min(self.nodes[i].closes, self.horizon) if self.hard_windows else self.horizon

    def arcs(self) -> Iterator[tuple[int, int]]:
        """The depot's arcs, and the others that the windows allow."""
        for i, origin in enumerate(self.nodes):
            for j in range(len(self.nodes)):
                in_time = origin.opens + self.lag(i, j) <= self.latest(j) + TOLERANCE
                if i != j and (in_time or DEPOT in (i, j)):
                    yield i, j

    def most_early(self, i: int, j: int) -> float:
        """The big M by which the arrival at j can fall short of the start at i plus the lag."""
        return self.latest(i) + self.lag(i, j)

    def most_late(self, i: int, j: int) -> float:
        """The big M by which the arrival at j can exceed the start at i plus the lag."""
        return max(self.latest(j) - self.nodes[i].opens - self.lag(i, j), 0)

    def most_overtime(self, i: int) -> float:
        """The big M by which driving home from i can overrun the horizon."""
        return max(self.latest(i) + self.lag(i, DEPOT) - self.horizon, 0)
