"""What the site holds, by address. `site` writes these files, and `serve` answers with them."""

import hashlib
import io
import json
import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, cached_property, partial
from pathlib import Path

from pyarrow import parquet

from carbonledger_base.errors import LedgerError
from carbonledger_base.files import file_sha256
from carbonledger_base.home import Home
from carbonledger_base.querying.paging import relations_of
from carbonledger_base.querying.reader import reading
from carbonledger_base.releases import DATABASE_FILE, MANIFEST_FILE, Release, created_at, public_file
from tasks.tools.trace import Tracer
from tasks.version import code_version
from warehouse.exports.table_files import view_rows, write_zip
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
        self._tracer = Tracer(home, release, is_public=True)
        self._bundles = [f"carbonledger-{release.name}.{kind}" for kind in ("xlsx", "zip")]
        self._made_bytes: dict[str, int] = {}

    @cached_property
    def _pages(self) -> SitePages:
        return SitePages(self.release, self._tracer, assets=shared_folder(), url=self._url)

    @cached_property
    def copied(self) -> list[str]:
        """The release's own files that the site holds."""
        names = [*self.release.manifest["outputs"], MANIFEST_FILE]
        return [name for name in names if name.startswith(("csv/", "parquet/")) or name in WHOLE_FILES]

    @cached_property
    def made(self) -> dict[str, File]:
        """The files that are neither pages nor the release's own. Each key says what one is made from."""
        release, manifest = self.release, self._copy(MANIFEST_FILE).key
        made = {
            name: File(f"{name} of {manifest} by {code_version()}", make)
            for name, make in zip(self._bundles, (self._workbook, self._zip), strict=True)
        }
        views = [name for name, relation in relations_of(release).items() if relation["kind"] == "view"]
        drawn = {f"views/{name}.parquet": (name, partial(self._view, name)) for name in views}
        digest = cache(partial(_digest_of_rows, release))
        for path, (sql, make) in (drawn | self._pages.lasting()).items():
            made[path] = File(f"{path.replace(release.name, '')} of {digest(sql)}", make)
        return made

    def _size_of(self, name: str) -> int:
        if name in self.made:
            return self._made_bytes.get(name) or len(self.content_of(name))
        return (self.release.folder / name).stat().st_size

    def content_of(self, name: str) -> bytes:
        self._made_bytes[name] = len(content := self.made[name].content())
        return content

    def pages(self, *, has_bulk: bool = True) -> dict[str, Callable[[], str]]:
        described = (
            "The main tables, as a workbook",
            "Every table, with the credits: as CSV, or a few large ones as Parquet",
        )
        offered = dict(zip(self._bundles, described, strict=True)) if has_bulk else {}
        held = [name for name in self.copied if has_bulk or not is_bulk(name)]
        offered |= {name: what for name, what in WHOLE_FILES.items() if name in held}
        return self._pages.makers(offered, self._size_of, has_csv=has_bulk)

    def files(self, size_of_key: Callable[[str], int], *, has_bulk: bool) -> Iterator[tuple[str, File]]:
        """Each file must be stored before the next is asked for, since later pages give its size."""
        # Tracing is DuckDB's work, which another core can do while Python draws.
        with ThreadPoolExecutor(1) as beside, reading(self.release):
            places = beside.submit(lambda: self._tracer.places_by_country)
            yield from ((name, self._copy(name)) for name in self.copied if has_bulk or not is_bulk(name))
            pages = self.pages(has_bulk=has_bulk)
            pages["trace.html"] = beside.submit(pages.pop("trace.html")).result  # which is now the last
            for name, file in self.made.items():
                if has_bulk or not is_bulk(name):
                    yield name, file
                    self._made_bytes[name] = size_of_key(file.key)
            places.result()
            yield from ((name, File.of(make())) for name, make in pages.items())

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
        self._checked(DATABASE_FILE, self.release.manifest["outputs"].get(DATABASE_FILE, ""))

    def _view(self, name: str) -> bytes:
        parquet.write_table(view_rows(self.release, name), packed := io.BytesIO(), compression="zstd")
        return packed.getvalue()

    def _workbook(self) -> bytes:
        write_workbook(self.release, packed := io.BytesIO())
        return packed.getvalue()

    def _zip(self) -> bytes:
        names = [name for name in self.copied if name in WHOLE_FILES and name != DATABASE_FILE]
        for csv in (Path(name) for name in self.copied if name.startswith("csv/")):
            is_large = (self.release.folder / csv).stat().st_size > _LARGE_CSV_BYTES
            names.append(
                f"parquet/{csv.stem}.parquet" if is_large and csv.stem not in _ALWAYS_CSV else csv.as_posix()
            )
        write_zip(self.release, packed := io.BytesIO(), {name: self._copy(name).content for name in names})
        return packed.getvalue()


def _digest_of_rows(release: Release, sql: str) -> str:
    """Changes with the code, and with any table or view that `sql` names, also by way of a view."""
    relations, outputs = relations_of(release), release.manifest["outputs"]
    facts: dict[str, object] = {}
    waiting = [sql]
    while waiting:
        for name in (set(re.findall(r"\w+", waiting.pop())) & relations.keys()) - facts.keys():
            waiting.append(own_sql := relations[name].get("sql", ""))
            # An old release does not say what its views read.
            rows = own_sql or outputs.get(f"parquet/{name}.parquet") or outputs[DATABASE_FILE]
            facts[name] = relations[name], rows
    return hashlib.sha256(json.dumps([code_version(), facts], sort_keys=True).encode()).hexdigest()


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
