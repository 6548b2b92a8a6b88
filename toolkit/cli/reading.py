"""The options that say how to read an instance."""

from dataclasses import asdict, dataclass
from typing import Annotated, Any

from typer import Argument, Option

import routeproof as rp


def _option(*names: str, metavar: str, help: str) -> Any:
    return Option(*names, metavar=metavar, help=help, rich_help_panel="Reading the instance")


InstanceName = Annotated[
    str, Argument(metavar="INSTANCE", help="A JSON, Solomon or VRPLIB file, or an example's name.")
]
First = Annotated[int | None, _option(metavar="N", help="Keep the first N sites.")]
Rounding = Annotated[str | None, _option(metavar="HOW", help="none, round or truncate1.")]


@dataclass(frozen=True)
class Reading:
    problem: Annotated[
        str | None,
        _option("--as", metavar="PROBLEM", help="Read a Solomon or VRPLIB file as this problem."),
    ] = None
    first: First = None
    rounding: Rounding = None

    def read(self, source: str) -> "rp.Instance":
        return rp.read(source, **asdict(self))
