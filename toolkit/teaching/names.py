"""Readable names for a model's rows and columns, with the instance's ids for its numbers."""

import re
import unicodedata
from typing import Any

import pyomo.environ as pyo

LONGEST_WORD, LONGEST_NAME = 60, 240
"""CPLEX's LP format allows a name of 255 characters, and Pyomo adds a few."""


class Namer:
    """Gives names such as ``x(store,S1,cart_1)``, which are safe in LP and MPS files."""

    def __init__(self, m: pyo.ConcreteModel) -> None:
        self.respelt: dict[str, str] = {}
        """The ids behind the words that do not show them."""
        self._words = {name: self._spell(labels) for name, labels in m.labels.items()}
        self._places: dict[int, list[dict[Any, str]]] = {}
        self._names: dict[int, str] = {}
        self._taken: set[str] = set()

    def __call__(self, member: Any) -> str:
        if id(member) not in self._names:
            name = self._plain_name(member)[:LONGEST_NAME]
            if name in self._taken:
                name += f"#{len(self._taken)}"
            self._taken.add(name)
            self._names[id(member)] = name
        return self._names[id(member)]

    def _plain_name(self, member: Any) -> str:
        component, index = member.parent_component(), member.index()
        family = _word(component.name)
        if not re.match(r"[A-Za-z]", family) or re.match(r"(?i)inf|nan", family):
            family = f"_{family}"  # a reader would take it for a number
        if index is None:
            return f"{family}()" if component.ctype is pyo.Var else family  # it may be a keyword
        if id(component) not in self._places:
            self._places[id(component)] = self._vocabularies(component.index_set())
        parts = index if isinstance(index, tuple) else (index,)
        places = [*self._places[id(component)], *[{}] * len(parts)]
        words = [known.get(p) or _word(str(p)) for p, known in zip(parts, places, strict=False)]
        return f"{family}({','.join(words)})"

    def _vocabularies(self, members: Any) -> list[dict[Any, str]]:
        """For each place of an index, the words of the labelled set that it lies within."""
        if len(factors := list(members.subsets())) > 1:
            return [words for factor in factors for words in self._vocabularies(factor)]
        if members.name in self._words:
            return [self._words[members.name]]
        if members.parent_block() is not None and members.domain not in (pyo.Any, members):
            return self._vocabularies(members.domain)
        return [{}] * (members.dimen if isinstance(members.dimen, int) else 1)

    def _spell(self, labels: dict[Any, str]) -> dict[Any, str]:
        """An id that is a word already keeps it. Another gets its number, if it needs one."""
        taken, words = {label for label in labels.values() if _word(label) == label}, {}
        for key, label in labels.items():
            word = _word(label)
            if word != label and (word in taken or word != re.sub(r"[ /-]", "_", label)):
                word = f"{word}.{key}"
                self.respelt[word] = label
            taken.add(word)
            words[key] = word
        return words


def _word(label: str) -> str:
    unaccented = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode()
    return re.sub(r"\W", "_", unaccented)[:LONGEST_WORD]
