"""Goes just past each stated limit, under a cap on memory, and times the refusal."""

import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

import xlsxwriter

from benchmarks.inputs import pathways
from benchmarks.measuring import DIRECT, PROJECT, measured, median, print_markdown, python
from tasks import limits

CAP_MB = 1500


def cases(folder: Path) -> Iterator[tuple[str, str, list[object]]]:
    """Each one's name, words that its refusal must hold, and the command."""
    with (large := folder / "large.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    yield "A file of 500 MB", "500", ["inspect", large]
    yield "The same for `scenario`", "500", ["scenario", large, "--out", folder / "out"]
    with zipfile.ZipFile(folder / "packed.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number in range(limits.MAX_UNPACKED_BYTES // (10 * limits.MEGABYTE) + 1):
            archive.writestr(f"{number}.csv", bytes(10 * limits.MEGABYTE))
    yield "An archive of 1,000 MB unpacked", "1,000", ["add", folder / "packed.zip"]
    with zipfile.ZipFile(folder / "many.zip", "w") as archive:
        for number in range(limits.MAX_ARCHIVE_MEMBERS + 1):
            archive.writestr(f"{number}.csv", "")
    yield "An archive of 5,000 files", "5,000", ["add", folder / "many.zip"]
    (folder / "long.csv").write_text("code,group\n" + "DEU,A\n" * (limits.MAX_ROWS + 1))
    yield "5 million rows", "5,000,000", ["attribute", "--groups", folder / "long.csv"]
    with xlsxwriter.Workbook(folder / "wide.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "code")
        sheet.write(limits.MAX_SHEET_CELLS // 1000, 999, 1)
    yield "50 million cells", "50,000,000", ["attribute", "--groups", folder / "wide.xlsx"]
    yield (
        "20,000 scenarios",
        "20,000",
        ["scenario", pathways(folder / "many.csv", 20_001), "--out", folder / "out"],
    )
    yield (
        "A query's time",
        "1 s",
        ["sql", "SELECT sum(hash(range)) FROM range(1000000000000)", "--timeout", 1],
    )
    yield "A query's rows", "rows", ["sql", "FROM range(100000000)"]
    (folder / "home" / "carbonledger.toml").write_text(
        f"[model]\nmembers = {limits.MAX_ENSEMBLE_MEMBERS + 1}\n"
    )
    yield "A million members", "1000000", list(DIRECT)


def run(folder: Path, rounds: int) -> None:
    measured(PROJECT, "--home", folder / "home", *DIRECT)
    rows, unclear = [], []
    for name, words, arguments in cases(folder):
        command = ("-m", "carbonledger", "--home", folder / "home", *arguments)
        cost = median([python(*command, cap_mb=CAP_MB, may_fail=True) for _ in range(rounds)])
        print(f"{name}: {cost.errors.strip()}", file=sys.stderr)
        rows.append([name, *cost.cells()])
        if cost.exit_code != 1 or words not in cost.errors:
            unclear.append(name)
    print_markdown(("Just past", "Wall s", "CPU s", "Peak MB"), rows)
    if unclear:
        sys.exit(f"These were not refused in words that name the limit: {'; '.join(unclear)}.")
