"""An agency's TOML, and the blank that it makes."""

import shutil
import subprocess
import sys

import openpyxl
import pytest

from engine import CarbonbookError, calculate, catalogue
from engine.agency.differences import from_blank
from engine.inputs import from_plain
from engine.quantities import Quantity, Unit
from engine.typed import parse
from tests.support import cleanup, packages
from tests.support.agencies import EXAMPLE, agency, filled, section, steel, type_beside
from tests.support.projects import errors, messages
from workbook_builder import calculate_workbook, check_workbook, create_workbook

STEEL = '[[factors]]\ntable = "cfet.steel"\nfile = "own.csv"\nsource = "County study"\n'
YEAR = {"start": "2030-01-01", "end": "2030-12-31"}


def mistakes(path):
    with pytest.raises(CarbonbookError) as caught:
        create_workbook(path, path.with_name("blank.xlsx"))
    assert not path.with_name("blank.xlsx").exists()
    return str(caught.value)


def test_the_example_makes_a_sound_blank_with_the_agencys_words(tmp_path):
    path = create_workbook(EXAMPLE, tmp_path / "blank.xlsx")
    assert packages.package_faults(path) == []
    assert EXAMPLE.with_name("logo.png").read_bytes() in packages.parts(path).values()
    assert packages.values(path, "Start")[0] == ["Carbonbook: Example County road footprint"]
    assert "footprint@example.org" in packages.beside(path, "Start", "Contact")
    assert any(row[0].startswith("Fill in one workbook") for row in packages.values(path, "Start"))
    assert packages.beside(path, "Project", "Reading") == "Fixed: Corrected"
    names = openpyxl.load_workbook(path, read_only=True).sheetnames
    assert "Steel" in names
    assert not {"Coatings", "Cutback asphalt"} & set(names)
    assert "Switch cutback cure" not in str(packages.values(path, "Lists"))
    assert "County supply mix" in str(packages.values(path, "Lists"))


def test_the_example_passes_the_validator(tmp_path, validator):
    path = filled(tmp_path / "road.xlsx", [steel(1)], EXAMPLE)
    calculate_workbook(path)
    assert packages.schema_errors(validator, path) == []


def test_a_copy_calculates_without_the_toml(tmp_path):
    folder = shutil.copytree(EXAMPLE.parent, tmp_path / "agency")
    path = filled(tmp_path / "road.xlsx", [steel(100, "County supply mix")], folder / "agency.toml")
    shutil.rmtree(folder)
    result = calculate_workbook(path)
    assert result.totals["Base"]["co2e_t"] == pytest.approx(100 * 0.77)
    assert packages.headline(path) == pytest.approx(77 / 0.90718474)
    assert set(result.ledger["citation"]) == {
        "Mean of basic oxygen and electric arc steel in CFET 2010, Table 5-9"
    }
    assert packages.beside(path, "Review", "Agency factor") == "cfet.steel: County supply mix"
    assert result.statuses(result.shown)["Coatings"][1] == "The agency's blank does not ask for it"


def test_a_fixed_setting_cannot_be_changed_and_a_default_can(tmp_path):
    path = filled(tmp_path / "road.xlsx", [steel(100)], EXAMPLE, display_unit="Tonnes")
    calculate_workbook(path)
    assert packages.headline(path) == pytest.approx(146)
    type_beside(path, "Project", "Reading", "As published")
    assert [problem.message for problem in errors(check_workbook(path))] == [
        "Reading is fixed at Corrected. Clear this cell."
    ]


@pytest.mark.parametrize("name", catalogue.names())
def test_fixing_a_setting_equals_typing_it(name, tmp_path):
    example, template = catalogue.example(name), catalogue.load(name)
    expected = calculate(example)
    typed, fixed = expected.typed.to_plain()["project"], {}
    for column in (column for sheet in template.settings for column in sheet.columns):
        if column.key in typed and not isinstance(column, Unit):
            unit = isinstance(column, Quantity) and typed.get(column.units.key)
            fixed[column.key] = f"{typed[column.key]} {unit}" if unit else typed[column.key]
    result = calculate(example | {"project": {}}, agency(tmp_path, section("fixed", fixed), name))
    assert not errors(result)
    for alternative, totals in expected.totals.items():
        assert result.totals[alternative] == pytest.approx(totals, rel=1e-12)


@pytest.mark.parametrize("name", catalogue.names())
def test_hiding_the_sheets_that_a_project_leaves_empty_changes_nothing(name, tmp_path):
    example, template = catalogue.example(name), catalogue.load(name)
    expected = calculate(example)
    hidden = []
    for sheet in (s for s in template.input_sheets if not len(expected.typed.rows[s.key].numbers)):
        try:
            catalogue.load(agency(tmp_path, f'hide = ["{sheet.key}"]', name))
            hidden.append(sheet)
        except CarbonbookError as refusal:
            assert "must appear too" in str(refusal)  # noqa: PT017
    toml = agency(tmp_path, f"hide = {[sheet.key for sheet in hidden]}", name)
    # A list of measures to pick from names those of the hidden sheets, so it starts afresh.
    plain = expected.typed.to_plain()
    for sheet in (sheet for sheet in template.input_sheets if "catalogue" in sheet.factors):
        del plain["sheets"][sheet.key]
    path = create_workbook(toml, tmp_path / "project.xlsx", inputs=plain)
    result = calculate_workbook(path)
    assert hidden
    assert not {s.name for s in hidden} & set(openpyxl.load_workbook(path, read_only=True).sheetnames)
    assert packages.package_faults(path) == []
    for alternative, totals in expected.totals.items():
        assert result.totals[alternative] == pytest.approx(totals, rel=1e-12)


def test_sheets_lists_those_that_appear_and_rows_fills_them_in(tmp_path):
    body = 'sheets = ["steel"]\n[[rows.Steel]]\nFurnace = "electric arc furnace"\nQuantity = 50\nUnit = "t"\n'
    toml = agency(tmp_path, body + section("settings", YEAR))
    result = check_workbook(create_workbook(toml, tmp_path / "blank.xlsx"))
    assert [s.key for s in result.template.input_sheets] == ["steel", "alternatives", "measures", "overrides"]
    assert result.totals["Base"]["co2e_t"] == pytest.approx(50 * 0.08)


def test_a_sheet_that_others_need_cannot_be_hidden(tmp_path):
    said = mistakes(agency(tmp_path, 'hide = ["Phases"]', "remediation"))
    assert 'takes its Phase from "Phases", so that sheet must appear too' in said


def test_rows_on_a_hidden_sheet_are_fixed(tmp_path):
    body = 'hide = ["Overrides"]\n[[rows.Overrides]]\n'
    body += 'Factor = "cfet.steel: Basic oxygen furnace: co2"\n"New value" = 2\nReason = "County rule"\n'
    result = calculate_workbook(filled(tmp_path / "road.xlsx", [steel(10)], agency(tmp_path, body)))
    assert result.totals["Base"]["co2e_t"] == pytest.approx(20)
    assert "this sheet must appear" in mistakes(agency(tmp_path, 'hide = ["Steel"]\n[[rows.Steel]]\n'))


@pytest.mark.parametrize(
    "content",
    [
        "furnace,co2\nBasic oxygen furnace,2.5\n",
        "\ufeffFurnace,CO2 (tonne/tonne),\r\n\r\n basic OXYGEN furnace ,2.5,\r\n,,\r\n",
        "Furnace;CO2;Note\nBasic oxygen furnace;2,5;Café\n".encode("cp1252"),
        "Furnace\tCO2\tUnit\nBasic oxygen furnace\t2.5\ttonne/tonne\n".encode("utf-16"),
    ],
)
def test_a_row_with_a_published_key_replaces_its_value(content, tmp_path):
    result = check_workbook(filled(tmp_path / "road.xlsx", [steel(10)], agency(tmp_path, STEEL, own=content)))
    assert result.totals["Base"]["co2e_t"] == pytest.approx(25)
    assert set(result.ledger["citation"]) == {"County study"}
    assert any("Published: CO2 1.46." in remark.reason for remark in result.remarks)
    assert catalogue.load("maryland").tables["cfet.steel"].rows[0]["co2"] == 1.46


def county_mix(toml):
    rows = [{"material": "County mix", "quantity": 100, "unit": "short ton"}]
    result = calculate({"sheets": {"materials": rows}}, toml)
    assert not errors(result)
    return result.ledger[result.ledger["factor_id"].str.contains("materials: County mix: co2e")][
        "co2e_t"
    ].sum()


def test_an_agencys_material_is_complete_with_three_cells(tmp_path):
    body = STEEL.replace("cfet.steel", "compiled.materials")
    toml = agency(tmp_path, body, "general", own="Material,Family,CO2e\nCounty mix,asphalt,50\n")
    assert county_mix(toml) == pytest.approx(100 * 50 / 1000)


def test_a_new_material_must_be_in_each_table_that_lists_them_all(tmp_path):
    body = STEEL.replace("cfet.steel", "minnesota.materials")
    own = "material,co2e,import_share\nCounty mix,50,0\n"
    assert "needs a row in minnesota.haul_distances" in mistakes(agency(tmp_path, body, "minnesota", own=own))
    others = {
        "haul_distances": "material,origin,truck,air,rail,water\nCounty mix,Domestic,10,0,0,0\n",
        "material_losses": "material,loss\nCounty mix,0\n",
        "construction_waste": "material,co2e\nCounty mix,0.02\n",
    }
    body += "".join(STEEL.replace("cfet.steel", f"minnesota.{name}").replace("own", name) for name in others)
    toml = agency(tmp_path, body, "minnesota", **others)
    assert county_mix(toml) == pytest.approx(100 * 50 / 1000)


def test_an_air_district_fixes_its_daily_thresholds(tmp_path):
    limit = {"stage": "Construction", "substance": "NOx", "limit": 1, "basis": "lb on the worst day"}
    toml = agency(tmp_path, 'hide = ["Thresholds"]\n' + section("[rows.Thresholds]", limit), "california")
    example = catalogue.example("california")
    example["sheets"] |= {"thresholds": [], "measures": []}
    calculate_workbook(path := create_workbook(toml, tmp_path / "project.xlsx", inputs=example))
    (row,) = (row for row in packages.values(path, "Air quality") if row[0] == "Construction: NOx")
    assert (row[1], "Exceeds" in row) == (1, True)


def test_a_value_left_blank_stays_as_published_and_keeps_its_credit(tmp_path):
    toml = agency(tmp_path, STEEL.replace("steel", "coatings"), own="coating,solids,density\nStain,30%,\n")
    table = catalogue.load(toml).tables["cfet.coatings"]
    (row,) = (row for row in table.rows if row["coating"] == "Stain")
    assert (row["solids"], row["density"]) == (30, 0.88)
    assert table.citation(row) == "County study for Solids by volume; otherwise CFET 2010, Appendix I"


@pytest.mark.parametrize("name", catalogue.names())
def test_every_table_takes_an_agencys_row(name, tmp_path):
    def line(cells):
        return ",".join('"' + str(cell).replace('"', '""') + '"' for cell in cells) + "\n"

    body, files, changed = "", {}, {}
    for at, table in enumerate(table for table in catalogue.load(name).tables.values() if table.values):
        row, column = table.rows[0], table.values[0]
        files[f"t{at}"] = line([*table.keys, column]) + line([*table.key(row), 12.5])
        body += f'[[factors]]\ntable = "{table.id}"\nfile = "t{at}.csv"\nsource = "County study"\n'
        changed[table.id] = column
    blank = create_workbook(agency(tmp_path, body, name, **files), tmp_path / "blank.xlsx")
    result = check_workbook(blank)
    assert not errors(result)
    for table_id, column in changed.items():
        assert result.template.tables[table_id].check().rows[0][column] == 12.5


def threshold(limit, **more):
    return section("[thresholds]", {"name": "Plan", "limit": limit, "unit": "t"} | more)


@pytest.mark.parametrize(
    ("entry", "amount", "verdict"),
    [
        (threshold(146), 146, "Pass"),
        (threshold(145.9), 146, "Exceeds"),
        (threshold(150, unit="short tons"), 146 / 0.90718474, "Exceeds"),
        (threshold(100, per="year"), 73, "Pass"),  # two years of 365 days
        (threshold(1, sources=["Cement"]), None, "Not estimated"),
        (threshold(1, metric="NOx"), None, "Not estimated"),
    ],
)
def test_thresholds(entry, amount, verdict, tmp_path):
    path = filled(tmp_path / "road.xlsx", [steel(100)], agency(tmp_path, entry), end="2032-01-01")
    (found,) = calculate_workbook(path).to_dict()["alternatives"][0]["thresholds"]
    assert (found["amount"], found["verdict"]) == (pytest.approx(amount), verdict)
    assert next(row[3] for row in packages.values(path, "Summary") if row[0] == "Plan") == verdict


def test_a_threshold_is_judged_before_and_after_measures(tmp_path):
    measures = {"measures": [{"measure": "Use recycled steel"}]}
    path = filled(tmp_path / "road.xlsx", [steel(100)], agency(tmp_path, threshold(100)), measures)
    calculate_workbook(path)
    rows = {row[0]: row[1:4] for row in packages.values(path, "Summary")}
    assert rows["Plan, before measures"] == [pytest.approx(146), 100, "Exceeds"]
    assert rows["Plan, after measures"] == [pytest.approx(8), 100, "Pass"]
    assert packages.beside(path, "Compare", "Plan") == "Pass"


def test_a_threshold_does_not_pass_while_a_source_that_it_counts_lacks_entries(tmp_path):
    body = threshold(1e6) + threshold(1e6, name="Digestion", sources=["Enteric fermentation"])
    toml = agency(tmp_path, body, "minnesota")
    animal = catalogue.load(toml).tables["minnesota.livestock"].rows[0]["animal"]
    herd = {
        "project": {"opening_year": 2027, "life": 2},
        "sheets": {"livestock": [{"animal": animal, "head": 100}]},
    }
    result = calculate_workbook(path := create_workbook(toml, tmp_path / "farm.xlsx", inputs=herd))
    assert [found["verdict"] for found in result.to_dict()["alternatives"][0]["thresholds"]] == [
        "Incomplete",
        "Pass",
    ]
    (row,) = (row for row in packages.values(path, "Summary") if row[0] == "Plan")
    assert (row[3], "Manure management" in row[4]) == ("Incomplete", True)
    assert packages.beside(path, "Compare", "Plan") == "Incomplete"


def test_a_yearly_threshold_does_not_pass_on_undated_emissions(tmp_path):
    result = calculate({"sheets": {"steel": [steel(100)]}}, agency(tmp_path, threshold(100, per="year")))
    assert result.to_dict()["alternatives"][0]["thresholds"][0]["verdict"] == "Incomplete"


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ('contcat = "x"', 'contcat: There is no such key. Did you mean "contact"?'),
        ("instructions = 5", "instructions: Give some text"),
        ('logo = "none.png"', "none.png cannot be read"),
        ('logo = "agency.toml"', "logo: This file is not a PNG or JPEG"),
        ('require_reasons = "yes"', "require_reasons: Write true or false"),
        ('hide = ["Stele"]', 'hide: "Stele" is not an input sheet of maryland. Did you mean "Steel"?'),
        ("fixed = 3", "fixed: Write it as a section"),
        ('[fixed]\nreadng = "Corrected"', 'fixed.readng: "readng" is not a setting'),
        ('[fixed]\nreading = "Right"', 'fixed.reading: "Right" is not in the list'),
        ('[fixed]\nhide = ["Steel"]', "fixed.hide: This key belongs at the top"),
        ("[settings]\nyears = -1", "settings.years: -1 is not allowed"),
        ('[settings]\nlength = "3 kg"', 'settings.length: "kg" measures something else'),
        ("[settings]\nyears = 1\n[fixed]\nyears = 2", "fixed.years: It is also set at settings.years"),
        ('[thresholds]\nname = "x"', "thresholds: Head each entry with [[thresholds]]"),
        ('[[thresholds]]\nname = "x"\nunit = "t"', "thresholds[1].limit: This key is missing"),
        (threshold(1) + threshold(1, unit="gal"), 'thresholds[2].unit: "gal" does not measure'),
        (threshold(1, metric="noise"), 'thresholds[1].metric: "noise" is not a metric'),
        (threshold(1, per="day"), 'thresholds[1].per: "day" is not a period'),
        (STEEL.replace("cfet.steel", "cfet.steal"), 'factors[1].table: "cfet.steal" is not a factor table'),
        (STEEL, "factors[1].file: "),
        ('[[rows.steel]]\nfurnace = "Wood"', "rows.steel.furnace[1]: Furnace: "),
        ("[fixed", "line 3"),
    ],
)
def test_a_mistake_is_named_by_its_key(body, said, tmp_path):
    assert said in mistakes(agency(tmp_path, body + "\n"))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("Furnace,CO2 (kg/tonne)\nOurs,900\n", '"CO2 (kg/tonne)" is not a column of cfet.steel'),
        ("Furnace,CO2,Unit\nOurs,900,kg/tonne\n", "line 2: Give CO2 in tonne/tonne"),
        ("CO2\n1\n", 'The column "Furnace" is missing'),
        ("Furnace,CO2,co2\nOurs,1,2\n", "is there twice"),
        ("Furnace,CO2\n", "needs a header and at least one row"),
        ("Furnace,CO2\nOurs,1\nTheirs,lots\n", 'own.csv, line 3: CO2: "lots" is not a number'),
        ("Furnace,CO2\nOurs,1\nOURS,2\n", "line 3: An earlier line has the same key"),
        ("Furnace,CO2\nOurs,1,5\n", "line 2: It has more cells than the header"),
        ("Furnace,CO2\nOurs,\n", "line 2: It gives no value"),
        (b"PK\x03\x04", "This is not a CSV file"),
    ],
)
def test_a_mistake_in_a_csv_is_named_by_its_line(content, said, tmp_path):
    assert said in mistakes(agency(tmp_path, STEEL, own=content))


def test_a_new_row_needs_a_source_and_every_value_that_published_rows_have(tmp_path):
    unsourced = STEEL.replace('source = "County study"', "")
    assert "It has no source" in mistakes(agency(tmp_path, unsourced, own="Furnace,CO2\nOurs,1\n"))
    toml = agency(tmp_path, STEEL.replace("steel", "coatings"), own="coating,solids\nOurs,30\n")
    assert "This row is new, so it needs Density" in mistakes(toml)


def test_all_mistakes_come_at_once(tmp_path):
    path = tmp_path / "agency.toml"
    path.write_text('extends = "maryland"\nname = "Maryland"\nlogo = 1\n[fixed]\nyears = "x"\n')
    assert [line.split(":")[0].strip() for line in mistakes(path).splitlines()[1:]] == [
        "logo",
        "name",
        "fixed.years",
    ]
    path.write_text('extend = "maryland"\n')
    assert 'Did you mean "extends"?' in mistakes(path)


def test_a_damaged_logo_is_refused(tmp_path):
    (tmp_path / "logo.png").write_bytes(EXAMPLE.with_name("logo.png").read_bytes()[:14])
    assert "logo: The picture is damaged" in mistakes(agency(tmp_path, 'logo = "logo.png"'))


@pytest.mark.parametrize(
    ("table", "content", "said"),
    [
        (
            "steel",
            "Furnace,CO2\nBasic oxygen furnace,1460",
            "CO2 is 1460, very far from the published 1.46 tonne/tonne",
        ),
        ("steel", "Furnace,CO2\nBasic oxygen furnace,-1.4", "CO2 is -1.4, very far"),
        ("steel", "Furnace,CO2\nOurs,900", "very far from the published 0.08 to 1.72"),
        ("steel", "Furnace,CO2\nBasic oxygen furnance,2", '"Basic oxygen furnace" stays as published'),
        ("fertilizers", "Fertilizer,Nitrogen by mass\nOurs,200", "Nitrogen by mass is 200"),
        ("coatings", "coating,solids\nStain,0.3", "Solids by volume is 0.3"),
        ("constants", "name,value\nHours per day,480", "very far from the published 6"),
    ],
)
def test_a_factor_that_looks_like_a_slip_is_queried_and_the_blank_is_written(
    table, content, said, tmp_path, caplog
):
    assert create_workbook(
        agency(tmp_path, STEEL.replace("steel", table), own=content), tmp_path / "blank.xlsx"
    ).exists()
    (warning,) = caplog.messages
    assert warning.startswith("warning: agency.toml: factors[1].file: own.csv, line 2: ")
    assert said in warning


def test_plausible_factors_are_not_queried(tmp_path, caplog):
    catalogue.load(EXAMPLE)
    catalogue.load(agency(tmp_path, STEEL, own="Furnace,CO2\nBasic oxygen furnace,2\nHydrogen furnace,0\n"))
    assert caplog.messages == []


def test_the_command_line_prints_a_doubt(tmp_path):
    command = [
        sys.executable,
        "-m",
        "workbook_builder",
        "new",
        agency(tmp_path, threshold(1, unit="T")),
        tmp_path / "a.xlsx",
    ]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=EXAMPLE.parents[2])
    assert 'warning: agency.toml: thresholds[1].unit: "T" is taken as the tonne' in done.stderr


def test_rows_go_by_the_header_with_its_unit(tmp_path):
    row = {"Equipment": "Excavators", '"Power (hp)"': 100, "Days": 3, '"Model year"': 2005}
    template = catalogue.load(agency(tmp_path, section("[rows.Equipment]", row)))
    assert template.sheets["equipment"].entry["rows"][0]["power"] == 100
    twice = section("[rows.Equipment]", row | {"power": 200})
    assert "gives one column twice" in mistakes(agency(tmp_path, twice))


def test_rows_under_two_spellings_of_a_sheet_are_not_lost(tmp_path):
    body = section("[rows.Steel]", steel(1)) + section("[rows.steel]", steel(2))
    assert "rows.steel: This sheet also has rows under rows.Steel" in mistakes(agency(tmp_path, body))


def test_thresholds_that_share_a_name_do_not_differ_from_their_own_blank(tmp_path):
    def load(second):
        return catalogue.load(agency(tmp_path, threshold(1) + threshold(second, per="year")))

    typed = parse(from_plain(load(2), {}))
    assert from_blank(load(2), typed) == []
    assert [(found.before[0], found.after[0]) for found in from_blank(load(3), typed)] == [("3", "2")]


def test_an_agencys_small_machine_takes_only_the_jobs_of_its_size(tmp_path):
    table = catalogue.load("remediation").tables["sitewise.machines"]
    row = {name: table.rows[0][name] for name in table.columns} | {"machine": "Ours", "volume_above": 500}
    own = ",".join(row) + "\n" + ",".join(f'"{cell}"' for cell in row.values())
    toml = agency(tmp_path, STEEL.replace("cfet.steel", table.id), "remediation", own=own)
    for volume, machine in ((600, "Ours"), (3000, "Dozer, 105 hp (D5)")):
        job = {"machine": "Dozer", "work": volume, "unit": "cu yd"}
        result = calculate(cleanup.plain(earthwork=[job]), toml)
        assert set(result.ledger["item"][result.ledger["flow"] == "co2"]) == {machine}
        assert "beyond the largest" not in messages(result)
