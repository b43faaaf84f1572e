"""Checks a release and puts its export in place whole, never into a release or over a file unasked."""

import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from pkgutil import resolve_name

from carbonledger_base.errors import LedgerError
from carbonledger_base.home import Home
from carbonledger_base.querying.paging import relations_of
from carbonledger_base.releases import DATABASE_FILE, MANIFEST_FILE, Release, altered_files

# How a file's name ends when only a folder is given. The other forms are folders themselves.
_FILE_ENDINGS = {"xlsx": ".xlsx", "iamc": "-iamc.xlsx", "zip": ".zip"}
# By name, so that a form does not wait for the libraries of the others.
_WRITERS = {
    "csv": "table_files:write_csv",
    "parquet": "table_files:write_parquet",
    "xlsx": "workbook:write_workbook",
    "iamc": "iamc:write_iamc",
    "owid": "owid:write_owid",
    "zip": "table_files:write_zip",
}


def export_release(
    home: Home, release: Release, form: str, out: Path, *, tables: Sequence[str] = (), overwrite: bool = False
) -> list[Path]:
    """Export a release and list the files. For csv, parquet and owid, `out` is a folder."""
    with ThreadPoolExecutor(1) as pool:  # the files are hashed while the libraries load
        checked = pool.submit(_require_intact, release)
        write = resolve_name(f"warehouse.exports.{_WRITERS[form]}")
        checked.result()
    if form == "owid":
        return _deliver(home, out, partial(write, release), overwrite=overwrite)
    if form == "xlsx" and tables:
        write = partial(write, tables=_chosen(release, tables))
    if form not in _FILE_ENDINGS:
        return _deliver(home, out, partial(write, release, _chosen(release, tables)), overwrite=overwrite)
    path = out / f"carbonledger-{release.name}{_FILE_ENDINGS[form]}" if out.is_dir() else out
    return _deliver(home, path.parent, lambda folder: write(release, folder / path.name), overwrite=overwrite)


def _deliver(home: Home, folder: Path, write: Callable[[Path], None], *, overwrite: bool) -> list[Path]:
    """Calls `write` with an empty folder, and moves the files it makes into `folder`."""
    _refuse_ledger_folders(home, folder)
    if folder.exists() and not folder.is_dir():
        raise LedgerError(f"{folder} is a file, and a folder is needed there. Choose another --out.")
    folder.mkdir(parents=True, exist_ok=True)
    try:
        staging = tempfile.TemporaryDirectory(prefix=".carbonledger-export-", dir=folder)
    except OSError as error:
        raise LedgerError(f"Cannot write in {folder}: {error.strerror}. Choose another --out.") from None
    with staging as scratch:
        write(Path(scratch))
        moves = {path: folder / path.name for path in sorted(Path(scratch).iterdir())}
        _refuse_to_replace(home, list(moves.values()), overwrite)
        return [path.replace(target) for path, target in moves.items()]


def _refuse_ledger_folders(home: Home, folder: Path) -> None:
    own = {path.resolve() for path in (home.releases, home.snapshots, home.inbox, home.staging, home.cache)}
    for parent in (folder.resolve(), *folder.resolve().parents):
        is_release = (parent / MANIFEST_FILE).exists() and (parent / DATABASE_FILE).exists()
        if is_release or parent in own:
            raise LedgerError(
                f"An export cannot go into {parent}, which carbonledger keeps. Choose an --out elsewhere."
            )


def _refuse_to_replace(home: Home, targets: list[Path], overwrite: bool) -> None:
    taken = [target for target in targets if target.exists() or target.is_symlink()]
    for target in taken:
        if target.is_dir() or target.resolve() == home.latest_file.resolve():
            raise LedgerError(f"{target} cannot be replaced by an export. Choose another --out.")
    if taken and not overwrite:
        others = f", and so do {len(taken) - 1} more of the export's files" if len(taken) > 1 else ""
        raise LedgerError(
            f"{taken[0]} exists{others}. Nothing was written. Choose another --out, or pass --force."
        )


def _require_intact(release: Release) -> None:
    # A stray file, such as a file manager leaves, is not exported and does no harm.
    own = tuple(f"{name} " for name in release.manifest["outputs"])
    if problems := [problem for problem in altered_files(release) if problem.startswith(own)]:
        raise LedgerError(
            f"Release {release.name} is damaged: {problems[0]}. Restore it from a backup; "
            f"`carbonledger verify {release.name}` lists every fault."
        )


def _chosen(release: Release, tables: Sequence[str]) -> list[str]:
    if unknown := [name for name in tables if name not in relations_of(release)]:
        known = ", ".join(sorted(relations_of(release)))
        raise LedgerError(f"Release {release.name} has no table '{unknown[0]}'. Choose from {known}.")
    return list(dict.fromkeys(tables or release.tables))
