"""An Atom feed (RFC 4287) of the releases, so that a feed reader tells of each new one."""

import logging
import re
import uuid
from html import escape
from xml.etree.ElementTree import Element, SubElement, tostring

from carbonledger_base.files import read_json
from carbonledger_base.releases import Release, created_at, public_file
from warehouse.diff.formats import CHANGES_JSON
from warehouse.figures.twelve_months import end_of

log = logging.getLogger("carbonledger")

_MOST_ENTRIES = 50
_NEVER = "1970-01-01T00:00:00Z"
_TABLE_NAME = re.compile(r"[a-z]_[a-z]")  # such a sentence is for programmers, who have the changes
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def atom_feed(releases: list[Release], url: str = "", *, first: list[Release] | None = None) -> bytes:
    """List the releases, the last made first. Without the site's `url`, links are relative.

    `first` is all of the home's releases, where the feed holds only some.
    """
    dated = [(made, release) for release in releases if (made := created_at(release))]
    dated.sort(key=lambda pair: (pair[0], pair[1].rank), reverse=True)
    root = Element("feed", xmlns="http://www.w3.org/2005/Atom")
    # The first release tells this home's feed from others, whatever address it is served at.
    every = sorted(
        ((made, r) for r in first or releases if (made := created_at(r))),
        key=lambda pair: (pair[0], pair[1].rank),
    )
    _describe(
        root, _identifier("feed", *every[0]) if every else uuid.UUID(int=0).urn, "carbonledger releases"
    )
    SubElement(root, "updated").text = dated[0][0] if dated else _NEVER
    SubElement(SubElement(root, "author"), "name").text = "carbonledger"
    SubElement(root, "link", rel="self", href=f"{url}feed.xml")
    SubElement(root, "link", rel="alternate", type="text/html", href=url or "./")
    for made, release in dated[:_MOST_ENTRIES]:
        changes, entry = _changes(release), SubElement(root, "entry")
        _describe(entry, _identifier("release", made, release), _title(release, changes))
        SubElement(entry, "updated").text = made
        SubElement(entry, "link", rel="alternate", type="text/html", href=f"{url}releases/{release.name}/")
        sentences = changes.get("summary") or ["The release's list of changes cannot be read."]
        paragraphs = "".join(
            f"<p>{escape(str(sentence))}</p>"
            for sentence in sentences
            if not _TABLE_NAME.search(str(sentence))
        )
        SubElement(entry, "summary", type="html").text = _NOT_XML.sub("", paragraphs)
    return tostring(root, encoding="utf-8", xml_declaration=True)


def _describe(element: Element, identifier: str, title: str) -> None:
    SubElement(element, "id").text = identifier
    SubElement(element, "title").text = title


def _identifier(kind: str, made: str, release: Release) -> str:
    return uuid.uuid5(uuid.NAMESPACE_URL, f"carbonledger:{kind}:{release.name}:{made}").urn


def _title(release: Release, changes: dict) -> str:
    news = changes.get("monthly")
    return f"Release {release.name}" + (f": the carbon budget to {end_of(news['newest'])}" if news else "")


def _changes(release: Release) -> dict:
    """One damaged release must not take the feed down."""
    path = public_file(release, CHANGES_JSON)
    try:
        return dict(read_json(path)) if path else {}
    except (OSError, ValueError, TypeError) as error:
        log.error("%s cannot be read (%s). Run `carbonledger verify %s`.", path, error, release.name)
        return {}
