import shutil

import pytest

from carbonledger_base.releases import altered_files, find_release
from tests.support.running import cli


def export(home, form, out, *more):
    return cli(home.root, "export", "--format", form, "--out", out, *more)


@pytest.mark.slow
def test_a_users_file_is_replaced_only_when_asked(home, tmp_path):
    mine = tmp_path / "budget.xlsx"
    mine.write_text("mine")
    refused = export(home, "xlsx", mine)
    assert (refused.code, mine.read_text()) == (1, "mine") and "--force" in refused.err
    assert export(home, "xlsx", mine, "--force").code == 0
    assert mine.read_bytes().startswith(b"PK") and list(tmp_path.iterdir()) == [mine]


def test_one_clash_in_a_folder_stops_every_file_and_force_spares_the_others(home, tmp_path):
    for name in ("global_budget.csv", "notes.txt"):
        (tmp_path / name).write_text("mine")
    assert "global_budget.csv exists" in export(home, "csv", tmp_path).err
    assert len(list(tmp_path.iterdir())) == 2
    assert export(home, "csv", tmp_path, "--force").code == 0
    assert (tmp_path / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize(
    "place", ["releases/2025.1/csv", "releases/2025.1/new/folder", "releases/2025.2", "inbox"]
)
def test_nothing_is_written_into_the_homes_own_folders(home, tmp_path, place):
    (tmp_path / "link").symlink_to(home.root)
    before = sorted(home.root.rglob("*"))
    ran = export(home, "csv", tmp_path / "link" / place, "--force")
    assert ran.code == 1 and "which carbonledger keeps" in ran.err
    assert sorted(home.root.rglob("*")) == before


def test_force_replaces_a_link_and_not_the_release_file_behind_it(home, tmp_path):
    release = find_release(home)
    (tmp_path / "out.zip").symlink_to(release.database)
    assert export(home, "zip", tmp_path / "out.zip", "--force").code == 0
    assert altered_files(release) == []


def test_a_damaged_release_is_not_exported_but_a_stray_file_does_no_harm(home, tmp_path):
    copy = shutil.copytree(home.root, tmp_path / "home", copy_function=shutil.copyfile)
    (copy / "releases/2025.1/.DS_Store").touch()
    assert cli(copy, "export", "--format", "csv", "--out", tmp_path / "first").code == 0
    (copy / "releases/2025.1/csv/entities.csv").write_text("code\n")
    ran = cli(copy, "export", "--format", "csv", "--out", tmp_path / "second")
    assert ran.code == 1 and "csv/entities.csv has changed" in ran.err
    assert not (tmp_path / "second").exists()


@pytest.mark.parametrize(
    ("form", "more", "code", "message"),
    [
        ("csv", ["--table", "budget"], 1, "global_budget"),
        ("zip", ["--table", "entities"], 2, "--table"),
        ("zip", ["1999.1"], 1, "2025.1"),
        ("pdf", [], 2, "parquet"),
    ],
)
def test_mistakes_name_the_remedy_and_write_nothing(home, tmp_path, form, more, code, message):
    ran = export(home, form, tmp_path / "out", *more)
    assert ran.code == code and message in ran.err
    assert list(tmp_path.iterdir()) == []
