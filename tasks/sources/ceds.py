"""The Community Emissions Data System: one file for each species, by fuel, for the world or by country."""

from collections.abc import Iterator

import pandas as pd

from schemas.earth.experiment import CEDS_NATIONAL, CEDS_WORLD
from schemas.table import WORLD
from tasks.files.document import Document
from tasks.files.grid import Records
from tasks.files.places import first_of, places
from tasks.sources.layouts import year_columns
from tasks.sources.source import Client, Frames, Identity, Remote, Source

# Only the spread between countries needs national values, and the paper takes that from 1970.
FIRST_NATIONAL_YEAR = 1970
# The files name no release. Those of 2021 and 2024 each end two years before they came out.
_PUBLICATION_LAG_YEARS = 2
# Supplements that extend CH4 and N2O back in time have the same columns, and end before this year.
_EARLIEST_LAST_YEAR = 2000

# The publisher's name of each species: our name, and what its unit must count.
_SPECIES = {
    "co2": ("co2", "CO2"),
    "ch4": ("ch4", "CH4"),
    "n2o": ("n2o", "N2O"),
    "so2": ("so2", "SO2"),
    "nox": ("nox", "NO2"),
    "co": ("co", "CO"),
    "nmvoc": ("voc", "NMVOC"),
    "bc": ("bc", "C"),
    "oc": ("oc", "C"),
    "nh3": ("nh3", "NH3"),
}
_FUEL_CLASSES = {
    "brown_coal": "coal",
    "coal_coke": "coal",
    "hard_coal": "coal",
    "diesel_oil": "oil",
    "heavy_oil": "oil",
    "light_oil": "oil",
    "natural_gas": "gas",
    "biomass": "biomass",
    "process": "process",
}
# CEDS files international shipping and aviation under the country "global".
BUNKERS = "XIT"
_CODES = {"global": BUNKERS, "srb (kosovo)": "XKX"}
_YEAR_HEADER = r"x?([12]\d{3})"

# Zenodo never changes a record's files. The 2021 archive has the countries; that of 2024 has later years.
_ARCHIVES = {
    "ceds_2021": ("4509372", "CEDS_v2021-02-05_emissions.zip", "7054c1e1ca510015a37d6c1bb5934c9b"),
    "ceds_2024": ("12803197", "CEDS_v_2024_07_08_aggregate.zip", "4ad029d409b8a66ed6f3d85319c66964"),
}


def recognise(document: Document) -> Identity | None:
    if not document.mentions("fuel", "units", "x1970"):
        return None
    # The archives also hold the same figures split by sector, which add nothing that is used.
    if document.mentions("sector"):
        return None
    records = document.find_records("em", "fuel", "units")
    if (
        records is None
        or (last_year := max(year_columns(records, _YEAR_HEADER), default=0)) < _EARLIEST_LAST_YEAR
    ):
        return None
    species, _ = _species_of(records)
    return Identity(str(last_year + _PUBLICATION_LAG_YEARS), f"{species} {_layout_of(records)}")


def read(document: Document) -> Frames:
    records = document.records("em", "fuel", "units")
    species, counted_as = _species_of(records)
    layout = _layout_of(records)
    records.meanings("units", {f"kt{counted_as.lower()}": species}, f"unit of {species}")
    fuels = pd.Index(records.meanings("fuel", _FUEL_CLASSES, "fuel"), name="fuel")
    _require_each_series_once(records)
    headers = {year: records.header[at] for year, at in sorted(year_columns(records, _YEAR_HEADER).items())}
    mt = pd.DataFrame({year: records.numbers(name) for year, name in headers.items()}) / 1000
    for year, name in headers.items():
        records.refuse_any(
            ~(mt[year].to_numpy() >= 0), f"the value of {year} is missing or negative", name=name
        )
    found = pd.DataFrame({year: places(records, name) for year, name in headers.items()})
    world = _long(mt, found, [fuels]).assign(species=species, layout=layout)
    if layout == "global":
        return {CEDS_WORLD: world}
    codes = pd.Index([_CODES.get(name, name.upper()) for name in records.labels("country")], name="code")
    national = _long(mt.loc[:, FIRST_NATIONAL_YEAR:], found, [codes, fuels])
    return {CEDS_WORLD: world, CEDS_NATIONAL: national.assign(species=species)}


def tidy(frames: Frames) -> pd.DataFrame:
    rows = pd.concat([frames[CEDS_WORLD].assign(code=WORLD), frames.get(CEDS_NATIONAL)], ignore_index=True)
    units = {species: f"Mt{counted_as}/yr" for species, counted_as in _SPECIES.values()}
    return rows[["year", "code"]].assign(
        series=rows["species"] + "/" + rows["fuel"], value=rows["mt"], unit=rows["species"].map(units)
    )


def locate(client: Client) -> Iterator[Remote]:
    for key, (_, name, md5) in _ARCHIVES.items():
        yield Remote(client.address(key), name, f"md5:{md5}")


def _layout_of(records: Records) -> str:
    return "national" if records.has("country") else "global"


def _species_of(records: Records) -> tuple[str, str]:
    species = records.filled().meanings("em", _SPECIES, "species")
    records.refuse_any([one != species[0] for one in species], "'{}' is a second species", name="em")
    return species[0]


def _require_each_series_once(records: Records) -> None:
    """Rows are summed, so one that repeats or is missing would change a total unseen."""
    keys = pd.DataFrame({n: records.labels(n) for n in ("country", "sector", "fuel") if records.has(n)})
    records.refuse_any(keys.duplicated(), "the row repeats an earlier one")
    if absent := sorted(set(_FUEL_CLASSES) - set(keys["fuel"])):
        raise records.grid.error(f"there is no row of {', '.join(absent)}")


def _long(mt: pd.DataFrame, found: pd.DataFrame, by: list[pd.Index]) -> pd.DataFrame:
    """Add up the rows of each series. `mt` and its places, `found`, have one column a year."""
    place = first_of(found[mt.columns].groupby(by)).to_numpy().ravel()
    return (
        mt.rename_axis(columns="year")
        .groupby(by)
        .sum()
        .stack()
        .rename("mt")
        .reset_index()
        .assign(place=place)
    )


CEDS = Source(
    name="ceds",
    title="CEDS emissions by fuel",
    publisher="Pacific Northwest National Laboratory",
    citation="O'Rourke et al. (2021), CEDS v_2021_02_05, doi:10.5281/zenodo.4509372; "
    "Hoesly et al. (2024), CEDS v_2024_07_08, doi:10.5281/zenodo.12803197",
    licence="CC BY 4.0",
    homepage="https://github.com/JGCRI/CEDS",
    tables=(CEDS_WORLD, CEDS_NATIONAL),
    recognise=recognise,
    read=read,
    tidy=tidy,
    locate=locate,
    addresses={
        key: f"https://zenodo.org/records/{record}/files/{name}"
        for key, (record, name, _) in _ARCHIVES.items()
    },
)
