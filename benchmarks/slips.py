"""Finds the smallest slip in each source's newest value that the gate catches. docs/gate.md has the table.

python -m benchmarks.slips HOME
"""

import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from carbonledger.console import print_table
from carbonledger_base.home import Home
from schemas.table import Table
from tasks.building.edition_files import recipe_for
from tasks.building.recipe import Recipe
from tasks.gate.screening import _frames
from tasks.ingest.workspace import Workspace
from tasks.options import ModelOptions
from tasks.sources.plausibility import Evidence
from tasks.sources.registry import SOURCES_BY_NAME

Change = Callable[[pd.DataFrame], pd.DataFrame]


@dataclass(frozen=True)
class Series:
    """Values that feed a headline."""

    source: str
    table: str
    column: str
    where: str
    is_added: bool = False  # whether its slip is told as an amount, not as a share


SERIES = {
    "Mauna Loa, a month": Series(
        "noaa_gml", "noaa_co2", "ppm", "series == 'noaa_mauna_loa_deseasonalised'", True
    ),
    "NOAA's global mean, a month": Series(
        "noaa_gml", "noaa_co2", "ppm", "series == 'noaa_global_deseasonalised'", True
    ),
    "NOAA's yearly growth": Series("noaa_gml", "noaa_growth", "growth_ppm", "series == 'noaa_global'", True),
    "El Niño index": Series("noaa_cpc", "oceanic_nino_index", "anomaly_k", "year > 0", True),
    "The EU's coal, a month": Series(
        "andrew_monthly", "monthly_emissions", "mtco2", "code == 'EU27' and fuel == 'coal'"
    ),
    "India's coal, a month": Series(
        "andrew_monthly", "monthly_emissions", "mtco2", "code == 'IND' and fuel == 'coal'"
    ),
    "The USA's oil, a month": Series("eia_mer", "monthly_emissions", "mtco2", "fuel == 'oil'"),
    "The EIA's outlook, a month": Series("eia_steo", "us_outlook", "mtco2", "fuel == 'total'"),
    "Carbon Monitor's China, a month": Series(
        "carbon_monitor", "carbon_monitor_months", "mtco2_per_day", "code == 'CHN' and days > 20"
    ),
    "China's power, a month": Series("ember", "power_months", "mtco2e", "code == 'CHN'"),
    "The world's oil use, a month": Series("eia_steo", "oil_outlook", "mb_per_day", "code == 'WLD'"),
    "China's GDP growth": Series("imf", "gdp_growth", "growth_pct", "code == 'CHN'", True),
    "China's coal use, a year": Series(
        "energy_institute", "energy_use", "ej", "code == 'CHN' and fuel == 'coal'"
    ),
    "The same from Our World in Data": Series(
        "owid_energy", "owid_energy", "twh", "code == 'CHN' and fuel == 'coal'"
    ),
    "India's long-run population, a year": Series(
        "owid_population", "owid_population", "people", "code == 'IND' and year < 2024"
    ),
    "China's cement, a year": Series("andrew_cement", "cement_emissions", "ktco2", "code == 'CHN'"),
    "Germany's emissions, a year": Series(
        "gcb_fossil_flat", "gcb_fossil_flat", "mtco2", "code == 'DEU' and source == 'fossil'"
    ),
    "India's population, a year": Series(
        "worldbank", "worldbank", "value", "code == 'IND' and indicator == 'population'"
    ),
}


class Bench:
    """Judges a home's files with one table altered, as if the unaltered ones had served before."""

    def __init__(self, workspace: Workspace) -> None:
        self.recipe: Recipe = recipe_for(workspace.store, None, ModelOptions())
        self._cache = workspace.cache

    def frames(self, source: str, table: str, where: str = "year > 0") -> Mapping[Table, pd.DataFrame]:
        """The tables of the source's file that has such rows."""
        files = (_frames(self._cache, [item]) for item in self.recipe.inputs if item.source.name == source)
        return next(f for f in files if any(t.name == table and len(f[t].query(where)) for t in f))

    def score(
        self, series: Series, change: Change, *, is_new: Callable[[pd.DataFrame], pd.Index] | None = None
    ) -> float:
        """The worst score, where over 1 is held. `is_new` picks the rows that the earlier file lacked."""
        source, before = (
            SOURCES_BY_NAME[series.source],
            self.frames(series.source, series.table, series.where),
        )
        table = next(table for table in before if table.name == series.table)
        earlier = {**before, table: before[table].drop(is_new(before[table]))} if is_new else before
        own = {**before, table: change(before[table].copy())}
        asked = {other.table for rule in source.plausible for other in rule.others}
        others = [i for i in self.recipe.inputs if i.source is not source and asked & set(i.source.tables)]
        evidence = Evidence(own, [earlier], _frames(self._cache, others))
        judged = [r.judge(v, evidence) for r in source.plausible if (v := r.values.of(own)) is not None]
        return float(pd.concat(one["score"] for one in judged if len(one)).max())

    def score_of_newest(
        self, series: Series, slip: Callable[[pd.Series], pd.Series], count: int = 1
    ) -> float:
        def newest(rows: pd.DataFrame) -> pd.Index:
            in_order = rows.query(series.where).sort_values([n for n in ("year", "month") if n in rows])
            return in_order.dropna(subset=series.column).index[-count:]

        def change(rows: pd.DataFrame) -> pd.DataFrame:
            rows.loc[newest(rows), series.column] = slip(rows.loc[newest(rows), series.column])
            return rows

        return self.score(series, change, is_new=newest)

    def smallest_caught(self, series: Series, sign: int) -> str:
        passing, held = 0.0, 30.0 if series.is_added else 9.0 if sign > 0 else 0.999
        for _ in range(12):
            size = (passing + held) / 2
            amount, factor = (sign * size, 1) if series.is_added else (0, 1 + sign * size)
            if self.score_of_newest(series, lambda value, a=amount, f=factor: value * f + a) > 1:
                held = size
            else:
                passing = size
        return f"{sign * held:+.1f}" if series.is_added else f"{100 * sign * held:+.0f} %"


if __name__ == "__main__":
    bench = Bench(Workspace.of(Home.open(Path(sys.argv[1]))))
    rows = [(name, *(bench.smallest_caught(one, sign) for sign in (1, -1))) for name, one in SERIES.items()]
    print_table(("newest value", "too high by", "too low by"), rows, (1, 2))
