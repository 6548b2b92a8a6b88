"""Runs on this machine's cores."""

import os
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import suppress

from routeproof.bridge import interruption
from routeproof.experiments.tasks import Finished, Task, perform
from routeproof.processes import Stopped, Worker

Keep = Callable[[Finished], None]


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_locally(tasks: Sequence[Task], workers: int, keep: Keep) -> None:
    """A thread minds each worker. After Ctrl-C the runs under way are dropped."""
    waiting, is_over = deque(tasks), threading.Event()

    def should_stop() -> bool:
        return is_over.is_set() or interruption.is_requested()

    def take() -> Task:
        try:
            return waiting.popleft()
        except IndexError:
            raise Stopped from None

    def mind_one_worker() -> None:
        with Worker() as worker, suppress(Stopped):
            while True:
                keep(perform(take(), worker, should_stop))

    with ThreadPoolExecutor(workers) as pool:
        try:
            minders = [pool.submit(mind_one_worker) for _ in range(min(workers, len(tasks)))]
            ended = wait(minders, return_when=FIRST_EXCEPTION).done
        finally:
            is_over.set()
    for minder in ended:
        minder.result()
