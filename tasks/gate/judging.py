"""Applies the general rules to one file, given the files that can bear witness to it."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd

from carbonledger_base.failures import machine_limit
from carbonledger_base.log import log
from tasks.building.recipe import Input, digest_of
from tasks.gate import known, newest
from tasks.gate.panels import Panel, Panels, from_end, panels_of, period_of
from tasks.sources.source import Timing
from tasks.version import code_version
from warehouse.store.cache import Cache, Entry


@dataclass
class Verdict:
    """What the rules make of one file. A row is its table's name, its key, and its name in words."""

    faults: list[str] = field(default_factory=list)
    doubtful: list[Any] = field(default_factory=list)
    undated: list[Any] = field(default_factory=list)  # rows dated after the file arrived
    corrected_years: list[int] = field(default_factory=list)
    sound_to: str = ""  # the last period that is left, if those after it are left out whole


def judge(
    cache: Cache, item: Input, earlier: Sequence[Input], kin: Sequence[Input], peers: Sequence[Input]
) -> Verdict:
    """`earlier` served in its place, and `kin` are other files of its publisher.

    `peers` are the files of a live release, its own among them. Without them no value is doubtful.
    """
    files = [[(i.snapshot.sha256, len(i.waiting)) for i in group] for group in (earlier, kin, peers)]
    key = f"judged-{digest_of([code_version(), item.snapshot.sha256, item.snapshot.taken_at, files])}"
    if entry := cache.get(key):
        return Verdict(**entry.facts)
    try:
        verdict = _judged(cache, item, earlier, kin, peers)
    except Exception as error:  # a rule that raises costs only this file
        if machine_limit(error):
            raise
        log.error("The gate could not judge %s", item.snapshot.name, exc_info=error)
        return Verdict([f"a rule failed with {error!r}, so the file is set aside"])
    cache.put(key, Entry({}, facts=asdict(verdict)), {})
    return verdict


def _judged(
    cache: Cache, item: Input, earlier: Sequence[Input], kin: Sequence[Input], peers: Sequence[Input]
) -> Verdict:
    panels = partial(_panels_in, cache)

    def others_like(new: Panel) -> Iterator[Panel]:
        for peer in (peer for peer in peers if peer != item and peer.source.timing is not Timing.FIXED):
            if any(("month" in table.key) == (new.per_year > 1) for table in peer.source.tables):
                yield from (panel for panel in panels(peer).values() if panel.per_year == new.per_year)

    built_in = panels_of({table: pd.DataFrame(rows) for table, rows in item.source.built_in.items()})
    verdict, before = Verdict(), list(map(panels, earlier))
    for name, new in panels(item).items():
        is_dated = item.source.timing is Timing.LIVING and not new.table.watch.has_forecasts
        undated = is_dated & (new.periods > period_of(item.snapshot.taken_at, new.per_year))
        verdict.undated += _rows(new, undated & np.isfinite(new.grid))
        new = replace(new, values=new.values.mask(np.broadcast_to(undated, new.grid.shape)))
        olds = [file[name] for file in before if name in file]
        doubts = newest.doubtful(new, olds, ()) if peers else np.zeros(new.grid.shape, bool)
        if doubts.any():
            doubts = newest.doubtful(new, olds, [file[name] for file in map(panels, kin) if name in file])
            doubts &= ~newest.shown_by(new, doubts, others_like(new))
        if item.source.timing is Timing.EDITION:  # its sums must close, so no value can wait
            verdict.faults += [f"{row[2]} is far outside the ordinary" for row in _rows(new, doubts)]
        else:
            verdict.doubtful += _rows(new, doubts)
        if not (is_sound := from_end((np.isfinite(new.grid) & ~doubts).any(1)) > 0).all():
            verdict.sound_to = new.when(int(is_sound.sum()) - 1)
        if witnesses := [*olds, *filter(None, [built_in.get(name)])]:
            verdict.faults += known.faults(new, witnesses, doubts)
        if olds and "year" in new.table.key:
            periods = new.values.index[known.corrected(new, olds).any(1)]
            verdict.corrected_years += sorted({int(period) // new.per_year for period in periods})
    return verdict


@lru_cache(maxsize=32)  # one file bears witness to several
def _panels_in(cache: Cache, file: Input) -> Panels:
    return panels_of(file.frames(cache), file.snapshot.vintage)


def _rows(panel: Panel, cells: np.ndarray) -> Iterator[Any]:
    for row, series in np.argwhere(cells).tolist():
        yield [panel.table.name, panel.key(row, series), panel.name(series, row)]
