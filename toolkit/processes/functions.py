"""A user's function from an instance to a plan: finding it, and calling it in a worker."""

import inspect
import pickle
import random
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, reduce
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, Self

import numpy as np

from routeproof.bridge import interruption
from routeproof.bridge.plans import Plan, load_plan
from routeproof.instances.base import Instance
from routeproof.instances.errors import InputError, naming, suggest
from routeproof.processes import Worker
from routeproof.processes.child import LONGEST_MESSAGE, Fault

LOADING_SECONDS = 120


class Reply(NamedTuple):
    plan: Plan | None
    seconds: float
    complaint: str | None = None
    """Why what came back is not a plan."""


@dataclass(frozen=True)
class Function:
    """Only the worker loads it, so its module may print or fail on import without harm."""

    name: str
    """``module:function`` or ``file.py:function``, unless it comes packed."""
    folder: Path
    packed: bytes | None = None

    @classmethod
    def of(cls, function: Callable[..., Any]) -> Self:
        from routeproof.processes.packing import pack, unwrapped

        inner = unwrapped(function)
        return cls(getattr(inner, "__name__", type(inner).__name__), Path.cwd(), pack(function))

    def load(
        self,
        worker: Worker,
        parameters: Mapping[str, Any],
        should_stop: Callable[[], bool] = interruption.is_requested,
    ) -> None:
        """Apart from the call, so that imports do not count against its time."""
        try:
            worker.call(
                _require_fit, self, parameters, seconds=LOADING_SECONDS, should_stop=should_stop
            )
        except Fault as fault:
            is_worded = fault.error == InputError.__name__
            text = fault.message if is_worded else f"cannot be loaded: {fault}. Mend that."
            raise InputError(f"{self.name}: {text}") from None

    def __call__(self, instance: Instance, parameters: Mapping[str, Any], seed: int) -> Reply:
        """In the worker. Every call starts from the same random state, so it can be repeated."""
        function = _find(self)
        seeded = {"seed": seed} if "seed" in inspect.signature(function).parameters else {}
        random.seed(seed)
        np.random.seed(seed % 2**32)
        began = time.monotonic()
        returned = function(instance, **{**seeded, **parameters})
        if inspect.isgenerator(returned):
            returned = list(returned)
        seconds = time.monotonic() - began
        if returned is None or getattr(returned, "solution", True) is None:
            return Reply(None, seconds)
        try:
            return Reply(load_plan(instance, returned), seconds)
        except (InputError, TypeError, ValueError, ArithmeticError) as error:
            return Reply(None, seconds, str(error).removeprefix("plan: ")[:LONGEST_MESSAGE])


def names_function(name: str) -> bool:
    return ":" in name or name.endswith(".py")


def _require_fit(wanted: Function, parameters: Mapping[str, Any]) -> None:
    signature = inspect.signature(_find(wanted))
    seeded = {"seed": 0} if "seed" in signature.parameters else {}
    try:
        signature.bind(None, **{**seeded, **parameters})
    except TypeError as error:
        raise InputError(
            f"cannot be called with an instance ({error}). Let the instance be its first "
            "argument, and give the others defaults or set them as parameters."
        ) from None


@cache
def _find(wanted: Function) -> Callable[..., Any]:
    if wanted.packed is not None:
        return pickle.loads(wanted.packed)
    where, _, name = wanted.name.rpartition(":")
    if not where or not name or name.endswith(".py"):
        raise InputError("names no function. Write module:function or file.py:function.")
    with naming(where):
        module = _import(where, wanted.folder)
    try:
        found: Any = reduce(getattr, name.split("."), module)
    except AttributeError:
        own = [key for key, value in vars(module).items() if inspect.isfunction(value)]
        mend = suggest(name, own) if own else "Define it."
        raise InputError(f"{where} has no '{name}'. {mend}") from None
    if not callable(found):
        raise InputError(f"'{name}' is not a function. Name one that takes an instance.")
    return found


def _import(where: str, folder: Path) -> ModuleType:
    sys.path.insert(0, str(folder))
    path = folder / (where if where.endswith(".py") else f"{where}.py")
    if where.endswith(".py") or path.is_file():
        return _run_file(path)
    try:
        return import_module(where)
    except ModuleNotFoundError as error:
        if not f"{where}.".startswith(f"{error.name}."):
            raise
        raise InputError(f"is not a module in {folder}, nor installed. Check the name.") from None


def _run_file(path: Path) -> ModuleType:
    """As Python runs a script: its neighbours can be imported, whatever it is called."""
    spec = spec_from_file_location(path.stem, path)
    if not (path.is_file() and spec and spec.loader):
        raise InputError("is not a file. Check the path.")
    sys.path.insert(0, str(path.parent))
    module = module_from_spec(spec)
    sys.modules.setdefault(path.stem, module)
    # Compiled afresh, since cached bytecode misses an edit within the same second.
    exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
    return module
