"""Instances from files, bundled examples and dictionaries."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

from routeproof.instances.base import Instance
from routeproof.instances.errors import InputError, naming, require_choice, suggest
from routeproof.instances.examples import example_paths
from routeproof.instances.files import looks_like_json, parse_json, read_text, split_lines
from routeproof.instances.problems import PROBLEMS, instance_class
from routeproof.instances.solomon import is_solomon, parse_solomon
from routeproof.instances.travel import Rounding
from routeproof.instances.vrplib_format import is_vrplib, parse_vrplib

InstanceLike = Instance | Mapping[str, Any] | str | Path


def read(
    source: str | Path,
    *,
    problem: str | None = None,
    first: int | None = None,
    rounding: str | None = None,
) -> Instance:
    """Read an instance.

    Parameters
    ----------
    source
        A JSON, Solomon or VRPLIB file, told apart by content, or a bundled example's name.
    problem
        The problem that a Solomon or VRPLIB file is read as. By default ``vrptwdb``.
    first
        Keep only this many sites.
    rounding
        ``none``, ``round`` or ``truncate1``, in place of the file's own.
    """
    with naming(source):
        path = _locate(source)
        instance = _parse(read_text(path), path.stem, problem)
        if first is not None:
            instance = instance.first(first)
        if rounding is not None:
            require_choice("rounding", rounding, get_args(Rounding))
            instance = instance.replace(travel=instance.travel.replace(rounding=rounding))
        return instance


def from_dict(data: Mapping[str, Any]) -> Instance:
    """Build an instance from a dictionary laid out like the JSON format."""
    if not isinstance(data, Mapping) or "problem" not in data:
        raise InputError(f"the key 'problem' is missing. Add it: one of {', '.join(PROBLEMS)}.")
    if data.get("format", "routeproof-instance/1") != "routeproof-instance/1":
        raise InputError(
            f"format: is '{data['format']}'. An instance has 'routeproof-instance/1'; give such "
            "a file, or upgrade routeproof if this one is newer."
        )
    return instance_class(data["problem"])(**{str(key): value for key, value in data.items()})


def examples() -> dict[str, Instance]:
    """The bundled examples, by the names that `read` and the commands take."""
    return {name: read(path) for name, path in example_paths().items()}


def as_instance(source: InstanceLike) -> Instance:
    if isinstance(source, Instance):
        return source
    return read(source) if isinstance(source, str | Path) else from_dict(source)


def _locate(source: str | Path) -> Path:
    path, examples = Path(source), example_paths()
    if str(source) in examples and not path.is_file():
        return examples[str(source)]
    if not path.exists() and str(source) == path.stem:
        raise InputError(f"is neither a file nor an example. {suggest(source, examples)}")
    return path


def _parse(text: str, name: str, problem: str | None) -> Instance:
    if looks_like_json(text):
        data = parse_json(text)
        instance = from_dict({"name": name} | data if isinstance(data, dict) else data)
        if problem not in (None, instance.problem):
            raise InputError(
                f"is a {instance.problem} instance. Only a Solomon or VRPLIB file can be read "
                f"as another problem, so leave out '{problem}'."
            )
        return instance
    lines = split_lines(text)
    for recognises, parse in ((is_solomon, parse_solomon), (is_vrplib, parse_vrplib)):
        if recognises(lines):
            return instance_class(problem or "vrptwdb").from_benchmark(parse(lines, name))
    raise InputError("is not a JSON, Solomon or VRPLIB instance. Give a file of one of these.")
