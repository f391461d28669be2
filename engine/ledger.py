"""The ledger: one line for each amount of each flow. Every result is a view of it."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from engine import units
from engine.columns import Coded, Column, Mask, Numbers, Texts, every_row
from engine.factor import Factor
from engine.flows import FLOWS
from engine.quantities import Amounts

if TYPE_CHECKING:
    from engine.forms import Form

SCOPES = {
    "onsite": "On site",
    "offsite": "Off site",
    "upstream": "Upstream",
    "lifecycle": "Life cycle, not split",
}

# Accounts. Only the first counts in the total; the last only feeds a view, such as a winter day.
TOTAL, BIOGENIC, CERTIFICATES = "total", "Biogenic CO2", "Certificates"
OFFSETS, INDUCED_TRAVEL, WORKING = "Purchased offsets", "Induced travel", "working"
COSTS = "Costs"  # a source that any sheet may emit money to

TEXT, NUMBER, DAY = "text", "number", "day"
COLUMNS = {
    **dict.fromkeys(("alternative", "phase"), TEXT),
    "year": NUMBER,
    **dict.fromkeys(("source", "sheet"), TEXT),
    "row": NUMBER,
    **dict.fromkeys(("label", "item", "scope", "account", "flow"), TEXT),
    "quantity": NUMBER,
    "quantity_unit": TEXT,
    "factor": NUMBER,
    **dict.fromkeys(("factor_unit", "factor_id", "citation"), TEXT),
    "amount": NUMBER,
    "unit": TEXT,
    "warming": NUMBER,
    "co2e_t": NUMBER,
    **dict.fromkeys(("stage", "season"), TEXT),
    **dict.fromkeys(("first_day", "last_day"), DAY),
}
# Batches hold these columns as the engine names them.
_SHOWN: dict[str, Callable[[str], str]] = {
    "quantity_unit": units.show,
    "factor_unit": units.show,
    "unit": lambda flow: units.show(FLOWS[flow].unit) if flow else "",
}
_ONE = Factor.of(1.0, "ratio")


@dataclass(slots=True)
class Entry:
    """The arguments of one `emit`."""

    flow: Texts
    quantity: Numbers | Amounts
    unit: Texts
    factor: Factor | None
    scope: Texts
    source: Texts
    item: Texts
    account: Texts
    warming: Factor | None
    tags: Mapping[str, Any]


class Batch(NamedTuple):
    """The lines of one `emit`: `size` of the form's `rows`, or all of them. A column may hold one value for all."""

    size: int
    rows: Column | None
    columns: dict[str, Any]


class Lines:
    """Collects batches of lines. A column is joined only once something asks for it."""

    def __init__(self) -> None:
        self._batches: list[Batch] = []
        self._joined: dict[str, Any] = {}
        self._frames: dict[tuple[str, ...], pd.DataFrame] = {}

    def add(self, form: Form, entry: Entry, where: Mask) -> None:
        weight = form.rows.weight
        keep = weight != 0 if where is True else every_row(where, len(weight)) & (weight != 0)
        if not (size := np.count_nonzero(keep)):
            return
        factor, flow, amounts = entry.factor or _ONE, Coded.of(entry.flow), entry.quantity
        quantity, unit = (
            (amounts.values, amounts.coded) if isinstance(amounts, Amounts) else (amounts, entry.unit)
        )
        quantity, unit_of = quantity * weight, Coded.of(unit)
        scales = unit_of.pair(factor.units, lambda a, b: (a, b)).pair(flow, _scale)
        scale, amount = scales.map(float), quantity * factor.values
        if (
            any(map(math.isnan, scales.names))
            and (misfit := keep & np.isnan(scale) & ~np.isnan(amount)).any()
        ):
            if not isinstance(amounts, Amounts):
                raise units.UnitError(
                    f"{unit_of.names} times {factor.units.names} is no amount of {flow.names}"
                )
            replace(amounts, form=form).refuse(misfit, "Pick one of another kind.")
        if np.count_nonzero(finite := np.isfinite(quantity)) < len(weight) and (lost := keep & ~finite).any():
            form.run.log.incalculable(form, lost)
        columns = {
            **form.run.line_origin(form),
            "source": form.sheet.source_names(entry.source),
            "item": Coded.of(entry.item),
            "scope": _known(entry.scope, SCOPES),
            "account": Coded.of(entry.account),
            "flow": flow,
            "quantity": quantity,
            "quantity_unit": unit_of,
            "factor": factor.values,
            "factor_unit": factor.units,
            "factor_id": factor.ids,
            "citation": factor.citations,
            "amount": amount * scale,
            "unit": flow,
            "warming": entry.warming.values if entry.warming else form.run.potentials(form, flow, keep),
            **{name: _fixed(values) for name, values in entry.tags.items()},
        }
        self.extend([Batch(int(size), None if size == len(keep) else keep.nonzero()[0], columns)])

    def __len__(self) -> int:
        return len(self._batches)

    def since(self, start: int) -> list[Batch]:
        return self._batches[start:]

    def extend(self, batches: list[Batch]) -> None:
        if batches:
            self._batches += batches
            self._joined, self._frames = {}, {}

    def frame(self, *names: str) -> pd.DataFrame:
        """Some of the columns, or else all: the usual ones, and then any that activities have added."""
        if names not in self._frames:
            added = () if names else set[str]().union(*(batch.columns for batch in self._batches))
            wanted = names or (*COLUMNS, *sorted(name for name in added if name not in COLUMNS))
            self._frames[names] = pd.DataFrame({name: self._column(name) for name in wanted}, copy=False)
        return self._frames[names]

    def _column(self, name: str) -> Any:
        if name not in self._joined:
            self._joined[name] = self._join(name)
        return self._joined[name]

    def _join(self, name: str) -> Any:
        if name == "co2e_t":
            warming = self._column("warming")
            return np.multiply(
                self._column("amount"), warming, out=np.zeros(len(warming)), where=warming != 0
            )
        parts = [batch.columns.get(name) for batch in self._batches]
        kind = COLUMNS.get(name) or _kind(next((part for part in parts if part is not None), ""))
        if kind == TEXT:
            return _texts(parts, self._batches, _SHOWN.get(name))
        if name == "year":
            return _years(parts, self._batches)
        dtype = np.int64 if name == "row" else float if kind == NUMBER else "datetime64[s]"
        return _numbers(parts, self._batches, dtype)


@cache
def _scale(unit_pair: tuple[str, str], flow: str) -> float:
    if not (flow and all(unit_pair)):
        return np.nan
    return units.scale_or_nan(units.product(*unit_pair), FLOWS[flow].unit)


def _known(values: Texts, allowed: Collection[str]) -> Coded:
    coded = Coded.of(values)
    for name in coded.names:
        if name and name not in allowed:
            raise ValueError(f"{name} is not one of {list(allowed)}")
    return coded


def _fixed(values: Any) -> Any:
    """Columns are joined later, by when the activity may have changed its own array."""
    if not isinstance(values, np.ndarray):
        return values
    return Coded.of(values) if values.dtype.kind in "OU" else values.copy()


def _kind(values: Any) -> str:
    if isinstance(values, str | Coded):
        return TEXT
    return DAY if np.asarray(values).dtype.kind in "MO" else NUMBER


def _numbers(parts: Sequence[Any], batches: Sequence[Batch], dtype: Any) -> Column:
    joined, end = np.empty(sum(batch.size for batch in batches), dtype), 0
    for part, (size, rows, _) in zip(parts, batches, strict=True):
        whole = rows is None or not isinstance(part, np.ndarray) or part.size == 1
        joined[end : (end := end + size)] = part if whole else part[rows]
    return joined


def _years(parts: Sequence[Any], batches: Sequence[Batch]) -> Any:
    # Batches share their arrays, so each is converted once.
    distinct = {id(part): np.asarray(part, float) for part in parts}
    unknown = {key: np.isnan(years) for key, years in distinct.items()}
    whole = {key: np.where(unknown[key], 0, years).astype(np.int64) for key, years in distinct.items()}
    values, mask = (
        _numbers([of[id(part)] for part in parts], batches, kind)
        for of, kind in ((whole, np.int64), (unknown, bool))
    )
    return pd.arrays.IntegerArray(values, mask)


def _texts(parts: Sequence[Any], batches: Sequence[Batch], shown: Callable[[str], str] | None) -> Any:
    """Most batches have one value in most columns. Those are repeated in one step, and the others laid over them."""
    names: dict[str, int] = {"": 0}
    singles, varied, start = [], [], 0
    for part, (size, rows, _) in zip(parts, batches, strict=True):
        if type(part) is np.ndarray:
            part = Coded.of(part)
        if type(part) is Coded:
            if len(part.names) > 1:
                varied.append((start, size, part if rows is None else part.take(rows)))
            part = part.names[0] if len(part.names) == 1 else ""
        singles.append(names.setdefault(part or "", len(names)))
        start += size
    tables = [[names.setdefault(name, len(names)) for name in part.names] for _, _, part in varied]
    narrow = np.min_scalar_type(-len(names) - 2)  # the width that pandas would otherwise copy them to
    words: dict[str, int] = {}
    final = np.array([words.setdefault(shown(n) if shown else n, len(words)) for n in names], narrow)
    joined = np.repeat(final[singles], [batch.size for batch in batches])
    for (start, size, part), table in zip(varied, tables, strict=True):
        joined[start : start + size] = final[table][part.codes]
    return pd.Categorical.from_codes(joined, dtype=_categories(tuple(words)), validate=False)


@lru_cache(maxsize=64)  # most columns have the same words after a measure as before
def _categories(names: tuple[str, ...]) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(pd.Index(names, dtype=object))


def concatenate(ledgers: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Text stays coded, which pandas would undo wherever the ledgers' words differ."""
    if len(ledgers) == 1:
        return ledgers[0]
    texts = {name for ledger in ledgers for name, kind in ledger.dtypes.items() if kind == "category"}
    joined = pd.concat(
        [ledger.drop(columns=list(texts), errors="ignore") for ledger in ledgers], ignore_index=True
    )
    batches = [Batch(len(ledger), None, {}) for ledger in ledgers]

    def column(name: str) -> Any:
        if name not in texts:
            return joined[name]
        return _texts([coded(ledger, name) if name in ledger else "" for ledger in ledgers], batches, None)

    names = dict.fromkeys(name for ledger in ledgers for name in ledger.columns)
    return pd.DataFrame({name: column(name) for name in names}, copy=False)


def coded(ledger: pd.DataFrame, column: str) -> Coded:
    values = ledger[column].array
    if isinstance(values, pd.Categorical):
        return Coded(values.codes, values.categories.tolist())
    codes, names = pd.factorize(values, use_na_sentinel=False)
    return Coded(codes, names.tolist())


def published(ledgers: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The lines as users get them, whose `co2e_t` adds up to the total with no filter."""
    lines = concatenate(ledgers)
    if (working := lines["account"] == WORKING).any():
        lines = lines[~working].reset_index(drop=True)
    inside, tonnes = (lines["account"] == TOTAL).to_numpy(), lines["co2e_t"].to_numpy()
    beside = np.zeros(len(lines))
    np.copyto(beside, tonnes, where=~inside)
    lines = lines.copy(deep=False) if inside.all() else lines.assign(co2e_t=np.where(inside, tonnes, 0.0))
    lines.insert(
        list(COLUMNS).index("co2e_t") + 1, "beside_co2e_t", pd.Series(beside, lines.index, copy=False)
    )
    return lines
