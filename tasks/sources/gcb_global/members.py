"""The models, data products, fuels and stated means on the sheets of the single terms.

The list of spellings is model-labelled, from the column headers and the citations on each edition's sheets.
"""

import math
import re
import unicodedata

import pandas as pd

from schemas.table import FUELS
from tasks.sources.gcb_global.headline import FIRST_YEAR, OWN_COLUMN, Headline
from tasks.sources.gcb_global.sheets import ByYear, Heading, YearSheet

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


def read_members(sheet: YearSheet, term: str, last_year: int) -> pd.DataFrame:
    members: dict[tuple[str, str], Heading] = {}
    for heading in sheet.headings:
        if kind := kind_of(heading, term):
            name = stable_name(heading.name, kind)
            if members.setdefault((kind, name), heading) != heading:
                problem = f"two columns hold the estimate {name}"
                raise sheet.grid.error(problem, "Keep one of them.", sheet.header_row, heading.column)
    rows = [
        (year, term, name, kind, gtc, sheet.place(heading, year))
        for (kind, name), heading in members.items()
        for year, gtc in sheet.by_year(heading, last=last_year).items()
    ]
    frame = pd.DataFrame(rows, columns=["year", "term", "estimate", "kind", "gtc", "place"])
    # The 2022 and 2023 editions give the DGVMs' land use as uptake, beside a mean that is an emission.
    means, is_model = [h for h in sheet.headings if re.search(MEAN, h.label)], frame["kind"] == "dgvm"
    is_uptake = term == "land_use" and means and frame.loc[is_model, "gtc"].sum() < 0
    if is_uptake and sum(sheet.by_year(means[-1], last=last_year).values()) > 0:
        frame.loc[is_model, "gtc"] *= -1
    return frame


def kind_of(heading: Heading, term: str) -> str | None:
    """The kind of member that a column holds, or None if it is no member."""
    if _NOT_A_MEMBER.search(heading.label):
        return None
    described = f"{heading.group} {heading.label}"
    kind = next((kind for pattern, kind in _KINDS.get(term, ()) if re.search(pattern, described)), None)
    return kind if heading.detail in ("", "net") or kind == "peat" else None


def read_fuels(sheet: YearSheet, headline: Headline) -> pd.DataFrame:
    rows = []
    fossil = headline.gtc["fossil"]
    # Only a row with a total is the publisher's.
    total = sheet.heading(OWN_COLUMN)
    if total is None:
        raise sheet.grid.error("there is no column for the total", row=sheet.header_row)
    _date_last_row(sheet, total, fossil)
    years = sheet.by_year(total, last=max(fossil))
    for fuel in FUELS:
        if heading := sheet.heading(rf"^{fuel}( emissions?)?$"):
            values = sheet.by_year(heading).items()
            rows += [
                (y, fuel, gtc, headline.status("fossil", y), sheet.place(heading, y))
                for y, gtc in values
                if y in years
            ]
    fuels = pd.DataFrame(rows, columns=["year", "fuel", "gtc", "status", "place"])
    _require_whole_total(sheet, fuels, fossil)
    return fuels


def _require_whole_total(sheet: YearSheet, fuels: pd.DataFrame, fossil: ByYear) -> None:
    """Refuse fuels that miss the total by far, as when a column is renamed: every share would be wrong."""
    sums = fuels[(fuels["status"] != "projected") & fuels["year"].isin(fossil)].groupby("year")["gtc"].sum()
    if sums.empty:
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
        for year, gtc in sheet.by_year(heading, FIRST_YEAR, last_year).items()
    ]
    return pd.DataFrame(rows, columns=["year", "term", "mean_of", "gtc", "excluded", "place"])
