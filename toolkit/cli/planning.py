"""The commands that judge or make plans."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import routeproof as rp
from routeproof.cli import options as o
from routeproof.cli.output import deliver, live_progress, prepare
from routeproof.instances.errors import InputError

ANSWER, NEGATIVE, BAD_INPUT, NO_PLAN = 0, 1, 2, 3


def _ask(function: Any, given: dict[str, Any], **own: Any) -> Any:
    """Call the function behind a command with the shared options, and deliver its answer."""
    prepare(given["output"])
    instance = rp.read(
        given["instance"], **{key: given[key] for key in ("problem", "first", "rounding")}
    )
    keys = (
        "fewest_vehicles",
        "method",
        "time_limit",
        "iterations",
        "seed",
        "start",
        "workers",
        "memory",
    )
    shared = {key: given[key] for key in keys if given.get(key) is not None}
    with live_progress() as listener:
        limits = o.numbers("--limit", given["limits"])
        answer = function(instance, limits=limits, progress=listener, **shared, **own)
    deliver(answer, given["output"], given["as_json"])
    return answer


def solve(
    instance: o.InstanceName,
    problem: o.Problem = None,
    first: o.First = None,
    rounding: o.Rounding = None,
    weights: o.Weights = None,
    fewest_vehicles: o.FewestVehicles = None,
    limits: o.Limits = None,
    method: o.Method = None,
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    seed: o.Seed = 0,
    workers: o.Workers = 1,
    memory: o.Memory = None,
    start: o.Start = None,
    output: o.Output = None,
    as_json: o.AsJson = False,
) -> None:
    """Find the best plan, and say how far from optimal it can be."""
    result = _ask(rp.solve, locals(), weights=o.numbers("--weights", weights))
    raise Exit({"infeasible": NEGATIVE, "unknown": NO_PLAN}.get(result.status, ANSWER))


def check(
    instance: o.InstanceName,
    plan: Annotated[Path, Argument(metavar="PLAN", help=o.PLAN_HELP)],
    problem: o.Problem = None,
    first: o.First = None,
    rounding: o.Rounding = None,
    output: o.Output = None,
    as_json: o.AsJson = False,
) -> None:
    """Say whether a plan is feasible and what it costs. No solver runs."""
    prepare(output)
    report = rp.check(rp.read(instance, problem=problem, first=first, rounding=rounding), plan)
    deliver(report, output, as_json)
    raise Exit(ANSWER if report.feasible else NEGATIVE)


def verify(
    instance: o.InstanceName,
    plan: Annotated[Path | None, Argument(metavar="[PLAN]", help=o.PLAN_HELP)] = None,
    max_gap: Annotated[
        float | None,
        Option(metavar="PERCENT", help="Exit with 1 unless the gap is proven to be no more."),
    ] = None,
    problem: o.Problem = None,
    first: o.First = None,
    rounding: o.Rounding = None,
    weights: o.Weights = None,
    fewest_vehicles: o.FewestVehicles = None,
    limits: o.Limits = None,
    method: o.Method = None,
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    seed: o.Seed = 0,
    workers: o.Workers = 1,
    memory: o.Memory = None,
    start: o.Start = None,
    output: o.Output = None,
    as_json: o.AsJson = False,
) -> None:
    """Say whether a plan, or that of a --method, is optimal, and show a better one."""
    if max_gap is not None and not max_gap >= 0:
        raise InputError(f"--max-gap: is {max_gap:g}. Use a percentage from 0.")
    answer = _ask(rp.verify, locals(), plan=plan, weights=o.numbers("--weights", weights))
    if answer.plan is None and answer.verdict != "infeasible":
        raise Exit(NO_PLAN)
    passes = answer.verdict != "infeasible" and (max_gap is None or answer.is_within(max_gap / 100))
    raise Exit(ANSWER if passes else NEGATIVE)


def pareto(
    instance: o.InstanceName,
    points: Annotated[
        int | None, Option(metavar="N", help="Look for N points by weighted sums. 7 by default.")
    ] = None,
    grid: Annotated[
        int | None, Option(metavar="N", help="N points at even steps of the second objective.")
    ] = None,
    complete: Annotated[bool, Option("--complete", help="Find every point.")] = False,
    problem: o.Problem = None,
    first: o.First = None,
    rounding: o.Rounding = None,
    weights: o.Weights = None,
    fewest_vehicles: o.FewestVehicles = None,
    limits: o.Limits = None,
    prefer: o.Prefer = None,
    method: o.Method = None,
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    seed: o.Seed = 0,
    workers: o.Workers = 1,
    memory: o.Memory = None,
    start: o.Start = None,
    output: o.Output = None,
    as_json: o.AsJson = False,
) -> None:
    """Show the trade-off between the objectives. Each --weights is one point."""
    front = _ask(
        rp.pareto,
        locals(),
        points=points,
        grid=grid,
        complete=complete,
        weights=[o.numbers("--weights", [text]) for text in weights] if weights else None,
        prefer=o.numbers("--prefer", prefer),
    )
    raise Exit(ANSWER if front.points else NEGATIVE if front.reasons else NO_PLAN)


def compare(
    instance: o.InstanceName,
    problem: o.Problem = None,
    first: o.First = None,
    rounding: o.Rounding = None,
    weights: o.Weights = None,
    fewest_vehicles: o.FewestVehicles = None,
    limits: o.Limits = None,
    method: o.Method = None,
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    seed: o.Seed = 0,
    workers: o.Workers = 1,
    memory: o.Memory = None,
    output: o.Output = None,
    as_json: o.AsJson = False,
) -> None:
    """Compare each vehicle type with the mix (shvrpmtw), or the strategies (coldchain)."""
    comparison = _ask(rp.compare, locals(), weights=o.numbers("--weights", weights))
    statuses = {alternative.result.status for alternative in comparison.alternatives}
    has_plan = statuses & {"optimal", "feasible"}
    raise Exit(ANSWER if has_plan else NO_PLAN if "unknown" in statuses else NEGATIVE)
