"""Operating emissions that were worked out somewhere else, with the peak day that they give."""

from __future__ import annotations

from typing import Any

from engine.activities.development.daily import DAYS_A_YEAR
from engine.activities.other_sources import OtherSources
from engine.fields import Number


class YearlyOtherSources(OtherSources):
    """Only if no other sheet fits: a year's operating emissions that you calculated elsewhere."""

    days = Number(
        "Days a year",
        positive=True,
        maximum=DAYS_A_YEAR,
        help="The amount over these days is its peak day.",
        default=DAYS_A_YEAR,
    )

    def emit(self, *args: Any, **line: Any) -> None:
        super().emit(*args, **line, peak=DAYS_A_YEAR / self.days)
