import shutil

import grimp
import pytest

from tasks import version
from tests.support.homes import CHECKOUT


@pytest.fixture
def versions_after(tmp_path, monkeypatch):
    """Whether a line added to a file changes the code's version, and the cache's."""
    for package in ("tasks", "model", "schemas", "warehouse", "carbonledger_base"):
        shutil.copytree(CHECKOUT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(version, "_ROOT", tmp_path)

    def both():
        return version.code_version.__wrapped__(), version.cache_version.__wrapped__()

    def changed(name):
        before = both()
        with (tmp_path / name).open("a") as file:
            file.write("\n")
        return tuple(old != new for old, new in zip(before, both(), strict=True))

    return changed


def test_only_code_that_computes_empties_the_cache(versions_after):
    assert versions_after("model/earth/ocean.py") == (True, True)
    assert versions_after("tasks/starter/data/world.csv") == (True, True)
    assert versions_after("tasks/publish/notify.py") == (True, False)
    assert versions_after("warehouse/site/assets/report.js") == (True, False)


def test_an_edit_to_downloading_keeps_the_cache_and_one_to_parsing_empties_it(versions_after):
    for name in ("files/http", "ingest/downloads"):
        assert versions_after(f"tasks/{name}.py") == (True, False), name
    assert versions_after("tasks/ingest/parsing.py") == (True, True)


@pytest.mark.parametrize("library", ["numpy", "country-converter table"])
def test_another_library_empties_the_cache(library, monkeypatch):
    before, libraries = version.cache_version(), version.library_versions()
    assert library in libraries
    monkeypatch.setattr(version, "library_versions", lambda: libraries | {library: "other"})
    assert version.cache_version.__wrapped__() != before


def test_readers_and_steps_import_no_code_that_the_cache_does_not_follow():
    graph = grimp.build_graph(
        "tasks", "model", "schemas", "warehouse", exclude_type_checking_imports=True, cache_dir=None
    )
    followed = tuple(place.removesuffix(".py").replace("/", ".") for place in version.COMPUTING_TABLES)
    found = graph.find_descendants("tasks.sources") | graph.find_descendants("tasks.steps")
    roots = (*found, "tasks.ingest.parsing", "tasks.building.build")
    used = set().union(*map(graph.find_upstream_modules, roots))
    computing_nothing = {"tasks", "tasks.version", "warehouse.store.snapshots"}
    assert len(used) > 100
    assert "tasks.files.http" not in used
    assert {name for name in used if not name.startswith(followed)} <= computing_nothing
