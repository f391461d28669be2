"""What the button edition of a workbook adds to its sheets: the buttons, and a stamp on each result page."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable

from engine.template import PROJECT, Template
from workbook_builder.canvas import Canvas
from workbook_builder.excel import macro
from workbook_builder.form import start_sheet
from workbook_builder.package.archive import Package
from workbook_builder.package.cells import FileBook
from workbook_builder.pages.layout import Laid, pixels

STEP = (
    "Press Recalculate, at the top of any sheet. It needs macros enabled, and  carbonbook setup-excel  run once on "
    "this computer. Without it: save and close the file, then run  carbonbook calc FILE"
)
_BESIDE_TITLE, _ON_FIRST_SCREEN = 460, 960  # pixels from the left


def has_button(package: Package) -> bool:
    """Saving as .xlsx drops the macro and keeps its settings."""
    has_macros = package.related(package.workbook, "vbaProject")
    return bool(has_macros) and macro.CONFIG_SHEET in FileBook(package).sheet_names


def equip_form(canvas: Canvas, template: Template) -> None:
    """Add the macro, and a button to Start and to each sheet that is filled in."""
    sheet = canvas.workbook.get_worksheet_by_name
    macro.add_button(sheet(start_sheet.SHEET), sum(map(pixels, start_sheet.WIDTHS)) + 8, 4)
    for name in (PROJECT, *(form.name for form in template.input_sheets)):
        macro.add_button(sheet(name), _BESIDE_TITLE, 4)
    macro.add_macro(canvas.workbook)


def equip_results(canvas: Canvas, pages: Iterable[Laid]) -> None:
    for laid in pages:
        if not laid.hidden:
            tab = canvas.workbook.get_worksheet_by_name(laid.sheet)
            row, column = stamp_cell(laid)
            tab.set_column(column, column, None, None, {"hidden": True})
            canvas.put(tab, row, column, stamp(laid))
            macro.add_button(
                tab, min(sum(map(pixels, laid.widths)) - macro.BUTTON_WIDTH - 4, _ON_FIRST_SCREEN), 20
            )


def fixed_rows(laid: Laid) -> int:
    return len(laid.heights) if laid.growing_from is None else laid.growing_from


def stamp_cell(laid: Laid) -> tuple[int, int]:
    """Just past the far corner of the fixed blocks, where inserting or deleting a row or column moves it."""
    return fixed_rows(laid) - 1, len(laid.widths)


def stamp(laid: Laid) -> str:
    """A digest of all that the button cannot rewrite. Under another layout, charts would show the wrong cells."""
    formats = [
        (place, cell.style, cell.span) for place, cell in laid.cells.items() if place[0] in laid.heights
    ]
    charts = [
        (c.kind, c.title, laid.tables[c.table], c.table.size, c.categories, list(c.values))
        for c in (placed.chart for placed in laid.charts)
    ]
    shape = (sorted(formats), list(laid.growing_styles), charts, sorted(laid.names.items()))
    return f"Layout {hashlib.sha256(ascii(shape).encode()).hexdigest()[:12]}"
