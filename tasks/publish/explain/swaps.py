"""Rebuilds the earlier release with one thing at a time taken from the later one."""

from dataclasses import replace
from functools import cache, cached_property
from typing import Literal, NamedTuple

from carbonledger_base.errors import LedgerError
from carbonledger_base.releases import Release
from schemas.nowcast.sources import VINTAGES
from schemas.table import Table
from tasks.building.build import Build, steps_for
from tasks.building.edition_files import BUDGET_SOURCE, recipe_of_release
from tasks.building.recipe import Recipe
from tasks.ingest.workspace import Workspace
from tasks.options import ComputeOptions
from tasks.sources.registry import SOURCES, SOURCES_BY_NAME
from tasks.sources.source import Timing
from tasks.steps.registry import STARTER_STEPS, STEPS, steps_of
from tasks.version import code_version
from warehouse.diff.layout import Changes, Headline

_TABLES = {table.name: table for step in STEPS for table in step.makes}
_LIVING = {source.name: source for source in SOURCES if source.timing is Timing.LIVING}


class Factor(NamedTuple):
    """Something that differs between the releases."""

    kind: str  # source, settings, method or code
    name: str
    label: str


def factors_behind(table: str, changes: Changes, releases: tuple[Release, Release]) -> list[Factor]:
    """List the changed inputs and settings that can affect `table`, going by what its steps read."""
    read = _tables_behind(table)
    names = {item["source"] for item in changes["inputs"] if read.intersection(item["parsed_tables"])}
    if changes["is_current"]:
        # Only the newest edition takes the living sources at their word, so the same file can count anew.
        inputs = (item for release in releases for item in release.manifest["inputs"])
        names |= {i["source"] for i in inputs if i["source"] in _LIVING and read.intersection(i["parsed"])}
    factors = [Factor("source", name, _source_label(name, changes)) for name in sorted(names)]
    for name in changes.get("earlier_inputs", []):
        tables = SOURCES_BY_NAME[name].tables if name in SOURCES_BY_NAME else ()
        if name not in names and any(VINTAGES[t].name in read for t in tables if t in VINTAGES):
            factors.append(
                Factor("source", name, f"other older files of {SOURCES_BY_NAME[name].title} ({name})")
            )
    if changes["settings"]:
        settings = ", ".join(setting["setting"] for setting in changes["settings"])
        factors.append(Factor("settings", "settings", f"the change of settings ({settings})"))
    return factors


def _source_label(name: str, changes: Changes) -> str:
    items = [item for item in changes["inputs"] if item["source"] == name and item["change"] != "reissued"]
    if not items:
        return f"the use of {_LIVING[name].title} ({name}) by the newest edition alone"
    kinds: set[str] = {item["change"] for item in items}
    what = "the arrival of" if kinds == {"added"} else "the absence of" if kinds == {"removed"} else None
    title = "the Global Carbon Budget's workbook" if name == BUDGET_SOURCE else items[0]["title"]
    return f"{what or 'changed data in'} {title} ({name})"


@cache
def _tables_behind(table: str) -> frozenset[str]:
    wanted = [_TABLES[table]] if table in _TABLES else []
    steps = [*steps_for(wanted, STEPS), *steps_for(wanted, STARTER_STEPS)]
    read = {table for step in steps for table in (*step.needs, *step.optional)}
    return frozenset(t.name for t in read | {own for own, kept in VINTAGES.items() if kept in read})


class Rebuilder:
    """Gives a headline's figure as today's code makes it, or None where it cannot be made."""

    def __init__(
        self, workspace: Workspace, old: Release, new: Release, compute: ComputeOptions | None
    ) -> None:
        self._workspace, self._releases, self._compute = workspace, {"old": old, "new": new}, compute
        self._builds: dict[tuple[Table, str | Factor], Build | None] = {}

    def of_release(self, side: Literal["old", "new"], headline: Headline) -> float | None:
        """Give the headline's figure as today's code makes it from one release's inputs."""
        if self._releases[side].manifest["code_version"] == code_version():
            return float(headline[side])
        return self.figure(side, headline)

    @cached_property
    def _recipes(self) -> dict[str, Recipe]:
        store = self._workspace.store
        return {side: recipe_of_release(store, release) for side, release in self._releases.items()}

    def _swapped(self, factor: Factor) -> Recipe:
        old, new = self._recipes["old"], self._recipes["new"]
        if factor.kind == "settings":
            return replace(old, options=new.options)
        inputs = [item for item in old.inputs if item.source.name != factor.name]
        inputs += [item for item in new.inputs if item.source.name == factor.name]
        earlier = [item for item in old.earlier if item.source.name != factor.name]
        earlier += [item for item in new.earlier if item.source.name == factor.name]
        return replace(
            old,
            inputs=tuple(inputs),
            earlier=tuple(earlier),
            # A workbook brings its edition's method with it. The two are told apart afterwards.
            edition=new.edition if factor.name == BUDGET_SOURCE else old.edition,
            is_current=new.is_current if factor.name in _LIVING else old.is_current,
        )

    def figure(self, variant: str | Factor, headline: Headline) -> float | None:
        table = _TABLES[headline["table"]]
        if (table, variant) not in self._builds:
            self._builds[table, variant] = self._build(table, variant)
        build = self._builds[table, variant]
        if build is None or not build.has(table):
            return None
        rows, first, last = build.frame(table), headline["first_year"], headline["last_year"]
        rows = rows[rows["year"].between(first, last)]
        for column, value in headline["where"].items():
            rows = rows[rows[column] == value]
        values = rows[headline["column"]].dropna()
        return float(values.mean()) if len(values) == last - first + 1 else None

    def _build(self, table: Table, variant: str | Factor) -> Build | None:
        recipe = self._swapped(variant) if isinstance(variant, Factor) else self._recipes[variant]
        read = _tables_behind(table.name)
        inputs = tuple(i for i in recipe.inputs if any(made.name in read for made in i.source.tables))
        # Outside the `try`: a snapshot that cannot be read is the user's to know about.
        build = Build(replace(recipe, inputs=inputs), self._workspace.cache, self._compute)
        try:
            return build.run_all(steps_for([table], steps_of(recipe.edition)))
        except LedgerError:  # files of two different times need not fit together
            return None
