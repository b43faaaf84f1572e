"""Runs steps over a recipe. A step whose inputs are unchanged is taken from the cache."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial

import pandas as pd

from carbonledger_base.errors import LedgerError
from carbonledger_base.failures import machine_limit
from carbonledger_base.log import log
from schemas.budget.global_budget import GLOBAL_BUDGET, WORKBOOK_BUDGET
from schemas.errors import InputError, TableError
from schemas.nowcast.sources import VINTAGES
from schemas.table import Table, View
from schemas.validation import validate
from tasks.building.recipe import Input, Recipe, digest_of
from tasks.graph import StepResult, StepState
from tasks.options import ComputeOptions
from tasks.sources.registry import SOURCES
from tasks.sources.source import Frames
from tasks.steps.order import is_join, with_joins
from tasks.steps.step import ChunkMapper, Context, NotEnoughDataError, Step
from warehouse.store.cache import Cache, Entry, frame_digest


@dataclass(frozen=True)
class _Piece:
    """The rows that one file or one step gave to a table."""

    digest: str
    remake: Callable[[], Frames]  # for when the cache has lost them


@dataclass(frozen=True)
class LeftOut:
    step: str
    tables: list[str]
    reason: str


class Build:
    """The tables of one recipe, as its files and the steps run so far have given them."""

    def __init__(
        self,
        recipe: Recipe,
        cache: Cache,
        compute: ComputeOptions | None = None,
        mapper: ChunkMapper | None = None,
        *,
        keep_going: bool = False,
    ) -> None:
        """With `keep_going`, a step that fails is recorded as failed, unless it makes the budget itself."""
        self.recipe = recipe
        self._keep_going = keep_going
        self._file_warnings: list[str] = []
        # Stored files that today's reader refuses, each with the reason.
        self.unreadable: dict[Input, str] = {}
        self._cache, self._compute, self._mapper = cache, compute or ComputeOptions(), mapper
        self._pieces: dict[Table, list[_Piece]] = {}
        self._joined: dict[tuple[str, ...], pd.DataFrame] = {}
        self._order: dict[Step, None] = {}
        self._ended: dict[Step, StepResult] = {}
        self._step_warnings: dict[Step, list[str]] = {}
        # Why each absent table is absent, traced back to the sources.
        self._causes = {table: {f"no file of {s.name}"} for s in SOURCES for table in s.tables}
        # The failed steps that each table would have rested on.
        self._spoiled_by: dict[Table, set[Step]] = {}
        for item in recipe.earlier:
            self._add_vintage(item)
        for item in recipe.inputs:
            self._add_input(item)
            self._add_vintage(item)

    def expect(self, steps: Sequence[Step]) -> list[Step]:
        """Give the steps that belong in this edition, with the joins of their parts.

        Their results are listed in this order, however they are run.
        """
        own = [step for step in with_joins(steps) if self.recipe.is_current or not step.current_only]
        self._order |= dict.fromkeys(own)
        return own

    def can_run(self, step: Step) -> bool:
        return not self._lacking(step)

    def _lacking(self, step: Step) -> list[Table]:
        if is_join(step) and not any(map(self.has, step.optional)):
            return list(step.optional)
        return [table for table in step.needs if not self.has(table)]

    def run(self, step: Step) -> StepResult:
        """Run the step, take its result from the cache, or record why neither could be done."""
        spoilers = set().union(*(self._spoiled_by.get(t, ()) for t in (*step.needs, *step.optional)))
        if self.can_run(step):
            state, reason = self._attempt(step)
            causes = {reason} if reason else set()
        else:
            state = StepState.SKIPPED
            unmade = "no earlier step made {}".format
            causes = set().union(*(self._causes.get(t, {unmade(t.name)}) for t in self._lacking(step)))
        reason = "; ".join(sorted(causes)) or None
        if state is StepState.FAILED:
            spoilers.add(step)
            causes = {f"the step {step.name} failed"}
        for table in step.makes:
            self._spoiled_by.setdefault(table, set()).update(spoilers)
            if causes:
                self._causes.setdefault(table, causes)
        self._ended[step] = StepResult(step.name, step.title, state, reason)
        return self._ended[step]

    @property
    def results(self) -> list[StepResult]:
        """How each step ended, in order, with the tables that it leaves absent or partial."""
        return [self._with_its_cost(step, result) for step, result in self._in_order()]

    @property
    def warnings(self) -> list[str]:
        """What the readers and then the steps had to say."""
        return self._file_warnings + [line for step, _ in self._in_order() for line in self.warnings_of(step)]

    def warnings_of(self, step: Step) -> list[str]:
        return self._step_warnings.get(step, [])

    def failures(self) -> list[StepResult]:
        return [result for result in self.results if result.state is StepState.FAILED]

    def run_all(self, steps: Sequence[Step]) -> "Build":
        for step in self.expect(steps):
            self.run(step)
        return self

    def has(self, table: Table) -> bool:
        return table in self._pieces

    def frame(self, table: Table) -> pd.DataFrame:
        return self._join(table, self._pieces[table])

    def digest(self, table: Table) -> str:
        """A digest of the table's rows, which needs none of them loaded."""
        return digest_of([piece.digest for piece in self._pieces[table]])

    def cached_digests(self) -> dict[str, str]:
        """The digest of each table that is one file of the cache."""
        return {table.name: pieces[0].digest for table, pieces in self._pieces.items() if len(pieces) == 1}

    def published_tables(self) -> list[Table]:
        of_files = [table for item in self.recipe.inputs for table in item.source.tables]
        made = [table for step in self._order for table in step.makes]
        return [table for table in dict.fromkeys((*of_files, *made)) if table.published and self.has(table)]

    def published(self) -> Frames:
        return {table: self.frame(table) for table in self.published_tables()}

    def views(self) -> list[View]:
        views = [view for step, result in self._in_order() if not result.reason for view in step.views]
        return [view for view in dict.fromkeys(views) if all(map(self.has, view.needs))]

    def left_out(self) -> list[LeftOut]:
        """The steps that gave no rows. The starter set is known to be small, so only its failures count."""
        return [
            LeftOut(
                step.title,
                [table.name for table in self._absent(step)],
                f"it failed: {result.reason}" if result.state is StepState.FAILED else result.reason or "",
            )
            for step, result in self._in_order()
            if result.state is StepState.FAILED
            or (result.reason and self.recipe.edition is not None and not is_join(step))
        ]

    def _absent(self, step: Step) -> list[Table]:
        wholes = (table.whole for table in step.makes)
        return [table for table in wholes if table.published and not self.has(table)]

    def _in_order(self) -> list[tuple[Step, StepResult]]:
        return [(step, self._ended[step]) for step in self._order if step in self._ended]

    def _with_its_cost(self, step: Step, result: StepResult) -> StepResult:
        if result.state is StepState.FAILED:
            made = dict.fromkeys(table for other in self._order for table in other.makes if table.published)
            hit = [table for table in made if step in self._spoiled_by.get(table, ())]
        else:
            hit = self._absent(step) if result.reason and not is_join(step) else []
        return replace(
            result,
            absent=tuple(table.name for table in hit if not self.has(table)),
            partial=tuple(table.name for table in hit if self.has(table)),
        )

    def _attempt(self, step: Step) -> tuple[StepState, str | None]:
        given = {t: list(self._pieces[t]) for t in (*step.needs, *step.optional) if t in self._pieces}
        digests = {table.name: [piece.digest for piece in pieces] for table, pieces in given.items()}
        recipe = self.recipe
        wanted = [table.name for table in step.makes]
        given_by = [recipe.edition, recipe.is_current, asdict(recipe.options), digests, wanted]
        key = f"{step.name}-{digest_of(given_by)}"
        compute = partial(self._compute_step, step, key, given)
        cached = self._cache.get(key)
        try:
            entry = cached or compute()[0]
        except Exception as error:
            if not self._keep_going or GLOBAL_BUDGET in step.makes or _is_of_the_machine(error):
                raise
            # Nothing is cached, so the next run tries the step again.
            reason = str(error).rstrip(".") if isinstance(error, LedgerError) else repr(error)
            log.error("The step %s failed: %s", step.name, reason, exc_info=error)
            return StepState.FAILED, reason
        self._step_warnings[step] = entry.warnings
        if entry.left_out_because is not None:
            return StepState.SKIPPED, entry.left_out_because
        self._add(step.makes, entry, lambda: compute()[1])
        return StepState.CACHED if cached else StepState.COMPUTED, None

    def _add_input(self, item: Input) -> None:
        entry = item.parsed(self._cache)
        self._file_warnings += entry.warnings
        self._add(item.source.tables, entry, item.read)
        if entry.left_out_because is not None:
            if WORKBOOK_BUDGET in item.source.tables:  # no release can do without it
                raise LedgerError(entry.warnings[0])
            self.unreadable[item] = entry.left_out_because
            cause = f"the stored file of {item.source.name} can no longer be read"
            self._causes |= {table: {cause} for table in item.source.tables}

    def _add_vintage(self, item: Input) -> None:
        """Give the file's rows, marked with its vintage, to the tables that keep every vintage."""
        entry, vintage = item.parsed(self._cache), item.snapshot.vintage
        if entry.left_out_because is not None and item not in self.unreadable:
            self._file_warnings += entry.warnings

        def marked(table: Table) -> Frames:
            frame = self._join(table, [_Piece(entry.digests[table.name], item.read)])
            return {VINTAGES[table]: frame.assign(vintage=vintage)}

        for table in item.source.tables:
            if table in VINTAGES and table.name in entry.digests:
                piece = _Piece(digest_of([entry.digests[table.name], vintage]), partial(marked, table))
                self._pieces.setdefault(VINTAGES[table], []).append(piece)

    def _compute_step(
        self, step: Step, key: str, given: Mapping[Table, list[_Piece]]
    ) -> tuple[Entry, Frames]:
        read: dict[Table, list[_Piece]] = {}
        for table, pieces in given.items():
            read.setdefault(table.whole, []).extend(pieces)
        # Shallow copies: with copy-on-write, no step can then alter what a later one sees.
        tables = {table: self._join(table, pieces).copy(deep=False) for table, pieces in read.items()}
        recipe = self.recipe
        context = Context(
            tables, recipe.edition, recipe.is_current, recipe.options, self._compute, self._mapper
        )
        reason = None
        try:
            made = step.run(context)
        except NotEnoughDataError as error:
            made, reason = {}, str(error).rstrip(".")
        declared = {table.whole: table for table in step.makes}
        if undeclared := [table.name for table in made if table not in declared]:
            raise TableError(f"Step {step.name} made {', '.join(undeclared)}, which it does not declare.")
        origin = f"Step {step.name}"
        # A join's rows were validated as they were put together.
        frames = {
            t: frame if is_join(step) else validate(t, frame, origin=origin) for t, frame in made.items()
        }
        by_name = {declared[table].name: frame for table, frame in frames.items()}
        entry = Entry(
            {name: frame_digest(frame) for name, frame in by_name.items()}, context.warnings, reason
        )
        self._cache.put(key, entry, by_name)
        self._joined |= {(entry.digests[name],): frame for name, frame in by_name.items()}
        return entry, frames

    def _add(self, tables: Iterable[Table], entry: Entry, remake: Callable[[], Frames]) -> None:
        for table in tables:
            if table.name in entry.digests:
                self._pieces.setdefault(table, []).append(_Piece(entry.digests[table.name], remake))

    def _join(self, table: Table, pieces: Sequence[_Piece]) -> pd.DataFrame:
        key = tuple(piece.digest for piece in pieces)
        if key not in self._joined:
            if len(pieces) == 1:
                cached = self._cache.frame(pieces[0].digest)
                self._joined[key] = pieces[0].remake()[table] if cached is None else cached
            else:
                joined = pd.concat([self._join(table, [piece]) for piece in pieces], ignore_index=True)
                self._joined[key] = validate(table, joined, origin="Joining its parts")
        return self._joined[key]


def _is_of_the_machine(error: Exception) -> bool:
    """Whether the disk, the memory or a cluster failed. That is no step's fault, and stops the update."""
    if machine_limit(error):
        return True
    if isinstance(error, LedgerError):
        return not isinstance(error, TableError | InputError)
    return isinstance(error, OSError)


def steps_for(tables: Iterable[Table], steps: Sequence[Step]) -> list[Step]:
    """Only those of `steps` on which `tables` depend, in their order."""
    wanted, chosen = set(tables), []
    for step in reversed(steps):
        if wanted.intersection(step.makes):
            wanted.update(step.needs, step.optional)
            chosen.append(step)
    return chosen[::-1]
