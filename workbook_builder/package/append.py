"""Adding rows to one of the user's sheets. No cell that holds anything is touched, and no row moves."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence

from lxml import etree

from engine.problems import CarbonbookError
from workbook_builder.book import address, column_number
from workbook_builder.package.archive import MAIN, Element, Package
from workbook_builder.package.cells import MAX_ROWS, FileBook
from workbook_builder.package.rows import cell_text, column_styles, state_size

_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_RANGE = re.compile(r"(\$?([A-Z]+)\$?(\d+):\$?([A-Z]+)\$?)(\d+)$")


def append_rows(
    package: Package,
    sheet: str,
    header_row: int,
    columns: Collection[int],
    rows: Sequence[Mapping[int, str | float]],
) -> int:
    """Write `rows`, each by column, below the last row in use. Returns the number of the first.

    A filter or Table with its header in `header_row` grows to take them in.
    """
    with package.guarded():
        book = FileBook(package)
        part = book.parts[sheet]
        root = package.xml(part)
        (data,) = root.iterfind(f"{MAIN}sheetData")
        existing = _numbered(data)
        used = [number for number, row in existing.items() if any(map(_holds_anything, row))]
        merged = [int(m[5]) for e in root.iter(f"{MAIN}mergeCell") if (m := _RANGE.match(e.get("ref", "")))]
        first = max([header_row, *used, *merged]) + 1
        last = first + len(rows) - 1
        if last > MAX_ROWS:
            raise CarbonbookError(
                f'The sheet "{sheet}" has an entry in row {first - 1:,}, so the new rows would pass the limit of '
                f"{MAX_ROWS:,}. Clear what stands below your list."
            )
        styles = column_styles(root, max(columns))
        for number, values in enumerate(rows, first):
            if number not in existing:
                existing[number] = etree.SubElement(data, f"{MAIN}row", r=str(number))
            _fill(existing[number], number, values, styles)
        data[:] = [existing[number] for number in sorted(existing)]
        state_size(root, max(existing), max(columns))
        if _grow(root.findall(f"{MAIN}autoFilter"), header_row, last):
            _grow_filter_name(package, book.sheet_names.index(sheet), header_row, last)
        package.write(part, root)
        _grow_tables(package, part, header_row, columns, last)
    return first


def _numbered(data: Element) -> dict[int, Element]:
    rows, number = {}, 0
    for row in data:
        number = int(row.get("r") or number + 1)
        if number in rows:
            raise ValueError("a row is there twice")
        row.set("r", str(number))
        rows[number] = row
    return rows


def _holds_anything(cell: Element) -> bool:
    return cell.find(f"{MAIN}f") is not None or any(cell.itertext())


def _fill(row: Element, number: int, values: Mapping[int, str | float], styles: Mapping[int, str]) -> None:
    """The row may already have empty cells that the user or their program has formatted."""
    cells, column = {}, -1
    for cell in row.iterfind(f"{MAIN}c"):
        place = cell.get("r")
        column = column_number(place.rstrip("0123456789")) if place else column + 1
        cell.set("r", address(number, column))
        cells[column] = cell
    for column, value in values.items():
        style = cells[column].get("s") if column in cells else styles.get(column)
        cell = cells[column] = etree.SubElement(row, f"{MAIN}c", r=address(number, column))
        if style:
            cell.set("s", style)
        if isinstance(value, str):
            cell.set("t", "inlineStr")
            text = etree.SubElement(etree.SubElement(cell, f"{MAIN}is"), f"{MAIN}t", {_SPACE: "preserve"})
            text.text = cell_text(value)
        else:
            etree.SubElement(cell, f"{MAIN}v").text = f"{value:.16g}"
    row[:] = [*(cells[column] for column in sorted(cells)), *row.iterfind(f"{MAIN}extLst")]
    for attribute in ("spans", "hidden"):
        row.attrib.pop(attribute, "")


def _grown(reference: str, header_row: int, last: int) -> str:
    found = _RANGE.search(reference)
    if not found or int(found[3]) != header_row or int(found[5]) >= last:
        return reference
    return f"{reference[: found.start(5)]}{last}"


def _grow(elements: Sequence[Element], header_row: int, last: int) -> bool:
    before = [element.get("ref", "") for element in elements]
    for element in elements:
        element.set("ref", _grown(element.get("ref", ""), header_row, last))
    return before != [element.get("ref") for element in elements]


def _grow_filter_name(package: Package, position: int, header_row: int, last: int) -> None:
    workbook = package.xml(package.workbook)
    for name in workbook.iter(f"{MAIN}definedName"):
        if (name.get("name"), name.get("localSheetId")) == ("_xlnm._FilterDatabase", str(position)):
            name.text = _grown(name.text or "", header_row, last)
            package.write(package.workbook, workbook)


def _grow_tables(package: Package, part: str, header_row: int, columns: Collection[int], last: int) -> None:
    """A Table with a totals row stays as it is: growing it would put its totals among the entries."""
    for link in package.relationships(part):
        if link.kind == "table" and (table := package.xml(link.target)).get("totalsRowCount", "0") == "0":
            span = _RANGE.match(table.get("ref", ""))
            ours = span and any(
                column_number(span[2]) <= column <= column_number(span[4]) for column in columns
            )
            if ours and _grow([table, *table.iterfind(f"{MAIN}autoFilter")], header_row, last):
                package.write(link.target, table)
