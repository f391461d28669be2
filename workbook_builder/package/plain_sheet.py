"""A short cut through a sheet that holds only numbers and shared strings, as factor sheets and long lists do.

Excel, LibreOffice and XlsxWriter all word such cells alike, so a pattern finds them in half a parser's time.
If any part of a sheet's rows is worded otherwise, none of it is read here.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

_START, _END = "<sheetData>", "</sheetData>"
_ROW = re.compile(r'<row r="(\d+)"((?: [\w:]+="[\w:.]*")*) ?(?:/>|>)', re.ASCII)
# The last choice catches whatever is no such cell.
_CELL = re.compile(
    r'<c r="([A-Z]{1,3})\d+"(?: s="(\d+)")?(?: t="(?:(s)|n)")?(?:><v>([-+.\dEe]+)</v></c>| ?/>|></c>)|.+',
    re.ASCII | re.DOTALL,
)
_HIDDEN = re.compile(r' hidden="(1|true)"')

Cell = tuple[str, str, str, str]  # its column's letters, its style, "s" for a shared string, and its value


class NotPlain(Exception):
    """The sheet needs a real parser."""


def split(xml: bytes) -> tuple[bytes, Iterator[tuple[int, bool, list[Cell]]]]:
    """The sheet without its rows; and each row's number, whether it is hidden, and its cells."""
    text = xml.decode("latin-1")  # what we accept of the rows is ASCII, and the rest goes back unchanged
    top, bottom = text.find(_START), text.rfind(_END)
    if not 0 < top < bottom or "</f>" in text or "</is>" in text:
        raise NotPlain
    return xml[:top] + b"<sheetData/>" + xml[bottom + len(_END) :], _rows(text, top + len(_START), bottom)


def _rows(text: str, at: int, bottom: int) -> Iterator[tuple[int, bool, list[Cell]]]:
    while at < bottom:
        if not (row := _ROW.match(text, at)):
            raise NotPlain
        at = row.end()
        if text[at - 2] == "/":
            continue
        end = text.find("</row>", at, bottom)
        cells = _CELL.findall(text, at, end)
        if end < 0 or (cells and not cells[-1][0]) or "xmlns" in row[2]:
            raise NotPlain
        at = end + len("</row>")
        yield int(row[1]), _HIDDEN.search(row[2]) is not None, cells
