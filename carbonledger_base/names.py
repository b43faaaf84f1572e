"""Compares names of countries, so that case, accents, word order and usual abbreviations do not matter."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cache

from carbonledger_base.errors import LedgerError

_ABBREVIATIONS = {
    "st": "saint",
    "rep": "republic",
    "dem": "democratic",
    "fed": "federated",
    "sts": "states",
    "is": "islands",
}

# The columns that hold an entity's code.
CODE_COLUMNS = ("code", "group_code", "absorber", "emitter")


@cache
def folded(name: str) -> str:
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", plain.casefold().replace("&", " and ")))


def words_of(name: str) -> tuple[str, ...]:
    """A name's words in sorted order, so that "Korea, Rep." is "Republic of Korea"."""
    words = folded(re.sub("[+/]", " and ", name)).split()
    return tuple(sorted(_ABBREVIATIONS.get(word, word) for word in words if word not in ("the", "of")))


class Names:
    """A release's names, from rows of code and name. Where two share a name, the first has it."""

    def __init__(self, rows: Iterable[tuple[str, str]]) -> None:
        pairs = [(code, name) for code, name in rows][::-1]
        self._spelled = {folded(name): name for _, name in pairs}
        self._whole = {folded(name): code for code, name in pairs}
        self._by_words = {words_of(name): code for code, name in pairs}

    @staticmethod
    def query(tables: Iterable[str]) -> str:
        """The SQL that gives those rows. Codes come last, since the region ASIA is not the continent."""
        known = "SELECT code, name, 0 AS turn FROM entities UNION ALL SELECT code, code, 2 FROM entities"
        others = " UNION ALL SELECT code, name, 1 FROM entity_names" * ("entity_names" in tables)
        return f"SELECT code, name FROM ({known}{others}) ORDER BY turn, code"

    def find(self, name: str) -> str | None:
        if name in self._whole.values():
            return name
        return self._whole.get(folded(name)) or self._by_words.get(words_of(name))

    def require(self, name: str) -> str:
        if code := self.find(name):
            return code
        near = get_close_matches(folded(name), self._spelled, n=3, cutoff=0.75)
        near += [other for other in self._spelled if len(name) > 3 and folded(name) in other][:3]
        meant = " or ".join(repr(self._spelled[other]) for other in list(dict.fromkeys(near))[:3])
        hint = f"Did you mean {meant}?" if meant else "The table `entities` lists them."
        raise LedgerError(f"No country or group is known as {name!r}. {hint}")
