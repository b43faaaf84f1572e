"""The rules by which a candidate release must wait for a person."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import partial

from carbonledger_base.querying.query import run_query
from carbonledger_base.releases import Release
from schemas.checks import CHECKS
from schemas.declared import published_tables
from schemas.national.accounts import AVIATION, DISPUTED, KUWAITI_FIRES, SHIPPING, TRANSPORT
from schemas.table import WORLD, Correction, Guard
from tasks.graph import StepResult
from tasks.options import GateOptions
from tasks.sources.registry import SOURCES_BY_NAME
from tasks.sources.source import Timing
from warehouse.diff.comparison import Comparison, Pair
from warehouse.diff.layout import Changes, InputChange
from warehouse.diff.losses import CLOSING_CODES, large_revisions, losses, lost_values


def guard_of(table: str) -> Guard:
    """The guard of a table. One that this version does not know may lose nothing."""
    known = published_tables().get(table)
    return (known.guard if known else None) or Guard()


def corrections_of(table: str, old_code_version: str, new_code_version: str) -> list[Correction]:
    old, new = _numbers(old_code_version), _numbers(new_code_version)
    return [entry for entry in guard_of(table).corrections if old < _numbers(entry.version) <= new]


def _numbers(code_version: str) -> tuple[int, ...]:
    return tuple(int(part) for part in code_version.partition("+")[0].split(".") if part.isdigit())


# Files tell these apart in different ways.
_REGROUPED_CODES = (AVIATION, SHIPPING, TRANSPORT, KUWAITI_FIRES, DISPUTED)


class HoldReason(StrEnum):
    FAILED_STEP = "a step failed"
    LOSS = "data is lost"
    GROSS_CHECK = "a check is grossly off"
    REVISION = "final values moved"
    FILE = "a file contradicts what was known"


@dataclass(frozen=True)
class Finding:
    rule: HoldReason
    subject: str  # the step, table or check that it is about, or the SHA-256 of the file
    text: str

    def __str__(self) -> str:
        return f"Rule {list(HoldReason).index(self.rule) + 1}, {self.rule}: {self.text}"


@dataclass(frozen=True)
class Excuses:
    """What the gate cannot see in the two releases themselves."""

    # Files that served before, and come back because their successors were withdrawn.
    restored_sha256: Collection[str] = ()
    # Sources with a file that the earlier release read and today's reader refuses, and what rests on it.
    unreadable_sources: Collection[str] = ()
    unreadable_tables: Collection[str] = ()
    # By source, the years in which a new file takes back values that had stood out.
    corrected_years: Mapping[str, Collection[int]] = field(default_factory=dict)


def failure_text(step: StepResult) -> str:
    costs = [
        f" {words}: {', '.join(tables)}."
        for words, tables in (("Absent", step.absent), ("Partial", step.partial))
        if tables
    ]
    return f"The step {step.name} ({step.title}) failed with {step.reason}.{''.join(costs)}"


def failed_steps(failures: Sequence[StepResult], before: Release) -> list[Finding]:
    """Rule 1. A step that had failed in the release before takes nothing more away."""
    known = {step["name"] for step in before.manifest.get("steps", []) if step["state"] == "failed"}
    return [Finding(HoldReason.FAILED_STEP, s.name, failure_text(s)) for s in failures if s.name not in known]


def gross_checks(release: Release, before: Release | None) -> list[Finding]:
    """Rule 3. A difference that the release before has, in the same place, does not hold again."""
    if CHECKS.name not in release.tables:
        return []
    had = run_query(before, "FROM checks").records() if before and CHECKS.name in before.tables else []
    known = {(row["name"], row["detail"]): row["difference"] for row in had}
    return [
        Finding(
            HoldReason.GROSS_CHECK,
            row["name"],
            f"The check {row['name']} is off by {row['difference']:,.5g} {row['unit']} at {row['detail']}, "
            f"and its gross limit is {row['gross_limit']:,g}. {row['description']}.",
        )
        for row in run_query(release, "FROM checks WHERE difference > gross_limit ORDER BY name").records()
        if row["difference"] > known.get((row["name"], row["detail"]), 0) * (1 + 1e-9)
    ]


def losses_and_revisions(
    comparison: Comparison, changes: Changes, options: GateOptions, excuses: Excuses
) -> list[Finding]:
    """Rules 2 and 4."""
    old, new = comparison.old, comparison.new
    if old.edition != new.edition and not new.manifest["is_current"]:
        return []  # a past edition has only the files of its own time, whatever the one before it had
    pairs = list(comparison.pairs.values())
    if old.manifest["is_current"] and not new.manifest["is_current"]:
        pairs = [pair for pair in pairs if guard_of(pair.name).kept_by_a_past_edition]
    judge = _Judge(comparison, changes, options, excuses)
    found = [finding for pair in pairs for finding in judge.findings(pair)]
    of_record = [finding for finding in found if guard_of(finding.subject).of_record]
    # Other tables mostly repeat a loss that a table of record shows.
    return of_record if any(finding.rule is HoldReason.LOSS for finding in of_record) else found


@dataclass(frozen=True)
class _Judge:
    comparison: Comparison
    changes: Changes
    options: GateOptions
    excuses: Excuses

    def findings(self, pair: Pair) -> Iterator[Finding]:
        if not pair.old.fields or self._is_unreadable(pair.name):
            return
        if self._is_corrected(pair.name) and (
            pair.new.fields or not self.comparison.new.manifest["is_current"]
        ):
            return
        guard = guard_of(pair.name)
        if guard.renewed_with and self._is_renewed(guard.renewed_with):
            return
        yield from (Finding(HoldReason.LOSS, pair.name, text) for text in self._losses(pair))
        if guard.of_record and not self._is_renewed(pair.name):
            yield from (Finding(HoldReason.REVISION, pair.name, text) for text in self._revisions(pair))

    def _losses(self, pair: Pair) -> Iterator[str]:
        comparison, record = self.comparison, guard_of(pair.name).of_record
        if record is None:
            yield from losses(comparison, pair, ignored_columns=guard_of(pair.name).coming_and_going)
            return
        is_renewed, small = self._is_renewed(pair.name), record.negligible_gtc
        codes = [*CLOSING_CODES, *self._groups(pair), *(_REGROUPED_CODES if is_renewed else ())]
        yield from losses(comparison, pair, ignored_codes=codes, negligible_gtc=small if is_renewed else 0)
        years = self._uncorrected(pair)
        if is_renewed and "accounting" in pair.key:  # the edition of 2022 dropped years of Norway's trade
            years += " AND accounting = 'territorial'"
        yield from lost_values(comparison, pair, years=years, ignored_codes=codes, negligible_gtc=small)

    def _revisions(self, pair: Pair) -> Iterator[str]:
        comparison, options = self.comparison, self.options
        if comparison.new.edition is None:
            return
        settled = f"year <= {comparison.new.edition - options.settled_after_years}"
        recent_gtc = max(options.max_recent_revision_gtc, options.max_revision_gtc)
        beyond = partial(large_revisions, comparison, pair, groups=[*self._groups(pair), WORLD])
        judged = self._uncorrected(pair)
        yield from beyond("settled history", f"{judged} AND {settled}", options.max_revision_gtc)
        yield from beyond("recent years", f"{judged} AND NOT {settled}", recent_gtc)
        yield from beyond("measured CO2", judged, options.max_revision_ppm, "ppm")

    def _uncorrected(self, pair: Pair) -> str:
        """SQL for the years in which no source of the table has corrected itself."""
        record = guard_of(pair.name).of_record
        sources = record.sources if record else ()
        years = sorted({year for name in sources for year in self.excuses.corrected_years.get(name, ())})
        return f"year NOT IN ({', '.join(map(str, years))})" if years else "true"

    def _groups(self, pair: Pair) -> list[str]:
        """A group has a total only while nearly all its members do, and those are judged themselves."""
        if "code" not in pair.key or not self.comparison.comparable("entities", "code", "kind"):
            return []
        groups = self.comparison.records("SELECT code FROM earlier.entities WHERE kind = 'group'")
        return [row["code"] for row in groups]

    def _changed_files(self, table: str) -> list[InputChange]:
        record = guard_of(table).of_record
        assert record is not None  # only a table of record is renewed
        return [
            item
            for item in self.changes["inputs"]
            if item["source"] in record.sources and set(item["parsed_tables"]) - set(record.unread)
        ]

    def _is_renewed(self, table: str) -> bool:
        """Whether the edition is new, or every changed file behind the table is an arrival."""
        if self.comparison.old.edition != self.comparison.new.edition:
            return True
        changed = self._changed_files(table)
        return bool(changed) and all(map(self._is_arrival, changed))

    def _is_arrival(self, item: InputChange) -> bool:
        old, new, source = item["old"], item["new"], SOURCES_BY_NAME.get(item["source"])
        if old is None or new is None:
            return old is None
        is_yearly = source is not None and source.timing is Timing.EDITION
        is_of_another_edition = is_yearly and old["vintage"][:4] != new["vintage"][:4]
        return is_of_another_edition or new["sha256"] in self.excuses.restored_sha256

    def _is_corrected(self, table: str) -> bool:
        versions = self.comparison.old.manifest["code_version"], self.comparison.new.manifest["code_version"]
        return bool(corrections_of(table, *versions))

    def _is_unreadable(self, table: str) -> bool:
        """Whether a file that can no longer be read explains all that happens to the table."""
        if table not in self.excuses.unreadable_tables:
            return False
        record = guard_of(table).of_record
        if record is None:
            return True
        gone = set(self.excuses.unreadable_sources).intersection(record.sources)
        return bool(gone) and all(
            item["source"] in gone and item["new"] is None for item in self._changed_files(table)
        )
