"""The remaining budget, temperature fans, published results beside ours, and sources of uncertainty."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import pandas as pd
from markupsafe import Markup

from carbonledger_base.querying.reader import Reader
from carbonledger_base.words import joined
from warehouse.figures.headline import explanation, left_words, read_left
from warehouse.site.blocks import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    Block,
    Chart,
    Listing,
    Plot,
    Section,
    Series,
    View,
)
from warehouse.site.units import CELSIUS, GTCO2, PAGE, PERCENT, percent, say

_SSPS = {
    "ssp119": ("SSP1-1.9", SKY),
    "ssp126": ("SSP1-2.6", BLUE),
    "ssp245": ("SSP2-4.5", ORANGE),
    "ssp370": ("SSP3-7.0", VERMILION),
    "ssp585": ("SSP5-8.5", PURPLE),
}
_EXTRACTION = {
    "extraction_low": ("Low extraction", BLUE),
    "extraction_medium": ("Medium extraction", ORANGE),
    "extraction_high": ("High extraction", VERMILION),
}
_FANS = (
    ("SSPs to 2100", _SSPS, 1950, 2100),
    ("SSPs to 2300", _SSPS, 1850, 2300),
    ("Fuel extraction", _EXTRACTION, 1850, 2300),
)
_QUOTED_YEAR = 2100
_SAME_WITHIN_K = 1e-6
_VARIABLES = {
    "temperature": "Temperature",
    "co2": "CO₂",
    "forcing": "Forcing",
    "precipitation": "Precipitation",
}
_TOGETHER = "together"
_UNCERTAINTIES = {
    "earth_system": ("The Earth’s response", BLUE),
    "co2_emissions": ("CO₂ from the fuel", ORANGE),
    "co_emissions": ("Other emissions from the fuel", GREEN),
    _TOGETHER: ("Pairs and residual", GREY),
}


def _fans(reader: Reader) -> Iterator[Block]:
    rows = reader.frame("FROM climate_projections WHERE variable = 'temperature' ORDER BY year")
    plots, note = [], _extraction_note(reader)
    for label, scenarios, first, last in _FANS:
        chosen = rows[rows["scenario"].isin(list(scenarios)) & rows["year"].between(first, last)]
        if not chosen.empty and chosen["year"].max() == last:
            plots.append(
                _fan(chosen, scenarios, label, note if scenarios is _EXTRACTION else _against_ipcc(reader))
            )
    yield Chart("temperature", "Warming under each scenario", plots, ["climate_projections"])


def _fan(rows: pd.DataFrame, scenarios: Mapping[str, tuple[str, str]], label: str, note: str) -> Plot:
    # The years that all scenarios share are drawn once.
    medians = rows.groupby("year")["p50"]
    differs = medians.max() - medians.min() > _SAME_WITHIN_K
    fork = differs.idxmax() - 1
    parts = [(("Modelled past", GREY), rows[rows["year"] <= fork].drop_duplicates("year"))]
    parts += [
        (scenarios[name], rows[(rows["scenario"] == name) & (rows["year"] >= fork)]) for name in scenarios
    ]
    series = [
        Series(*named, own["year"], own["p50"], "line", own["p05"], own["p95"])
        for named, own in parts
        if len(own) > 1
    ]
    final = rows[rows["year"] == rows["year"].max()].sort_values("p50")
    ends = [
        say("{} ({})", CELSIUS.amount(end["p50"], decimals=1), scenarios[end["scenario"]][0])
        for end in (final.iloc[0], final.iloc[-1])
    ]
    caption = say(
        "In {} the median warming runs from {} to {}. Bands span 5–95% of an ensemble held to "
        "observations, without year-to-year weather. It is driven by emissions.{}{}",
        final["year"].iloc[0],
        *ends,
        note,
        _chemistry_note(rows, scenarios),
    )
    return Plot(series, "Warming since 1850–1900", CELSIUS, caption, label)


def _against_ipcc(reader: Reader) -> str:
    if not reader.has("climate_validation"):
        return ""
    rows = reader.rows("FROM climate_validation WHERE measure = 'warming_prescribed_co2'")
    if not rows:
        return ""
    gap = max(abs(row.p50 - row.reference_p50) for row in rows)
    return (
        " The IPCC prescribed CO₂ instead. With its CO₂, this ensemble’s medians for 2081–2100 are within "
        f"{gap:.2f} °C of the IPCC’s."
    )


def _chemistry_note(rows: pd.DataFrame, scenarios: Mapping[str, tuple[str, str]]) -> str:
    if "beyond_ocean_chemistry" not in rows or not rows["beyond_ocean_chemistry"].any():
        return ""
    first_years = rows[rows["beyond_ocean_chemistry"]].groupby("scenario")["year"].min().sort_values()
    cases = joined([f"from {year} in {scenarios[name][0]}" for name, year in first_years.items()])
    return say(
        " CO₂ passes the range of the model’s ocean chemistry {}, so later years are extrapolated.", cases
    )


def _outcomes(reader: Reader) -> Iterator[Block]:
    rows = reader.rows("FROM scenario_outcomes ORDER BY limit_k")
    limits, cells = sorted({row.limit_k for row in rows}), []
    for scenario, (name, _) in (_SSPS | _EXTRACTION).items():
        if own := [row for row in rows if row.scenario == scenario]:
            peak = own[0]
            when = f"still rising in {peak.last_year}" if peak.peak_year == peak.last_year else peak.peak_year
            chances = (
                say(
                    "{}<small>{}</small>",
                    percent(row.chance_below),
                    f"crossed in {row.crossing_year}" if row.crossing_year else "median stays below",
                )
                for row in own
            )
            cells.append(
                [name, _spread(peak.peak_p05_k, peak.peak_p50_k, peak.peak_p95_k), str(when), *chances]
            )
    yield Listing(
        "outcomes",
        "What each scenario comes to by 2100",
        ["Scenario", "Peak, °C", "When", *(f"Chance of staying below {limit:g} °C" for limit in limits)],
        cells,
        say("Medians, with 5–95% ranges. Single years pass a limit earlier, since weather comes on top."),
        ["scenario_outcomes"],
    )


def _validation(reader: Reader) -> Iterator[Block]:
    rows = reader.rows(
        "FROM climate_validation WHERE NOT is_target "
        "ORDER BY measure != 'warming_prescribed_co2', scenario, length(measure), measure"
    )
    cells = []
    for row in rows:
        label = row.description.replace("CO2", "CO₂").replace("K of", "degree of")
        if row.measure == "warming_prescribed_co2":
            label = "Late warming"
        if row.scenario in _SSPS:
            label = f"{_SSPS[row.scenario][0]}: {label}"
        unit = row.unit.replace("K", "°C")
        cells.append(
            [
                say("{}<small>{} · {}</small>", label, unit, row.reference),
                _spread(row.p05, row.p50, row.p95),
                _spread(row.reference_p05, row.reference_p50, row.reference_p95),
            ]
        )
    yield Listing(
        "climate-validation",
        "How the ensemble compares with published results",
        ["Measure", "Ours", "Reference"],
        cells,
        say(
            "Medians, with 5–95% ranges unless the reference names another. Late warming is 2081–2100 "
            "against 1995–2014, with CO₂ prescribed as the IPCC did. Carbon is in GtC throughout. The "
            "measures that the ensemble was fitted to are no test of it, and are only in the download."
        ),
        ["climate_validation"],
    )


def _spread(low: float, middle: float, high: float) -> str:
    decimals = 0 if abs(middle) >= 10 else 2
    texts = (f"{value:.{decimals}f}".replace("-", "−") for value in (middle, low, high))
    return say("{}<small>{}\N{NO-BREAK SPACE}to\N{NO-BREAK SPACE}{}</small>", *texts)


def _extraction_note(reader: Reader) -> str:
    if reader.has("extraction_paths") and reader.rows(
        "FROM extraction_paths WHERE method = 'reconstruction' LIMIT 1"
    ):
        return " The extraction paths are our reconstruction from the resources in Mohr et al. (2015)."
    return " The extraction paths were supplied by whoever made this release."


def _variance(reader: Reader) -> Iterator[Block]:
    rows = reader.frame("FROM variance_shares WHERE year % 10 = 0")
    rows["source"] = rows["source"].where(rows["source"].isin(list(_UNCERTAINTIES)), _TOGETHER)
    plots: list[Plot] = []
    is_calibrated = reader.has("climate_calibration") and reader.rows(
        "FROM climate_calibration WHERE version > 1"
    )
    ensemble = "that is" if is_calibrated else "before it is"
    chosen, note = 0, f", in the ensemble {ensemble} held to observations.{_extraction_note(reader)}"
    for variable, name in _VARIABLES.items():
        for scenario, (scenario_name, _) in _EXTRACTION.items():
            own = rows[(rows["variable"] == variable) & (rows["scenario"] == scenario)]
            if not own.empty:
                chosen = (
                    len(plots) if (variable, scenario) == ("temperature", "extraction_medium") else chosen
                )
                shares = own.groupby(["year", "source"])["share"].sum().unstack()
                plots.append(_shares(shares, f"{name}, {scenario_name.lower()}", note))
    yield Chart("variance", "Where the uncertainty comes from", plots, ["variance_shares"], chosen=chosen)


def _shares(shares: pd.DataFrame, label: str, note: str) -> Plot:
    series = [
        Series(*_UNCERTAINTIES[key], shares.index, 100 * shares[key], "bar")
        for key in _UNCERTAINTIES
        if key in shares
    ]
    year = _QUOTED_YEAR if _QUOTED_YEAR in shares.index else shares.index[-1]
    caption = say(
        "With the amount of fuel fixed, the largest source of variance in {} is “{}”, at {}. Changes are "
        "since 1986–2005{}",
        year,
        _UNCERTAINTIES[shares.loc[year].idxmax()][0],
        percent(shares.loc[year].max()),
        note,
    )
    return Plot(series, "Share of variance", PERCENT, caption, label)


def _remaining(reader: Reader) -> Iterator[Block]:
    rows, when = read_left(reader)
    cells: dict[float, dict[float, Markup]] = {}
    for row in rows:
        cells.setdefault(row["limit_k"], {})[row["probability"]] = _cell(row)
    chances = sorted({row["probability"] for row in rows})
    made = date.fromisoformat(reader.release.manifest["created_at"][:10])
    sentences = explanation(reader, PAGE, made)
    yield Listing(
        "remaining-budget",
        f"What can still be emitted, from {when}",
        ["Limit", *(say("{}<small>chance, {}</small>", percent(chance), GTCO2.label) for chance in chances)],
        [
            [CELSIUS.amount(limit, decimals=1), *(own.get(chance, "–") for chance in chances)]
            for limit, own in cells.items()
        ],
        Markup(" ").join(sentences)
        + " Years are at present emissions. All assume deep cuts in other gases too.",
        list(filter(reader.has, ("remaining_budget_countdown", "remaining_carbon_budget"))),
    )


def _cell(row: dict[str, Any]) -> Markup:
    amount, years = left_words(row, PAGE)
    return say("{}<small>{}\N{NO-BREAK SPACE}yr</small>" if years else "{}", amount, years)


CLIMATE_SECTION = Section(
    "climate",
    "Climate",
    "What it means for the climate",
    "A simple Earth-system model carries the budget forward. Scenarios are what-ifs, not forecasts.",
    (
        View("Temperature fans", ("climate_projections",), _fans),
        View("Each scenario’s outcome", ("scenario_outcomes",), _outcomes),
        View("The ensemble beside published results", ("climate_validation",), _validation),
        View("Variance shares", ("variance_shares",), _variance),
    ),
)
REMAINING_BUDGET_SECTION = Section(
    "remaining",
    "What is left",
    "How much CO₂ can still be emitted",
    "Warming grows with all the CO₂ ever emitted, so each limit on warming leaves a fixed amount to emit.",
    (View("The remaining carbon budget", ("remaining_carbon_budget.assessment",), _remaining),),
)
