"""The user's own formulas that depend on our results."""

from __future__ import annotations

import re
from collections.abc import Collection

from engine.problems import CarbonbookError
from workbook_builder.book import address, column_number
from workbook_builder.package.archive import MAIN, Package
from workbook_builder.package.cells import FileBook

_FORMULA = re.compile(rb'<f(?: \w+="[^"]*")*>[^<]*</f>')
_FORMULA_END = re.compile(rb"</f\s*>")
_RANGE = re.compile(r"([A-Z]+)(\d+):([A-Z]+)(\d+)")
_PLAIN_LINK = re.compile(
    r'HYPERLINK\("([^"]|"")*", ?"([^"]|"")*"\)'
)  # it names a sheet, but takes no value from it


def forget_stale_values(package: Package, changed: Collection[str], keep: Collection[str]) -> None:
    """Drop the saved formula values of each sheet that depends on a `changed` one, however indirectly.

    LibreOffice would go on showing them. Sheets in `keep` hold inputs, whose saved values we need next time.
    """
    with package.guarded():
        parts = {
            name: part for name, part in FileBook(package).parts.items() if name not in {*changed, *keep}
        }
        formulas = {name: _formulas(package, part) for name, part in parts.items()}
        workbook = package.xml(package.workbook)
        defined = [(name.get("name", ""), name.text or "") for name in workbook.iter(f"{MAIN}definedName")]
        sheets, names, found = set(changed), set[str](), any(formulas.values())
        while found:
            mention = _mention(sheets, names)
            new_names = {name for name, text in defined if mention.search(text)} - names
            stale = [name for name, text in formulas.items() if name not in sheets and mention.search(text)]
            for name in stale:
                _forget(package, parts[name])
                tables = (link.target for link in package.relationships(parts[name]) if link.kind == "table")
                new_names |= {package.xml(table).get("displayName", "") for table in tables}
            sheets, names, found = sheets | set(stale), names | new_names, bool(stale or new_names)


def referring_to(package: Package, sheets: Collection[str]) -> list[str]:
    """The other sheets whose formulas name any of `sheets`."""
    mention = _mention(set(sheets), set())
    with package.guarded():
        others = {name: part for name, part in FileBook(package).parts.items() if name not in sheets}
        return [name for name, part in others.items() if mention.search(_formulas(package, part))]


def refuse_to_break(package: Package, sheets: Collection[str]) -> None:
    """Other parts hang on a pivot, a slicer or a Table in use. Without it, Excel would call the file damaged."""
    parts = FileBook(package).parts
    for sheet in (name for name in sheets if name in parts):
        for link in package.relationships(parts[sheet]):
            thing = {"pivotTable": "pivot table", "slicer": "slicer", "timeline": "timeline"}.get(link.kind)
            if link.kind == "table" and link.target in package:
                name = package.xml(link.target).get("displayName", "")
                others = [part for title, part in parts.items() if title not in sheets]
                thing = f"Table {name}, which you use elsewhere" if _uses(package, others, name) else None
            if thing:
                raise CarbonbookError(
                    f'The sheet "{sheet}" of {package.name} is rewritten at every calculation, and holds your '
                    f"{thing}. Move it to a sheet of your own, or remove it."
                )


def _uses(package: Package, sheets: list[str], table: str) -> bool:
    pivots = (r.target for r in package.relationships(package.workbook) if r.kind == "pivotCacheDefinition")
    texts = [
        *(_formulas(package, part) for part in sheets),
        *(name.text or "" for name in package.xml(package.workbook).iter(f"{MAIN}definedName")),
        *(e.get("name", "") for part in pivots for e in package.xml(part).iter(f"{MAIN}worksheetSource")),
    ]
    return any(map(_mention(set(), {table}).search, texts))


def _formulas(package: Package, part: str) -> str:
    xml = package.read(part)
    found = _FORMULA.findall(xml)
    # A pattern is far quicker on the long sheet of dropdown lists. Any unusual wording goes to the parser.
    if b"<sheetData" in xml and len(found) == len(_FORMULA_END.findall(xml)):
        texts = {f.text or "" for f in package.parse(b"<all>%b</all>" % b"".join(found))}
    else:
        texts = {f.text or "" for row in package.elements(part, f"{MAIN}row") for f in row.iter(f"{MAIN}f")}
    return "\n".join(text for text in texts if not _PLAIN_LINK.fullmatch(text))


def _mention(sheets: set[str], names: set[str]) -> re.Pattern[str]:
    quoted = [re.escape(sheet.replace("'", "''")) for sheet in sheets]
    choices = [rf"{sheet}'?[!:]" for sheet in quoted] + [
        rf"{re.escape(name)}(?![\w.(])" for name in names if name
    ]
    return re.compile(rf"(?<![\w.])(?:{'|'.join(choices)})", re.IGNORECASE)


def _forget(package: Package, part: str) -> None:
    sheet = package.xml(part)
    # The further cells of an array formula hold only values.
    ranges = (_RANGE.fullmatch(f.get("ref", "")) for f in sheet.iterfind(f".//{MAIN}f[@t='array']"))
    spilled = {
        address(row, column)
        for match in filter(None, ranges)
        for row in range(int(match[2]), int(match[4]) + 1)
        for column in range(column_number(match[1]), column_number(match[3]) + 1)
    }
    saved = [
        (cell, value)
        for cell in sheet.iter(f"{MAIN}c")
        if cell.get("r") in spilled or cell.find(f"{MAIN}f") is not None
        for value in cell.findall(f"{MAIN}v")
    ]
    for cell, value in saved:
        cell.remove(value)
        for describes_value in ("t", "vm"):
            cell.attrib.pop(describes_value, "")
    if saved:
        package.write(part, sheet)
