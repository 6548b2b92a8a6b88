"""Calls in another process, which may hang or crash without harm and never outlives this one.

The process is a fresh interpreter. So a script needs no ``__main__`` guard, and the start method
of `multiprocessing` does not matter.
"""

import math
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, Self, TypeVar, cast

from routeproof.bridge import interruption
from routeproof.bridge.apart import POLL_SECONDS
from routeproof.processes.child import Fault

Returned = TypeVar("Returned")

COMPILING_SECONDS = 600
KEPT_BYTES = 2_000
MOST_PRINTED_BYTES = 10_000_000

_SERVE = (
    "import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]; "
    "from routeproof.processes.child import serve; serve()"
)
# A thread could not do this: code that holds the interpreter's lock would keep it from running.
_GUARD = """
import os, sys
os.read(0, 1)
(os.killpg if os.name == "posix" else os.kill)(int(sys.argv[1]), 9)
"""
# In a group of its own, a process gets no Ctrl-C from the terminal, and dies with its children.
_APART: dict[str, Any] = {"process_group": 0} if os.name == "posix" else {"creationflags": 0x200}


def hang_limit(time_limit: float | None) -> float:
    """When one of our methods, which keep their own limit, is taken to hang."""
    return math.inf if time_limit is None else 1.1 * time_limit + COMPILING_SECONDS


class Stopped(Exception):
    """The work was given up, since nobody waits for it any more."""


class Worker:
    """One process for call after call. A call that ends it gets a new one for the next."""

    def __init__(self) -> None:
        self._process: _Process | None = None
        self.printed = ""
        """The end of what the last call printed."""

    def call(
        self,
        function: Callable[..., Returned],
        *arguments: Any,
        seconds: float = math.inf,
        should_stop: Callable[[], bool] = interruption.is_requested,
    ) -> Returned:
        """Raises `Fault` if the function raises, exits or overruns, and `Stopped` on request."""
        request = pickle.dumps((function, arguments))
        process = self._process = self._process or _Process()
        try:
            reply = process.exchange(request, seconds, should_stop)
        except BaseException:
            self.printed = process.take_printed()
            self.close()
            raise
        self.printed = process.take_printed()
        if isinstance(reply, Fault):
            raise reply
        return cast(Returned, reply)

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            process.end()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: Any) -> None:
        self.close()


class _Process:
    """A child, and a guard that kills it when a pipe from here is written to or breaks."""

    def __init__(self) -> None:
        self.log = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self.child = subprocess.Popen(
            [sys.executable, "-P", "-u", "-c", _SERVE, *map(os.path.abspath, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self.log,
            # With a fixed hash seed, a set of ids has the same order after every restart.
            env={"PYTHONHASHSEED": "0", **os.environ, "PYTHONIOENCODING": "utf-8"},
            **_APART,
        )
        self.guard = subprocess.Popen(
            [sys.executable, "-I", "-S", "-c", _GUARD, str(self.child.pid)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            **_APART,
        )
        self.requests: SimpleQueue[bytes | None] = SimpleQueue()
        self.replies: SimpleQueue[Any] = SimpleQueue()
        threading.Thread(target=self._carry, daemon=True).start()

    def _carry(self) -> None:
        """Pipes block, so a thread of their own minds them. If they break, the child is dying."""
        inward, outward = cast(IO[bytes], self.child.stdin), cast(IO[bytes], self.child.stdout)
        with suppress(OSError, EOFError, pickle.UnpicklingError), inward, outward:
            for request in iter(self.requests.get, None):
                pickle.dump(request, inward)
                inward.flush()
                self.replies.put(pickle.load(outward))

    def exchange(self, request: bytes, seconds: float, should_stop: Callable[[], bool]) -> Any:
        self.requests.put(request)
        deadline = time.monotonic() + seconds
        while not should_stop():
            with suppress(Empty):
                return pickle.loads(self.replies.get(timeout=min(POLL_SECONDS, seconds)))
            if (code := self.child.poll()) is not None:
                raise Fault("exited", f"its process {_ending(code)}")
            if time.monotonic() > deadline:
                raise Fault("timeout", f"it was still running after {seconds:g} s")
            if self.log.tell() > MOST_PRINTED_BYTES:
                self.log.write(self.take_printed().encode())
        raise Stopped

    def take_printed(self) -> str:
        self.log.seek(max(self.log.tell() - KEPT_BYTES, 0))
        text = self.log.read(KEPT_BYTES).decode(errors="replace")
        self.log.seek(0)
        self.log.truncate()
        return text

    def end(self) -> None:
        self.requests.put(None)
        self.guard.communicate(b".")
        self.child.kill()
        self.child.wait()
        self.log.close()


def _ending(code: int) -> str:
    if code >= 0:
        return f"exited with code {code}"
    return f"was ended by signal {-code} ({signal.strsignal(-code)})"
