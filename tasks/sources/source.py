"""What a source declares: who publishes it, and how its files are recognised, read and fetched."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from schemas.table import Table

if TYPE_CHECKING:
    from tasks.files.document import Document
    from tasks.files.http import HttpClient

Frames = Mapping[Table, pd.DataFrame]  # what a reader gives
# Lets a source's `locate` ask its publisher. Named as text, so that reading a file loads no HTTP library.
Client: TypeAlias = "HttpClient"


class Timing(Enum):
    """Which of a source's files an edition takes. The current edition takes the newest of each part."""

    EDITION = "edition"  # issued with each budget: a past edition takes only its own
    LIVING = "living"  # revised on its own calendar: a past edition takes one of its year or the year before
    FIXED = "fixed"  # published once: a past edition takes it if it existed by then


@dataclass(frozen=True)
class Identity:
    """Which of a source's files this is: its date, and its part if the source has several."""

    # Starts with the year of publication (the edition, for Timing.EDITION) and sorts, with runs of digits
    # compared as numbers, from old to new: "2026-08-05", "2025 v1.0", "2006".
    vintage: str
    # Tells apart the files that together make up one source, such as NOAA's six series.
    part: str = ""


@dataclass(frozen=True)
class Remote:
    """A file that a publisher offers."""

    url: str
    name: str  # for messages only: it never chooses a path
    checksum: str | None = None  # "md5:HEX", "sha256:HEX" or "icos:OBJECT_ID"
    headers: Mapping[str, str] = field(default_factory=dict)
    fallback: Remote | None = None  # tried when this one fails or cannot be read
    fallback_is_equal: bool = False  # the same data by another route, so the source is not stale
    assemble: Callable[[], bytes] | None = field(default=None, compare=False)  # joins a reply's pages
    # The checksum is not the publisher's own, so a file that differs and reads well draws only a warning.
    checksum_is_second_hand: bool = False
    # A search failed, so a newer file may exist. This one then never displaces a stored one of its vintage.
    may_be_old: bool = False
    # A past issue. It is fetched once, and its failure is a warning that leaves the source fresh.
    is_archived: bool = False


def each_address(*keys: str, name: str = "") -> Callable[[Client], list[Remote]]:
    """Make a `locate` that offers the file at each fixed address. `name` is for one that ends in none."""

    def locate(client: Client) -> list[Remote]:
        return [Remote(url, name or url.rsplit("/", 1)[-1]) for url in map(client.address, keys)]

    return locate


def in_turn(*remotes: Remote) -> list[Remote]:
    """The first of `remotes`, with each of the others as the fall-back of the one before it."""
    return [replace(remotes[0], fallback=next(iter(in_turn(*remotes[1:])), None))] if remotes else []


def renamed(
    columns: Mapping[str, str], without: Sequence[str] = (), **added: Any
) -> Callable[[Frames], pd.DataFrame]:
    """Make a `tidy` for a file of one table, which needs only columns renamed, added and then dropped."""

    def tidy(frames: Frames) -> pd.DataFrame:
        (frame,) = frames.values()
        return frame.rename(columns=columns).assign(**added).drop(columns=list(without))

    return tidy


def melted(**names: str) -> Callable[[Frames], pd.DataFrame]:
    """Make a `tidy` for a file of one table, whose numeric columns are the series. `names` rename them."""

    def tidy(frames: Frames) -> pd.DataFrame:
        ((table, frame),) = frames.items()
        units = {column.name: column.unit or "1" for column in table.columns if column.type == "float"}
        rows = frame.melt([name for name in frame if name not in units], var_name="series").dropna()
        return rows.assign(unit=rows["series"].map(units), series=rows["series"].replace(names))

    return tidy


@dataclass(frozen=True, eq=False)
class Source:
    """One publisher's dataset, with the functions that find, recognise and read its files."""

    name: str
    title: str
    publisher: str
    citation: str
    licence: str
    homepage: str
    # What `read` returns. Frames of one table from several parts are joined, so their keys must not collide.
    tables: tuple[Table, ...]
    # Is asked about every new file, so it refuses others' files cheaply, with None. It goes by content.
    recognise: Callable[[Document], Identity | None]
    read: Callable[[Document], Frames]
    # Turns what `read` gave into year, series, value and unit (and code, month ...) for `inspect`.
    tidy: Callable[[Frames], pd.DataFrame] = field(default_factory=melted)
    # Left out, it offers the file at each address. With no address, files come only by `add` or the inbox.
    locate: Callable[[Client], Iterable[Remote]] | None = None
    addresses: Mapping[str, str] = field(default_factory=dict)
    # False when its values may shape results but must not appear in a release.
    redistributable: bool = True
    # A newer file is expected within this many days of the vintage. None when no newer one is.
    overdue_days: int | None = None
    # For a source that is issued with each budget: finds the files of exactly one edition, if there are any.
    locate_edition: Callable[[Client, int], Iterable[Remote]] | None = None
    # True when `recognise` and `read` learn from `Document.origin` which part a file is.
    identified_by_path: bool = False
    # True when the publisher has closed, so `locate` offers files only from a copy that the user names.
    is_closed: bool = False
    # Rows that the code knows without any file. The gate counts them as an earlier file.
    built_in: Mapping[Table, list[dict[str, object]]] = field(default_factory=dict)
    # For a vintage that is only a year: the month in which it usually appears, from which its age counts.
    usual_month: int = 1

    def __post_init__(self) -> None:
        if self.locate is None and self.addresses:
            object.__setattr__(self, "locate", each_address(*self.addresses))

    @property
    def timing(self) -> Timing:
        if self.locate_edition:
            return Timing.EDITION
        # A closed source's last file serves the budget of its own year and the next, and no later past one.
        return Timing.LIVING if self.overdue_days or self.is_closed else Timing.FIXED

    @property
    def is_fetched(self) -> bool:
        """Whether its files come with no action of the user."""
        return self.locate is not None and not self.is_closed
