"""What the site holds, by address. `site` writes these files, and `serve` answers with them."""

import hashlib
import io
import json
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from pathlib import Path

from pyarrow import parquet

from carbonledger_base.errors import LedgerError
from carbonledger_base.files import file_sha256
from carbonledger_base.home import Home
from carbonledger_base.querying.database import identifier
from carbonledger_base.querying.paging import relations_of
from carbonledger_base.querying.reader import reading
from carbonledger_base.releases import DATABASE_FILE, MANIFEST_FILE, Release, created_at, public_file
from tasks.tools.trace import Tracer
from warehouse.exports.table_files import write_zip
from warehouse.exports.workbook import write_workbook
from warehouse.site.folder import File
from warehouse.site.pages import WHOLE_FILES, SitePages
from warehouse.site.rendering import render, shared_folder

# Each month writes a new zip, so it holds large tables as Parquet, but for those that most people come for.
_LARGE_CSV_BYTES, _ALWAYS_CSV = 2_500_000, ("national_emissions", "country_years")


def is_bulk(path: str) -> bool:
    """Whether a file repeats the Parquet files, and so is the first to go when room is short."""
    return path.startswith(("csv/", "views/")) or path.endswith((".zip", ".xlsx", DATABASE_FILE))


class ReleaseContent:
    def __init__(self, home: Home, release: Release, url: str) -> None:
        self._home, self.release, self._url = home, release, url
        self._bundle_bytes: dict[str, int] = {}

    @cached_property
    def _pages(self) -> SitePages:
        return SitePages(
            self.release,
            Tracer(self._home, self.release, is_public=True),
            assets=shared_folder(),
            url=self._url,
        )

    @cached_property
    def copied(self) -> list[str]:
        """The release's own files that the site holds."""
        names = [*self.release.manifest["outputs"], MANIFEST_FILE]
        return [name for name in names if name.startswith(("csv/", "parquet/")) or name in WHOLE_FILES]

    @property
    def made(self) -> dict[str, Callable[[], bytes]]:
        """The downloads that the release does not hold itself."""
        views = [name for name, relation in relations_of(self.release).items() if relation["kind"] == "view"]
        return self.bundles | {f"views/{name}.parquet": partial(self._view, name) for name in views}

    @property
    def bundles(self) -> dict[str, Callable[[], bytes]]:
        stem = f"carbonledger-{self.release.name}"
        makers = {f"{stem}.xlsx": self._workbook, f"{stem}.zip": self._zip}
        return {name: partial(self._measured, name, make) for name, make in makers.items()}

    def _measured(self, name: str, make: Callable[[], bytes]) -> bytes:
        self._bundle_bytes[name] = len(content := make())
        return content

    def _size_of(self, name: str) -> int:
        if name in self.bundles:
            return self._bundle_bytes.get(name) or len(self.bundles[name]())
        return (self.release.folder / name).stat().st_size

    def pages(self, *, has_bulk: bool = True) -> dict[str, Callable[[], str]]:
        described = (
            "The main tables, as a workbook",
            "Every table, with the credits: as CSV, or a few large ones as Parquet",
        )
        offered = dict(zip(self.bundles, described, strict=True)) if has_bulk else {}
        held = [name for name in self.copied if has_bulk or not is_bulk(name)]
        offered |= {name: what for name, what in WHOLE_FILES.items() if name in held}
        return self._pages.makers(offered, self._size_of, has_csv=has_bulk)

    def files(self, *, has_bulk: bool) -> Iterator[tuple[str, File]]:
        yield from ((name, self._copy(name)) for name in self.copied if has_bulk or not is_bulk(name))
        with reading(self.release):
            for name, make in self.made.items() if has_bulk else ():
                yield name, File(f"{name} of {self._copy(MANIFEST_FILE).key}", make)
            yield from ((name, File.of(make())) for name, make in self.pages(has_bulk=has_bulk).items())

    def as_latest(self, paths: Sequence[str]) -> Iterator[tuple[str, File]]:
        """Give its tables at addresses that stay, and for each of its pages one that leads on to it."""
        yield from ((name, self._copy(name)) for name in self.copied)
        for path in (path for path in paths if path.endswith(".html")):
            root = "../" * (path.count("/") + 1)
            address = f"{root}releases/{self.release.name}/{path.removesuffix('index.html')}"
            yield path, File.of(render("onward", address=address, root=root))

    def _copy(self, name: str) -> File:
        sha256 = self.release.manifest["outputs"].get(name) or file_sha256(self.release.folder / name)
        return File(sha256, partial(self._checked, name, sha256))

    def _checked(self, name: str, sha256: str) -> bytes:
        path = public_file(self.release, name)
        if path is None or hashlib.sha256(content := path.read_bytes()).hexdigest() != sha256:
            raise damaged(self.release, name)
        return content

    def require_sound_database(self) -> None:
        """The pages are drawn from it, even where it is not copied."""
        if file_sha256(self.release.folder / DATABASE_FILE) != self.release.manifest["outputs"].get(
            DATABASE_FILE
        ):
            raise damaged(self.release, DATABASE_FILE)

    def _view(self, name: str) -> bytes:
        with reading(self.release) as reader:
            rows = reader.connection.sql(f"FROM {identifier(name)} ORDER BY ALL").to_arrow_table()
        parquet.write_table(rows, packed := io.BytesIO(), compression="zstd")
        return packed.getvalue()

    def _workbook(self) -> bytes:
        with tempfile.TemporaryDirectory(prefix="carbonledger-") as folder:
            write_workbook(self.release, path := Path(folder) / "release.xlsx")
            return path.read_bytes()

    def _zip(self) -> bytes:
        names = [name for name in self.copied if name in WHOLE_FILES and name != DATABASE_FILE]
        for csv in (Path(name) for name in self.copied if name.startswith("csv/")):
            is_large = (self.release.folder / csv).stat().st_size > _LARGE_CSV_BYTES
            names.append(
                f"parquet/{csv.stem}.parquet" if is_large and csv.stem not in _ALWAYS_CSV else csv.as_posix()
            )
        write_zip(self.release, packed := io.BytesIO(), {name: self._copy(name).content for name in names})
        return packed.getvalue()


def damaged(release: Release, name: str) -> LedgerError:
    return LedgerError(
        f"{name} of release {release.name} does not match its manifest, so the site is left as it was. "
        f"Restore the release from a backup; `carbonledger verify {release.name}` lists every fault."
    )


def release_list(releases: Sequence[Release]) -> str:
    """Answer as the server's /api/releases does, so that `carbonledger.open` finds the releases."""
    rows = [
        {
            "name": r.name,
            "edition": r.edition,
            "report": f"../releases/{r.name}/",
            "created_at": created_at(r),
        }
        for r in reversed(releases)
    ]
    return json.dumps({"latest": releases[-1].name, "total_rows": len(rows), "next": None, "releases": rows})
