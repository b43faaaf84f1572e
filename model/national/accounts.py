"""The national accounts: former states shared out, sums over countries, and one wide row a year."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import pandas as pd

from schemas.national.accounts import KUWAITI_FIRES, UNLISTED
from schemas.national.gases import OTHER_GASES
from schemas.table import FUELS, STATUSES, WORLD

_WIDE_KEY = ["code", "year"]
_SERIES = {
    **{("territorial", source): f"{source}_mtco2" for source in ("fossil", *FUELS, "land_use")},
    ("consumption", "fossil"): "consumption_mtco2",
    ("transfer", "fossil"): "transfer_mtco2",
}
_DENOMINATORS = ["population", "gdp_usd", "gdp_ppp_usd"]
# A group has a GDP only if the members with one emit at least this share of it.
LEAST_ECONOMY = 0.9
TONNES_PER_MT, KG_PER_MT = 1e6, 1e9


def wide_rows(
    emissions: pd.DataFrame,
    entities: pd.DataFrame,
    memberships: pd.DataFrame,
    economy: pd.DataFrame | None,
    population: pd.DataFrame | None,
    gases: pd.DataFrame | None = None,
) -> pd.DataFrame:
    wide = emissions.pivot(index=_WIDE_KEY, columns=["accounting", "source"], values="mtco2")
    wide = wide.reindex(columns=list(_SERIES)).set_axis(list(_SERIES.values()), axis=1)
    if gases is not None:  # a country may have methane in years without CO2
        wide = wide.reindex(wide.index.union(pd.MultiIndex.from_frame(gases[_WIDE_KEY]).unique()))
    settledness = emissions["status"].map({status: rank for rank, status in enumerate(STATUSES)})
    least_settled = settledness.groupby([emissions["code"], emissions["year"]]).max()
    wide["status"] = least_settled.reindex(wide.index, fill_value=0).map(dict(enumerate(STATUSES)))
    fossil = wide["fossil_mtco2"]
    covered = pd.DataFrame(1.0, wide.index, _DENOMINATORS)
    wide[_DENOMINATORS] = float("nan")
    if economy is not None:
        wide[_DENOMINATORS], covered = _denominators(fossil, memberships, economy)
    wide["population"] = wide["population"].where(covered["population"] == 1)
    if population is not None:
        wide["population"] = population.set_index(_WIDE_KEY)["population"].reindex(wide.index)
    years = wide.index.get_level_values("year")
    world = fossil[wide.index.get_level_values("code") == WORLD].droplevel("code").reindex(years).to_numpy()
    before = fossil.rename(lambda year: year + 1, level="year").reindex(wide.index)
    wide = wide.assign(
        fossil_growth_pct=100 * (_ratio(fossil, before) - 1),
        fossil_world_share_pct=100 * _ratio(fossil, pd.Series(world, wide.index)),
        cumulative_fossil_mtco2=_cumulative(fossil, memberships),
        fossil_tco2_per_person=TONNES_PER_MT * _ratio(fossil, wide["population"]),
        fossil_kgco2_per_usd=KG_PER_MT * _ratio(fossil * covered["gdp_usd"], wide["gdp_usd"]),
        fossil_kgco2_per_ppp_usd=KG_PER_MT * _ratio(fossil * covered["gdp_ppp_usd"], wide["gdp_ppp_usd"]),
        gdp_coverage=covered["gdp_usd"].where(wide["gdp_usd"].notna()),
    )
    for name, mtco2e in _all_gases(wide, gases).items():
        wide[f"{name}_mtco2e"] = mtco2e
        wide[f"{name}_tco2e_per_person"] = TONNES_PER_MT * _ratio(mtco2e, wide["population"])
    return wide.reset_index().merge(entities[["code", "name", "kind"]], on="code", how="left")


def _all_gases(wide: pd.DataFrame, gases: pd.DataFrame | None) -> dict[str, pd.Series]:
    given = pd.DataFrame() if gases is None else gases.pivot(index=_WIDE_KEY, columns="gas", values="mtco2e")
    ch4, n2o = (given.reindex(index=wide.index, columns=[gas])[gas].astype(float) for gas in OTHER_GASES)
    # Before its first figure a country is taken to burn no fossil fuel, as in its groups and in the world.
    by_code = wide["fossil_mtco2"].groupby("code")
    fossil = wide["fossil_mtco2"].mask(by_code.ffill().isna() & by_code.bfill().notna(), 0)
    total = fossil + ch4 + n2o
    return {"ch4": ch4, "n2o": n2o, "ghg": total + wide["land_use_mtco2"], "ghg_without_land_use": total}


def _ratio(numerator: pd.Series, base: pd.Series) -> pd.Series:
    return numerator / base.where(base > 0)


def _cumulative(fossil: pd.Series, memberships: pd.DataFrame) -> pd.Series:
    """A group's is summed from its members, since it has no figure in a year that some have not reported."""
    known = fossil.dropna()
    of_groups = (
        known.reset_index().merge(memberships, on="code").groupby(["group_code", "year"])[fossil.name].sum()
    )
    yearly = of_groups.rename_axis(_WIDE_KEY).combine_first(known).sort_index()
    return yearly.groupby("code").cumsum().reindex(known.index)


def _denominators(
    fossil: pd.Series, memberships: pd.DataFrame, economy: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give them, and the share of emissions that they cover.

    A group's are those of the members that have one.
    """
    own = economy.set_index(_WIDE_KEY)[_DENOMINATORS]
    emitters = own.reindex(fossil.dropna().index)
    weights = emitters.notna().mul(fossil.abs().reindex(emitters.index), axis=0).assign(whole=fossil.abs())
    groups, emitted = (
        rows.reset_index()
        .merge(memberships, on="code")
        .groupby(["group_code", "year"])[list(rows)]
        .sum(min_count=1)
        .rename_axis(_WIDE_KEY)
        for rows in (emitters, weights)
    )
    covered = emitted[_DENOMINATORS].div(emitted["whole"], axis=0)
    values = pd.concat([own, groups.where(covered >= LEAST_ECONOMY)]).reindex(fossil.index)
    return values, covered.reindex(fossil.index).fillna(1.0)


# A group has a total only if the members that have not reported are estimated to leave it this share.
LEAST_COVERAGE = 0.99
# The files give six decimals for each of some 220 countries.
ROUNDING_MTCO2 = 1e-3
# CDIAC rounds each fuel and the total to a kilotonne of carbon for nations, and to a megatonne for the world.
CDIAC_ROUNDING_MTCO2 = 0.025
# What happened once is not missing in the years after.
_EVENTS = [KUWAITI_FIRES]


def world_less_parts(emissions: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """`world` and `mtco2`, the part of it that the other rows leave over, for each `by` that has a world."""
    is_world = emissions["code"] == WORLD
    world = emissions[is_world].set_index(by)["mtco2"]
    parts = emissions[~is_world].groupby(by)["mtco2"].sum().reindex(world.index, fill_value=0)
    return pd.DataFrame({"world": world, "mtco2": world - parts}).reset_index()


def close_against_world(emissions: pd.DataFrame, by: list[str], *, code: str, method: str) -> pd.DataFrame:
    """Give `code` whatever it takes for the rows other than the world's to sum to the world."""
    named = emissions[emissions["code"] != code]
    rest = world_less_parts(named, by).drop(columns="world")
    rest = rest[rest["mtco2"].abs() > ROUNDING_MTCO2]
    return pd.concat([named, rest.assign(code=code, method=method)], ignore_index=True)


def group_totals(emissions: pd.DataFrame, memberships: pd.DataFrame) -> pd.DataFrame:
    """Code, year, accounting, source, mtco2 and coverage of each group. A partial sum's mtco2 is NaN.

    A member without a figure is weighed by its last one. Before its first, it is taken not to emit. For
    consumption and transfers, which many countries never have, members are weighed by territorial emissions.
    """
    belongs = pd.crosstab(memberships["code"], memberships["group_code"]).astype(float)
    years = range(emissions["year"].min(), emissions["year"].max() + 1)
    figures = {
        series: rows.pivot(index="year", columns="code", values="mtco2").reindex(
            index=years, columns=belongs.index
        )
        for series, rows in emissions.groupby(["accounting", "source"])
    }
    unlisted = emissions[(emissions["code"] == UNLISTED) & (emissions["accounting"] == "territorial")]
    totals = []
    for (accounting, source), values in figures.items():
        weights = figures.get(("territorial", source), values).abs().ffill().fillna(0)
        weights = weights.mask(values.isna() & belongs.index.isin(_EVENTS), 0)
        missing, expected = weights.where(values.isna(), 0) @ belongs, weights @ belongs
        coverage = (1 - missing / expected).where(expected > 0, 1.0)
        if accounting == "territorial" and source != "land_use":
            is_unreported = _unreported(figures, source)
            is_unreported.loc[unlisted.loc[unlisted["source"] == source, "year"]] = True
            missing = weights.where(values.isna() & is_unreported, 0) @ belongs
        summed = (values.fillna(0) @ belongs).where(missing <= (1 - LEAST_COVERAGE) * expected)
        coverage = coverage.where(values.notna().astype(float) @ belongs > 0).clip(0, 1)
        frame = pd.DataFrame({"mtco2": summed.stack(), "coverage": coverage.stack()}).dropna(
            subset="coverage"
        )
        totals.append(frame.rename_axis(["year", "code"]).assign(accounting=accounting, source=source))
    return pd.concat(totals).reset_index()


def _unreported(figures: Mapping[Any, pd.DataFrame], source: str) -> pd.DataFrame:
    """Tell where a blank hides emissions: after a country's record ends, or in fuels that miss its total.

    Any other blank adds nothing to the publisher's world, and so takes nothing from a group.
    """
    total = figures["territorial", "fossil"]
    has_ended = total.bfill().isna()
    if source == "fossil":
        return has_ended
    fuels = sum(figures["territorial", fuel].fillna(0) for fuel in FUELS if ("territorial", fuel) in figures)
    return has_ended | ((total - fuels).abs() > CDIAC_ROUNDING_MTCO2)


_KEY = ["code", "year", "source"]
# Successors do not all start reporting in the year after a state ends.
_YEARS_TO_APPEAR = 3


def to_present_countries(
    emissions: pd.DataFrame, successors: Mapping[str, Sequence[str]], *, heirless_code: str
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Split each former state by its successors' first-year shares of `fossil`, and merge united ones.

    Every fuel is split alike, so fuels still sum to totals. A state none of whose successors appears in time
    goes to `heirless_code`. Give the rows, each with whether any of it is `inherited`, and the shares.
    """
    is_former = emissions["code"].isin(list(successors))
    present = emissions.loc[~is_former, [*_KEY, "mtco2"]]
    totals = _totals(present)
    formers = emissions[is_former]
    last_years = formers[formers["mtco2"] != 0].groupby("code")["year"].max()
    pieces, records = [present.assign(inherited=False)], []
    # The latest first: Serbia and Montenegro must be split before it can stand for its part of Yugoslavia.
    for former, last_year in last_years.sort_values(ascending=False, kind="stable").items():
        rows = formers[(formers["code"] == former) & (formers["year"] <= last_year)]
        heirs = list(successors[former])
        if len(heirs) == 1:
            shares, share_year = pd.Series(1.0, heirs), None
            piece = rows.assign(code=heirs[0])
        else:
            shares, share_year = first_year_shares(totals.reindex(columns=heirs), last_year)
            shares = pd.Series(1.0, [heirless_code]) if shares.empty else shares
            piece = _split(rows, shares, totals)
            totals = totals.add(_totals(piece), fill_value=0)
        pieces.append(piece.loc[piece["mtco2"] != 0, [*_KEY, "mtco2"]].assign(inherited=True))
        records += [(former, code, share, share_year) for code, share in shares.items()]
    merged = pd.concat(pieces).groupby(_KEY, as_index=False).agg({"mtco2": "sum", "inherited": "max"})
    return merged, pd.DataFrame(records, columns=["former_code", "code", "share", "share_year"])


def first_year_shares(totals: pd.DataFrame, last_year: int) -> tuple[pd.Series, int | None]:
    """Shares in the first year after `last_year` with the most successors. `totals`: years by successors."""
    after = totals.reindex(range(last_year + 1, last_year + 1 + _YEARS_TO_APPEAR))
    appeared = (after > 0).sum(axis=1)
    if appeared.max() == 0:
        return pd.Series(dtype=float), None
    year = int(appeared.idxmax())
    first = after.loc[year][after.loc[year] > 0]
    return first / first.sum(), year


def _totals(emissions: pd.DataFrame) -> pd.DataFrame:
    return emissions[emissions["source"] == "fossil"].pivot(index="year", columns="code", values="mtco2")


def _split(rows: pd.DataFrame, shares: pd.Series, totals: pd.DataFrame) -> pd.DataFrame:
    """A successor with a figure of its own, such as Estonia before 1940, was not in the state that year."""
    has_own = totals.reindex(index=rows["year"].unique(), columns=shares.index).fillna(0) != 0
    weights = (~has_own).mul(shares, axis=1)
    # Where most of the state is already there under its successors' codes, its own row only repeats them.
    weights = weights[weights.sum(axis=1) >= 0.5]
    weights = weights.div(weights.sum(axis=1), axis=0).rename_axis(index="year", columns="code")
    split = rows[["year", "source", "mtco2"]].merge(weights.stack().rename("share").reset_index(), on="year")
    split = split[split["share"] > 0]
    return split.assign(mtco2=split["mtco2"] * split["share"])


def of_furthest_file(energy: pd.DataFrame, fuels: Collection[str]) -> pd.DataFrame:
    """Select `fuels` from the one file, or `part`, that reaches furthest, so that no series is spliced."""
    rows = energy[energy["fuel"].isin(fuels)]
    reach = rows.groupby("part")["year"].agg(["max", "size"]).sort_values(["max", "size"])
    return rows[rows["part"].isin(reach.index[-1:])]
