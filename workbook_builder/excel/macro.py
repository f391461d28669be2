"""Build the button's macro from our source and the installed xlwings, and put it into a new workbook."""

from __future__ import annotations

import io
import tempfile
import zipfile
from functools import cache
from importlib import resources, util
from pathlib import Path
from typing import Any

from engine.problems import CarbonbookError

MODULE = "Carbonbook"
MACRO = "Recalculate"
CONFIG_SHEET = "xlwings.conf"
BUTTON_WIDTH, BUTTON_HEIGHT = 110, 28  # pixels

# These outrank the user's own xlwings settings, even when blank, so no interpreter belongs here.
CONFIG = {
    # Otherwise a SharePoint address fails before our code starts, and files beside the book shadow ours.
    "ADD_WORKBOOK_TO_PYTHONPATH": "false",
    "PYTHONPATH": "",
    "CONDA PATH": "",
    "CONDA ENV": "",
    "USE UDF SERVER": "False",
    "SHOW_ERROR_POPUPS": "True",
}


def xlwings_folder() -> Path:
    """Found without importing xlwings, whose exit handlers reach into any Excel that is running."""
    spec = util.find_spec("xlwings")
    if spec is None or spec.origin is None:
        raise CarbonbookError("The button needs xlwings, which is missing. Install Carbonbook again.")
    return Path(spec.origin).parent


def source(name: str) -> str:
    text = resources.files("workbook_builder.excel").joinpath(name).read_text(encoding="ascii")
    return text.replace("\n", "\r\n")


@cache
def vba_project() -> bytes:
    """xlwings' stand-alone project, which needs no add-in, with our module in place of its sample."""
    from pyopenvba import ExcelFile

    with tempfile.TemporaryDirectory() as folder:
        built = Path(folder, "button.xlsm")
        with ExcelFile(xlwings_folder() / "quickstart_standalone.xlsm") as book:
            book.vba_project().rename_module("Module1", MODULE)
            book.set_module(MODULE, source(f"{MODULE}.bas"))
            book.set_module("ThisWorkbook", source("ThisWorkbook.cls"))
            book.save(built)
        with zipfile.ZipFile(built) as package:
            return package.read("xl/vbaProject.bin")


def add_macro(workbook: Any) -> None:
    """Give an XlsxWriter workbook the macro and its settings. Call it after adding the other sheets."""
    workbook.add_vba_project(io.BytesIO(vba_project()), is_stream=True)
    settings = workbook.add_worksheet(CONFIG_SHEET)
    for row, (key, value) in enumerate(CONFIG.items()):
        settings.write_string(row, 0, key)
        if value:
            settings.write_string(row, 1, value)
    settings.set_column(0, 1, 34)
    settings.hide()


def add_button(worksheet: Any, left: int, top: int) -> None:
    """At so many pixels from the corner of the sheet."""
    worksheet.insert_button(
        "A1",
        {
            "macro": MACRO,
            "caption": MACRO,
            "description": "Calculate this workbook and refresh its results",
            "width": BUTTON_WIDTH,
            "height": BUTTON_HEIGHT,
            "x_offset": left,
            "y_offset": top,
        },
    )
