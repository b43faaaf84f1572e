"""The Statistical Review of World Energy, by BP or the Energy Institute, as a workbook or as panel.csv."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy

from schemas.nowcast import sources
from schemas.nowcast.sources import ENERGY_USE
from schemas.table import WORLD
from tasks.files.document import Document
from tasks.files.grid import HEADER_SEARCH_ROWS, Grid, Records
from tasks.files.places import figures, first_of
from tasks.files.text import label
from tasks.sources.layouts import by_year, dated_by_last_year, known_codes, refuse_repeats, year_of
from tasks.sources.source import Frames, Identity, Source

_SHEET_NAME = re.compile(r"(?:natural )?(coal|oil|gas)\W+consumption")
# The column of ENERGY_USE that each unit goes to, and its factor. A tonne of oil equivalent is 41.868 GJ.
_UNITS = {
    "exajoules": ("ej", 1.0),
    "million tonnes oil equivalent": ("ej", 0.041868),
    "million tonnes": ("mt", 1.0),
}
_UNLISTED_OF = {
    "total north america": sources.OTHER_AMERICAS,
    "total s. & cent. america": sources.OTHER_AMERICAS,
    "total europe": sources.OTHER_EURASIA,
    "total cis": sources.OTHER_EURASIA,
    "total europe & eurasia": sources.OTHER_EURASIA,
    "total middle east": sources.OTHER_MIDDLE_EAST,
    "total africa": sources.OTHER_AFRICA,
    "total asia pacific": sources.OTHER_ASIA_PACIFIC,
}
_SEVERAL_COUNTRIES = re.compile(r"other .*|central america|(eastern|middle|western) africa")
_FOOTNOTE_MARKS = "*#^♦† "

_PANEL_HEADERS = ("Year", "ISO3166_alpha3", "coalcons_ej", "oilcons_ej", "gascons_ej")
# The panel's other O- and T- codes are subtotals, or parts of these.
_PANEL_UNLISTED = {
    "o-afr": sources.OTHER_AFRICA,
    "o-ap": sources.OTHER_ASIA_PACIFIC,
    "o-cis": sources.OTHER_EURASIA,
    "o-eur": sources.OTHER_EURASIA,
    "o-me": sources.OTHER_MIDDLE_EAST,
    "o-sca": sources.OTHER_AMERICAS,
}
_SUM_TOLERANCE = 0.005


class FuelSheet(NamedTuple):
    fuel: str
    unit: str
    records: Records
    name_column: int
    year_columns: dict[int, int]


def recognise(document: Document) -> Identity | None:
    if sheet := next(_fuel_sheets(document), None):
        return Identity(str(max(sheet.year_columns) + 1))
    return dated_by_last_year(*_PANEL_HEADERS, years_later=1)(document)


def read(document: Document) -> Frames:
    is_workbook = next(_fuel_sheets(document), None) is not None
    use = _read_workbook(document) if is_workbook else _read_panel(document.records(*_PANEL_HEADERS))
    _require_whole_world(use, document)
    return {ENERGY_USE: use}


def _fuel_sheets(document: Document) -> Iterator[FuelSheet]:
    """Each consumption sheet with a row of years, in whatever unit."""
    for name in document.sheet_names:
        if (named := _SHEET_NAME.match(label(name))) and (
            sheet := _fuel_sheet(named[1], document.sheet(name))
        ):
            yield sheet


def _read_workbook(document: Document) -> pd.DataFrame:
    sheets = list(_fuel_sheets(document))
    amounts: dict[tuple[str, str], pd.Series] = {}
    for unit, (column, factor) in _UNITS.items():
        for sheet in sheets:
            wanted = sheet.unit == unit and (column == "ej" or sheet.fuel == "oil")
            if wanted and (column, sheet.fuel) not in amounts:
                rows = _amounts(sheet)
                amounts[column, sheet.fuel] = rows["value"].sum() * factor
                found = first_of(rows["place"])
                amounts["place", sheet.fuel] = amounts.get(("place", sheet.fuel), found).combine_first(found)
    for fuel in sources.ENERGY_FUELS:
        if not any(fuel == found for _, found in amounts):
            seen = ", ".join(f"'{sheet.unit}'" for sheet in sheets if sheet.fuel == fuel) or "none"
            raise document.error(
                f"no sheet gives {fuel} consumption in exajoules or tonnes of oil equivalent (found: {seen})"
            )
    joined = pd.concat(amounts, names=["column", "fuel"]).unstack("column")
    return joined.reindex(columns=["ej", "mt", "place"]).reset_index()


def _fuel_sheet(fuel: str, grid: Grid) -> FuelSheet | None:
    for row in range(min(len(grid.rows), HEADER_SEARCH_ROWS)):
        labels = grid.labels(row)
        years = [(year, column) for column, text in enumerate(labels) if (year := year_of(text))]
        name_column = next((column for column, text in enumerate(labels) if text), 0)
        if len(years) > 1 and name_column < years[0][1] and years[1][0] == years[0][0] + 1:
            unit = labels[name_column].strip(_FOOTNOTE_MARKS)
            return FuelSheet(fuel, unit, Records(grid, row), name_column, _data_years(grid, row, years))
    return None


def _data_years(grid: Grid, row: int, years: list[tuple[int, int]]) -> dict[int, int]:
    """The columns of growth rates and shares that follow the data are headed by years too."""
    count = next((n for n, (year, _) in enumerate(years) if year != years[0][0] + n), len(years))
    last_year = years[count - 1][0]
    for year, column in years[count:]:
        if year > last_year:
            raise grid.error(f"the years jump from {last_year} to {year}", row=row, column=column)
    return dict(years[:count])


def _amounts(sheet: FuelSheet) -> DataFrameGroupBy:
    codes = dict(sorted(_codes_by_row(sheet).items()))
    records = Records(sheet.records.grid, sheet.records.header_row, list(codes))
    return by_year(records, sheet.year_columns, list(codes.values())).groupby(["code", "year"])


def _codes_by_row(sheet: FuelSheet) -> dict[int, str | None]:
    """Rows such as "Other Caribbean" belong to the region whose total comes next."""
    grid = sheet.records.grid
    codes: dict[int, str | None] = {}
    waiting: list[int] = []
    named: dict[int, str] = {}
    for row in sheet.records.rows:
        written = str(grid.rows[row][sheet.name_column]).strip(_FOOTNOTE_MARKS)
        name = label(written)
        if name == "total world":
            countries = known_codes(named.values(), place=grid.place)
            refuse_repeats(
                Records(grid, row, [*named]), pd.DataFrame({"code": countries}), "{code} is listed twice"
            )
            return (
                codes | {at: code for at, code in zip(named, countries, strict=True) if code} | {row: WORLD}
            )
        if name in _UNLISTED_OF:
            codes |= dict.fromkeys(waiting, _UNLISTED_OF[name])
            waiting = []
        elif _SEVERAL_COUNTRIES.fullmatch(name):
            waiting.append(row)
        elif name:
            named[row] = written
    raise grid.error("there is no row 'Total World'")


def _read_panel(panel: Records) -> pd.DataFrame:
    names = panel.labels("ISO3166_alpha3")
    subtotals = {name: None for name in names if name.startswith(("o-", "t-")) or name == "row"}
    codes = known_codes(names, subtotals | _PANEL_UNLISTED, place=panel.grid.file_name)
    keys = pd.DataFrame({"name": names, "code": codes, "year": panel.integers("Year")})
    panel.refuse_any(keys.duplicated(), "a country and year repeat", "Keep one of the rows.")
    fuels = []
    for fuel in sources.ENERGY_FUELS:
        mass = panel.numbers("oilcons_mt") if fuel == "oil" and panel.has("oilcons_mt") else np.nan
        fuels.append(figures(panel, "ej", f"{fuel}cons_ej", **keys, fuel=fuel, mt=mass))
    rows = pd.concat(fuels).groupby(["code", "fuel", "year"])
    # The panel writes a missing value as 0.
    use = rows[["ej", "mt"]].sum().replace(0, np.nan).dropna(how="all")
    return use.assign(place=first_of(rows["place"])).reset_index()


def _require_whole_world(use: pd.DataFrame, document: Document) -> None:
    """Catches a file that was cut off or filtered, and a subtotal taken for a country."""
    year = use["year"].max()
    for fuel in sources.ENERGY_FUELS:
        last = use[(use["year"] == year) & (use["fuel"] == fuel)].set_index("code")
        amounts = last["ej"].dropna() if last["ej"].notna().any() else last["mt"].dropna()
        if not amounts.get(WORLD, 0) > 0:
            raise document.error(f"it has no world total of {fuel} consumption for {year}")
        share = amounts.drop(WORLD).sum() / amounts[WORLD]
        if abs(share - 1) > _SUM_TOLERANCE:
            raise document.error(
                f"its countries and regions sum to {share:.1%} of the world's {fuel} consumption in {year}",
                "Give the whole file, as the Energy Institute offers it.",
            )


def tidy(frames: Frames) -> pd.DataFrame:
    use = frames[ENERGY_USE].rename(columns={"fuel": "series", "ej": "EJ", "mt": "Mt"})
    return use.melt(["code", "series", "year"], var_name="unit").dropna()


ENERGY_INSTITUTE = Source(
    name="energy_institute",
    title="Statistical Review of World Energy",
    publisher="Energy Institute (BP until 2022)",
    citation="Energy Institute, Statistical Review of World Energy",
    licence="© Energy Institute; not to be redistributed",
    homepage="https://www.energyinst.org/statistical-review/resources-and-data-downloads",
    tables=(ENERGY_USE,),
    recognise=recognise,
    read=read,
    tidy=tidy,
    redistributable=False,
    # It comes each June. This allows two months more.
    overdue_days=455,
    usual_month=6,
)
