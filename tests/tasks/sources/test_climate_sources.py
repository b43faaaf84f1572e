import re

import pandas as pd
import pytest

from schemas.earth.sources import (
    AR6_CLIMATES,
    AR6_CLOUDS,
    AR6_FORCING,
    AR6_OZONE,
    HADCRUT,
    IGCC_EMISSIONS,
    RCMIP_CONCENTRATIONS,
    RCMIP_EMISSIONS,
    SSPS,
)
from schemas.errors import InputError
from tasks.files.document import Document
from tasks.ingest.downloads import fetch_all
from tasks.ingest.parsing import parse, recognise
from tasks.sources import ar6, hadcrut, rcmip
from tests.support.earth import EMISSIONS, small_climates
from tests.support.files import earth as files
from tests.support.publisher import web_page


def read(content):
    document = Document(content, "given.csv")
    source, _ = recognise(document)
    return parse(source, document)


def without_lines(content, fragment):
    return b"".join(line for line in content.splitlines(keepends=True) if fragment not in line)


@pytest.mark.parametrize("name", files.SAMPLES)
def test_every_layout_can_be_inspected(name):
    document = Document(files.SAMPLES[name](), name, name)
    source, _ = recognise(document)
    assert source.tidy(parse(source, document))[["series", "value", "unit"]].notna().all(axis=None)


def test_rcmip_emissions_come_in_the_models_units_for_the_world_and_five_ssps():
    frame = read(files.rcmip_emissions())[RCMIP_EMISSIONS]
    assert set(frame["scenario"]) == set(SSPS)
    in_2020 = frame.query("scenario == 'ssp245' and year == 2020").set_index("species")["value"]
    assert in_2020.to_dict() == pytest.approx({species: now for species, (_, now) in EMISSIONS.items()})


def test_rcmip_units_are_read_and_not_assumed():
    usual = read(files.rcmip_concentrations())[RCMIP_CONCENTRATIONS].query("gas == 'ch4'")
    relabelled = files.rcmip_concentrations().replace(b"CH4,ppb", b"CH4,ppt")
    changed = read(relabelled)[RCMIP_CONCENTRATIONS].query("gas == 'ch4'")
    assert changed["value"].to_numpy() == pytest.approx(usual["value"].to_numpy() / 1000)


def test_a_users_iamc_file_and_ar6s_historical_forcing_are_not_claimed():
    iamc = b"Model,Scenario,Region,Variable,Unit,2020\nm,ssp245,World,Emissions|CO2,Mt CO2/yr,1\n"
    historical = files.ar6_forcing(last_year=2019).replace(b",total\n", b",nonco2_wmghg,total\n")
    assert rcmip.recognise(Document(iamc, "mine.csv")) is None
    assert ar6.recognise(Document(historical, "historical.csv")) is None


@pytest.mark.parametrize("ssp", SSPS)
def test_a_forcing_file_is_known_by_its_values(ssp):
    content = files.ar6_forcing(ssp)
    assert ar6.recognise(Document(content, "ERF_ssp245.csv")).part == ssp
    assert set(read(content)[AR6_FORCING]["scenario"]) == {ssp}


def test_model_fits_leave_out_summaries_and_have_the_models_signs():
    climates = read(files.ar6_climates())[AR6_CLIMATES].set_index("model")
    pd.testing.assert_frame_equal(climates, small_climates().set_index("model"), check_like=True)
    assert set(read(files.ar6_clouds())[AR6_CLOUDS]["model"]) == {"curved", "straight"}
    ozone = read(files.ar6_ozone())[AR6_OZONE].set_index("precursor")
    assert tuple(ozone.loc["chlorine"]) == (-1e-4, 5e-5)


def test_hadcruts_last_year_is_not_taken_for_complete():
    frame = read(files.hadcrut(2025))[HADCRUT]
    assert frame.loc[~frame["complete"], "year"].tolist() == [2025]


DAMAGED = {
    "row 6, column 5: the unit 'mt s/yr'": lambda: (
        files.rcmip_emissions().replace(b"Mt SO2/yr", b"Mt S/yr").replace(b"\n", b"\n\n", 1)
    ),
    "no World row for nh3 of ssp119": lambda: without_lines(files.rcmip_emissions(), b"NH3"),
    "appears twice": lambda: files.rcmip_emissions().replace(b"ssp434", b"ssp370"),
    "values are needed from 1750 to 2300": lambda: files.rcmip_emissions().replace(b",2300\n", b",2400\n"),
    "none of ssp119": lambda: files.ar6_forcing().replace(b"2100,4.4,", b"2100,5.2,"),
    "no row for 2201": lambda: files.ar6_forcing(last_year=2200),
    "cut short": lambda: without_lines(files.ar6_climates(), b"StDev"),
    "no row for nox": lambda: without_lines(files.ar6_ozone(), b"NOx"),
    "monthly": lambda: files.hadcrut().replace(b"1850,", b"1850-01,"),
    "covers 1850-1950": lambda: files.hadcrut(1950),
    "outside its own limits": lambda: files.hadcrut().replace(b"1851,-0.35,", b"1851,0.35,"),
}


@pytest.mark.parametrize("message", DAMAGED)
def test_a_damaged_file_is_refused_with_the_reason(message):
    with pytest.raises(InputError, match=message):
        read(DAMAGED[message]())


@pytest.mark.slow
def test_every_file_of_rcmip_and_ar6_is_fetched(workspace, publisher):
    contents = {
        "rcmip_emissions": files.rcmip_emissions(),
        "rcmip_concentrations": files.rcmip_concentrations(),
        "ar6_climates": files.ar6_climates(),
        "ar6_clouds": files.ar6_clouds(),
        "ar6_ozone": files.ar6_ozone(),
        **{f"ar6_forcing_{ssp}": files.ar6_forcing(ssp) for ssp in SSPS},
    }
    for key, url in {**rcmip.SOURCE.addresses, **ar6.SOURCE.addresses}.items():
        publisher.serve(url, contents[key])
    fetch_all(workspace, publisher.options(), [rcmip.SOURCE, ar6.SOURCE])
    parts = {snapshot.part for snapshot in workspace.store.all()}
    assert parts == {"emissions", "concentrations", "climates", "clouds", "ozone", *SSPS}


@pytest.mark.parametrize(
    ("named_version", "vintage"),
    [(None, "2024"), ("5.0.2.0", "2024"), ("5.10.0.0", "2025"), ("5.3.0.0", "2024")],
)
def test_hadcrut_follows_a_newer_version_that_exists(workspace, publisher, named_version, vintage):
    addresses = hadcrut.SOURCE.addresses
    publisher.serve(addresses["hadcrut"], files.hadcrut(2024))
    publisher.serve(addresses["hadcrut"].replace("5.2.0.0", "5.10.0.0"), files.hadcrut(2025))
    if named_version:
        link = f'<a href="data/HadCRUT.{named_version}/download.html">Download</a>'
        publisher.serve(addresses["hadcrut_home"], web_page(link))
    fetch_all(workspace, publisher.options(), [hadcrut.SOURCE])
    assert [snapshot.vintage for snapshot in workspace.store.all()] == [vintage]


def test_igcc_years_may_be_written_with_a_point():
    content = re.sub(rb"(?m)^(\d{4}),", rb"\1.0,", files.igcc_emissions())
    assert read(content)[IGCC_EMISSIONS]["year"].tolist() == list(range(1750, 2026))


def test_igcc_is_dated_by_its_last_year_and_read_by_name():
    document = Document(files.igcc_emissions(2024), "given.csv")
    source, identity = recognise(document)
    assert (source.name, identity.vintage) == ("igcc", "2025")
    in_2020 = parse(source, document)[IGCC_EMISSIONS].set_index("year").loc[2020]
    assert in_2020[["so2", "voc", "bc"]].tolist() == pytest.approx([90, 198, 8.1])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: files.igcc_emissions(1990), "covers 1750-1990"),
        (lambda: without_lines(files.igcc_emissions(), b"1900,"), "missing before year 1901"),
        (lambda: files.igcc_emissions().replace(b"\n1900,", b"\n,"), "no whole year"),
        (lambda: files.igcc_emissions().replace(b"2020,8.1,", b"2020,8100,"), "bc"),
        (lambda: files.igcc_emissions().replace(b"2020,8.1,", b"2020,,"), "bc"),
    ],
)
def test_a_damaged_igcc_file_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        read(content())
