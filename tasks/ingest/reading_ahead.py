"""Reads many new files in a second process, last first, while intake takes them in from the first.

The second process only fills the cache. Intake reads for itself whatever it does not find there, so a
refusal is always worded by intake, and nothing but time is lost if this process fails.
"""

import gc
import json
import logging
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from carbonledger_base.files import file_sha256
from carbonledger_base.home import Home
from schemas.errors import InputError
from tasks.ingest.local_files import files_under

log = logging.getLogger("carbonledger")

# Less is read before another process has loaded its libraries.
WORTH_A_PROCESS_BYTES = 10_000_000
_PACKAGES_FOLDER = Path(__file__).resolve().parents[2]


@contextmanager
def reading_ahead(home: Home, paths: Sequence[Path], workers: int = 0) -> Iterator[None]:
    """Read the files in `paths` ahead while the block runs, if they are many and a core is free."""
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


def read_into_cache(home: Home, files: Sequence[Path]) -> None:
    """Read each file that the store lacks into the cache."""
    for file in files:
        with suppress(InputError, OSError):  # left to intake
            if not (home.snapshots / file_sha256(file)).exists():
                _read(home, file)


def _read(home: Home, file: Path) -> None:
    # Imported here, so that the process ends at once when every file is stored already.
    from tasks.files.document import Document
    from tasks.ingest.parsing import leave_for_intake, read_and_remember, recognise
    from tasks.version import cache_version
    from warehouse.store.cache import Cache

    document = Document.from_path(file)
    if document.kind != "archive" and (found := recognise(document)):
        cache = Cache(home.cache, cache_version())
        leave_for_intake(cache, document, read_and_remember(cache, document, *found))


if __name__ == "__main__":
    gc.set_threshold(100_000)
    read_into_cache(Home(Path(sys.argv[1])), [Path(name) for name in json.load(sys.stdin)])
