"""Text in and out of files. Every reader and writer goes through here."""

import codecs
import json
import math
import os
import re
import unicodedata
from pathlib import Path
from typing import Any, NamedTuple

from routeproof.instances.errors import InputError

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def read_text(path: str | Path) -> str:
    try:
        raw = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
    text = _decode(raw).replace("\ufeff", "").rstrip("\x1a")
    if not text.strip():
        raise InputError("is empty. Check that it was saved whole.")
    return text


def _decode(raw: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    try:
        return raw.decode(encoding or json.detect_encoding(raw))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line}: is not Unicode text, and a code page cannot be guessed safely. "
            "Save the file as UTF-8."
        ) from None


class Line(NamedTuple):
    """A line that is not blank, and where it stands in its file."""

    number: int
    text: str

    def error(self, complaint: str) -> InputError:
        return InputError(f"line {self.number}: {complaint}")

    def numbers(self, text: str | None = None) -> list[float]:
        """The numbers on the line, or in the given part of it."""
        words = (self.text if text is None else text).split()
        for word in words:
            if not _NUMBER.fullmatch(word) or not math.isfinite(float(word)):
                raise self.error(f"'{word}' is not a number. Write one like 12 or 12.5.")
        return [float(word) for word in words]


def split_lines(text: str) -> list[Line]:
    """The lines that are neither blank nor comments."""
    plain = unicodedata.normalize("NFKC", text)
    lines = (Line(number, row.strip()) for number, row in enumerate(plain.splitlines(), 1))
    return [line for line in lines if line.text and not line.text.startswith("#")]


def looks_like_json(text: str) -> bool:
    return text.lstrip()[0] in "{["


def parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_refuse_repeated_keys)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: is not valid JSON ({error.msg}). "
            "Check the commas, quotes and brackets there."
        ) from None
    except (RecursionError, ValueError):
        raise InputError("nests too deeply or holds an endless number. Simplify it.") from None


def _refuse_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    seen: dict[str, Any] = {}
    for key, value in pairs:
        if key in seen:
            owner = f" of '{seen['id']}'" if "id" in seen else ""
            raise InputError(f"the key '{key}'{owner} is given twice. Keep one.")
        seen[key] = value
    return seen


def format_json(data: dict[str, Any]) -> str:
    """JSON with one site, route or point to a line."""

    def flat(value: Any) -> str:
        return json.dumps(value, allow_nan=False)

    def spread(value: Any, indent: str) -> str:
        inner = indent + " "
        if len(flat(value)) < 100 or not isinstance(value, dict | list):
            return flat(value)
        if isinstance(value, list):
            return "[\n" + ",\n".join(inner + flat(entry) for entry in value) + f"\n{indent}]"
        rows = (f"{inner}{flat(key)}: {spread(entry, inner)}" for key, entry in value.items())
        return "{\n" + ",\n".join(rows) + f"\n{indent}}}"

    return spread(data, "") + "\n"


def write_json(path: str | Path, data: dict[str, Any]) -> None:
    write_text(path, format_json(data))


def write_text(path: str | Path, text: str) -> None:
    """Write the whole text as UTF-8, or leave the old file as it was."""
    write_bytes(path, text.encode("utf-8", errors="backslashreplace"))


def write_bytes(path: str | Path, data: bytes) -> None:
    """Write all the bytes, or leave the old file as it was."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # a pipe or a device cannot be replaced
            return
        target = target.resolve()
        draft = target.with_name(f".{target.name}.{os.getpid()}.part")
        try:
            draft.write_bytes(data)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Choose another place."
        ) from None


def require_writable(path: str | Path) -> None:
    """Refuse a hopeless output path before any time is spent on what would go there."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{path}: is a folder. Name a file in it.")
    if not target.parent.is_dir():
        raise InputError(f"{path}: the folder '{target.parent}' does not exist. Create it.")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise InputError(f"{path}: cannot be written. Choose another place.")
