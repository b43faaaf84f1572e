"""What the budget papers need of the models, beside a release's own tables."""

import pandas as pd

from carbonledger_base.home import Home
from carbonledger_base.querying.reader import whole_table
from carbonledger_base.releases import Release, public_releases
from model.budget.methods import method_of
from model.budget.periods import compare_estimates, summarise_periods
from model.nowcast.energy import REST_OF_WORLD
from model.nowcast.growth import gdp_intensity, growth_pct_of
from schemas.table import WORLD

_MEANS = [
    *((first, first + 9) for first in (1960, 1970, 1980, 1990, 2000, 2002, 2003, 2006)),
    *((year, year) for year in (2011, 2012, 2015)),
]
_TOTALS = [(1750, 2012), (1870, 2012), (1750, 2015), (1850, 2005), (1870, 2015)]


def frames(home: Home, release: Release) -> dict[str, pd.DataFrame]:
    """A release has the periods of its own edition, and the papers have others."""
    budget, method = _table(release, "global_budget"), method_of(release.edition or 0)
    gtc, sigma = (budget.pivot(index="year", columns="term", values=name) for name in ("gtc", "sigma_gtc"))
    spans = [span for span in _MEANS if span[1] in gtc.index]
    periods = summarise_periods(gtc, sigma, method, periods=spans + _TOTALS)
    return {
        "periods": periods,
        "estimates": compare_estimates(periods, _table(release, "component_estimates"), spans, method),
        "intensity_trends": _intensity_trends(release, public_releases(home)[-1]),
    }


def _intensity_trends(release: Release, newest: Release) -> pd.DataFrame:
    """The change in carbon intensity that our projection assumes for each year. Past editions have no GDP."""
    if not (newest.has("population_gdp") and release.has("national_emissions")):
        return pd.DataFrame(columns=["code", "year", "pct"])
    fossil = _table(release, "national_emissions").query("accounting == 'territorial' and source == 'fossil'")
    gdp = _regions(_table(newest, "population_gdp"), "gdp_ppp_usd").apply(growth_pct_of)
    emissions = _regions(fossil, "mtco2").reindex(gdp.index)
    trends = {code: gdp_intensity(emissions[code], gdp[code], None).growth_pct(1) - gdp[code] for code in gdp}
    return pd.concat(trends, names=["code", "year"]).dropna().reset_index(name="pct")


def _regions(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    wide = rows.pivot(index="year", columns="code", values=column).astype(float)
    return pd.DataFrame({WORLD: wide[WORLD], REST_OF_WORLD: wide[WORLD] - wide["CHN"] - wide["USA"]})


def _table(release: Release, name: str) -> pd.DataFrame:
    return whole_table(release, name, needed_for="reproduce")
