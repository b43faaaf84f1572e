"""The ways in which a download fails."""

import re

from carbonledger_base.errors import LedgerError

# What a reply of an unforeseen form raises, in code that looks into it.
UNEXPECTED_REPLY = (ValueError, LookupError, TypeError, AttributeError)


class FetchError(LedgerError):
    """A publisher did not deliver a usable reply."""

    def __str__(self) -> str:
        # Messages reach releases and bug reports, and a mirror's address can hold a password.
        return re.sub(r"[^\s/@:]+:[^\s/@]*@", "", super().__str__())


class UnreachableError(FetchError):
    """No connection could be made to the publisher's host."""


class AbsentError(FetchError):
    """The host has no such file."""


class BadDownloadError(FetchError):
    """A reply arrived, but is not the file. Its body is kept so that it can be set aside."""

    def __init__(self, message: str, content: bytes | None) -> None:
        super().__init__(message)
        self.content = content
