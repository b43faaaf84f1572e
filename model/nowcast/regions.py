"""An area's fossil emissions. Each year after its inventory gets a method, and these form its chain.

A large region stands alone. Countries with the same evidence go through the same code together, as columns.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from model.nowcast import growth as methods
from model.nowcast import sectors
from model.nowcast.backtest import Trial, Yearly, does_better, like, with_lead
from model.nowcast.growth import Method, by_sector, combine, months_behind_outlook, with_month


@dataclass(frozen=True, eq=False)
class Region:
    """The inventory of one area or several, and all that is known of the years after it."""

    code: str
    # The index runs on, without gaps, to the last year to project.
    emissions: Yearly
    gdp_growth_pct: Yearly | None = None
    gdp_forecast_year: int | None = None  # the year in which the GDP forecast was issued
    energy_growth_pct: Mapping[int, Yearly] | None = None  # by lead
    monthly: Mapping[int, Yearly] | None = None  # by month
    agency_growth_pct: pd.Series | None = None
    agency_issue: tuple[int, int] = (0, 0)  # year and month
    # Forecasts of the past as they were made, for the backtest: by year, and years by months of data.
    gdp_of_the_time_pct: Yearly | None = None
    agency_of_the_time_pct: pd.DataFrame | None = None
    signals: sectors.Signals = field(default_factory=sectors.Signals)

    def only(self, codes: str | pd.Index) -> "Region":
        """Pick one of several areas, or some. Evidence that none of them has is dropped."""

        def picked(frame: Yearly | None) -> Yearly | None:
            return None if frame is None or frame[codes].isna().all(axis=None) else frame[codes]

        def each(frames: Mapping[int, Yearly] | None) -> Mapping[int, Yearly] | None:
            is_known = frames and picked(frames[1]) is not None
            return {key: frame[codes] for key, frame in frames.items()} if frames and is_known else None

        return Region(
            codes if isinstance(codes, str) else "",
            self.emissions[codes],
            picked(self.gdp_growth_pct),
            self.gdp_forecast_year,
            each(self.energy_growth_pct),
            each(self.monthly),
            gdp_of_the_time_pct=picked(self.gdp_of_the_time_pct),
            signals=self.signals.only(codes),
        )

    @cached_property
    def base_year(self) -> int:
        return int(self.emissions.last_valid_index())

    @cached_property
    def growth_pct(self) -> Yearly:
        return methods.growth_pct_of(self.emissions)

    @cached_property
    def yearly_methods(self) -> dict[str, Method]:
        """The methods that need no month of the year, from the least informed to the most."""
        found = [methods.persistence(self.emissions), methods.mean_growth(self.emissions)]
        if self.gdp_growth_pct is not None:
            of_the_time = _past(self, self.gdp_of_the_time_pct)
            found.append(methods.gdp_intensity(self.emissions, self.gdp_growth_pct, of_the_time))
        if self.energy_growth_pct is not None:
            found.append(methods.energy_statistics(self.energy_growth_pct))
        return {method.name: method for method in found}


def chain_name(chain: Sequence[Method]) -> str:
    """Name a sequence of yearly methods, such as gdp_intensity_2y or energy_statistics+gdp_intensity."""
    runs = groupby(method.name for method in chain)
    return "+".join(with_lead(name, len(list(run))) for name, run in runs)


def tested(chain: Sequence[Method]) -> list[Method]:
    return [method.stand_in or method for method in chain]


def unseen_sigma_pct(chain: Sequence[Method]) -> NDArray[np.float64]:
    return np.sqrt(sum(np.square(method.unseen_sigma_pct) for method in chain))


def describe_inputs(chain: Sequence[Method]) -> str:
    revised = dict.fromkeys(name for method in tested(chain) for name in method.revised_inputs)
    dated = dict.fromkeys(name for method in tested(chain) for name in method.dated_inputs)
    text = f"Revised, not as known at the time: {', '.join(['the inventory', *revised])}"
    return (
        f"{text}. As known at the time, in the years with a stored file: {', '.join(dated)}"
        if dated
        else text
    )


def chain_growth_pct(region: Region, chain: Sequence[Method]) -> Yearly:
    """Compound the growth that the methods of `chain` give, one for each year in turn, by target year."""
    years = region.emissions.index
    factor = np.ones(region.emissions.shape)
    for lead, method in enumerate(chain, 1):
        factor *= 1 + _lagged(method.growth_pct(lead).reindex(years), len(chain) - lead) / 100
    return like(region.emissions, 100 * (factor - 1))


def trial_of(region: Region, chain: Sequence[Method]) -> Trial:
    ratio = region.emissions.to_numpy() / _lagged(region.emissions, len(chain))
    outturn = like(region.emissions, 100 * (ratio - 1))
    forecast = chain_growth_pct(region, tested(chain))
    name, inputs = chain_name(tested(chain)), describe_inputs(chain)
    return Trial(region.code, "fossil", name, "%", inputs, forecast, outturn, len(chain))


def combined_method(region: Region, months: int) -> Method:
    """Build the combined forecast with data to month `months`, for its backtest.

    With no months, or for a region without monthly data, last year's growth takes their place.
    """
    standard = region.yearly_methods
    months = 0 if region.monthly is None else months
    recent = _months_method(region, months) if months else standard["persistence"]
    economy = standard.get("gdp_intensity") or standard["ten_year_mean"]
    return combine(economy, recent, region.growth_pct, months=months, year=region.base_year)


def choose_chain(region: Region) -> list[Method]:
    """Choose a method for each year after the inventory, for as long as the record can give a range."""
    chain: list[Method] = []
    for year in range(region.base_year + 1, region.emissions.index[-1] + 1):
        method = _choose(region, chain, year)
        if method is None:
            break
        chain.append(method)
    if region.monthly is not None and region.base_year + len(chain) < region.emissions.index[-1]:
        # Monthly records are short, and can leave a long chain with too few years to test.
        return max(chain, choose_chain(replace(region, monthly=None, signals=sectors.Signals())), key=len)
    return chain


def newest_months_trial(region: Region) -> Trial | None:
    """Backtest the months known of the last projected year by themselves, whether or not they are used."""
    months = int(months_known(region, region.emissions.index[-1]))
    return trial_of(region, [_year_to_date(region, months)]) if months else None


def agency_trials(region: Region) -> list[Trial]:
    """Backtest the agency's own outlooks in real time: by each month to November, the newest of the year."""
    outlooks = region.agency_of_the_time_pct
    if outlooks is None:
        return []
    newest = outlooks.ffill(axis=1).reindex(region.emissions.index)
    inputs = "As known at the time: the agency's newest outlook, up to two months after the month named"
    return [
        Trial(
            region.code,
            "fossil",
            with_month("agency_forecast", months),
            "%",
            inputs,
            newest[months],
            region.growth_pct,
            is_real_time=True,
        )
        for months in outlooks.loc[: region.base_year, :11].dropna(axis=1, how="all")
    ]


def _choose(region: Region, chain: list[Method], year: int) -> Method | None:
    def trial(method: Method) -> Trial:
        return trial_of(region, [*chain, method])

    def combined_with(economy: Method, recent: Method, months: int) -> Method:
        return combine(
            economy, recent, region.growth_pct, months=months, year=year, lead_years=len(chain) + 1
        )

    economy, best = before_any_month(region, chain, year)
    # Energy statistics measure the whole year, and the preliminary inventory, made from them, must agree.
    if economy is None or best is None or economy.name == "energy_statistics":
        return economy
    signals, years = region.signals, region.emissions.index
    if signals.frames and year < years[-1]:
        # A year that has ended is the sum of its months, which never bend to meet a forecast.
        known, left = signals.of_whole_years(year, years)
        summed = by_sector("sum_of_months", best, known, left, years, year)
        if np.any(left[years.get_loc(year)] < 1) and trial(summed).reaches(year):
            return summed
    months, outlook_pct = _newest_evidence(region, year)
    has_months = months and region.monthly is not None and economy.name != "persistence"
    with_months = (
        combined_with(economy, _months_method(region, months, outlook_pct), months) if has_months else None
    )
    if with_months and trial(with_months).reaches(year):
        best = with_months
    elif outlook_pct is not None:
        stand_in = best.stand_in or best
        return Method("agency_forecast", (), lambda _: outlook_pct, stand_in, stand_in.unseen_sigma_pct)
    else:
        months = 0
    if not signals.frames or months == 12:
        return best
    known, left = signals.after(months, year, years)
    if np.all(left[years.get_loc(year)] == 1):
        return best
    newest = max(months, int(signals.last_month(year, sectors.POWER).max()))
    mixed = combined_with(best, by_sector("power_and_oil", best, known, left, years, year), newest)
    mixed = replace(
        mixed,
        name=with_month("combined_with_sectors", newest),
        weights=f"{mixed.weights}, where {best.name} is {best.weights}" if best.weights else mixed.weights,
    )
    # A signal that has not won on earlier years stays out.
    return mixed if does_better(trial(mixed), trial(best)) and trial(mixed).reaches(year) else best


def before_any_month(
    region: Region, chain: Sequence[Method], year: int
) -> tuple[Method | None, Method | None]:
    """Find the best yearly method that has a range, and its combination with last year's growth."""

    def has_range(method: Method) -> bool:
        return trial_of(region, [*chain, method]).reaches(year)

    standard = region.yearly_methods
    economy = next(filter(has_range, reversed(standard.values())), None)
    if economy is None or economy.name in ("energy_statistics", "persistence"):
        return economy, economy
    if economy.name == "gdp_intensity":
        economy = _as_forecast(economy, standard["ten_year_mean"], year, region.gdp_forecast_year)
    both = combine(
        economy, standard["persistence"], region.growth_pct, months=0, year=year, lead_years=len(chain) + 1
    )
    return economy, both if has_range(both) else economy


def _newest_evidence(region: Region, year: int) -> tuple[int, pd.Series | None]:
    """Find how many months of `year` are known, and the agency's growth if its outlook is no older."""
    months, agency = int(months_known(region, year).min()), region.agency_growth_pct
    if agency is None or months == 12 or not np.isfinite(agency.get(year, np.nan)):
        return months, None
    behind_outlook = months_behind_outlook(region.agency_issue, year)
    return (behind_outlook, agency.loc[[year]]) if behind_outlook >= max(months, 1) else (months, None)


def _year_to_date(region: Region, months: int) -> Method:
    assert region.monthly is not None
    return methods.year_to_date(region.monthly, months)


def _months_method(region: Region, months: int, outlook_pct: pd.Series | None = None) -> Method:
    """Take growth from the first `months` of each year, or from the agency's outlook of that time if held."""
    method = _year_to_date(region, months)
    growth = method.growth_pct(1).reindex(region.emissions.index)
    outlooks = region.agency_of_the_time_pct
    if (past := _past(region, None if outlooks is None else outlooks[months])) is not None:
        growth = past.reindex(growth.index).fillna(growth)
        method = replace(method, dated_inputs=("the agency's outlook",))
    if outlook_pct is not None:
        growth = outlook_pct.reindex(growth.index).fillna(growth)
        method = replace(method, name="agency_forecast")
    return replace(method, growth_pct=lambda _: growth)


def _past(region: Region, forecasts: Yearly | None) -> Yearly | None:
    """Keep the forecasts of years that the inventory has. None if there are none."""
    past = None if forecasts is None else forecasts.loc[: region.base_year].dropna(how="all")
    return None if past is None or past.empty else past


def _lagged(series: Yearly, years: int) -> NDArray[np.float64]:
    values = series.to_numpy(dtype=float)
    return np.concatenate([np.full((years, *values.shape[1:]), np.nan), values])[: len(values)]


def _as_forecast(method: Method, uninformed: Method, year: int, issued: int | None) -> Method:
    """Widen the range where GDP is itself a forecast, since the backtest knows GDP as it turned out."""
    if issued is None or year < issued:
        return method
    if year == issued:
        return replace(method, unseen_sigma_pct=methods.GDP_FORECAST_SIGMA_PCT)
    return replace(method, name="gdp_outlook", stand_in=uninformed)


def months_known(region: Region, year: int) -> NDArray[np.int64]:
    """Count, for each area, the months of `year` that its statistics have from January on."""
    if region.monthly is None or year not in region.monthly[1].index:
        return np.zeros(region.emissions.shape[1:], int)
    is_known = np.isfinite([region.monthly[month].loc[year] for month in range(1, 13)])
    return np.asarray(is_known.cumprod(axis=0).sum(axis=0))
