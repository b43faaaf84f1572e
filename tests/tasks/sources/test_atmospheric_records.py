import csv
import io
import re
from statistics import fmean

import pytest

from schemas.budget.global_budget import LAW_DOME_CO2, NOAA_CO2, NOAA_GROWTH, SCRIPPS_CO2
from schemas.errors import InputError
from tasks.files.document import Document
from tasks.ingest.downloads import fetch_all
from tasks.ingest.parsing import recognise
from tasks.sources import law_dome, noaa_gml, scripps
from tests.support.files.budget import NOAA_PARTS, law_dome_file, monthly_ppm, noaa_file, scripps_file
from tests.support.files.budget_numbers import co2_ppm, growth_ppm
from tests.support.running import read
from tests.support.workbooks import workbook


def only_frame(content):
    (frame,) = read(content)[2].values()
    return frame


def ppm(frame, name):
    return frame[frame["series"] == name].set_index(["year", "month"])["ppm"]


@pytest.mark.parametrize("part", NOAA_PARTS)
def test_noaas_forms_of_every_age_read_alike(part):
    for form in ("csv", "txt", "old"):
        source, identity, _ = read(content := noaa_file(part, form=form, first_year=2020))
        assert (source.name, identity.part, identity.vintage) == ("noaa_gml", part, "2026-06-05")
        assert only_frame(content).equals(only_frame(noaa_file(part, first_year=2020)))


def test_noaa_values():
    growth = read(noaa_file("gr_gl"))[2][NOAA_GROWTH].set_index("year")
    assert growth.loc[2020].tolist() == ["noaa_global", growth_ppm(2020), 0.09]
    monthly = read(noaa_file("mm_mlo"))[2][NOAA_CO2]
    assert ppm(monthly, "noaa_mauna_loa")[2020, 4] == monthly_ppm(2020, 4)
    assert ppm(monthly, "noaa_mauna_loa_deseasonalised")[2020, 4] == pytest.approx(monthly_ppm(2020, 4) - 2.5)
    assert set(read(noaa_file("annmean_gl"))[2][NOAA_CO2]["month"]) == {0}


def test_a_missing_month_has_no_row():
    frame = only_frame(noaa_file("mm_mlo", form="old", revised={(1964, 2): -99.99}))
    assert ppm(frame, "noaa_mauna_loa")[1964].index.tolist() == [1, *range(3, 13)]


@pytest.mark.parametrize(
    "content", [noaa_file("mm_gl", first_year=2020), scripps_file()], ids=["noaa", "scripps"]
)
def test_resaving_in_a_spreadsheet_changes_nothing(content):
    text = content.decode()
    continental = re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(",", ";")).encode("utf-16")
    for resaved in (continental, workbook({"Sheet1": list(csv.reader(io.StringIO(text)))})):
        assert only_frame(resaved).equals(only_frame(content))


@pytest.mark.parametrize(
    "content",
    [
        noaa_file("gr_gl")[:-7],
        noaa_file("mm_mlo", form="txt")[:-44],
        scripps_file()[:-36],
        law_dome_file()[:900],
    ],
    ids=["csv", "txt", "scripps", "law_dome"],
)
def test_a_cut_off_file_is_refused(content):
    with pytest.raises(InputError, match="Download the file again"):
        read(content)


def test_a_value_in_another_unit_is_refused():
    with pytest.raises(InputError, match="above 700 ppm"):
        read(noaa_file("annmean_gl", revised={2020: 412_000}))


def test_other_gases_and_stations_are_not_claimed():
    methane = noaa_file("annmean_gl").replace(b"as ppm", b"as ppb")
    barrow = scripps_file().replace(b"Mauna Loa", b"Barrow")
    assert [recognise(Document(content, "file")) for content in (methane, barrow)] == [None, None]


@pytest.mark.parametrize("station", ["mauna_loa", "south_pole"])
def test_scripps_keeps_measured_months_and_whole_years(station):
    _, identity, tables = read(scripps_file(station))
    values = ppm(tables[SCRIPPS_CO2], f"scripps_{station}")
    assert (identity.part, identity.vintage) == (station, "2025-03-10")
    assert (values.index[0], values.index[-1]) == ((2018, 3), (2025, 2))
    assert (2020, 6) not in values.index
    assert values[:, 0].index.tolist() == list(range(2019, 2025))
    assert values[2020, 0] == pytest.approx(fmean(monthly_ppm(2020, month) for month in range(1, 13)))


def test_law_dome_gives_the_co2_spline():
    values = ppm(read(law_dome_file())[2][LAW_DOME_CO2], "law_dome")
    assert (len(values), values[1850, 0]) == (255, round(co2_ppm(1850), 1))


def test_every_record_is_fetched(workspace, publisher):
    files = {f"noaa_co2_{part}": noaa_file(part) for part in NOAA_PARTS} | {"law_dome": law_dome_file()}
    files |= {f"scripps_{station}": scripps_file(station) for station in ("mauna_loa", "south_pole")}
    sources = [noaa_gml.SOURCE, scripps.SOURCE, law_dome.SOURCE]
    for source in sources:
        for key, url in source.addresses.items():
            publisher.serve(url, files[key])
    fetch_all(workspace, publisher.options(), sources)
    assert sorted(map(workspace.store.read, workspace.store.all())) == sorted(files.values())
