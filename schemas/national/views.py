"""Views over the national accounts. Each carries `status`, so preliminary years show as such."""

from schemas.national.accounts import (
    ACCOUNTING,
    ENTITIES,
    ENTITY_GROUPS,
    GDP,
    GDP_PPP,
    MTCO2,
    NATIONAL_EMISSIONS,
    PEOPLE,
    POPULATION,
    POPULATION_GDP,
    SOURCE,
    STATUS,
)
from schemas.table import CODE, YEAR, Column, View, optional_column

_NAME = Column("name", "str", "Short English name")
_ROW = (CODE, _NAME, Column("kind", "str", "What the code stands for"), YEAR, ACCOUNTING, SOURCE, STATUS)
_ROW_SQL = "code, name, kind, year, accounting, source, status"
_NAMED = "national_emissions JOIN entities USING (code)"
_PLAIN_NEEDS = (NATIONAL_EMISSIONS, ENTITIES)
_RATIO_NEEDS = (*_PLAIN_NEEDS, ENTITY_GROUPS, POPULATION_GDP)
_MATCHED_MTCO2 = Column("mtco2", "float", "Emissions; for a group, of the members in the ratio", "MtCO2/yr")
_MATCHED_COVERAGE = Column(
    "coverage", "float", "Share of the emissions that is in the ratio: 1 for a country"
)


def _beside(denominator: str, table: str = "population_gdp") -> str:
    """Emissions beside `denominator`. A group has the same members, those with both, on either side."""
    return f"""
        WITH own AS (
            SELECT code, year, accounting, source, mtco2, {denominator}
            FROM national_emissions LEFT JOIN {table} USING (code, year)
        ), matched AS (
            SELECT *, 1.0::DOUBLE AS matched_share FROM own WHERE {denominator} > 0
            UNION ALL
            SELECT group_code, year, accounting, source,
                sum(mtco2) FILTER ({denominator} > 0), sum({denominator}),
                sum(abs(mtco2)) FILTER ({denominator} > 0) / nullif(sum(abs(mtco2)), 0)
            FROM own JOIN entity_groups USING (code)
            WHERE NOT EXISTS (FROM {table} AS whole WHERE whole.code = group_code AND whole.year = own.year)
            GROUP BY ALL HAVING sum({denominator}) > 0
        ), beside AS (
            SELECT {_ROW_SQL}, matched.mtco2, {denominator}, matched_share * coalesce(coverage, 1) AS coverage
            FROM {_NAMED} JOIN matched USING (code, year, accounting, source)
        )"""


PER_PERSON = View(
    "emissions_per_person",
    "Emissions per person. A group without a population rests on the members that have both figures.",
    (*_PLAIN_NEEDS, ENTITY_GROUPS, PEOPLE),
    (
        *_ROW,
        _MATCHED_MTCO2,
        POPULATION,
        _MATCHED_COVERAGE,
        Column("tco2_per_person", "float", "The ratio", "tCO2/person/yr"),
    ),
    f"{_beside('population', 'population')} SELECT *, 1e6 * mtco2 / population AS "
    "tco2_per_person FROM beside",
)


def _per_gdp(name: str, basis: str, gdp: Column, ratio: Column) -> View:
    return View(
        name,
        f"Emissions per unit of GDP at {basis}. A group's ratio rests on the members that have both.",
        _RATIO_NEEDS,
        (*_ROW, _MATCHED_MTCO2, gdp, _MATCHED_COVERAGE, ratio),
        f"{_beside(gdp.name)} SELECT *, 1e9 * mtco2 / {gdp.name} AS {ratio.name} FROM beside",
    )


_PER_USD = Column("kgco2_per_usd", "float", "The ratio", "kgCO2/US$")
_PER_PPP_USD = Column("kgco2_per_ppp_usd", "float", "The ratio", "kgCO2/international $")
PER_GDP = _per_gdp("emissions_per_gdp", "market rates", GDP, _PER_USD)
PER_GDP_PPP = _per_gdp("emissions_per_gdp_ppp", "purchasing power parity", GDP_PPP, _PER_PPP_USD)

CUMULATIVE = View(
    "cumulative_emissions",
    "The sum of each series from its first year. A group's territorial sum is that of its members.",
    (*_PLAIN_NEEDS, ENTITY_GROUPS),
    (
        *_ROW,
        Column("first_year", "int", "The first year in the sum"),
        Column("cumulative_mtco2", "float", "Emissions from `first_year` to `year`", "MtCO2"),
    ),
    # Summed from the members, since a group has no row in a year that some have not reported.
    f"""
        WITH yearly AS (
            SELECT code, year, accounting, source, mtco2 FROM {_NAMED}
            WHERE kind <> 'group' OR accounting <> 'territorial'
            UNION ALL
            SELECT group_code, year, accounting, source, sum(mtco2)
            FROM national_emissions JOIN entity_groups USING (code)
            WHERE accounting = 'territorial' GROUP BY ALL
        ), running AS (
            SELECT code, year, accounting, source,
                min(year) OVER so_far AS first_year, sum(mtco2) OVER so_far AS cumulative_mtco2
            FROM yearly WINDOW so_far AS (PARTITION BY code, accounting, source ORDER BY year)
        )
        SELECT {_ROW_SQL}, first_year, cumulative_mtco2
        FROM {_NAMED} JOIN running USING (code, year, accounting, source)""",
)

GROWTH = View(
    "emissions_growth",
    "The change from the year before.",
    _PLAIN_NEEDS,
    (
        *_ROW,
        MTCO2,
        Column("change_mtco2", "float", "This year less the year before", "MtCO2/yr"),
        optional_column("growth_pct", "NULL where the year before is at or below zero", "%"),
    ),
    f"""
        WITH earlier AS (
            SELECT code, year + 1 AS year, accounting, source, mtco2 AS base FROM national_emissions
        )
        SELECT {_ROW_SQL}, mtco2, mtco2 - base AS change_mtco2,
            CASE WHEN base > 0 THEN 100 * (mtco2 / base - 1) END AS growth_pct
        FROM {_NAMED} JOIN earlier USING (code, year, accounting, source)""",
)

_SHARE = optional_column("share_pct", "Share of the world, bunkers included", "%")
_WITH_SHARES = f"""
        WITH world AS (
            SELECT year, accounting, source, mtco2 AS world_mtco2 FROM national_emissions WHERE code = 'WLD'
        ), shares AS (
            SELECT {_ROW_SQL}, mtco2,
                CASE WHEN world_mtco2 > 0 THEN 100 * mtco2 / world_mtco2 END AS share_pct
            FROM {_NAMED} LEFT JOIN world USING (year, accounting, source) WHERE accounting <> 'transfer'
        )"""

WORLD_SHARE = View(
    "emissions_world_share",
    "Each entity's share of the world's emissions from the same source.",
    _PLAIN_NEEDS,
    (*_ROW, MTCO2, _SHARE),
    f"{_WITH_SHARES} SELECT * FROM shares",
)

RANKINGS = View(
    "emissions_rankings",
    "Countries, and nothing else, ranked by emissions within each year, accounting and source.",
    _PLAIN_NEEDS,
    (
        *_ROW,
        MTCO2,
        _SHARE,
        Column("rank", "int", "1 for the largest emitter"),
        Column("countries", "int", "How many countries have a figure"),
    ),
    f"""{_WITH_SHARES}
        SELECT *, rank() OVER (peers ORDER BY mtco2 DESC) AS rank, count(*) OVER peers AS countries
        FROM shares WHERE kind = 'country' WINDOW peers AS (PARTITION BY year, accounting, source)""",
)

NATIONAL_VIEWS = (PER_PERSON, PER_GDP, PER_GDP_PPP, CUMULATIVE, GROWTH, WORLD_SHARE, RANKINGS)
