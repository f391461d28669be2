"""Apple events, as appscript presents them, over the model of Excel.

Each term must be in Excel's scripting dictionary, which xlwings ships. The answers are modelled on xlwings'
source and its bug reports: error cells drop out of a block's values, and a whole row comes as a flat list.
"""

import re
import subprocess
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cache
from types import SimpleNamespace
from unittest import mock

from xlwings import constants, mac_dict

from .loading import load_back_end
from .windows import ComError, Dispatch

PROCESS = 77
TERMS = {
    entry[0] for part in ("classes", "enums", "properties", "elements") for entry in getattr(mac_dict, part)
}
COMMANDS = {entry[0] for entry in mac_dict.commands}
STANDARD_TERMS = {"missing_value", "count", "exists"}
RENAMED = {
    "activate_object": "Activate",
    "get_address": "Address",
    "font_object": "Font",
    "first_row_index": "Row",
    "first_column_index": "Column",
    "string_value": "Text",
}
CONSTANTS = {
    "calculation_automatic": constants.Calculation.xlCalculationAutomatic,
    "calculation_manual": constants.Calculation.xlCalculationManual,
    "calculation_semiautomatic": constants.Calculation.xlCalculationSemiautomatic,
    "cell_type_constants": constants.CellType.xlCellTypeConstants,
    "cell_type_formulas": constants.CellType.xlCellTypeFormulas,
    "cell_type_visible": constants.CellType.xlCellTypeVisible,
}


class CommandError(Exception):
    errornumber = -50


@dataclass(frozen=True)
class Keyword:
    name: str


class Keywords:
    def __getattr__(self, name):
        return Keyword(name)


k = Keywords()


def send(action):
    try:
        return action()
    except ComError as error:
        raise CommandError(error.excepinfo[2]) from error


def to_excel(value):
    if isinstance(value, Reference):
        return value.resolve()
    if isinstance(value, Keyword):
        return CONSTANTS[value.name]
    return value


def cell_value(value):
    if isinstance(value, datetime):
        return value.replace(tzinfo=None)
    if type(value) is int:
        return k.missing_value
    return "" if value is None else float(value) if isinstance(value, Decimal) else value


def block_value(value):
    if not isinstance(value, tuple):
        return cell_value(value)
    rows = [[cell for cell in map(cell_value, row) if cell != k.missing_value] for row in value]
    return rows[0] if len(rows) == 1 else rows


class Reference:
    """Like appscript's, it names an object and finds it only when it is used."""

    def __init__(self, resolve, parent=None, term=""):
        self.resolve, self.parent, self.term = resolve, parent, term

    @property
    def member(self):
        return RENAMED.get(self.term) or self.term.title().replace("_", "")

    def __getattr__(self, term):
        assert term in TERMS | COMMANDS | STANDARD_TERMS, f"Excel for Mac has no term {term}"
        child = Reference(lambda: getattr(self.resolve(), child.member), self, term)
        return child

    def __getitem__(self, key):
        if self.term in ("cells", "rows") and isinstance(key, str):
            return Reference(lambda: self.parent.resolve().Range(key))
        if self.term == "rows":
            return Reference(lambda: self.parent.resolve().Range(f"{key}:{key}"))
        return Reference(lambda: self.resolve()(key))

    def __call__(self, **named):
        assert self.term in COMMANDS, f"{self.term} is not a command"
        if self.term == "get_address":
            return send(self.resolve)
        if self.term == "intersect":
            answer = send(lambda: self.resolve()(*map(to_excel, named.values())))
        else:
            answer = send(lambda: self.resolve()(**{key: to_excel(value) for key, value in named.items()}))
        return Reference(lambda: answer) if isinstance(answer, Dispatch) else answer

    def count(self, each):
        return send(lambda: getattr(self.resolve(), f"{each.name.title()}s").Count)

    def exists(self):
        try:
            return send(self.resolve) is not None
        except CommandError:
            return False

    def get(self):
        if self.term == "hidden" and self.parent.term == "rows":
            rows = send(self.parent.resolve)
            hidden = [rows(number).Hidden for number in range(1, rows.Count + 1)]
            return hidden if len(hidden) > 1 else hidden[0]
        value = send(self.resolve)
        if self.term in ("value", "value2"):
            return block_value(value)
        if self.term == "calculation":
            return next(Keyword(name) for name, number in CONSTANTS.items() if number == value)
        if self.term == "visible":
            return k.sheet_visible if value == constants.SheetVisibility.xlSheetVisible else k.sheet_hidden
        return k.missing_value if value is None else value

    def set(self, value):
        send(lambda: setattr(self.parent.resolve(), self.member, to_excel(value)))


@cache
def back_end():
    libraries = {
        name: mock.MagicMock() for name in ("aem", "appscript", "appscript.reference", "osax", "psutil")
    }
    libraries["appscript"].k = k
    libraries["appscript.reference"].configure_mock(CommandError=CommandError, Reference=Reference)
    module = load_back_end("_xlmac", libraries)
    module.Apps._iter_excel_instances = lambda self: [PROCESS]
    module.App.pid = PROCESS
    module.App.activate = lambda self, steal_focus=False: None
    return module


def connect(application):
    module = back_end()
    module.appscript = SimpleNamespace(app=lambda pid, terms: Reference(lambda: Dispatch(application)))
    return module


def arguments(parameters, script):
    """What Python receives, found by giving a shell the command that xlwings' AppleScript builds."""
    names = re.search(r"set \{(.*?)\} to SplitString", script)[1].split(", ")
    values = dict(zip(names, parameters.split("|"), strict=True))
    interpreter, values["PythonInterpreter"] = values["PythonInterpreter"], r"printf '%s\0'"
    expression = re.search(r"set ShellCommand to (.*?)\n\ttry", script, re.DOTALL)[1]
    pieces = re.findall(r'"((?:\\"|[^"])*)"|(\w+)', expression)
    command = "".join(values[name] if name else text.replace('\\"', '"') for text, name in pieces)
    command = command[: command.rindex(" > /dev/null")]
    printed = subprocess.run(["sh", "-c", command], capture_output=True, check=True, text=True).stdout
    return [interpreter, *printed.split("\0")[:-1]]
