"""The one error that bad input raises."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(Exception):
    """Input that cannot be used. The message names the file, the place and the mend."""


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the source's name before the message of an input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def suggest(word: object, choices: Iterable[str]) -> str:
    """The mend for a word that is not one of the choices."""
    options = list(choices)
    close = get_close_matches(str(word).lower(), options, n=1, cutoff=0.7)
    return f"Did you mean '{close[0]}'?" if close else f"Use one of: {', '.join(options)}."


def require_choice(what: str, word: object, choices: Iterable[str]) -> None:
    options = list(choices)
    if word not in options:
        raise InputError(f"unknown {what} '{word}'. {suggest(word, options)}")
