"""Run by the released code: writes releases 2024.1 and 2025.1, and beside them NOAA's next month."""

import sys
from pathlib import Path

import carbonledger
from tests.support.files.budget import noaa_file
from tests.support.homes import OFFLINE, write_inputs
from tests.support.running import cli

if __name__ == "__main__":
    checkout, folder = map(Path, sys.argv[1:])
    assert Path(carbonledger.__file__).is_relative_to(checkout), "this is not the released code"
    ran = cli(folder / "home", "backfill", *OFFLINE, "--from", write_inputs(folder / "inputs", (2024, 2025)))
    assert ran.code == 0, ran.err
    (folder / "next-month.csv").write_bytes(noaa_file("mm_mlo", created="2026-08-05"))
