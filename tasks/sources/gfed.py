"""Fire emissions by country and type."""

from collections.abc import Mapping

import pandas as pd

from schemas.land import FIRE_EMISSIONS
from schemas.table import Table
from tasks.files.document import Document
from tasks.files.netcdf import dataset_of
from tasks.sources import oscar
from tasks.sources.source import Identity, Source, Timing, each_address

_FIRE_TYPES = {
    "AGRI": "agricultural_waste",
    "BORF": "boreal_forest",
    "DEFO": "deforestation",
    "PEAT": "peat",
    "SAVA": "savanna",
    "TEMF": "temperate_forest",
}


def recognise(document: Document) -> Identity | None:
    dataset = dataset_of(document)
    is_gfed = dataset.has("E_CO2", "sector", "reg_iso") and "GFED v4" in str(dataset.attributes.get("info"))
    return Identity(oscar.year_of(dataset)) if is_gfed else None


def read(document: Document) -> dict[Table, pd.DataFrame]:
    dataset = dataset_of(document)
    sectors = dataset.labels("sector")
    if sorted(sectors) != sorted(_FIRE_TYPES):
        raise dataset.error("sector", f"it lists {', '.join(sectors)}, not {', '.join(_FIRE_TYPES)}")
    gtc = dataset.numbers("E_CO2", ("reg_iso", "year", "sector"), units=oscar.GTC_A_YEAR)
    countries, years = dataset.variable("reg_iso").values, dataset.variable("year").values
    index = pd.MultiIndex.from_product(
        [countries, years, [_FIRE_TYPES[sector] for sector in sectors]], names=FIRE_EMISSIONS.key
    )
    return {FIRE_EMISSIONS: index.to_frame(index=False).assign(gtc=gtc.ravel())}


def tidy(frames: Mapping[Table, pd.DataFrame]) -> pd.DataFrame:
    rows = frames[FIRE_EMISSIONS].rename(columns={"fire_type": "series", "gtc": "value"})
    return oscar.with_codes(rows.assign(unit="GtC/yr"))


SOURCE = Source(
    name="gfed",
    title="Global Fire Emissions Database",
    publisher="G. van der Werf and colleagues, summed by country by T. Gasser (IIASA)",
    citation="GFED4.1s, as packaged in OSCAR v3.3; doi:10.5194/essd-9-697-2017",
    licence=oscar.LICENCE,
    homepage="https://www.geo.vu.nl/~gwerf/GFED/GFED4/",
    timing=Timing.FIXED,
    tables=(FIRE_EMISSIONS,),
    recognise=recognise,
    read=read,
    tidy=tidy,
    locate=each_address("gfed"),
    addresses={"gfed": f"{oscar.VERSION_3_DATA}/observations/emissions_GFED4.nc"},
    redistributable=False,
)
