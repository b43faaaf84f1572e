"""Finds each edition's workbooks at the ICOS Carbon Portal.

An edition is looked for by file name, and the object found is asked for its latest version. A download goes
through `licence_accept`, which sets a cookie and redirects to the object. Its id starts its SHA-256.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import unquote, urlencode

from tasks.files.download_errors import UNEXPECTED_REPLY, FetchError
from tasks.sources.layouts import budget_source
from tasks.sources.source import Client, Remote, Source, in_turn

DOWNLOAD = "https://data.icos-cp.eu/licence_accept"
OBJECTS = "https://meta.icos-cp.eu/objects"
SEARCH = "https://meta.icos-cp.eu/sparql"
COLLECTION = "https://meta.icos-cp.eu/collections/AxnIW-ydMBT4BdKjxV63DGQl"  # that of the 2025 edition
# It leads to a web page and is never asked. Its address key stays, so that settings which name it still load.
DOI_PREFIX = "https://doi.org/10.18160/gcp-"
LICENCE_NOTICE = (
    "A download from the ICOS Carbon Portal accepts its data licence for you: CC BY 4.0, which asks you "
    "to credit the Global Carbon Project."
)

_OBJECT_ID = r"[\w-]{24}"
_NAME = re.compile(r"(20\d\d)(.*)\.xlsx$", re.IGNORECASE)
# The portal allows a query 9 s. With the kind of object bound, it answers from its index and scans nothing.
_SPECS = "VALUES ?spec {{ <{0}globalCarbonBudget> <{0}nationalCarbonEmissions> }}\n".format(
    "http://meta.icos-cp.eu/resources/cpmeta/"
)
_QUERY = """prefix cpmeta: <http://meta.icos-cp.eu/ontologies/cpmeta/>
prefix prov: <http://www.w3.org/ns/prov#>
select ?dobj ?fileName ?submTime where {
%s?dobj cpmeta:hasObjectSpec ?spec .
?dobj cpmeta:hasName ?fileName .
?dobj cpmeta:hasSizeInBytes ?size .
?dobj cpmeta:wasSubmittedBy/prov:endedAtTime ?submTime .
FILTER regex(?fileName, "%s", "i")
}"""


def download_url(object_id: str, base: str = DOWNLOAD) -> str:
    return f"{base}?ids=%5B%22{object_id}%22%5D"


@dataclass(frozen=True)
class Pin:
    """An edition's known file: an ICOS object, an address elsewhere with a second-hand MD5, or both."""

    edition: int
    object_id: str = ""
    url: str = ""
    md5: str = ""

    @property
    def address(self) -> str:
        return download_url(self.object_id) if self.object_id else self.url


@dataclass(frozen=True, order=True)
class _Offer:
    """A workbook at ICOS. Offers sort from old to new."""

    edition: int
    version: tuple[int, ...]
    submitted_at: str
    name: str
    object_id: str


@dataclass(frozen=True)
class IcosWorkbook:
    """One of an edition's workbooks, and how its source finds it."""

    source: str  # starts each address key
    name_pattern: str  # searched for in the names of the portal's files, in any letter case
    pins: tuple[Pin, ...]

    def as_source(self, **details: Any) -> Source:
        addresses = {
            f"{self.source}_download": DOWNLOAD,
            f"{self.source}_objects": OBJECTS,
            f"{self.source}_search": SEARCH,
            f"{self.source}_collection": COLLECTION,
            f"{self.source}_doi_prefix": DOI_PREFIX,
            **{f"{self.source}_{pin.edition}": pin.address for pin in self.pins},
        }
        details |= {"locate": self.locate, "locate_edition": self.locate_edition, "addresses": addresses}
        return budget_source(name=self.source, **details)

    def locate(self, client: Client) -> list[Remote]:
        """The newest edition's file. Behind it stand those of the three editions before it."""
        catalogue = _Catalogue(self, client)
        newest = max(pin.edition for pin in self.pins)
        catalogue.best_of(newest)  # its latest version may be a later edition
        newest = max([newest, *(offer.edition for offer in catalogue.offers)])
        remotes = self._remotes(client, catalogue, newest, catalogue.best_of(newest))
        for edition in range(newest - 1, newest - 4, -1):
            remotes += self._remotes(client, catalogue, edition, catalogue.listed(edition))
        return in_turn(*remotes)

    def locate_edition(self, client: Client, edition: int) -> list[Remote]:
        """The latest version of one edition's file, or nothing if there is none."""
        catalogue = _Catalogue(self, client)
        return in_turn(*self._remotes(client, catalogue, edition, catalogue.best_of(edition)))

    def _remotes(
        self, client: Client, catalogue: "_Catalogue", edition: int, offer: _Offer | None
    ) -> list[Remote]:
        """Every route to an edition's file, the best first."""
        client.tell(LICENCE_NOTICE)
        pin, name = self.pin_of(edition), f"{self.source}_{edition}.xlsx"
        if pin is not None and (url := client.address(f"{self.source}_{edition}")) != pin.address:
            # Two hosts can hold different bytes under one name, so only an id in the address binds.
            named = re.search(rf'ids=\["({_OBJECT_ID})"\]', unquote(url))
            return [Remote(url, name, f"icos:{named[1]}" if named else None)]
        remotes = [] if offer is None else [self._object(client, offer.object_id, offer.name)]
        if pin is not None and pin.object_id and (offer is None or offer.object_id != pin.object_id):
            remotes.append(self._object(client, pin.object_id, name))
        if pin is not None and pin.url:
            remotes.append(
                Remote(pin.url, name, f"md5:{pin.md5}" if pin.md5 else None, checksum_is_second_hand=True)
            )
        # What ICOS itself calls the latest version is not old, whatever became of the search.
        sure = {f"icos:{object_id}" for object_id in catalogue.latest_ids}
        return [replace(r, may_be_old=catalogue.is_incomplete and r.checksum not in sure) for r in remotes]

    def pin_of(self, edition: int) -> Pin | None:
        return next((pin for pin in self.pins if pin.edition == edition), None)

    def _object(self, client: Client, object_id: str, name: str) -> Remote:
        url = download_url(object_id, client.address(f"{self.source}_download"))
        return Remote(url, name, f"icos:{object_id}")


class _Catalogue:
    """What ICOS says that it holds of one workbook. A question that fails is reported through the client."""

    def __init__(self, workbook: IcosWorkbook, client: Client) -> None:
        self._workbook, self._client = workbook, client
        self.is_incomplete = False
        self.latest_ids: set[str] = set()
        self.offers = self._ask("the search of ICOS by file name", self._search)
        if self.is_incomplete:
            self.offers = self._ask("the look into ICOS's collection", self._collection)

    def listed(self, edition: int) -> _Offer | None:
        return max((offer for offer in self.offers if offer.edition == edition), default=None)

    def best_of(self, edition: int) -> _Offer | None:
        """The edition's highest version by name, or what ICOS calls the latest version of that."""
        pin = self._workbook.pin_of(edition)
        if pin is not None and pin.object_id:
            self.offers += self._latest_of(pin.object_id)
        best = self.listed(edition)
        if best is None:
            return None
        latest = self._latest_of(best.object_id)
        self.offers += latest
        return max((offer for offer in latest if offer.edition == edition), default=best)

    def _ask(self, what: str, question: Callable[[], list[_Offer]]) -> list[_Offer]:
        with self._client.searching(what):
            return question()
        self.is_incomplete = True
        return []

    def _address(self, key: str) -> str:
        return self._client.address(f"{self._workbook.source}_{key}")

    def _search(self) -> list[_Offer]:
        """Ask for the budget's two kinds of object, and then for any, in case it has been filed elsewhere."""
        with suppress(FetchError, *UNEXPECTED_REPLY):  # the second try reports what is wrong
            return self._search_among(_SPECS)
        return self._search_among("")

    def _search_among(self, specs: str) -> list[_Offer]:
        query = urlencode({"query": _QUERY % (specs, self._workbook.name_pattern)})
        accept = {"Accept": "application/sparql-results+json, application/json"}
        reply = self._client.get_json(f"{self._address('search')}?{query}", headers=accept)
        offers = [
            offer
            for row in reply["results"]["bindings"]
            for offer in self._offer(*(row[name]["value"] for name in ("dobj", "fileName", "submTime")))
        ]
        if not offers:
            raise FetchError("it found no file, not even those of past editions")
        return offers

    def _latest_of(self, object_id: str) -> list[_Offer]:
        def question() -> list[_Offer]:
            addresses = _one_or_many(self._describe(self._address("objects"), object_id)["latestVersion"])
            described = {address: self._describe(self._address("objects"), address) for address in addresses}
            return [
                offer
                for address, found in described.items()
                for offer in self._offer(address, found["fileName"], found["submission"].get("stop"))
            ]

        latest = self._ask("the question to ICOS for a later version", question)
        # An object with no successor may still have a rival that only the search would find.
        self.latest_ids.update(offer.object_id for offer in latest if offer.object_id != object_id)
        return latest

    def _collection(self) -> list[_Offer]:
        url = self._address("collection")
        latest = _one_or_many(self._client.get_json(url).get("latestVersion") or url)
        members = [one for at in latest for one in self._describe(url.rsplit("/", 1)[0], at)["members"]]
        return [
            offer for member in members for offer in self._offer(member["res"], member.get("name", ""), "-")
        ]

    def _describe(self, folder: str, address: str) -> Any:
        """Ask in the configured `folder`, whatever host `address` names, so that an override holds."""
        return self._client.get_json(f"{folder}/{_id_in(address)}")

    def _offer(self, address: str, name: str, submitted_at: str | None) -> list[_Offer]:
        """The object as an offer, if it is this workbook and its upload has ended."""
        dated, is_ours = _NAME.search(name), re.search(self._workbook.name_pattern, name, re.IGNORECASE)
        if not (dated and is_ours and submitted_at and re.fullmatch(_OBJECT_ID, _id_in(address))):
            return []
        version = tuple(map(int, re.findall(r"\d+", dated[2])))
        return [_Offer(int(dated[1]), version, submitted_at, name, _id_in(address))]


def _id_in(address: str) -> str:
    return address.rstrip("/").rsplit("/", 1)[-1]


def _one_or_many(addresses: str | list[str]) -> list[str]:
    return [addresses] if isinstance(addresses, str) else addresses
