"""A made-up release with every table that the report and the exports read. Its numbers are closed forms."""

import pandas as pd

from carbonledger_base.releases import Release, earlier_releases, write_manifest
from schemas.attribution import CO2_ATTRIBUTION
from schemas.budget.analysis import LATITUDE_FLUXES, NATIONAL_LAND_ESTIMATES, NATIONAL_LAND_MEANS
from schemas.budget.global_budget import (
    ATMOSPHERE,
    BUDGET_BY_RELEASE,
    BUDGET_PERIODS,
    COMPONENT_ESTIMATES,
    FOSSIL_BY_FUEL,
    GLOBAL_BUDGET,
    REVISION_HISTORY,
)
from schemas.earth.experiment import NATIONAL_WARMING, VARIANCE_SHARES
from schemas.earth.remaining_budget import REMAINING_CARBON_BUDGET
from schemas.earth.results import CLIMATE_PROJECTIONS
from schemas.national.accounts import ENTITIES, NATIONAL_EMISSIONS, POPULATION_GDP
from schemas.national.countries import COUNTRY_YEARS
from schemas.national.views import RANKINGS
from schemas.nowcast.forecast import PROJECTION_BACKTEST, PROJECTION_SKILL, PROJECTIONS
from schemas.table import SRES_REGIONS
from tests.support.files.inversions import SINKS_GTC
from warehouse.diff.changes import compare, first_release
from warehouse.diff.formats import write_changes
from warehouse.releases.history import revision_history
from warehouse.releases.staging import commit, staged
from warehouse.releases.tables import write_package, write_tables
from warehouse.site import write_report

YEARS = range(2005, 2025)
MARKUP = '<img src="x"><b>Bold</b> & </script>%{y}'
FORMULA = "=1+1"
NAMES = {"CHN": MARKUP, "CIV": "Côte d'Ivoire", "NAM": FORMULA, "WLD": "World", "EU27": "European Union"}
KINDS = {"WLD": "world", "EU27": "group"}
MTCO2 = {"CHN": 7328.0, "CIV": 366.4, "NAM": 36.64, "WLD": 7731.04, "EU27": 3000.0}  # in every year
PEOPLE = 1e7
SOURCE = {
    "name": "made_up",
    "title": "Made-up budget",
    "publisher": "Institute of Examples",
    "citation": "Examples (2025), A made-up budget",
    "licence": "CC BY 4.0",
    "homepage": "https://publisher.example/budget",
    "redistributable": True,
    "vintage": "2025",
    "age_days": 40,
    "overdue": False,
    "stale": False,
    "last_error": None,
}


def budget_gtc(year):
    """Fossil emissions are 10 GtC in 2024."""
    fossil = 10 - 0.125 * (2024 - year)
    return {"fossil": fossil, "land_use": 1.0, "atmosphere": fossil - 4, "ocean": 3.0, "land": 2.0}


def _frame(table, rows):
    """Rows give the first columns, and the rest are NULL."""
    frame = pd.DataFrame(rows)
    return frame.set_axis(table.column_names[: frame.shape[1]], axis="columns").reindex(
        columns=table.column_names
    )


def _global_rows(land_shift_gtc):
    budget = [
        (year, term, gtc + land_shift_gtc * (term == "land"), 0.5, "made_up", "final")
        for year in YEARS
        for term, gtc in budget_gtc(year).items()
    ]
    return {
        GLOBAL_BUDGET: [*budget, (2025, "fossil", 10.25, None, "publisher_projection", "projected")],
        BUDGET_PERIODS: [(2024, 2024, t, gtc, 0.5, gtc, 0.5, 1.0, 1) for t, gtc in budget_gtc(2024).items()],
        COMPONENT_ESTIMATES: [
            (year, "ocean", name, "ocean_model", gtc)
            for year in YEARS
            for name, gtc in ((MARKUP, 2.5), (FORMULA, 3.5))
        ],
        FOSSIL_BY_FUEL: [
            (year, fuel, share * budget_gtc(year)["fossil"], "final")
            for year in YEARS
            for fuel, share in (("coal", 0.75), ("oil", 0.25))
        ],
        ATMOSPHERE: [("noaa_global", year, 0, 2.0 * year - 3625) for year in YEARS],
    }


def _national_rows():
    years = [(year, "final") for year in YEARS if year != 2010] + [(2025, "preliminary")]
    wide = pd.DataFrame(
        {
            "code": code,
            "name": NAMES[code],
            "kind": KINDS.get(code, "country"),
            "year": year,
            "status": status,
        }
        | {"fossil_mtco2": mtco2, "population": PEOPLE, "fossil_tco2_per_person": 1e6 * mtco2 / PEOPLE}
        for code, mtco2 in MTCO2.items()
        for year, status in years
    )
    return {
        ENTITIES: [(code, name, KINDS.get(code, "country")) for code, name in NAMES.items()],
        NATIONAL_EMISSIONS: [
            (row.code, row.year, "territorial", "fossil", row.fossil_mtco2, "made_up", row.status)
            for row in wide.itertuples()
        ],
        POPULATION_GDP: [(code, 2024, PEOPLE) for code in MTCO2],
        COUNTRY_YEARS: wide.reindex(columns=COUNTRY_YEARS.column_names).to_numpy().tolist(),
    }


def _span(middle, half):
    return middle - half, middle + half


def _modelled_rows():
    parties = [("sres4", code) for code in (*SRES_REGIONS, "EARLIER")] + [
        ("country", "CHN"),
        ("country", "NAM"),
        ("country", "UNCLOSED"),
    ]
    trial = ("WLD", "fossil", "gdp_intensity")
    methods, rest = (trial[2], trial[2]), ("declared", None, 1.3, 0.55, 0.125, 0.25)
    return {
        PROJECTIONS: [
            ("WLD", 2025, term, gtc, *_span(gtc, 0.55), 1.25, None, *methods, *_span(gtc, 0.55), *rest)
            for term, gtc in budget_gtc(2025).items()
        ],
        PROJECTION_SKILL: [(*trial, "%", 1.0, 1.0, 0.7, 2005, 2024, "GDP is revised", False)],
        PROJECTION_BACKTEST: [(*trial, year, "%", 2.0, 1.0, 3.0, 1.0) for year in YEARS],
        CO2_ATTRIBUTION: [
            (grouping, approach, "historical", year, code, 50.0, 10.0, -15.0, -15.0, 30.0, "budget", sigma)
            for grouping, code in parties
            for approach, sigma in (("domestic", 20.0), ("induced", None))
            for year in YEARS
        ],
        NATIONAL_WARMING: [("CHN", 2024, 0.2, 0.1, 0.2, 0.3, 0.125)],
        CLIMATE_PROJECTIONS: [
            (
                scenario,
                year,
                "temperature",
                "K",
                *(share * k * (year - 2000) / 100 for share in (0.8, 1, 1.3)),
                False,
            )
            for scenario, k in (("ssp126", 2), ("ssp585", 5))
            for year in range(2000, 2101)
        ],
        REMAINING_CARBON_BUDGET: [
            (1.5, 0.5, 2025, -20.0, 200.0, "assessed", 120.0, "IGCC 2024", 40.0, 3.0, 1.2, 0.1, 0, 4, 200),
            (2.0, 0.5, 2025, 1000.0, None, "assessed", 900.0, "IGCC 2024", 40.0, 22.5, 1.2, 0.2, 0, 2, 200),
        ],
        VARIANCE_SHARES: [
            ("extraction_medium", 2100, "temperature", source, share)
            for source, share in (("earth_system", 0.9), ("co2_emissions", 0.15), ("residual", -0.05))
        ],
    }


def _geography_rows():
    """Only China has estimates of its land."""
    land = {"land_use": 100.0, "national_inventory": -1200.0, "inversion": -2000.0}
    estimates = [
        *(("CHN", name, mtco2, 500.0 if name == "inversion" else None) for name, mtco2 in land.items()),
        *(("WLD", name, mtco2, None) for name, mtco2 in (("land_use", 4e3), ("national_inventory", -3e3))),
    ]
    return {
        LATITUDE_FLUXES: [
            (band, year, realm, estimate, scale * gtc)
            for (band, realm), gtc in SINKS_GTC.items()
            for estimate, scale in (("AMES", 0.5), ("CAMS", 1.5), ("mean", 1))
            for year in range(2015, 2021)
        ],
        NATIONAL_LAND_ESTIMATES: [
            (code, year, *rest, "made_up") for code, *rest in estimates for year in range(2015, 2021)
        ],
        NATIONAL_LAND_MEANS: [(code, name, 2015, 2020, *rest) for code, name, *rest in estimates],
    }


def showcase_frames(land_shift_gtc=0.0):
    rows = _global_rows(land_shift_gtc) | _national_rows() | _modelled_rows() | _geography_rows()
    return {table: _frame(table, own) for table, own in rows.items()}


def publish_showcase(home, name="2025.1", frames=None, **changed_facts):
    frames = dict(showcase_frames() if frames is None else frames)
    views = [RANKINGS] if set(RANKINGS.needs) <= set(frames) else []
    home.releases.mkdir(parents=True, exist_ok=True)
    with staged(home, name) as release:
        facts = {
            "edition": release.edition,
            "is_current": True,
            "created_at": "2026-01-15T08:00:00+00:00",
            "code_version": "0.0",
            "settings": {},
            "inputs": [],
            "sources": [SOURCE],
            "left_out": [],
            "warnings": [],
            "tables": {table.name: {"rows": len(frame)} for table, frame in frames.items()},
        } | changed_facts
        earlier = earlier_releases(home, release)
        if GLOBAL_BUDGET in frames:
            frames[REVISION_HISTORY] = revision_history(earlier, release, frames[GLOBAL_BUDGET])
            views.append(BUDGET_BY_RELEASE)
        write_tables(release, frames, views)
        write_package(release, frames, views, facts["sources"])
        write_manifest(release, facts)
        write_changes(release, compare(earlier[-1], release) if earlier else first_release(release))
        write_report(Release(release.folder))
        write_manifest(release, facts)
        return commit(home, release)
