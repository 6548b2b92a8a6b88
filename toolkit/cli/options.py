"""The options that say what to look for, and how hard."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from routeproof.instances.errors import InputError

_PAIRS = "NAME=NUMBER,..."


def _goal(*names: str, **settings: Any) -> Any:
    return Option(*names, **settings, rich_help_panel="Goal")


def _effort(*names: str, metavar: str, help: str) -> Any:
    return Option(*names, metavar=metavar, help=help, rich_help_panel="Effort")


PLAN_HELP = "JSON lists of site ids, a saved answer, a table of stops, or a VRPLIB .sol file."
Prefer = Annotated[
    list[str] | None,
    _goal(metavar=_PAIRS, help="Weights for the recommended point. Equal by default."),
]
Start = Annotated[
    Path | None, _effort(metavar="PLAN", help="A plan to begin from, whole or partial.")
]
Seed = Annotated[int, _effort(metavar="N", help="Seeds every random choice.")]
Settings = Annotated[
    list[str] | None,
    _effort("--set", metavar="NAME=VALUE,...", help="Parameters of a paper's algorithm."),
]


@dataclass(frozen=True)
class Aim:
    weights: Annotated[
        list[str] | None,
        _goal(metavar=_PAIRS, help="As in travel=1,waiting=2. Objectives not named get 0."),
    ] = None
    fewest_vehicles: Annotated[
        bool | None, _goal("--fewest-vehicles", help="The fleet size first, then the value.")
    ] = None
    limits: Annotated[
        list[str] | None,
        _goal("--limit", metavar=_PAIRS, help="The worst that an objective may be."),
    ] = None

    def arguments(self) -> dict[str, Any]:
        return {
            "weights": numbers("--weights", self.weights),
            "fewest_vehicles": self.fewest_vehicles,
            "limits": numbers("--limit", self.limits),
        }


@dataclass(frozen=True)
class Effort:
    method: Annotated[
        str | None,
        _effort(
            metavar="NAME",
            help="auto (default), exact, milp, search, ortools, or a paper's algorithm: "
            "hnsga2-vnd, haco-ts, imoea, green-ga, green-aco, vns-nsga2.",
        ),
    ] = None
    parameters: Settings = None
    time_limit: Annotated[
        float | None,
        _effort(
            metavar="SECONDS", help="30 by default; 60 for pareto and compare; 300 with --complete."
        ),
    ] = None
    iterations: Annotated[
        int | None, _effort(metavar="N", help="Count work, not time, to repeat a run exactly.")
    ] = None
    seed: Seed = 0
    workers: Annotated[
        int, _effort(metavar="N", help="Threads for the search; 0 for all cores.")
    ] = 1
    memory: Annotated[
        float | None, _effort(metavar="GB", help="A cap for the proof. 4 by default.")
    ] = None

    def arguments(self) -> dict[str, Any]:
        given = asdict(self) | {"parameters": settings(self.parameters)}
        return {name: value for name, value in given.items() if value is not None}


def numbers(option: str, texts: list[str] | None) -> dict[str, float] | None:
    """The ``name=number`` pairs of an option, however many times it was given."""
    if not texts:
        return None
    found = {}
    for name, number, pair in _pairs(option, texts):
        try:
            found[name] = float(number)
        except ValueError:
            raise InputError(
                f"{option}: '{pair}' is not name=number. Write it like travel=1,waiting=0.5."
            ) from None
    return found


def settings(texts: list[str] | None) -> dict[str, str] | None:
    """The pairs of ``--set``. Their values stay text, for the algorithm to interpret."""
    return {name: value for name, value, _ in _pairs("--set", texts)} if texts else None


def _pairs(option: str, texts: list[str]) -> Iterator[tuple[str, str, str]]:
    seen = set()
    for pair in ",".join(texts).split(","):
        name, _, value = (part.strip() for part in pair.partition("="))
        if name in seen:
            raise InputError(f"{option}: names '{name}' twice. Keep one.")
        seen.add(name)
        yield name, value, pair
