"""Reading an .xlsx workbook.

Calamine reads the cells. Two things are looked for in the sheet's XML first: a huge used range,
on which calamine ends the process, and errors, which it would pass on as blank cells.
"""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from routeproof.instances.errors import InputError
from routeproof.instances.limits import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES, MEGABYTE
from routeproof.instances.sheets.grid import (
    UNCALCULATED,
    Row,
    Sheet,
    column_index,
    column_letters,
    is_blank,
)

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SAVE_AGAIN = "Open it, and save it as .xlsx."
_ADDRESS = rb"""\sr=["']([A-Z]+)(\d+)["']"""
_FILLED = re.compile(_ADDRESS + rb"[^>]*+(?<!/)>")
_BEYOND_BZZ1999 = re.compile(rb"""r=["'](?![AB]?[A-Z]{1,2}1?\d{1,3}["'])[A-Z]""")
"""That corner spans fewer cells than the limit, so most sheets need no closer look."""
_ERROR = re.compile(rb"""t=["']e["']""")
_UNCALCULATED = re.compile(rb"(?:</f>|<f\b[^>]*/>)(?:<v ?/>|<v></v>)?</c>")


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((_ZIP, _OLD_EXCEL))


def parse_workbook(raw: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    if raw.startswith(_OLD_EXCEL):
        raise InputError(f"is an .xls workbook, or has a password. {_SAVE_AGAIN}")
    with _refusing_damage():
        archive = ZipFile(io.BytesIO(raw))
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"unpacks to more than {MAX_UNPACKED_BYTES // MEGABYTE} MB. Remove the sheets "
                "that are not needed, or save the tables as CSV."
            )
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"is not an .xlsx workbook. {_SAVE_AGAIN}")
        parts = _sheet_parts(archive)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(raw))

    @cache
    def load(name: str) -> list[Row]:
        with _refusing_damage():
            xml = archive.read(parts[name])
            _require_modest(name, xml)
            return _rows(workbook.get_sheet_by_name(name), dict(_errors(xml)))

    def rows(name: str) -> Iterator[Row]:
        return iter(load(name))

    return [Sheet(name, f"sheet '{name}'", partial(rows, name)) for name in parts]


@contextmanager
def _refusing_damage() -> Iterator[None]:
    """Zip, XML and Rust each fail in their own way, and a panic is not an `Exception`."""
    try:
        yield
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:
        raise InputError(f"is a damaged workbook ({str(error)[:80]}). {_SAVE_AGAIN}") from None


def _sheet_parts(archive: ZipFile) -> dict[str, str]:
    """Where in the archive each worksheet is."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.attrib["Target"] for link in links}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        (target,) = (targets[link] for key, link in sheet.items() if key.endswith("}id"))
        if "chartsheets/" not in target:
            parts[sheet.attrib["name"]] = target[1:] if target[0] == "/" else f"xl/{target}"
    return parts


def _require_modest(name: str, xml: bytes) -> None:
    if not _BEYOND_BZZ1999.search(xml):
        return
    height = width = start = 0
    while start < len(xml):  # in pieces, since a list of all the addresses would be large
        end = xml.find(b"<", start + MEGABYTE) % (len(xml) + 1)
        if addresses := _FILLED.findall(xml, start, end):
            letters, numbers = map(set, zip(*addresses, strict=True))
            height = max(height, *map(int, numbers))
            width = max(width, *(column_index(each.decode()) + 1 for each in letters))
        start = end
    if height * width > MAX_SHEET_CELLS:
        raise InputError(
            f"sheet '{name}': reaches row {height} and column {column_letters(width - 1)}, which "
            f"spans more than {MAX_SHEET_CELLS:,} cells. Delete stray cells far from the table."
        )


def _errors(xml: bytes) -> Iterator[tuple[tuple[int, int], str]]:
    """The row and column of each cell that has no value to give, and what it shows."""
    for pattern in (_ERROR, _UNCALCULATED) if b"<f" in xml else (_ERROR,):
        for found in pattern.finditer(xml):
            start = xml.rfind(b"<c ", 0, found.start())
            cell = xml[start : xml.find(b"</c>", start)]
            address, value = re.search(_ADDRESS, cell), re.search(rb"<v>(#[^<]*)", cell)
            is_empty_text = b't="str"' in cell
            if address and (value or (pattern is _UNCALCULATED and not is_empty_text)):
                shown = value[1].decode() if value else UNCALCULATED
                yield (int(address[2]) - 1, column_index(address[1].decode())), shown


def _rows(sheet: Any, errors: dict[tuple[int, int], str]) -> list[Row]:
    grid = sheet.to_python(skip_empty_area=False)
    for (row, column), shown in errors.items():
        grid += ([] for _ in range(row + 1 - len(grid)))
        grid[row] += [""] * (column + 1 - len(grid[row]))
        grid[row][column] = shown
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if left == right:  # a cell that is merged down holds for each of its rows
            for cells in grid[top + 1 : bottom + 1]:
                cells[left : left + 1] = grid[top][left : left + 1]
    numbered = (Row(number, cells) for number, cells in enumerate(grid, 1))
    return [row for row in numbered if not all(map(is_blank, row.cells))]
