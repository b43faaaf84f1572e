"""Reads a file, or what the publishers offer, and stores nothing: `inspect` and `probe`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from carbonledger_base.home import Home
from carbonledger_base.log import log
from tasks.files.document import Document
from tasks.files.http import Network
from tasks.ingest.downloads import FetchRun, SourceOutcome
from tasks.ingest.intake import newest_of_each_part
from tasks.ingest.parsing import parse, parsed_key, recognise, unknown_file_error
from tasks.ingest.workspace import Workspace
from tasks.options import FetchOptions
from tasks.sources.source import Source

_TOLD_OF_A_FILE = ("name", "part", "vintage", "sha256", "size_bytes", "rows")


@dataclass(frozen=True)
class Probe:
    """What one publisher offers today."""

    source: str
    is_fetched: bool  # False for a source that comes only through `add`, and was not asked
    reached: bool
    version: str | None  # the vintage of its newest file
    files: list[dict[str, object]]  # those that were read
    errors: list[str]
    warnings: list[str]


def probe_sources(sources: Sequence[Source], options: FetchOptions) -> list[Probe]:
    with TemporaryDirectory(prefix="carbonledger-probe-") as folder:
        workspace = Workspace.of(Home.open(Path(folder)))
        asked = [_without_archives(source) for source in sources]
        outcomes = FetchRun(workspace, Network(options)).check(asked)
        by_source = {outcome.source: outcome for outcome in outcomes}
        return [_probe_of(by_source.get(source) or SourceOutcome(source), workspace) for source in asked]


def _without_archives(source: Source) -> Source:
    """The source with only its present offer, since past issues do not change."""
    if (locate := source.locate) is None:
        return source
    return replace(
        source, locate=lambda client: (remote for remote in locate(client) if not remote.is_archived)
    )


def _probe_of(outcome: SourceOutcome, workspace: Workspace) -> Probe:
    entries = [workspace.cache.get(parsed_key(snapshot)) for snapshot in newest_of_each_part(outcome.added)]
    return Probe(
        source=outcome.source.name,
        is_fetched=outcome.source.is_fetched or outcome.reached or bool(outcome.errors),
        reached=outcome.reached,
        version=max(outcome.added, key=lambda snapshot: snapshot.recency).vintage if outcome.added else None,
        files=[{name: getattr(snapshot, name) for name in _TOLD_OF_A_FILE} for snapshot in outcome.added],
        errors=list(dict.fromkeys(map(str, outcome.errors))),
        warnings=outcome.warnings + [text for entry in entries if entry for text in entry.warnings],
    )


_LAST_COLUMNS = ["series", "value", "unit"]


def tidy_file(path: Path) -> pd.DataFrame:
    document = Document.from_path(path)
    frames = []
    for member in document.members() if document.kind == "archive" else [document]:
        if found := recognise(member):
            source, identity = found
            parsed = parse(source, member)
            frames.append(source.tidy(parsed))
            log.info("%s (%s), vintage %s", source.title, source.name, identity.vintage)
            for warning in (*parsed.warnings, *parsed.notices):
                log.warning(warning)
        elif member is not document:
            log.info("Skipped, as no source that carbonledger reads: %s", member.name)
    if not frames:
        raise unknown_file_error(str(path))
    # A table of parameters has no year, but every output has the column.
    tidy = pd.concat(frames, ignore_index=True)
    tidy["year"] = tidy["year"].astype("Int64") if "year" in tidy else None
    return tidy[["year", *(name for name in tidy if name not in ("year", *_LAST_COLUMNS)), *_LAST_COLUMNS]]
