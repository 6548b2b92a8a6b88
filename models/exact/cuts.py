"""Inequalities that every plan keeps, and that the LP's solutions may not.

A subset-row cut (Jepsen et al., 2008): of three items, at most one route serves two. With
limited memory (Pecin et al., 2017) a route only counts if it stays among the cut's remembered
items between the two, which is weaker and far cheaper to price.

A capacity cut: routes enter a set of items at least as often as its load fills vehicles.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np


@dataclass(frozen=True)
class Cuts:
    """A column for each cut, and a row for each item. The routes' counts sum to at most `most`."""

    members: np.ndarray
    memory: np.ndarray
    most: np.ndarray
    """1 for a subset-row cut. For a capacity cut it is negative, as are the counts."""

    @classmethod
    def none(cls, size: int) -> Self:
        empty = np.zeros((size + 1, 0), dtype=bool)
        return cls(empty, empty, np.zeros(0))

    def __len__(self) -> int:
        return len(self.most)

    def __getitem__(self, chosen: Any) -> Self:
        return type(self)(self.members[:, chosen], self.memory[:, chosen], self.most[chosen])

    def __add__(self, other: Self) -> Self:
        members, memory = (self.members, other.members), (self.memory, other.memory)
        return type(self)(np.hstack(members), np.hstack(memory), np.r_[self.most, other.most])

    @property
    def are_triples(self) -> np.ndarray:
        return self.most > 0

    def with_full_memory(self) -> Self:
        return type(self)(self.members, np.ones_like(self.memory), self.most)

    def with_triples_up_to(self, count: int) -> Self:
        return self[~self.are_triples | (np.cumsum(self.are_triples) <= count)]

    def counts(self, sequences: np.ndarray) -> np.ndarray:
        """Each route's coefficient in each cut."""
        odd = np.zeros((len(sequences), len(self)), dtype=bool)
        pairs, entries, was_inside = np.zeros(odd.shape, np.int8), np.zeros(odd.shape, np.int8), odd
        for items in sequences.T if len(self) else ():
            served = self.members[items]
            odd = odd & self.memory[items]
            pairs += odd & served
            entries += served > was_inside
            odd, was_inside = odd ^ served, served
        return np.where(self.are_triples, pairs, -entries)
