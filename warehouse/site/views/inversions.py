"""Charts the sinks by latitude band (Le Quéré et al. 2016, Fig. 8), and the estimates of a country's land."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from carbonledger_base.querying.reader import Reader
from schemas.budget.analysis import BANDS, MEAN, WHY_LAND_ESTIMATES_DIFFER
from schemas.table import WORLD
from warehouse.site.blocks import (
    BLACK,
    BLUE,
    GREEN,
    PALE,
    PURPLE,
    TERM_COLOURS,
    VERMILION,
    Block,
    Chart,
    Plot,
    Section,
    Series,
    View,
)
from warehouse.site.units import GTC_A_YEAR, GTCO2_A_YEAR, MTCO2_A_YEAR, PAGE, say, with_article

# Each estimate's name in the legend, its colour, and its name in a sentence.
_ESTIMATES = {
    "land_use": ("Land use, in the budget", TERM_COLOURS["land_use"], "the budget’s land use"),
    "domestic_sink": ("Our domestic sink", GREEN, "our domestic sink"),
    "land_use_plus_sink": ("The two together", BLACK, "the two together"),
    "national_inventory": ("National inventory", PURPLE, "the national inventory"),
    "inversion": ("Inversions, ±1σ", BLUE, "the inversions"),
}
_MEANS = "national_land_means"
_TITLES = dict(zip(BANDS, ("North of 30° N", "Tropics, 30° S to 30° N", "South of 30° S"), strict=True))
_CHOICES = {
    "Both": (["land", "ocean"], "Land and ocean together", BLACK),
    "Land": (["land"], "The land, net of land-use change,", TERM_COLOURS["land"]),
    "Ocean": (["ocean"], "The ocean", TERM_COLOURS["ocean"]),
}
_RIVERS = (
    " Carbon that rivers carry to the sea counts here as uptake by land and release by the ocean, "
    "unlike in the budget."
)


def land_chart(reader: Reader, picker: Chart, codes: Sequence[str]) -> Chart:
    """Make a chart that changes with `picker`, whose plots are those of the countries `codes`."""
    lines = _by_country(
        reader,
        """SELECT code, estimate, list(year ORDER BY year) AS years, list(mtco2 ORDER BY year) AS mtco2,
        list(sigma_mtco2 ORDER BY year) AS sigmas FROM national_land_estimates GROUP BY ALL""",
    )
    means = _by_country(reader, f"FROM {_MEANS}") if reader.has(_MEANS) else defaultdict(dict)
    plots = [
        Plot(
            [_series(name, lines[code][name]) for name in _ESTIMATES if name in lines[code]],
            "Net emissions from land",
            MTCO2_A_YEAR,
            _caption(plot.label, means[code])
            if lines[code]
            else say("{}: there is no estimate.", plot.label),
            plot.label,
            code=code,
        )
        for code, plot in zip(codes, picker.plots, strict=True)
    ]
    return replace(
        picker,
        id="country-land",
        title="Its land, by estimates that count different things",
        plots=plots,
        tables=list(filter(reader.has, ("national_land_estimates", _MEANS))),
        note=WHY_LAND_ESTIMATES_DIFFER.replace("CO2", "CO₂").replace("'", "’") + _world_gap(means[WORLD]),
        shared_choice=picker.id,
    )


def _by_country(reader: Reader, sql: str) -> dict[str, dict[str, Any]]:
    found: dict[str, dict[str, Any]] = defaultdict(dict)
    for row in reader.rows(sql):
        found[row.code][row.estimate] = row
    return found


def _series(estimate: str, row: Any) -> Series:
    name, colour, _ = _ESTIMATES[estimate]
    mtco2, sigma = np.array(row.mtco2), np.array(row.sigmas, dtype=float)
    if np.isnan(sigma).all():
        return Series(name, colour, row.years, row.mtco2)
    return Series(name, colour, row.years, mtco2, "line", mtco2 - sigma, mtco2 + sigma)


def _caption(name: str, means: dict[str, Any]) -> Markup:
    caption = say("Above zero, the land of {} gives off CO₂; below, it takes CO₂ up.", with_article(name))
    if not means:
        return caption
    figures = [
        say("{} by {}", MTCO2_A_YEAR.number(means[key].mtco2, means[key].sigma_mtco2), words)
        for key, (_, _, words) in _ESTIMATES.items()
        if key in means
    ]
    any_row = next(iter(means.values()))
    caption += say(
        " The mean for {}, in {}, is {}.",
        PAGE.span(any_row.first_year, any_row.last_year),
        MTCO2_A_YEAR.label,
        PAGE.joined(figures),
    )
    inversion = means.get("inversion")
    if inversion and (inversion.sigma_mtco2 or np.inf) > abs(inversion.mtco2):
        caption += " The inversions cannot tell whether it is a source or a sink."
    return caption


def _world_gap(means: dict[str, Any]) -> Markup:
    if not {"land_use", "national_inventory"} <= set(means):
        return Markup()
    budget, reported = means["land_use"], means["national_inventory"]
    return say(
        " For the world, the budget’s land use and the inventories differ by {}.",
        GTCO2_A_YEAR.amount(abs(budget.mtco2 - reported.mtco2) / 1e3, decimals=1),
    )


def _bands(reader: Reader) -> Iterator[Block]:
    rows = reader.frame("FROM latitude_fluxes")
    tables = ["latitude_fluxes"]
    for band, title in _TITLES.items():
        plots = [_plot(rows[rows["band"] == band], label) for label in _CHOICES]
        yield Chart(f"band-{band}", title, _titled(plots, title), tables, is_half=True, shared_choice="realm")
    both, *realms = (_plot(rows, label) for label in _CHOICES)
    if reader.has("global_budget"):
        both, tables = _beside_budget(reader, both, rows["year"]), [*tables, "global_budget"]
    plots = [both, *(replace(plot, caption=plot.caption + _RIVERS) for plot in realms)]
    yield Chart(
        "band-all",
        "All latitudes",
        _titled(plots, "All latitudes"),
        tables,
        is_half=True,
        shared_choice="realm",
    )


def _titled(plots: Sequence[Plot], band: str) -> list[Plot]:
    realms = (" and ".join(_CHOICES[plot.label][0]) for plot in plots)
    return [
        replace(p, title=f"{band}: the carbon sink of the {own}")
        for p, own in zip(plots, realms, strict=True)
    ]


def _plot(rows: pd.DataFrame, label: str) -> Plot:
    realms, subject, colour = _CHOICES[label]
    gtc = rows[rows["realm"].isin(realms)].groupby(["year", "estimate"])["gtc"].sum().unstack()
    mean = gtc.pop(MEAN)
    series = [Series(name, PALE, gtc.index, gtc[name], "faint", group="Each inversion") for name in gtc]
    averages = gtc.mean()
    caption = say(
        "{} {} {} in {}. As a sink, the {} inversions give from {} to {}.",
        subject,
        "took up" if mean.mean() >= 0 else "gave off",
        GTC_A_YEAR.amount(abs(mean.mean()), decimals=1),
        PAGE.span(gtc.index[0], gtc.index[-1]),
        len(series),
        GTC_A_YEAR.number(averages.min(), decimals=1),
        GTC_A_YEAR.number(averages.max(), decimals=1),
    )
    return Plot([*series, Series("Their mean", colour, gtc.index, mean)], "Sink", GTC_A_YEAR, caption, label)


def _beside_budget(reader: Reader, plot: Plot, years: pd.Series) -> Plot:
    left = reader.frame(
        """SELECT year, sum(if(term = 'fossil', gtc, -gtc)) AS gtc FROM global_budget
        WHERE term IN ('fossil', 'atmosphere') AND status <> 'projected' AND year BETWEEN ? AND ?
        GROUP BY year HAVING count(*) = 2 ORDER BY year""",
        int(years.min()),
        int(years.max()),
    )
    if len(left) < years.nunique():
        return plot
    series = Series("Fossil emissions less atmospheric growth", VERMILION, left["year"], left["gtc"])
    caption = say(
        " The budget’s fossil emissions less atmospheric growth are {}. Both rest on measured CO₂, so they "
        "ought to agree.",
        GTC_A_YEAR.number(left["gtc"].mean(), decimals=1),
    )
    return replace(plot, series=[*plot.series, series], caption=plot.caption + caption)


SECTION = Section(
    "latitudes",
    "Latitudes",
    "Where the carbon goes",
    "An inversion works back from the CO₂ measured in the air, and the winds, to where it was taken up. "
    "These are the sinks that remain once fossil emissions are set aside; below zero, a band is a source.",
    (View("Sinks by latitude", ("latitude_fluxes",), _bands),),
)
