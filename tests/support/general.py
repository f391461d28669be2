"""Rows and runs for the tests of the general template."""

from engine import calculate, catalogue
from tests.support.projects import errors, inputs, run

TON = 0.90718474  # tonnes
LB = TON / 2000
TONNE_KM = TON * 1.609344  # in a ton-mile
SUPPLY = 16.11 / 73.96  # of diesel, for each kg of its CO2


def general(project=None, **sheets):
    return run("general", project, **sheets)


def fault(project=None, **sheets):
    (problem,) = errors(calculate(inputs("general", project, **sheets)))
    return f"{problem.cell}: {problem.message}"


def material(name, quantity, unit, **more):
    return {"material": name, "quantity": quantity, "unit": unit, **more}


def bid(description, quantity, unit, **more):
    return {"description": description, "quantity": quantity, "unit": unit, **more}


def tons(result, name):
    lines = result.ledger
    return lines[(lines["source"] == "Bid items") & (lines["item"] == name)]["quantity"].sum()


EXCAVATOR = {"equipment": "Excavator, diesel", "use": 100, "unit": "hour"}
(RATES,) = (
    r for r in catalogue.load("general").tables["moves.nonroad"].rows if r["equipment"] == "Excavator, diesel"
)
GALLONS = 100 * 54.729 / (0.138 * 73.96)
CYCLE = {"name": "Overlay", "kind": "Maintenance cycle", "every": 10}
PAVING = material("Asphalt", 1000, "ton", haul=0)
