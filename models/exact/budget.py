"""The exact method's allowance of time and work."""

import math

from routeproof.bridge.run import Run


class OutOfBudget(Exception):
    """The proof must stop. The bounds found so far stand."""


class Budget:
    """Counts work in ticks, each an LP or a slice of a compiled loop, so that runs repeat."""

    def __init__(self, run: Run, ticks: float | None = None) -> None:
        self.run = run
        if ticks is None:
            ticks = math.inf if run.iterations is None else 2000 + run.iterations // 50
        self.ticks = ticks

    def tick(self) -> None:
        self.ticks -= 1
        if self.ticks < 0 or self.run.expired:
            raise OutOfBudget
