"""A diff as text, Markdown, HTML or JSON. Names come from publishers' files, so none is trusted as markup."""

import html
import json
import re
import textwrap
from importlib import resources
from typing import TYPE_CHECKING

from carbonledger_base.releases import Release
from warehouse.diff.document import document
from warehouse.diff.layout import Changes
from warehouse.diff.phrases import INDENT, Block, Bullets, Grid, Heading, Paragraph

if TYPE_CHECKING:
    from markdown_it import MarkdownIt

CHANGES_MARKDOWN, CHANGES_JSON = "CHANGES.md", "changes.json"

_TEXT_WIDTH = 100
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
# An underscore inside a word is no emphasis, and is left so that names stay readable in the raw file.
_MARKDOWN = re.compile(r"[\\`*\[\]|~#$]|^[-+](?= )|(?<![^\W_])_|_(?![^\W_])")


def render(changes: Changes, output: str) -> str:
    """Write a diff out as text, markdown, html or json."""
    if output == "json":
        return json.dumps(changes, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
    return rendered(document(changes), output)


def rendered(blocks: list[Block], output: str) -> str:
    if output == "html":
        return _page(blocks)
    return "\n\n".join(map({"text": _text, "markdown": _markdown}[output], blocks)) + "\n"


def write_changes(release: Release, changes: Changes) -> None:
    for name, output in ((CHANGES_MARKDOWN, "markdown"), (CHANGES_JSON, "json")):
        (release.folder / name).write_bytes(render(changes, output).encode())


def _plain(text: str) -> str:
    return _CONTROL.sub(" ", text)


def _wrapped(text: str, bullet: str = "") -> str:
    return textwrap.fill(
        _plain(text),
        _TEXT_WIDTH,
        initial_indent=bullet,
        subsequent_indent=" " * len(bullet),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _text(block: Block) -> str:
    match block:
        case Heading(text, level):
            return _plain(text) if level > 2 else f"{_plain(text)}\n{'=-'[level - 1] * len(text)}"
        case Paragraph(text):
            return _wrapped(text)
        case Bullets(items):
            return "\n".join(_wrapped(item, "- ") for item in items)
        case Grid(header, rows, numeric):
            from tabulate import tabulate

            lines = [[_plain(cell).replace(INDENT, "    ") for cell in line] for line in (header, *rows)]
            sides = ["right" if i in numeric else "left" for i in range(len(header))]
            table = tabulate(
                lines, tablefmt="plain", colalign=sides, disable_numparse=True, preserve_whitespace=True
            )
            return textwrap.indent(table, "  ")


def _escaped(text: str) -> str:
    without_tags = re.sub(r"&(?=#?\w+;)", "&amp;", _plain(text)).replace("<", "&lt;").replace(">", "&gt;")
    return _MARKDOWN.sub(r"\\\g<0>", without_tags).replace(INDENT, "&emsp;")


def _markdown(block: Block) -> str:
    match block:
        case Heading(text, level):
            return f"{'#' * level} {_escaped(text)}"
        case Paragraph(text):
            return _escaped(text)
        case Bullets(items):
            return "\n".join(f"- {_escaped(item)}" for item in items)
        case Grid(header, rows, numeric):
            lines = [[_escaped(cell) for cell in line] for line in (header, *rows)]
            lines.insert(1, ["--:" if i in numeric else "---" for i in range(len(header))])
            return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def markdown_parser() -> "MarkdownIt":
    """Make a parser in which nothing can become a tag, a link or a picture."""
    from markdown_it import MarkdownIt

    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    return parser.disable(["link", "image", "autolink", "reference"])


def _page(blocks: list[Block]) -> str:
    title = next(block.text for block in blocks if isinstance(block, Heading))
    style = resources.files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    body = markdown_parser().render(rendered(blocks, "markdown"))
    return (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<link rel="icon" href="data:,">\n<title>{html.escape(title)}</title>\n'
        f"<style>\n{style}</style>\n</head>\n"
        f"<body>\n<main>\n{body}</main>\n</body>\n</html>\n"
    )
