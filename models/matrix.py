"""A Pyomo model as the matrix that HiGHS takes.

Pyomo's own interface to HiGHS is three times as slow at this. It also captures the whole
process's output, which two threads cannot share, and does not know an interrupted solve.
"""

import math
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from routeproof.bridge.run import Run
from routeproof.instances.errors import InputError

COSTS = 16, 2**30
"""The largest cost is brought into this range, since HiGHS's tolerances are absolute."""
ROWS_A_LOOK = 2_000


class Matrix:
    """A minimisation, whose objective times `unit` is the model's.

    Making a large one raises TimeoutError if the run ends first.
    """

    def __init__(self, model: pyo.Block, run: Run) -> None:
        self.variables: list[Any] = []
        self._columns: dict[int, int] = {}
        self._starts, self._indices, self._coefficients = [0], list[int](), list[float]()
        self._row_bounds: list[tuple[float, float]] = []
        for special in model.component_data_objects(pyo.SOSConstraint, active=True):
            raise InputError(f"{special.name}: HiGHS takes no SOS constraint. Use binaries.")
        for constraint in model.component_data_objects(pyo.Constraint, active=True):
            if len(self._starts) % ROWS_A_LOOK == 0 and run.expired:
                raise TimeoutError
            self._add_row(constraint)
        self._set_objective(list(model.component_data_objects(pyo.Objective, active=True)))
        self.is_integer = np.array([v.is_integer() for v in self.variables], dtype=bool)
        self.lower, self.upper = _sides([_either_side(*v.bounds) for v in self.variables])

    def _linear(self, expression: Any, owner: Any) -> tuple[list[int], list[float], float]:
        terms = generate_standard_repn(expression, quadratic=False)
        if not terms.is_linear():
            raise InputError(f"{owner.name}: is not linear, and HiGHS needs that. Reword it.")
        for variable in terms.linear_vars:
            if id(variable) not in self._columns:
                self._columns[id(variable)] = len(self.variables)
                self.variables.append(variable)
        columns = [self._columns[id(variable)] for variable in terms.linear_vars]
        return columns, terms.linear_coefs, terms.constant

    def _add_row(self, constraint: Any) -> None:
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        columns, coefficients, constant = self._linear(body, constraint)
        self._indices += columns
        self._coefficients += coefficients
        self._starts.append(len(self._indices))
        lower, upper = _either_side(lower, upper)
        self._row_bounds.append((lower - constant, upper - constant))

    def _set_objective(self, objectives: list[Any]) -> None:
        if len(objectives) != 1:
            raise InputError(f"the model has {len(objectives)} active objectives. Keep one.")
        columns, coefficients, constant = self._linear(objectives[0].expr, objectives[0])
        largest = max(map(abs, coefficients), default=0) or 1
        size = 2.0 ** round(math.log2(largest / np.clip(largest, *COSTS)))
        self.unit = size if objectives[0].is_minimizing() else -size
        self.costs, self.offset = np.zeros(len(self.variables)), constant / self.unit
        self.costs[columns] = np.array(coefficients) / self.unit

    @property
    def is_bounded(self) -> bool:
        """Whether the variables' own bounds put a floor under the objective."""
        cheapest = np.where(self.costs > 0, self.lower, self.upper)
        return bool(np.isfinite(cheapest[self.costs != 0]).all())

    def values(self) -> np.ndarray:
        """What the model's variables hold now, with NaN for nothing."""
        return np.array([v.value for v in self.variables], dtype=float)

    def load(self, values: np.ndarray) -> None:
        for variable, value in zip(self.variables, values.tolist(), strict=False):
            variable.set_value(value, skip_validation=True)

    def for_highs(self, fixed: np.ndarray | None = None) -> highspy.HighsLp:
        """`fixed` pins the variables for which it is not NaN.

        HiGHS ignores the rows of a model without columns, so there is always a spare one.
        """
        fixed = np.full(len(self.variables), np.nan) if fixed is None else fixed
        lp, is_free = highspy.HighsLp(), np.isnan(fixed)
        lp.num_col_, lp.num_row_ = len(self.variables) + 1, len(self._row_bounds)
        lp.col_cost_, lp.offset_ = np.r_[self.costs, 0], self.offset
        lp.col_lower_ = np.r_[np.fmax(self.lower, fixed), 0]
        lp.col_upper_ = np.r_[np.fmin(self.upper, fixed), 0]
        lp.row_lower_, lp.row_upper_ = _sides(self._row_bounds)
        rows = lp.a_matrix_
        rows.format_ = highspy.MatrixFormat.kRowwise
        rows.start_, rows.index_, rows.value_ = self._starts, self._indices, self._coefficients
        if (integers := self.is_integer & is_free).any():
            kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
            lp.integrality_ = [kinds[is_integer] for is_integer in [*integers.tolist(), False]]
        return lp


def _either_side(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


def _sides(bounds: list[tuple[float, float]]) -> np.ndarray:
    return np.array(bounds, dtype=float).reshape(-1, 2).T.copy()
