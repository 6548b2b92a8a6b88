"""Writing an .xlsx workbook that is pleasant to read and to fill in."""

import io
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from routeproof.instances.errors import InputError
from routeproof.instances.sheets.grid import Cell, Page

_LONGEST_TEXT = 32_767
_NARROWEST, _WIDEST = 9, 70


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, and a float may need 17 to come back the same."""

    def __format__(self, spec: str) -> str:
        return float.__repr__(self).removesuffix(".0")


def format_workbook(pages: Sequence[Page]) -> bytes:
    from xlsxwriter import Workbook

    data = io.BytesIO()
    with Workbook(data, {"in_memory": True}) as workbook:
        workbook.set_properties({"created": datetime(2000, 1, 1)})  # the same data, the same file
        for page in pages:
            _write_page(workbook, page)
    return data.getvalue()


def _write_page(workbook: Any, page: Page) -> None:
    sheet = workbook.add_worksheet(page.name)
    columns = list(zip(page.header, *page.rows, strict=True))
    for index, (header, *cells) in enumerate(columns):
        sample = [cell for cell in cells[:200] if cell is not None]
        texts = [cell for cell in sample if isinstance(cell, str)]
        is_text = len(texts) == len(sample) > 0
        width = min(max(_NARROWEST, len(header), *map(len, texts)) + 2, _WIDEST)
        look = {"align": "left" if texts else "right", "valign": "top"}
        plain = look | {"text_wrap": width == _WIDEST}
        # In a column that is formatted as text, an id such as 007 keeps its zeros when typed.
        usual = workbook.add_format(plain | {"num_format": "@" if is_text else "General"})
        decimals = workbook.add_format(plain | {"num_format": page.number_format})
        bold = look | {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F4E79"}
        sheet.set_column(index, index, width, usual)
        _write_cell(sheet, 0, index, header, workbook.add_format(bold))
        for row, cell in enumerate(cells, 1):
            if cell is not None:
                _write_cell(sheet, row, index, cell, decimals if isinstance(cell, float) else usual)
    sheet.freeze_panes(1, 1)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _write_cell(sheet: Any, row: int, column: int, cell: Cell, look: Any) -> None:
    if isinstance(cell, bool):
        cell = "yes" if cell else "no"
    if not isinstance(cell, str):
        sheet.write_number(row, column, _Exact(cell), look)
    elif len(cell) > _LONGEST_TEXT:
        raise InputError(f"'{cell[:20]}...' is too long for a workbook's cell. Save it as CSV.")
    elif cell.startswith("<r>") and cell.endswith("</r>"):
        sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:], look)  # else taken as XML
    else:
        sheet.write_string(row, column, cell, look)
