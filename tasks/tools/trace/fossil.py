"""The arithmetic after the inventory: the regions, and each one's months or years."""

from itertools import groupby, pairwise

from model.budget.methods import method_of
from schemas.table import MTCO2_PER_GTC, WORLD
from tasks.tools.trace.walk import REGIONS
from tasks.tools.trace.working import Row, Working, added, figure

_NO_CHECK = (
    "Factors and estimates are those that the model found from the cells, as the release gives them. "
    "`carbonledger verify --rebuild` computes them again."
)


def budget_term(working: Working, row: Row) -> None:
    """Work out a row of `monthly_budget`. The model is loaded only for those that need it."""
    name = row["term"]
    if name == "fossil":
        for world in working.walk.rows("monthly_fossil", "turn = 1"):
            twelve_months(working, vars(world))
        found = f"{figure(world.mtco2)} MtCO2 / {MTCO2_PER_GTC:g}", world.mtco2 / MTCO2_PER_GTC
    elif name == "atmosphere":
        per_ppm = method_of(working.reader.release.edition or 0).gtc_per_ppm
        if row["method"] == "noaa_global":
            from tasks.tools.trace.months import measured_air

            formula, ppm = measured_air(working)
        else:
            formula = f"{figure(ppm := row['gtc'] / per_ppm)}, {row['method']}"
            working.notes.append(_NO_CHECK)
        found = f"({formula}) ppm × {per_ppm} GtC/ppm", ppm * per_ppm
    else:
        from tasks.tools.trace.months import term

        found = term(working, row)
    working.conclude(
        f"{name} in the twelve months to {row['year']}-{row['month']:02}", *found, row["gtc"], "GtC"
    )


def twelve_months(working: Working, row: Row) -> None:
    code, year, month = row["code"], row["year"], row["month"]
    subject = f"{code} in the twelve months to {year}-{month:02}"
    if row["method"].endswith("sum_of_regions"):
        regions = working.walk.rows(
            "monthly_fossil", f"year = {year} AND month = {month} AND code <> '{WORLD}'"
        )
        for region in regions:
            twelve_months(working, vars(region))
        working.conclude(subject, *added({r.code: r.mtco2 for r in regions}), row["mtco2"], "MtCO2")
        return
    months = working.reader.rows(
        f"FROM monthly_fossil WHERE code = '{code}' AND (year, month) <= ({year}, {month}) AND "
        f"(year, month) >= (least(inventory_end(), {year - (month < 12)}), 12) ORDER BY year, month"
    )
    start = months[0]
    formula = f"{figure(start.mtco2)} ({start.year}-{start.month:02})"
    if start.month == 12:
        _inventory(working, code, start.year, start.mtco2)
    for (_, method), run in groupby(pairwise(months), key=lambda pair: (pair[1].year, pair[1].method)):
        steps = list(run)
        before, first, last = steps[0][0], steps[0][1], steps[-1][1]
        span = f"{first.year}-{first.month:02}" + f" to {last.month:02}" * (last is not first)
        formula += f" × {figure(last.mtco2 / before.mtco2)} ({span}, {method.rpartition('_by_')[2]})"
        working.notes.append(_NO_CHECK)
    working.conclude(subject, formula, row["mtco2"], row["mtco2"], "MtCO2")


def _inventory(working: Working, code: str, year: int, mtco2: float) -> None:
    """Check the year that a region starts from against the inventory, and the rest against the world."""
    same = f"year = {year} AND source = 'fossil' AND accounting = 'territorial'"
    national = {own.code: own.mtco2 for own in working.walk.rows("national_emissions", same)}
    world = working.walk.rows("global_budget", f"year = {year} AND term = 'fossil'")
    if code == "ROW" and world and national.keys() >= set(REGIONS):
        formula, regions = added({region: national[region] for region in REGIONS})
        formula = f"{figure(world[0].gtc)} GtC ({WORLD}) × {MTCO2_PER_GTC:g} - ({formula})"
        working.conclude(f"{code} in {year}", formula, world[0].gtc * MTCO2_PER_GTC - regions, mtco2, "MtCO2")
    elif code in national:
        inside = working.walk.rows("national_emissions", f"{same} AND is_in(code, '{code}')")
        formula, total = added({own.code: own.mtco2 for own in inside if own.code != code})
        working.conclude(f"{code} in {year}", formula, total if formula else national[code], mtco2, "MtCO2")


def forecast(working: Working, row: Row) -> None:
    """Work out a row of `projections` or of `national_projections`."""
    code, year = row["code"], row["year"]
    table, part, amount, unit = (
        ("projections", "term", "gtc", "GtC")
        if "gtc" in row
        else ("national_projections", "source", "mtco2", "MtCO2")
    )
    own = [vars(one) for one in working.walk.rows(table, f"{part} = '{row[part]}' AND year <= {year}")]
    years = [one for one in own if one["code"] == code]
    if code == WORLD and (regions := [one for one in own if one["year"] == year and one not in years]):
        for region in regions if "gtc" in row else ():
            forecast(working, region)
        found = added({region["code"]: region[amount] for region in regions})
    elif all(one["growth_pct"] not in (None, -100) for one in years):
        level = years[0][amount] / (1 + years[0]["growth_pct"] / 100)
        formula = f"{figure(level)} ({years[0]['year'] - 1})"
        if row[part] == "fossil":
            _inventory(working, code, years[0]["year"] - 1, level * (MTCO2_PER_GTC if "gtc" in row else 1))
        for one in years:
            factor = 1 + one["growth_pct"] / 100
            formula += f" × {figure(factor)} ({one['year']}, {one.get('weights') or one['method']})"
            level *= factor
        working.notes.append(_NO_CHECK)
        found = formula, level
    else:
        return
    working.conclude(f"{code} {row[part]} in {year}", *found, row[amount], unit)
