"""Each headline figure is one figure, with one range, wherever the real release gives it."""

import html
import re
from functools import cache

import pandas as pd
import pytest

import carbonledger as cl
from tests.support.homes import CHECKOUT
from tests.support.running import cli
from tests.support.serving import serving

FORECAST = "code = 'WLD' AND year = 2026"
JULY, LEFT = "year = 2026 AND month = 7", "limit_k = 1.5 AND probability = 0.5"
GT, MT, GTC = 1, 1e-3, 3.664

# For each figure, the queries that give it in GtCO2 or %, and then the outlets with their unit and words.
# In the words, # stands for the value and then for its 1σ. The first query is what the others must equal.
FIGURES = {
    "forecast": (
        [
            f"3.664 * gtc, 3.664 * sigma_gtc FROM projections WHERE {FORECAST} AND term = 'fossil'",
            *(
                f"1.832 * (high_gtc + low_gtc), 1.832 * (high_gtc - low_gtc) FROM {table} "
                f"WHERE {FORECAST} AND term = 'fossil'"
                for table in ("projections", "forecast_record")
            ),
            f"mtco2 / 1e3, sigma_mtco2 / 1e3 FROM national_projections "
            f"WHERE {FORECAST} AND source = 'fossil'",
        ],
        [
            *((at, GT, "estimated at # ± # GtCO2 in 2026") for at in ("README", "show", "/")),
            ("show", GT, "- World # ± #"),
            ("show --country WLD", MT, "Estimated total 2026 # ± #"),
            ("trace", GTC, "fossil gtc: # .*? sigma_gtc: #"),
            ("/", GT, "Fossil emissions, 2026 # GtCO2 projected ± #"),
            *((at, GT, "growth For 2026 we project # ± #") for at in ("/projection.html", "/index.html")),
            ("/projection.html", GT, "% measured # ± # [^ ]+ ± [^ ]+ · from the sum of the regions"),
            ("/countries/WLD.html", GT, "estimated at # ± # GtCO2 in 2026"),
            ("/countries/WLD.html", MT, "Estimated total projected 2026 # ± #"),
            ("xlsx Projections", GTC, "WLD;2026;fossil;#;(?:[^;]*;){11}#;"),
            ("xlsx National Projections", MT, "WLD;2026;fossil;#;#;"),
        ],
    ),
    "growth": (
        [
            f"growth_pct, sigma_growth_pct FROM projections WHERE {FORECAST} AND term = 'fossil'",
            f"growth_pct, sigma_growth_pct FROM national_projections WHERE {FORECAST} AND source = 'fossil'",
            f"growth_pct FROM forecast_record WHERE {FORECAST} AND term = 'fossil'",
        ],
        [
            *((at, 1, r"in 2026 \(# ± #%\)") for at in ("README", "show", "/", "/countries/WLD.html")),
            *((at, 1, "We project #% for 2026") for at in ("show", "/projection.html")),
            ("show --country WLD", 1, "Estimated change 2026 # ± #"),
            ("/projection.html", 1, "# ± #% · from the sum of the regions"),
        ],
    ),
    "twelve months": (
        [
            f"3.664 * gtc, 3.664 * sigma_gtc FROM monthly_budget WHERE {JULY} AND term = 'fossil'",
            f"mtco2 / 1e3, sigma_mtco2 / 1e3 FROM monthly_fossil WHERE {JULY} AND code = 'WLD'",
        ],
        [
            *((at, GT, "released an estimated # ± # GtCO2") for at in ("show --monthly", "/", "/index.html")),
            *((at, GT, r"released an estimated [^(]+\(# ± # GtCO2") for at in ("CHANGES.md", "feed")),
            ("show", GT, r"12 months to July 2026 \(projected\): # ± #"),
            ("show --monthly", GT, "projected Jul 2026 # ± #"),
            ("show --monthly", GT, "- World # ± #"),
            ("show --country WLD", MT, "July 2026 Fossil emissions 2026 # ± #"),
            ("/", GT, "12 months to July 2026 # GtCO2 projected ± #"),
            ("/months.html", GT, "World: # ± # GtCO2 in the twelve months"),
            ("xlsx Monthly Budget", GTC, "2026;7;fossil;#;#;"),
        ],
    ),
    "left": (
        [
            f"gtco2 FROM remaining_budget_countdown WHERE {LEFT}",
            f"left_gtco2 FROM fair_shares WHERE {LEFT} AND code = 'WLD'",
            f"sum(left_gtco2) FROM fair_shares WHERE {LEFT} AND kind IN ('country', 'other') "
            "GROUP BY principle, from_year",
        ],
        [
            ("README", GT, "# GtCO2 were left"),
            *((at, GT, "that leaves # GtCO2") for at in ("show --monthly", "/remaining.html")),
            ("show", GT, r"Left for 1.5 °C \(projected\): #"),
            ("show --monthly", GT, "- 1.5 °C #"),
            ("show --country WLD", GT, "2026 # GtCO2 at the end of July"),
            ("share", GT, "Dividing the # GtCO2"),
            ("share", GT, "WLD World [^ ]+ [^ ]+ [^ ]+ #"),
            ("/", GT, "Left for 1.5 °C # GtCO2"),
            ("/countries/WLD.html", GT, "today's rate 2026 # GtCO2"),
        ],
    ),
    "inventory": (
        [
            "3.664 * gtc, 3.664 * sigma_gtc FROM global_budget WHERE year = 2024 AND term = 'fossil'",
            "3.664 * mean_gtc, 3.664 * sigma_gtc FROM budget_periods "
            "WHERE first_year = 2024 AND term = 'fossil'",
            "fossil_mtco2 / 1e3 FROM country_years WHERE code = 'WLD' AND year = 2024",
            "mtco2 / 1e3 FROM national_emissions WHERE code = 'WLD' AND year = 2024"
            " AND source = 'fossil' AND accounting = 'territorial'",
        ],
        [
            *((at, GT, "The inventory ends in 2024, at # ± #") for at in ("README", "show", "/")),
            *((at, GT, "Fossil emissions, 2024 # GtCO2 ± #") for at in ("/", "/budget.html")),
            ("show", GT, "GtCO2 Fossil emissions # ± #"),
            ("show --country WLD", MT, "Total 2024 #"),
            ("/budget.html", GT, "total, GtCO2 Fossil emissions # ± #"),
            ("/countries/WLD.html", MT, "the World emitted # MtCO2"),
            ("xlsx Global Carbon Budget", GTC, " 2024;#;(?:[^;]*;){7}#;"),
            ("iamc", MT, "Energy and Industrial Processes;# "),
            ("owid", MT, "World;2024;#;"),
        ],
    ),
    "land use": (
        [
            "3.664 * gtc, 3.664 * sigma_gtc FROM global_budget WHERE year = 2024 AND term = 'land_use'",
            "land_use_mtco2 / 1e3 FROM country_years WHERE code = 'WLD' AND year = 2024",
            "sum(mtco2) / 1e3 FROM national_emissions JOIN entities USING (code) "
            "WHERE kind IN ('country', 'other') AND year = 2024 AND source = 'land_use'",
        ],
        [
            *((at, GT, "Land-use emissions, 2024 # GtCO2 ± #") for at in ("/", "/budget.html")),
            ("show", GT, "Land-use emissions # ± #"),
            ("show --country WLD", MT, "Land-use emissions 2024 #"),
            ("xlsx Global Carbon Budget", GTC, " 2024;[^;]*;#;(?:[^;]*;){7}#;"),
            ("iamc", MT, "AFOLU;# "),
            ("owid", MT, "World;2024;[^;]*;# "),
        ],
    ),
}
COMMANDS = {
    "show": "show --co2",
    "show --monthly": "show --monthly --co2",
    "show --country WLD": "show --country WLD",
    "share": "share",
    "trace": "trace projections code=WLD term=fossil year=2026",
}


def words_of(markup):
    hidden = r'(?s)<(script|style)\b.*?</\1>|<span class="as-c">.*?</span>'
    return re.sub(r"<[^>]+>", " ", html.unescape(re.sub(hidden, "", markup)))


@pytest.fixture(scope="module")
def text_of(real_home, tmp_path_factory):
    folder, release = tmp_path_factory.mktemp("exports"), real_home.root / "releases/2025.1"

    def output(*arguments):
        ran = cli(real_home.root, *arguments)
        assert ran.code == 0, ran.err
        return ran.out + ran.err

    @cache
    def exported(form, name):
        output("export", "--format", form, "--out", folder / name)
        return folder / name

    def read(outlet):
        match outlet.partition(" "):
            case "README", *_:
                return re.sub(r"(?m)^>|\*", "", (CHECKOUT / "README.md").read_text(encoding="utf-8"))
            case "CHANGES.md", *_:
                return (release / outlet).read_text(encoding="utf-8")
            case "/index.html", *_:
                return words_of((release / "index.html").read_text(encoding="utf-8"))
            case "feed", *_:
                return server.get("/feed.xml").content.decode()
            case "xlsx", _, sheet:
                rows = pd.read_excel(exported("xlsx", "all.xlsx"), sheet, header=None, engine="calamine")
            case "iamc", *_:
                rows = pd.read_csv(exported("iamc", "iamc.csv"))
                rows = rows.query("Region == 'World' and Scenario == 'historical'")[["Variable", "2024"]]
            case "owid", *_:
                rows = pd.read_csv(exported("owid", "owid") / "owid-co2-data.csv")
                rows = rows[["country", "year", "co2", "land_use_change_co2"]]
            case _ if outlet in COMMANDS:
                return output(*COMMANDS[outlet].split())
            case _:
                return words_of(server.get(f"/releases/2025.1{outlet}").content.decode())
        return rows.to_csv(sep=";", index=False)

    with serving(real_home) as server:
        yield cache(lambda outlet: " ".join(read(outlet).replace("₂", "2").replace("−", "-").split()))


@pytest.mark.parametrize("figure", FIGURES)
def test_every_table_command_export_and_page_gives_the_same_figure(real_home, text_of, figure):
    queries, outlets = FIGURES[figure]
    release = cl.open(home=real_home.root)
    first, *others = (release.sql(f"SELECT {query}").to_numpy() for query in queries)
    (expected,) = first
    for query, rows in zip(queries[1:], others, strict=True):
        assert len(rows) and all(row == pytest.approx(expected[: len(row)]) for row in rows), query
    for outlet, unit, words in outlets:
        mentions = list(re.finditer(words.replace("#", r"([-+]?\d[\d,]*(?:\.\d+)?)"), text_of(outlet)))
        assert mentions, f"{outlet} does not say: {words}"
        for mention in mentions:
            for printed, value in zip(mention.groups(), expected, strict=False):
                rounding = 0.5 * 10 ** -len(printed.partition(".")[2])
                own = pytest.approx(value / unit, abs=rounding, rel=1e-6)
                assert float(printed.replace(",", "")) == own, f"{outlet} says: {mention[0]}"
