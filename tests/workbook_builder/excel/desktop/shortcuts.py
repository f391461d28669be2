"""Work that the model of Excel repeats and Excel does not. These take most of the time out of a press.

None of them changes an answer: each only remembers one, for as long as nothing that it rests on has changed.
"""

from collections import defaultdict
from functools import cache

from pyopenvba import _a1
from pyopenvba.apps.excel import _controls
from pyopenvba.apps.excel._calc import Calculator
from pyopenvba.apps.excel._engine_book import EngineBook


def _volatile_formulas_once_an_edit():
    """The model works out an OFFSET at every look, so a dropdown's chain of them doubles with each link."""
    computed = Calculator._computed

    def remembered(self, compiled, sheet, row, column):
        known, key = vars(self).setdefault("since_the_last_edit", {}), (sheet, row, column)
        if not compiled.volatile:
            return computed(self, compiled, sheet, row, column)
        if key not in known:
            known[key] = computed(self, compiled, sheet, row, column)
        return known[key]

    def forgetting(edit):
        def method(self, *arguments):
            vars(self).pop("since_the_last_edit", None)
            return edit(self, *arguments)

        return method

    Calculator._computed = remembered
    for name in ("wrote", "wrote_area", "remember", "rebuild"):
        setattr(Calculator, name, forgetting(getattr(Calculator, name)))


def _readers_by_sheet():
    """For each cell that is written, the model searches the ranges of every formula in the book."""
    keep = Calculator._keep

    def indexed(self, key, compiled):
        ranges = vars(self).setdefault("ranges_on", defaultdict(dict))
        for area in self._blocks.get(key, ()):
            ranges[area.sheet.lower()].pop(key, None)
        keep(self, key, compiled)
        for area in self._blocks.get(key, ()):
            ranges[area.sheet.lower()].setdefault(key, []).append(area)

    def reading(self, name, row, column):
        near = vars(self).get("ranges_on", {}).get(name, {})
        found = (key for key, areas in near.items() if any(area.contains(row, column) for area in areas))
        return {*self._readers.get((name, row, column), ()), *found}

    rebuild = Calculator.rebuild

    def afresh(self):
        vars(self).pop("ranges_on", None)
        rebuild(self)

    Calculator._keep, Calculator._reading, Calculator.rebuild = indexed, reading, afresh


def _each_formula_parsed_once():
    read, trees = EngineBook.read, {}

    def remembered(self, formula):
        if (key := (formula, *self.table_names())) not in trees:
            trees[key] = read(self, formula)
        return trees[key]

    EngineBook.read = remembered


def _last_sheet_first():
    """The model goes through all the sheets, several times for each cell."""
    named = Calculator._sheet_named

    def remembered(self, name):
        last = vars(self).get("last_sheet")
        if last is None or last.name != name or last not in self.book.sheets_:
            last = self.last_sheet = named(self, name)
        return last

    Calculator._sheet_named = remembered


def take():
    _each_formula_parsed_once()
    _last_sheet_first()
    _volatile_formulas_once_an_edit()
    _readers_by_sheet()
    _a1.split_sheet = cache(_a1.split_sheet)
    # The model looks for controls linked to each cell that changes. We link none.
    _controls.cell_changed = lambda *arguments, **named: None
