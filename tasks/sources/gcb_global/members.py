"""The models, data products, fuels and stated means on the sheets of the single terms.

The list of spellings is model-labelled, from the column headers and the citations on each edition's sheets.
"""

import math
import re
import unicodedata
from collections import defaultdict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schemas.table import FUELS
from tasks.sources.gcb_global.headline import FIRST_YEAR, OWN_COLUMN, ByYear, Headline, values_by_year
from tasks.sources.gcb_global.sheets import Heading, YearSheet

_SPELLINGS: dict[str, dict[str, tuple[str, ...]]] = {
    "bookkeeping": {
        "Houghton (H&N/H&C)": ("Bookkeeping", "H&N", "H&C", "H&C2023"),
        "BLUE": (),
        "OSCAR": (),
        "LUCE": (),
    },
    "fire": {"GFED": ("GFED4 (in deforestation regions)", "GFED4.1 (in deforestation regions)")},
    "peat": {"FAO peat": ("FAO",), "LPX-Bern peat": ("LPX-Bern",), "ORCHIDEE peat": ("ORCHIDEE",)},
    "dgvm": {
        "CABLE-POP": ("CABLE", "CABLE2.0"),
        "CLASSIC": ("CLASS-CTEM",),
        "CLM": ("CLM4.5BGC", "CLM5.0", "CLM6.0"),
        "ISBA-CTRIP": ("SURFEX",),
        "JULES": ("JULES-ES",),
        "LPJ": ("LPJwsl", "LPJ-EOSIM"),
        "LPX-Bern": ("LPX",),
        "OCN": ("OCNv2",),
        "ORCHIDEE": ("ORCHIDEE-Trunk", "ORCHIDEE-v3"),
        **dict.fromkeys(("CLM-FATES", "DLEM", "ED", "ELM", "ELM-FATES", "GDSTEM", "IBIS", "iMAPLE"), ()),
        **dict.fromkeys(("ISAM", "JSBACH", "LPJ-GUESS", "LPJmL", "ORCHIDEE-CNP", "ORCHIDEE-MICT"), ()),
        **dict.fromkeys(("SDGVM", "VISIT", "VISIT-UT", "YIBs"), ()),
    },
    "ocean_model": {
        "ACCESS": ("CSIRO", "ACCESS (CSIRO)"),
        "CESM-ETHZ": ("CESM-ETH",),
        "CNRM": ("NEMO-PISCES (CNRM)", "NEMO3.6-PISCESv2-gas (CNRM)"),
        "FESOM-REcoM": ("FESOM", "FESOM2", "FESOM2-REcoM2", "FESOM-2.1-REcoM3"),
        "IPSL": ("LSCE", "NEMO-PISCES (LSCE)", "NEMO-PISCES (IPSL)"),
        "MPIOM": ("MPI", "MPIOM-HAMOCC", "MPIOM-HAMOCC6"),
        "MRI": ("MRI-ESM2-21",),
        "NorESM": ("NorESM-OC", "MICOM-HAMOCC", "MICOM-HAMOCC (NorESM-OC)", "MICOM-HAMOCC (NorESM1-OCv1.2)"),
        "PlankTOM": ("PLANTOM", "NEMO-PlankTOM5", "NEMO-PlankTOM12"),
        "Princeton": ("MOM6-COBALT (Princeton)",),
        **dict.fromkeys(("CCSM-BEC", "CESM2", "MITgcm-REcoM2"), ()),
    },
    "fco2_product": {
        "CMEMS-LSCE-FFNN": ("CMEMS",),
        "CSIR-ML6": ("CSIR",),
        "Jena-MLS": ("Rödenbeck",),
        "LDEO-HPD": ("LDEO-resid",),
        "NIES": ("NIES-NN", "NIES-ML3", "Zeng"),
        "OceanSODA-ETHZ": ("Gracer", "OSETHZ-GraCER", "OS_ETH_Gracer", "OceanSODA-ETHZv2"),
        "SOMFFN": ("Landschützer", "MPI-SOMFFN", "VLIZ-SOMFFN"),
        "UExP-FNN-U": ("Watson", "UOEx-Watson", "UoEX-UEPFFNU", "UoEX-UEPFFNU (former called Watson)"),
        "JMA-MLR": ("Iida",),
        "Park": (),
    },
    "carbonation_model": dict.fromkeys(("Cao", "Guo", "Huang"), ()),
}


def _key(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", name).casefold())


_NAMES = {
    (kind, _key(spelling)): name
    for kind, names in _SPELLINGS.items()
    for name, spellings in names.items()
    for spelling in (name, *spellings)
}


def stable_name(header: str, kind: str) -> str:
    """A model that is not listed keeps its header. Peat is marked, since DGVMs have the same names."""
    return _NAMES.get((kind, _key(header)), f"{header} peat" if kind == "peat" else header)


# By sheet, the first pattern found in a column's group and name decides its kind.
_KINDS = {
    "land_use": (
        ("^individual|dgvm", "dgvm"),
        ("bookkeeping", "bookkeeping"),
        ("gfed", "fire"),
        ("^peat", "peat"),
    ),
    "ocean": (("product", "fco2_product"), ("^individual|^gobm|^models", "ocean_model")),
    "land": (("", "dgvm"),),
    "carbonation": (("", "carbonation_model"),),
    "atmosphere": (("inversion", "inversion"), ("greso", "satellite")),
}
MEAN = r"\b(mean|average|mmm|mme|ensemble)\b"
_NOT_A_MEMBER = re.compile(rf"{OWN_COLUMN}|{MEAN}|^gcb|\b(sd|std|stdev|spread|uncertainty)\b")
_LARGEST_FUEL_GAP_GTC = 0.5

Members = dict[tuple[str, str], NDArray[np.float64]]  # by kind and name


def read_members(sheet: YearSheet, term: str, last_year: int) -> pd.DataFrame:
    years = [year for year in sheet.row_of if year <= last_year]
    headings = {(kind, stable_name(h.name, kind)): h for h in sheet.headings if (kind := kind_of(h, term))}
    rows = [
        (year, term, name, kind, gtc, sheet.place(headings[kind, name], year))
        for (kind, name), values in _members_of(sheet, term, years).items()
        for year, gtc in zip(years, values.tolist(), strict=True)
        if not math.isnan(gtc)
    ]
    return pd.DataFrame(rows, columns=["year", "term", "estimate", "kind", "gtc", "place"])


def _members_of(sheet: YearSheet, term: str, years: list[int]) -> Members:
    members: Members = {}
    for heading in sheet.headings:
        if kind := kind_of(heading, term):
            name = stable_name(heading.name, kind)
            if (kind, name) in members:
                problem = f"two columns hold the estimate {name}"
                raise sheet.grid.error(problem, "Keep one of them.", sheet.header_row, heading.column)
            members[kind, name] = sheet.gtc(heading, years)
    if term == "land_use" and _are_models_reversed(sheet, members, years):
        return {key: -values if key[0] == "dgvm" else values for key, values in members.items()}
    return members


def kind_of(heading: Heading, term: str) -> str | None:
    """The kind of member that a column holds, or None if it is no member."""
    if _NOT_A_MEMBER.search(heading.label):
        return None
    described = f"{heading.group} {heading.label}"
    kind = next((kind for pattern, kind in _KINDS.get(term, ()) if re.search(pattern, described)), None)
    return kind if heading.detail in ("", "net") or kind == "peat" else None


def _are_models_reversed(sheet: YearSheet, members: Members, years: list[int]) -> bool:
    """The 2022 and 2023 editions give the DGVMs' land use as uptake, beside a mean that is an emission."""
    means = [heading for heading in sheet.headings if re.search(MEAN, heading.label)]
    models = [values for (kind, _), values in members.items() if kind == "dgvm"]
    return bool(means and np.nansum(models) < 0 < np.nansum(sheet.gtc(means[-1], years)))


def read_fuels(sheet: YearSheet, headline: Headline) -> pd.DataFrame:
    rows = []
    fossil = headline.gtc["fossil"]
    # Only a row with a total is the publisher's.
    total = sheet.heading(OWN_COLUMN)
    if total is None:
        raise sheet.grid.error("there is no column for the total", row=sheet.header_row)
    _date_last_row(sheet, total, fossil)
    years = values_by_year(sheet, total, last=max(fossil))
    for fuel in FUELS:
        if heading := sheet.heading(rf"^{fuel}( emissions?)?$"):
            values = values_by_year(sheet, heading).items()
            rows += [
                (y, fuel, gtc, headline.status("fossil", y), sheet.place(heading, y))
                for y, gtc in values
                if y in years
            ]
    _require_whole_total(sheet, rows, fossil)
    return pd.DataFrame(rows, columns=["year", "fuel", "gtc", "status", "place"])


def _require_whole_total(
    sheet: YearSheet, rows: list[tuple[int, str, float, str, int]], fossil: ByYear
) -> None:
    """Refuse fuels that miss the total by far, as when a column is renamed: every share would be wrong."""
    sums: defaultdict[int, float] = defaultdict(float)
    for year, _, gtc, status, _ in rows:
        if status != "projected" and year in fossil:
            sums[year] += gtc
    if not sums:
        raise sheet.grid.error("no column holds a fuel", row=sheet.header_row)
    for year, gtc in sums.items():
        if abs(gtc - fossil[year]) > _LARGEST_FUEL_GAP_GTC:
            problem = f"the fuels sum to {gtc:.4g} GtC in {year}, but the budget sheet has {fossil[year]:.4g}"
            raise sheet.grid.error(problem, row=sheet.row_of[year])


def _date_last_row(sheet: YearSheet, total: Heading, fossil: dict[int, float]) -> None:
    """The 2024 edition's last row has no year. It is the next one if the budget sheet has the same total."""
    for row in sheet.undated_rows:
        if sheet.holds_number(row, total):
            year = max(sheet.row_of) + 1
            gtc = sheet.grid.number(row, total.column) * sheet.gtc_per_unit
            if not math.isclose(gtc, fossil.get(year, math.nan), rel_tol=1e-3):
                raise sheet.grid.error("the row has values but no year", "Fill in its year.", row)
            sheet.row_of[year] = row


_EXCLUDED = re.compile(r"\(excl\w*\.? ([^)]+?)\.?\)", re.IGNORECASE)


def read_means(sheet: YearSheet, term: str, last_year: int) -> pd.DataFrame:
    """The sheet's copy of the budget's figure, and the mean that follows each group of members."""
    own = sheet.heading(OWN_COLUMN)
    columns = {} if own is None else {"budget": (own, "")}
    kind = None
    for heading in sheet.headings:
        if heading != own and re.search(MEAN, heading.label):
            of = "inversion" if "inversion" in heading.label else kind
            if of is not None:
                excluded = _EXCLUDED.search(heading.name)
                columns.setdefault(of, (heading, stable_name(excluded[1], of) if excluded else ""))
        kind = kind_of(heading, term) or kind
    rows = [
        (year, term, of, gtc, excluded, sheet.place(heading, year))
        for of, (heading, excluded) in columns.items()
        for year, gtc in values_by_year(sheet, heading, FIRST_YEAR, last_year).items()
    ]
    return pd.DataFrame(rows, columns=["year", "term", "mean_of", "gtc", "excluded", "place"])
