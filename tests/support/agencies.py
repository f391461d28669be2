"""Agency files for tests, and edits that a user or a later release would make."""

import json
from dataclasses import replace
from pathlib import Path

import openpyxl
import pypdf
import pytest

from engine import CarbonbookError
from factors import library
from workbook_builder import create_workbook

EXAMPLE = Path(__file__).parents[2] / "docs" / "agency-example" / "agency.toml"
STEEL = '[[factors]]\ntable = "cfet.steel"\nfile = "own.csv"\nsource = "County study"\n'
YEAR = {"start": "2030-01-01", "end": "2030-12-31"}


def agency(folder, body="", extends="maryland", **csv_files):
    for name, content in csv_files.items():
        (folder / f"{name}.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    path = folder / "agency.toml"
    path.write_text(f'extends = "{extends}"\nname = "County blank"\n{body}', encoding="utf-8")
    return path


def section(name, values):
    return f"[{name}]\n" + "".join(f"{k} = {json.dumps(v, ensure_ascii=False)}\n" for k, v in values.items())


def steel(tonnes, furnace="Basic oxygen furnace", **more):
    """The report's Table 5-9 gives 1.46 t CO2 a tonne for this furnace, and 0.08 for electric arc."""
    return {"furnace": furnace, "quantity": tonnes, "unit": "tonne", **more}


def filled(path, rows, template="maryland", sheets=None, **project):
    path.parent.mkdir(parents=True, exist_ok=True)
    project = {"name": path.stem, "start": "2030-01-01", "end": "2030-12-31"} | project
    return create_workbook(
        template, path, inputs={"project": project, "sheets": {"steel": rows, **(sheets or {})}}
    )


def type_beside(path, sheet, label, value):
    """Type in the cell to the right of the last one that holds `label`, and save with another program."""
    book = openpyxl.load_workbook(path)
    *_, found = (cell for row in book[sheet].iter_rows() for cell in row if cell.value == label)
    found.offset(0, 1).value = value
    book.save(path)


def type_row(path, sheet, *values):
    book = openpyxl.load_workbook(path)
    book[sheet].append(values)
    book.save(path)


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(path).pages).split())


def release(monkeypatch, table_id, change):
    """Install another edition of one table: `change` gives the fields that differ."""
    load = library.load
    newer = replace(load(table_id), **change(load(table_id)))
    monkeypatch.setattr(library, "load", lambda name: newer if name == table_id else load(name))


def with_value(key, **cells):
    return lambda table: {"rows": tuple(row | cells if key in table.key(row) else row for row in table.rows)}


def mistakes(path):
    with pytest.raises(CarbonbookError) as caught:
        create_workbook(path, path.with_name("blank.xlsx"))
    assert not path.with_name("blank.xlsx").exists()
    return str(caught.value)


def threshold(limit, **more):
    return section("[thresholds]", {"name": "Plan", "limit": limit, "unit": "t"} | more)
