"""What was already known should hardly move. Finds the moves that no true revision makes."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from tasks.gate.panels import Panel, median

# A value is far off beyond a factor, so many small moves and so many ordinary surprises: either three.
_FAR = ((2.0, 3, 6), (5.0, 1, 4))
# So far off, a series is in another unit. That counts in series down to this part of a small one.
_UNIT_FACTOR, _UNIT_SMALLNESS = 3.0, 0.02
# Series move in step when most move alike, by at least this much. A short ton is 10 % off.
_STEP_SHARE, _MOST, _FEWEST_SERIES = 0.05, 0.75, 3
# A series has taken other values when these leave under this part of its move: nearly, or exactly.
_NEARLY, _EXACTLY, _FEWEST_VALUES = 0.15, 0.005, 4


def faults(new: Panel, earlier: Sequence[Panel], waiting: np.ndarray) -> Iterator[str]:
    """Say what is wrong with a panel, given the earlier files' panels, the newest first."""
    olds = np.array([panel.like(new) for panel in earlier])
    # One earlier file that agrees is enough, so a publisher may always go back.
    nearest = np.nan_to_num(np.abs(olds - new.grid), nan=np.inf).argmin(0)
    old = np.take_along_axis(olds, nearest[None], 0)[0]
    if not (np.abs(new.grid - old) > 0).any():
        return
    rebased = old * _rebasing(new, old)
    yield from _in_step(new, rebased)
    yield from _misplaced(new, old)
    yield from _far_off(new, np.where(waiting, np.nan, rebased))


def corrected(new: Panel, earlier: Sequence[Panel]) -> np.ndarray:
    """Mark the values that take back what only the last file gave, where that had stood out."""
    old, *before = (panel.like(new) for panel in earlier)
    if not (move := np.nan_to_num(np.abs(new.grid - old))).any():
        return move > 0
    is_alone = ~np.any([np.abs(other - old) < move / 2 for other in before], axis=0)
    is_as_before = np.any([np.abs(other - new.grid) < move / 10 for other in before], axis=0)
    is_notable = move > np.fmax(3 * new.expected(old)[1], new.small(old))
    return np.asarray(is_alone & is_notable & (is_as_before | _is_back_on_course(new, old)))


def _is_back_on_course(new: Panel, old: np.ndarray) -> np.ndarray:
    expected, _ = new.expected(old)
    return np.asarray(np.abs(new.grid - expected) < np.abs(old - expected) / 2)


def _misplaced(new: Panel, old: np.ndarray) -> Iterator[str]:
    """Find the series that now hold another's values, or their own values of another period."""
    move = np.nan_to_num(np.abs(new.grid - old))
    move[move < 1e-4 * np.abs(new.grid)] = 0
    shifts = [np.roll(old, steps, 0) for steps in (1, -1)]
    is_large, is_short = move.max(0) > new.small(old), {}
    count, taken, exact = old.shape[1], {}, []
    for series in map(int, np.flatnonzero(move.any(0))):
        rows = np.flatnonzero(move[:, series] > move[:, series].max() / 4)
        now = new.grid[rows, series]
        is_short[series] = len(set(now)) < _FEWEST_VALUES  # so it may match by chance
        others = np.column_stack([old[rows], *(shifted[rows, series] for shifted in shifts)])
        gaps = np.abs(others - now[:, None])
        unknown = move[rows, series, None] / 2 * (np.isnan(gaps).mean(0) > 1 - _MOST)  # a few do not count
        left = np.where(np.isnan(gaps), unknown, gaps).sum(0) / move[rows, series].sum()
        if left[other := int(left.argmin())] < (_EXACTLY if is_short[series] else _NEARLY):
            taken[series] = other
            exact += [series] * bool(left[other] < _EXACTLY and not is_short[series])
    shifted = [series for series, other in taken.items() if other >= count]
    is_all_shifted = len(shifted) > np.isfinite(old).any(0).sum() / 2
    for series, other in taken.items():
        is_copy = series in exact and is_large[series]
        is_swap = taken.get(other) == series and (is_large[series] or not is_short[series])
        if other >= count and (is_all_shifted or is_copy):
            yield f"{new.name(series)} has its earlier values, but shifted in time"
        elif other < count and (is_swap or is_copy):
            yield f"{new.name(series)} has the values that {new.name(other)} had"


def _rebasing(new: Panel, old: np.ndarray) -> np.ndarray:
    """Give the factor by which each series that may be rebased has been, unless that is another unit."""
    factor = np.exp(median(_log_ratio(new.grid, old)))
    may = new.is_among(new.table.watch.rebased + new.table.watch.reworked)
    return np.where(may & (np.fmax(factor, 1 / factor) < _UNIT_FACTOR), factor, 1)


def _in_step(new: Panel, old: np.ndarray) -> Iterator[str]:
    """Find the periods in which a column, or one fuel of every country, has moved by one factor."""
    ratio, names = _log_ratio(new.grid, old), [name for name in new.series if name != "code"]
    groups = {tuple(at) for by in (["column"], names) for at in new.series.groupby(by).indices.values()}
    for group in map(list, sorted(groups)):
        own = ratio[:, group]
        step, count = median(own.T), np.isfinite(own).sum(1)
        # In a file of one or two series, the periods must agree instead.
        is_steady = pd.Series(step).rolling(_FEWEST_VALUES).std().to_numpy() < 0.02 * np.abs(step)
        is_enough = (
            is_steady if old.shape[1] < _FEWEST_SERIES else count >= max(_FEWEST_SERIES, count.max() / 2)
        )
        has_moved = (np.abs(step) > _STEP_SHARE) & is_enough
        off = np.abs(own - step[:, None]) / np.where(has_moved, np.abs(step), np.nan)[:, None]
        alike, same = (has_moved & ((off < room).sum(1) >= _MOST * count) for room in (0.35, 0.02))
        # The last period that was known may have been partly reported.
        if not (same[: np.flatnonzero(count).max(initial=0)].any() or (alike[1:] & alike[:-1]).any()):
            continue
        # The periods before the move say which of the two files has left the course.
        expected, _ = new.expected(np.where((np.abs(step) > _STEP_SHARE)[:, None], np.nan, new.grid))
        was, now = (median(_log_ratio(g, expected)[alike][:, group].ravel()) for g in (old, new.grid))
        if not abs(now) < abs(was) / 2:
            first, factor = new.name(group[0], int(alike.argmax())), np.exp(median(step[alike]))
            yield f"{first} and the values beside it have all moved by a factor of {factor:.3g}"


def _far_off(new: Panel, old: np.ndarray) -> Iterator[str]:
    move, (_, sigma) = np.abs(new.grid - old), new.expected(old)
    least, small = np.fmin(np.abs(new.grid), np.abs(old)), new.small(old)
    limits = [np.fmax(np.fmax((factor - 1) * least, m * small), s * sigma) for factor, m, s in _FAR]
    is_far = move > np.minimum(*limits)
    ratio = pd.DataFrame(_log_ratio(new.grid, old))
    is_unit = (ratio.median().abs() > np.log(_UNIT_FACTOR)) & (ratio.std() < 0.05)
    is_far |= is_unit.to_numpy() & (move > _UNIT_SMALLNESS * small)
    is_far &= ~_is_back_on_course(new, old) if is_far.any() else False
    for series in sorted(np.flatnonzero(is_far.any(0)), key=lambda at: -move[is_far[:, at], at].max()):
        row = int(np.where(is_far[:, series], move[:, series], 0).argmax())
        side = "above" if new.grid[row, series] > old[row, series] else "below"
        yield f"{new.name(int(series), row)} is far {side} what was known"


def _log_ratio(new: np.ndarray, old: np.ndarray) -> np.ndarray:
    return np.log(np.divide(new, old, out=np.full(new.shape, np.nan), where=new * old > 0))
