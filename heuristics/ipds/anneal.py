"""The compiled loop of the `ipds` search."""

from math import inf, log

from routeproof.bridge.kernel.chance import chance
from routeproof.bridge.kernel.compiling import Array, entry, inlined, inner
from routeproof.bridge.kernel.data import SLACK
from routeproof.heuristics.ipds.evaluation import evaluate
from routeproof.heuristics.ipds.moves import change
from routeproof.heuristics.ipds.state import BEST, CURRENT, TRIAL, State

CATCHING_UP = 0.05
"""How often the wishes are set to the real departures, so that shifts start from those."""


@entry
def iterate(state: State, steps: int) -> None:
    """Take some steps from the current plan. With 0, only evaluate it."""
    control, value = state.control, inf
    for step in range(steps + 1):
        _copy(state, CURRENT, TRIAL)
        if step > 0:
            change(state)
            while chance(control) < 0.25:
                change(state)
        threshold = value - control.temperature * log(1 - chance(control))
        if evaluate(state) and _fined_value(control) < threshold:
            value = _fined_value(control)
            _accept(state)


@inlined
def _fined_value(control: Array) -> float:
    value = 0.0
    for slot in range(len(control.totals)):
        excess = max(control.totals[slot] - control.limits[slot], 0.0)
        value += control.weights[slot] * control.totals[slot] + control.fines[slot] * excess
    return value


@inner
def _copy(state: State, source: int, target: int) -> None:
    state.control.tours[target] = state.control.tours[source]
    for index in range(state.plans.shape[1]):
        state.plans[target, index] = state.plans[source, index]


@inlined
def _accept(state: State) -> None:
    control, plan = state.control, state.plans[TRIAL]
    if chance(control) < CATCHING_UP:
        for position in range(control.tours[TRIAL]):
            plan[plan[position].made].wish = state.tours[plan[position].made].departure
    _copy(state, TRIAL, CURRENT)
    value = excess = 0.0
    for slot in range(len(control.totals)):
        control.current[slot] = control.totals[slot]
        value += control.weights[slot] * control.totals[slot]
        excess += max(control.totals[slot] - control.limits[slot] - SLACK, 0.0)
    if excess < control.best_excess or (
        excess == control.best_excess and value < control.best_value
    ):
        control.best_excess, control.best_value = excess, value
        _copy(state, TRIAL, BEST)
