"""Where a command's answer and its progress go."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.text import Text

from routeproof.bridge.printing import WIDTH, Printable
from routeproof.instances.errors import InputError
from routeproof.instances.files import format_json, require_writable


def prepare(output: Path | None) -> None:
    if output:
        require_writable(output)


def show(renderable: Any) -> None:
    if sys.stdout.isatty():
        Console(highlight=False).print(renderable)
        return
    console = Console(width=WIDTH, highlight=False)
    with console.capture() as captured:
        console.print(renderable)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def deliver(answer: Printable, output: Path | None, as_json: bool) -> None:
    """Save before printing, since a closed pipe ends the process; but print whatever happens."""
    try:
        if output:
            _save(answer, output)
    finally:
        if as_json:
            sys.stdout.write(format_json(answer.to_dict()))
        else:
            show(answer)


def _save(answer: Printable, output: Path) -> None:
    try:
        answer.save(output)
    except InputError as error:
        if output.suffix.lower() != ".sol":
            raise
        spare = output.with_name(f"{output.name}.json")
        answer.save(spare)
        print(f"routeproof: {error} It is now in {spare}.", file=sys.stderr)


class _Line:
    """A status line whose clock runs on between the solver's reports."""

    def __init__(self) -> None:
        self.began, self.text = time.monotonic(), "starting"

    def update(self, progress: Any) -> None:
        known = (("best", progress.value), ("bound", progress.bound))
        figures = "".join(f", {name} {value:.2f}" for name, value in known if value is not None)
        fleet = f", {progress.vehicles} vehicles" if progress.vehicles else ""
        self.text = progress.stage + figures + fleet

    def __rich__(self) -> Text:
        return Text(f"{time.monotonic() - self.began:5.1f} s  {self.text}", style="dim")


@contextmanager
def live_progress() -> Iterator[Any]:
    """A listener that draws on standard error, or None where that is not a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.live import Live

    line = _Line()
    # A copy of the terminal, since Pyomo captures standard error while HiGHS runs.
    with (
        os.fdopen(os.dup(sys.stderr.fileno()), "w") as terminal,
        Live(line, console=Console(file=terminal), transient=True, redirect_stdout=False),
    ):
        yield line.update
