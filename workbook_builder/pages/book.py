"""All the result pages of a workbook."""

from __future__ import annotations

import importlib
import pkgutil
from types import ModuleType

from engine.result import Result
from engine.template import Template, TemplateError
from workbook_builder.book import Formula
from workbook_builder.canvas import literal
from workbook_builder.pages import audit, compare, savings, snapshot, summary, views
from workbook_builder.pages.display import plural
from workbook_builder.pages.layout import Laid, Layout
from workbook_builder.pages.model import Page
from workbook_builder.pages.render import UP_TO_DATE
from workbook_builder.reading.workbook import Reading

STALE = "Inputs have changed since these results were calculated. Calculate again before you use them."
NOT_YET = "Not calculated yet. Fill in the sheets with orange tabs, then calculate as Start describes."


def _views(template: Template) -> list[ModuleType]:
    known = {module.name for module in pkgutil.iter_modules(views.__path__)}
    for name in set(template.plain.get("pages", ())) - known:
        raise TemplateError(f'This Carbonbook has no result page "{name}".')
    return [importlib.import_module(f"{views.__name__}.{name}") for name in template.plain.get("pages", ())]


def pages(result: Result) -> list[Page]:
    own = _views(result.template)
    on_summary, on_compare = (
        [block for view in own if hasattr(view, hook) for block in getattr(view, hook)(result)]
        for hook in ("summary_blocks", "compare_blocks")
    )
    return [
        summary.page(result, on_summary),
        *(view.page(result) for view in own if hasattr(view, "page")),
        compare.page(result, on_compare),
        savings.page(result),
        audit.details(result),
        audit.review(result),
        audit.checks(result),
    ]


def console_lines(result: Result) -> list[str]:
    """What a template's own pages add to the summary that the command line prints."""
    own = (view for view in _views(result.template) if hasattr(view, "console_lines"))
    return [line for view in own for line in view.console_lines(result)]


def lay_out(result: Result, reading: Reading | None = None) -> list[Laid]:
    """The pages for a workbook that was read, or for a new one."""
    shown = pages(result)
    sheets = {
        name: reading.sheet_for(name) if reading else name
        for name in (*(p.name for p in shown), snapshot.NAME)
    }
    digest = stamp(result) if reading else ""
    status: object = NOT_YET
    if reading and result.ok:
        fresh = f"{UP_TO_DATE} with the inputs."
        test = snapshot.changed(sheets[snapshot.NAME], digest)
        status = Formula(f"=IF(IFERROR({test},TRUE),{literal(STALE)},{literal(fresh)})", fresh)
    elif reading:
        errors = plural(sum(problem.severity == "error" for problem in result.problems), "error")
        status = f"Not calculated: the inputs have {errors}. Checks lists what to fix."
    laid = [Layout(page, lambda name: sheets.get(name, name), status).done() for page in shown]
    return [*laid, snapshot.lay_out(sheets[snapshot.NAME], reading if result.ok else None, digest)]


def stamp(result: Result) -> str:
    """What Snapshot keeps to tell which inputs the results came from. The prefix keeps it from reading as a number."""
    return f"sha256:{result.typed.digest()}" if result.ok else ""


def landing(result: Result) -> str:
    """The page that the user should see first."""
    return summary.NAME if result.ok else audit.CHECKS
