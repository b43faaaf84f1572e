"""Times `export --format iamc` beside that of the last released commit, on the same release.

    python -m benchmarks.export [HOME]

HOME must be one that the released commit can open. Without it, that commit makes one from the publishers'
files that CARBONLEDGER_TEST_DATA names. The two versions take turns, each time is the median of five, and
the results must agree: the CSV byte for byte, and the workbook cell for cell.
"""

import os
import sys
import tempfile
from pathlib import Path

from python_calamine import CalamineWorkbook

from benchmarks.released import PROJECT, RELEASED_COMMIT, checked_out, measured, median
from carbonledger.console import print_table

REPEATS = 5


def content_of(path: Path) -> object:
    if path.suffix == ".csv":
        return path.read_bytes()
    return CalamineWorkbook.from_path(path).get_sheet_by_name("data").to_python()


def compared(released: Path, home: Path, suffix: str) -> list[tuple[str, ...]]:
    outs = {released: released.with_name(f"released{suffix}"), PROJECT: released.with_name(f"now{suffix}")}
    export = ("--home", home, "export", "--format", "iamc", "--force", "--out")
    # The first round is not counted: it compiles the source and fills the disk's cache.
    _, *rounds = (
        [measured(source, *export, out) for source, out in outs.items()] for _ in range(REPEATS + 1)
    )
    if content_of(outs[released]) != content_of(outs[PROJECT]):
        sys.exit(f"The two versions' {suffix} files differ.")
    rows = []
    old, new = (median(list(side)) for side in zip(*rounds, strict=True))
    for clock, before, now in (("wall", old.seconds, new.seconds), ("CPU", old.cpu_seconds, new.cpu_seconds)):
        rows.append((f"iamc as {suffix[1:]}", clock, f"{before:.2f}", f"{now:.2f}", f"{now / before:.2f}"))
    return rows


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        released = checked_out(Path(scratch) / "released")
        home = Path(sys.argv[1]).resolve() if sys.argv[1:] else Path(scratch) / "home"
        if not sys.argv[1:]:
            upstream = Path(os.environ["CARBONLEDGER_TEST_DATA"]).resolve() / "upstream"
            measured(released, "--home", home, "update", "--offline", "--direct", "--from", upstream)
        rows = [row for suffix in (".xlsx", ".csv") for row in compared(released, home, suffix)]
    print_table(
        ("export", "clock", f"{RELEASED_COMMIT}, s", "now, s", "ratio"), rows, right_aligned=(2, 3, 4)
    )


if __name__ == "__main__":
    main()
