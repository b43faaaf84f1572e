"""A diff as text, Markdown, HTML or JSON. Names come from publishers' files, so none is trusted as markup."""

import html
import json
import re
import textwrap
from collections.abc import Iterable
from importlib import resources

from carbonledger_base.releases import Release
from warehouse.diff.blocks import INDENT, Block, Bullets, Grid, Heading, Paragraph
from warehouse.diff.document import document
from warehouse.diff.layout import Changes

CHANGES_MARKDOWN, CHANGES_JSON = "CHANGES.md", "changes.json"

_TEXT_WIDTH = 100
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
# An underscore inside a word is no emphasis, and is left so that names stay readable in the raw file.
_MARKDOWN = re.compile(r"[\\`*\[\]|~#$]|(?<![^\W_])_|_(?![^\W_])")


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
            lines = [[_plain(cell).replace(INDENT, "    ") for cell in line] for line in (header, *rows)]
            widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
            padded = (
                [(cell.rjust if i in numeric else cell.ljust)(widths[i]) for i, cell in enumerate(line)]
                for line in lines
            )
            return "\n".join(("  " + "  ".join(line)).rstrip() for line in padded)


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


def _tag(name: str, text: str, attributes: str = "") -> str:
    return f"<{name}{attributes}>{html.escape(_plain(text))}</{name}>"


def _html_row(name: str, cells: Iterable[str], numeric: range) -> str:
    tags = (_tag(name, cell, ' class="number"' if i in numeric else "") for i, cell in enumerate(cells))
    return f"<tr>{''.join(tags)}</tr>"


def _html(block: Block) -> str:
    match block:
        case Heading(text, level):
            return _tag(f"h{level}", text)
        case Paragraph(text):
            return _tag("p", text)
        case Bullets(items):
            return f"<ul>{''.join(_tag('li', item) for item in items)}</ul>"
        case Grid(header, rows, numeric):
            head = _html_row("th", header, numeric)
            body = "\n".join(_html_row("td", row, numeric) for row in rows)
            return f'<div class="grid"><table><thead>{head}</thead><tbody>\n{body}\n</tbody></table></div>'


def _page(blocks: list[Block]) -> str:
    title = next(block.text for block in blocks if isinstance(block, Heading))
    style = resources.files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    body = "\n".join(map(_html, blocks))
    return (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<link rel="icon" href="data:,">\n{_tag("title", title)}\n<style>\n{style}</style>\n</head>\n'
        f"<body>\n<main>\n{body}\n</main>\n</body>\n</html>\n"
    )
