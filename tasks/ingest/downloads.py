"""Checks every publisher, and takes in what is new. A source that fails keeps its last good file."""

import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from functools import partial
from urllib.parse import unquote

from carbonledger_base.log import log
from carbonledger_base.words import joined
from tasks import clock
from tasks.files.document import Document
from tasks.files.download_errors import UNEXPECTED_REPLY, BadDownloadError, FetchError, UnreachableError
from tasks.files.http import HttpClient, Network, Reply, names_sha256, require_checksum
from tasks.graph import Job, RunGraph, StepState, run_directly
from tasks.ingest.intake import FileState, Intake, Taken
from tasks.ingest.workspace import Workspace
from tasks.options import FetchOptions
from tasks.sources.gcb_global import SOURCE as BUDGET
from tasks.sources.registry import SOURCES
from tasks.sources.source import Remote, Source, Timing
from warehouse.store.snapshots import Download, FetchAttempt, Snapshot

FIRST_EDITION_FETCHED = 2018  # earlier ones were at CDIAC, which has closed


@dataclass
class SourceOutcome:
    """What one check of a publisher gave."""

    source: Source
    reached: bool = False  # whether any of its hosts replied
    errors: list[FetchError] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # these leave the source fresh
    added: list[Snapshot] = field(default_factory=list)

    @property
    def error(self) -> str | None:
        """The errors in one line, or None if all went well."""
        return _in_one_line(self.errors) if self.errors else None

    @property
    def state(self) -> StepState:
        if self.errors:
            return StepState.FAILED
        return StepState.COMPUTED if self.added else StepState.CACHED

    @property
    def reason(self) -> str | None:
        return self.error or " ".join(self.warnings) or None


def _in_one_line(errors: list[FetchError]) -> str:
    first, *more = dict.fromkeys(map(str, errors))
    return f"{first} (and {len(more)} more)" if more else first


@dataclass(frozen=True)
class SourceFetch:
    """One source's downloads. It outlives a retry, which then skips the files that are dealt with."""

    workspace: Workspace
    client: HttpClient
    storing: threading.Lock  # the store has one writer, and netCDF is not thread-safe
    outcome: SourceOutcome
    done: list[tuple[Remote, list[FetchError]]] = field(default_factory=list)

    def fetch(self, locate: Callable[..., Iterable[Remote]], *edition: int) -> None:
        """Take in every file that `locate` offers. Failures go to the outcome."""
        missing_archives: list[FetchError] = []
        try:
            for remote in locate(self.client, *edition):
                errors = next((errors for known, errors in self.done if known == remote), None)
                if errors is None:
                    errors = self._first_that_works(remote)
                    self.done.append((remote, errors))
                if remote.is_archived:
                    missing_archives += errors
                else:
                    self.outcome.errors += errors
        except FetchError as error:
            self.outcome.errors.append(self._kept(error, self.outcome.source.name))
        except UNEXPECTED_REPLY as error:
            problem = f"the publisher's list of files has changed its form ({error!r})"
            self.outcome.errors.append(FetchError(problem))
        if missing_archives:
            self.outcome.warnings.append(f"an archived file is missing: {_in_one_line(missing_archives)}")

    def _first_that_works(self, remote: Remote) -> list[FetchError]:
        try:
            self._fetch(remote)
        except FetchError as error:
            failure = self._kept(error, remote.url)
            if remote.fallback is None:
                return [failure]
            may_be_old = remote.may_be_old or not remote.fallback_is_equal
            further = self._first_that_works(replace(remote.fallback, may_be_old=may_be_old))
            if further and remote.fallback.assemble and str(further[0]) != str(failure):
                return [FetchError(f"{failure}, and {further[0]}")]  # only the pages say what is wrong
            if further or not remote.fallback_is_equal:
                return [failure, *further]
            self.outcome.warnings.append(f"{failure}, so the same data came by another route")
        return []

    def _kept(self, error: FetchError, origin: str) -> FetchError:
        if isinstance(error, BadDownloadError) and error.content is not None:
            with self.storing:
                store = self.workspace.store
                store.set_aside(error.content, origin=origin, reason=str(error), when=clock.timestamp())
        return error

    def _fetch(self, remote: Remote) -> None:
        if remote.assemble is not None:
            self._store(remote, Reply(remote.assemble(), None, None), [])
            return
        with self.storing:
            before = self._intact_download(remote)
            settled = self._settled(remote, before)
        if settled is not None:
            self._confirm(remote, settled)
            return
        headers = dict(remote.headers)
        if before is not None and (remote.checksum is None or remote.checksum_is_second_hand):
            conditions = {"If-None-Match": before.etag, "If-Modified-Since": before.last_modified}
            headers |= {name: value for name, value in conditions.items() if value}
        reply = self.client.download(remote.url, headers)
        if reply.content is not None:
            self._store(remote, reply, _checksum_warnings(remote, reply.content))
        elif before is not None:
            self._confirm(remote, before)
        else:
            raise FetchError(f"{remote.url} answered 304 Not Modified, although we hold no copy of it")

    def _intact_download(self, remote: Remote) -> Download | None:
        before = self.workspace.fetch_log.downloads.get(remote.url)
        return before if before and all(map(self.workspace.store.holds, before.snapshots)) else None

    def _settled(self, remote: Remote, before: Download | None) -> Download | None:
        """The stored copy of the file, if it is known to be the one on offer without asking the publisher."""
        store, checksum = self.workspace.store, remote.checksum
        if checksum is None or remote.checksum_is_second_hand:
            return before if self.outcome.source.timing is Timing.FIXED or remote.is_archived else None
        if before is not None and before.checksum == checksum:
            return before
        same = [s.sha256 for s in store.all() if names_sha256(checksum, s.sha256) and store.holds(s.sha256)]
        return Download(same) if same else None

    def _confirm(self, remote: Remote, download: Download) -> None:
        """Count a file that is stored already as the publisher's present offer."""
        self.outcome.warnings += download.warnings
        if not (remote.may_be_old or remote.is_archived):
            with self.storing:
                for snapshot in self.workspace.store.all():
                    if snapshot.sha256 in download.snapshots:
                        self._intake(remote).put_first(snapshot)

    def _intake(self, remote: Remote) -> Intake:
        gives_way = remote.may_be_old or remote.is_archived
        source = self.outcome.source
        return Intake(self.workspace, unattended=True, chosen=True, expected=source, gives_way=gives_way)

    def _store(self, remote: Remote, reply: Reply, warnings: list[str]) -> None:
        source = self.outcome.source
        document = Document(reply.content or b"", remote.name, unquote(remote.url))
        with self.storing:
            taken = self._intake(remote).take(document, remote.url)
            own = [
                item for item in taken if item.source == source.name and item.state is not FileState.REFUSED
            ]
            refused = [str(item.reason) for item in taken if item.state is FileState.REFUSED]
            if refused and not own:
                raise BadDownloadError(refused[0], None)  # intake has set it aside
            if not own:
                problem = f"{remote.url} is no longer laid out as {source.title}"
                raise BadDownloadError(problem, document.content)
            warnings = warnings + [f"a member of an archive is left out: {reason}" for reason in refused]
            if stored := [item.snapshot.sha256 for item in own if item.snapshot]:
                self.workspace.fetch_log.downloads[remote.url] = Download(
                    stored, reply.etag, reply.last_modified, remote.checksum, warnings
                )
        self.outcome.warnings += warnings
        self.outcome.added += [
            item.snapshot for item in taken if item.snapshot and item.state is FileState.ADDED
        ]
        self._name_unused(remote, taken)

    def _name_unused(self, remote: Remote, taken: list[Taken]) -> None:
        if any(item.state is FileState.WITHDRAWN for item in taken):
            self.client.tell(
                f"{remote.name} is withdrawn, so it is not used. `carbonledger add` undoes that."
            )
        unknown = [item.name.rsplit(":", 1)[-1] for item in taken if item.state is FileState.UNKNOWN]
        if unknown and any(item.state is FileState.ADDED for item in taken):
            self.client.tell(f"Skipped in {remote.name}, as not needed: {joined(unknown[:3], len(unknown))}")


def _checksum_warnings(remote: Remote, content: bytes) -> list[str]:
    """Raise if the publisher's own checksum does not match. A second-hand one only gives a warning."""
    try:
        if remote.checksum is not None:
            require_checksum(remote.url, content, remote.checksum)
    except BadDownloadError:
        if not remote.checksum_is_second_hand:
            raise
        return [
            f"{remote.url} differs from the copy whose checksum was noted ({remote.checksum}). "
            "The publisher has probably revised it. It reads well, so it is used"
        ]
    return []


def fetch_job_name(source: Source) -> str:
    return f"fetch_{source.name}"


def fetch_all(
    workspace: Workspace,
    options: FetchOptions,
    sources: Sequence[Source] = SOURCES,
    *,
    edition: int | None = None,
    every_edition: bool = False,
    run: RunGraph = run_directly,
) -> bool:
    """Fetch what is new from every source, and return whether any publisher could be reached.

    The newest edition is always fetched. `edition` and `every_edition` ask for past ones too.
    """
    network = Network(options)
    outcomes = FetchRun(workspace, network, edition, every_edition).check(sources, run)
    for outcome in outcomes:
        attempt = FetchAttempt(clock.timestamp(), outcome.error, outcome.warnings)
        workspace.fetch_log.checks[outcome.source.name] = attempt
    workspace.fetch_log.save()
    errors = [error for outcome in outcomes for error in outcome.errors]
    if not network.answered.is_set() and all(isinstance(error, UnreachableError) for error in errors):
        log.warning(
            "No publisher could be reached. Check the network, or pass --offline to skip the attempt."
        )
        return False
    stored = {snapshot.source for snapshot in workspace.store.all()}
    for outcome in outcomes:
        name = outcome.source.name
        if outcome.errors:
            effect = "is stale, and older files serve" if name in stored else "has no file yet"
            log.warning("%s %s: %s", name, effect, outcome.error)
        for warning in outcome.warnings:
            log.warning("%s: %s", name, warning)
    return True


@dataclass(frozen=True)
class FetchRun:
    """One check of the publishers. The budget's workbook settles the edition whose other files are taken."""

    workspace: Workspace
    network: Network
    edition: int | None = None
    every_edition: bool = False
    storing: threading.Lock = field(default_factory=threading.Lock)

    def check(self, sources: Sequence[Source], run: RunGraph = run_directly) -> list[SourceOutcome]:
        jobs = []
        with ExitStack() as clients:
            for source in (source for source in sources if source.locate is not None):
                client = clients.enter_context(closing(HttpClient(self.network, source.addresses)))
                fetch = SourceFetch(self.workspace, client, self.storing, SourceOutcome(source))
                needs_edition = source.locate_edition is not None and source.name != BUDGET.name
                after = (fetch_job_name(BUDGET),) if needs_edition else ()
                work = partial(self._fetch, fetch)
                jobs.append(Job(fetch_job_name(source), f"Fetching {source.name}", work, after))
            # All at once, so that a machine with no network finds that out without waiting for each in turn.
            return list(run(jobs, len(jobs)).values())

    def _fetch(self, fetch: SourceFetch) -> SourceOutcome:
        outcome, client, source = fetch.outcome, fetch.client, fetch.outcome.source
        outcome.errors, client.failed_searches = [], []  # a retry meets them again
        self._fetch_editions(fetch, source)
        outcome.reached = client.reached
        outcome.errors[:0] = client.failed_searches  # first, since they often cause the others
        outcome.warnings = list(dict.fromkeys(outcome.warnings))
        if added := outcome.added:
            log.info(
                "Fetched %s: %s", source.name, added[0].name if len(added) == 1 else f"{len(added)} files"
            )
        return outcome

    def _fetch_editions(self, fetch: SourceFetch, source: Source) -> None:
        assert source.locate is not None
        locate_edition, is_budget = source.locate_edition, source.name == BUDGET.name
        if locate_edition is None or is_budget or not self._editions_of(BUDGET):
            fetch.fetch(source.locate)
        budgets = self._editions_of(BUDGET)
        if locate_edition is None or not (budgets or is_budget):
            return
        # With none of the newest workbooks to be had, the past ones are still asked for.
        current = max(budgets, default=clock.now().year + 1)
        past = set(range(FIRST_EDITION_FETCHED, current)) if self.every_edition else set()
        if self.edition is not None and self.edition < current:
            past.add(self.edition)
        if not is_budget:
            past &= budgets
            fetch.fetch(locate_edition, current)
            # An edition's files come weeks apart, and until then those of the one before it are used.
            if current not in self._editions_of(source):
                past.add(current - 1)
        for year in sorted(past):
            fetch.fetch(locate_edition, year)
        if not fetch.outcome.errors and not self._editions_of(source) and not fetch.client.failed_searches:
            fetch.outcome.errors.append(
                FetchError(f"no file of edition {current} or {current - 1} is offered")
            )

    def _editions_of(self, source: Source) -> set[int]:
        with self.storing:
            return {
                snapshot.year for snapshot in self.workspace.store.all() if snapshot.source == source.name
            }
