"""The figures of the README and the methods pages that a query of the real release gives.

A row is the page, its words with a gap for each figure, and the query whose values fill the gaps.
A figure that takes more than a query is held by `assert_says` in the test that measures it.
"""

import duckdb
import pytest

from tests.support.documented import assert_says

INDUCED = "FROM co2_attribution WHERE grouping = 'country' AND approach = 'induced' AND year = 2024"
WARMING = "(SELECT code, sum(mean_k) AS k FROM warming_by_gas WHERE year = 2021 GROUP BY code)"
LAND_USE = "(SELECT year, sum(gtc) AS gtc FROM land_use_flux GROUP BY year)"
BANDS = """(SELECT band, estimate, sum(gtc) / count(DISTINCT year) AS gtc FROM latitude_fluxes
    GROUP BY band, estimate)"""


def skill(columns, term, *methods):
    return f"""SELECT {columns} FROM projection_skill WHERE code = 'WLD' AND term = '{term}'
        AND method IN {list(methods)} ORDER BY list_position({list(methods)}, method)"""


MEASURED = [
    (
        "README",
        "{}, the {}, {}, {} and {} emit the most",
        """SELECT name FROM national_projections JOIN entities USING (code)
        WHERE kind = 'country' AND source = 'fossil' ORDER BY year DESC, mtco2 DESC LIMIT 5""",
    ),
    (
        "README",
        "Medians within {:.2f} K, and the 5th and 95th percentiles within {:.2f} K",
        """SELECT max(abs(p50 - reference_p50)),
        max(greatest(abs(p05 - reference_p05), abs(p95 - reference_p95)))
        FROM climate_validation WHERE measure = 'warming_prescribed_co2'""",
    ),
    (
        "attribution",
        "`UNCLOSED` is an emission of {:.0f} GtC, which changes CO2 in 2024 by {:.1f} ppm (`induced`). "
        "With the land-use workbook of 2024, `XLU` is {:.0f} GtC and adds {:.1f} ppm",
        f"SELECT 2.124 * land_use_ppm, net_ppm {INDUCED} AND code IN ('UNCLOSED', 'XLU') ORDER BY code",
    ),
    (
        "attribution",
        "warming by CO2 in 2023, K | {:.2f} |",
        "SELECT mean_k FROM warming_by_gas WHERE code = 'WLD' AND gas = 'co2' AND year = 2023",
    ),
    (
        "attribution",
        "| {:.1f}, {:.1f}, {:.1f}, {:.1f}, {:.2f} |",
        """SELECT 100 * share FROM national_warming
        WHERE year = 2023 AND code IN ('USA', 'CHN', 'RUS', 'BRA', 'KAZ') ORDER BY share DESC""",
    ),
    *(
        (
            "carbon-cycle",
            "| `{}` | {:.2f} | {:.1f} | {:.2f} |",
            f"""SELECT run, fertilisation, max_error_ppm, avg(ocean_sink_gtc) FROM carbon_cycle
            JOIN carbon_cycle_calibration USING (run) WHERE run = '{run}' AND year // 10 = 199
            GROUP BY ALL""",
        )
        for run in (
            "closed",
            "closed_feedback",
            "bookkeeping",
            "bookkeeping_to_2006",
            "budget",
            "budget_to_2006",
        )
    ),
    (
        "carbon-cycle",
        "`closed` is within {:.0f} ppm of Law Dome",
        """SELECT ceil(max(abs(co2_ppm - observed_ppm))) FROM carbon_cycle
        WHERE run = 'closed' AND year < 1959""",
    ),
    (
        "climate",
        "about {:.0f} % of FaIR's range** (`co2_2090`), although the land's γ spans about {:.0f} %",
        """SELECT round(100 * (p95 - p05) / (reference_p95 - reference_p05), -1) FROM climate_validation
        WHERE measure IN ('co2_2090', 'land_gamma') ORDER BY measure""",
    ),
    (
        "energy",
        "1965-2024 | {:+.1f} % on average ({:+.1f} to {:+.1f} %), and {} in range",
        """SELECT avg(gap), min(gap), max(gap),
        if(bool_and(inventory_gtc BETWEEN low_gtc AND high_gtc), 'always', 'not always')
        FROM (SELECT *, 100 * (gtc / inventory_gtc - 1) AS gap FROM fuel_use_emissions
        WHERE basis = 'energy')""",
    ),
    (
        "energy",
        "RMSE | {:.2f} %, and {:.2f} % for two years",
        skill("rmse", "fossil", "energy_statistics", "energy_statistics_2y"),
    ),
    (
        "gases",
        "in all and per person | {}-{} |",
        "SELECT min(year), max(year) FROM national_greenhouse_gases",
    ),
    ("gases", "in eleven sectors | {}-{} |", "SELECT min(year), max(year) FROM national_sectors"),
    (
        "gases",
        "| World, K | {:.2f}: CO2 {:.2f}, methane {:.2f}, nitrous oxide {:.2f} |",
        """SELECT sum(mean_k) AS k FROM warming_by_gas WHERE code = 'WLD' AND year = 2021
        GROUP BY ROLLUP (gas) ORDER BY k DESC""",
    ),
    *(
        (
            "gases",
            f"| {name}, % | {{:.1f}} |",
            f"SELECT 100 * own.k / world.k FROM {WARMING} own, {WARMING} world "
            f"WHERE own.code = '{code}' AND world.code = 'WLD'",
        )
        for code, name in {
            "USA": "USA",
            "CHN": "China",
            "RUS": "Russia",
            "IND": "India",
            "BRA": "Brazil",
        }.items()
    ),
    *(
        (
            "inversions",
            f"| {name} | {{:.2f}} | {{:.2f}} to {{:.2f}} |",
            f"""SELECT max(gtc) FILTER (estimate = 'mean'), min(gtc), max(gtc) FROM {BANDS}
            WHERE band = '{band}'""",
        )
        for band, name in {"north": "North of 30° N", "tropics": "Tropics", "south": "South of 30° S"}.items()
    ),
    (
        "inversions",
        "the budget has emissions of {:.1f} GtCO2 a year and the inventories an uptake of {:.1f}",
        """SELECT abs(mtco2) / 1000 FROM national_land_means
        WHERE code = 'WLD' AND estimate IN ('land_use', 'national_inventory') ORDER BY estimate""",
    ),
    (
        "inversions",
        "For {} of their {} countries",
        """SELECT count(*) FILTER (sigma_mtco2 IS NULL OR sigma_mtco2 > abs(mtco2)), count(*)
        FROM national_land_means JOIN entities USING (code)
        WHERE estimate = 'inversion' AND kind = 'country'""",
    ),
    (
        "inversions",
        "is {:,.0f} ± {:,.0f} MtCO2 a year, and the inversions less its land use imply {:,.0f}",
        """SELECT round(-max(mtco2) FILTER (estimate = 'domestic_sink'), -2), round(max(sigma_mtco2), -2),
        round(max(mtco2) FILTER (estimate = 'land_use') - max(mtco2) FILTER (estimate = 'inversion'), -2)
        FROM national_land_means WHERE code = 'RUS'""",
    ),
    (
        "land-use",
        "GtC/yr | {:.2f}, {:.2f}, {:.2f}, {:.2f}, {:.2f} |",
        f"""SELECT avg(gtc) FROM {LAND_USE} WHERE year BETWEEN 1960 AND 2009 GROUP BY year // 10
        ORDER BY min(year)""",
    ),
    *(
        (
            "land-use",
            f"| {first}-{last}, GtC | {{:.1f}} |",
            f"SELECT sum(gtc) FROM {LAND_USE} WHERE year BETWEEN {first} AND {last}",
        )
        for first, last in ((1870, 2015), (1850, 2010), (1850, 2023))
    ),
    (
        "national",
        "{} check passes in edition 2025",
        "SELECT if(bool_and(passed), 'Every', 'Not every') FROM checks",
    ),
    (
        "projection",
        "to September | {0:.2f}; {2:.2f} | {1:.0f} %; {3:.0f} % |",
        skill("rmse, 100 * coverage", "atmosphere", "enso_regression", "enso_regression_9_months"),
    ),
    (
        "projection",
        "| Ten-year mean; persistence | {0:.2f}; {2:.2f} | {1:.0f} %; {3:.0f} % |",
        skill("rmse, 100 * coverage", "atmosphere", "ten_year_mean", "persistence"),
    ),
    *(
        (
            "projection",
            f"| **{name}, GtC:** on today's record; in real time, with all later revisions | "
            "{0:.2f}; {2:.2f} | {1:.0f} %; {3:.0f} % |",
            skill("rmse, 100 * coverage", term, method, f"{method}_real_time"),
        )
        for name, term, method in (
            ("Ocean", "ocean", "recent_trend"),
            ("Land use", "land_use", "persistence"),
        )
    ),
    (
        "projection",
        "| **Carbonation, GtC** | {:.3f} | {:.0f} % |",
        skill("rmse, 100 * coverage", "carbonation", "recent_trend"),
    ),
    (
        "projection",
        "We project {0:+.1f} % and {2:+.1f} ± {3:.1f} %",
        """SELECT growth_pct, sigma_growth_pct FROM projections WHERE code = 'WLD' AND term = 'fossil'
        ORDER BY year""",
    ),
    (
        "remaining-budget",
        "In edition 2025, {} of the three medians meet it, and {} of the six outer figures",
        """SELECT count(*) FILTER (abs(p50 - reference_p50) <= greatest(100, reference_p50 / 5)),
        count(*) FILTER (abs(p05 - reference_p05) <= greatest(100, reference_p05 / 5))
        + count(*) FILTER (abs(p95 - reference_p95) <= greatest(100, reference_p95 / 5))
        FROM climate_validation WHERE measure = 'remaining_budget'""",
    ),
]


@pytest.fixture(scope="module")
def release(real_home):
    with duckdb.connect(real_home.root / "releases/2025.1/warehouse.duckdb", read_only=True) as connection:
        yield connection


@pytest.mark.parametrize(("page", "template", "query"), MEASURED, ids=[row[0] for row in MEASURED])
def test_a_page_gives_what_the_release_does(release, page, template, query):
    assert_says(page, template, *(value for row in release.execute(query).fetchall() for value in row))
