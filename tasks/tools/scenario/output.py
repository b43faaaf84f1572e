"""Takes the runs of a user's scenarios as they come, writes their tables, and says what they come to."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import pyarrow
from pyarrow import csv, parquet

from carbonledger_base.cells import as_cell, csv_text
from carbonledger_base.errors import LedgerError
from carbonledger_base.files import PARTIAL_SUFFIX
from carbonledger_base.log import log
from model.earth.drivers import BASELINE, SPECIES, UNITS, VARIABLES
from model.earth.projections import OF_EACH_MEMBER, outcomes_frame, projection_columns
from schemas.errors import InputError
from tasks.tools.findings import Findings, listed
from tasks.tools.scenario.running import Run

FILES = {
    "outcomes": "scenario_outcomes.csv",
    "climate": "climate_projections.csv",
    "emissions": "emissions_used.csv",
    "not_used": "not_used.csv",
    "notes": "notes.csv",
    "members": "members.parquet",
    "chart": "chart.html",
}
# Further scenarios are only in the tables.
MOST_SHOWN = 50
_SUMMARY_YEARS = (2050, 2100)
_SUMMARY_DECIMALS = {"temperature": 2, "co2": 0, "forcing": 2}


def require_writable(folder: Path, *, input_file: Path, releases: Path) -> None:
    remedy = "Choose another folder with --out."
    if folder.exists() and not folder.is_dir():
        raise LedgerError(f"{folder} is a file, and the results need a folder. {remedy}")
    if folder.resolve().is_relative_to(releases.resolve()):
        raise LedgerError(f"{folder} is among the releases, which are never changed. {remedy}")
    if input_file.resolve() in [(folder / name).resolve() for name in FILES.values()]:
        raise LedgerError(f"The results would replace {input_file}. {remedy}")


def _emissions(run: Run) -> dict[str, Any]:
    drivers = run.completed.drivers
    years = drivers.years[BASELINE[0] - drivers.first_year :]
    origins = np.tile(np.array([run.completed.origins[name] for name in SPECIES], object), (len(years), 1))
    origins[years <= run.last_history_year] = "history"
    return {
        "year": years.repeat(len(SPECIES)),
        "species": list(SPECIES) * len(years),
        "value": drivers.emissions[-len(years) :].ravel(),
        "unit": list(UNITS.values()) * len(years),
        "origin": origins.ravel(),
    }


def _members(run: Run) -> dict[str, Any]:
    member, year = np.indices(run.members["temperature"].shape).reshape(2, -1)
    return {"member": member, "year": year + BASELINE[0]} | {k: v.ravel() for k, v in run.members.items()}


def _tables(name: str, run: Run | InputError, text: Callable[[str], str]) -> dict[str, Callable[[], Any]]:
    """Give a maker for each table that the scenario has rows in. `text` is applied to the user's words."""

    def table(columns: dict[str, Any], label: str = text(name)) -> pyarrow.Table:
        return pyarrow.table({"scenario": pyarrow.repeat(label, len(next(iter(columns.values()))))} | columns)

    notes = run.notes if isinstance(run, Run) else [("refused", str(run))]
    makers = {"notes": lambda: table({"kind": [k for k, _ in notes], "text": [text(t) for _, t in notes]})}
    if isinstance(run, Run):
        makers["climate"] = lambda: table(projection_columns(run.spreads))
        makers["emissions"] = lambda: table(_emissions(run))
        makers["not_used"] = lambda: table({"not_used": pyarrow.array(map(text, run.not_used), "string")})
        makers |= {"members": lambda: table(_members(run), name)} if run.members else {}
    return makers


@dataclass
class Results:
    """The little that is kept of the runs, beside the one table that `wanted` names."""

    wanted: str
    shown: list[Run] = field(default_factory=list)
    outcomes: list[dict[str, Any]] = field(default_factory=list)
    refused: dict[str, InputError] = field(default_factory=dict)
    _warned: list[str] = field(default_factory=list)  # of those not shown
    _parts: list[pyarrow.Table] = field(default_factory=list)

    def add(self, name: str, run: Run | InputError) -> None:
        if make := _tables(name, run, str).get(self.wanted):
            self._parts.append(make())
        if isinstance(run, InputError):
            self.refused[name] = run
            return
        self.outcomes += run.outcomes
        if len(self.shown) < MOST_SHOWN:
            self.shown.append(replace(run, members={}))
        elif any(kind == "warning" for kind, _ in run.notes):
            self._warned.append(name)

    def frame(self) -> pd.DataFrame:
        if self.wanted == "outcomes":
            return outcomes_frame(self.outcomes)
        frame = pyarrow.concat_tables(self._parts).to_pandas()
        names = {"climate": self.shown[0].spreads, "members": OF_EACH_MEMBER}.get(self.wanted, ())
        frame.attrs = {
            "units": dict(UNITS) if self.wanted == "emissions" else {n: VARIABLES[n] for n in names}
        }
        return frame

    def tell(self, file_name: str) -> list[str]:
        """Log each note once, naming its scenarios unless it holds for all. If none ran, raise why."""
        if not self.shown:
            findings = Findings(file_name)
            for error in self.refused.values():
                findings.refuse(error)
            findings.raise_faults()
        concerned = defaultdict(list)
        for run in self.shown:
            for note in run.notes:
                concerned[note].append(run.name)
        notes = [
            (kind, text if len(names) == len(self.shown) else f"{listed(names)}: {text}")
            for (kind, text), names in sorted(concerned.items(), key=lambda item: item[0][0])
        ]
        if self.outcomes[-1]["scenario"] != self.shown[-1].name:
            notes.append(
                ("note", f"Only the first {MOST_SHOWN} scenarios are described here. The tables have all.")
            )
        if self._warned:
            notes.append(("warning", f"The table notes also has warnings of {listed(self._warned)}."))
        refused = list(self.refused.items())
        notes += [("warning", f"'{name}' is not run. {error}") for name, error in refused[:MOST_SHOWN]]
        if others := [name for name, _ in refused[MOST_SHOWN:]]:
            notes.append(("warning", f"Nor are {listed(others)}. The table notes says why."))
        for kind, text in notes:
            log.log(logging.WARNING if kind == "warning" else logging.INFO, "%s", text)
        return [text for _, text in notes]


class Folder:
    """Tables that grow by a scenario at a time."""

    def __init__(self, path: Path, closing: ExitStack, with_members: bool) -> None:
        self._path, self._closing, self._with_members = path, closing, with_members
        self._writers: dict[str, Any] = {}

    def add(self, name: str, run: Run | InputError) -> None:
        for kind, make in _tables(name, run, as_cell).items():
            if kind != "members" or self._with_members:
                table = make()
                if kind not in self._writers:
                    self._writers[kind] = self._closing.enter_context(self._writer(kind, table.schema))
                self._writers[kind].write_table(table)

    def _writer(self, kind: str, schema: pyarrow.Schema) -> Any:
        stream = self._closing.enter_context((self._path / FILES[kind]).open("wb"))
        if kind == "members":
            return parquet.ParquetWriter(stream, schema, use_dictionary=["scenario", "member", "year"])
        stream.write(f"{','.join(schema.names)}\n".encode())
        return csv.CSVWriter(stream, schema, write_options=csv.WriteOptions(include_header=False))

    def finish(self, results: Results, page: str) -> None:
        (self._path / FILES["outcomes"]).write_bytes(csv_text(outcomes_frame(results.outcomes)).encode())
        (self._path / FILES["chart"]).write_bytes(page.encode())


@contextmanager
def writing(folder: Path, *, with_members: bool) -> Iterator[Folder]:
    """Replace the files of an earlier run, but only once the block has ended well."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.is_dir())
    with TemporaryDirectory(PARTIAL_SUFFIX, ".", nearest) as scratch:
        with ExitStack() as closing:
            yield Folder(Path(scratch), closing, with_members)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / FILES["members"]).unlink(missing_ok=True)
        written = [path.replace(folder / path.name) for path in sorted(Path(scratch).iterdir())]
    log.info("Wrote %s", ", ".join(map(str, written)))


def answers(runs: Sequence[Run]) -> list[str]:
    """Say what each scenario comes to, and how much of that is owed to what was filled in."""
    lines = []
    for run in runs:
        own, peak = run.outcomes[0], "{peak_p50_k:.2f} K ({peak_p05_k:.2f} to {peak_p95_k:.2f})"
        is_rising = own["peak_year"] == own["last_year"]
        course = (
            f"reaches {peak} in {{last_year}}, and is still rising"
            if is_rising
            else f"peaks at {peak} in {{peak_year}}"
        )
        lines.append(f"{run.name}: warming {course.format(**own)}.")
        for row in run.outcomes:
            crossing = (
                f"crossed in {row['crossing_year']}" if row["crossing_year"] else "the median stays below"
            )
            chance = f"{row['chance_below']:.0%} chance of staying below to {row['last_year']}"
            lines.append(f"  {row['limit_k']:g} K: {crossing}; {chance}.")
        lines.append(
            f"  What the file lacks is from {own['filled_from']}. With other SSPs' the median would be "
            f"{own['coolest_fill_k']:.2f} to {own['warmest_fill_k']:.2f} K."
        )
    return lines


def summary(runs: Sequence[Run]) -> tuple[list[str], list[list[str]]]:
    """Tabulate medians and 5-95 % ranges, in a few years and in each scenario's last."""
    header = ["scenario", "year", "warming since 1850-1900 (K)", "CO2 (ppm)", "forcing (W/m2)"]
    rows = []
    for run in runs:
        last_year = run.completed.drivers.last_year
        for year in sorted({min(year, last_year) for year in (*_SUMMARY_YEARS, last_year)}):
            cells = [
                "{1:.{n}f} ({0:.{n}f} to {2:.{n}f})".format(
                    *(values[year - BASELINE[0]] for values in run.spreads[variable].values()), n=decimals
                )
                for variable, decimals in _SUMMARY_DECIMALS.items()
            ]
            rows.append([run.name, str(year), *cells])
    return header, rows
