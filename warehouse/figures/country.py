"""Words one country's figures, and any emitter's estimates."""

from collections.abc import Mapping, Sequence
from typing import Any

from carbonledger_base.querying.profile import Figure
from warehouse.figures.headline import projected_growth
from warehouse.figures.style import Style, fitting


def figure_words(figure: Figure, style: Style) -> tuple[str, str, str]:
    """Give the value with any 1σ, its unit, and its note with any 90% range."""
    value, sigma, note = figure.value, figure.sigma, figure.note
    if value is None:
        return "unknown" if figure.unit else "", "", note
    if figure.unit == "%" and "change" in figure.figure.lower():
        return style.growth(value, sigma).removesuffix("%"), "%", note
    unit, factor = fitting(value, figure.unit)
    if figure.p05 is not None and figure.p95 is not None:
        ends = [style.number(end, unit, decimals=None) for end in (figure.p05, figure.p95)]
        note = style.say("90% range {} to {}", *ends) if ends[0] != ends[1] else note
    return style.number(value * factor, unit, sigma and sigma * factor, decimals=None), style.unit(unit), note


def estimates_sentence(subject: str, rows: Sequence[Mapping[str, Any]], style: Style) -> str:
    """Word the totals after the inventory, the newest first. It is empty if there is none."""
    years: list[str] = []
    for row in rows:
        unit, factor = ("GtCO2", 1e-3) if row["mtco2"] >= 10_000 else fitting(row["mtco2"], "MtCO2")
        write = style.amount if years else style.main_amount
        amount = write(row["mtco2"] * factor, unit, row["sigma_mtco2"] * factor, decimals=None)
        growth = projected_growth(row, style)
        years.append(style.say("{} in {}{}", amount, row["year"], growth and style.say(" ({})", growth)))
    return style.say("{} are estimated at {}.", subject, style.joined(years)) if years else ""
