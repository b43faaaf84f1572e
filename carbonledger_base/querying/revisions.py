"""How the national figures of a release differ from those of the releases before it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import groupby
from typing import TYPE_CHECKING, Any

from carbonledger_base.querying.database import connect_to_copies
from carbonledger_base.querying.history import History, file_of
from carbonledger_base.querying.reader import Reader
from carbonledger_base.releases import Release, created_at

if TYPE_CHECKING:
    import pandas as pd

TABLE = "national_emissions"
_LEAST_SHARE, _LEAST_MTCO2 = 0.0005, 0.001
# The newest earlier figure that differs from the release's own, and the release that came after it.
_LAST_REVISIONS = f"""
    WITH said AS NOT MATERIALIZED (FROM history.{TABLE} WHERE $1::VARCHAR IS NULL OR code = $1),
    moved AS (
        SELECT code, accounting, source, unnest(arg_max(
            {{year: year, old_mtco2: said.mtco2, new_mtco2: own.mtco2, old_release: release,
              old_method: said.method, method: own.method, old_rank: [edition, serial]}},
            [edition, serial, year]))
        FROM said JOIN own USING (code, year, accounting, source)
        WHERE source IN ('fossil', 'land_use') AND accounting <> 'transfer'
            AND abs(own.mtco2 - said.mtco2) > greatest({_LEAST_SHARE} * abs(said.mtco2), {_LEAST_MTCO2})
        GROUP BY code, accounting, source
    ), since AS (
        SELECT code, accounting, source, arg_min(release, [edition, serial]) AS release
        FROM moved JOIN said USING (code, year, accounting, source)
        WHERE [edition, serial] > old_rank GROUP BY ALL
    ), fuels AS (
        SELECT code, accounting, 'fossil' AS source, unnest(arg_max(
            {{fuel: own.source, fuel_change_mtco2: own.mtco2 - said.mtco2}},
            (abs(own.mtco2 - said.mtco2), own.source)))
        FROM own JOIN said USING (code, year, accounting, source) JOIN moved USING (code, year, accounting)
        WHERE moved.source = 'fossil' AND release = old_release AND own.source NOT IN ('fossil', 'land_use')
            AND own.mtco2 <> said.mtco2
        GROUP BY code, accounting
    )
    SELECT * EXCLUDE (old_rank) REPLACE (coalesce(release, $2) AS release)
    FROM moved LEFT JOIN since USING (code, accounting, source)
        LEFT JOIN fuels USING (code, accounting, source)
    ORDER BY code, accounting DESC, source
"""


@dataclass(frozen=True)
class Revision:
    """The newest year of a national total that was moved by the last release to move any."""

    code: str
    accounting: str
    source: str
    year: int
    old_mtco2: float
    new_mtco2: float
    old_release: str
    release: str
    fuel: str | None = None  # the one that moved most, where both releases give the fuels
    fuel_change_mtco2: float | None = None
    cause: str = ""


def last_revisions(release: Release, history: History, code: str | None = None) -> list[Revision]:
    """Find the last revision of each total, of one code or of all."""
    if not (earlier := _earlier(release, history)) or TABLE not in release.tables:
        return []
    named = {other.name: other for other in (*earlier, release)}
    own, past = {"own": history.locate(release, file_of(TABLE))}, replace(history, releases=earlier)
    with connect_to_copies(own, {}, [past.schema([TABLE])]) as connection:
        rows = _moved(Reader(release, connection), code)
    for row in rows:
        old = _origin(named[row["old_release"]], row.pop("old_method"))
        row["cause"] = _cause(old, _origin(release, row.pop("method")))
    return [Revision(**row) for row in rows]


def revisions_by(release: Release, history: History, emissions: pd.DataFrame) -> list[dict[str, Any]]:
    """Find the same for a release that is not yet written, from the table that it will hold."""
    if not (earlier := _earlier(release, history)):
        return []
    with connect_to_copies({}, {}, [replace(history, releases=earlier).schema([TABLE])]) as connection:
        connection.register("own", emissions)
        return _moved(Reader(release, connection), None)


def fossil_by_edition(release: Release, history: History, first_year: int) -> pd.DataFrame:
    """Give territorial fossil emissions in the last release of each edition, up to this release."""
    newest = {other.edition: other for other in (*_earlier(release, history), release)}
    with connect_to_copies({}, {}, [History([*newest.values()]).schema([TABLE])]) as connection:
        return Reader(release, connection).frame(
            f"SELECT code, edition, year, mtco2, status FROM history.{TABLE} "
            "WHERE accounting = 'territorial' AND source = 'fossil' AND year >= ? ORDER BY ALL",
            first_year,
        )


def _moved(reader: Reader, code: str | None) -> list[dict[str, Any]]:
    return reader.records(_LAST_REVISIONS, code, reader.release.name)


def _earlier(release: Release, history: History) -> list[Release]:
    """List the earlier releases with national figures. Of a run that share one file, its ends are enough."""
    # A damaged manifest costs only its own release, which `status` and `verify` name.
    others = (other for other in history.releases if other.name != release.name)
    having = History([other for other in others if other.rank < release.rank and created_at(other)]).having(
        TABLE
    )
    runs = [
        list(run) for _, run in groupby(having, lambda r: (r.edition, r.manifest["outputs"][file_of(TABLE)]))
    ]
    return list(dict.fromkeys(end for run in runs for end in (run[0], run[-1])))


def _origin(release: Release, method: str) -> tuple[str, str]:
    """Name the publisher's file behind a figure, with its hash, or else the figure's method."""
    for file in release.manifest["inputs"]:
        if file["source"] == method.split(" ")[0]:
            return f"{file['name']} ({file['vintage']})", file["sha256"]
    return f"our estimate ({method})", ""


def _cause(old: tuple[str, str], new: tuple[str, str]) -> str:
    if old[0] != new[0]:
        return f"{new[0]} replaced {old[0]}"
    if old != new:
        return f"{new[0]} was issued again"
    return f"both rest on {new[0]}, so other inputs or the code changed"
