"""Finds the newest values that are far outside the ordinary, and that nothing else bears out."""

from collections.abc import Iterable, Sequence

import numpy as np

from tasks.gate.panels import Panel, from_end, median

# By periods a year. A doubtful value is off by this many ordinary surprises, and by this share too.
_SIGMAS, _ORDINARY_SHARE = {12: 4.0, 1: 6.0}, {12: 0.12, 1: 0.4}
# A month that falls short by this share looks partly reported, and half as many surprises are enough.
_PARTLY_REPORTED = 0.25
# Only the last so many periods of a series count as its newest.
_NEWEST = {12: 12, 1: 2}
# Only the last two can be partly reported. The others, and forecasts, may be this much further off.
_WIDER = 2.0
# Another series shows the same shock if it gets this far towards its own limit, and moves this part as much.
_SHOWN_SCORE, _SHOWN_PART = 0.75, 0.3


def doubtful(new: Panel, earlier: Sequence[Panel], siblings: Sequence[Panel]) -> np.ndarray:
    """Mark the doubtful values. `earlier` have served, and `siblings` are other files of the publisher."""
    grid, is_given = new.grid, np.isfinite(new.grid)
    is_forecast = new.periods >= new.first_forecast
    to_come = from_end(is_given & ~is_forecast)
    old = earlier[0].like(new) if earlier else np.full(grid.shape, np.nan)
    # The month that the last file ended on may be reported anew.
    is_open = np.isnan(old) | (from_end(np.isfinite(old)) <= (new.per_year > 1))
    is_judged = is_given & is_open & (to_come <= _NEWEST[new.per_year])
    is_judged &= from_end((is_given & ~is_forecast).any(1, keepdims=True)) <= 3 * new.per_year
    others = [panel.like(new, forecasts=True) for panel in siblings]
    # Zeros at the end are padding, however many files have them.
    is_padding = (from_end(np.abs(grid) > 0) == 0) & ~(old == 0)
    limit = np.where(is_forecast | (from_end(is_given & ~is_forecast & ~is_padding) > 2), _WIDER, 1)
    doubts = np.zeros(grid.shape, bool)
    for _ in range(_NEWEST[12]):  # a doubtful value must not make the next one look ordinary
        score, expected = _scores(new, np.where(doubts, np.nan, grid))
        is_kept = np.any([np.abs(o - grid) < np.abs(grid - expected) / 3 for o in others], axis=0)
        found = is_judged & (np.abs(score) > limit) & (~is_kept | is_padding)
        if not (found & ~doubts).any():
            break
        doubts |= found & ((found & ~doubts).cumsum(0) <= 1)
    return doubts | (is_judged & _strays(new) & np.isnan(old))


def shown_by(new: Panel, doubts: np.ndarray, others: Iterable[Panel]) -> np.ndarray:
    """Mark the doubtful values for which another source has a like shock, in that place and period."""
    _, expected = _scores(new, np.where(doubts, np.nan, new.grid))
    shown, units = np.zeros(doubts.shape, bool), _units(new)
    for other in others if doubts.any() else ():
        for series in np.flatnonzero(doubts.any(0)):
            code = new.codes[series]
            is_peer = (other.codes == code) & (bool(code) | (_units(other) == units[series]))
            if not is_peer.any():
                continue
            peer = other.of_series(is_peer)
            rows = np.flatnonzero(doubts[:, series] & np.isin(new.periods[:, 0], peer.periods))
            at = new.periods[rows, 0] - peer.periods[0]
            score, usual = _scores(
                peer, np.where(np.isin(peer.periods, new.periods[rows]), np.nan, peer.grid)
            )
            own = _share_off(new.grid, expected)[rows, series, None]
            is_alike = _share_off(peer.grid, usual)[at] / own > _SHOWN_PART
            shown[rows, series] |= (is_alike & (np.abs(score[at]) > _SHOWN_SCORE)).any(1)
    return shown & (new.grid != 0)


def _scores(panel: Panel, trusted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give each value's distance from the one expected, where 1 is the limit, and that expected value."""
    expected, sigma = panel.expected(trusted)
    share = panel.table.watch.ordinary_share or _ORDINARY_SHARE[panel.per_year]
    # A short series has no ordinary surprise to go by.
    by_surprise = np.where(np.isnan(sigma), 0.35 * np.abs(expected), _SIGMAS[panel.per_year] * sigma)
    if panel.per_year > 1:
        partly = np.fmax(by_surprise / 2, _PARTLY_REPORTED * expected)
        is_fall = (panel.grid < expected) & ~(trusted < 0).any(0)
        by_surprise = np.where(is_fall, np.minimum(by_surprise, partly), by_surprise)
    small = panel.small(trusted) * min(1, share / _ORDINARY_SHARE[12])
    by_share = np.abs(expected) * np.where(panel.grid > expected, share / (1 - share), share)
    limit = np.maximum(np.maximum(by_surprise, by_share), small + 1e-12)
    return (panel.grid - expected) / limit, expected


def _strays(panel: Panel) -> np.ndarray:
    """Mark the periods at the end that follow an empty one, and stand alone or have few values."""
    count = np.isfinite(panel.grid).sum(1)
    is_full = count > median(count[count > 0][-24:]) / 2
    is_last = from_end(is_full & ((np.roll(count, 1) > 0) | (panel.per_year == 1))) == 0
    return (is_last & (is_last & (count == 0)).cumsum().astype(bool))[:, None]


def _share_off(grid: np.ndarray, expected: np.ndarray) -> np.ndarray:
    return np.asarray((grid - expected) / (np.abs(expected) + 1e-12) + 1e-15)


def _units(panel: Panel) -> np.ndarray:
    return panel.series["column"].map({c.name: c.unit for c in panel.table.columns}).to_numpy()
