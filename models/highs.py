"""Solving a Pyomo model on HiGHS, and reading what it really says."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from highspy import HighsModelStatus as Status

from routeproof.bridge.run import Run
from routeproof.instances.errors import InputError
from routeproof.models.matrix import Matrix

Listener = Callable[[float], None]

_OPTIONS = {
    "output_flag": False,
    "parallel": "off",
    "mip_rel_gap": 0.0,  # the default of 1e-4 proves nothing
    "mip_abs_gap": 0.0,
    "small_matrix_value": 1e-12,
}
_USUAL = {"mip_feasibility_tolerance": 1e-7}
_CAREFUL = {"mip_feasibility_tolerance": 1e-9, "presolve": "off"}
_STOPPED = (Status.kTimeLimit, Status.kSolutionLimit, Status.kInterrupt)
"""The limit on nodes counts as one on solutions."""
JUMPING_FROM = 1_000
"""With fewer variables, this heuristic costs more time than it saves."""
SETTLING_SECONDS = 0.5
REPORTING_SECONDS = 0.2
CHEATING = 3e-7
"""If settling raises the value by this share, the tolerances were too loose for a proof."""


@dataclass(frozen=True)
class Answer:
    value: float | None
    """The objective of the solution that is now in the model's variables, if there is one."""
    bound: float
    took_start: bool


def solve_on_highs(
    model: pyo.ConcreteModel,
    run: Run,
    warm: bool,
    careful: bool = False,
    settle: bool = False,
    on_incumbent: Listener | None = None,
    on_bound: Listener | None = None,
) -> Answer:
    """With `warm`, the integer variables' values are the start.

    With `settle`, the other variables are solved again for the rounded integers. A binary that
    is off by the tolerance, times a big M, would otherwise leave times visibly wrong. While
    `on_incumbent` runs, its solution is in the model's variables.
    """
    try:
        matrix = Matrix(model, run)
    except TimeoutError:
        return Answer(None, -math.inf, took_start=warm)
    start = _Solve(matrix, run, careful, matrix.values()).finish() if warm else _NOTHING
    found = start
    for with_care in [True] if careful else [False, True]:
        solve = _Solve(matrix, run, with_care)
        solve.report_to(on_incumbent, on_bound)
        rough = solve.finish(found.values)
        found = replace(found, bound=rough.bound) if rough.values is None else rough
        if solve.status == Status.kSolveError:  # as when undoing presolve breaks a tolerance
            continue
        if not settle or rough.values is None:
            break
        settled = _Solve(matrix, run, careful=False, fixing=rough.values[:-1]).finish()
        found = rough if settled.values is None else replace(settled, bound=rough.bound)
        has_cheated = settled.value - rough.value > CHEATING * abs(rough.value - matrix.offset)
        if not (has_cheated and solve.status == Status.kOptimal) or run.expired:
            break
    if found.values is not None:
        matrix.load(found.values)
    return Answer(
        None if found.values is None else found.value * matrix.unit,
        found.bound * matrix.unit if math.isfinite(found.bound) else found.bound,
        took_start=warm and start.bound < math.inf,
    )


@dataclass(frozen=True)
class _Found:
    value: float
    bound: float
    values: np.ndarray | None


_NOTHING = _Found(math.inf, -math.inf, None)


class _Solve:
    """One call of HiGHS. `fixing` holds values for the integers, where it is not NaN."""

    def __init__(
        self, matrix: Matrix, run: Run, careful: bool, fixing: np.ndarray | None = None
    ) -> None:
        self.matrix, self.run, self.highs = matrix, run, highspy.Highs()
        options = _OPTIONS | (_CAREFUL if careful else _USUAL) | {"random_seed": run.seed % 2**31}
        options["mip_heuristic_run_feasibility_jump"] = len(matrix.variables) > JUMPING_FROM
        if run.iterations is not None:
            options["mip_max_nodes"] = min(max(run.iterations, 1), 2**31 - 1)
        for name, value in options.items():
            self.highs.setOptionValue(name, value)
        fixed = None if fixing is None else np.where(matrix.is_integer, fixing.round(), np.nan)
        lp = matrix.for_highs(fixed)
        self.is_mip = bool(lp.integrality_)
        if self.highs.passModel(lp) == highspy.HighsStatus.kError:
            raise InputError("the model has a number beyond 1e15, or NaN. Use larger units.")
        # A plan in hand is worth the moment that its times take, even after the run is over.
        self.began, self.grace = time.monotonic(), 0 if fixing is None else SETTLING_SECONDS
        # These callbacks are also Python's only chance to see Ctrl-C while HiGHS runs.
        for name in ("cbMipInterrupt", "cbSimplexInterrupt", "cbIpmInterrupt"):
            getattr(self.highs, name).subscribe(self._stop_if_expired)

    def _stop_if_expired(self, event: Any) -> None:
        event.interrupt(self.run.expired and time.monotonic() >= self.began + self.grace)

    def report_to(self, on_incumbent: Listener | None, on_bound: Listener | None) -> None:
        matrix, told = self.matrix, -math.inf

        def improved(event: Any) -> None:
            assert on_incumbent
            matrix.load(np.asarray(event.data_out.mip_solution))
            on_incumbent(event.data_out.objective_function_value * matrix.unit)

        def polled(event: Any) -> None:
            nonlocal told
            assert on_bound
            bound = event.data_out.mip_dual_bound
            if math.isfinite(bound) and time.monotonic() > told + REPORTING_SECONDS:
                told = time.monotonic()
                on_bound(bound * matrix.unit)

        if on_incumbent:
            self.highs.cbMipImprovingSolution.subscribe(improved)
        if on_bound:
            self.highs.cbMipInterrupt.subscribe(polled)

    def finish(self, start: np.ndarray | None = None) -> _Found:
        highs = self.highs
        if start is not None and self.is_mip:
            solution = highspy.HighsSolution()
            solution.col_value = start
            highs.setSolution(solution)
        highs.setOptionValue("time_limit", max(self.run.seconds_left, self.grace, 0.01))
        highs.run()
        info = highs.getInfo()
        found = replace(_NOTHING, bound=self._bound(info))
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            values = np.array(highs.getSolution().col_value)
            found = replace(found, value=info.objective_function_value, values=values)
        return found

    @property
    def status(self) -> Status:
        return self.highs.getModelStatus()

    def _bound(self, info: Any) -> float:
        status = self.status
        if status == Status.kInfeasible:
            return math.inf
        if status == Status.kUnboundedOrInfeasible and self.matrix.is_bounded:
            return math.inf
        if self.is_mip and status in (Status.kOptimal, *_STOPPED):
            return info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else -math.inf
        return info.objective_function_value if status == Status.kOptimal else -math.inf
