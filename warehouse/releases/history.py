"""Draws `revision_history` from the history, and writes the script that opens the history in plain DuckDB."""

from collections.abc import Sequence

import pandas as pd

from carbonledger_base.home import Home
from carbonledger_base.querying.history import History, labelled
from carbonledger_base.releases import Release
from schemas.budget.global_budget import GLOBAL_BUDGET

_FIGURES = ", ".join(GLOBAL_BUDGET.column_names)
# Along a run of releases that agree, the serial and the count of rows rise in step.
_RUNS = f"""
    SELECT arg_min(release, serial) AS first_release, edition, min(serial) AS first_serial,
        max(serial) AS last_serial, {_FIGURES}
    FROM (FROM said SELECT *, serial - rank() OVER (PARTITION BY edition, {_FIGURES} ORDER BY serial) AS run)
    GROUP BY edition, {_FIGURES}, run ORDER BY year, term, edition, first_serial
"""
_FOLDERS = "releases/[0-9][0-9][0-9][0-9].*[0-9]"


def revision_history(earlier: Sequence[Release], release: Release, budget: pd.DataFrame) -> pd.DataFrame:
    """Give `budget`, the global budget of `release`, and those of the `earlier` ones."""
    with History(earlier).followed_by(release, GLOBAL_BUDGET.name, budget) as reader:
        return reader.frame(_RUNS).astype({"edition": "Int64"})


def history_script(home: Home) -> str:
    """Define the views by patterns of relative paths, which hold as releases come and the home moves."""
    tables = sorted({path.stem for path in home.root.glob(f"{_FOLDERS}/parquet/*.parquet")})
    made = f"read_json('{_FOLDERS}/manifest.json', columns = {{release: 'TEXT', created_at: 'TIMESTAMP'}})"
    views = {"releases": labelled("release", made, "created_at AS published_at")}
    for table in tables:
        files = f"read_parquet('{_FOLDERS}/parquet/{table}.parquet', filename = true, union_by_name = true)"
        views[table] = labelled("parse_path(filename)[-3]", files, "* EXCLUDE filename")
    lines = [f"CREATE OR REPLACE VIEW history.{name} AS {sql};\n" for name, sql in views.items()]
    return "".join(["CREATE SCHEMA IF NOT EXISTS history;\n", *lines]) if tables else ""
