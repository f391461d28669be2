"""Activities and settings: input columns declared beside the equation that uses them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar, overload

import numpy as np

from engine import ledger
from engine.columns import Coded, Column, Mask, Numbers, Texts, among, blank, filled
from engine.factor import Factor
from engine.fields import Choice, Field, FromSheet, Text
from engine.parsing import fold
from engine.problems import Blocked, Severity
from engine.quantities import Amounts, Unit
from engine.units import same_kind
from factors.table import CORRECTED

if TYPE_CHECKING:
    from engine.run import Run
    from engine.template import Sheet

FormT = TypeVar("FormT", bound="Form")


@dataclass(frozen=True)
class Rows:
    """Typed entries of one sheet, blanks and all.

    `numbers` are the sheet's row numbers. `weight` is how many times a row counts: below 1 where a
    measure has split it, and whatever the schedule says. `timing` holds year, first_day and last_day.
    """

    cells: Mapping[str, Column]
    numbers: Column
    weight: Column
    timing: Mapping[str, Column] = field(default_factory=dict)

    def take(self, which: Column | slice) -> Rows:
        cells, timing = (
            {key: values[which] for key, values in part.items()} for part in (self.cells, self.timing)
        )
        return Rows(cells, self.numbers[which], self.weight[which], timing)


class Form:
    """What Activity and Settings share. The docstring of a subclass is its help in the workbook.

    A template names a form by its class name, and workbooks store that name: never rename one.
    """

    title: ClassVar[str] = ""
    sources: ClassVar[tuple[str, ...]] = ()
    is_settings: ClassVar[bool] = False
    registry: ClassVar[dict[str, type[Form]]] = {}

    def __init_subclass__(cls) -> None:
        other = Form.registry.setdefault(cls.__name__, cls)
        if other.__module__ != cls.__module__:
            raise TypeError(f"{cls.__name__} is declared in both {other.__module__} and {cls.__module__}")

    def __init__(self, run: Run, sheet: Sheet, rows: Rows) -> None:
        self.run, self.sheet, self.rows = run, sheet, rows
        self.focus: Mask = True  # the rows whose problems count just now
        self._columns: dict[str, Column] = {}

    def __len__(self) -> int:
        return len(self.rows.numbers)

    @classmethod
    def starting_rows(cls, sheet: Sheet) -> list[dict[str, Any]]:
        """The rows that the blank is issued with, as plain inputs."""
        return list(sheet.entry.get("rows", ()))

    def check(self) -> None:
        """Report what is wrong across cells or rows. It sees the rows as entered, before measures."""

    def calculate(self) -> None:
        """Emit ledger lines."""

    def conclude(self) -> None:
        """Report side tables. It runs after every sheet has calculated, whether or not this one has rows."""

    def known_as(self) -> list[Column]:
        """Further names by which a measure can pick out a row, beyond its label and the choices typed in it."""
        return []

    # Reading the entries

    def read(self, key: str) -> Any:
        return self.column(key)

    def column(self, key: str) -> Column:
        """A column with its defaults filled in, and blank where it does not apply."""
        if key not in self._columns:
            declared = self.sheet.fields[key]
            with _Focus(self, True):
                values = self.rows.cells[key]
                if declared.when:
                    applies: Mask = self.applies(declared)
                    values = np.where(applies, values, declared.empty).astype(values.dtype)
                else:
                    applies, values = True, values.copy()
                self._columns[key] = declared.finish(self._with_defaults(declared, values, applies))
        return self._columns[key]

    def given(self, declared: Field[Any]) -> Column:
        """Which rows have an entry of the user's own in this column. A setting that their agency made counts."""
        preset = self.is_settings and declared.key in self.sheet.template.agency.get("settings", ())
        return np.asarray((~blank(self.rows.cells[declared.key]) | preset) & self.applies(declared))

    def entered(self, declared: Field[Any]) -> Column:
        """Like `given`, but not where it was a measure that filled the cell."""
        before = self.run.entered[self.sheet.key]
        typed = before.numbers[~blank(before.cells[declared.key])]
        return np.asarray(self.given(declared) & np.isin(self.rows.numbers, typed))

    def applies(self, declared: Field[Any]) -> Column:
        if declared.when is None:
            return np.ones(len(self), bool)
        parent, options = declared.when.field, declared.when.resolve(self.sheet)
        values = self.column(parent.key)
        if isinstance(parent, Unit):
            return Coded.of(values).map(lambda u: bool(u) and any(same_kind(u, o) for o in options), bool)
        return among(np.where(values, "Yes", "No") if values.dtype == bool else values, options)

    def _with_defaults(self, declared: Field[Any], values: Column, applies: Mask) -> Column:
        if declared.default is None and not declared.derive:
            if declared.required and (wanted := blank(values) & applies).any():
                self._missing(declared, wanted)
            return values
        wanted = blank(values) & applies
        usual = self.usual(declared, wanted) if wanted.any() else None
        self.run.log.defaults(self, declared, values, wanted, usual)
        if usual is None:
            return values
        if not declared.optional and (lacking := wanted & blank(usual)).any():
            self._missing(declared, lacking)
        return np.where(wanted, usual, values)

    def usual(self, declared: Field[Any], wanted: Mask = True) -> Column:
        """A column's default in every row."""
        with _Focus(self, wanted):
            usual = getattr(self, declared.derive)() if declared.default is None else declared.default
        return filled(len(self), usual, declared.dtype)

    def _missing(self, declared: Field[Any], rows: Column) -> None:
        self.error(
            rows, declared, f"{declared.label} is blank, and this row needs it. {declared.help}".strip()
        )

    # Saying what happened

    def error(self, rows: Mask, at: Field[Any] | None, message: Texts) -> None:
        """Stop the calculation, naming the cell of column `at` in each of `rows`."""
        self.say("error", rows, at, message)

    def warn(self, rows: Mask, at: Field[Any] | None, message: Texts) -> None:
        self.say("warning", rows, at, message)

    def say(self, severity: Severity, rows: Mask, at: Field[Any] | None, message: Texts) -> None:
        if np.count_nonzero(rows):
            self.run.log.problems_at(self, severity, rows, at, message)

    def infer(self, rule: str, rows: Mask = True) -> None:
        """List on Review a rule or stand-in that the report does not give, if any of `rows` uses it."""
        self.run.log.rule(self, "Inferred rule", rule, rows)

    def corrected(self, published: str, correction: str, rows: Mask = True) -> bool:
        """A named switch between a doubtful published rule and its correction. Review lists the one in force."""
        chosen = self.run.reading == CORRECTED
        self.run.log.rule(self, self.run.reading, correction if chosen else published, rows)
        self.run.log.reading_matters = True
        return chosen

    def exclude(self, source: str, reason: str) -> None:
        """Leave a source out of the results, where it is listed as left out."""
        self.run.excluded[source] = reason

    def counts(self, source: str) -> bool:
        """False if an earlier sheet has left this one's source out, so that its inputs need not be asked for."""
        return self.sheet.source_names(source).names[0] not in self.run.excluded

    def incomplete(self, source: str, reason: str) -> None:
        """List a source as incomplete, because entries that it should have are missing."""
        self.run.incomplete[source] = reason

    def report(self, table: object) -> None:
        """Keep a result that is not an amount. Result pages ask for it by its type."""
        self.run.side_tables[type(table)] = table

    def warming(self, gas: str) -> Factor:
        """The warming potential in force, for a method that weights one flow like another."""
        return self.run.warming(self, gas)

    def emit(
        self,
        flow: Texts,
        quantity: Numbers | Amounts,
        unit: Texts = "",
        factor: Factor | None = None,
        *,
        scope: Texts,
        source: Texts = "",
        item: Texts = "",
        where: Mask = True,
        account: Texts = ledger.TOTAL,
        warming: Factor | None = None,
        **tags: Any,
    ) -> None:
        """Add quantity × factor to the ledger, a line for each row in `where`. Units convert by themselves.

        Without a factor, the quantity is the amount. `item` says what the line is about, such as the material.
        An `account` other than the total stands beside it. `warming` replaces the flow's own potential.
        `tags` fill further ledger columns: stage, season, year, phase, first_day, last_day or any new name.
        """
        entry = ledger.Entry(flow, quantity, unit, factor, scope, source, item, account, warming, tags)
        self.run.lines.add(self, entry, where)


@dataclass(slots=True)
class _Focus:
    """Within it, only problems in these rows count."""

    form: Form
    rows: Mask

    def __enter__(self) -> None:
        self.form.focus, self.rows = self.rows, self.form.focus

    def __exit__(self, *_: object) -> None:
        self.form.focus = self.rows


class Settings(Form):
    """Lines on the Project sheet. One with no default is required only when an equation reads it."""

    is_settings = True

    def read(self, key: str) -> Any:
        value = self.column(key)[0]
        return value.item() if isinstance(value, np.generic) else value

    def _missing(self, declared: Field[Any], rows: Column) -> None:
        self.error(
            rows, declared, f"{declared.label} is blank, and your entries need it. {declared.help}".strip()
        )
        raise Blocked


class Activity(Form):
    """An input sheet: one table, as many rows as the user likes.

    Before `calculate`, the template's schedule repeats each row for every period of its phase, with that
    period's `year` and weight. Set `scheduled = False` to get the rows as they are.
    """

    scheduled: ClassVar[bool] = True
    always: ClassVar[bool] = False  # calculate even with no rows
    common: ClassVar[tuple[str, ...]] = ("label", "alternative", "notes")

    phase = Choice("Phase", (), help="The phase that this row belongs to.", optional=True)
    label = Text("Label", help="Your own name for this row, shown in the results.", optional=True)
    alternative = Choice(
        "Alternative",
        FromSheet("alternatives"),
        help="A name from the Alternatives sheet. Leave blank if the row belongs to all of them.",
        optional=True,
    )
    notes = Text(
        "Notes",
        help="Anything a reviewer should know, such as why you changed a default.",
        optional=True,
        width=40,
    )

    @property
    def year(self) -> Column:
        """The year of each row's period, or the first of its phase. NaN where none is known."""
        return self.timing("year")

    def timing(self, name: str) -> Column:
        return self.rows.timing[name] if name in self.rows.timing else self.run.phase_start(self)[name]

    def total(self, values: Numbers, where: Mask = True) -> float:
        """The sum over rows. Always add up with this: it counts a row that a measure has split only once."""
        return float(np.sum(np.where(where, values * self.rows.weight, 0)))

    def subset(self, rows: Column) -> Self:
        """The same activity on some of its rows, given as a mask or as positions."""
        return type(self)(self.run, self.sheet, self.rows.take(rows))

    def repeat(self, positions: Column | slice, times: Numbers = 1.0, **timing: Column) -> Self:
        """Rows repeated, say for each year of use: each counts `times`, with its own year, first_day or last_day."""
        rows = self.rows.take(positions)
        return type(self)(
            self.run, self.sheet, replace(rows, weight=rows.weight * times, timing={**rows.timing, **timing})
        )

    def refer(self, declared: Choice, where: Mask = True) -> Column:
        """The position, on the sheet that a FromSheet dropdown lists, of the row that each row names; -1 if blank."""
        options = self.sheet.fields[declared.key].options  # type: ignore[attr-defined]
        other = self.run.form(options.form)
        places = {fold(name): at for at, name in reversed(list(enumerate(other.column(options.column))))}
        names = self.column(declared.key)
        found = Coded.of(names).map(lambda name: places.get(fold(name), -1), int)
        if (lost := (found < 0) & (names != "") & where).any():
            self.error(
                lost, declared, f'{other.sheet.name} has no such row for "{self.run.alternative}". Add one.'
            )
            raise Blocked
        return found


class Uses(Generic[FormT]):
    """Declares another sheet, or a group of settings, that an equation reads."""

    def __init__(self, form: type[FormT]) -> None:
        self.form = form

    @overload
    def __get__(self, form: None, owner: type) -> Self: ...
    @overload
    def __get__(self, form: Form, owner: type) -> FormT: ...
    def __get__(self, form: Form | None, owner: type) -> Any:
        return self if form is None else form.run.form(self.form)
