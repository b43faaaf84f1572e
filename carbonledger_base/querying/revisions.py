"""How the national figures of a release differ from those of the releases before it."""

from dataclasses import dataclass, replace
from itertools import groupby

from carbonledger_base.querying.history import History, file_of
from carbonledger_base.releases import Release, created_at

TABLE = "national_emissions"
_LEAST_SHARE, _LEAST_MTCO2 = 0.0005, 0.001
# The newest earlier figure that differs from the release's own, and the release that came after it.
_LAST_REVISIONS = f"""
    WITH told AS NOT MATERIALIZED (FROM said WHERE $1::VARCHAR IS NULL OR code = $1),
    own AS (SELECT code, year, accounting, source, mtco2 FROM told WHERE release = $2),
    moved AS (
        SELECT code, accounting, source, unnest(arg_max(
            {{year: year, old_mtco2: told.mtco2, new_mtco2: own.mtco2, old_release: release,
              old_method: method, old_rank: [edition, serial]}}, [edition, serial, year]))
        FROM told JOIN own USING (code, year, accounting, source)
        WHERE source IN ('fossil', 'land_use') AND accounting <> 'transfer'
            AND abs(own.mtco2 - told.mtco2) > greatest({_LEAST_SHARE} * abs(told.mtco2), {_LEAST_MTCO2})
        GROUP BY code, accounting, source
    ), since AS (
        SELECT code, accounting, source, unnest(arg_min(struct_pack(release, method), [edition, serial]))
        FROM moved JOIN told USING (code, year, accounting, source)
        WHERE [edition, serial] > old_rank GROUP BY code, accounting, source
    ), fuels AS (
        SELECT code, accounting, 'fossil' AS source, unnest(arg_max(
            {{fuel: own.source, fuel_change_mtco2: own.mtco2 - told.mtco2}},
            (abs(own.mtco2 - told.mtco2), own.source)))
        FROM own JOIN told USING (code, year, accounting, source) JOIN moved USING (code, year, accounting)
        WHERE moved.source = 'fossil' AND release = old_release AND own.source NOT IN ('fossil', 'land_use')
            AND own.mtco2 <> told.mtco2
        GROUP BY code, accounting
    )
    SELECT * EXCLUDE (old_rank)
    FROM moved JOIN since USING (code, accounting, source) LEFT JOIN fuels USING (code, accounting, source)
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


def last_revisions(
    release: Release, history: History, code: str | None = None, unwritten: object = None
) -> list[Revision]:
    """Find the last revision of each total, of one code or all. `unwritten` is a candidate's own table."""
    if not (earlier := with_national_figures(history, release)):
        return []
    with replace(history, releases=earlier).followed_by(release, TABLE, unwritten) as reader:
        rows = reader.records(_LAST_REVISIONS, code, release.name)
    # A candidate has no manifest yet, and its table gives no cause.
    named = {other.name: other for other in (*earlier, release)}
    for row in rows:
        old, new = row.pop("old_method"), row.pop("method")
        if unwritten is None:
            row["cause"] = _cause(named[row["old_release"]], old, named[row["release"]], new)
    return [Revision(**row) for row in rows]


def with_national_figures(history: History, before: Release) -> list[Release]:
    """List the earlier releases that have the table. Of a run that share one file, its ends are enough."""
    # A damaged manifest costs only its own release, which `status` and `verify` name.
    others = [r for r in history.releases if r.name != before.name and r.rank < before.rank and created_at(r)]
    runs = groupby(
        History(others).having(TABLE), lambda r: (r.edition, r.manifest["outputs"][file_of(TABLE)])
    )
    return list(dict.fromkeys(end for run in (list(run) for _, run in runs) for end in (run[0], run[-1])))


def _cause(old: Release, old_method: str, new: Release, method: str) -> str:
    (was, before, old_hash), (title, vintage, sha256) = _origin(old, old_method), _origin(new, method)
    if (was, before) != (title, vintage):
        return f"{title} ({vintage}) replaced {'that of ' + before if was == title else f'{was} ({before})'}"
    return (
        f"{title} ({vintage}) was issued again"
        if old_hash != sha256
        else "our other inputs or method changed"
    )


def _origin(release: Release, method: str) -> tuple[str, str, str]:
    """Give the title, vintage and hash of the publisher's file behind a figure."""
    titles = {source["name"]: source["title"] for source in release.manifest["sources"]}
    for file in release.manifest["inputs"]:
        if file["source"] == method.split(" ")[0]:
            return f"“{titles[file['source']]}”", file["vintage"], file["sha256"]
    return "our estimate", method.replace("_", " "), ""
