"""The opening sentences and their tiles: of the newest year, of twelve months, and of the inventory."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from carbonledger_base.querying.reader import Reader
from warehouse.figures import present
from warehouse.figures.headline import Budget, growth_words, projected_growth, read_budget, shares_sentence
from warehouse.figures.labels import MONTHLY_TERM_LABELS, TERM_LABELS
from warehouse.figures.present import Tile
from warehouse.figures.twelve_months import monthly_news, standing_of, twelve_months_sentence
from warehouse.site.units import GTC, GTC_A_YEAR, PAGE, say


@dataclass(frozen=True)
class Opening:
    section: str  # of the report, where it stands unless it leads
    title: str
    lede: str
    tiles: list[Tile]
    standing: str = ""


def openings(reader: Reader) -> list[Opening]:
    """Give those that the release has, the newest first. That one also tells of the air and what is left."""
    budget = read_budget(reader)
    first, *others = *_estimate(reader, budget), *_twelve_months(reader), _last_year(budget)
    return [replace(first, tiles=[*first.tiles, *present.state_tiles(reader, PAGE)]), *others]


def _estimate(reader: Reader, budget: Budget) -> Iterator[Opening]:
    estimates = present.read_estimates(reader)
    if lede := present.world_sentence(estimates, budget, PAGE):
        row = estimates[0]
        value, sigma = (GTC.number(row[name], decimals=1) for name in ("gtc", "sigma_gtc"))
        note = f"{projected_growth(row, PAGE)} on the year before"
        key = ("projections", {"code": "WLD", "term": "fossil", "year": row["year"]})
        tile = Tile(f"Fossil emissions, {row['year']}", value, GTC.label, note, "projected", key, sigma)
        yield Opening("projection", "", lede, [tile, *present.months_tiles(reader, PAGE)])


def _twelve_months(reader: Reader) -> Iterator[Opening]:
    if (news := monthly_news(None, reader.release)) is None:
        return
    newest, tiles = news["newest"], []
    for term in ("fossil", "atmosphere", "ocean", "net_land"):
        flux, before = newest["terms"][term], news["year_before"]["terms"][term]
        value, sigma, earlier = (
            GTC.number(gtc or 0.0, decimals=1) for gtc in (flux["gtc"], flux["sigma_gtc"], before["gtc"])
        )
        note = say("A year earlier: {}", earlier)
        key = ("monthly_budget", {"year": newest["year"], "month": newest["month"], "term": term})
        tiles.append(
            Tile(MONTHLY_TERM_LABELS[term], value, GTC_A_YEAR.label, note, flux["status"], key, sigma)
        )
    yield Opening(
        "months", "The last twelve months", twelve_months_sentence(news, PAGE), tiles, standing_of(newest)
    )


def _last_year(budget: Budget) -> Opening:
    lede, tiles = "", []
    if fossil := budget.last_year.get("fossil"):
        lede = say(
            "In {}, fossil fuels and cement released {}",
            fossil["year"],
            PAGE.main_amount(fossil["gtc"], "GtC"),
        )
        if fossil["status"] != "final":
            lede += f" ({fossil['status']})"
        if land_use := budget.last_year.get("land_use"):
            lede += say(", and land-use change a further {}", PAGE.main_amount(land_use["gtc"], "GtC"))
        lede = say("{}. {}", lede, shares_sentence(budget, PAGE)).strip()
    for term in filter(budget.last_year.__contains__, ("fossil", "land_use")):
        own = budget.last_year[term]
        year, value = own["year"], GTC.number(own["gtc"], decimals=1)
        sigma = "" if own["sigma_gtc"] is None else GTC.number(own["sigma_gtc"], decimals=1)
        own_year = (period for period in budget.periods if period.first_year == year and term == "fossil")
        note = "".join(growth_words(period, PAGE) for period in own_year)
        key = ("global_budget", {"year": year, "term": term})
        tiles.append(Tile(f"{TERM_LABELS[term]}, {year}", value, GTC.label, note, own["status"], key, sigma))
    return Opening("budget", "The last year of the inventory", lede, tiles)
