"""An Atom feed (RFC 4287) of the releases, so that a feed reader tells of each new one."""

import re
import uuid
from datetime import datetime
from html import escape
from typing import cast

from feedgenerator import Atom1Feed

from carbonledger_base.files import read_json
from carbonledger_base.log import log
from carbonledger_base.releases import Release, created_at, public_file
from carbonledger_base.words import month_and_year
from warehouse.diff.formats import CHANGES_JSON
from warehouse.diff.layout import Changes
from warehouse.diff.summary import summarise

_MOST_ENTRIES = 50
_TABLE_NAME = re.compile(r"[a-z]_[a-z]")  # such a sentence is for programmers, who have the changes
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def atom_feed(releases: list[Release], url: str = "", *, first: list[Release] | None = None) -> bytes:
    """List the releases, the last made first. Without the site's `url`, links are relative.

    `first` is all of the home's releases, where the feed holds only some.
    """
    # The first release tells this home's feed from others, whatever address it is served at.
    every = _by_date(first or releases)
    feed = Atom1Feed(
        title="carbonledger releases",
        link=url or "./",
        description="",
        author_name="carbonledger",
        feed_url=f"{url}feed.xml",
        feed_guid=_identifier("feed", *every[0]) if every else uuid.UUID(int=0).urn,
    )
    for made, release in _by_date(releases)[::-1][:_MOST_ENTRIES]:
        changes = _changes(release)
        sentences = map(str, changes.get("summary") or ["The release's list of changes cannot be read."])
        if changes.get("is_first"):  # its own words may date from before a backfill
            sentences = map(str, summarise(cast(Changes, changes)))
        paragraphs = "".join(f"<p>{escape(text)}</p>" for text in sentences if not _TABLE_NAME.search(text))
        feed.add_item(
            title=_title(release, changes),
            link=f"{url}releases/{release.name}/",
            description=_NOT_XML.sub("", paragraphs),
            unique_id=_identifier("release", made, release),
            updateddate=datetime.fromisoformat(made),
        )
    return feed.writeString("utf-8").encode()


def _by_date(releases: list[Release]) -> list[tuple[str, Release]]:
    dated = [(made, release) for release in releases if (made := created_at(release))]
    return sorted(dated, key=lambda pair: (pair[0], pair[1].rank))


def _identifier(kind: str, made: str, release: Release) -> str:
    return uuid.uuid5(uuid.NAMESPACE_URL, f"carbonledger:{kind}:{release.name}:{made}").urn


def _title(release: Release, changes: dict) -> str:
    news = changes.get("monthly")
    return f"Release {release.name}" + (
        f": the carbon budget to {month_and_year(news['newest'])}" if news else ""
    )


def _changes(release: Release) -> dict:
    """One damaged release must not take the feed down."""
    path = public_file(release, CHANGES_JSON)
    try:
        return dict(read_json(path)) if path else {}
    except (OSError, ValueError, TypeError) as error:
        log.error("%s cannot be read (%s). Run `carbonledger verify %s`.", path, error, release.name)
        return {}
