"""Splicing sheets that we rendered into the user's package."""

from __future__ import annotations

import copy
import re
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache

from lxml import etree

from workbook_builder.package.archive import MAIN, RELATIONSHIP_ID, Element, Package, serialise
from workbook_builder.package.cells import FileBook
from workbook_builder.package.dependants import refuse_to_break
from workbook_builder.package.rows import Row, column_styles, rows_xml, state_size
from workbook_builder.package.styles import StyleMerger, child

_WORKBOOK_ORDER = (
    *("bookViews", "sheets", "functionGroups", "externalReferences", "definedNames", "calcPr", "oleSize"),
    *("customWorkbookViews", "pivotCaches", "smartTagPr", "smartTagTypes", "webPublishing", "fileRecoveryPr"),
    *("webPublishObjects", "extLst"),
)
_ITEM = re.compile(rb"<si>(.*?)</si>", re.DOTALL)
_CELL = re.compile(rb'(<c r="\w+")(?: s="(\d+)")?(?: t="s"><v>(\d+)</v>)?')
_ROW_STYLE = re.compile(rb'(<row [^>]*?) s="(\d+)"')
_SELECTED = re.compile(rb'\stabSelected="(1|true)"')


def graft(
    package: Package, scratch: Package, show: str = "", below: Mapping[str, Sequence[Row]] | None = None
) -> None:
    """Put each sheet of `scratch` in place of its namesake in `package`, or last if it has none.

    A replaced sheet keeps its position and ids, so that nothing of the user's that points at it moves.
    The book opens on the sheet `show`, unless the user has one of their own selected.
    `below` has further rows for some of the sheets.
    """
    with package.guarded():
        theirs, ours = FileBook(package), FileBook(scratch)
        refuse_to_break(package, ours.parts)
        _detach(package, [theirs.parts[name] for name in ours.parts if name in theirs.parts])
        for kind in ("theme", "styles"):
            # LibreOffice saves no theme, and charts without one are invisible.
            if not package.related(package.workbook, kind) and (
                source := scratch.related(scratch.workbook, kind)
            ):
                package.unrelate(package.workbook, kind)
                package.relate(package.workbook, kind, _copy(package, scratch, source))
        styles_part = package.related(package.workbook, "styles") or ""
        styles = StyleMerger(
            package.xml(styles_part), scratch.xml(scratch.related(scratch.workbook, "styles") or "")
        )
        strings = scratch.related(scratch.workbook, "sharedStrings")
        items = _ITEM.findall(scratch.read(strings)) if strings else []
        workbook = package.xml(package.workbook)
        selected = {name for name, part in theirs.parts.items() if _SELECTED.search(_head(package, part))}
        show = show if selected <= set(ours.parts) and len(theirs.parts) == len(theirs.sheet_names) else ""
        for entry in scratch.xml(scratch.workbook).iter(f"{MAIN}sheet"):
            name = entry.get("name", "")
            sheet, rows = _restyled(scratch.read(ours.parts[name]), styles, items)
            if below and below.get(name):
                rows = _extended(sheet, rows, below[name], theirs.epoch)
            for view in sheet.iter(f"{MAIN}sheetView"):
                view.attrib.pop("tabSelected", "")
                if name == show or (not show and name in selected):
                    view.set("tabSelected", "1")
            if part := theirs.parts.get(name):
                _keep_code_name(_head(package, part), sheet)
            else:
                part = package.unused_name(ours.parts[name])
                _append_sheet(workbook, entry, package.relate(package.workbook, "worksheet", part))
            whole = serialise(sheet).replace(b"<sheetData/>", rows, 1)
            package.write(part, whole, scratch.content_type(ours.parts[name]))
            _copy_related(package, part, scratch, ours.parts[name])
        _merge_names(workbook, scratch.xml(scratch.workbook))
        if show:
            _activate(workbook, show)
        child(workbook, "calcPr", _WORKBOOK_ORDER).set("fullCalcOnLoad", "1")
        package.write(package.workbook, workbook)
        if styles.changed:
            package.write(styles_part, styles.theirs)


def deselect(package: Package) -> None:
    """Leave no tab marked as selected, so that a graft may choose the one on which the book opens."""
    for part in FileBook(package).parts.values():
        if _SELECTED.search(_head(package, part)):
            package.write(part, _SELECTED.sub(b"", package.read(part), 1))


def _head(package: Package, part: str) -> bytes:
    with package.stream(part) as stream:
        return stream.read(8192).partition(b"sheetData")[0]


def _detach(package: Package, sheets: list[str]) -> None:
    """Remove the calculation chain, and whatever only the old sheets lead to."""
    before = package.reachable()
    for part in sheets:
        package.unrelate(part)
    package.unrelate(package.workbook, "calcChain")
    for part in sorted(before - package.reachable()):
        package.delete(part)


def _copy(package: Package, scratch: Package, source: str) -> str:
    part = package.unused_name(source) if source in package else source
    package.write(part, scratch.read(source), scratch.content_type(source))
    _copy_related(package, part, scratch, source)
    return part


def _copy_related(package: Package, part: str, scratch: Package, source: str) -> None:
    for link in scratch.relationships(source):
        package.relate(part, link.kind, _copy(package, scratch, link.target), link.id)


def _restyled(xml: bytes, styles: StyleMerger, strings: list[bytes]) -> tuple[Element, bytes]:
    """Give a sheet the user's style numbers, and its own text so that their shared strings stay untouched.

    Its rows come back apart, as bytes: XlsxWriter words them regularly, and a tree of them takes four times as long.
    """
    style = cache(lambda number: styles.cell((number or b"0").decode()).encode())

    def cell(match: re.Match[bytes]) -> bytes:
        start = match[1] + b' s="%b"' % style(match[2])
        return start + b' t="inlineStr"><is>%b</is>' % strings[int(match[3])] if match[3] else start

    top = xml.index(b"<sheetData")
    bottom = xml.index(b">", max(top, xml.rfind(b"</sheetData"))) + 1
    rows = _ROW_STYLE.sub(
        lambda match: match[1] + b' s="%b"' % style(match[2]), _CELL.sub(cell, xml[top:bottom])
    )
    sheet = etree.fromstring(xml[:top] + b"<sheetData/>" + xml[bottom:])
    for column in sheet.iter(f"{MAIN}col"):
        column.set("style", styles.cell(column.get("style", "0")))
    for rule in sheet.iterfind(f"{MAIN}conditionalFormatting/{MAIN}cfRule[@dxfId]"):
        rule.set("dxfId", styles.conditional(rule.get("dxfId", "0")))
    return sheet, rows


def _extended(sheet: Element, rows: bytes, more: Sequence[Row], epoch: date) -> bytes:
    last = max(max(row.cells) for row in more)
    state_size(sheet, more[-1].number, last)
    return (
        rows.removesuffix(b"</sheetData>")
        + rows_xml(more, column_styles(sheet, last), epoch)
        + b"</sheetData>"
    )


def _keep_code_name(old_head: bytes, sheet: Element) -> None:
    """Macros know a sheet by it."""
    if match := re.search(rb'\scodeName="([^"]+)"', old_head):
        if sheet.find(f"{MAIN}sheetPr") is None:
            sheet.insert(0, etree.Element(f"{MAIN}sheetPr"))
        sheet[0].set("codeName", match[1].decode())


def _append_sheet(workbook: Element, like: Element, relationship: str) -> None:
    sheets = child(workbook, "sheets", _WORKBOOK_ORDER)
    number = max(int(sheet.get("sheetId", 0)) for sheet in sheets) + 1
    entry = etree.SubElement(sheets, f"{MAIN}sheet", name=like.get("name", ""), sheetId=str(number))
    if state := like.get("state"):
        entry.set("state", state)
    entry.set(RELATIONSHIP_ID, relationship)


def _merge_names(workbook: Element, scratch: Element) -> None:
    """Our defined names replace their namesakes, and the print and filter ranges of the replaced sheets."""
    positions = {sheet.get("name"): str(at) for at, sheet in enumerate(workbook.iter(f"{MAIN}sheet"))}
    moved = {str(at): positions[sheet.get("name")] for at, sheet in enumerate(scratch.iter(f"{MAIN}sheet"))}
    new = [copy.deepcopy(name) for name in scratch.iter(f"{MAIN}definedName")]
    for name in new:
        if local := name.get("localSheetId"):
            name.set("localSheetId", moved[local])

    def identity(name: Element) -> tuple[str, str | None]:
        return name.get("name", "").lower(), name.get("localSheetId")

    def outdated(name: Element) -> bool:
        text, local = identity(name)
        return (text, local) in replaced or (text.startswith("_xlnm.") and local in moved.values())

    replaced, names = set(map(identity, new)), child(workbook, "definedNames", _WORKBOOK_ORDER)
    names[:] = [name for name in names if not outdated(name)] + new
    if not len(names):
        workbook.remove(names)


def _activate(workbook: Element, name: str) -> None:
    for at, sheet in enumerate(workbook.iter(f"{MAIN}sheet")):
        if sheet.get("name") == name:
            sheet.attrib.pop("state", "")
            for view in workbook.iter(f"{MAIN}workbookView"):
                view.set("activeTab", str(at))
                view.set("firstSheet", str(max(at - 2, 0)))
