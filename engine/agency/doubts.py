"""An agency's factors that look like slips. Every project on the blank would inherit one, and no user could tell."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from engine import units
from engine.parsing import as_text, nearest
from factors.table import BY_ROW, Row, Table, Value

_ALIKE = 90  # of 100, between two spellings of one name


def doubts(table: Table, cells: Mapping[str, Value], replaced: Sequence[Row]) -> Iterator[str]:
    """`replaced` are the published rows with the same key. A new row is held against the whole table."""
    for name in table.values:
        value, column = cells.get(name), table.columns[name]
        # Where each row has its own unit, other rows say nothing about a new one.
        if not isinstance(value, float) or (column.unit == BY_ROW and not replaced):
            continue
        rows = replaced or table.rows
        known = [old for row in rows if isinstance(old := row[name], float) and old]
        unit = table.unit(rows[0], name)
        if value and known and _is_far(value, known, unit):
            span = " to ".join(dict.fromkeys(map(as_text, (min(known), max(known)))))
            published = f"{span} {units.show(unit)}".strip()
            yield f"{column.label} is {as_text(value)}, very far from the published {published}. Check its unit and sign."
    if not replaced and (meant := _misspelt(table, cells)):
        yield f'This adds a row, and "{meant}" stays as published. To change that one, spell it so.'


def _is_far(value: float, known: Sequence[float], unit: str) -> bool:
    if unit == "percent" and value > 100 >= max(known):
        return True
    sizes = [abs(old) for old in known if (old < 0) == (value < 0)]
    return not (sizes and min(sizes) / units.SLIP < abs(value) < max(sizes) * units.SLIP)


def _misspelt(table: Table, cells: Mapping[str, Value]) -> str | None:
    """A published name that differs only in a letter or two. Names that differ in a number are different things."""
    for name in (name for name in table.keys if not table.columns[name].unit):
        own, listed = str(cells[name]), dict.fromkeys(str(row[name]) for row in table.rows)
        if own not in listed:
            return nearest(own, (one for one in listed if _digits(one) == _digits(own)), _ALIKE, whole=True)
    return None


def _digits(text: str) -> list[str]:
    return [character for character in text if character.isdigit()]
