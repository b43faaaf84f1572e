"""Runs a paper's queries over a release, and judges each printed value."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, NamedTuple

import pandas as pd

from carbonledger_base.home import Home
from carbonledger_base.querying.database import connect_to_copies
from carbonledger_base.querying.reader import Reader
from carbonledger_base.releases import Release
from carbonledger_base.words import joined
from tasks.tools.reproduce.paper import Figure, Paper, Printed, Table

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
    release, made = paper.release_in(home), Reproduction(paper)
    if release is None:
        which = f"edition {paper.edition}" if paper.edition else "a real edition"
        made.absent = f"There is no release of {which}. {_remedy(paper)}"
    else:
        _fill(made, home, release, with_figures)
    if made.absent:
        made.lacks("All", paper.title, made.absent)
    for lacking in paper.lacking:
        made.lacks(lacking.item, lacking.title, f"Cannot be made without {lacking.missing}.")
    return made


def _remedy(paper: Paper) -> str:
    return f"Run `carbonledger {f'update --edition {paper.edition}' if paper.edition else 'update'}`."


def _fill(made: Reproduction, home: Home, release: Release, with_figures: bool) -> None:
    paper = made.paper
    made.inputs = paper.inputs.format(edition=release.edition)
    files = {name: release.folder / "parquet" / f"{name}.parquet" for name in paper.tables_in(release)}
    with connect_to_copies(files, {}) as connection:
        reader = Reader(release, connection)
        made.absent = _without(reader, paper, paper.needs)
        if made.absent:
            return
        printed = [cell for table in paper.tables for cell in table.cells()]
        frames = {"printed": pd.DataFrame(printed, columns=Printed._fields)}
        if paper.module:
            frames |= import_module(f"{__package__}.{paper.module}").frames(home, release)
        for name, frame in frames.items():
            connection.from_df(frame).create(name)
        connection.execute(paper.setup)
        for item in (*paper.tables, *paper.figures):
            if reason := _without(reader, paper, item.needs):
                made.lacks(item.item, item.title, reason)
            elif isinstance(item, Table):
                made.groups.append((item.title, list(_judged(reader, made, item))))
            elif with_figures:
                made.figures.append((item, reader.frame(item.query)))


def _without(reader: Reader, paper: Paper, needs: Sequence[str]) -> str:
    lacked = [name for name in needs if not reader.has(name)]
    return (
        f"Edition {reader.release.edition} is here without {joined(lacked)}. {_remedy(paper)}"
        if lacked
        else ""
    )


def _judged(reader: Reader, made: Reproduction, table: Table) -> Iterator[Row]:
    def by_cell(query: str) -> dict[tuple[str, str], dict[str, Any]]:
        rows = (row for row in reader.records(query) if row["value"] is not None)
        return {(str(row["line"]), str(row.get("col", ""))): row for row in rows}

    ours, changed = by_cell(table.query), [(reason, by_cell(reason.query)) for reason in table.reasons]
    inputs = table.inputs.format(edition=reader.release.edition) or made.inputs
    for cell in table.cells():
        key = cell.line, cell.col
        row = Row(made.paper.name, cell.item, cell.quantity, table.unit, cell.value, None, cell.tolerance)
        if key not in ours:
            yield row._replace(inputs=inputs, reason="The release has no data for this.")
            continue
        value = float(ours[key]["value"])
        agrees = abs(value - cell.value) <= cell.tolerance + _FLOAT_NOISE
        reasons = (
            reason.text.format(**found[key])
            for reason, found in changed
            if key in found and re.search(reason.cells, cell.quantity)
        )
        reason = None if agrees else next(reasons, UNEXPLAINED)
        yield row._replace(ours=value, agrees=agrees, inputs=inputs, reason=reason)
