"""Which steps made a table of a release, and what they read."""

from collections.abc import Iterator

from carbonledger_base.querying.paging import relations_of
from carbonledger_base.querying.sources import SOURCES, tables_of
from carbonledger_base.releases import Release


class Lineage:
    def __init__(self, release: Release) -> None:
        self._published, self._sources = set(release.tables), set(tables_of(release))
        if not (steps := release.manifest.get("lineage")):  # an older release is taken to have had today's
            from tasks.steps.order import lineage_of
            from tasks.steps.registry import steps_of

            steps = lineage_of(steps_of(release.edition))
        self._makers = {table: step for step in steps for table in step["makes"]}
        self._views = {name: own["tables"] for name, own in relations_of(release).items() if "tables" in own}

    def titles(self, table: str) -> list[str]:
        named = {table, *self._views.get(table, ())}
        own = (step for made, step in self._makers.items() if made.partition(".")[0] in named)
        return list(dict.fromkeys(step["title"] for step in own if step["title"]))

    def inputs_of(self, table: str) -> list[str]:
        """The nearest tables of the release and of `sources` that it is made from."""
        found = (name.partition(".")[0] for name in self._behind(table, set(), self._published - {table}))
        inputs = [f"{SOURCES}.{name}" if name in self._sources else name for name in dict.fromkeys(found)]
        return [name for name in inputs if name != table and (name in self._published or "." in name)]

    def sources_of(self, table: str) -> set[str]:
        """Every source table that it is made from, however remotely."""
        return {table, *self._behind(table, set(), set())} & self._sources

    def _behind(self, table: str, seen: set[str], ends: set[str]) -> Iterator[str]:
        for name in self._makers[table]["reads"] if table in self._makers else self._views.get(table, ()):
            if name not in seen:
                seen.add(name)
                yield name
                if name.partition(".")[0] not in ends:
                    yield from self._behind(name, seen, ends)
