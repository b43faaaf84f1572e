"""Takes in files and folders that a user names, and the inbox."""

import gc
import json
import os
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path

from carbonledger_base.errors import LedgerError
from carbonledger_base.files import file_sha256
from carbonledger_base.home import Home
from carbonledger_base.log import log
from schemas.errors import InputError
from tasks import clock
from tasks.files.document import Document
from tasks.ingest.intake import FileState, Intake, Taken, version_in
from tasks.ingest.parsing import document_key, read_and_remember, recognise, unknown_file_error
from tasks.ingest.workspace import Workspace
from tasks.version import cache_version
from warehouse.store.cache import Cache, Entry
from warehouse.store.snapshots import FetchAttempt

_UNKNOWN_FILES_NAMED = 20
_SETTLING_SECONDS = 1.0
_STORED = (FileState.ADDED, FileState.KNOWN, FileState.RESTORED, FileState.WITHDRAWN)
# Less is read before another process has loaded its libraries.
WORTH_A_PROCESS_BYTES = 10_000_000
_PACKAGES_FOLDER = Path(__file__).resolve().parents[2]


def require_paths(paths: Sequence[Path]) -> None:
    for path in paths:
        if not path.exists():
            raise InputError(str(path), "there is no such file or folder", "Check the path.")


def files_under(folder: Path, but_not: Path | None = None) -> list[Path]:
    """List the files below a folder, but for hidden files, Excel's lock files and the home itself."""
    home = but_not.resolve() if but_not else None
    if home is not None and folder.resolve().is_relative_to(home):
        home = None
    return [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and not any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
        and not (home and path.resolve().is_relative_to(home))
    ]


def take_paths(workspace: Workspace, paths: Sequence[Path]) -> list[Taken]:
    """Take in files and folders. An unusable file is an error if named, and reported if in a folder."""
    require_paths(paths)
    results: list[Taken] = []
    named_failures: list[Taken] = []
    # The file named last wins, but a shell's `*` must not put v0.6 after v1.0.
    versioned = iter(
        sorted((path for path in paths if version_in(path.name)), key=lambda p: version_in(p.name))
    )
    for path in [next(versioned) if version_in(path.name) else path for path in paths]:
        if path.is_dir():
            for file in files_under(path, but_not=workspace.home.root):
                results += _take(Intake(workspace), file)
            continue
        taken = _take(Intake(workspace, chosen=True), path)
        if not any(item.state in (*_STORED, FileState.REFUSED) for item in taken):
            taken = [Taken(str(path), FileState.REFUSED, reason=str(unknown_file_error(str(path))))]
        named_failures += [item for item in taken if item.state is FileState.REFUSED]
        results += taken
    _report([item for item in results if item not in named_failures])
    _note_outcomes(workspace, [item for item in results if item.state is FileState.ADDED])
    if named_failures:
        raise LedgerError("\n".join(str(item.reason) for item in named_failures))
    return results


def take_inbox(workspace: Workspace) -> list[Taken]:
    """Take in the inbox's files, and delete those that are wholly stored. The others stay there."""
    results: list[Taken] = []
    for file in files_under(workspace.home.inbox):
        if not _is_settled(file):
            log.info("%s is still being written, and is left for the next update", file.name)
            continue
        taken = _take(Intake(workspace, unattended=True), file)
        if all(item.state in _STORED for item in taken):
            file.unlink()
        results += taken
    _report(results)
    _note_outcomes(workspace, results)
    return results


def _take(intake: Intake, file: Path) -> list[Taken]:
    try:
        document = Document.from_path(file)
    except InputError as error:
        return [Taken(str(file), FileState.REFUSED, reason=str(error))]
    return intake.take(document, document.origin)


def _is_settled(file: Path) -> bool:
    before = file.stat()
    if abs(time.time() - before.st_mtime) < _SETTLING_SECONDS:
        time.sleep(_SETTLING_SECONDS)
    return file.stat().st_mtime_ns == before.st_mtime_ns


def _note_outcomes(workspace: Workspace, results: Sequence[Taken]) -> None:
    """Mark the source of a refused file as stale, and clear the mark when a good file comes."""
    noted = [item for item in results if item.source and item.state in (FileState.ADDED, FileState.REFUSED)]
    for item in sorted(noted, key=lambda item: item.state is FileState.REFUSED):
        reason = item.reason and item.reason.replace(f"{workspace.home.root}/", "")
        workspace.fetch_log.checks[str(item.source)] = FetchAttempt(clock.timestamp(), reason)
    if noted:
        workspace.fetch_log.save()


def _report(results: Sequence[Taken]) -> None:
    for item in results:
        if item.state is FileState.REFUSED:
            log.warning("Set aside %s", item.reason)
        elif item.state is FileState.WITHDRAWN:
            log.info("%s is withdrawn, so it is not used. `carbonledger add FILE` undoes that.", item.name)
    unknown = [item.name for item in results if item.state is FileState.UNKNOWN]
    if unknown:
        lines = unknown[:_UNKNOWN_FILES_NAMED]
        if len(unknown) > len(lines):
            lines.append(f"and {len(unknown) - len(lines)} more")
        log.info("Skipped, as no source that carbonledger reads:\n  %s", "\n  ".join(lines))
    if results:
        counts = Counter(item.state for item in results)
        log.info(
            "Files: %s", "; ".join(f"{counts[state]} {state.value}" for state in FileState if counts[state])
        )


@contextmanager
def reading_ahead(home: Home, paths: Sequence[Path], workers: int = 0) -> Iterator[None]:
    """Read the files in `paths` ahead while the block runs, if they are many and a core is free.

    A second process reads them into the cache, last first, while intake starts from the first. Intake reads
    whatever it does not find there, so it words every refusal, and only time is lost if that process fails.
    """
    files = [file for path in paths for file in (files_under(path, home.root) if path.is_dir() else [path])]
    size_bytes = sum(file.stat().st_size for file in files if file.is_file())
    if size_bytes < WORTH_A_PROCESS_BYTES or (workers or os.cpu_count() or 1) < 2:
        yield
        return
    search_path = os.pathsep.join(filter(None, [str(_PACKAGES_FOLDER), os.environ.get("PYTHONPATH")]))
    with subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, str(home.root)],
        stdin=subprocess.PIPE,
        stderr=subprocess.DEVNULL,  # intake meets the same error, and reports it
        env=os.environ | {"PYTHONPATH": search_path},
    ) as process:
        try:
            assert process.stdin is not None
            with suppress(BrokenPipeError), process.stdin:
                process.stdin.write(json.dumps(list(map(str, files[::-1]))).encode())
            yield
        finally:
            if process.poll():
                log.info("Files could not be read on a second core, so taking them in was slower.")
            process.kill()


def _read_into_cache(home: Home, files: Sequence[Path]) -> None:
    cache = Cache(home.cache, cache_version())
    for file in files:
        with suppress(InputError, OSError):  # left to intake
            if (home.snapshots / file_sha256(file)).exists():
                continue
            document = Document.from_path(file)
            if document.kind != "archive" and (found := recognise(document)):
                snapshot, remarks = read_and_remember(cache, document, *found)
                cache.put(f"read-{document_key(document)}", Entry({}, remarks, facts=asdict(snapshot)), {})


if __name__ == "__main__":
    gc.set_threshold(100_000)
    _read_into_cache(Home(Path(sys.argv[1])), [Path(name) for name in json.load(sys.stdin)])
