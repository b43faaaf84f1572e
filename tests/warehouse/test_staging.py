import os
from pathlib import Path

import pytest

from carbonledger_base.home import Home
from carbonledger_base.releases import altered_files
from tests.support.bare_releases import bare_release, flat_budget
from warehouse.releases.staging import recover, share_files

BUDGET_CSV = "csv/global_budget.csv"


@pytest.fixture
def twins(tmp_path):
    return [bare_release(tmp_path, name, flat_budget()) for name in ("2024.1", "2024.2")]


def test_only_identical_files_are_shared(twins):
    old, new = twins
    (old.folder / "parquet/global_budget.parquet").write_bytes(b"damaged")
    share_files(new, old)
    assert (old.folder / BUDGET_CSV).samefile(new.folder / BUDGET_CSV)
    assert altered_files(new) == []


def test_a_disk_without_hard_links_keeps_copies(twins, monkeypatch):
    def refuse(*paths):
        raise PermissionError(1, "Operation not permitted")

    monkeypatch.setattr(os, "link", refuse)
    old, new = twins
    share_files(new, old)
    assert not (old.folder / BUDGET_CSV).samefile(new.folder / BUDGET_CSV)
    assert altered_files(new) == []


def test_a_file_managers_litter_is_no_damage_but_another_file_is(twins):
    for name in (".DS_Store", "csv/.DS_Store", "csv/._global_budget.csv", "Thumbs.db", "notes.txt"):
        (twins[0].folder / name).write_text("x")
    assert altered_files(twins[0]) == ["notes.txt is not part of the release"]


def test_read_only_leftovers_are_cleared_where_they_cannot_be_deleted_as_they_are(tmp_path, monkeypatch):
    def unlink_as_on_windows(path, *, dir_fd=None, unlink=os.unlink):
        if not os.stat(path, dir_fd=dir_fd).st_mode & 0o200:
            raise PermissionError(13, "Access is denied")
        unlink(path, dir_fd=dir_fd)

    home = Home.open(tmp_path)
    leftover = Path(home.staging, "2025.2", BUDGET_CSV)
    leftover.parent.mkdir(parents=True)
    leftover.touch(0o444)
    monkeypatch.setattr(os, "unlink", unlink_as_on_windows)
    recover(home)
    assert not home.staging.exists()
