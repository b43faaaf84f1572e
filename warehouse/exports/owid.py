"""A release in the layout of Our World in Data's owid-co2-data.csv, with a codebook.

Each column is an `Amount`, which is read from a table of the release, or a `Ratio` of two columns.
"""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import duckdb
import numpy as np
import pandas as pd

from carbonledger_base.cells import as_cell
from carbonledger_base.errors import LedgerError
from carbonledger_base.log import log
from carbonledger_base.querying.paging import relations_of
from carbonledger_base.querying.reader import Reader, reading
from carbonledger_base.releases import Release
from schemas.national.accounts import KUWAITI_FIRES
from schemas.national.gases import POTENTIALS
from schemas.national.views import PER_GDP_PPP
from schemas.table import FUELS, WORLD
from warehouse.exports.credits import CREDITS_FILE, credits_text


class Amount(NamedTuple):
    """A column that is read from the release. It is empty if the release has none of its tables."""

    name: str
    meaning: str
    unit: str
    tables: str  # of the release, by code and year, with a space between two; `table.column` if some lack it
    value: str  # in SQL
    where: str = "true"


class Ratio(NamedTuple):
    name: str
    unit: str
    above: str
    below: str | None  # None for the world's `above`
    factor: float


# Where that file spells a country otherwise, and its entities that are no country.
NAMES = {
    "BES": "Bonaire Sint Eustatius and Saba", "BRN": "Brunei", "CIV": "Cote d'Ivoire", "COG": "Congo",
    "COD": "Democratic Republic of Congo", "CPV": "Cape Verde", "CUW": "Curacao",
    "FSM": "Micronesia (country)",
    "KNA": "Saint Kitts and Nevis", "LCA": "Saint Lucia", "MAC": "Macao", "SHN": "Saint Helena",
    "SPM": "Saint Pierre and Miquelon", "SXM": "Sint Maarten (Dutch part)",
    "TLS": "East Timor", "TUR": "Turkey", "VCT": "Saint Vincent and the "
    "Grenadines", "WLF": "Wallis and Futuna",
    "WLD": "World", "AFRICA": "Africa", "ASIA_CONTINENT": "Asia", "EUROPE": "Europe", "OCEANIA": "Oceania",
    "NORTH_AMERICA": "North America", "SOUTH_AMERICA": "South America",
    "EU27": "European Union (27)", "EU28": "European Union (28)",
    "LDC": "Least developed countries (Jones et al.)", "OECD": "OECD (Jones et al.)",
    "HIGH_INCOME": "High-income countries", "UPPER_MIDDLE_INCOME": "Upper-middle-income countries",
    "LOW_INCOME": "Low-income countries", "LOWER_MIDDLE_INCOME": "Lower-middle-income countries",
    "XIA": "International aviation", "XIS": "International shipping", "XKF": "Kuwaiti Oil Fires (GCP)",
}  # fmt: skip
_MIDDLE_EAST = "TUR ARE BHR IRN IRQ ISR JOR KWT LBN OMN PSE QAT SAU SYR YEM"
_NORTH, _NEW_IN_OECD = "USA CAN MEX GRL SPM", "COL CRI LTU LVA"
# Its regions that are no group of ours: the codes that are added up, and those that are taken off.
# A region has the years of its first code. (GCP) marks those of the Global Carbon Project's workbook.
REGIONS = {
    "Asia (excl. China and India)": ("ASIA_CONTINENT", "CHN IND"),
    "Europe (excl. EU-27)": ("EUROPE", "EU27"),
    "Europe (excl. EU-28)": ("EUROPE", "EU28"),
    "North America (excl. USA)": ("NORTH_AMERICA", "USA"),
    "Africa (GCP)": ("AFRICA", "SHN"),
    "Asia (GCP)": ("ASIA_CONTINENT PNG", f"{_MIDDLE_EAST} CXR"),
    "Central America (GCP)": ("NORTH_AMERICA SHN", _NORTH),
    "Europe (GCP)": ("EUROPE", ""),
    "Middle East (GCP)": (_MIDDLE_EAST, KUWAITI_FIRES),
    "North America (GCP)": (_NORTH, ""),
    "Oceania (GCP)": ("OCEANIA CXR", "PNG"),
    "South America (GCP)": ("SOUTH_AMERICA", ""),
    "OECD (GCP)": ("OECD", _NEW_IN_OECD),
    "Non-OECD (GCP)": (f"NON_OECD {_NEW_IN_OECD}", ""),
}
_MT, _A_PERSON, _EQUIVALENTS = (
    "million tonnes (Mt)",
    "tonnes per person (t/person)",
    "tonnes of CO₂ equivalents per person (t/person)",
)
_WIDE, _WARMING = "country_years", "national_warming group_warming"
_BOTH = "co2_including_luc"
# For each source: its column, its name after cumulative_ and share_global_, and its meaning.
_SOURCES = {
    "fossil": ("co2", "co2", "CO2 from fossil fuels and industry"),
    **{fuel: (f"{fuel}_co2", f"{fuel}_co2", f"CO2 from {fuel}") for fuel in FUELS},
    "other": ("other_industry_co2", "other_co2", "CO2 from other industry, such as lime"),
    "land_use": ("land_use_change_co2", "luc_co2", "net CO2 from land-use change"),
}


def _emissions() -> Iterator[Amount]:
    for source, (name, short, meaning) in _SOURCES.items():
        yearly = f"The year's {meaning}. Bunker fuels are in no country. Kuwait's includes its oil fires."
        yield Amount(name, yearly, _MT, _WIDE, f"{source}_mtco2")
        summed, where = f"{name} up to this year.", f"accounting = 'territorial' AND source = '{source}'"
        yield Amount(f"cumulative_{short}", summed, _MT, "cumulative_emissions", "cumulative_mtco2", where)


def _gas(name: str, gas: str) -> Iterator[Amount]:
    where = f"gas = '{gas}'"
    yield Amount(name, f"As CO2, by {POTENTIALS}.", _MT, "national_greenhouse_gases", "mtco2e", where)
    yield Amount(f"temperature_change_from_{gas}", _OUR_MODEL, "°C", "warming_by_gas", "mean_k", where)


def _per_gdp(name: str, accounting: str, source: str) -> Amount:
    where = f"accounting = '{accounting}' AND source = '{source}' AND coverage >= 0.9"
    meaning = f"{name} over gdp. A group's rests on the members that have both."
    return Amount(f"{name}_per_gdp", meaning, _PER_DOLLAR, PER_GDP_PPP.name, "kgco2_per_ppp_usd", where)


_OUR_MODEL, _PER_DOLLAR = "By our model, not Jones et al.'s.", "kilograms per international-$ (kg/$)"
_EMISSIONS = tuple(_emissions())
_GASES = (
    *_gas("methane", "ch4"),
    *_gas("nitrous_oxide", "n2o"),
    Amount("temperature_change_from_co2", _OUR_MODEL, "°C", _WARMING, "mean_k"),
    Amount("total_ghg", f"{_BOTH}, methane and nitrous_oxide.", _MT, f"{_WIDE}.ghg_mtco2e", "ghg_mtco2e"),
)
# These are not added across places, since each place's GDP may cover other members than its emissions.
_ECONOMY = (
    Amount("gdp", "The World Bank's, from 1990.", "international-$ in {} prices ($)", _WIDE, "gdp_ppp_usd"),
    _per_gdp("co2", "territorial", "fossil"),
    _per_gdp("consumption_co2", "consumption", "fossil"),
    _per_gdp(_BOTH, "territorial", "land_use"),  # fossil CO2 is added later
)
AMOUNTS = (
    *_EMISSIONS,
    *_GASES,
    *_ECONOMY,
    Amount("population", "People at mid-year, lately the UN's projection.", "people", _WIDE, "population"),
    Amount("consumption_co2", "Fossil CO2 caused by what is consumed.", _MT, _WIDE, "consumption_mtco2"),
    Amount("trade_co2", "Consumption less territorial CO2.", _MT, _WIDE, "-transfer_mtco2"),
)
_SHARED = {short: name for name, short, _ in _SOURCES.values()} | {_BOTH: _BOTH}
RATIOS = (
    *(Ratio(f"share_global_{short}", "%", name, None, 100) for short, name in _SHARED.items()),
    *(Ratio(f"share_global_cumulative_{short}", "%", f"cumulative_{short}", None, 100) for short in _SHARED),
    *(
        Ratio(f"{name.replace('_industry', '')}_per_capita", _A_PERSON, name, "population", 1e6)
        for name in (*_SHARED.values(), "consumption_co2")
    ),
    Ratio("trade_co2_share", "%", "trade_co2", "co2", 100),
    Ratio("methane_per_capita", _EQUIVALENTS, "methane", "population", 1e6),
    Ratio("nitrous_oxide_per_capita", _EQUIVALENTS, "nitrous_oxide", "population", 1e6),
    Ratio("ghg_per_capita", _EQUIVALENTS, "total_ghg", "population", 1e6),
    Ratio("share_of_temperature_change_from_ghg", "%", "temperature_change_from_ghg", None, 100),
)
_GROWING = ("co2", _BOTH)
_FIRST = {
    "country": ("A country, a group, the world, or a part of the world that is in no country.", ""),
    "year": ("Calendar year. Years that no inventory has yet are left out.", ""),
    "iso_code": ("ISO 3166 alpha-3 code. Groups, the world and Kosovo have none.", ""),
}
_PER_ENERGY = "grams per kilowatt-hour (g/kWh)"
_EMPTY = {
    "The Energy Institute's figures of energy use may not be redistributed.": {
        **dict.fromkeys(("co2_per_unit_energy", "co2_including_luc_per_unit_energy"), _PER_ENERGY),
        "energy_per_capita": "kilowatt-hours per person (kWh)",
        "energy_per_gdp": "kilowatt-hours per $ (kWh)",
        "primary_energy_consumption": "terawatt-hours (TWh)",
    },
    "They leave out the methane and nitrous oxide of farming and land, which our source does not split off. "
    "See ghg_without_land_use_mtco2e in country_years.": {
        "total_ghg_excluding_lucf": _MT,
        "ghg_excluding_lucf_per_capita": _EQUIVALENTS,
    },
}
_LACKING = "This release lacks the source. `carbonledger status` shows which is missing."


def codebook(release: str, filled: Collection[str], price_year: int | None = None) -> pd.DataFrame:
    """List every column in the file's order, with its meaning or the reason why it is empty."""
    ours = _FIRST | {a.name: (a.meaning, a.unit.format(price_year or "constant")) for a in AMOUNTS}
    ours |= {r.name: (f"{r.above} over {r.below or 'that of the world'}.", r.unit) for r in RATIOS}
    ours[_BOTH] = ("co2 plus land_use_change_co2.", _MT)
    ours[f"cumulative_{_BOTH}"] = ("cumulative_co2 plus cumulative_luc_co2.", _MT)
    ours["temperature_change_from_ghg"] = ("The sum of the three gases' warming.", "°C")
    for name in _GROWING:
        ours[f"{name}_growth_abs"] = (f"{name} less that of the year before.", _MT)
        ours[f"{name}_growth_prct"] = (f"The change in {name} on the year before.", "%")
    rows = {
        name: (text, unit, f"carbonledger release {release}")
        if name in filled
        else (f"Empty. {_LACKING}", unit, "")
        for name, (text, unit) in ours.items()
    }
    rows = {
        name: (f"Empty. {why}", unit, "") for why, units in _EMPTY.items() for name, unit in units.items()
    } | rows
    first = [*_FIRST, "population", "gdp"]
    order = [*first, *sorted(rows.keys() - first)]
    return pd.DataFrame(
        [(name, name.replace("_", " ").capitalize(), *rows[name]) for name in order],
        columns=["column", "title", "description", "unit", "source"],
    )


def write_owid(release: Release, folder: Path) -> None:
    with reading(release) as reader:
        if not reader.has("country_years"):
            raise LedgerError(
                f"Release {release.name} has no national emissions. Run `carbonledger update` online."
            )
        rows = _with_ratios(_places(reader))
        price_year = None
        if reader.has("population_gdp"):
            price_year = reader.rows("SELECT max(gdp_ppp_price_year) AS year FROM population_gdp")[0].year
    book = codebook(release.name, [name for name in rows if rows[name].notna().any()], price_year)
    for why, names in book[book["source"] == ""].groupby("description")["column"]:
        log.warning("These columns are empty: %s. %s", ", ".join(names), str(why).removeprefix("Empty. "))
    decimals = {name: 6 if name.startswith("temperature") else 3 for name in rows}
    rows = rows.reindex(columns=book["column"]).round(decimals).sort_values(["country", "year"])
    cells = {name: as_cell(name) for name in rows["country"].unique()}
    rows = rows.assign(
        country=rows["country"].map(cells), population=rows["population"].round().astype("Int64")
    )
    with duckdb.connect() as writer:  # ten times as fast as pandas
        writer.from_df(rows).write_csv(str(folder / "owid-co2-data.csv"))
    book.to_csv(folder / "owid-co2-codebook.csv", index=False, lineterminator="\n")
    (folder / CREDITS_FILE).write_text(credits_text(release), encoding="utf-8")


def _places(reader: Reader) -> pd.DataFrame:
    """Give the file's places in the inventory's own years, with every amount, by code and year."""
    rows = reader.frame(
        """SELECT code, year, name, kind FROM country_years WHERE year <= (
            SELECT max(year) FROM national_emissions
            WHERE source = 'fossil' AND code = 'WLD' AND method NOT LIKE 'Inventory of%')"""
    ).set_index(["code", "year"])
    groups = (_read(reader, *own) for own in dict.fromkeys((a.tables, a.where) for a in AMOUNTS))
    amounts = pd.concat([rows[[]], *(own.reindex(rows.index) for own in groups if own is not None)], axis=1)
    amounts = amounts.reindex(columns=[amount.name for amount in AMOUNTS]).astype(float).sort_index()
    # A sum so far stands in a year that adds nothing known to it.
    is_sum = amounts.columns.str.match("cumulative_(?!luc)")
    amounts.loc[:, is_sum] = amounts.loc[:, is_sum].groupby("code").ffill()
    amounts = amounts.copy()  # as one block, which is far quicker to mask
    is_emitted, is_gas = (amounts.columns.isin([a.name for a in kind]) for kind in (_EMISSIONS, _GASES))
    codes = set(rows.index.unique("code"))

    def part(code: str, whole: str) -> np.ndarray:
        """`code` adds nothing to `whole` in a year without emissions, nor to a gas that it never has."""
        own = amounts.loc[code].reindex(amounts.loc[whole].index)
        if code == KUWAITI_FIRES:
            own = own.assign(total_ghg=own["co2"])
        values = np.where(is_sum, own.ffill(), own)
        is_absent = np.isnan(values)
        is_zero = is_emitted | (is_gas & is_absent.all(axis=0)) | (code == KUWAITI_FIRES)
        return np.where(is_absent & is_zero, 0, values)

    if {KUWAITI_FIRES, "KWT"} <= codes:  # that file counts the fires under Kuwait too
        amounts.loc["KWT"] = amounts.loc["KWT"].to_numpy() + part(KUWAITI_FIRES, "KWT")
    regions = []
    for name, spelled in REGIONS.items():
        (first, *plus), less = (names.split() for names in spelled)
        if first in codes:
            more, fewer = (sum(part(code, first) for code in own if code in codes) for own in (plus, less))
            # A fuel that only the others burn is the region's too.
            own = amounts.loc[first].mask(lambda own, more=more: own.isna() & is_emitted & (more > 0), 0)
            own = (own + more - fewer).drop(columns=[a.name for a in _ECONOMY])
            regions.append(pd.concat({name: own}, names=["code"]).assign(name=name))
    is_listed = (rows["kind"] != "group") | rows.index.get_level_values("code").isin(list(NAMES))
    return pd.concat([rows[is_listed].join(amounts), *regions]).sort_index()


def _read(reader: Reader, tables: str, where: str) -> pd.DataFrame | None:
    """Read at once all the amounts that lie in the same rows."""
    values = ", ".join(f"{a.value} AS {a.name}" for a in AMOUNTS if (a.tables, a.where) == (tables, where))
    selects = [
        f"SELECT code, year, {values} FROM {table.split('.')[0]} WHERE {where}"
        for table in tables.split()
        if table in relations_of(reader.release) or reader.has(table)
    ]
    return reader.frame(" UNION ".join(selects)).set_index(["code", "year"]) if selects else None


def _with_ratios(rows: pd.DataFrame) -> pd.DataFrame:
    codes, years = (rows.index.get_level_values(level) for level in ("code", "year"))
    has_fossil = rows["co2"].notna().groupby("code").transform("any")
    columns: dict[Any, Any] = dict(rows.items()) | {
        "country": list(map(NAMES.get, codes.tolist(), rows["name"].tolist())),
        "year": years,
        "iso_code": codes.where((rows["kind"] == "country").to_numpy() & (codes != "XKX")),
        _BOTH: rows["co2"] + rows["land_use_change_co2"],
        f"{_BOTH}_per_gdp": rows["co2_per_gdp"] + rows[f"{_BOTH}_per_gdp"],
        "temperature_change_from_ghg": rows.filter(like="temperature_change").sum(axis=1, skipna=False),
        # Land use often starts decades before the first fossil figure, and counts from its own start.
        f"cumulative_{_BOTH}": rows["cumulative_co2"].fillna(0).where(has_fossil)
        + rows["cumulative_luc_co2"],
    }
    for name, _, above, below, factor in RATIOS:
        base = columns[below] if below else columns[above][codes == WORLD].droplevel("code").reindex(years)
        columns[name] = factor * columns[above] / base.where(base > 0).to_numpy()
    for name in _GROWING:
        before = columns[name].reindex(pd.MultiIndex.from_arrays([codes, years - 1])).set_axis(rows.index)
        columns[f"{name}_growth_abs"] = columns[name] - before
        columns[f"{name}_growth_prct"] = 100 * (columns[name] / before.where(before > 0) - 1)
    return pd.DataFrame(columns, rows.index).reset_index(drop=True)
