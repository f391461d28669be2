"""From inputs to a result: every alternative, its measures, and the other reading."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from engine import catalogue, overrides, summaries
from engine.activities.project import Basics, warming_sets
from engine.forms import Form
from engine.inputs import Inputs, from_plain
from engine.log import CHANGED_DEFAULT, Remark
from engine.mitigation import Mitigation, mitigate
from engine.problems import SEVERITIES, Blocked, CarbonbookError, Problem
from engine.result import Outcome, Result
from engine.run import Run
from engine.template import PROJECT, WARMING_TABLE
from engine.typed import BASE, Typed, parse
from factors.table import READINGS


def calculate(inputs: Mapping[str, Any], template: str | Path | None = None) -> Result:
    """Calculate plain inputs, shaped like the JSON that `carbonbook export` writes.

    `template` is a name or a TOML file; by default it is the one that the inputs name.
    Faults in the values come back as the result's problems. CarbonbookError means the request itself is wrong.
    """
    chosen = template or inputs.get("template")
    if not chosen:
        raise CarbonbookError('The inputs name no template. Add "template" to them.')
    return evaluate(from_plain(catalogue.load(chosen), inputs))


def uncalculated(inputs: Inputs) -> Result:
    """The result that a new workbook shows."""
    typed = parse(inputs)
    return Result(typed, [], _basics(typed))


def as_entered(inputs: Inputs, key: str) -> tuple[Form, list[Problem]]:
    """One sheet's sound rows, of every alternative, for trying out on their own; and the faults in all the inputs."""
    typed = parse(inputs)
    run = _start(typed, next(iter(typed.rows["alternatives"].cells["name"]), BASE), _basics(typed))
    rows = {**run.rows, key: typed.rows[key].take(np.flatnonzero(~typed.faulty[key]))}
    return run.aside(rows=rows, broken=run.broken - {key}).form(key), typed.problems


def evaluate(inputs: Inputs) -> Result:
    typed = parse(inputs)
    settings, declared = _basics(typed), typed.rows["alternatives"].cells
    described = {
        name: text for name, text in zip(declared["name"], declared["description"], strict=True) if name
    }
    runs = [_start(typed, name, settings).execute(checks=True).conclude() for name in described or [BASE]]
    outcomes = [_outcome(run, described.get(run.alternative, "")) for run in runs]
    used = {name for run in runs for name in run.log.used_factors}
    for run in runs:
        with suppress(Blocked):
            for key in ("reading", "potentials"):
                run.form(Basics).column(key)  # so that Review records them
            overrides.record(run, used)
    remarks = list(dict.fromkeys([*inputs.remarks, *(remark for run in runs for remark in run.log.remarks)]))
    result = Result(typed, _problems(typed, runs, remarks), settings, outcomes, remarks)
    if not result.ok:
        return replace(result, outcomes=[])
    if all(outcome.lines("source").empty and not outcome.side_tables for outcome in outcomes):
        result.problems.append(
            Problem("note", PROJECT, "", "Nothing is entered yet, so nothing is estimated.")
        )
    shown = next(run for run in runs if run.alternative == result.shown.name)
    if not (shown.log.reading_matters and shown.template.plain.get("compare_readings", True)):
        return result
    (other,) = set(READINGS) - {shown.reading}
    return replace(result, under_other_reading=partial(_total, shown.aside(reading=other)))


def _basics(typed: Typed) -> dict[str, str]:
    sheet = typed.template.sheet(Basics)
    cells = typed.rows[sheet.key].cells
    return {
        key: cells[key][0] or column.default or ""
        for key, column in sheet.fields.items()
        if column.dtype is object
    }


def _start(typed: Typed, alternative: str, settings: Mapping[str, str]) -> Run:
    rows = {}
    for key, entered in typed.rows.items():
        keep = ~typed.faulty[key]
        if (owner := entered.cells.get("alternative")) is not None:
            keep &= (owner == "") | (owner == alternative)
        rows[key] = entered if keep.all() else entered.take(np.flatnonzero(keep))
    broken = frozenset(
        key for key, faulty in typed.faulty.items() if faulty.any() or not typed.inputs.sheets[key].complete
    )
    tables = overrides.apply(typed.template.tables, rows["overrides"])
    column = warming_sets(tables[WARMING_TABLE])[settings["potentials"]]
    return Run(typed.inputs, rows, tables, alternative, settings["reading"], column, broken, typed.rows)


def _outcome(run: Run, description: str) -> Outcome:
    after = Mitigation(run, None, [])
    with suppress(Blocked):
        after = mitigate(run)
    return Outcome(
        run.alternative,
        run.ledger,
        after.ledger,
        description,
        after.savings,
        run.excluded,
        run.side_tables,
        after.run.side_tables,
        run.incomplete,
        run.template.plain.get("zero_if_absent", ()),
    )


def _problems(typed: Typed, runs: list[Run], remarks: list[Remark]) -> list[Problem]:
    problems = list(
        dict.fromkeys([*typed.problems, *(problem for run in runs for problem in run.log.problems)])
    )
    if not any(problem.severity == "error" for problem in problems):
        problems += dict.fromkeys(problem for run in runs for problem in run.log.unexplained)
    if typed.template.plain.get("require_reasons"):
        for remark in remarks:
            if remark.kind == CHANGED_DEFAULT and not remark.reason:
                message = f"{remark.subject} is changed from its default, {remark.original}. Give the reason in Notes."
                problems.append(Problem("warning", remark.sheet, remark.cell, message))
    order = {entries.title: place for place, entries in enumerate(typed.inputs.sheets.values())}

    def rank(problem: Problem) -> tuple[int, int, int, str]:
        row = int("0" + "".join(filter(str.isdigit, problem.cell)))
        return SEVERITIES.index(problem.severity), order.get(problem.sheet, len(order)), row, problem.cell

    return sorted(dict.fromkeys(problems), key=rank)


def _total(run: Run) -> float:
    done = run.aside().execute()
    failed = done.log.unexplained or any(problem.severity == "error" for problem in done.log.problems)
    return math.nan if failed else summaries.total(done.ledger(*summaries.TOTALLED))
