"""One calculation: one alternative, under one reading, with some measures applied."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, overload

import numpy as np
import pandas as pd

from engine.columns import Coded, Column, among, blank
from engine.factor import Factor
from engine.flows import FLOWS, gas_flow
from engine.forms import Activity, Form, Rows
from engine.inputs import Inputs
from engine.ledger import Lines, coded
from engine.log import Log
from engine.lookup import Index, Lookup
from engine.problems import Blocked
from engine.quantities import Unit
from engine.reuse import EVERYTHING, Step, WatchedRows, reached
from engine.schedule import Period, Schedule, spread
from engine.template import WARMING_TABLE, Template
from factors.table import Table

FormT = TypeVar("FormT", bound=Form)


@dataclass
class Run:
    inputs: Inputs
    rows: Mapping[str, Rows]
    tables: Mapping[str, Table]
    alternative: str
    reading: str
    warming_column: str
    broken: frozenset[str] = frozenset()  # sheets that lost rows to input errors
    entered: Mapping[str, Rows] = field(default_factory=dict)  # the rows before any measure
    log: Log = field(default_factory=Log)
    overridden: dict[tuple[str, str], Index] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.lines = Lines()
        self.excluded: dict[str, str] = {}
        self.incomplete: dict[str, str] = {}
        self.side_tables: dict[type, Any] = {}
        self.steps: dict[str, Step] = {}
        self._reads: dict[str, set[str]] = {}
        self._whole = self  # of which this may be one sheet's view
        self._forms: dict[str, Form] = {}
        self._phases: dict[str, Sequence[Period] | None] = {}
        self._potentials: dict[str, float] = {}
        self._origin: tuple[Form, dict[str, Any]] | None = None

    @property
    def template(self) -> Template:
        return self.inputs.template

    def aside(self, **changes: Any) -> Run:
        """A fresh run on the same inputs, whose log is its own."""
        return replace(self, log=Log(recording=False), **changes)

    def execute(self, *, checks: bool = False, previous: Run | None = None) -> Run:
        """`previous` is a run that differs from this one only in some sheets' rows."""
        changed = {
            EVERYTHING,
            *(key for key in self.rows if previous and self.rows[key] is not previous.rows[key]),
        }
        marks: list[dict[Any, Any]] = [self.excluded, self.incomplete, self.side_tables]
        for key in self.template.sheets:
            step, excluded = previous.steps[key] if previous else None, frozenset(self.excluded)
            if step and step.excluded_before == excluded and not step.depends_on & changed:
                self.lines.extend(step.batches)
                for mark, added in zip(marks, step.marks, strict=True):
                    mark |= added
            else:
                start, before = len(self.lines), [dict(mark) for mark in marks]
                self._calculate(key, checks)
                new = [
                    {k: v for k, v in now.items() if then.get(k) is not v}
                    for then, now in zip(before, marks, strict=True)
                ]
                step = Step(excluded, self.lines.since(start), new)
            self.steps[key] = step
        for key, step in self.steps.items():
            step.depends_on = step.depends_on or reached(key, self._reads)
        return self

    def _calculate(self, key: str, checks: bool) -> None:
        form = self._form(key)
        if not (len(form) or getattr(form, "always", False)):
            return
        if checks and key not in self.broken:
            with suppress(Blocked):
                _warn_of_ignored_cells(form)
                form.check()
        with suppress(Blocked):
            form.run._scheduled(form).calculate()

    def conclude(self) -> Run:
        """Gather the side tables. A run that is wanted only for its totals can do without."""
        emitted = len(self.lines), len(self.excluded)
        for key in self.template.sheets:
            with suppress(Blocked):
                self.form(key).conclude()
        if emitted != (len(self.lines), len(self.excluded)):
            raise TypeError("conclude() may not change the ledger")
        return self

    def ledger(self, *columns: str) -> pd.DataFrame:
        """The lines so far. A sheet late in the template can build on those of the sheets before it.

        It is quicker to name the columns that are needed.
        """
        self._note(EVERYTHING)
        frame = self.lines.frame(*columns)
        if not self.excluded:
            return frame
        left_out = among(coded(self.lines.frame("source"), "source"), list(self.excluded))
        return frame[~left_out].reset_index(drop=True) if left_out.any() else frame

    @overload
    def form(self, which: type[FormT]) -> FormT: ...
    @overload
    def form(self, which: str) -> Form: ...
    def form(self, which: type[Form] | str) -> Form:
        """Another sheet's rows for this alternative, by class or key."""
        key = self.template.sheet(which).key
        self._note(key)
        if key in self.broken:
            raise Blocked
        return self._form(key)

    def _note(self, key: str) -> None:
        if isinstance(self.rows, WatchedRows):
            self.rows.read.add(key)

    def _form(self, key: str) -> Form:
        if key not in self._forms:
            sheet, view = self.template.sheets[key], copy.copy(self._whole)
            view.rows = WatchedRows(self._whole.rows, self._reads.setdefault(key, set()))
            self._forms[key] = sheet.form(view, sheet, view.rows[key])
        return self._forms[key]

    def index(self, table_id: str) -> Index:
        table, key = self.tables[table_id], (table_id, self.reading)
        known = self.template.indexes if table is self.template.tables[table_id] else self.overridden
        if key not in known:
            known[key] = Index(table, self.reading)
        return known[key]

    # Warming potentials

    def warming(self, form: Form, gas: str) -> Factor:
        return Lookup(form, self.index(WARMING_TABLE)).find(FLOWS[gas_flow(gas)].label)[self.warming_column]

    def potentials(self, form: Form, flows: Coded, rows: Column) -> Column:
        def potential(flow: str) -> float:
            if not flow or FLOWS[flow].kind != "greenhouse" or flow == "co2e":
                return float(flow == "co2e")
            if flow not in self._potentials:
                self._potentials[flow] = float(self.warming(form, flow).values[0])
            return self._potentials[flow]

        values = flows.map(potential)
        if any(map(math.isnan, self._potentials.values())):
            message = "The chosen warming potentials have no value for this gas. Pick a later set on Project."
            form.error(rows & np.isnan(values), None, message)
        return values

    # The schedule

    def _periods(self, form: Activity) -> dict[str, list[Period]]:
        schedule = self.form(self.template.schedule) if self.template.schedule else None
        periods = {}
        for phase in Coded.of(form.phase).names:
            if phase not in self._phases:
                self._phases[phase] = (
                    schedule.periods(phase) if isinstance(schedule, Schedule) else [Period()]
                )
            found = self._phases[phase]
            if found is None:
                message = f'There is no phase "{phase}" in the alternative "{self.alternative}". Add it, or pick another.'
                form.error(form.phase == phase, Activity.phase, message)
            periods[phase] = [Period()] if found is None else list(found)
        return periods

    def _scheduled(self, form: Form) -> Form:
        if not (isinstance(form, Activity) and form.scheduled and form.sheet.sources):
            return form
        positions, times, timing = spread(form.phase, self._periods(form))
        if np.array_equal(positions, np.arange(len(form))):
            return form.repeat(slice(None), times, **timing)  # nothing to copy
        return form.repeat(positions, times, **timing)

    def phase_start(self, form: Activity) -> dict[str, Column]:
        """The timing of rows that the schedule has not repeated: that of their phase's first period."""
        first = {phase: periods[:1] or [Period()] for phase, periods in self._periods(form).items()}
        return spread(form.phase, first)[2]

    def line_origin(self, form: Form) -> dict[str, Any]:
        """The ledger columns that say where a form's lines come from."""
        if self._origin is None or self._origin[0] is not form:
            origin: dict[str, Any] = {"alternative": self.alternative, "row": form.rows.numbers}
            origin["sheet"] = self.inputs.sheets[form.sheet.key].title
            if isinstance(form, Activity):
                origin |= {"phase": Coded.of(form.phase), "label": Coded.of(form.label)}
                timed = form.rows.timing or not form.sheet.sources
                origin |= form.rows.timing if timed else self.phase_start(form)
            self._origin = form, origin
        return self._origin[1]


def _warn_of_ignored_cells(form: Form) -> None:
    for column in form.sheet.columns:
        if (
            column.when
            and not isinstance(column, Unit)
            and (given := ~blank(form.rows.cells[column.key])).any()
        ):
            parent = form.sheet.fields[column.when.field.key].label
            message = f"{column.label} does not apply with this {parent}, so it is not used. Clear the cell."
            form.warn(given & ~form.applies(column), column, message)
