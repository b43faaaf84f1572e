"""A source that may not be redistributed shapes results, but none of its series is in a release."""

import numpy as np
import pandas as pd

from carbonledger_base.releases import find_release
from tasks.sources.registry import SOURCES, SOURCES_BY_NAME

RESTRICTED = [table for source in SOURCES if not source.redistributable for table in source.tables]
RUN = 8
TIME = ("year", "month")


def runs_of(frame, key):
    """Fingerprints of every RUN values in a row, by their ratios, so that no other unit hides a copy."""
    series = [name for name in key if name not in TIME]
    frame = frame.sort_values([*series, *(name for name in TIME if name in key)])
    found = {}
    for name in frame.select_dtypes("float") if len(frame) >= RUN else ():
        runs = np.lib.stride_tricks.sliding_window_view(frame[name].to_numpy(), RUN)
        runs = runs[(np.abs(runs) > 0).all(axis=1)]
        ratios = runs[:, 1:] / runs[:, :1]
        # Straight stretches, and counts that repeat a few small numbers, match by chance.
        is_irregular = (np.abs(np.diff(ratios, 2)) > 1e-3).all(axis=1) & np.diff(np.sort(runs)).all(axis=1)
        found[name] = set(
            pd.util.hash_pandas_object(pd.DataFrame(ratios[is_irregular].round(6)), index=False)
        )
    return found


def test_no_table_of_a_restricted_source_is_published():
    assert RESTRICTED and not any(table.published for table in RESTRICTED)


def test_a_copy_in_another_unit_would_be_found():
    original = pd.DataFrame({"year": range(9), "ej": [3.0, 1.0, 4.0, 1.5, 9.0, 2.6, 5.3, 5.8, 9.7]})
    copy = original.assign(ej=original["ej"] * 23.88)[::-1]
    assert len(runs_of(original, ["year"])["ej"] & runs_of(copy, ["year"])["ej"]) == 2


def test_the_real_release_repeats_no_restricted_series(real_store, real_home):
    build, release = real_store.build(), find_release(real_home)
    # The Global Carbon Project's own, openly licensed figures follow the Energy Institute's in a few places.
    inventories = SOURCES_BY_NAME["gcb_fossil_flat"].tables
    already_open = set().union(
        *(runs for t in inventories for runs in runs_of(build.frame(t), t.key).values())
    )
    restricted = {
        f"{table.name}.{column}": runs - already_open
        for table in RESTRICTED
        for column, runs in runs_of(build.frame(table), table.key).items()
    }
    assert sum(map(len, restricted.values())) > 10_000
    copies = {}
    for name, resource in release.tables.items():
        frame = pd.read_parquet(release.folder / "parquet" / f"{name}.parquet")
        for column, runs in runs_of(frame, resource["schema"]["primaryKey"]).items():
            shared = {source: len(runs & theirs) for source, theirs in restricted.items()}
            copies |= {(source, f"{name}.{column}"): count for source, count in shared.items() if count}
    assert copies == {}
