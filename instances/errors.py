"""The one error that bad input raises, and remarks on input that is read all the same."""

import logging
import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from numbers import Integral

_sources: ContextVar[str] = ContextVar("sources", default="")
# Control codes, line separators, marks that reverse the text, and what UTF-8 or XML cannot hold.
_UNSEEN = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


class InputError(Exception):
    """Input that cannot be used. The message names the file, the place and the mend."""

    def __str__(self) -> str:
        return "\n".join(map(visible, super().__str__().split("\n")))


def visible(text: str) -> str:
    """The user's text on one line, with the codes that a terminal would obey spelled out."""
    return _UNSEEN.sub(lambda code: ascii(code[0])[1:-1], text)


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the source's name before each remark, and before an input error raised inside."""
    outer = _sources.set(f"{_sources.get()}{source}: ")
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    finally:
        _sources.reset(outer)


@contextmanager
def within_memory() -> Iterator[None]:
    """A file that is within the limits may still not fit this machine."""
    try:
        yield
    except MemoryError:
        raise InputError("is too large for the memory that is free. Free some.") from None


def remark(text: str) -> None:
    """Say what was assumed or left out. It goes to stderr unless logging is set up otherwise."""
    logging.getLogger("routeproof").warning("Note: %s", visible(_sources.get() + text))


def suggest(word: object, choices: Iterable[str]) -> str:
    """The mend for a word that is not one of the choices."""
    options = list(choices)
    close = get_close_matches(str(word).lower(), options, n=1, cutoff=0.7)
    return f"Did you mean '{close[0]}'?" if close else f"Use one of: {', '.join(options)}."


def require_choice(what: str, word: object, choices: Iterable[str]) -> None:
    options = list(choices)
    if word not in options:
        raise InputError(f"unknown {what} '{word}'. {suggest(word, options)}")


def require_whole(
    option: str, value: object, least: int = 0, most: float = math.inf, *, joint: str = ": "
) -> None:
    """Refuse all but a whole number in the range, and one too large for compiled code."""
    if not isinstance(value, Integral) or not least <= int(value) <= min(most, 2**63 - 1):
        span = f"from {least} to {most}" if math.isfinite(most) else f"from {least}"
        raise InputError(f"{option}{joint}is {value!r}. Use a whole number {span}.")
