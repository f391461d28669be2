"""Finding each row's factors in a table."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import repeat
from operator import itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple, Self, overload

import numpy as np

from engine.columns import Coded, Column, Mask, Numbers, Texts
from engine.factor import Factor
from engine.parsing import as_text, fold
from factors.table import BY_ROW, Row, Table

if TYPE_CHECKING:
    from engine.fields import Field
    from engine.forms import Form
    from engine.template import Sheet

Key = tuple[Any, ...]
ALTERED = (
    "altered:"  # prefixes a column name in a row whose value is no longer the source's; it holds the citation
)


class Factors:
    """Declares a table that an activity reads. A template may bind another with the same columns."""

    def __init__(self, table_id: str = "") -> None:
        self.table_id = table_id

    def __set_name__(self, owner: type, name: str) -> None:
        self.role = name

    @overload
    def __get__(self, form: None, owner: type) -> Self: ...
    @overload
    def __get__(self, form: Form, owner: type) -> Lookup: ...
    def __get__(self, form: Form | None, owner: type) -> Self | Lookup:
        return self if form is None else Lookup(form, form.run.index(form.sheet.factors[self.role]))

    def keys(self, column: str, *, also: Sequence[str] = (), **equal: str) -> Callable[[Sheet], list[str]]:
        """The options of a dropdown: a column's values, in rows whose other columns hold `equal`."""

        def options(sheet: Sheet) -> list[str]:
            rows = [r for r in sheet.table(self.role).rows if all(r[k] == v for k, v in equal.items())]
            return list(dict.fromkeys([*(as_text(row[column]) for row in rows if row[column] != ""), *also]))

        return options

    def keys_by(self, parent: str, column: str) -> Callable[[Sheet], dict[str, list[str]]]:
        """The options of a dropdown that narrows with another (`within`)."""

        def options(sheet: Sheet) -> dict[str, list[str]]:
            groups: dict[str, dict[str, None]] = {}
            for row in sheet.table(self.role).rows:
                groups.setdefault(as_text(row[parent]), {})[as_text(row[column])] = None
            return {name: list(group) for name, group in groups.items()}

        return options


class Cited(NamedTuple):
    """One value of a table."""

    value: Any
    unit: str
    id: str
    citation: str


class Index:
    """A table's rows under one reading, by key."""

    def __init__(self, table: Table, reading: str) -> None:
        self.table = table
        self.rows = [row for row in table.rows if row.get("reading") in (None, "", reading)]
        self._cited: dict[tuple[int, str], Cited] = {}
        self._numeric = [bool(table.columns[name].unit) for name in table.keys]

    def cited(self, row: Row | None, column: str) -> Cited:
        if (cited := self._cited.get((id(row), column))) is None:
            table, unit = self.table, self.table.columns[column].unit
            if row is None:
                cited = Cited(np.nan, "ratio" if unit == BY_ROW else unit, "", "")
            else:
                cited = Cited(
                    np.nan if row[column] is None else row[column],
                    table.unit(row, column),
                    table.factor_id(row, column),
                    str(row.get(ALTERED + column) or table.citation(row)),
                )
            self._cited[id(row), column] = cited
        return cited

    def row(self, key: Key) -> Row | None:
        """The row with exactly this key, however it is spelt."""
        return self.by_key.get(self.plain(key))

    def plain(self, key: Key) -> Key:
        return tuple(map(_plain, key, self._numeric))

    @cached_property
    def by_key(self) -> dict[Key, Row]:
        parts = (
            map(_plain, map(itemgetter(name), self.rows), repeat(numeric))
            for name, numeric in zip(self.table.keys, self._numeric, strict=True)
        )
        return dict(zip(zip(*parts, strict=True), self.rows, strict=True))

    @cached_property
    def ladders(self) -> dict[Key, list[float]]:
        """The sorted values of the last key, under each value of the keys before it."""
        ladders: dict[Key, list[float]] = {}
        for key in sorted(self.by_key, key=itemgetter(-1)):
            ladders.setdefault(key[:-1], []).append(key[-1])
        return ladders


@lru_cache(maxsize=16384)
def _plain(part: Any, numeric: bool) -> Any:
    if numeric:
        return np.nan if part == "" else float(part)
    return fold(as_text(part))


@dataclass(slots=True)
class Found:
    """The table row that each input row matched, or None."""

    lookup: Lookup
    matches: Coded

    @property
    def mask(self) -> Column:
        return self.matches.map(lambda row: row is not None, bool)

    def __getitem__(self, column: str) -> Factor:
        index, form, codes = self.lookup.index, self.lookup.form, self.matches.codes
        cited = [index.cited(row, column) for row in self.matches.names]
        values, units, ids, citations = zip(*cited, strict=True) if cited else ((), (), (), ())
        form.run.log.use(form, index.table, self.matches, ids)
        unit = index.table.columns[column].unit
        return Factor(
            np.array(values, float)[codes],
            Coded(codes, units) if unit == BY_ROW else Coded.of(unit),
            Coded(codes, ids),
            Coded(codes, citations),
        )

    def number(self, column: str) -> Column:
        """A column as printed, such as the band that was found. For a factor, use `found[column]`."""
        return self.matches.map(lambda row: np.nan if row is None or row[column] is None else row[column])

    def text(self, column: str) -> Column:
        return self.matches.map(lambda row: "" if row is None else row.get(column) or "", object)


@dataclass(frozen=True)
class Between:
    """A straight line between two table rows."""

    low: Found
    high: Found
    along: Column

    def __getitem__(self, column: str) -> Factor:
        low, high = self.low[column], self.high[column]
        return low * (1 - self.along) + high * self.along


@dataclass(slots=True)
class Lookup:
    """A table as one activity sees it, with the reading and the overrides applied.

    Keys are given in the table's order, each a column or one value. A row outside `where` finds nothing.
    A row that finds nothing is an error at the cell `blame`, unless `required` is false.
    """

    form: Form
    index: Index

    @property
    def table(self) -> Table:
        return self.index.table

    @property
    def rows(self) -> list[Row]:
        return self.index.rows

    def __getitem__(self, name: str) -> Factor:
        """One named value of a table of constants."""
        return self.find(name)["value"]

    def value(self, name: str, unit: str = "ratio") -> float:
        return float(self[name].to(unit)[0])

    def find(
        self,
        *keys: Texts | Numbers,
        where: Mask = True,
        required: bool = True,
        blame: Field[Any] | None = None,
    ) -> Found:
        """The row with exactly these keys."""
        return self._match(keys, self.index.row, where, required, blame)

    def at_or_above(
        self,
        *keys: Texts | Numbers,
        where: Mask = True,
        required: bool = True,
        blame: Field[Any] | None = None,
    ) -> Found:
        """The row whose last key is the smallest that is not below the value: a band named by its top."""
        return self._match(keys, self._step(bisect_left), where, required, blame)

    def at_or_below(
        self,
        *keys: Texts | Numbers,
        where: Mask = True,
        required: bool = True,
        blame: Field[Any] | None = None,
    ) -> Found:
        """The row whose last key is the largest that is not above the value: a band named by its bottom."""
        return self._match(
            keys, self._step(lambda steps, at: bisect_right(steps, at) - 1), where, required, blame
        )

    def interpolate(
        self,
        *keys: Texts | Numbers,
        where: Mask = True,
        required: bool = True,
        blame: Field[Any] | None = None,
    ) -> Between:
        """Straight lines along the last key, usually the year. The end values hold beyond the ends."""
        below = self._step(lambda steps, at: max(bisect_right(steps, at) - 1, 0))
        above = self._step(lambda steps, at: min(bisect_left(steps, at), len(steps) - 1))
        low, high = (
            self._match(keys, below, where, required, blame),
            self._match(keys, above, where, False, None),
        )
        start, end = low.number(self.table.keys[-1]), high.number(self.table.keys[-1])
        span = np.where(end > start, end - start, np.inf)
        return Between(low, high, np.clip((np.asarray(keys[-1], float) - start) / span, 0, 1))

    def _step(self, search: Callable[[list[float], float], int]) -> Callable[[Key], Row | None]:
        def pick(wanted: Key) -> Row | None:
            key = self.index.plain(wanted)
            steps = self.index.ladders.get(key[:-1], [])
            place = -1 if math.isnan(key[-1]) else search(steps, key[-1])
            return self.index.by_key[*key[:-1], steps[place]] if 0 <= place < len(steps) else None

        return pick

    def _match(
        self,
        keys: Sequence[Texts | Numbers],
        pick: Callable[[Key], Row | None],
        where: Mask,
        required: bool,
        blame: Field[Any] | None,
    ) -> Found:
        if len(keys) != len(self.table.keys):
            raise TypeError(f"{self.table.id} is keyed by {', '.join(self.table.keys)}")
        wanted = Coded.of(keys[0])
        wanted = Coded(wanted.codes, [(part,) for part in wanted.names])
        for column in keys[1:]:
            wanted = wanted.pair(Coded.of(column), lambda key, part: (*key, part))
        matches = Coded(wanted.codes, list(map(pick, wanted.names)))
        found = Found(self, matches if where is True else matches.where(where, Coded.of(None)))
        if required and None in matches.names:
            for code, key in enumerate(wanted.names):
                if matches.names[code] is None:
                    self.form.error((wanted.codes == code) & where, blame, self._missing(key))
        return found

    def _missing(self, key: Key) -> str:
        named = ", ".join(
            f"{self.table.columns[name].label.lower()} {as_text(part) or 'blank'}"
            for name, part in zip(self.table.keys, key, strict=True)
        )
        return f'The factor table "{self.table.title}" has nothing for {named}. Pick a combination that it lists.'
