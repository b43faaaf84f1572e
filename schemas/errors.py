"""The errors that reach a user as a plain message. Each names its cause and a remedy."""

from carbonledger_base.errors import LedgerError


class InputError(LedgerError):
    """A file that cannot be read as what it claims to be."""

    def __init__(self, place: str, problem: str, remedy: str) -> None:
        super().__init__(place, problem, remedy)
        self.place, self.problem, self.remedy = place, problem, remedy

    def __str__(self) -> str:
        return f"{self.place}: {self.problem.rstrip('.')}. {self.remedy}"


class NotEnoughDataError(LedgerError):
    """The inputs are valid but too few for a step. It is left out, and the release says why."""


class TableError(LedgerError):
    """A table that breaks its schema."""
