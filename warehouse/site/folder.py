"""Brings a folder of plain files up to date, and touches only those that it wrote.

The site is made of parts, each a folder with a record of its files. A part is built aside and then moved in
at one stroke. The files at the top follow, and old parts go last, so a kill at any moment leaves every link
whole.
"""

import ctypes
import hashlib
import os
import shutil
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout

from carbonledger_base.errors import LedgerError
from carbonledger_base.files import link_or_copy, read_json, remove_folder, write_json

RECORD = ".carbonledger.json"
_STAGING, _LOCK = ".carbonledger-staging", ".carbonledger.lock"
_PARTS = ("assets/*", "releases/*", "papers", "latest")
_HERE, _EXCHANGE = -100, 2  # Linux's AT_FDCWD and RENAME_EXCHANGE


class File(NamedTuple):
    key: str  # files of one key have the same bytes, and are stored once
    content: Callable[[], bytes]

    @classmethod
    def of(cls, content: str | bytes) -> "File":
        raw = content.encode() if isinstance(content, str) else content
        return cls(hashlib.sha256(raw).hexdigest(), lambda: raw)


@dataclass(frozen=True)
class Part:
    folder: Path
    stamp: str  # says what it was made from
    files: dict[str, tuple[str, int]]  # the key and size of each

    def is_whole(self) -> bool:
        return all(_has_size(self.folder / name, size) for name, (_, size) in self.files.items())

    def size_bytes(self, counted: Callable[[str], bool] = bool) -> int:
        return sum(size for name, (_, size) in self.files.items() if counted(name))


class SiteFolder:
    def __init__(self, root: Path) -> None:
        self.root, self.written_bytes = root, 0
        found = (path.parent for pattern in _PARTS for path in root.glob(f"{pattern}/{RECORD}"))
        self.parts = {folder.relative_to(root).as_posix(): _read_part(folder) for folder in found}
        self.top = _read_part(root) if (root / RECORD).is_file() else Part(root, "", {})
        self._stored = {
            key: (part.folder / name, size)
            for part in self.parts.values()
            for name, (key, size) in part.files.items()
        }

    def current(self, name: str, stamp: str) -> Part | None:
        part = self.parts.get(name)
        return part if part and part.stamp == stamp and part.is_whole() else None

    def size_of(self, key: str) -> int:
        return self._stored[key][1]

    def stage(self, name: str, stamp: str, files: Iterable[tuple[str, File]]) -> Part:
        part = Part(self.root / _STAGING / (name or "top"), stamp, {})
        remove_folder(part.folder)
        for path, file in files:
            target = part.folder / path
            target.parent.mkdir(parents=True, exist_ok=True)
            if (twin := self._stored.get(file.key)) and _has_size(*twin):
                link_or_copy(twin[0], target)
            else:
                self.written_bytes += target.write_bytes(file.content())
                self._stored[file.key] = (target, target.stat().st_size)
            part.files[path] = (file.key, target.stat().st_size)
        _write_record(part)
        return part

    def commit(self, parts: Mapping[str, Part], top: Part) -> None:
        """Move in the staged ones of `parts`, in their order, and remove every other part."""
        staged = {name: part for name, part in parts.items() if part.folder != self.root / name}
        self.require_free("", top.files)
        for name, part in staged.items():
            self.require_free(name, part.files)
        if hasattr(os, "sync"):
            os.sync()  # far quicker than a flush of each of a thousand files
        # The names are claimed first, so that a run after a kill knows these files for its own.
        _write_record(Part(self.root, "", self.top.files | top.files))
        for name, part in staged.items():
            self._move_in(name, part)
        for name, (key, size) in top.files.items():
            if not (
                self.top.stamp
                and self.top.files.get(name) == (key, size)
                and _has_size(self.root / name, size)
            ):
                (self.root / name).parent.mkdir(exist_ok=True)
                (top.folder / name).replace(self.root / name)
        for name in self.parts.keys() - parts.keys():
            _remove(self.parts[name])
        _write_record(Part(self.root, top.stamp, top.files))

    def require_free(self, name: str, paths: Collection[str]) -> None:
        """Refuse to write where somebody else's file or link is."""
        own = self.parts.get(name) if name else self.top
        above = {self.root / folder for path in paths for folder in Path(name, path).parents[:-1]}
        taken = [folder for folder in sorted(above) if folder.is_symlink() or folder.is_file()]
        new = (self.root / name / path for path in paths if not (own and path in own.files))
        if taken := taken or list(filter(os.path.lexists, new)):
            raise LedgerError(
                f"{taken[0]} is in the way, and carbonledger did not write it. Move it, or choose "
                "another folder."
            )

    def _move_in(self, name: str, part: Part) -> None:
        place = self.root / name
        place.parent.mkdir(exist_ok=True)
        if not place.exists():
            part.folder.rename(place)
            return
        own = {RECORD, *(self.parts[name].files if name in self.parts else ())}
        for path in place.rglob("*"):
            if (relative := path.relative_to(place).as_posix()) not in own and (
                path.is_symlink() or not path.is_dir()
            ):
                (part.folder / relative).parent.mkdir(parents=True, exist_ok=True)
                try:
                    os.link(path, part.folder / relative, follow_symlinks=False)
                except OSError:
                    shutil.copy2(path, part.folder / relative, follow_symlinks=False)
        _exchange(part.folder, place)


@contextmanager
def opened(root: Path) -> Iterator[SiteFolder]:
    root.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(root / _LOCK).acquire(timeout=0)
    except Timeout:
        raise LedgerError(
            f"Another run is writing the site in {root}. Try again when it has ended."
        ) from None
    with lock:
        try:
            yield SiteFolder(root)
        finally:
            remove_folder(root / _STAGING)


def _has_size(path: Path, size: int) -> bool:
    return path.is_file() and path.stat().st_size == size


def _read_part(folder: Path) -> Part:
    try:
        record = read_json(folder / RECORD)
        files = {name: (key, size) for name, (key, size) in record["files"].items()}
        if any(Path(name).is_absolute() or ".." in Path(name).parts for name in files):
            raise ValueError("a path leaves the folder")
        return Part(folder, record["stamp"], files)
    except (ValueError, KeyError, TypeError, AttributeError):
        raise LedgerError(
            f"{folder / RECORD} is damaged, so the site's own files cannot be told from others. Write the "
            "site to a new folder."
        ) from None


def _write_record(part: Part) -> None:
    write_json(part.folder / RECORD, {"stamp": part.stamp, "files": part.files})


def _exchange(staged: Path, place: Path) -> None:
    """Swap two folders. Only Linux does it in one step; elsewhere `place` is absent for a moment."""
    swap = getattr(ctypes.CDLL(None), "renameat2", None) if os.name == "posix" else None
    if swap is None or swap(_HERE, bytes(staged), _HERE, bytes(place), _EXCHANGE) != 0:
        place.rename(staged.with_name(f"{staged.name}.old"))
        staged.rename(place)


def _remove(part: Part) -> None:
    for name in (*part.files, RECORD):
        (part.folder / name).unlink(missing_ok=True)
    for folder in sorted({above for name in part.files for above in Path(name).parents}, reverse=True):
        with suppress(OSError):  # it holds somebody else's file
            (part.folder / folder).rmdir()
