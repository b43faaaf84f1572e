"""The budget's terms from their members. Equations are those of Le Quéré et al. (2016).

`members` has the columns year, term, estimate, kind and gtc. A `budget` has years down and terms across,
in GtC/yr, with sinks positive and NaN for missing.
"""

import pandas as pd

from model.budget.methods import (
    Bookkeeping,
    LandModels,
    Method,
    OceanModels,
    OceanModelsAndProducts,
    Residual,
)

EMISSIONS = ("fossil", "land_use")
MEMBER_TERMS = ("land_use", "ocean", "land")
DECADE_YEARS = 10


def ensemble(members: pd.DataFrame, term: str, kind: str) -> pd.DataFrame:
    """Years down and estimates across. It is empty when there are none."""
    chosen = members[(members["term"] == term) & (members["kind"] == kind)]
    return chosen.pivot(index="year", columns="estimate", values="gtc").sort_index()


def with_river_flux(members: pd.DataFrame, method: Method) -> pd.DataFrame:
    """The members, with fCO2 products as anthropogenic uptake (Sect. 2.4.1). `method` is their edition's."""
    to_add_gtc = 0.0 if method.products_include_river else method.river_gtc
    return members.assign(gtc=members["gtc"] + to_add_gtc * (members["kind"] == "fco2_product"))


def normalised_ocean_sink(models: pd.DataFrame, observed_1990s_gtc: float) -> pd.Series:
    """Eq. 7: each model (a column) is scaled to the observed mean of 1990-1999, and they are averaged."""
    return (models / models.loc[1990:1999].mean()).mean(axis=1) * observed_1990s_gtc


def land_use_emissions(members: pd.DataFrame, rule: Bookkeeping) -> pd.Series:
    """Sects. 2.2.1 and 2.2.2. Past its end, bookkeeping is held at its mean over the fire baseline."""
    bookkeeping = ensemble(members, "land_use", "bookkeeping").mean(axis=1)
    fires = ensemble(members, "land_use", "fire").mean(axis=1)
    if rule.fire_baseline is None or fires.empty or bookkeeping.empty:
        return bookkeeping
    baseline = slice(*rule.fire_baseline)
    extended = bookkeeping.reindex(bookkeeping.index.union(fires.index))
    extended[extended.index > bookkeeping.index[-1]] = bookkeeping.loc[baseline].mean()
    return extended + (fires - fires.loc[baseline].mean()).reindex(extended.index, fill_value=0.0)


def ocean_sink(members: pd.DataFrame, rule: OceanModels | OceanModelsAndProducts) -> pd.Series:
    models = ensemble(members, "ocean", "ocean_model")
    if isinstance(rule, OceanModels):
        observed_gtc = rule.observed_1990s_gtc
        return models.mean(axis=1) if observed_gtc is None else normalised_ocean_sink(models, observed_gtc)
    products = ensemble(members, "ocean", "fco2_product")
    products = products.drop(columns=list(rule.excluded_products), errors="ignore")
    products += rule.skin_correction_gtc * ~products.columns.isin(rule.already_skin_corrected)
    modelled = models.mean(axis=1) * rule.model_factor
    half_gap = (products.mean(axis=1).reindex(modelled.index) - modelled) / 2
    first, last = rule.offset_years
    return modelled + half_gap.where(half_gap.index >= first, half_gap.loc[first:last].mean())


def modelled_land_sink(members: pd.DataFrame, rule: LandModels) -> pd.Series:
    mean = ensemble(members, "land", "dgvm").mean(axis=1) * rule.factor
    mean.iloc[-DECADE_YEARS:] += rule.last_decade_gtc
    return mean


def carbonation_sink(members: pd.DataFrame) -> pd.Series:
    """The mean of the estimates, in the years that all of them cover."""
    return ensemble(members, "carbonation", "carbonation_model").dropna().mean(axis=1)


def residual_land_sink(budget: pd.DataFrame) -> pd.Series:
    """Eq. 8. Cement carbonation counts as zero where the budget has none."""
    carbonation = budget["carbonation"].fillna(0.0) if "carbonation" in budget else 0.0
    return budget["fossil"] + budget["land_use"] - budget["atmosphere"] - budget["ocean"] - carbonation


def closing_term(method: Method) -> str:
    return "land" if isinstance(method.land, Residual) else "imbalance"


def close_budget(budget: pd.DataFrame, method: Method) -> pd.DataFrame:
    """Adds the term that makes Eq. 1 balance, the land sink or the imbalance, wherever the others exist."""
    closing = closing_term(method)
    needed = {*EMISSIONS, "atmosphere", "ocean", "land"} - {closing}
    if not needed <= set(budget.columns):
        return budget
    residual = residual_land_sink(budget)
    return budget.assign(**{closing: residual if closing == "land" else residual - budget["land"]})


def terms_from_members(members: pd.DataFrame, method: Method) -> pd.DataFrame:
    """Land use, ocean and, unless it is the residual, land. A term is NaN where its members are lacking."""
    terms = {
        "land_use": land_use_emissions(members, method.land_use),
        "ocean": ocean_sink(members, method.ocean),
    }
    if isinstance(method.land, LandModels):
        terms["land"] = modelled_land_sink(members, method.land)
    return pd.DataFrame(terms, dtype=float).sort_index()


def budget_from_members(members: pd.DataFrame, method: Method, given: pd.DataFrame) -> pd.DataFrame:
    """The whole budget under any edition's method. Fossil, atmosphere and carbonation come from `given`.

    Pass the members through `with_river_flux`, with the method of their own edition, first.
    """
    measured = given.filter(["fossil", "atmosphere", "carbonation"])
    return close_budget(measured.join(terms_from_members(members, method), how="inner"), method)
