"""The options that the commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from routeproof.instances.errors import InputError

_READING, _GOAL, _EFFORT, _OUTPUT = "Reading the instance", "Goal", "Effort", "Output"
_PAIRS = "NAME=NUMBER,..."

InstanceName = Annotated[
    str, Argument(metavar="INSTANCE", help="A JSON, Solomon or VRPLIB file, or an example's name.")
]
PLAN_HELP = "A solution, a result that holds one, or a VRPLIB .sol file."
Problem = Annotated[
    str | None,
    Option(
        "--as",
        metavar="PROBLEM",
        help="Read a Solomon or VRPLIB file as this problem.",
        rich_help_panel=_READING,
    ),
]
First = Annotated[
    int | None, Option(metavar="N", help="Keep the first N sites.", rich_help_panel=_READING)
]
Rounding = Annotated[
    str | None, Option(metavar="HOW", help="none, round or truncate1.", rich_help_panel=_READING)
]
Weights = Annotated[
    list[str] | None,
    Option(
        metavar=_PAIRS,
        help="Weights of the objectives. Those not named get 0.",
        rich_help_panel=_GOAL,
    ),
]
FewestVehicles = Annotated[
    bool | None,
    Option(
        "--fewest-vehicles", help="The fleet size first, then the value.", rich_help_panel=_GOAL
    ),
]
Limits = Annotated[
    list[str] | None,
    Option(
        "--limit", metavar=_PAIRS, help="The worst that an objective may be.", rich_help_panel=_GOAL
    ),
]
Prefer = Annotated[
    list[str] | None,
    Option(
        metavar=_PAIRS,
        help="Weights for the TOPSIS choice. Equal by default.",
        rich_help_panel=_GOAL,
    ),
]
Method = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="auto (default), exact, milp, search or ortools.",
        rich_help_panel=_EFFORT,
    ),
]
TimeLimit = Annotated[
    float | None,
    Option(metavar="SECONDS", help="The answer shows the default.", rich_help_panel=_EFFORT),
]
Iterations = Annotated[
    int | None,
    Option(
        metavar="N", help="Count work, not time, to repeat a run exactly.", rich_help_panel=_EFFORT
    ),
]
Seed = Annotated[
    int, Option(metavar="N", help="Seeds every random choice.", rich_help_panel=_EFFORT)
]
Workers = Annotated[
    int,
    Option(metavar="N", help="Threads for the search; 0 for all cores.", rich_help_panel=_EFFORT),
]
Memory = Annotated[
    float | None,
    Option(metavar="GB", help="A cap for the proof. 4 by default.", rich_help_panel=_EFFORT),
]
Start = Annotated[
    Path | None,
    Option(metavar="PLAN", help="A plan to begin from, whole or partial.", rich_help_panel=_EFFORT),
]
Output = Annotated[
    Path | None,
    Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Save as JSON, or a plan as .sol.",
        rich_help_panel=_OUTPUT,
    ),
]
AsJson = Annotated[
    bool, Option("--json", help="Print JSON and nothing else on stdout.", rich_help_panel=_OUTPUT)
]


def numbers(option: str, texts: list[str] | None) -> dict[str, float] | None:
    """The ``name=number`` pairs of an option, however many times it was given."""
    if not texts:
        return None
    pairs: dict[str, float] = {}
    for pair in ",".join(texts).split(","):
        name, _, number = (part.strip() for part in pair.partition("="))
        if name in pairs:
            raise InputError(f"{option}: names '{name}' twice. Keep one.")
        try:
            pairs[name] = float(number)
        except ValueError:
            raise InputError(
                f"{option}: '{pair}' is not name=number. Write it like travel=1,waiting=0.5."
            ) from None
    return pairs
