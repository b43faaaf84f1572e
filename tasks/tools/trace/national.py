"""The arithmetic of a country's or group's emissions, and of the atmosphere's records."""

from schemas.table import MTCO2_PER_GTC, WORLD
from tasks.tools.trace import budget
from tasks.tools.trace.working import Row, Sum, Working, added, figure, mean_of, of_cell

_INVENTORIES = ("gcb_fossil_flat", "gcb_national_fossil", "cdiac_nations", "cdiac_world")
_NO_CHECK = "The factor is worked back from the published figure, and so is no check on it."


def emissions(working: Working, row: Row) -> None:
    if found := _emissions(working, row):
        working.conclude(f"{row['code']} in {row['year']}", *found, row["mtco2"], "MtCO2")


def _emissions(working: Working, row: Row) -> Sum | None:
    code, year, method, rows = row["code"], row["year"], row["method"], working.walk.rows
    cells = [cell for table in _INVENTORIES for cell in rows(f"sources.{table}", f"year = {year}")]
    next_rows = rows("national_emissions", "turn = 1")
    parts = {part.code: part.mtco2 for part in next_rows if part.year == year and part.code != code}
    if "world less" in method and WORLD in parts:
        world, (formula, mtco2) = parts.pop(WORLD), added(parts)
        return f"{figure(world)} ({WORLD}) - ({formula})", world - mtco2
    if "by the trade of" in method:
        working.notes.append("Its trade is the named regions' territorial less their consumption emissions.")
    elif parts:
        return added(parts)
    elif terms := rows("global_budget"):
        budget.term(working, vars(terms[0]))
        return f"{figure(terms[0].gtc)} GtC × {MTCO2_PER_GTC:g}", terms[0].gtc * MTCO2_PER_GTC
    elif models := rows("sources.gcb_national_luc"):
        formula, written = mean_of({model.model: model.written for model in models})
        factor = max((model.mtco2 / model.written for model in models if model.written), default=1)
        return f"{formula} × {factor:.6g}", written * factor
    elif "former state" in method:
        own = {cell.code: cell.mtco2 for cell in cells if cell.code == code}
        formula, mtco2 = added({cell.code: cell.mtco2 for cell in cells if cell.code != code})
        share = (row["mtco2"] - sum(own.values())) / mtco2 if mtco2 else 0
        working.notes.append(_NO_CHECK + " `state_successions` has the share that it starts from.")
        return f"{added(own)[0]} + ({formula}) × {figure(share)}".removeprefix(" + "), row["mtco2"]
    elif before := [own for own in next_rows if own.year < year and own.mtco2]:
        working.notes.append(_NO_CHECK)
        factor = row["mtco2"] / before[0].mtco2
        return f"{figure(before[0].mtco2)} ({before[0].year}) × {figure(factor)} ({method})", row["mtco2"]
    elif len(cells) == 1:
        return of_cell(cells[0], cells[0].mtco2)
    return None


def concentration(working: Working, row: Row) -> None:
    cells = [
        cell for at in ("noaa", "scripps", "law_dome") for cell in working.walk.rows(f"sources.{at}_co2")
    ]
    subject = f"CO2 in {row['year']}" + f"-{row['month']:02}" * bool(row["month"])
    if len(cells) == 12:
        working.conclude(subject, *mean_of({f"month {c.month}": c.ppm for c in cells}), row["ppm"], "ppm")
    elif len(cells) == 1 and cells[0].month == row["month"]:
        working.conclude(subject, "", cells[0].ppm, row["ppm"], "ppm")
    else:
        working.notes.append("It is the mean of twelve months, some of which the publisher has filled in.")


def growth(working: Working, row: Row) -> None:
    for cell in working.walk.rows("sources.noaa_growth"):
        working.conclude(f"Growth in {row['year']}", "", cell.growth_ppm, row["growth_ppm"], "ppm")
