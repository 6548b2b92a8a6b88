"""Subset-row cuts (Jepsen et al., 2008): of any three items, at most one route serves two.

With limited memory (Pecin et al., 2017), a route only counts if it stays among the cut's
remembered items between the two. That is a weaker cut, and far cheaper to price.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

LEAST_VIOLATION = 0.05
NEW_CUTS = 40
NEW_CUTS_AN_ITEM = 4


@dataclass(frozen=True)
class Cuts:
    """A column for each cut, and a row for each item."""

    members: np.ndarray
    memory: np.ndarray

    @classmethod
    def none(cls, size: int) -> Self:
        empty = np.zeros((size + 1, 0), dtype=bool)
        return cls(empty, empty)

    def __len__(self) -> int:
        return self.members.shape[1]

    def __getitem__(self, chosen: Any) -> Self:
        return type(self)(self.members[:, chosen], self.memory[:, chosen])

    def __add__(self, other: Self) -> Self:
        return type(self)(
            np.hstack([self.members, other.members]), np.hstack([self.memory, other.memory])
        )

    def with_full_memory(self) -> Self:
        return type(self)(self.members, np.ones_like(self.memory))

    def counts(self, sequences: np.ndarray) -> np.ndarray:
        """Each route's coefficient in each cut."""
        odd = np.zeros((len(sequences), len(self)), dtype=bool)
        counts = np.zeros(odd.shape, dtype=np.int8)
        for items in sequences.T if len(self) else ():
            odd &= self.memory[items]
            served = self.members[items]
            counts += odd & served
            odd ^= served
        return counts


def violated_cuts(sequences: np.ndarray, amounts: np.ndarray, size: int) -> Cuts:
    """The most violated cuts of an LP solution, each with just the memory that it needs."""
    fractional = amounts < 1 - 1e-6
    sequences, amounts = sequences[fractional], amounts[fractional]
    serves = np.zeros((len(sequences), size + 1))
    np.put_along_axis(serves, sequences, 1, axis=1)
    serves[:, 0] = 0
    uses = np.zeros(size + 1, dtype=int)
    chosen = []
    for triple in _violated_triples(serves, amounts):
        if uses[triple].max() < NEW_CUTS_AN_ITEM:
            uses[triple] += 1
            chosen.append(triple)
            if len(chosen) == NEW_CUTS:
                break
    members = np.zeros((size + 1, len(chosen)), dtype=bool)
    for column, triple in enumerate(chosen):
        members[triple, column] = True
    memory = members.copy()
    for column in range(len(chosen)):
        for sequence in sequences[serves @ members[:, column] >= 2]:
            first, second = np.flatnonzero(members[sequence, column])[:2]
            memory[sequence[first:second], column] = True
    return Cuts(members, memory)


def _violated_triples(serves: np.ndarray, amounts: np.ndarray) -> np.ndarray:
    items = np.flatnonzero(serves.any(axis=0))
    serves = serves[:, items]
    pairs = (serves.T * amounts) @ serves
    triples, loads = [np.zeros((0, 3), dtype=int)], [np.zeros(0)]
    for first in range(len(items) - 2):
        later, routes = slice(first + 1, None), serves[:, first] > 0
        rest = serves[routes, later]
        all_three = (rest.T * amounts[routes]) @ rest
        load = pairs[first, later, None] + pairs[first, later] + pairs[later, later] - 2 * all_three
        second, third = np.nonzero(np.triu(load > 1 + LEAST_VIOLATION, 1))
        triples.append(np.column_stack([np.full_like(second, -1), second, third]) + first + 1)
        loads.append(load[second, third])
    order = np.argsort(-np.concatenate(loads).round(6), kind="stable")
    return items[np.concatenate(triples)[order[:3000]]]
