"""Work in a process of its own, which can be ended at any moment.

Pyomo, HiGHS and OR-Tools can each go for many seconds on a large model without a look at the
clock or at Ctrl-C. The process sends home what it finds, so that ending it loses nothing.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import IO, Any, TypeVar

import cloudpickle

from routeproof.bridge import interruption
from routeproof.bridge.run import Journal, Run

Found = TypeVar("Found")
Keep = Callable[[Found], None]
"""Takes what the work would answer if it were ended now."""

GRACE_SECONDS = 0.5
POLL_SECONDS = 0.05


def can_start_python() -> bool:
    return bool(sys.executable) and not getattr(sys, "frozen", False)


@contextmanager
def python_process(function: Callable[[], None], **pipes: int) -> Iterator[subprocess.Popen[bytes]]:
    """A new Python that calls the function, and does not outlive the block.

    Unlike `multiprocessing`, this does not run the user's script again, and works in a daemon.
    """
    code = f"import pickle; pickle.loads({cloudpickle.dumps(function)!r})()"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    silent = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    streams: dict[str, Any] = silent | pipes
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", code], env=environment, start_new_session=True, **streams
    )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def stoppably(
    work: Callable[[Run, Keep[Found] | None], Found], run: Run, is_large: bool, otherwise: Found
) -> Found:
    """What the work answers, or what it last kept. Large work is pickled, and done apart."""
    if run.expired:
        return otherwise
    if not (is_large and can_start_python()):
        return work(run, None)
    latest = otherwise
    with python_process(_serve, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        job = cloudpickle.dumps((work, replace(run, journal=Journal())))
        for kind, *content in _messages(process, job, run):
            if kind in ("found", "bounded"):
                getattr(run.journal, kind)(*content)
            elif kind == "failed":
                raise content[0]
            else:
                latest = content[0]
            if kind == "done":
                break
    return latest


def _messages(process: Any, job: bytes, run: Run) -> Iterator[tuple[Any, ...]]:
    """What the process sends, until the run is over or the system ends it for its memory."""
    inbox: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()

    def correspond() -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError), process.stdin, process.stdout:
            pickle.dump(job, process.stdin)
            process.stdin.flush()
            while True:
                inbox.put(pickle.load(process.stdout))
        inbox.put(("ended",))

    threading.Thread(target=correspond, daemon=True).start()
    while time.monotonic() < run.deadline + GRACE_SECONDS:
        if interruption.is_requested() and inbox.empty():
            return
        with suppress(queue.Empty):
            if (message := inbox.get(timeout=POLL_SECONDS)) == ("ended",):
                return
            yield message


# The other end


class _Reporter(Journal):
    def __init__(self, channel: IO[bytes]) -> None:
        super().__init__()
        self.channel = channel

    def send(self, *message: Any) -> None:
        self.channel.write(pickle.dumps(message))
        self.channel.flush()

    def found(self, value: float, vehicles: int | None = None) -> None:
        self.send("found", value, vehicles)

    def bounded(self, bound: float) -> None:
        self.send("bounded", bound)


def _serve() -> None:
    reporter = _Reporter(os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # so that nothing that a library prints gets into the channel
    job = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        work, run = pickle.loads(job)
        found = work(replace(run, journal=reporter), lambda found: reporter.send("kept", found))
        reporter.send("done", found)
    except Exception as error:
        reporter.send("failed", error)


def _end_with_parent() -> None:
    """The pipe closes even if the parent is killed."""
    os.read(0, 1)
    os._exit(1)
