"""What `show` and the front page open with: the newest year and months."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from carbonledger_base.querying.reader import Reader
from carbonledger_base.words import joined, month_and_year
from schemas.table import MTCO2_PER_GTC
from warehouse.figures.country import estimates_sentence
from warehouse.figures.headline import Budget, Row, left_words, projected_growth, read_left
from warehouse.figures.labels import FUEL_LABELS
from warehouse.figures.style import Style
from warehouse.figures.twelve_months import read_regions, region_words

_STATIONS = {"noaa_global": "as a global mean (NOAA)", "noaa_mauna_loa": "at Mauna Loa (NOAA)"}
_FUELS = ("coal", "oil", "gas", "cement")
_LARGEST = """
    SELECT * FROM national_projections JOIN (SELECT code, name, kind FROM entities) USING (code)
    WHERE year = (SELECT max(year) FROM national_projections) AND (kind = 'country' OR code = 'EU27')
    ORDER BY kind <> 'country', mtco2 DESC, code"""
_AIR = f"FROM atmosphere WHERE series IN {tuple(_STATIONS)} ORDER BY year DESC, month DESC, series LIMIT 50"
_COUNTRIES_SHOWN = 5


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    unit: str
    note: str
    status: str = "final"
    row: tuple[str, dict[str, Any]] | None = None  # its table and key, for the trace
    sigma: str = ""


def read_estimates(reader: Reader) -> list[Row]:
    """Read the world's fossil emissions in the years after the inventory, the newest first."""
    query = f"""SELECT *, gtc * {MTCO2_PER_GTC} AS mtco2, sigma_gtc * {MTCO2_PER_GTC} AS sigma_mtco2
        FROM projections WHERE code = 'WLD' AND term = 'fossil' ORDER BY year DESC"""
    return reader.records(query) if reader.has("projections.sigma_gtc") else []


def world_sentence(estimates: list[Row], budget: Budget, style: Style) -> str:
    """Answer "how did last year end?". It is empty if the release estimates no year."""
    if not estimates or not (last := budget.last_year.get("fossil")):
        return ""
    return style.say(
        "{} The inventory ends in {}, at {}{}.",
        estimates_sentence("World fossil emissions", estimates, style),
        last["year"],
        style.amount(last["gtc"], "GtC", last["sigma_gtc"]),
        "" if last["status"] == "final" else f" ({last['status']})",
    )


def months_tiles(reader: Reader, style: Style) -> Iterator[Tile]:
    if reader.has("monthly_fossil") and (row := read_regions(reader).get("WLD")):
        value, sigma = (style.number(row[name] / 1e3, "GtCO2") for name in ("mtco2", "sigma_mtco2"))
        words = region_words(row, style)
        notes = (words["growth"] and f"{words['growth']} on a year earlier", words["measured"])
        key = ("monthly_fossil", {name: row[name] for name in ("code", "year", "month")})
        label, note = f"Fossil, 12 months to {month_and_year(row)}", "; ".join(filter(None, notes))
        yield Tile(label, value, style.unit("GtCO2"), note, row["status"], key, sigma)


def state_tiles(reader: Reader, style: Style) -> Iterator[Tile]:
    """Give the air, the warming and what is left, as far as the release knows them."""
    if reader.has("atmosphere") and (rows := reader.records(_AIR)):
        air, *before = rows
        # The season moves a month by several ppm, so a whole year stands beside it.
        years = [row for row in before if row["series"] == "noaa_global" and not row["month"]]
        note = "".join(f". Global mean of {row['year']}: {row['ppm']:.1f}" for row in years[:1])
        key = {name: air[name] for name in ("series", "year", "month")}
        label, note = f"CO2 in the air, {month_and_year(air)}", _STATIONS[air["series"]] + note
        yield Tile(label, f"{air['ppm']:.1f}", "ppm", note, row=("atmosphere", key))
    if reader.has("observed_temperature"):
        last, *before = reader.records("FROM observed_temperature ORDER BY year DESC LIMIT 2")
        note = f"above {style.span(1850, 1900)} (HadCRUT5)"
        note += "".join(f". {row['year']}: {row['anomaly_k']:.2f}" for row in before)
        label = f"Observed warming, {last['year']}" + " so far" * (not last["is_complete"])
        status, key = "final" if last["is_complete"] else "preliminary", {"year": last["year"]}
        yield Tile(label, f"{last['anomaly_k']:.2f}", "°C", note, status, ("observed_temperature", key))
    if reader.has("remaining_budget_countdown"):
        rows, when = read_left(reader)
        left = next(row for row in rows if row["probability"] == 0.5)
        (amount, years_left), key = left_words(left, style), {"limit_k": left["limit_k"], "probability": 0.5}
        note = f"for an even chance, at {when} ({left['assessment']})" + f": about {years_left} years" * bool(
            years_left
        )
        label, unit = f"Left for {left['limit_k']:.1f} °C", style.unit("GtCO2") if left["gtco2"] > 0 else ""
        yield Tile(label, amount, unit, note, left["status"], ("remaining_budget_countdown", key))


def read_largest(reader: Reader) -> list[dict[str, Row]]:
    """Read the newest year's largest emitters and the EU, each by source."""
    by_code: dict[str, dict[str, Row]] = {}
    rows = reader.records(_LARGEST) if reader.has("national_projections", "entities") else []
    for row in sorted(rows, key=lambda row: row["source"] != "fossil"):
        by_code.setdefault(row["code"], {})[row["source"]] = row
    return [own for at, (code, own) in enumerate(by_code.items()) if at < _COUNTRIES_SHOWN or code == "EU27"]


def largest_table(emitters: list[dict[str, Row]], style: Style) -> list[list[str]]:
    """Word the header and the rows. A fuel has a column if any of them has statistics of it."""
    sources = ["fossil", *(fuel for fuel in _FUELS if any(fuel in own for own in emitters))]
    table = [["Emitter", style.unit("GtCO2"), *(FUEL_LABELS.get(source, "Growth") for source in sources)]]
    for own in emitters:
        total = own["fossil"]
        level = style.number(total["mtco2"] / 1e3, "GtCO2", total["sigma_mtco2"] / 1e3, decimals=2)
        growth = (projected_growth(own[source], style) if source in own else "" for source in sources)
        table.append([total["name"], level, *growth])
    return table


def fuels_sentence(reader: Reader, style: Style) -> str:
    """Say how the world's fuels grew in the inventory's last year, since no estimate has them."""
    query = "FROM national_emissions WHERE code = 'WLD' AND accounting = 'territorial' AND status = 'final'"
    rows = reader.records(f"{query} QUALIFY year >= max(year) FILTER (source = 'fossil') OVER () - 1")
    year, mtco2 = (
        max((row["year"] for row in rows), default=0),
        {(r["source"], r["year"]): r["mtco2"] for r in rows},
    )
    known = (fuel for fuel in _FUELS if mtco2.get((fuel, year)) and mtco2.get((fuel, year - 1)))
    changes = [
        f"{fuel} {style.growth(100 * (mtco2[fuel, year] / mtco2[fuel, year - 1] - 1))}" for fuel in known
    ]
    said = f" For the world, the inventory of {year} has {joined(changes)}." * bool(changes)
    return f"Growth is given for the fuels that have statistics of that year.{said}"
