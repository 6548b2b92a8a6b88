"""The best times for given tours, from the timing model on HiGHS."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from routeproof.bridge.apart import Keep, stoppably
from routeproof.bridge.arrays.ipds import Batch, Factory
from routeproof.bridge.goal import Goal
from routeproof.bridge.run import Run
from routeproof.instances.records import TOLERANCE
from routeproof.models.arc_flow import is_chosen
from routeproof.models.highs import solve_on_highs
from routeproof.models.ipds.timing_model import build

APART_FROM = 3_000
"""With about this many constraints, building or solving may go a second without a pause."""
POLISHING_NODES = 50
"""Later nodes mostly go into proving the times best, which a search does not need."""
MOST_RESTARTS_TO_POLISH = 500
"""With more, the first node alone can take a minute. The lines then idle where they did."""


class Timed(NamedTuple):
    batches: list[Batch] | None
    value: float
    bound: float
    """No timing of these tours has a lower value. Infinite if there is none."""


def best_times(
    f: Factory,
    batches: Sequence[Batch],
    goal: Goal,
    run: Run,
    hint: Sequence[Batch] | None = None,
    cutoff: float = math.inf,
    careful: bool = False,
) -> Timed:
    """Time the batches. Only a timing under `cutoff` is wanted.

    `hint` is one to improve on. The bound is then of no use, since it may hold only near the hint.
    """
    stops = sum(len(batch.sites) for batch in batches)
    choices = len(f.capacities) * any(batch.vehicle is None for batch in batches)
    is_large = stops * (2 + len(f.startup_costs)) + choices * len(batches) ** 2 / 2 > APART_FROM
    timing = partial(_best_times, f, batches, goal, hint, cutoff, careful)
    return stoppably(timing, run, is_large, Timed(None, math.inf, -math.inf))


def polish(
    f: Factory, timed: list[Batch], goal: Goal, run: Run
) -> tuple[list[Batch] | None, float]:
    """The same tours with their best times, and the value."""
    untimed = [Batch(batch.sites, batch.vehicle) for batch in timed]
    batches, value, _ = best_times(f, untimed, goal, run.at_most(POLISHING_NODES), hint=timed)
    return batches, value


def _best_times(
    f: Factory,
    batches: Sequence[Batch],
    goal: Goal,
    hint: Sequence[Batch] | None,
    cutoff: float,
    careful: bool,
    run: Run,
    keep: Keep[Timed] | None,
) -> Timed:
    m = build(f, batches, goal)
    if cutoff < math.inf:
        # Other tours often tie with the best plan. HiGHS fails if they are only just cut off.
        roomy = cutoff + 1e-4 * abs(cutoff - f.instance.constant_value(goal.weights))
        m.near_cutoff = pyo.Constraint(expr=m.weighted_sum.expr <= roomy / goal.scale)
    if hint:
        _set_start(m, f, hint)
        if len(m.restarts) > MOST_RESTARTS_TO_POLISH:
            m.restarts.fix()
            m.drives.fix()

    def found(value: float) -> None:
        if keep:
            keep(Timed(_read_times(m, f, batches), value * goal.scale, -math.inf))

    answer = solve_on_highs(m, run, bool(hint), careful, settle=True, on_incumbent=keep and found)
    bound = min(answer.bound * goal.scale, cutoff)
    if answer.value is None:
        return Timed(None, math.inf, bound)
    return Timed(_read_times(m, f, batches), answer.value * goal.scale, bound)


def _read_times(m: pyo.ConcreteModel, f: Factory, batches: Sequence[Batch]) -> list[Batch]:
    vehicles = {t: v for t, v in m.drives if is_chosen(m.drives[t, v])}
    return [
        Batch(
            batch.sites,
            vehicles[t],
            m.departs[t].value,
            tuple((p, m.begins[t, p].value) for p in f.lines_for(batch.sites)),
        )
        for t, batch in enumerate(batches)
    ]


def _set_start(m: pyo.ConcreteModel, f: Factory, hint: Sequence[Batch]) -> None:
    for t, v in m.drives:
        m.drives[t, v].value = int(hint[t].vehicle == v)
    for t, u, p in m.PAIRS:
        ends = dict(hint[t].starts)[p] + np.sum(f.work[list(hint[t].sites), p])
        m.restarts[t, u, p].value = int(dict(hint[u].starts)[p] - ends > TOLERANCE)
