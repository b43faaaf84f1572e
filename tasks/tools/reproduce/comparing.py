"""Runs a paper's queries over a release, and judges each printed value."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from carbonledger_base.errors import LedgerError
from carbonledger_base.files import file_sha256
from carbonledger_base.home import Home
from carbonledger_base.querying.database import connect_to_copies
from carbonledger_base.querying.reader import Reader
from carbonledger_base.releases import Release, public_file, public_releases
from tasks.tools.reproduce.paper import FOLDER, SIGMA, Figure, Paper, Printed, Table, release_of

_FLOAT_NOISE = 1e-9
UNEXPLAINED = "No reason has been measured."


class Row(NamedTuple):
    paper: str
    item: str
    quantity: str
    unit: str | None = None
    published: float | None = None
    ours: float | None = None
    tolerance: float | None = None
    agrees: bool | None = None
    inputs: str | None = None
    reason: str | None = None


@dataclass
class Reproduction:
    paper: Paper
    inputs: str = ""
    absent: str = ""  # why the home can make none of it, and what to run
    groups: list[tuple[str, list[Row]]] = field(default_factory=list)  # the rows, under their tables' titles
    figures: list[tuple[Figure, pd.DataFrame]] = field(default_factory=list)
    lacking: list[Row] = field(default_factory=list)

    @property
    def rows(self) -> list[Row]:
        return [row for _, rows in self.groups for row in rows] + self.lacking

    def lacks(self, item: str, title: str, reason: str) -> None:
        self.lacking.append(Row(self.paper.name, item, title, reason=reason))


def score(rows: Sequence[Row]) -> str:
    judged = [row.agrees for row in rows if row.agrees is not None]
    return f"{sum(judged)} of {len(judged)} agree"


def reproduce(home: Home, paper: Paper, *, with_figures: bool = False) -> Reproduction:
    releases, made = public_releases(home), Reproduction(paper)
    lack = partial(_lack, paper, releases)
    absent, release = lack(paper.needs), release_of(paper.edition, releases)
    if absent or release is None:
        return _not_compared(paper, absent)
    made.inputs = paper.inputs.format(edition=release.edition)
    files = {name: _sound(*found) for name, found in paper.files_in(releases).items()}
    with connect_to_copies(files, {}) as connection:
        reader = Reader(release, connection)
        try:
            _prepare(reader, home, paper)
        except LedgerError as error:  # a model's inputs may be gone, as in a restored home
            return _not_compared(paper, str(error))
        for item in (*paper.tables, *paper.figures):
            if reason := lack(item.needs):
                made.lacks(item.item, item.title, reason)
            elif isinstance(item, Table):
                made.groups.append((item.title, list(_judged(reader, made, item, lack))))
            elif with_figures and isinstance(item, Figure):
                made.figures.append((item, reader.frame(item.query)))
    for lacking in paper.lacking:
        made.lacks(lacking.item, lacking.title, f"Cannot be made without {lacking.missing}.")
    return made


def _not_compared(paper: Paper, why: str) -> Reproduction:
    return Reproduction(paper, absent=why, lacking=[Row(paper.name, "All", paper.title, reason=why)])


def _lack(paper: Paper, releases: Sequence[Release], needs: Sequence[str]) -> str:
    """Say what the home lacks of these, and what to run. It is empty if nothing is lacking."""
    for name, edition in map(paper.located, needs):
        release, flag = release_of(edition, releases), f" --edition {edition}" if edition else ""
        remedy = f"Run `carbonledger update{flag}`."
        if release is None:
            return f"There is no release of {f'edition {edition}' if edition else 'a real edition'}. {remedy}"
        if not release.has(name):
            return f"Edition {release.edition} is here without {name}. {remedy}"
    return ""


def _sound(release: Release, name: str) -> Path:
    path = public_file(release, name)
    if path is None or file_sha256(path) != release.manifest["outputs"][name]:
        raise LedgerError(
            f"{name} of release {release.name} does not match its manifest. Restore it from a backup."
        )
    return path


def _prepare(reader: Reader, home: Home, paper: Paper) -> None:
    printed = [cell for table in paper.tables for cell in table.cells()]
    frames = {"printed": pd.DataFrame(printed, columns=Printed._fields)}
    if paper.module:
        frames |= import_module(f"{__package__}.{paper.module}").frames(home, reader.release)
    for name, frame in frames.items():
        reader.connection.from_df(frame).create(name)
    if (shared := FOLDER / f"{paper.module}.sql").is_file():
        reader.connection.execute(shared.read_text(encoding="utf-8"))
    reader.connection.execute(paper.setup)


def _judged(
    reader: Reader, made: Reproduction, table: Table, lack: Callable[[Sequence[str]], str]
) -> Iterator[Row]:
    @cache
    def by_cell(query: str) -> dict[tuple[str, str], dict[str, Any]]:
        rows = reader.records(query)
        rows += [row | {"line": row["line"] + SIGMA, "value": row["sigma"]} for row in rows if "sigma" in row]
        return {(str(row["line"]), str(row.get("col", ""))): row for row in rows if row["value"] is not None}

    def why(cell: Printed) -> str:
        for reason in (reason for reason in table.reasons if re.search(reason.cells, cell.quantity)):
            if lacking := lack(reason.needs):
                return f"The reason cannot be measured. {lacking}"
            if found := by_cell(reason.query).get((cell.line, cell.col)):
                return reason.text.format(**found)
        return UNEXPLAINED

    inputs = table.inputs.format(edition=reader.release.edition) or made.inputs
    for cell in table.cells():
        row = Row(made.paper.name, cell.item, cell.quantity, table.unit, cell.value, None, cell.tolerance)
        if ours := by_cell(table.query).get((cell.line, cell.col)):
            value = float(ours["value"])
            agrees = abs(value - cell.value) <= cell.tolerance + _FLOAT_NOISE
            yield row._replace(ours=value, agrees=agrees, inputs=inputs, reason=None if agrees else why(cell))
        else:
            yield row._replace(inputs=inputs, reason="The release has no data for this.")
