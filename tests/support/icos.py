"""The ICOS Carbon Portal, played by the stand-in publisher.

The replies follow the portal's source (ICOS-Carbon-Portal/meta): its SPARQL route, and its classes for
objects. Like the portal, it gives a web page to a client that does not ask for JSON.
"""

import hashlib
import json
import re

from tasks.files.http import icos_id
from tasks.sources import icos
from tasks.sources.registry import SOURCES_BY_NAME
from tests.support.publisher import Answer, web_page

OBJECTS = "https://data.icos-cp.eu/objects"
_COOKIE = "CpLicenseAcceptedFor"


def object_id(content):
    return icos_id(hashlib.sha256(content).hexdigest())


class Icos:
    """`Icos(publisher).publish({"Global_Carbon_Budget_2027_v0.1.xlsx": content})` offers a new edition."""

    def __init__(self, publisher):
        self._publisher = publisher
        self._names = {}  # by object id, in the order of upload
        self._next_version = {}
        publisher.serve(icos.DOWNLOAD, self._accept)
        publisher.serve(icos.SEARCH, self._search)
        publisher.serve(icos.COLLECTION, _json_on_request(lambda: _EMPTY_COLLECTION))
        for year in range(2018, 2035):
            publisher.serve(f"{icos.DOI_PREFIX}{year}", web_page(f"Global Carbon Budget {year}"))
        # The real portal knows every pinned object, though the tests do not have its bytes.
        for workbook in _workbooks():
            for pin in workbook.pins:
                self._describe(pin.object_id, "a file that the tests do not have")

    def hold(self, content, under=None):
        """Serve an object to those who have the cookie; others get the licence page, with status 200."""
        held = under or object_id(content)

        def answer(seen):
            accepted = f"{_COOKIE}={held}" in seen.headers.get("Cookie", "")
            return content if accepted else web_page("Accept the data licence first.")

        self._publisher.serve(f"{OBJECTS}/{held}", answer)
        return held

    def publish(self, files, *, next_version_of=None):
        """Upload `files` (name: content), perhaps as the next version of the object with that content."""
        for name, content in files.items():
            held = self.hold(content)
            self._names[held] = name
            self._describe(held, name)
            if next_version_of is not None:
                self._next_version[object_id(next_version_of)] = held

    def _describe(self, held, name):
        def description():
            latest = held
            while latest in self._next_version:
                latest = self._next_version[latest]
            submission = {"start": self._uploaded_at(held), "stop": self._uploaded_at(held)}
            return {"fileName": name, "submission": submission, "latestVersion": f"{icos.OBJECTS}/{latest}"}

        self._publisher.serve(f"{icos.OBJECTS}/{held}", _json_on_request(description))

    def _uploaded_at(self, held):
        return f"2020-01-01T00:00:00.{[*self._names, held].index(held):03}Z"

    def _search(self, seen):
        asked = re.search(r'FILTER regex\(\?fileName, "([^"\\]+)", "i"\)', seen.query.get("query", ""))
        if asked is None:
            return Answer(b"Expected a SPARQL query", status=400)
        rows = [
            {
                "dobj": {"type": "uri", "value": f"{icos.OBJECTS}/{held}"},
                "fileName": {"type": "literal", "value": name},
                "submTime": {"type": "literal", "value": self._uploaded_at(held)},
            }
            for held, name in self._names.items()
            if re.search(asked[1], name, re.IGNORECASE)
        ]
        return {"head": {"vars": ["dobj", "fileName", "submTime"]}, "results": {"bindings": rows}}

    def _accept(self, seen):
        if "ids" not in seen.query:
            return Answer(status=400)
        (wanted,) = json.loads(seen.query["ids"])
        return self._publisher.redirect(
            f"{OBJECTS}/{wanted}", **{"Set-Cookie": f"{_COOKIE}={wanted}; Path=/"}
        )


_EMPTY_COLLECTION = {"res": icos.COLLECTION, "members": [], "latestVersion": icos.COLLECTION}


def _workbooks():
    sources = [SOURCES_BY_NAME[name] for name in ("gcb_global", "gcb_national_fossil", "gcb_national_luc")]
    return [source.locate.__self__ for source in sources]


def _json_on_request(describe):
    return lambda seen: describe() if "json" in seen.headers.get("Accept", "") else web_page("Landing page")
