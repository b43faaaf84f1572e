"""The arithmetic of the monthly budget and of what is left, by the model's own functions."""

import pandas as pd

from model.nowcast import months
from schemas.table import CO2_PER_CARBON
from tasks.tools.trace.working import Row, Sum, Values, Working, figure, weighed


def term(working: Working, row: Row) -> Sum:
    name, year, number = row["term"], row["year"], months.month_number(row["year"], row["month"])
    if name == "net_land":
        others = {other.term: other for other in working.walk.rows("monthly_budget", "turn = 1")}
        frames = {t: pd.DataFrame([vars(other)]).astype({"sigma_gtc": float}) for t, other in others.items()}
        return weighed(
            lambda gtc: months.net_land({t: frames[t].assign(gtc=gtc[t]) for t in gtc}).at[0, "gtc"],
            {t: other.gtc for t, other in others.items()},
        )
    yearly = {own: _yearly(working, name, own) for own in (year - 1, year)}
    return weighed(
        lambda gtc: months.between_decembers(pd.Series(gtc), pd.Index([number])).iloc[0], yearly, 12
    )


def measured_air(working: Working) -> Sum:
    """The rise in ppm."""
    from model.nowcast.monthly_air import measured_rise  # brings in scipy

    cells = working.walk.rows("sources.noaa_co2")
    numbers = [months.month_number(cell.year, cell.month) for cell in cells]
    return weighed(
        lambda ppm: measured_rise(pd.Series(list(ppm.values()), numbers)).iloc[-1],
        {f"{cell.year}-{cell.month:02}": cell.ppm for cell in cells},
    )


def countdown(working: Working, row: Row) -> None:
    start = max(working.walk.rows("remaining_carbon_budget"), key=lambda own: own.start_year)
    terms = {own.term for own in working.reader.rows("SELECT DISTINCT term FROM global_budget")}
    yearly = {}
    for year in range(start.start_year, row["year"] + 1):
        given = {name: _yearly(working, name, year) for name in months.NET_SIGNS if name in terms}
        formula, gtc = weighed(months.net_emissions, given)
        yearly[year] = gtc * CO2_PER_CARBON
        working.arithmetic.append(
            f"Net emissions in {year} = ({formula}) GtC × {CO2_PER_CARBON:g} = {figure(yearly[year])} GtCO2"
        )

    def emitted(gtco2: Values) -> float:
        last = months.month_number(row["year"], row["month"])
        return months.emitted_since(start.start_year, last, pd.Series(gtco2, dtype=float))

    formula, gtco2 = weighed(emitted, yearly, 12)
    assessed = f"{figure(start.assessed_gtco2)} ({row['assessment']}, from 1 January {start.start_year})"
    left = start.assessed_gtco2 - gtco2
    working.conclude("What is left", f"{assessed} - ({formula or 0})", left, row["gtco2"], "GtCO2")


def _yearly(working: Working, name: str, year: int) -> float:
    """One of the world's terms in a year, continued as the model continues it."""
    reader, same = working.reader, f"term = '{name}'"
    record = reader.frame(f"FROM global_budget WHERE {same} AND status <> 'projected'").set_index("year")
    projected = pd.DataFrame(columns=["year", "gtc"])
    if reader.has("projections"):
        projected = reader.frame(f"SELECT year, gtc FROM projections WHERE {same} AND code = 'WLD'")
    projected = projected.set_index("year").assign(forecast_sigma_gtc=0.0)
    return float(months.continued(record, projected, year, "").at[year, "gtc"])
