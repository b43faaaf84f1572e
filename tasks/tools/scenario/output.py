"""Writes the tables and the chart of a user's scenarios."""

from pathlib import Path

import pandas as pd

from carbonledger_base.cells import csv_text
from carbonledger_base.errors import LedgerError
from carbonledger_base.files import write_atomically
from tasks.tools.scenario.running import Results
from warehouse.site.scenario_chart import chart_page

PROJECTIONS_FILE, EMISSIONS_FILE, CHART_FILE = "climate_projections.csv", "emissions_used.csv", "chart.html"
NOT_USED_FILE = "not_used.csv"
_OUTCOMES_FILE = "scenario_outcomes.csv"
_SUMMARY_YEARS = (2050, 2100)
_SUMMARY_DECIMALS = {"temperature": 2, "co2": 0, "forcing": 2}


def require_writable(folder: Path, *, input_file: Path, releases: Path) -> None:
    remedy = "Choose another folder with --out."
    if folder.exists() and not folder.is_dir():
        raise LedgerError(f"{folder} is a file, and the results need a folder. {remedy}")
    if folder.resolve().is_relative_to(releases.resolve()):
        raise LedgerError(f"{folder} is among the releases, which are never changed. {remedy}")
    if input_file.resolve() in [
        (folder / name).resolve()
        for name in (PROJECTIONS_FILE, EMISSIONS_FILE, NOT_USED_FILE, _OUTCOMES_FILE)
    ]:
        raise LedgerError(f"The results would replace {input_file}. {remedy}")


def write_results(results: Results, folder: Path, *, title: str, release_name: str) -> list[Path]:
    page = chart_page(
        (results.projections, results.emissions),
        (results.reference, results.reference_emissions),
        title=title,
        release_name=release_name,
        notes=results.notes,
        answers=answers(results.outcomes),
    )
    contents = {
        _OUTCOMES_FILE: csv_text(results.outcomes),
        PROJECTIONS_FILE: csv_text(results.projections),
        EMISSIONS_FILE: csv_text(results.emissions),
        NOT_USED_FILE: csv_text(results.not_used),
        CHART_FILE: page,
    }
    for name, content in contents.items():
        write_atomically(folder / name, content.encode())
    return [folder / name for name in contents]


def answers(outcomes: pd.DataFrame) -> list[str]:
    """Say what each scenario comes to, and how much of that is owed to what was filled in."""
    lines = []
    for name, rows in outcomes.groupby("scenario", sort=False) if len(outcomes) else ():
        own = rows.iloc[0]
        peak = f"{own.peak_p50_k:.2f} K ({own.peak_p05_k:.2f} to {own.peak_p95_k:.2f})"
        lines.append(
            f"{name}: warming reaches {peak} in {own.last_year}, and is still rising."
            if own.peak_year == own.last_year
            else f"{name}: warming peaks at {peak} in {own.peak_year}."
        )
        for row in rows.itertuples():
            crossing = (
                "the median stays below" if pd.isna(row.crossing_year) else f"crossed in {row.crossing_year}"
            )
            lines.append(
                f"  {row.limit_k:g} K: {crossing}; {row.chance_below:.0%} chance of staying below to "
                f"{row.last_year}."
            )
        lines.append(
            f"  What the file lacks is from {own.filled_from}. With other SSPs' the median would be "
            f"{own.coolest_fill_k:.2f} to {own.warmest_fill_k:.2f} K."
        )
    return lines


def summary(projections: pd.DataFrame) -> tuple[list[str], list[list[str]]]:
    """Tabulate medians and 5-95 % ranges, in a few years and in each scenario's last."""
    header = ["scenario", "year", "warming since 1850-1900 (K)", "CO2 (ppm)", "forcing (W/m2)"]
    rows = []
    for scenario, frame in projections.groupby("scenario", sort=False):
        values, last_year = frame.set_index(["year", "variable"]), frame["year"].max()
        for year in sorted({min(year, last_year) for year in (*_SUMMARY_YEARS, last_year)}):
            cells = [
                "{p50:.{n}f} ({p05:.{n}f} to {p95:.{n}f})".format(n=decimals, **values.loc[(year, variable)])
                for variable, decimals in _SUMMARY_DECIMALS.items()
            ]
            rows.append([scenario, str(year), *cells])
    return header, rows
