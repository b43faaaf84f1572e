import pandas as pd
import pytest

from schemas.errors import InputError
from tasks.files.document import Document
from tasks.ingest.parsing import recognise
from tests.support.files import energy as files
from tests.support.files.energy import SAMPLES, delimited
from tests.support.running import read
from tests.support.workbooks import workbook


def table_of(content):
    (frame,) = read(content)[2].values()
    return frame


def changed(rows, old, new):
    return [[new if cell == old else cell for cell in row] for row in rows]


@pytest.mark.parametrize(
    ("name", "source", "vintage", "where", "value"),
    [
        ("EI-Stats-Review-All-Data.xlsx", "energy_institute", "2025", "code == 'CHN' and year == 2024", 40.5),
        (
            "bp-statistical-review-2016.xlsx",
            "energy_institute",
            "2016",
            "code == 'IND' and year == 2015",
            10.25,
        ),
        ("panel.csv", "energy_institute", "2025", "code == 'OTHER_AFRICA' and year == 2024", 0.5),
        ("NGDP_RPCH.json", "imf", "2026", "code == 'XKX' and year == 2025", 4.4),
        ("NGDP_RPCH.csv", "imf", "2026", "code == 'WLD' and year == 2025", 3.2),
        ("MCS2025_World_Data.csv", "usgs", "2025", "code == 'USA' and year == 2024", 84_000),
        ("MCS2026_Commodities_Data.csv", "usgs", "2026", "code == 'TUR' and year == 2025", 63_000),
        ("GCP-CEM.csv", "andrew_cement", "2025", "code == 'NAM' and year == 2024", 440.5),
        (
            "EU27_monthly_CO2_data.csv",
            "andrew_monthly",
            "2026-04",
            "series == 'coal'",
            41.5,
        ),
        ("india_co2_emissions_data.csv", "andrew_monthly", "2026-04", "code == 'IND'", 5.5),
        ("europeancountries_monthly_CO2_data.csv", "andrew_europe", "2025-12", "value < 0", -0.125),
        ("MER_T11_01.csv", "eia_mer", "2024-08", "series == 'oil' and year == 2024", 181.5),
        ("STEO_m.xlsx", "eia_steo", "2026-10", "series == 'total' and year == 2026", 382.5 * 0.98),
        ("oni.ascii.txt", "noaa_cpc", "2025-12", "year == 2025 and month == 12", -1.08),
    ],
)
def test_each_layout_is_recognised_dated_and_read(name, source, vintage, where, value):
    found, identity, frames = read(SAMPLES[name]())
    assert (found.name, identity.vintage) == (source, vintage)
    assert found.tidy(frames).query(where)["value"].iloc[0] == pytest.approx(value)


def test_the_panel_equals_the_workbook_and_its_zeros_are_missing():
    panel = table_of(SAMPLES["panel.csv"]())
    pd.testing.assert_frame_equal(panel, table_of(SAMPLES["EI-Stats-Review-All-Data.xlsx"]()))
    assert "AGO" not in set(panel["code"])


def test_both_imf_replies_give_one_table_without_other_groups():
    growth = table_of(SAMPLES["NGDP_RPCH.json"]())
    pd.testing.assert_frame_equal(growth, table_of(SAMPLES["NGDP_RPCH.csv"]()))
    assert set(growth["code"]) == {"CHN", "USA", "IND", "NAM", "XKX", "EU27", "WLD"}


def test_both_usgs_layouts_give_one_table():
    pd.testing.assert_frame_equal(
        table_of(files.usgs_long(2025)), table_of(delimited(files.usgs_wide_rows()))
    )


def test_the_annual_total_is_not_a_month():
    assert table_of(SAMPLES["MER_T11_01.csv"]())["month"].max() == 12


def test_the_outlook_is_a_forecast_from_its_own_month():
    first = table_of(files.eia_steo("March 2026")).query("is_forecast").iloc[0]
    assert (first["year"], first["month"]) == (2026, 3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Exajoules", "Petajoules", "no sheet gives coal .*'petajoules'"),
        ("Germany", "Atlantis", "Coal Consumption - EJ': no country .*'Atlantis'"),
        ("Germany", "China", "row 17: CHN is listed twice"),
        ("Germany", "", "sum to 95.8% of the world's coal"),
        ("Total World", "", "no row 'Total World'"),
        (2023, "", "the years jump from 2022 to 2024"),
        (40.5, "4o.5", "row 17, column 5: '4o.5' is not a number"),
    ],
)
def test_a_damaged_energy_sheet_is_refused(old, new, message):
    sheets = files.energy_sheets()
    sheets["Coal Consumption - EJ"] = changed(sheets["Coal Consumption - EJ"], old, new)
    with pytest.raises(InputError, match=message):
        read(workbook(sheets))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (delimited(files.panel_rows()[:-1]), "no world total of coal consumption for 2024"),
        (delimited([*files.panel_rows(), files.panel_rows()[1]]), "a country and year repeat"),
        (delimited(files.panel_rows()[:1]), "a header but no values"),
        (delimited(files.imf_sdmx_rows()[:1]), "no GDP growth for the world"),
        (files.imf_datamapper().replace(b"6.5", b'"high"'), "at CHN, 2025: 'high' is not a number"),
        (files.imf_datamapper()[:200], "not valid JSON"),
        (files.usgs_long().replace(b"thousand metric tons", b"barrels"), "the unit 'barrels'"),
        (delimited(changed(files.usgs_wide_rows(), "Cement", "Lime")), "no figures of world cement"),
        (delimited(changed(files.andrew_monthly_rows(), 202503, 202533)), "row 4, .*'202533' is not a month"),
        (SAMPLES["MER_T11_01.csv"]().replace(b"Million", b"Thousand"), "the unit 'thousand metric"),
        (delimited(changed(files.andrew_monthly_rows(), 95.25, "")), "the column Oil has no value"),
        (delimited(files.eia_mer_rows()[:30]), "lacks the series PMTCEUS"),
        (files.eia_steo(unit="billion short tons"), "million metric tons"),
        (files.oni().replace(b"MAM", b"XYZ"), "row 5, column 1: the season 'xyz' is not known"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_refused_with_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        SAMPLES["NGDP_RPCH.csv"]().replace(b"NGDP_RPCH", b"PCPIPCH"),
        files.imf_datamapper().replace(b"NGDP_RPCH", b"PCPIPCH"),
        SAMPLES["MER_T11_01.csv"]().replace(b"TCEUS", b"RCEUS"),
    ],
    ids=["sdmx", "datamapper", "mer"],
)
def test_other_tables_of_the_same_publisher_are_not_claimed(content):
    assert recognise(Document(content, "other")) is None


def test_the_real_panel_equals_the_real_workbook(real_data):
    panel, book = (
        table_of(path.read_bytes()).set_index(["code", "fuel", "year"])
        for path in sorted((real_data / "upstream/energy_institute/2025").iterdir())
    )
    assert panel.sub(book, fill_value=0).abs().max().max() < 1e-6
