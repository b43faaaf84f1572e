"""An open release: its tables, its description of itself, and the models as it ran them."""

from __future__ import annotations

from collections.abc import Sequence
from copy import deepcopy
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from carbonledger.api.errors import LedgerError, public_errors, warn
from carbonledger.api.inputs import emissions_input, grouping_input
from carbonledger.api.isolation import run_job
from carbonledger.api.tables import Tables
from carbonledger.signatures import method_taking
from carbonledger_base import releases
from carbonledger_base.querying import profile
from carbonledger_base.querying.revisions import last_revisions
from carbonledger_base.tool_options import (
    AttributeOptions,
    ScenarioOptions,
    ShareOptions,
    ToolOptions,
    as_list,
)
from carbonledger_base.words import measured_words

if TYPE_CHECKING:
    import pandas as pd

    from carbonledger.api.remote import Remote
    from carbonledger_base.manifest import Manifest


class Release:
    """One release, as `carbonledger.open` gives it. It never changes, and holds no file open."""

    def __init__(self, folder: Path, home: Path | None = None, remote: Remote | None = None) -> None:
        self._stored, self._remote = releases.Release(folder), remote
        self.name: str = self._stored.manifest["release"]
        self.location: str = remote.address if remote else str(folder)
        # The folder that holds the publishers' files, which the models need. None if there is none at hand.
        self.home: Path | None = home
        self._tables = Tables(self._stored, remote)
        if self._stored.is_held:
            warn(f"{self.name} is held back and not published. `carbonledger status` says why.")

    @property
    def manifest(self) -> Manifest:
        """What the release was made from: its sources, settings, warnings and the hash of each file."""
        return deepcopy(self._stored.manifest)

    @property
    def tables(self) -> list[str]:
        """The names of its tables and views, in alphabetical order."""
        return sorted(self._tables.relations)

    @property
    def citation(self) -> str:
        """How to cite the release, and then each publisher whose data it rests on."""
        manifest = self._stored.manifest
        address = f" {self.location}" if self._remote else ""
        own = f"carbonledger release {self.name}, made {manifest['created_at'][:10]}.{address}"
        sources = dict.fromkeys(source["citation"] for source in manifest["sources"])
        return "\n".join(
            [own, "Built from these sources, whose own terms apply:", *(f"- {s}" for s in sources)]
        )

    def describe(self, table: str | None = None) -> pd.DataFrame:
        """List a table's columns with their units and meaning, or with no name, list the tables."""
        import pandas as pd

        if table is None:
            relations = map(self._tables.relation, self.tables)
            rows = [(r["name"], r["kind"], ", ".join(r["key"]), r["description"]) for r in relations]
            return pd.DataFrame(rows, columns=["table", "kind", "key", "description"])
        relation = self._tables.relation(table)
        described = pd.DataFrame(
            {
                "column": field["name"],
                "type": field["type"],
                "unit": field.get("unit", ""),
                "is_key": field["name"] in relation["key"],
                "description": field["description"],
                "allowed": ", ".join(map(str, field["constraints"].get("enum", ()))),
            }
            for field in relation["fields"]
        )
        described.attrs = {"description": relation["description"], "release": self.name}
        return described

    def table(self, name: str, /, *, columns: str | Sequence[str] = (), **filters: Any) -> pd.DataFrame:
        """Read a table or a view, with each column's unit in `.attrs["units"]`.

        A filter is a column with one value, with several (a list or a range), or with a slice, which includes
        both its ends: `table("global_budget", term=["ocean", "land"], year=slice(2000, None))`.
        """
        with public_errors():
            return self._labelled(self._tables.select(name, as_list(columns), filters))

    def sql(self, query: str, *parameters: Any, timeout: float = 60) -> pd.DataFrame:
        """Run one read-only DuckDB query, for at most `timeout` seconds. Each `?` takes one parameter."""
        with public_errors():
            return self._labelled(self._tables.run(query, parameters, timeout))

    def monthly(self, code: str | Sequence[str] = "WLD") -> pd.DataFrame:
        """Read twelve-month fossil emissions, with how much of each figure is `measured` in words."""
        frame = self.table("monthly_fossil", code=code)
        if "measured_share" in frame:
            frame["measured"] = list(map(measured_words, frame["measured_share"], frame["measured_to"]))
        return frame

    def country(self, name: str) -> pd.DataFrame:
        """Give one country or group at a glance, by any usual name: a row for each figure, with its unit."""
        import pandas as pd

        with public_errors(), self._tables.reader(*profile.TABLES) as reader:
            code = profile.names_in(reader).require(name)
            revisions = last_revisions(self._stored, self._tables.history(), code)
            figures = profile.profile(reader, code, revisions)
            frame = pd.DataFrame(figures).astype({"year": "Int64", "value": float})
            (entity,) = reader.records("SELECT code, name FROM entities WHERE code = ?", code)
        frame.attrs = entity | {
            "notes": [text for topic, text in profile.NOTES.items() if topic in set(frame["topic"])]
        }
        return self._labelled(frame)

    def why_changed(self, name: str, first_year: int, last_year: int) -> pd.Series:
        """Split the change in a country's fossil emissions between two years by cause, in MtCO2."""
        import pandas as pd

        with public_errors():
            self._tables.relation("kaya_decomposition")
            with self._tables.reader("entities", "entity_names", "kaya_decomposition") as reader:
                code = profile.names_in(reader).require(name)
                parts = profile.changes_between(reader, code, first_year, last_year)
        if not parts:
            raise LedgerError(
                f"kaya_decomposition lacks a year of {code} after {first_year} and up to "
                f"{last_year}. Choose others."
            )
        return pd.Series(parts, name="mtco2")

    @method_taking(ShareOptions)
    def share(self, options: ShareOptions) -> pd.DataFrame:
        """Divide the remaining budget, or your own, as `carbonledger share` does.

        `groups` is as in `attribute`.
        """
        needed = ("country_years", "entity_groups", "remaining_carbon_budget", "population")
        with public_errors():
            if self._remote is not None:
                for name in {*needed, "remaining_budget_countdown"} & set(self.tables):
                    self._remote.fetch(f"parquet/{name}.parquet")
            with self._tables.reader("entities", "entity_names") as reader:
                options.country = [profile.names_in(reader).require(name) for name in options.country]
        options.groups = grouping_input(options.groups, "groups")
        return self._labelled(run_job("share", self.home, release=self._stored.folder, options=options))

    @method_taking(AttributeOptions)
    def attribute(self, options: AttributeOptions) -> pd.DataFrame:
        """Attribute the rise of CO2, in ppm, to countries or to your own groups.

        `groups` is `{"DEU": "EU"}`, `{"EU": ["DEU", "FRA"]}`, a frame or a file. Countries that it does not
        list go to REST. The other arguments are the options of `carbonledger attribute`.
        """
        options.groups = grouping_input(options.groups, "groups")
        return self._run("attribute", options)

    @method_taking(ScenarioOptions)
    def scenario(self, options: ScenarioOptions) -> pd.DataFrame:
        """Project the climate under your own world emissions: a DataFrame, a pyam frame or a file.

        `result` chooses the projection, its peak and chances, each member's run, the emissions, what was not
        used, or the notes. `out` is a folder for them and a chart. The rest are the command's options.
        """
        options.emissions = emissions_input(options.emissions)
        return self._run("scenario", options)

    def trace(self, table: str, /, **key: Any) -> dict[str, Any]:
        """Follow one row to its `method`, `arithmetic`, `cells` and `files`, as `carbonledger trace` does."""
        if self.home is None:
            raise LedgerError(
                f"A trace needs the publishers' files, and {self.location} has only the release's tables. "
                "Its site traces the headline figures in trace.html. For others, open a release of a home."
            )
        return dict(run_job("trace", self.home, release=self._stored.folder, table=table, key=key))

    def __repr__(self) -> str:
        return f"<carbonledger release {self.name}: {len(self.tables)} tables at {self.location}>"

    def _repr_html_(self) -> str:
        manifest, left = self._stored.manifest, 'style="text-align:left"'
        edition = manifest["edition"]
        basis = f"the Global Carbon Budget {edition}" if edition else "the bundled starter set"
        warnings = "".join(f"<li>{escape(warning)}</li>" for warning in manifest["warnings"])
        rows = "".join(
            f"<tr><td {left}><code>{escape(name)}</code></td>"
            f"<td {left}>{escape(self._tables.relation(name)['description'])}</td></tr>"
            for name in self.tables
        )
        made = escape(f"made {manifest['created_at'][:10]} from {basis}")
        return (
            f"<p><strong>carbonledger release {escape(self.name)}</strong>, {made}.<br>"
            f"<code>{escape(self.location)}</code></p>"
            + (f"<p>Warnings:</p><ul>{warnings}</ul>" if warnings else "")
            + f"<details><summary>{len(self.tables)} tables: read one with <code>.table(name)</code>, and "
            f"see its columns with <code>.describe(name)</code></summary><table>{rows}</table></details>"
        )

    def folder_with_database(self) -> Path:
        if self._remote is not None:
            with public_errors():
                self._remote.fetch(releases.DATABASE_FILE)
        return self._stored.folder

    def _run(self, job: str, options: ToolOptions) -> pd.DataFrame:
        if self.home is None:
            raise LedgerError(
                f"`{job}` reruns a model on the publishers' files, and {self.location} has only the "
                "release's tables. Run `carbonledger update` on this machine, and open a release of its home."
            )
        return self._labelled(run_job(job, self.home, release=self._stored.folder, options=options))

    def _labelled(self, frame: pd.DataFrame) -> pd.DataFrame:
        frame.attrs["release"] = self.name
        return frame
