"""The errors that reach a user as a plain message."""


class LedgerError(Exception):
    """A failure that the user can act on, shown without a traceback."""


class UsageError(LedgerError):
    """Options that do not go together, or a value that an option cannot take."""
