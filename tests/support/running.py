"""Ways to run the product in tests."""

import contextlib
import io
import os
from dataclasses import dataclass
from unittest import mock

from carbonledger.cli import main
from tasks.files.document import Document
from tasks.ingest.parsing import parse, recognise


@dataclass
class Ran:
    code: int
    out: str
    err: str


def cli(home, *arguments):
    """Run the command line in this process."""
    out, err, code = io.StringIO(), io.StringIO(), 0
    with mock.patch.dict(os.environ), contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main(["--home", str(home), *map(str, arguments)])
        except SystemExit as stop:
            code = stop.code
    return Ran(code, out.getvalue(), err.getvalue())


def read(content, name="upload"):
    """Recognise and parse a file as intake does. Returns the source, the identity and the frames."""
    document = Document(content.encode() if isinstance(content, str) else content, name)
    found = recognise(document)
    assert found is not None, "no source recognises the file"
    return *found, parse(found[0], document)
