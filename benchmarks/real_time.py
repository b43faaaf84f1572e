"""Scores the fossil forecast as it would have been made each November, for docs/methods/projection.md.

    python -m benchmarks.real_time HOME

HOME has taken in the publishers' files. CARBONLEDGER_TEST_DATA holds the past forecasts.
"""

import os
import sys
from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd

from carbonledger_base.home import Home
from model.nowcast.world import project_emissions
from schemas.national.accounts import NATIONAL_EMISSIONS, POPULATION_GDP
from schemas.nowcast import sources
from schemas.nowcast.forecast import PROJECTIONS
from schemas.nowcast.monthly import OIL_OUTLOOK, POWER_MONTHS
from schemas.nowcast.sources import GDP_GROWTH_VINTAGES, US_OUTLOOK_VINTAGES, VINTAGES
from schemas.table import CO2_PER_CARBON, Table
from tasks.building.build import Build, steps_for
from tasks.building.edition_files import recipe_for
from tasks.files.entities import members_of
from tasks.ingest.workspace import Workspace
from tasks.options import ModelOptions
from tasks.steps.nowcast import evidence, signals
from tasks.steps.nowcast.evidence import REGIONS
from tasks.steps.registry import STEPS
from tasks.steps.step import Context

OF_THE_TIME = ("inventory", "gdp")
NOVEMBERS, EARLIER_EDITIONS = (2021, 2022, 2023, 2024), (2016, 2017, 2018)
_MONTHS = 8


class Replay:
    """The product's own forecast, from what was known in the autumn of a year."""

    def __init__(self, workspace: Workspace, reference: Path) -> None:
        self._workspace, self._reference = workspace, reference
        self._today = self._built(None, PROJECTIONS)
        self._imf = self._autumn_forecasts()
        self.outturn = self._regions(self._today)

    def errors(
        self, years: Collection[int], of_the_time: Collection[str] = OF_THE_TIME, *, sectors: bool = True
    ) -> pd.DataFrame:
        """Give each year's and region's `error` of growth in points, and the `sigma` that was claimed."""
        rows = []
        for year in years:
            gtc = self._inventory_of(year) if "inventory" in of_the_time else self.outturn
            tables = self._tables(year, gtc.loc[: year - 1], "gdp" in of_the_time, sectors)
            world = gtc["WLD"].loc[: year - 1].reindex(range(1959, year + 1))
            for made in project_emissions(evidence.regions_of(Context(tables, year), world))[0]:
                error = made.gtc / made.previous_gtc - self.outturn[made.code].pct_change()[year] - 1
                rows.append((year, made.code, 100 * error, made.growth_sigma_pct))
        return pd.DataFrame(rows, columns=["year", "code", "error", "sigma"])

    def publishers_errors(self) -> pd.DataFrame:
        theirs = pd.DataFrame({year: self._inventory_of(year).pct_change().loc[year] for year in NOVEMBERS}).T
        return 100 * (theirs - self.outturn.pct_change().loc[list(NOVEMBERS)])

    def _built(self, edition: int | None, table: Table) -> Build:
        recipe = recipe_for(self._workspace.store, edition, ModelOptions())
        return Build(recipe, self._workspace.cache).run_all(steps_for([table], STEPS))

    def _regions(self, build: Build) -> pd.DataFrame:
        rows = build.frame(NATIONAL_EMISSIONS.part("fossil")).query(
            "source == 'fossil' and accounting == 'territorial'"
        )
        return _with_rest(rows.pivot(index="year", columns="code", values="mtco2") / 1000 / CO2_PER_CARBON)

    def _inventory_of(self, year: int) -> pd.DataFrame:
        if year in EARLIER_EDITIONS:
            return self._regions(self._built(year, sources.REGIONAL_INVENTORY))
        gtc = pd.read_csv(self._reference / f"gcb_projections/{year}.csv", index_col="Year") / CO2_PER_CARBON
        return _with_rest(gtc.rename(columns={"China": "CHN", "India": "IND"}).assign(WLD=gtc.sum(axis=1)))

    def _autumn_forecasts(self) -> pd.DataFrame:
        """The EU is the mean of its members, weighted by their GDP of the year before."""
        past = pd.read_parquet(self._reference / "imf/WEOforecasts_prefilter.parquet")
        past = past[(past["target"] == "ngdp_rpch") & (past["horizon"] == 0)]
        codes = past["ISOAlpha_3Code"].mask(past["country"] == "World", "WLD")
        said = past.pivot_table(index="target_year", columns=codes, values="prediction")
        gdp = self._today.frame(POPULATION_GDP).pivot(index="year", columns="code", values="gdp_ppp_usd")
        members = said[members_of("EU27")]
        weights = gdp.shift().reindex_like(members).where(members.notna())
        said["EU27"] = (members * weights).sum(axis=1) / weights.sum(axis=1)
        return _long(said[["WLD", *REGIONS]], "growth_pct")

    def _tables(
        self, year: int, gtc: pd.DataFrame, is_gdp_forecast: bool, sectors: bool
    ) -> dict[Table, pd.DataFrame]:
        frame = self._today.frame
        gdp = frame(sources.GDP_GROWTH)
        own = (self._imf if is_gdp_forecast else gdp).query("year == @year")
        outlook = [own.assign(year=later) for later in range(year, year + sources.OUTLOOK_YEARS + 1)]
        tables = {
            sources.REGIONAL_INVENTORY: _long(gtc[list(REGIONS)], "gtc"),
            sources.GDP_GROWTH: pd.concat([gdp[gdp["year"] < year], *outlook]),
            POPULATION_GDP: frame(POPULATION_GDP).query("year < @year"),
            sources.MONTHLY_EMISSIONS: _to_august(frame(sources.MONTHLY_EMISSIONS), year),
        }
        if is_gdp_forecast:
            past = self._imf[self._imf["year"] < year]
            tables[GDP_GROWTH_VINTAGES] = past.assign(vintage=past["year"].astype(str))
        if len(outlooks := frame(US_OUTLOOK_VINTAGES).query(f"vintage <= '{year}-10'")):
            tables[US_OUTLOOK_VINTAGES] = outlooks
            tables[sources.US_OUTLOOK] = outlooks[outlooks["vintage"] == outlooks["vintage"].max()]
        if sectors:
            # Where no file of the time is stored, the oldest one stands in, cut off at August.
            power, oil = frame(VINTAGES[POWER_MONTHS]), frame(VINTAGES[OIL_OUTLOOK])
            power = power[power["vintage"] <= max(f"{year}-10", power["vintage"].min())]
            oil = oil[oil["vintage"] <= f"{year}-10"] if len(outlooks) else _to_august(oil, year)
            national = frame(NATIONAL_EMISSIONS.part("fossil")).query("year < @year")
            given = {VINTAGES[POWER_MONTHS]: _to_august(power, year), VINTAGES[OIL_OUTLOOK]: oil}
            tables |= signals.sector_steps.run(
                Context({**tables, **given, NATIONAL_EMISSIONS: national}, year)
            )
        return tables


def _with_rest(gtc: pd.DataFrame) -> pd.DataFrame:
    return gtc[["WLD", *REGIONS]].assign(ROW=gtc["WLD"] - gtc[list(REGIONS)].sum(axis=1))


def _long(wide: pd.DataFrame, name: str) -> pd.DataFrame:
    return wide.rename_axis(index="year", columns="code").stack().dropna().reset_index(name=name)


def _to_august(rows: pd.DataFrame, year: int) -> pd.DataFrame:
    return rows[12 * rows["year"] + rows["month"] <= 12 * year + _MONTHS]


def scores(errors: pd.DataFrame) -> dict[str, float]:
    """Give the RMSE of each region, and the share of all their years that lie in the 68 % range."""
    rmse = np.sqrt((errors["error"] ** 2).groupby(errors["code"]).mean())
    held = errors["error"].abs() <= errors["sigma"]
    return {**rmse, "held": held.mean(), "world held": held[errors["code"] == "WLD"].mean()}


if __name__ == "__main__":
    replay = Replay(
        Workspace.of(Home.open(Path(sys.argv[1]))), Path(os.environ["CARBONLEDGER_TEST_DATA"]) / "reference"
    )
    runs = {
        "real time": replay.errors(NOVEMBERS),
        "  without power and oil": replay.errors(NOVEMBERS, sectors=False),
        "  with today's inventory": replay.errors(NOVEMBERS, ["gdp"]),
        "  with today's GDP": replay.errors(NOVEMBERS, ["inventory"]),
        "  with both": replay.errors(NOVEMBERS, []),
        "  with both, without power and oil": replay.errors(NOVEMBERS, [], sectors=False),
        "editions 2016-2018": replay.errors(EARLIER_EDITIONS),
        "2015-2024, today's inventory": replay.errors(range(2015, 2025), ["gdp"]),
    }
    table = {name: scores(errors) for name, errors in runs.items()}
    table["the publisher"] = dict(np.sqrt((replay.publishers_errors() ** 2).mean()))
    print(pd.DataFrame(table).T.round(2).to_string())
    print(runs["real time"].pivot(index="year", columns="code").round(2).to_string())
