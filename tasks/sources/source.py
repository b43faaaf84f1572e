"""What a source declares: who publishes it, and how its files are recognised, read and fetched."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import TYPE_CHECKING, Any, Protocol

from schemas.table import Table

if TYPE_CHECKING:
    import pandas as pd

    from tasks.files.document import Document

    Frames = Mapping[Table, pd.DataFrame]


# What a reply of an unforeseen form raises, in code that looks into it.
UNEXPECTED_REPLY = (ValueError, LookupError, TypeError, AttributeError)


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
    content: bytes | None = None  # already in hand, as when a paged reply was joined
    # The checksum is not the publisher's own, so a file that differs and reads well draws only a warning.
    checksum_is_second_hand: bool = False
    # A search failed, so a newer file may exist. This one then never displaces a stored one of its vintage.
    may_be_old: bool = False
    # A past issue. It is fetched once, and its failure is a warning that leaves the source fresh.
    is_archived: bool = False


class Client(Protocol):
    """Lets a source's `locate` ask its publisher. Failures raise `tasks.files.download_errors.FetchError`."""

    def address(self, key: str) -> str:
        """The address that the source declares under `key`, or the user's override of it."""

    def get(self, url: str, *, headers: Mapping[str, str] | None = None) -> bytes: ...

    def get_json(self, url: str, *, headers: Mapping[str, str] | None = None) -> Any: ...

    def get_page(self, url: str) -> str:
        """The text of a web page, which `get` would refuse."""

    def search_failed(self, what: str, error: Exception) -> None:
        """Report that a search for newer files failed. The source is stale, whatever else is fetched."""

    def warn(self, message: str) -> None:
        """Report something that leaves the source fresh, for `status` and the release."""

    def tell(self, message: str) -> None:
        """Say something to the user, once a run."""


class EditionLocator(Protocol):
    def __call__(self, client: Client, edition: int) -> Iterable[Remote]:
        """The files of exactly this edition, or none if the publisher has none."""


def each_address(*keys: str) -> Callable[[Client], list[Remote]]:
    """Make a `locate` that offers the file at each of these fixed addresses."""

    def locate(client: Client) -> list[Remote]:
        urls = [client.address(key) for key in keys]
        return [Remote(url, url.rsplit("/", 1)[-1]) for url in urls]

    return locate


def renamed(columns: Mapping[str, str], **constants: str) -> Callable[[Frames], pd.DataFrame]:
    """Make a `tidy` for a file of one table, which needs only some columns renamed and constants added."""

    def tidy(frames: Frames) -> pd.DataFrame:
        (frame,) = frames.values()
        return frame.rename(columns=columns).assign(**constants)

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
    timing: Timing
    # What `read` returns. Frames of one table from several parts are joined, so their keys must not collide.
    tables: tuple[Table, ...]
    # Is asked about every new file, so it refuses others' files cheaply, with None. It goes by content.
    recognise: Callable[[Document], Identity | None]
    read: Callable[[Document], Frames]
    # Turns what `read` gave into year, series, value and unit (and code, month ...) for `inspect`.
    tidy: Callable[[Frames], pd.DataFrame]
    # Left out, it offers the file at each address. With no address, files come only by `add` or the inbox.
    locate: Callable[[Client], Iterable[Remote]] | None = None
    addresses: Mapping[str, str] = field(default_factory=dict)
    # False when its values may shape results but must not appear in a release.
    redistributable: bool = True
    # A newer file is expected within this many days of the vintage. None when no newer one is.
    overdue_days: int | None = None
    # For Timing.EDITION: finds the files that belong to the budget's workbook, and those of past editions.
    locate_edition: EditionLocator | None = None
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
    def is_fetched(self) -> bool:
        """Whether its files come with no action of the user."""
        return self.locate is not None and not self.is_closed
