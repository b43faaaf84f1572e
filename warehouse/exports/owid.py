"""A release in the layout of Our World in Data's owid-co2-data.csv, with a codebook."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from carbonledger_base.cells import as_cell
from carbonledger_base.errors import LedgerError
from carbonledger_base.querying.reader import Reader, reading
from carbonledger_base.releases import Release
from schemas.national.accounts import KUWAITI_FIRES
from schemas.table import WORLD
from warehouse.exports.credits import CREDITS_FILE, credits_text


class Flow(NamedTuple):
    ours: str
    name: str
    a_person: str  # its name before _per_capita
    short: str  # its name after cumulative_ and share_global_
    meaning: str


FLOWS = (
    Flow("fossil", "co2", "co2", "co2", "CO2 from fossil fuels and industry"),
    *(
        Flow(fuel, f"{fuel}_co2", f"{fuel}_co2", f"{fuel}_co2", f"CO2 from {fuel}")
        for fuel in ("coal", "oil", "gas", "cement", "flaring")
    ),
    Flow("other", "other_industry_co2", "other_co2", "other_co2", "CO2 from other industry, such as lime"),
    Flow("land_use", "land_use_change_co2", "land_use_change_co2", "luc_co2", "net CO2 from land-use change"),
    Flow(
        "both",
        "co2_including_luc",
        "co2_including_luc",
        "co2_including_luc",
        "fossil and land-use CO2 together",
    ),
    Flow(
        "consumption", "consumption_co2", "consumption_co2", "", "fossil CO2 caused by what is consumed there"
    ),
)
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
_FIRST = {
    "country": ("A country, a group or the world. The Global Carbon Project's own regions are left out.", ""),
    "year": ("Calendar year. Years that no inventory has yet are left out.", ""),
    "iso_code": ("ISO 3166 alpha-3 code. Groups, the world and Kosovo have none.", ""),
    "population": ("People at mid-year. The newest years are the UN's projection.", "people"),
}
_OTHERS = {
    "trade_co2": ("Consumption less territorial CO2, so positive for a net importer.", _MT),
    "trade_co2_share": ("trade_co2 as a share of co2.", "%"),
    "temperature_change_from_co2": (
        "Warming by its CO2 since 1850 in carbonledger's model, not that of Jones et al.",
        "°C",
    ),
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
_SUMMED = [
    *(
        f"{source}_mtco2"
        for source in ("fossil", "coal", "oil", "gas", "cement", "flaring", "other", "land_use")
    ),
    "population",
]


def codebook(release: str, filled: Collection[str]) -> pd.DataFrame:
    """List every column in the file's order, with its meaning or the reason why it is empty."""
    ours = _FIRST | _OTHERS
    for flow in FLOWS:
        ours[flow.name] = (f"The year's {flow.meaning}. Bunker fuels count in the world alone.", _MT)
        ours[f"{flow.a_person}_per_capita"] = (f"{flow.name} over the population.", _A_PERSON)
        if flow.ours in ("fossil", "both"):
            ours[f"{flow.name}_growth_abs"] = (f"{flow.name} less that of the year before.", _MT)
            ours[f"{flow.name}_growth_prct"] = (f"The change in {flow.name} on the year before.", "%")
        if flow.short:
            ours[f"cumulative_{flow.short}"] = (f"{flow.name} summed up to this year.", _MT)
            ours[f"share_global_{flow.short}"] = (f"{flow.name} as a share of the world's.", "%")
            ours[f"share_global_cumulative_{flow.short}"] = (
                f"cumulative_{flow.short} as a share of the world's.",
                "%",
            )
    rows = {
        name: (text, unit, f"carbonledger release {release}")
        if name in filled
        else ("Empty. This release lacks its source.", unit, "")
        for name, (text, unit) in ours.items()
    }
    rows |= {
        name: (f"Empty. {why}", unit, "") for why, units in _EMPTY.items() for name, unit in units.items()
    }
    order = [*_FIRST, "gdp", *sorted(rows.keys() - {*_FIRST, "gdp"})]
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
        rows = _figures(_entities(reader))
    book = codebook(release.name, [name for name in rows if rows[name].notna().any()])
    rows = rows.reindex(columns=book["column"]).round(3).sort_values(["country", "year"])
    rows = rows.assign(
        country=rows["country"].map(as_cell), population=rows["population"].round().astype("Int64")
    )
    rows.to_csv(folder / "owid-co2-data.csv", index=False, lineterminator="\n")
    book.to_csv(folder / "owid-co2-codebook.csv", index=False, lineterminator="\n")
    (folder / CREDITS_FILE).write_text(credits_text(release), encoding="utf-8")


def _entities(reader: Reader) -> pd.DataFrame:
    """Select the inventory's own years of the entities that the file has, by code and year."""
    rows = reader.frame(
        """FROM country_years WHERE year <= (SELECT max(year) FROM national_emissions
            WHERE source = 'fossil' AND code = 'WLD' AND method NOT LIKE 'Inventory of%')"""
    ).set_index(["code", "year"])
    rows["warming_k"] = float("nan")
    for table in filter(reader.has, ("national_warming", "group_warming")):
        warming = reader.frame(f"FROM {table}").set_index(["code", "year"])["mean_k"]
        rows["warming_k"] = rows["warming_k"].fillna(warming.reindex(rows.index))
    codes = set(rows.index.unique("code"))
    if {KUWAITI_FIRES, "KWT"} <= codes:  # that file counts the fires under Kuwait too
        fires = rows.loc[[KUWAITI_FIRES], _SUMMED[:-1]].rename({KUWAITI_FIRES: "KWT"}).fillna(0)
        rows.loc[rows.index.intersection(fires.index), _SUMMED[:-1]] += fires
    remainders = [
        pd.concat(
            {
                name: rows.loc[whole, _SUMMED]
                - sum(rows.loc[part, _SUMMED].reindex(rows.loc[whole].index).fillna(0) for part in parts)
            },
            names=["code"],
        ).assign(name=name)
        for name, (whole, *parts) in REMAINDERS.items()
        if {whole, *parts} <= codes
    ]
    is_listed = (rows["kind"] == "country") | rows.index.get_level_values("code").isin(list(NAMES))
    return pd.concat([rows[is_listed], *remainders]).sort_index()


def _figures(rows: pd.DataFrame) -> pd.DataFrame:
    codes, years = (rows.index.get_level_values(level) for level in ("code", "year"))
    rows = rows.assign(both_mtco2=rows["fossil_mtco2"] + rows["land_use_mtco2"])

    def share(values: pd.Series) -> pd.Series:
        world = values[codes == WORLD].droplevel("code").reindex(years).to_numpy()
        return 100 * values / pd.Series(world, rows.index).where(world != 0)

    columns = {
        "country": [NAMES.get(code, name) for code, name in zip(codes, rows["name"], strict=True)],
        "year": years,
        "iso_code": codes.where((rows["kind"] == "country").to_numpy() & (codes != "XKX")),
        "population": rows["population"],
        "trade_co2": -rows["transfer_mtco2"],
        "trade_co2_share": -100
        * rows["transfer_mtco2"]
        / rows["fossil_mtco2"].where(rows["fossil_mtco2"] > 0),
        "temperature_change_from_co2": rows["warming_k"],
    }
    for flow in FLOWS:
        mtco2 = rows[f"{flow.ours}_mtco2"]
        cumulative = mtco2.groupby("code").cumsum()
        before = mtco2.rename(lambda year: year + 1, level="year").reindex(rows.index)
        columns |= {
            flow.name: mtco2,
            f"{flow.a_person}_per_capita": 1e6 * mtco2 / rows["population"].where(rows["population"] > 0),
            f"{flow.name}_growth_abs": mtco2 - before,
            f"{flow.name}_growth_prct": 100 * (mtco2 / before.where(before > 0) - 1),
            f"cumulative_{flow.short}": cumulative,
            f"share_global_{flow.short}": share(mtco2),
            f"share_global_cumulative_{flow.short}": share(cumulative),
        }
    return pd.DataFrame(columns, rows.index).reset_index(drop=True)
