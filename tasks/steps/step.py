"""What a step declares, what it is given when it runs, and the checks that it may record."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from model.workers import ChunkMapper, Workers
from schemas.checks import CHECKS
from schemas.errors import NotEnoughDataError as NotEnoughDataError
from schemas.table import Table, View
from tasks.files.entities import entities
from tasks.options import ComputeOptions, ModelOptions

Tables = Mapping[Table, pd.DataFrame]


def map_on_threads(function: Callable[[Any], Any], chunks: Sequence[Any], *, workers: int = 0) -> list[Any]:
    """Threads are enough, since the compiled kernels release the interpreter lock."""
    with ThreadPoolExecutor(workers or usable_cores()) as pool:
        return list(pool.map(function, chunks))


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class Context:
    """A step's whole world. Its result is cached by the tables, `edition`, `is_current` and `options`."""

    tables: Tables
    edition: int | None  # None for the starter set
    is_current: bool = True
    options: ModelOptions = field(default_factory=ModelOptions)
    compute: ComputeOptions = field(default_factory=ComputeOptions)
    mapper: ChunkMapper | None = None
    warnings: list[str] = field(default_factory=list)

    def __getitem__(self, table: Table) -> pd.DataFrame:
        return self.tables[table]

    def get(self, table: Table) -> pd.DataFrame | None:
        return self.tables.get(table)

    def warn(self, message: str) -> None:
        """Tell the user, on standard error and in the release."""
        self.warnings.append(message)

    @property
    def workers(self) -> Workers:
        """This machine's cores, or a cluster."""
        on_threads = partial(map_on_threads, workers=self.compute.workers)
        return Workers(self.mapper or on_threads, self.compute.chunk_members)


@dataclass(frozen=True, eq=False)
class Step:
    name: str
    title: str  # shown as progress: "Computing the global budget"
    # Tables of sources or of other steps. Without all of `needs` the step is left out.
    needs: tuple[Table, ...]
    # What `run` may return. A table has one maker, so steps that share one each make a `part` of it.
    makes: tuple[Table, ...]
    run: Callable[[Context], Tables]
    optional: tuple[Table, ...] = ()
    views: tuple[View, ...] = ()
    # True when past editions go without it, and nobody needs telling.
    current_only: bool = False


def step(
    title: str, *, needs: tuple[Table, ...] = (), makes: tuple[Table, ...], **others: Any
) -> Callable[[Callable[[Context], Tables]], Step]:
    """Make a function the `Step` of the same name. Manifests and caches know a step by that name."""
    return lambda run: Step(run.__name__, title, needs, makes, run, **others)


class CrossCheck(NamedTuple):
    """Differences that should be zero. Beyond `tolerance` they warn, and beyond `gross_limit` they hold."""

    name: str
    description: str
    differences: pd.Series  # indexed by where each lies; NaN where one side has no figure
    tolerance: float
    # Well above the worst that any real edition shows. None when a failure harms no figure.
    gross_limit: float | None = None
    unit: str = "MtCO2"


def record(context: Context, checks: Iterable[CrossCheck]) -> pd.DataFrame:
    """Give each check's row, with its largest difference, and warn of each that fails."""
    rows = []
    for name, description, differences, tolerance, gross_limit, unit in checks:
        sizes = differences.dropna().abs()
        if sizes.empty:
            continue
        worst, place = float(sizes.max()), sizes.idxmax()
        detail = " ".join(map(str, place)) if isinstance(place, tuple) else str(place)
        passed = worst <= tolerance
        rows.append(
            (name, description, passed, worst, tolerance, unit, detail if worst else None, gross_limit)
        )
        if not passed:
            where = " ".join(entities().get(word, (word,))[0] for word in detail.split())
            context.warn(f"Check {name} failed by {worst:,.5g} {unit} at {where}. It expects: {description}.")
    return pd.DataFrame(rows, columns=CHECKS.column_names).astype({"gross_limit": float})
