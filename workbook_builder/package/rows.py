"""Writing rows into a sheet's XML. XlsxWriter cannot add to a sheet, and is slow on long tables."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from workbook_builder.book import Formula, address, column_number, letters, serial
from workbook_builder.package.archive import MAIN, Element

_LONGEST_TEXT = 32_767
_PIXEL = 0.75  # in points
# What XML cannot hold, and text that a spreadsheet would take for the escape of such a character.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class Row(NamedTuple):
    """`number` counts from 1. `cells` are by column. Without a height, the row has the usual one."""

    number: int
    cells: Mapping[int, object]
    height: float | None = None


def cell_text(text: str) -> str:
    """Text as a cell stores it."""
    return _UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", text[:_LONGEST_TEXT])


def column_styles(sheet: Element, last: int) -> dict[int, str]:
    """Up to the column `last`. A cell that is written does not inherit its column's format, as one that is typed does."""
    return {
        column: style
        for entry in sheet.iterfind(f"{MAIN}cols/{MAIN}col")
        if (style := entry.get("style"))
        for column in range(int(entry.get("min", 1)) - 1, min(int(entry.get("max", 0)), last + 1))
    }


def state_size(sheet: Element, last_row: int, last_column: int) -> None:
    """Some readers look no further than a sheet's stated size."""
    for dimension in sheet.iterfind(f"{MAIN}dimension"):
        stated = column_number(re.sub(r".*:|\d", "", dimension.get("ref", "A1")))
        dimension.set("ref", f"A1:{address(last_row, max(stated, last_column))}")


def rows_xml(rows: Sequence[Row], styles: Mapping[int, str], epoch: date) -> bytes:
    """Each cell takes its column's style."""
    parts = []
    columns = {column for row in rows for column in row.cells}
    ends = {at: (f'<c r="{letters(at)}', f'" s="{styles.get(at, 0)}"') for at in columns}
    for number, cells, height in rows:
        tall = f' ht="{round(height / _PIXEL) * _PIXEL:g}" customHeight="1"' if height else ""
        parts.append(f'<row r="{number}"{tall}>')
        parts += [
            f"{ends[at][0]}{number}{ends[at][1]}{_content(value, epoch)}"
            for at, value in sorted(cells.items())
        ]
        parts.append("</row>")
    return "".join(parts).encode()


def _content(value: object, epoch: date) -> str:
    """The rest of a cell's element. Text never becomes a formula."""
    if isinstance(value, str) and value:
        return f' t="inlineStr"><is><t xml:space="preserve">{_escaped(value)}</t></is></c>'
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v></c>'
    if isinstance(value, float | int) and math.isfinite(value):
        return f"><v>{value:.16G}</v></c>"
    if isinstance(value, Formula):
        formula = f"<f>{_escaped(value.text.removeprefix('='))}</f>"
        if isinstance(value.value, str):
            return f' t="str">{formula}<v>{_escaped(value.value)}</v></c>'
        return f">{formula}<v>{value.value:.16G}</v></c>"
    return _content(serial(value, epoch), epoch) if isinstance(value, date) else "/>"


@lru_cache(maxsize=4096)
def _escaped(text: str) -> str:
    return cell_text(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
