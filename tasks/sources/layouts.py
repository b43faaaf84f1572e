"""What several publishers' files have in common: countries, years and months, inventories, CO2 records."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schemas.budget.global_budget import ANNUAL
from schemas.errors import InputError
from schemas.table import WORLD
from tasks.files.dates import read_dates
from tasks.files.delimited import split_spaced
from tasks.files.document import Document
from tasks.files.entities import FORMER_STATES, countries
from tasks.files.grid import Grid, Records
from tasks.files.names import Aliases, UnknownEntityError, known_names
from tasks.files.oddities import pass_over, remark
from tasks.files.places import stacked
from tasks.files.text import as_text
from tasks.sources.source import Frames, Identity, Source, renamed

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
CUT_OFF_REMEDY = "Download the file again."
# Publishers add an aggregate now and then. More new names than this mean another list, or another language.
MOST_UNKNOWN_NAMES = 10

Found = TypeVar("Found")


def table_with(document: Document, *headers: str) -> Records | None:
    """The table under `headers`. Other sources' files are turned away without being split into cells."""
    return document.find_records(*headers) if document.mentions(*headers) else None


def spaced_table(document: Document, *headers: str) -> Records | None:
    """The table in a publisher's text whose columns are set apart by spaces, or in a spreadsheet's copy."""
    return split_spaced(document.text, document.name).find_header(*headers) or document.find_records(*headers)


def lines_of(document: Document) -> list[str]:
    """The lines of a text, or of its copy in a spreadsheet."""
    if document.kind == "workbook":
        return [" ".join(map(as_text, row)) for row in next(document.grids()).rows]
    return document.text.split("\n")


def require_width(grid: Grid, rows: Iterable[int], width: int) -> None:
    """Where spaces set the columns apart, a lost or added value shifts all that follow it."""
    for row in rows:
        if len(grid.rows[row]) != width:
            raise grid.error(f"it has {len(grid.rows[row])} values, not {width}", CUT_OFF_REMEDY, row)


def still_found(found: Found | None, document: Document) -> Found:
    """For `read`, what `recognise` has found. Only a file that another version stored can lack it."""
    if found is None:
        raise document.error("it lacks the headers by which its source is known")
    return found


def no_values(document: Document) -> InputError:
    return document.error("it has a header but no values", "Download it again.")


# Countries


def known_codes(names: Collection[str], aliases: Aliases | None = None, *, place: str) -> list[str | None]:
    """The code of each name. A few unknown names are passed over and give None; many refuse the file."""
    codes = known_names(names, aliases)
    if unknown := [name for name in dict.fromkeys(names) if name not in codes]:
        error = UnknownEntityError(unknown, place)
        if len(unknown) > min(MOST_UNKNOWN_NAMES, len(codes) / 2):
            raise error
        pass_over(error)
    return [codes.get(name) for name in names]


def require_last_country(codes: Iterable[str | None], document: Document) -> None:
    """A file cut at a line end is well formed, but every sum over its countries would be too low."""
    listed = set(codes)
    if "AFG" in listed and "ZWE" not in listed:
        raise document.error(
            "it lists Afghanistan but not Zimbabwe, so it may be cut off", "Download the whole file again."
        )


def with_codes(records: Records, column: str, aliases: Aliases) -> tuple[Records, list[str]]:
    """Return the rows of known countries and their codes. An unknown name is reported once."""
    names = records.texts(column)
    codes = known_names(names, aliases)
    for name in (name for name in dict.fromkeys(names) if name not in codes):
        place = records.grid.error("", row=records.rows[names.index(name)]).place
        pass_over(UnknownEntityError([name], place))
    found = [codes.get(name) for name in names]
    return records.where([code is not None for code in found]), [code for code in found if code is not None]


def refuse_repeats(records: Records, keys: pd.DataFrame, problem: str = "a country and year repeat") -> None:
    """`keys` has a row for each record. Rows without a code may repeat. `problem` may name keys."""
    if (is_repeat := keys.duplicated() & keys["code"].notna()).any():
        records.refuse_any(is_repeat, problem.format(**keys[is_repeat].iloc[0]), "Keep one of the rows.")


# Years and months


def year_of(header: str) -> int | None:
    return int(header) if re.fullmatch(r"(18|19|20)\d\d", header) else None


def year_columns(records: Records, pattern: str = r"((?:18|19|20)\d\d)") -> dict[int, int]:
    """The column of each year. `pattern` fits the whole of a header, and its group is the year."""
    return records.columns_by(lambda name: int(year[1]) if (year := re.fullmatch(pattern, name)) else None)


def last_year(records: Records, header: str = "year") -> int:
    return int(records.filled().integers(header).max())


def dated_by_last_year(*headers: str, years_later: int) -> Callable[[Document], Identity | None]:
    """Make a `recognise` for a table with a column `year`, which is issued so many years after its last."""

    def recognise(document: Document) -> Identity | None:
        records = table_with(document, "year", *headers)
        return None if records is None else Identity(str(last_year(records) + years_later))

    return recognise


def by_year(
    records: Records, columns: Mapping[int, int], codes: Sequence[str | None], value: str = "value"
) -> pd.DataFrame:
    """Code, year and value from one column a year. Empty cells and rows without a code are dropped."""
    rows = stacked(records, pd.DataFrame({"code": codes}), columns, "year", value)
    return rows.dropna().astype({"year": int})


def years_and_months(records: Records, column: str, *, last_month: int = 12) -> pd.DataFrame:
    """Splits a column of YYYYMM, or of dates. Only the former can have a month 13, for the year's total."""
    if not all(re.fullmatch(r"\d{3}\W?\d{3}([.,]0+)?", text) for text in records.texts(column)[:1]):
        days = read_dates(records, column, are_months=True)
        return pd.DataFrame([(day.year, day.month) for day in days], columns=["year", "month"])
    years, months = np.divmod(records.integers(column), 100)
    is_wrong = (months < 1) | (months > last_month) | (years < 1900) | (years > 2200)
    records.refuse_any(is_wrong, "'{}' is not a month written as YYYYMM", "Correct the cell.", name=column)
    return pd.DataFrame({"year": years, "month": months})


def last_month_of(frame: pd.DataFrame, document: Document) -> str:
    """The newest month in `frame`, as a vintage."""
    if frame.empty:
        raise no_values(document)
    year, month = max(zip(frame["year"], frame["month"], strict=True))
    return f"{year}-{month:02d}"


tidy_monthly = renamed({"fuel": "series", "mtco2": "value"}, unit="MtCO2")


# National inventories, and the Global Carbon Budget's other files

budget_source = partial(
    Source,
    publisher="Global Carbon Project",
    licence="CC BY 4.0",
    homepage="https://globalcarbonbudget.org",
    usual_month=11,
    overdue_days=430,  # a year, and two months more
)

# World fossil emissions have been above 22,000 MtCO2 since 1990, and never above 11,000 MtC.
_ANCHOR_YEARS = (1990, 2030)
_LEAST_WORLD_MTCO2 = 15_000
_NEGATIVE_TOTALS_NAMED = 3


def long_frame(records: Records, codes: Sequence[str | None], headers: Mapping[str, str]) -> pd.DataFrame:
    """Code, year, source and mtco2 of every cell, a source at a time. A country's year may not repeat."""
    keys = pd.DataFrame({"code": codes, "year": records.integers("year")})
    refuse_repeats(records, keys, "it is a second row for {code} in {year}")
    return stacked(records, keys, headers, "source", "mtco2")


def require_world_in_mtco2(totals: pd.DataFrame, grid: Grid) -> None:
    """The world's total shows that the file is whole, and that its unit is the one it was read in."""
    world = totals[totals["code"] == WORLD]
    if world.empty or world["year"].max() < totals["year"].max():
        raise grid.error(
            "the world total is missing or ends early, so it may be cut off", "Download it again."
        )
    too_low = world[world["year"].between(*_ANCHOR_YEARS) & (world["mtco2"] < _LEAST_WORLD_MTCO2)]
    if not too_low.empty:
        year, mtco2 = too_low.iloc[-1][["year", "mtco2"]]
        raise grid.error(
            f"its world total for {year} comes to {mtco2:,.6g} MtCO2, which is far too little: the values "
            "are in another unit, such as tonnes of carbon in place of CO2",
            "Give the file as its publisher offers it.",
        )


def warn_of_negative_totals(totals: pd.DataFrame, grid: Grid) -> None:
    """Name the countries whose fossil total is below zero. Publishers do give such figures, so they stay."""
    negative = totals[(totals["mtco2"] < 0) & totals["code"].isin([*countries(), *FORMER_STATES])]
    if not negative.empty:
        lowest = negative.sort_values("mtco2").head(_NEGATIVE_TOTALS_NAMED).to_dict("records")
        named = ", ".join(f"{row['code']} in {row['year']} ({row['mtco2']:.3g} MtCO2)" for row in lowest)
        more = f", and {len(negative) - len(lowest)} more" if len(negative) > len(lowest) else ""
        remark(grid.place, f"a fossil total is negative, and is kept as given: {named}{more}.", once=True)


def tidy_emissions(series: str) -> Callable[[Frames], pd.DataFrame]:
    return renamed({series: "series", "mtco2": "value"}, without=["edition"], unit="MtCO2/yr")


# Records of CO2 in the air


def iso_date(year: str, month_name: str, day: str) -> str:
    return f"{year}-{MONTHS.index(month_name) + 1:02d}-{int(day):02d}"


def dated_rows(records: Records, year_header: str) -> Records:
    """Leaves out comments and further header lines. A row of numbers that has lost its year is kept."""
    rows, column = records.grid.rows, records.column(year_header)

    def is_data(row: int) -> bool:
        has_numbers = sum(str(cell).lstrip("-")[:1].isdigit() for cell in rows[row]) > 1
        return has_numbers or str(rows[row][column])[:1].isdigit()

    return records.where([is_data(r) and not str(rows[r][0]).startswith("#") for r in records.rows]).filled()


def require_whole_rows(records: Records, last_column: int) -> None:
    """These files mark a missing value with a number or NaN, so an empty end means a cut-off line."""
    last_row = records.rows[-1]
    if records.grid.rows[last_row][last_column] == "" and records.grid.sheet_name is None:
        raise records.grid.error("the last line is cut short", CUT_OFF_REMEDY, last_row)


def measured(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """NaN for the marks of a missing value."""
    return np.where(np.isin(values, (-99.99, -9.99, -0.99, -1.0)), np.nan, values)


def tidy_concentrations(tables: Frames) -> pd.DataFrame:
    (frame,) = tables.values()
    month = frame["month"].astype("Int64")
    return frame.rename(columns={"ppm": "value"}).assign(month=month.mask(month == ANNUAL), unit="ppm")
