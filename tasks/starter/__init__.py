"""The small data set that ships with the package, for a first run without a network."""

import json
from pathlib import Path

from carbonledger_base.errors import LedgerError
from tasks.files.document import Document
from tasks.sources.source import Source
from tasks.starter.sources import SOURCE_OF_FILE

DATA = Path(__file__).parent / "data"
PROVENANCE = "provenance.json"


def bundled_files() -> list[tuple[Source, Document]]:
    """Each bundled file, named without its folder, with the source that reads and credits it."""
    try:
        recorded = json.loads((DATA / PROVENANCE).read_bytes())["files"]
        # A checkout on Windows may have changed the line ends.
        documents = [
            Document((DATA / name).read_bytes().replace(b"\r\n", b"\n"), name) for name in SOURCE_OF_FILE
        ]
    except (OSError, ValueError) as error:
        raise _damaged(str(error)) from error
    for document in documents:
        if recorded.get(document.name, document.sha256) != document.sha256:
            raise _damaged(f"{document.name} is not the file that {PROVENANCE} records")
    return [(SOURCE_OF_FILE[document.name], document) for document in documents]


def _damaged(problem: str) -> LedgerError:
    return LedgerError(f"The bundled starter set is damaged: {problem}. Install carbonledger again.")
