"""The workbook: what an export holds, and what an edited one changes."""

import io
import uuid

import hypothesis
import openpyxl
import pytest

import airledger
from airledger import errors, types
from airledger_core.records import schema
from airledger_gateway.formats.workbook import layout
from airledger_gateway.tables.layout import fold
from support.helpers import codes, csv_file, tons
from support.records import contents, inventories


@pytest.fixture
def plant(local, site):
    lines = csv_file(
        "source,point,scc,pollutant,throughput,throughput_unit,factor,factor_unit,tons",
        "001,S1,10200602,NOx,100,MMscf,100,lb/MMscf,",
        "001,S1,10200602,CO,100,MMscf,84,lb/MMscf,",
        "T1,S2,,VOC,,,,,1.40",
    )
    local.import_file(lines, site=site, year=2025)
    return local.inventory(site, 2025)


class Book:
    """Edits a workbook as a user would."""

    def __init__(self, file):
        self.sheets = openpyxl.load_workbook(io.BytesIO(file.data))

    def cell(self, sheet, row, heading):
        return self.sheets[sheet].cell(row, [cell.value for cell in self.sheets[sheet][1]].index(heading) + 1)

    def set(self, sheet, row, values):
        for heading, value in values.items():
            self.cell(sheet, row, heading).value = value
        return self

    @property
    def file(self):
        data = io.BytesIO()
        self.sheets.save(data)
        return airledger.File("edited.xlsx", data.getvalue())


@hypothesis.settings(max_examples=5, phases=[hypothesis.Phase.generate])
@hypothesis.given(records=inventories())
def test_export_then_import_loses_nothing(local, records):
    first, second = (local.inventory(uuid.uuid4().hex, 2024) for _ in range(2))
    first_id, second_id = (inventory.name.split("/")[1] for inventory in (first, second))
    first.write([records[0].replace(site_id=first_id), *records[1:]])
    file = first.export("workbook")
    assert not local.import_file(file).change.counts
    local.import_file(file, site=second_id)
    copy = contents(second, layout.KINDS, times=False)
    copy.sites[0].site_id = first_id
    assert copy == contents(first, layout.KINDS, times=False)


def test_each_heading_and_sheet_name_means_one_thing():
    assert len({fold(layout.title(kind)) for kind in layout.KINDS}) == len(layout.KINDS)
    for kind in layout.KINDS:
        for leaf in layout.leaves(kind):
            assert layout.layout(kind).column_for(layout.heading(leaf)).name == leaf.path
            assert layout.layout(kind).column_for(leaf.path).name == leaf.path


def test_the_template_has_every_sheet_with_dropdowns_units_and_frozen_headings(local):
    book = Book(local.template())
    titles = {layout.title(kind) for kind in schema.KINDS.values() if kind.depth == schema.INVENTORY}
    assert titles - {sheet.title for sheet in book.sheets if sheet.sheet_state == "visible"} == {"Seals"}
    points = book.sheets["Points"]
    assert (points.freeze_panes, points.max_row, points.column_dimensions["A"].number_format) == ("B2", 1, "@")
    assert book.cell("Points", 1, "Stack: velocity (ft/s)")
    kind = book.cell("Points", 2, "Kind").coordinate
    (rule,) = (rule for rule in points.data_validations.dataValidation if kind in rule.sqref)
    choices = book.sheets["Lists"][rule.formula1.partition("!")[2]]
    assert [cell.value for (cell,) in choices] == ["stack", "flare", "fugitive"]


def test_a_filled_template_imports(local, site):
    book = Book(local.template()).set("Site", 2, {"Site ID": site}).set("Inventory", 2, {"Year": 2025})
    book.set("Sources", 2, {"Source ID": " B1 ", "Status": "Shut down", "Status date": "15 Mar 2025"})
    emission = {"Source ID": "B1", "Pollutant ID": "nitrogen oxides", "Uncontrolled (tons)": "1,200.5"}
    book.set("Emissions", 2, emission | {"Control (% of each device)": "50; 90", "Capture (%)": 1})
    book.cell("Emissions", 2, "Capture (%)").number_format = "0%"
    local.import_file(book.file)
    inventory = local.inventory(site, 2025)
    assert tons(inventory) == {"NOX": pytest.approx(1200.5 * 0.5 * 0.1)}
    assert inventory.sources.get("B1").status_date == "2025-03-15"


def test_a_template_leaves_alone_what_it_does_not_fill_in(local, plant, site):
    plant.sources.update("T1", description="Tank")
    book = Book(local.template()).set("Sources", 2, {"Source ID": "T1", "Process unit": "A"})
    result = local.import_file(book.file, site=site, year=2025)
    assert [(count.collection, count.updated, count.deleted) for count in result.change.counts] == [("sources", 1, 0)]
    assert plant.sources.get("T1").description == "Tank"


def test_a_preview_shows_edits_additions_and_deletions(local, plant):
    before, book = contents(plant), Book(plant.export("workbook"))
    book.set("Processes", 2, {"Activity: throughput": 200})
    book.set("Emissions", 5, {"Source ID": "T1", "Pollutant ID": "71-43-2", "Reported (tons)": 0.5})
    book.sheets["Emissions"].delete_rows(2)
    preview = local.import_file(book.file, dry_run=True).change
    assert [(record.action, record.changed_fields) for record in preview.records] == [
        ("update", ["activity.throughput"]),
        ("delete", []),
        ("create", []),
    ]
    assert contents(plant) == before
    change = local.import_file(book.file).change
    assert tons(plant, "pollutant") == {"NOX": 10, "VOC": 1.4, "BENZENE": 0.5}
    local.undo(change.change_id)
    assert contents(plant) == before


def test_removed_sheets_and_columns_change_nothing(local, plant):
    book = Book(plant.export("workbook"))
    del book.sheets["Sources"], book.sheets["Site"], book.sheets["Inventory"]
    book.sheets["Emissions"].delete_cols(book.cell("Emissions", 1, "Factor: value").column)
    assert not local.import_file(book.file).change.counts


def test_an_old_export_keeps_newer_changes(local, plant):
    book = Book(plant.export("workbook")).set("Sources", 2, {"Description": "Boiler"})
    plant.calculate()
    plant.sources.update("T1", description="Tank")
    plant.sources.create(source_id="NEW")
    plant.emissions.delete(("001", "10200602", "S1", "CO"))
    with pytest.raises(errors.InvalidInputError, match="changed in the ledger"):
        local.import_file(book.file, mode="replace")
    assert codes(local.import_file(book.file).findings) == ["NEWER_CHANGES_KEPT"]
    assert {source.source_id: source.description for source in plant.sources} == {
        "001": "Boiler",
        "NEW": "",
        "T1": "Tank",
    }
    assert [emission.calculated_tons for emission in plant.emissions] == [5, None]


@pytest.mark.parametrize("deletes", [False, True])
def test_an_edit_of_what_has_changed_since_is_refused(local, plant, deletes):
    book = Book(plant.export("workbook")).set("Emissions", 4, {"Reported (tons)": 2})
    if deletes:
        book.sheets["Emissions"].delete_rows(4)
    plant.emissions.update(("T1", "", "S2", "VOC"), reported_tons=3)
    with pytest.raises(errors.InvalidInputError) as refused:
        local.import_file(book.file)
    assert codes(refused.value.findings, "error") == ["STALE_WORKBOOK"]
    assert tons(plant)["VOC"] == 3
    local.import_file(book.file, options={"overwrite": "yes"})
    assert tons(plant).get("VOC") == (None if deletes else 2)


def test_bad_cells_are_all_named_and_nothing_changes(local, plant):
    before, book = contents(plant), Book(plant.export("workbook"))
    book.set("Sources", 2, {"Max capacity (%)": 120, "Status": "busy", "Attributes": "no pairs"})
    book.set("Sources", 4, {"Source ID": "T1"}).set("Sources", 5, {"Description": "No id"})
    book.set("Emissions", 2, {"Factor: value": "lots"})
    with pytest.raises(errors.InvalidInputError) as refused:
        local.import_file(book.file)
    assert sorted((f.location.sheet, f.location.row, f.code) for f in refused.value.findings) == [
        ("Emissions", 2, "NOT_A_NUMBER"),
        ("Sources", 2, "BAD_LIST"),
        ("Sources", 2, "OUT_OF_RANGE"),
        ("Sources", 2, "UNKNOWN_CODE"),
        ("Sources", 4, "DUPLICATE_ROW"),
        ("Sources", 5, "MISSING_KEY"),
    ]
    assert contents(plant) == before


def test_text_never_becomes_a_formula(plant):
    plant.write([types.Source(source_id="001", description="=1+1")])
    cell = Book(plant.export("workbook")).cell("Sources", 2, "Description")
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_a_file_can_be_edited_and_imported_again_but_another_copy_cannot_overwrite_it(local, plant):
    book = Book(plant.export("workbook"))
    for figure in (2, 3, 4):
        local.import_file(book.set("Emissions", 4, {"Reported (tons)": figure}).file)
        plant.calculate()
        assert tons(plant)["VOC"] == figure
    book.set("Emissions", 4, {"Reported (tons)": 5})
    with pytest.raises(errors.InvalidInputError, match="also changed in the ledger"):
        local.import_file(airledger.File("a copy.xlsx", book.file.data))
    book.sheets["Emissions"].delete_rows(4)
    local.import_file(book.file)
    assert "VOC" not in tons(plant)


def test_a_figure_typed_over_a_result_is_not_lost_quietly(local, plant):
    plant.calculate()
    book = Book(plant.export("workbook")).set("Emissions", 2, {"Calculated (tons)": 9})
    (finding,) = local.import_file(book.file).findings
    assert (finding.code, finding.location.row) == ("RESULT_NOT_READ", 2)


def test_coordinates_in_degrees_minutes_and_seconds(local, plant):
    latitude, longitude = "Coordinates: latitude (degrees)", "Coordinates: longitude (degrees)"
    book = Book(plant.export("workbook")).set("Points", 2, {latitude: "29°45'36\" N", longitude: "95 06 00"})
    with pytest.raises(errors.InvalidInputError, match="95 06 00"):  # east or west?
        local.import_file(book.file)
    local.import_file(book.set("Points", 2, {longitude: "95 06 00 W"}).file)
    place = plant.points.get("S1").coordinates
    assert (place.latitude_deg, place.longitude_deg) == pytest.approx((29.76, -95.1))


def test_another_rounding_of_the_last_digit_is_no_edit(local, plant):
    plant.emissions.update(("T1", "", "S2", "VOC"), reported_tons=0.1234567890123445)
    book = Book(plant.export("workbook"))
    for saved in (0.123456789012344, 0.123456789012345):
        assert not local.import_file(book.set("Emissions", 4, {"Reported (tons)": saved}).file).change.counts
