"""Whose emissions the extra CO2 in the air, and the warming, are."""

from collections.abc import Iterator

import pandas as pd

from carbonledger_base.querying.reader import Reader
from schemas.attribution import NOT_EMITTERS, UNCLOSED
from schemas.table import SRES_REGIONS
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
    Plot,
    Section,
    Series,
    View,
)
from warehouse.site.units import CELSIUS, PPM, percent, say, with_article
from warehouse.site.views.countries import RANKED

_REST = "REST"
_REGIONS = {
    "OECD90": ("OECD of 1990", BLUE),
    "REF": ("Former USSR and Eastern Europe", SKY),
    "ASIA": ("Developing Asia", ORANGE),
    "ALM": ("Africa, Latin America and Middle East", GREEN),
    _REST: ("Before 1850, transport and the rest", GREY),
    UNCLOSED: ("Carbon the budget cannot account for", PURPLE),
}
_APPROACHES = {
    "induced": ("Sinks to the emitter", "Each emitter is credited with the uptake that its own CO₂ caused."),
    "domestic": (
        "Sinks to the territory",
        "Each is credited with the modelled uptake on its own land, whoever caused it.",
    ),
}
_LAND_USE = {
    "budget": "Land use is included, as the mean of the Global Carbon Budget’s models.",
    "budget_carried_forward": (
        "Land use is included, as the mean of the Global Carbon Budget’s models, with their last year "
        "carried forward."
    ),
    "world_only": "Land use is not known by country in this release, so only fossil fuels are counted.",
    "bookkeeping": (
        "Land use is from our own model. For a single country it can be far from other estimates, enough to "
        "change the ranking."
    ),
}
_HISTORY = "FROM co2_attribution WHERE scenario = 'historical' AND \"grouping\" = ? AND approach = ?"


def _emitters_ppm(rows: pd.DataFrame) -> float:
    return rows.loc[~rows["code"].isin(NOT_EMITTERS), "net_ppm"].sum()


def _sink_sigma(rows: pd.DataFrame) -> pd.Series | None:
    sigma = rows.get("land_sink_sigma_ppm")
    return None if sigma is None or sigma.isna().all() else sigma.astype(float)


def _land_use_note(reader: Reader) -> str:
    newest = reader.rows(f"{_HISTORY} ORDER BY year DESC LIMIT 1", "country", "induced")
    return _LAND_USE.get(getattr(newest[0], "land_use_basis", ""), "") if newest else ""


def _regions(reader: Reader) -> Iterator[Block]:
    plots = []
    for approach, (label, meaning) in _APPROACHES.items():
        rows = reader.frame(_HISTORY, "sres4", approach)
        if rows.empty:
            continue
        region = rows["code"].where(rows["code"].isin([*SRES_REGIONS, UNCLOSED]), _REST)
        ppm = rows.groupby(["year", region])["net_ppm"].sum().unstack()
        series = [Series(*_REGIONS[code], ppm.index, ppm[code], "bar") for code in _REGIONS if code in ppm]
        last, newest = ppm.iloc[-1], rows[rows["year"] == ppm.index[-1]]
        if (sigma := _sink_sigma(newest[newest["code"] == last.idxmax()])) is not None:
            part = PPM.amount(last.max(), sigma.iloc[0], decimals=0)
            meaning = say("{} With the range of that uptake, this part is {}.", meaning, part)
        caption = say(
            "By the end of {} the model has CO₂ {} above its preindustrial level. "
            "The largest part, {} of what emissions since 1850 have added, is that of “{}”. {}",
            ppm.index[-1],
            PPM.amount(last.sum(), decimals=0),
            percent(last.max() / _emitters_ppm(newest)),
            _REGIONS[last.idxmax()][0],
            meaning,
        )
        plots.append(Plot(series, "Added CO₂", PPM, caption, label))
    yield Chart("rise-by-region", "The rise in CO₂, by region", plots, ["co2_attribution"])


def _countries(reader: Reader) -> Iterator[Block]:
    countries = {row.code: row.name for row in reader.rows("FROM entities WHERE kind = 'country'")}
    plots = []
    for approach, (label, meaning) in _APPROACHES.items():
        rows = reader.frame(f"{_HISTORY} QUALIFY year = max(year) OVER ()", "country", approach)
        top = rows[rows["code"].isin(list(countries))].nlargest(RANKED, "net_ppm")
        if top.empty:
            continue
        first, sigma = top.iloc[0], _sink_sigma(top)
        if approach == "domestic":
            if sigma is None:  # an older release, in which a country's sink has no range
                continue
            meaning += " Whiskers hold the sinks that inversions imply two times in three."
        caption = say(
            "{} accounts for {}. That is {} of what all emissions from 1850 to {} have added. {} {}",
            with_article(countries[first["code"]], "The"),
            PPM.amount(first["net_ppm"], None if sigma is None else sigma.iloc[0]),
            percent(first["net_ppm"] / _emitters_ppm(rows)),
            first["year"],
            meaning,
            _land_use_note(reader),
        )
        ends = () if sigma is None else (top["net_ppm"] - sigma, top["net_ppm"] + sigma)
        series = Series("Added CO₂", SKY, top["code"].map(countries), top["net_ppm"], "ranking", *ends)
        plots.append(Plot([series], "Added CO₂", PPM, caption, label))
    yield Chart("rise-by-country", "The rise in CO₂, by country", plots, ["co2_attribution"], is_half=True)


def _warming(reader: Reader) -> Iterator[Block]:
    top = reader.frame(
        """FROM national_warming JOIN entities USING (code) WHERE kind = 'country'
        QUALIFY year = max(year) OVER () ORDER BY mean_k DESC, code LIMIT ?""",
        RANKED,
    )
    if top.empty:
        return
    first = top.iloc[0]
    caption = say(
        "By {}, the CO₂ of {} had warmed the world by {}. Whiskers span 5–95% of the climate’s response, and "
        "leave out the uncertainty of the emissions. Other gases are not counted. {}",
        first["year"],
        with_article(first["name"]),
        CELSIUS.amount(first["mean_k"], decimals=2),
        _land_use_note(reader),
    )
    series = Series("Warming", VERMILION, top["name"], top["mean_k"], "ranking", top["p05_k"], top["p95_k"])
    plot = Plot([series], "Warming", CELSIUS, caption)
    yield Chart("warming-by-country", "Warming, by country", [plot], ["national_warming"], is_half=True)


SECTION = Section(
    "attribution",
    "Attribution",
    "Whose CO₂ is in the air",
    "A carbon-cycle model follows each emitter’s CO₂ into the air, the ocean and the land. Who is credited "
    "with the land’s uptake is a choice, so both ways are shown.",
    (
        View("Attribution to regions", ("co2_attribution",), _regions),
        View("Attribution to countries", ("co2_attribution", "entities"), _countries),
        View("Warming by country", ("national_warming", "co2_attribution", "entities"), _warming),
    ),
)
