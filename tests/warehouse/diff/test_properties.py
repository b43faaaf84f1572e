import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from carbonledger_base.errors import LedgerError
from schemas.table import YEAR, Column, Table
from tests.support.bare_releases import bare_release, flat_budget
from warehouse.diff.changes import compare
from warehouse.diff.comparison import write_cells
from warehouse.diff.formats import render

pytestmark = pytest.mark.slow

SERIES = Column("series", "str", "")
VALUES = {
    Column("gtc", "float", "", "GtC/yr", nullable=True): st.sampled_from([None, 0.0, 1.0, 1.0 + 1e-13, -2.5]),
    Column("label", "str", "", nullable=True): st.sampled_from([None, "", "a", "it's"]),
    Column("count", "int", ""): st.integers(0, 2),
}


@st.composite
def tables(draw):
    """One table, whose key and columns vary as those of two code versions may."""
    key = draw(st.sampled_from([(SERIES, YEAR)] * 4 + [(YEAR,)]))
    values = [column for column in VALUES if draw(st.integers(0, 4)) < 4]
    keys = st.tuples(*(st.sampled_from("ab") if c is SERIES else st.integers(2000, 2003) for c in key))
    rows = draw(st.dictionaries(keys, st.tuples(*(VALUES[column] for column in values)), min_size=1))
    table = Table("t", "", tuple(column.name for column in key), (*key, *values))
    return {table: [(*row_key, *row) for row_key, row in rows.items()]}


def patched(old, new_columns, path):
    """The rows of `old` after the changes in `path`, by the steps that docs/changes.md gives."""
    ((table, rows),) = old.items()
    rows = [dict(zip(table.column_names, row, strict=True)) for row in rows]
    if path.exists():
        frame = pd.read_parquet(path).astype(object)
        cells = frame.where(frame.notna(), None).to_dict("records")
        key = [name for name in frame if name != "change" and not name.startswith(("old_", "new_"))]
        touched = {tuple(cell[name] for name in key) for cell in cells}
        rows = [row for row in rows if tuple(row[name] for name in key) not in touched]
        rows += [{k.removeprefix("new_"): v for k, v in c.items()} for c in cells if c["change"] != "removed"]
    return [tuple(row.get(name) for name in new_columns) for row in rows]


@settings(max_examples=8)
@given(content=tables())
def test_a_release_against_itself_is_empty(tmp_path_factory, content):
    folder = tmp_path_factory.mktemp("itself")
    release = bare_release(folder, "2024.1", content)
    # In another order the files' hashes differ, so the rows themselves are compared.
    shuffled = bare_release(folder, "2024.2", {table: rows[::-1] for table, rows in content.items()})
    for other in (release, shuffled):
        changes = compare(release, other)
        assert changes["is_empty"]
        assert changes["tables"] == changes["schema"] == changes["headlines"] == []
        assert write_cells(release, other, folder / "cells") == []


@settings(max_examples=25)
@given(old=tables(), new=tables())
def test_old_plus_diff_gives_new(tmp_path_factory, old, new):
    folder = tmp_path_factory.mktemp("patch")
    releases = bare_release(folder, "2024.1", old), bare_release(folder, "2024.2", new)
    write_cells(*releases, folder / "cells")
    ((table, expected),) = new.items()
    found = patched(old, table.column_names, folder / "cells" / "t.parquet")
    assert len(found) == len(expected)
    assert set(found) == set(expected)
    changes = compare(*releases)
    assert changes["is_empty"] == (table in old and set(old[table]) == set(expected))
    assert render(changes, "text").startswith("What changed from 2024.1 to 2024.2")


def test_cells_never_overwrite_files_or_enter_a_release(tmp_path):
    release = bare_release(tmp_path, "2024.1", flat_budget())
    with pytest.raises(LedgerError, match="not an empty folder"):
        write_cells(release, release, tmp_path)
    with pytest.raises(LedgerError, match="among the releases"):
        write_cells(release, release, release.folder / "cells")
