"""Repeats, on a release's own records, the fits that the models' constants come from."""

from carbonledger_base.errors import LedgerError
from carbonledger_base.home import Home
from carbonledger_base.querying.reader import reading, whole_table
from carbonledger_base.releases import Release
from model.nowcast.monthly_air import FITTED, fitted_constants, log_likelihood
from model.nowcast.months import months_from
from schemas.budget.global_budget import ATMOSPHERE, GLOBAL_BUDGET
from schemas.earth.results import CLIMATE_CALIBRATION
from schemas.nowcast.monthly import EL_NINO_INDEX
from schemas.nowcast.sources import OCEANIC_NINO_INDEX
from tasks.building.recalling import recall_tables
from tasks.ingest.workspace import Workspace
from tasks.options import ComputeOptions, ModelOptions
from tasks.steps.earth.ensemble import ensemble
from tasks.steps.nowcast.evidence import co2_records
from tasks.steps.step import Context


def fit_climate(
    home: Home, release: Release, seed: int | None, compute: ComputeOptions
) -> tuple[list[str], list[list[str]]]:
    if CLIMATE_CALIBRATION.name not in release.tables:
        raise LedgerError(
            f"Release {release.name} has no calibrated climate ensemble. Run `carbonledger update`."
        )
    with reading(release) as reader:
        published = reader.records(f"FROM {CLIMATE_CALIBRATION.name}")
    tables, _ = recall_tables(Workspace.of(home), release, (*ensemble.needs, *ensemble.optional), compute)
    options = ModelOptions(
        members=published[0]["members"], seed=published[0]["seed"] if seed is None else seed
    )
    made = ensemble.run(Context(tables, release.edition, True, options, compute))
    fitted = made[CLIMATE_CALIBRATION].set_index("measure")
    spread = "{p05:.3g} / {p50:.3g} / {p95:.3g}"
    rows = [
        [
            row["measure"],
            spread.replace("{p", "{target_p").format(**row),
            spread.format(**row),
            spread.format(**fitted.loc[row["measure"]]),
        ]
        for row in published
    ]
    sizes = (published[0]["effective_sample_size"], fitted["effective_sample_size"].iloc[0])
    rows.append(["effective sample size", "", *(f"{size:.0f}" for size in sizes)])
    return ["5 / 50 / 95 %", "target", "in use", f"fitted with seed {options.seed}"], rows


_FEWEST_MONTHS = 60


def fit_co2(release: Release, first_year: int, last_year: int) -> list[tuple[str, float, float]]:
    """Give each constant's name, its value in use and its fitted value, and last the log-likelihoods."""
    names = {ATMOSPHERE: ATMOSPHERE, OCEANIC_NINO_INDEX: EL_NINO_INDEX, GLOBAL_BUDGET: GLOBAL_BUDGET}
    tables = {table: whole_table(release, own.name, needed_for="the fit") for table, own in names.items()}
    records = co2_records(Context(tables, release.edition), 1.0)
    months = months_from(12 * first_year, 12 * last_year + 11)
    months = months[months.isin(records.global_ppm.index.intersection(records.mauna_loa_ppm.index))]
    if len(months) < _FEWEST_MONTHS:
        raise LedgerError(
            f"Release {release.name} has {len(months)} months of both global and Mauna Loa's CO2 in "
            f"{first_year}-{last_year}, and the fit needs {_FEWEST_MONTHS}. Choose other years."
        )
    months = months_from(months[0], months[-1])
    fitted = fitted_constants(records, months)
    used, best = (log_likelihood(records, months, constants) for constants in (FITTED, fitted))
    return [*zip(fitted._fields, FITTED, fitted, strict=True), ("log-likelihood", used, best)]
