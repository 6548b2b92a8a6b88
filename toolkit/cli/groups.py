"""Options that several commands share, declared once as the fields of a dataclass."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import wraps
from inspect import Parameter, signature
from typing import Any


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer must see it: each group's fields in place of the group."""
    own = signature(command).parameters
    groups: dict[str, Any] = {
        name: each.annotation for name, each in own.items() if is_dataclass(each.annotation)
    }

    @wraps(command)
    def flat(**given: Any) -> None:
        grouped = {
            name: group(**{field.name: given.pop(field.name) for field in fields(group)})
            for name, group in groups.items()
        }
        command(**given, **grouped)

    spread = [
        inner.replace(kind=Parameter.KEYWORD_ONLY)
        for name, each in own.items()
        for inner in (signature(groups[name]).parameters.values() if name in groups else [each])
    ]
    flat.__signature__ = signature(command).replace(parameters=spread)  # type: ignore[attr-defined]
    flat.__annotations__ = {each.name: each.annotation for each in spread}
    return flat
