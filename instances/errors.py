"""The one error that bad input raises, and remarks on input that is read all the same."""

import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches

_sources: ContextVar[str] = ContextVar("sources", default="")


class InputError(Exception):
    """Input that cannot be used. The message names the file, the place and the mend."""

    def __str__(self) -> str:
        return _harmless(super().__str__())


def _harmless(message: str) -> str:
    """A message quotes the user's text, whose control codes a terminal would obey."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda code: repr(code[0])[1:-1], message)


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


def remark(text: str) -> None:
    """Say what was assumed or left out. It goes to stderr unless logging is set up otherwise."""
    logging.getLogger("routeproof").warning("Note: %s", _harmless(_sources.get() + text))


def suggest(word: object, choices: Iterable[str]) -> str:
    """The mend for a word that is not one of the choices."""
    options = list(choices)
    close = get_close_matches(str(word).lower(), options, n=1, cutoff=0.7)
    return f"Did you mean '{close[0]}'?" if close else f"Use one of: {', '.join(options)}."


def require_choice(what: str, word: object, choices: Iterable[str]) -> None:
    options = list(choices)
    if word not in options:
        raise InputError(f"unknown {what} '{word}'. {suggest(word, options)}")
