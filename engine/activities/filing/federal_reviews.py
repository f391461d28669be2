"""What federal reviews ask of a ledger: General Conformity thresholds and the social cost of greenhouse gases."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine import summaries, units
from engine.activities.energy.fuel_and_grid import POLLUTANTS
from engine.activities.shared.gases import GASES
from engine.fields import Choice
from engine.flows import FLOWS
from engine.forms import Settings
from engine.lookup import Factors

ATTAINMENT = "Attainment"
_DE_MINIMIS = Factors("conformity.de_minimis")


@dataclass(frozen=True)
class Thresholds:
    """Short tons a year, for the pollutants that have a threshold in this area."""

    tons: dict[str, float]


def local_lines(ledger: pd.DataFrame) -> pd.DataFrame:
    """Those of the site and of its own traffic, and not of the plants that supply it."""
    return ledger[ledger["scope"].isin(["onsite", "offsite"])]


def tons_by_year(ledger: pd.DataFrame, flow: str) -> dict[int, float]:
    tonnes = summaries.by(local_lines(ledger), "year", flow)
    return {int(year): amount * units.scale("tonne", "short_ton") for year, amount in tonnes.items()}


def _status(standard: str) -> Choice:
    return Choice(
        f"Status for {standard}",
        lambda sheet: [
            ATTAINMENT,
            *_DE_MINIMIS.keys("status", standard=standard[0].upper() + standard[1:])(sheet),
        ],
        help="The area's designation, from EPA's Green Book.",
        default=ATTAINMENT,
    )


class GeneralConformity(Settings):
    """The area's air quality, which sets the thresholds on Air quality."""

    title = "General Conformity"
    thresholds = _DE_MINIMIS

    ozone_status = _status("ozone")
    pm25_status = _status("PM2.5")
    pm10_status = _status("PM10")
    co_status = _status("CO")
    no2_status = _status("NO2")
    so2_status = _status("SO2")

    def conclude(self) -> None:
        lowest: dict[str, float] = {}
        for standard in dict.fromkeys(str(row["standard"]) for row in self.thresholds.rows):
            column = self.sheet.fields[f"{standard.lower().replace('.', '')}_status"]
            if (status := self.read(column.key)) == ATTAINMENT:
                continue
            found, ledger = self.thresholds.find(standard, status), self.run.ledger()
            for flow in POLLUTANTS:
                if np.isnan(limit := float(found[flow].to("short_ton/year")[0])):
                    continue
                lowest[flow] = min(limit, lowest.get(flow, limit))
                if years := [
                    str(year) for year, tons in sorted(tons_by_year(ledger, flow).items()) if tons >= limit
                ]:
                    reached = f"{FLOWS[flow].label} reaches the General Conformity threshold of {limit:g} tons a year"
                    self.warn(True, column, f'In "{self.run.alternative}", {reached}, first in {years[0]}.')
        if lowest:
            self.report(Thresholds(lowest))


@dataclass(frozen=True)
class SocialCosts:
    """Dollars per tonne of each gas, by discount rate and then by year of emission."""

    prices: dict[str, dict[str, dict[int, float]]]

    def of(self, ledger: pd.DataFrame, rate: str, discounted_to: int | None = None) -> float:
        """What is known only as CO2e, and any gas with no price of its own, is priced as that much CO2."""
        lines = summaries.counted(ledger)
        lines = lines[lines["warming"] != 0]
        growth, total = 1 + float(rate.split()[0]) / 100, 0.0
        sums = lines.groupby(["flow", "year"])[["amount", "co2e_t"]].sum().reset_index()
        for flow, year, tonnes, co2e in sums.itertuples(index=False):
            prices = self.prices[rate]
            dollars = tonnes * prices[flow][year] if flow in prices else co2e * prices["co2"][year]
            total += dollars / growth ** (year - (discounted_to or year))
        return total


class SocialCost(Settings):
    """The damage that a tonne of each gas does, in dollars."""

    title = "Social cost"
    prices = Factors("epa_scghg.social_cost")

    def conclude(self) -> None:
        years = np.flatnonzero(np.bincount(self.run.ledger()["year"].to_numpy(int, na_value=0)))
        years = years[years > 0]
        if not len(years):
            return
        listed = {row["year"] for row in self.prices.rows}
        self.infer(
            "Years outside EPA's table of social costs take the nearest year's.",
            not listed.issuperset(years.tolist()),
        )
        found = {
            rate: self.prices.interpolate(rate, years.astype(float))
            for rate in dict.fromkeys(str(row["rate"]) for row in self.prices.rows)
        }
        prices = {
            rate: {
                gas: dict(zip(years.tolist(), row[gas].to("USD/tonne").tolist(), strict=True))
                for gas in GASES
            }
            for rate, row in found.items()
        }
        self.report(SocialCosts(prices))
