"""A workbook open in the model of Excel, with its own macros loaded and a button to click."""

import csv
import io
import re
import sys
from contextlib import ExitStack, contextmanager, redirect_stderr
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import xlwings
import xlwings.utils
from pyopenvba import ExcelFile
from pyopenvba.apps.excel import Application, ExcelApplication, Workbook
from pyopenvba.apps.excel._bridge import ExcelBridge
from pyopenvba.interpreter._objects import MemberSpec, VBAObject, method
from pyopenvba.interpreter._preprocess import strip_directives
from pyopenvba.interpreter._values import VBAInt

from workbook_builder.excel.user_setup import set_up

from . import macos, shortcuts, windows

Application.vba_add_member(MemberSpec("Hwnd", "property", getter=lambda _: VBAInt(windows.WINDOW)))
Workbook.vba_add_member(
    MemberSpec("Date1904", "property", getter=lambda book: getattr(book, "in_1904", False))
)
Application.vba_add_member(MemberSpec("PathSeparator", "property", getter=lambda _: "/"))
# The model's own would respell a SharePoint address as a path.
Workbook._vba_members["fullname"].getter = lambda book: (
    getattr(book, "full_name", None) or Workbook.FullName(book)
)
shortcuts.take()

PYTHON = {"win32": r"C:\Program Files\Python\python.exe", "darwin": "/opt/python/bin/python3"}

# The procedures of xlwings' module that touch files or the system, which the interpreter cannot.
SYSTEM_PROCEDURES = {
    "WScript": "Set WScript = System",
    "FileExists": "FileExists = System.Exists(FileSpec)",
    "ReadFile": "ReadFile = System.Log()",
    "GetConfigFilePath": "GetConfigFilePath = System.ConfigFile()",
    "GetConfigFromFile": 'sValue = System.Setting(sFile, sName): GetConfigFromFile = (sValue <> "")',
    "ToPosixPath": "ToPosixPath = MacPath",
    "CreateGUID": 'CreateGUID = "1"',
}


class System(VBAObject):
    def __init__(self, excel):
        self.excel = excel

    @method
    def Exists(self, path):
        return path in self.excel.programs or Path(path).is_file()

    @method
    def Log(self):
        return self.excel.log

    @method
    def ConfigFile(self):
        return str(next(self.excel.home.rglob("xlwings.conf"), self.excel.home / "absent"))

    @method
    def Setting(self, path, name):
        settings = csv.reader(Path(path).read_text("cp1252").splitlines())
        return next((value for key, value in settings if key.lower() == name.lower()), "")

    @method
    def ExpandEnvironmentStrings(self, text):
        return text

    @method
    def Popup(self, text, seconds, title, style):
        return self.excel.model.interpreter.show_message(text, style, title)

    @method
    def Run(self, command, style, wait):
        return VBAInt(self.excel.python(windows.arguments(command)))

    @method
    def AppleScriptTask(self, name, handler, parameters):
        script = self.excel.home / "Library/Application Scripts/com.microsoft.Excel" / name
        self.excel.started.append(macos.arguments(parameters, script.read_text("mac_roman")))
        return ""


class Host(ExcelBridge):
    def __init__(self, application, system):
        super().__init__(application)
        self.system = system

    def global_object(self, name):
        return self.system if name == "system" else super().global_object(name)


def runnable(source, mac):
    source = re.sub(r"(?m)^( *#.*?) '.*$", r"\1", source.replace("\r\n", "\n"))
    source = strip_directives(source, constants={"Mac": mac, "MAC_OFFICE_VERSION": 16 if mac else 0})
    for name, body in SYSTEM_PROCEDURES.items():
        source = re.sub(
            rf"(?ms)^((?:Public )?Function {name}\(.*?$).*?^End Function",
            rf"\1\n{body}\nEnd Function",
            source,
        )
    source = re.sub(r"(?m)^\s*(Kill LOG_FILE|(Private )?Declare .*)$", "", source)
    source = re.sub(r"\bEnviron\(", "CStr(", source)  # a variable's name stands for its value
    source = source.replace(
        ", False) = True", ', False) = "True"'
    )  # VBA compares these; the interpreter cannot
    source = source.replace("AppleScriptTask(", "System.AppleScriptTask(")
    return source.replace("Dim d As Dictionary", "Dim d As Object").replace(
        "New Dictionary", 'CreateObject("Scripting.Dictionary")'
    )


class Excel:
    def __init__(self, path, platform, home, set_up_first=True):
        self.platform, self.home = platform, home
        self.programs = {PYTHON[platform]}
        self.started = []  # command lines that macOS runs once the macro has ended
        self.log, self.search_path = "", []
        self.model = ExcelApplication.open(path, with_vba=False)
        self.application = windows.Dispatch(self.model.application)
        self.workbook = self.application.ActiveWorkbook
        self.model.interpreter.host = Host(self.model.application, System(self))
        if path.suffix == ".xlsm":
            with ExcelFile(path) as file:
                modules = file.vba_modules()
            for name, kind in (
                ("xlwings", "standard"),
                ("Carbonbook", "standard"),
                ("ThisWorkbook", "document"),
            ):
                self.model.add_module(runnable(modules[name], platform == "darwin"), name=name, kind=kind)
        (home / "Library/Containers/com.microsoft.Excel/Data").mkdir(parents=True, exist_ok=True)
        if set_up_first:
            set_up(platform, PYTHON[platform], home)

    @property
    def dialogs(self):
        return [dialog[1] for dialog in self.model.interpreter.dialogs]

    def sheet(self, name):
        return self.workbook.Worksheets(name)

    def rows_fitted(self, name):
        return getattr(self.sheet(name).target, "rows_fitted", ())

    def move_to(self, folder, name):
        book, separator = (
            self.model.workbook,
            "\\" if self.platform == "win32" and "://" not in folder else "/",
        )
        book.path, book.name, book.full_name = folder, name, separator.join(filter(None, (folder, name)))

    @contextmanager
    def connected(self):
        """Let xlwings see this Excel. Gives the open workbook."""
        module = (windows if self.platform == "win32" else macos).connect(self.model.application)
        with ExitStack() as stack:
            stack.enter_context(mock.patch.object(xlwings.engines, "active", xlwings.Engine(module.engine)))
            stack.enter_context(
                mock.patch.object(xlwings, module.__name__.split(".")[1], module, create=True)
            )
            system = SimpleNamespace(platform=self.platform, argv=sys.argv)
            stack.enter_context(mock.patch.object(xlwings.main, "sys", system))
            yield xlwings.apps.active.books[self.workbook.Name]

    def click(self):
        self.log = ""
        self.model.run("Recalculate")
        while self.started:
            self.python(self.started.pop(0))
            if self.log:
                self.model.run("CleanUp")

    def python(self, arguments):
        """Run a `python -c` command line in this process, and return its exit status."""
        assert arguments[0] in self.programs
        code, *rest = arguments[arguments.index("-c") + 1 :]
        errors, status = io.StringIO(), 0
        with (
            mock.patch.object(sys, "argv", ["-c", *rest]),
            mock.patch.object(sys, "path", list(sys.path)),
            self.connected(),
            redirect_stderr(errors),
        ):
            try:
                exec(code, {})
            except SystemExit as stop:
                status = 1 if isinstance(stop.code, str) else stop.code or 0
                errors.write(stop.code if isinstance(stop.code, str) else "")
            self.search_path = list(sys.path)
        self.log = errors.getvalue()
        return status
