"""The parts of a document, as plain text. Each format escapes them in its own way."""

from dataclasses import dataclass

# Starts a cell that is a part of the row above. Em spaces, since Markdown and HTML drop plain ones.
INDENT = "\u2003\u2003"


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: list[str]


@dataclass(frozen=True)
class Grid:
    header: list[str]
    rows: list[list[str]]
    numeric: range = range(0)  # the columns that are set to the right


Block = Heading | Paragraph | Bullets | Grid
