"""What a calculation has to say besides its amounts: problems, and the record for a reviewer."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from engine import units
from engine.activities.shared.rows import first_of
from engine.columns import Coded, Column, Mask, Texts, blank, every_row
from engine.fields import Field
from engine.problems import Blocked, Problem, Severity
from engine.quantities import Quantity, Unit
from factors.table import Table

if TYPE_CHECKING:
    from engine.forms import Form

CHANGED_DEFAULT, DEFAULT_USED = "Changed default", "Default used"


@dataclass(frozen=True)
class Remark:
    """A line of the record: a default, an override, an edited factor or a rule."""

    kind: str
    subject: str
    sheet: str = ""
    cell: str = ""
    value: str = ""
    original: str = ""
    reason: str = ""


_remark = lru_cache(maxsize=4096)(Remark)  # the same factors are read again for every measure


@dataclass
class Log:
    """Both dictionaries are ordered sets: repeating a row for each year must not repeat what is said of it."""

    recording: bool = True
    problems: dict[Problem, None] = field(default_factory=dict)
    remarks: dict[Remark, None] = field(default_factory=dict)
    used_factors: set[str] = field(default_factory=set)
    passed_on: set[Problem] = field(default_factory=set)  # from the runs with measures
    reading_matters: bool = False
    unexplained: dict[Problem, None] = field(default_factory=dict)

    def problems_at(
        self, form: Form, severity: Severity, rows: Mask, at: Field[Any] | None, message: Texts
    ) -> None:
        entries, key = form.run.inputs.sheets[form.sheet.key], at.key if at else form.sheet.subject
        if not len(form):
            self.problems[Problem(severity, entries.title, "", str(message))] = None
        messages = np.broadcast_to(np.asarray(message, object), len(form))
        for position in np.flatnonzero(_focused(form, rows)):
            cell = entries.address(key, form.rows.numbers[position])
            self.problems[Problem(severity, entries.title, cell, messages[position])] = None

    def incalculable(self, form: Form, rows: Column) -> None:
        """A quantity came out as no number. That is an error of its own if no other explains it."""
        entries = form.run.inputs.sheets[form.sheet.key]
        message = "This row cannot be calculated. Look for a blank or a zero that it depends on."
        for number in np.unique(form.rows.numbers[rows]):
            self.unexplained[
                Problem("error", entries.title, entries.address(form.sheet.subject, number), message)
            ] = None

    def rule(self, form: Form, kind: str, text: str, rows: Mask) -> None:
        if _focused(form, rows).any() or (not len(form) and rows is True):
            self.remarks[Remark(kind, text, form.run.inputs.sheets[form.sheet.key].title)] = None

    def use(self, form: Form, table: Table, matches: Coded, ids: Sequence[str]) -> None:
        """Note the factors that were read, and flag those that are not plainly published."""
        codes = matches.codes if form.focus is True else np.broadcast_to(matches.codes, len(form))[form.focus]
        for code in codes.tolist() if len(codes) == 1 else np.bincount(codes).nonzero()[0].tolist():
            if (row := matches.names[code]) is None:
                continue
            self.used_factors.add(ids[code])
            if not (table.basis or row.get("basis") or row.get("reading")):
                continue
            self.reading_matters |= bool(row.get("reading"))
            name, note = ids[code].rpartition(": ")[0], str(row.get("note") or "")
            if row.get("basis") == "doubtful":
                rows = _focused(form, matches.codes == code)
                which = f'"{name.partition(": ")[2]}" in the table "{table.title}"'
                message = f"The factor for {which} is doubtful, and is used as printed. {note}".strip()
                form.warn(first_of(rows), None, message)
            if kind := row.get("basis") or row.get("reading"):
                kind = f"{kind.capitalize()} factor"
                self.remarks[_remark(kind, name, reason=note or table.citation(row))] = None
            elif table.basis:
                reason = table.note or table.citation()
                self.remarks[_remark(f"{table.basis.capitalize()} factor", table.title, reason=reason)] = None

    def defaults(
        self, form: Form, declared: Field[Any], typed: Column, wanted: Column, usual: Column | None
    ) -> None:
        """Record where a default was used, and where the user typed something else."""
        if not self.recording or isinstance(declared, Unit) or declared.key == "phase":
            return
        entries = form.run.inputs.sheets[form.sheet.key]
        unit, scale = "", np.ones(len(form))
        if isinstance(declared, Quantity) and (unit := declared.units.default):
            own = Coded.of(form.column(declared.units.key))
            scale = own.map(lambda u: units.scale_or_nan(u, unit) if u else np.nan)

        def shown(value: Any) -> str:
            value = float(f"{value:.7g}") if isinstance(value, float) and abs(value) < 1e7 else value
            return f"{declared.show(value)} {units.show(unit or declared.unit)}".strip()

        if usual is not None and (used := wanted & ~blank(usual)).any():
            numbers, values = pd.unique(form.rows.numbers[used]), sorted(Coded.of(usual[used]).names)
            value = "; ".join(map(shown, values)) if len(values) <= 3 else "Differs by row"
            if len(values) > 3 and usual.dtype == float:
                value = f"{declared.show(values[0])} to {shown(values[-1])}"
            subject = declared.label + (f", in {len(numbers):,} rows" if len(numbers) > 1 else "")
            cell = entries.address(declared.key, numbers[0])
            reason = (
                "Fixed by the template" if declared.fixed else declared.default_text * bool(declared.derive)
            )
            self.remarks[Remark(DEFAULT_USED, subject, entries.title, cell, value, reason=reason)] = None
        if declared.routine or blank(typed).all():
            return
        if usual is None:
            # Nothing depends on it, so work it out where its problems go unheard.
            with suppress(Blocked):
                usual = type(form)(form.run.aside(), form.sheet, form.rows).usual(declared)
        if usual is None:
            return
        if typed.dtype == float:
            typed = typed * scale
        differs = ~np.isclose(typed, usual, rtol=1e-9, atol=0) if typed.dtype == float else typed != usual
        for at in np.flatnonzero(differs & ~blank(typed) & ~blank(usual)):
            cell = entries.address(declared.key, form.rows.numbers[at])
            reason = entries.reasons.get(declared.key) or form.rows.cells.get("notes", [""] * (at + 1))[at]
            change = Remark(
                CHANGED_DEFAULT,
                declared.label,
                entries.title,
                cell,
                shown(typed[at]),
                shown(usual[at]),
                reason,
            )
            self.remarks[change] = None


def _focused(form: Form, rows: Mask) -> Column:
    return every_row(np.asarray(rows) & form.focus, len(form))
