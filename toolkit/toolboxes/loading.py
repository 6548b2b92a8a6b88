"""Loading the compiled code before a solve's clock starts, and compiling it the first time."""

import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

from numba.core import event

from routeproof.bridge.kernel import compiling

Exercise = Callable[[], None]
"""A module-level function that runs some compiled loops once."""


@cache
def load_once(exercise: Exercise, meanwhile: Exercise | None = None) -> None:
    """If there is compiling to do, say so, and have a second process compile `meanwhile`."""
    listener = _FirstCompilation(meanwhile)
    try:
        with event.install_listener("numba:compile", listener):
            exercise()
            listener.meanwhile = None
            if listener.helper:
                listener.helper.wait()
            if meanwhile:
                meanwhile()
    finally:
        if listener.helper:
            listener.helper.kill()


class _FirstCompilation(event.Listener):
    def __init__(self, meanwhile: Exercise | None) -> None:
        self.meanwhile = meanwhile
        self.helper: subprocess.Popen[bytes] | None = None
        self.has_begun = False

    def on_start(self, _: Any) -> None:
        if self.has_begun:
            return
        self.has_begun = True
        how_often = "This happens once, and takes about 20 s."
        if compiling.cache_folder() is None:
            how_often = "To do so only once, set ROUTEPROOF_CACHE to a writable folder."
        print(f"routeproof: compiling the solvers. {how_often}", file=sys.stderr, flush=True)
        if self.meanwhile and compiling.cache_folder() and not getattr(sys, "frozen", False):
            name = self.meanwhile.__name__
            code = f"from {self.meanwhile.__module__} import {name}; {name}()"
            with suppress(OSError):  # without the helper it only takes longer
                self.helper = subprocess.Popen(
                    [sys.executable, "-P", "-c", code],
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                )

    def on_end(self, _: Any) -> None:
        """Numba requires both ends of an event to be handled."""
