"""Freight and road travel at the rates of the national fleet."""

from __future__ import annotations

from typing import Any

import numpy as np

from engine.activities.energy.fuel_and_grid import (
    ELECTRICITY,
    POLLUTANTS,
    SCOPE_1,
    SCOPE_3,
    BurnsFuel,
    UsesEnergy,
)
from engine.activities.schedules.life_cycle import BUILDING, DELIVERY
from engine.activities.shared.gases import GASES
from engine.activities.shared.stand_ins import UNPUBLISHED
from engine.columns import Column, Mask, Texts
from engine.fields import Choice, Number, Quantity, When, YesNo
from engine.lookup import Factors
from engine.template import Sheet
from engine.units import MASS, VOLUME

DISTANCE = ("mile", "km")
_OWN = "Yes if the contractor owns or leases it, which makes its fuel scope 1."


class HaulsFreight(BurnsFuel):
    """The base of activities that send loads by truck."""

    trucks = Factors("moves.trucks")

    def stage_of(self, in_construction: Texts) -> Column:
        """Stages A1 to A4 are of the first construction only. Later phases keep all their work."""
        stage = self.rows.timing.get("stage", BUILDING)
        return np.where(stage == BUILDING, in_construction, stage)

    def emit_trucking(self, truck: Column, ton_miles: Column, where: Mask, **line: Any) -> None:
        rates, unit = self.trucks.find(truck, where=where), "short_ton*mile"
        for flow in (*GASES, *POLLUTANTS):
            self.emit(flow, ton_miles, unit, rates[flow], scope="offsite", where=where, **line)
        fuel = rates.text("fuel")
        self.emit_supply(
            fuel, ton_miles, unit, rates["co2"] / self.fuels.find(fuel, where=where)["co2"], where, **line
        )


def _modes(sheet: Sheet) -> list[str]:
    # The Hub's truck is left out: it is on another basis than MOVES's, and the two must not be mixed.
    others = [str(row["mode"]) for row in sheet.table("freight").rows if row["mode"] != "Truck"]
    return [*HaulsFreight.trucks.keys("truck")(sheet), *others]


class FreightHaul(HaulsFreight):
    """Loads moved to or from the site, such as soil or machines. Rows on Bid items and Materials already include
    their delivery: to enter one here instead, set its Haul to 0."""

    title = "Haulage"
    sources = ("Haulage",)
    freight = Factors("epa_hub.freight")
    soil = Factors("caleemod.dust")

    mode = Choice("Carried by", _modes, help="Trucks are at their fleet's average payload.")
    load = Quantity("Load", (*MASS, *VOLUME), help="The mass or volume moved, over all trips.")
    distance = Quantity(
        "Distance", DISTANCE, unit_label="Distance unit", default_unit="mile", help="One way, with the load."
    )
    density = Number(
        "Density",
        "short_ton/yd3",
        positive=True,
        warn_above=7,
        help="Of a load that is given by volume.",
        when=load.is_in(VOLUME),
    )
    purpose = Choice(
        "Purpose",
        ("Delivery", "Site work"),
        help="Delivery of materials is stage A4. Moving soil, spoil or machines is site work, A5.",
        default="Site work",
        routine=True,
    )
    own = YesNo("Own fleet", help=_OWN, default=False, routine=True)

    @density.derived("that of soil")
    def _density(self) -> float:
        return self.soil.value("Soil density", "short_ton/yd3")

    def calculate(self) -> None:
        bulk = self.applies(FreightHaul.density)
        tons = np.where(bulk, self.load.maybe("yd3") * self.density, self.load.to("short_ton", ~bulk))
        ton_miles = tons * self.distance.to("mile")
        by_road = self.trucks.find(self.mode, required=False).mask
        line: dict[str, Any] = {
            "item": self.mode,
            "stage": self.stage_of(np.where(self.purpose == "Delivery", DELIVERY, BUILDING)),
            "ghg_scope": np.where(self.own, SCOPE_1, SCOPE_3),
        }
        self.emit_trucking(self.mode, ton_miles, by_road, **line)
        rates, unit = self.freight.find(self.mode, where=~by_road), "short_ton*mile"
        for flow in (*GASES, *POLLUTANTS):
            factor = rates[flow] if flow in GASES else UNPUBLISHED
            self.emit(flow, ton_miles, unit, factor, scope="offsite", where=~by_road, **line)
        fuel = np.where(self.mode == "Air", "Jet fuel", "Diesel")
        heat = rates["co2"] / self.fuels.find(fuel, where=~by_road)["co2"]
        self.emit_supply(fuel, ton_miles, unit, heat, ~by_road, **line)
        self.infer(
            "Fuel supply takes rail and water freight to burn diesel, and air freight jet fuel.", ~by_road
        )


class DrivesVehicles(UsesEnergy):
    """The base of activities that count vehicle-miles."""

    vehicles = Factors("bts.vehicles")
    vehicle_gases = Factors("epa_hub.vehicles")

    def emit_driving(self, vehicle: Column, miles: Column, where: Column, *, own: Mask = False) -> None:
        if not where.any():
            return
        rates = self.vehicles.interpolate(vehicle, self.year, where=where)
        self.infer(
            "Road vehicles keep the rates of the table's last year in later years.",
            where & (self.year > rates.high.number("year")),
        )
        fuel = rates.low.text("fuel")
        electric = where & (fuel == ELECTRICITY)
        burning = where & ~electric
        line: dict[str, Any] = {
            "item": vehicle,
            "scope": "offsite",
            "ghg_scope": np.where(own, SCOPE_1, SCOPE_3),
        }
        gases = self.vehicle_gases.find(rates.low.text("hub_class"), where=burning)
        for flow in (*GASES, *POLLUTANTS):
            factor = (
                gases[flow]
                if flow in ("ch4", "n2o")
                else UNPUBLISHED
                if flow in ("sox", "pm10")
                else rates[flow]
            )
            self.emit(flow, miles, "mile", factor, where=where if flow.startswith("pm") else burning, **line)
        heat = rates["co2"] / self.fuels.find(fuel, where=burning)["co2"]
        self.emit_supply(fuel, miles, "mile", heat, burning, **line)
        self.emit_power(miles * rates["energy"].to("kWh/mile"), electric, own=own, item=vehicle)


def road_vehicles(sheet: Sheet) -> list[str]:
    return DrivesVehicles.vehicles.keys("vehicle")(sheet)


class CrewTrips(DrivesVehicles):
    """Workers' travel to the site and back. Enter a row for each group that travels alike."""

    title = "Crew travel"
    sources = ("Crew travel",)
    transit = Factors("epa_hub.travel")
    constants = Factors("compiled.constants")

    mode = Choice(
        "Travel by",
        lambda sheet: [*road_vehicles(sheet), *CrewTrips.transit.keys("mode")(sheet)],
        help="A vehicle with its fuel, or public transport.",
    )
    people = Number("People", help="How many make the trip each day.", warn_above=10_000)
    days = Number("Days", help="Round trips that each of them makes.", warn_above=10_000)
    distance = Quantity(
        "One-way distance", DISTANCE, default_unit="mile", help="From home or lodging to the site."
    )
    occupancy = Number(
        "People per vehicle",
        minimum=1,
        maximum=60,
        help="With the driver.",
        default=1,
        when=When(mode, road_vehicles),
    )
    own = YesNo("Own fleet", help=_OWN, default=False, routine=True, when=When(mode, road_vehicles))

    @distance.derived("13.2 miles")
    def _distance(self) -> float:
        return self.constants.value("One-way commute", "mile")

    def calculate(self) -> None:
        miles = self.people * self.days * 2 * self.distance.to("mile")
        driven = self.applies(CrewTrips.occupancy)
        self.emit_driving(self.mode, miles / self.occupancy, driven, own=self.own)
        rates = self.transit.find(self.mode, where=~driven)
        for flow in (*GASES, *POLLUTANTS):
            factor = rates[flow] if flow in GASES else UNPUBLISHED
            self.emit(flow, miles, "mile", factor, scope="offsite", item=self.mode, where=~driven)
        self.infer("Public transport is counted without the supply of its fuel.", ~driven)
