"""Words that the commands, the Python interface and the site all put beside a figure."""

import calendar
from collections.abc import Mapping, Sequence
from typing import Any

NO_PRINCIPLE_PREFERRED = (
    "Each principle is a value judgement, and carbonledger prefers none. Past bunker fuels are charged to no "
    "country, and future ones must come out of what is left."
)
POTENTIALS = "AR6's 100-year warming potentials: 273 for N2O, and for CH4 29.8 if fossil and 27.2 if not"
WARMING_LABELS = {"co2": "Warming by CO2", "ch4": "Warming by methane", "n2o": "Warming by nitrous oxide"}
PRINCIPLE_LABELS = {
    "equal_per_person": "Equal a person",
    "equal_per_person_first_year": "Equal a person of the first year",
    "ability_to_pay": "By ability to pay",
    "current_emissions": "Today's shares of emissions",
}


def sector_label(sector: str) -> str:
    return (
        "International aviation and shipping"
        if sector == "bunkers"
        else capitalised(sector.replace("_", " "))
    )


def measured_words(share: float | None, measured_to: str | None) -> str:
    """Say how much of twelve months' emissions is measured, as in "41% measured, to July 2026"."""
    if not share or not isinstance(measured_to, str):
        return "not measured"
    year, month = measured_to.split("-")
    amount = f"{share:.0%}" if share >= 0.005 else "under 1%"
    return f"{amount} measured, to {month_and_year({'year': year, 'month': month})}"


def month_and_year(row: Mapping[str, Any]) -> str:
    """July 2026. Month 0 stands for the whole year."""
    return f"{calendar.month_name[int(row['month'])]} {int(row['year'])}".strip()


def moment(year: int, months: int) -> str:
    """Say when so many months of a year have passed."""
    return f"the end of {calendar.month_name[months]} {year}" if months else f"the start of {year}"


def span(first_year: int, last_year: int) -> str:
    return str(first_year) if first_year == last_year else f"{first_year}-{last_year}"


def number(value: float, decimals: int, sigma: float | None = None) -> str:
    error = "" if sigma is None else f" ± {sigma:,.{decimals}f}"
    return f"{value:z,.{decimals}f}{error}"


def signed(value: float, decimals: int = 1) -> str:
    return f"{value:+z,.{decimals}f}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def joined(items: Sequence[str], total: int | None = None) -> str:
    """A, B and C. With a larger `total`: A, B, C and 4 more."""
    parts = [*items, f"{total - len(items):,} more"] if total and total > len(items) else list(items)
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
