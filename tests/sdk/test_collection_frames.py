"""Collections as DataFrames."""

import airledger
from support.helpers import csv_file


def test_records_have_the_same_columns_with_rows_or_without(local, site):
    lines = csv_file(
        "source,pollutant,tons,throughput,throughput_unit,factor,factor_unit",
        "001,CO,1.5,,,,",
        "B2,CO,,1,MMscf,84,lb/MMscf",
    )
    local.import_file(lines, site=site, year=2025)
    emissions = local.inventory(site, 2025).emissions
    frame = emissions.to_pandas()
    assert frame["source_id"].tolist() == ["001", "B2"]
    assert frame["reported_tons"].isna().tolist() == [False, True]
    assert frame["factor.value"].sum() == 84
    assert frame["create_time"].dt.year.min() >= 2025
    assert emissions.to_pandas("source_id = B2")["factor.unit"].tolist() == ["lb/MMscf"]
    empty = emissions.to_pandas("source_id = B3")
    assert empty.empty
    assert empty.dtypes.to_dict() == frame.dtypes.to_dict()
    assert local.sites.to_pandas(f"site_id = {site}")["site_id"].tolist() == [site]
    assert local.inventories(site).to_pandas()[["year", "kind"]].to_numpy().tolist() == [[2025, "active"]]


def test_every_kind_of_record_makes_a_frame(local, site):
    inventory = local.inventory(site, 2025)
    inventory.write([airledger.types.Source(source_id="B1")])
    for kind in airledger.fields.record_types():
        columns = inventory.collection(kind.model).to_pandas().columns
        assert set(columns) >= dict(kind.describe()).keys()
