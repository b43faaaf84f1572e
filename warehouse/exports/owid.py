"""A release in the layout of Our World in Data's owid-co2-data.csv, with a codebook.

Each column is an `Amount`, which is read from a table of the release, or a `Ratio` of two columns.
"""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from carbonledger_base.cells import as_cell
from carbonledger_base.errors import LedgerError
from carbonledger_base.querying.paging import relations_of
from carbonledger_base.querying.reader import Reader, reading
from carbonledger_base.releases import Release
from schemas.national.accounts import KUWAITI_FIRES
from schemas.table import FUELS, WORLD
from warehouse.exports.credits import CREDITS_FILE, credits_text


class Amount(NamedTuple):
    """A column that can be added across places. It is empty if the release has none of its tables."""

    name: str
    meaning: str
    unit: str
    tables: str  # of the release, by code and year, with a space between two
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
    "HIGH_INCOME": "High-income countries", "UPPER_MIDDLE_INCOME": "Upper-middle-income countries",
    "LOW_INCOME": "Low-income countries", "LOWER_MIDDLE_INCOME": "Lower-middle-income countries",
    "XIA": "International aviation", "XIS": "International shipping", "XKF": "Kuwaiti Oil Fires (GCP)",
}  # fmt: skip
# A whole, and the parts that are taken off it.
REMAINDERS = {
    "Asia (excl. China and India)": ("ASIA_CONTINENT", "CHN", "IND"),
    "Europe (excl. EU-27)": ("EUROPE", "EU27"),
    "Europe (excl. EU-28)": ("EUROPE", "EU28"),
    "North America (excl. USA)": ("NORTH_AMERICA", "USA"),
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


_EMISSIONS = tuple(_emissions())
AMOUNTS = (
    *_EMISSIONS,
    Amount("population", "People at mid-year, lately the UN's projection.", "people", _WIDE, "population"),
    Amount("consumption_co2", "Fossil CO2 caused by what is consumed.", _MT, _WIDE, "consumption_mtco2"),
    Amount("trade_co2", "Consumption less territorial CO2.", _MT, _WIDE, "-transfer_mtco2"),
    Amount("temperature_change_from_co2", "By our model, not Jones et al.'s.", "°C", _WARMING, "mean_k"),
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
)
_GROWING = ("co2", _BOTH)
_FIRST = {
    "country": ("A country, a group, the world, or a part of the world that is in no country.", ""),
    "year": ("Calendar year. Years that no inventory has yet are left out.", ""),
    "iso_code": ("ISO 3166 alpha-3 code. Groups, the world and Kosovo have none.", ""),
}
_PER_DOLLAR, _PER_ENERGY = "kilograms per international-$ (kg/$)", "grams per kilowatt-hour (g/kWh)"
_EMPTY = {
    "The file's GDP is Maddison's, in prices of 2011. Ours is in other prices, "
    "and stands in country_years.": {
        "gdp": "international-$ in 2011 prices ($)",
        **dict.fromkeys(("co2_per_gdp", "co2_including_luc_per_gdp", "consumption_co2_per_gdp"), _PER_DOLLAR),
    },
    "The Energy Institute's figures of energy use may not be redistributed.": {
        **dict.fromkeys(("co2_per_unit_energy", "co2_including_luc_per_unit_energy"), _PER_ENERGY),
        "energy_per_capita": "kilowatt-hours per person (kWh)",
        "energy_per_gdp": "kilowatt-hours per $ (kWh)",
        "primary_energy_consumption": "terawatt-hours (TWh)",
    },
    "carbonledger has no national accounts of other greenhouse gases.": {
        **dict.fromkeys(("methane", "nitrous_oxide", "total_ghg", "total_ghg_excluding_lucf"), _MT),
        **{
            f"{gas}_per_capita": _EQUIVALENTS
            for gas in ("ghg", "ghg_excluding_lucf", "methane", "nitrous_oxide")
        },
        **{f"temperature_change_from_{gas}": "°C" for gas in ("ch4", "ghg", "n2o")},
        "share_of_temperature_change_from_ghg": "%",
    },
}


def codebook(release: str, filled: Collection[str]) -> pd.DataFrame:
    """List every column in the file's order, with its meaning or the reason why it is empty."""
    ours = _FIRST | {amount.name: (amount.meaning, amount.unit) for amount in AMOUNTS}
    ours |= {r.name: (f"{r.above} over {r.below or 'that of the world'}.", r.unit) for r in RATIOS}
    ours[_BOTH] = ("co2 plus land_use_change_co2.", _MT)
    ours[f"cumulative_{_BOTH}"] = ("cumulative_co2 plus cumulative_luc_co2.", _MT)
    for name in _GROWING:
        ours[f"{name}_growth_abs"] = (f"{name} less that of the year before.", _MT)
        ours[f"{name}_growth_prct"] = (f"The change in {name} on the year before.", "%")
    rows = {
        name: (text, unit, f"carbonledger release {release}")
        if name in filled
        else ("Empty. This release lacks its source.", unit, "")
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
    book = codebook(release.name, [name for name in rows if rows[name].notna().any()])
    rows = rows.reindex(columns=book["column"]).round(3).sort_values(["country", "year"])
    rows = rows.assign(
        country=rows["country"].map(as_cell), population=rows["population"].round().astype("Int64")
    )
    rows.to_csv(folder / "owid-co2-data.csv", index=False, lineterminator="\n")
    book.to_csv(folder / "owid-co2-codebook.csv", index=False, lineterminator="\n")
    (folder / CREDITS_FILE).write_text(credits_text(release), encoding="utf-8")


def _places(reader: Reader) -> pd.DataFrame:
    """Give the file's places in the inventory's own years, with every amount, by code and year."""
    rows = reader.frame(
        """SELECT code, year, name, kind FROM country_years WHERE year <= (
            SELECT max(year) FROM national_emissions
            WHERE source = 'fossil' AND code = 'WLD' AND method NOT LIKE 'Inventory of%')"""
    ).set_index(["code", "year"])
    amounts = pd.DataFrame({amount.name: _read(reader, amount) for amount in AMOUNTS}, rows.index)
    amounts = amounts.astype(float).sort_index()
    # A sum so far stands in a year that adds nothing known to it.
    sums = [name for name in amounts if name.startswith("cumulative_") and name != "cumulative_luc_co2"]
    amounts[sums] = amounts[sums].groupby("code").ffill()
    codes = set(rows.index.unique("code"))

    def part(code: str, whole: str) -> pd.DataFrame:
        """What `code` adds to the emissions of `whole` is nothing where it has no figure."""
        own = amounts.loc[code].reindex(amounts.loc[whole].index)
        return own.fillna(own[sums].ffill()).fillna({amount.name: 0 for amount in _EMISSIONS})

    if {KUWAITI_FIRES, "KWT"} <= codes:  # that file counts the fires under Kuwait too
        amounts.loc["KWT"] = (amounts.loc["KWT"] + part(KUWAITI_FIRES, "KWT").fillna(0)).to_numpy()
    remainders = [
        pd.concat(
            {name: amounts.loc[whole] - sum(part(code, whole) for code in parts)}, names=["code"]
        ).assign(name=name)
        for name, (whole, *parts) in REMAINDERS.items()
        if {whole, *parts} <= codes
    ]
    is_listed = (rows["kind"] != "group") | rows.index.get_level_values("code").isin(list(NAMES))
    return pd.concat([rows[is_listed].join(amounts), *remainders]).sort_index()


def _read(reader: Reader, amount: Amount) -> pd.Series | None:
    selects = [
        f"SELECT code, year, {amount.value} AS value FROM {table} WHERE {amount.where}"
        for table in amount.tables.split()
        if table in relations_of(reader.release)
    ]
    return reader.frame(" UNION ".join(selects)).set_index(["code", "year"])["value"] if selects else None


def _with_ratios(rows: pd.DataFrame) -> pd.DataFrame:
    codes, years = (rows.index.get_level_values(level) for level in ("code", "year"))
    has_fossil = rows["co2"].notna().groupby("code").transform("any")
    columns: dict[Any, Any] = dict(rows.items()) | {
        "country": [NAMES.get(code, name) for code, name in rows["name"].droplevel("year").items()],
        "year": years,
        "iso_code": codes.where((rows["kind"] == "country").to_numpy() & (codes != "XKX")),
        _BOTH: rows["co2"] + rows["land_use_change_co2"],
        # Land use often starts decades before the first fossil figure, and counts from its own start.
        f"cumulative_{_BOTH}": rows["cumulative_co2"].fillna(0).where(has_fossil)
        + rows["cumulative_luc_co2"],
    }
    for name, _, above, below, factor in RATIOS:
        base = columns[below] if below else columns[above][codes == WORLD].droplevel("code").reindex(years)
        columns[name] = factor * columns[above] / base.where(base > 0).to_numpy()
    for name in _GROWING:
        before = columns[name].rename(lambda year: year + 1, level="year").reindex(rows.index)
        columns[f"{name}_growth_abs"] = columns[name] - before
        columns[f"{name}_growth_prct"] = 100 * (columns[name] / before.where(before > 0) - 1)
    return pd.DataFrame(columns, rows.index).reset_index(drop=True)
