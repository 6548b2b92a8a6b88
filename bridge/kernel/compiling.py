"""How functions are compiled with Numba, and where the machine code is kept."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])
Array = Any
"""A NumPy array inside compiled code, often of records."""

_LAYERS = ("bridge", "heuristics", "models")
_ANNOUNCEMENT = "routeproof: compiling the solvers. This happens once, and takes under 30 s."

# Without the runtime (_nrt) no array is reference-counted, which would cost more than the
# arithmetic. So compiled code cannot allocate: it works in arrays that Python hands it.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return _for_compiled_callers(function, forceinline=False)


def inlined(function: Function) -> Function:
    """Compile a function into each of its callers, for the innermost loops."""
    return _for_compiled_callers(function, forceinline=True)


def _for_compiled_callers(function: Function, forceinline: bool) -> Function:
    compiled = numba.njit(no_cpython_wrapper=True, forceinline=forceinline, **_OPTIONS)(function)
    resolve = compiled.get_call_template

    def resolve_by_type(arguments: Any, keywords: Any) -> Any:
        # Numba would compile the function again for each constant that it is called with.
        return resolve(tuple(map(numba.types.unliteral, arguments)), keywords)

    compiled.get_call_template = resolve_by_type
    return cast(Function, compiled)


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and keep its machine code for later runs."""
    folder, users_own = cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        return cast(Function, numba.njit(cache=bool(folder), nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = users_own


@cache
def cache_folder() -> Path | None:
    """A writable folder named after the compiled sources.

    Numba's own check looks at one file, and misses a change in a function called from another.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for layer in _LAYERS:
        spec = find_spec(f"routeproof.{layer}")
        for path in sorted(Path(str(spec and spec.origin)).parent.rglob("*.py")):
            source = path.read_bytes()
            if b"kernel.compiling import Array" in source or path.parent.name == "kernel":
                digest.update(source)
    chosen = os.environ.get("ROUTEPROOF_CACHE")
    folder = Path(chosen or user_cache_path("routeproof")) / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


class _Announcer(event.Listener):
    def __init__(self) -> None:
        self.has_spoken = False

    def on_start(self, _: Any) -> None:
        if not self.has_spoken:
            unsaved = " It cannot be saved: set ROUTEPROOF_CACHE to a writable folder."
            print(_ANNOUNCEMENT + ("" if cache_folder() else unsaved), file=sys.stderr, flush=True)
            self.has_spoken = True

    def on_end(self, _: Any) -> None:
        """Numba requires both ends of an event to be handled."""


@contextmanager
def announcing() -> Iterator[None]:
    """Say so on standard error if anything inside has to be compiled."""
    with event.install_listener("numba:compile", _Announcer()):
        yield
