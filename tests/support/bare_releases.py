"""Releases written straight from frames, with no sources or steps behind them."""

import pandas as pd

from carbonledger_base.releases import Release, write_manifest
from schemas.budget.global_budget import GLOBAL_BUDGET
from warehouse.releases.tables import write_package, write_tables


def _frame(table, rows):
    """Rows may stop short of the last columns, which are then empty."""
    if isinstance(rows, list):
        rows = [
            row if isinstance(row, dict) else (*row, *[None] * (len(table.columns) - len(row)))
            for row in rows
        ]
    return pd.DataFrame(rows, columns=table.column_names)


def bare_release(folder, name, tables, *, views=(), **facts):
    """`tables` maps each Table to a frame, or to rows in the order of its columns."""
    release = Release(folder / "releases" / name)
    release.folder.mkdir(parents=True)
    frames = {table: _frame(table, rows) for table, rows in tables.items()}
    write_tables(release, frames, views)
    write_package(release, frames, views, [])
    usual = {"inputs": [], "sources": [], "settings": {"seed": 1}, "code_version": "1", "is_current": True}
    write_manifest(release, usual | facts)
    return release


def flat_budget(last_year=2023, *, edits=None, projected=None):
    """Fossil is 10 ± 0.5 and land 3 ± 0.8 from 2000. `edits` maps (year, term) to a value or None."""
    levels = {"fossil": (10.0, 0.5), "land": (3.0, 0.8)}
    rows = [
        (year, term, (edits or {}).get((year, term), gtc), sigma, "measured", "final")
        for year in range(2000, last_year + 1)
        for term, (gtc, sigma) in levels.items()
    ]
    if projected is not None:
        rows.append((last_year + 1, "fossil", projected, None, "forecast", "projected"))
    return {GLOBAL_BUDGET: [row for row in rows if row[2] is not None]}
