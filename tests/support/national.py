"""Runs the national steps on made-up files, and queries the result as a release would hold it."""

from contextlib import suppress
from functools import cache

import duckdb
import pandas as pd

from schemas.national.views import NATIONAL_VIEWS
from schemas.validation import validate
from tasks.steps.step import Context, NotEnoughDataError
from tests.support.running import read
from tests.support.steps import steps_in


@cache
def _frames_of(content):
    return read(content)[2]


class Accounts:
    def __init__(self, *files, edition=2025, tables=None, later_rows=None):
        """`later_rows` maps tables to rows that other steps add after the inventory."""
        self.tables, self.warnings, self._edition = dict(tables or {}), [], edition
        for content in files:
            self._add(_frames_of(content))
        for step in steps_in("national"):
            self._run(step)
            if step.name == "national_fossil":
                self._add(later_rows or {})
        self._database = duckdb.connect(config={"threads": 1})
        for table, frame in self.tables.items():
            if table.published:
                self._database.from_df(frame).create(table.name)
        for view in NATIONAL_VIEWS:
            if all(table in self.tables for table in view.needs):
                self._database.execute(f"CREATE VIEW {view.name} AS {view.sql}")

    def _add(self, frames):
        for table, frame in frames.items():
            self.tables[table] = validate(table, pd.concat([self.tables.get(table), frame]), origin="test")

    def _run(self, step):
        if all(table.whole in self.tables for table in step.needs):
            read = {table.whole for table in (*step.needs, *step.optional)}
            context = Context({t: frame for t, frame in self.tables.items() if t in read}, self._edition)
            with suppress(NotEnoughDataError):
                self._add(step.run(context))
            self.warnings += context.warnings

    def sql(self, query):
        return self._database.sql(query).df()

    def row(self, table, **where):
        """The one row that matches, or None."""
        rows = self.sql(f"FROM {table} WHERE " + " AND ".join(f"{k} = {v!r}" for k, v in where.items()))
        assert len(rows) <= 1
        return rows.iloc[0] if len(rows) else None

    def figure(self, code, year, source="fossil", accounting="territorial", table="national_emissions"):
        return self.row(table, code=code, year=year, source=source, accounting=accounting)

    def mtco2(self, *key, **more):
        row = self.figure(*key, **more)
        return None if row is None else row["mtco2"]

    def failed_checks(self):
        return set(self.sql("SELECT name FROM checks WHERE NOT passed")["name"])


def largest_gap_to_world(emissions, entities):
    """Over every year, accounting and source, between the world and the rows that should sum to it."""
    rows = emissions.merge(entities, on="code")
    sign = rows["kind"].map(
        {"world": -1, "country": 1, "bunker": 1, "other": 1, "former_state": 1, "group": 0}
    )
    series = [rows["year"], rows["accounting"], rows["source"]]
    has_world = (rows["kind"] == "world").groupby(series).any()
    return (rows["mtco2"] * sign).groupby(series).sum()[has_world].abs().max()
