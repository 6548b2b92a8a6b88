"""`model`: an instance's MILP, explained."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from rich.text import Text

from routeproof.bridge.goal import Goal, make_goal
from routeproof.bridge.interruption import interruptible
from routeproof.bridge.printing import Printable
from routeproof.bridge.run import Run
from routeproof.instances.base import Instance
from routeproof.instances.errors import InputError, require_choice
from routeproof.instances.files import require_writable, write_text
from routeproof.instances.reading import InstanceLike, as_instance
from routeproof.styles import STYLES
from routeproof.teaching.building import build, origin_of
from routeproof.teaching.describing import Formulation, describe
from routeproof.teaching.formulations import names_for, recipe_for
from routeproof.teaching.pages import page
from routeproof.teaching.writing import require_model_path, write_model
from routeproof.toolboxes import toolbox_for

DEFAULT_SECONDS = 30
_SUFFIXES = {".txt": "text", ".md": "markdown", ".tex": "latex", ".json": "json"}


@dataclass(frozen=True, repr=False)
class Explanation(Printable):
    """One or more formulations of an instance, in words and symbols, with sizes and LP bounds."""

    instance: Instance
    goal: Goal
    formulations: list[Formulation]

    def render(self, style: str = "text") -> str:
        """The page as ``text``, ``markdown``, or a whole ``latex`` document."""
        require_choice("format", style, STYLES)
        return page(self.instance, self.goal, self.formulations, STYLES[style])

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": "routeproof-model/1",
            "problem": self.instance.problem,
            "instance": self.instance.name,
            "rounding": self.instance.travel.rounding,
            "goal": self.goal.to_dict(),
            "formulations": [formulation.to_dict() for formulation in self.formulations],
        }

    def save(self, path: str | Path) -> None:
        """Save as the name's ending says: ``.txt``, ``.md``, ``.tex`` or ``.json``."""
        style = require_page_path(path)
        return super().save(path) if style == "json" else write_text(path, self.render(style))

    def __repr__(self) -> str:
        return self.render().rstrip()

    def __rich__(self) -> Text:
        return Text(repr(self))

    _repr_html_ = None  # type: ignore[assignment]  # a notebook would prefer it to the formulas

    def _repr_markdown_(self) -> str:
        return self.render("markdown")


def require_page_path(path: str | Path) -> str:
    """The style that the file's name asks for."""
    if (suffix := Path(path).suffix.lower()) not in _SUFFIXES:
        raise InputError(
            f"{path}: is not a name for an explanation. End it in {', '.join(_SUFFIXES)}. "
            "An LP or MPS file comes from --write."
        )
    require_writable(path)
    return _SUFFIXES[suffix]


def model(
    instance: InstanceLike | pyo.ConcreteModel | Sequence[pyo.ConcreteModel],
    *,
    formulation: str | Sequence[str] | None = None,
    weights: Mapping[str, float] | None = None,
    fewest_vehicles: bool | None = None,
    limits: Mapping[str, float] | None = None,
    write: str | Path | None = None,
    time_limit: float | None = None,
) -> Explanation:
    """Explain an instance's MILP: its constraints in words and symbols, its size and LP bound.

    Parameters
    ----------
    instance
        An instance, a file or an example's name. Or a model from `build_model`, changed or not,
        or a list of such models to set side by side.
    formulation
        ``paper`` or ``routes``; or a list of them, or ``all``, to set side by side. By default
        the paper's, if that is linear.
    weights, fewest_vehicles, limits
        The goal, as for `solve`.
    write
        An ``.lp`` or ``.mps`` file to write the model to.
    time_limit
        In seconds, for building the models and for their LP bounds. By default 30.
    """
    seconds = DEFAULT_SECONDS if time_limit is None else time_limit
    if not (isinstance(seconds, Real) and 0 < seconds < math.inf):
        raise InputError(f"time limit: is {time_limit!r}. Use a number of seconds above 0.")
    given = list(instance) if isinstance(instance, list | tuple) else [instance]
    if given and all(isinstance(each, pyo.ConcreteModel) for each in given):
        if any(option is not None for option in (formulation, weights, fewest_vehicles, limits)):
            raise InputError("model: is built already. Give the other options to build_model.")
        _require_one_question(given)
        _require_one_file(write, len(given))
        return _explain(given, write, Run.of(seconds))
    read = as_instance(instance)
    goal, names = make_goal(read, weights, fewest_vehicles, limits), _names(read, formulation)
    _require_one_file(write, len(names))
    if "routes" in names:
        toolbox_for(read)  # the first time, it compiles, which must not use up the limit
    run = Run.of(seconds)
    return _explain([build(read, goal, name, seconds) for name in names], write, run)


def _names(instance: Instance, formulation: str | Sequence[str] | None) -> list[str]:
    if formulation in ("all", ["all"]):
        return names_for(instance.problem)
    names: Any = formulation if isinstance(formulation, list | tuple) else [formulation]
    return list(dict.fromkeys(recipe_for(instance.problem, name).name for name in names or [None]))


def _require_one_question(models: list[pyo.ConcreteModel]) -> None:
    first, *others = map(origin_of, models)
    if any((other.instance, other.goal) != (first.instance, first.goal) for other in others):
        raise InputError("models: differ in their instance or goal. Explain each on its own.")


def _require_one_file(write: str | Path | None, models: int) -> None:
    if write is not None:
        require_model_path(write)
        if models > 1:
            raise InputError(f"{write}: can hold one formulation, not {models}. Choose one.")


@interruptible
def _explain(models: list[pyo.ConcreteModel], write: str | Path | None, run: Run) -> Explanation:
    """After Ctrl-C, the explanation lacks only its LP bounds."""
    origin = origin_of(models[0])
    formulations = [describe(m, origin_of(m), run) for m in models]
    if write is not None:
        first = formulations[0]
        remarks = [
            f"Instance {origin.instance.name}, formulation {first.name}. Goal: {origin.goal}.",
            *(f"Changed: {change}." for change in first.changes),
            *first.notes,
        ]
        if origin.fleet_weight:
            remarks.append(
                f"A vehicle weighs {origin.fleet_weight:g} more, to put the fleet size first. "
                "Solve with a MIP gap of 0."
            )
        write_model(models[0], write, remarks)
    return Explanation(origin.instance, origin.goal, formulations)
