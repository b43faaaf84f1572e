"""Holds a figure in the docs to what the real files give."""

import re

from tests.support.homes import CHECKOUT


def assert_says(page, template, *values):
    """The methods page, or the README, has `template` filled with `values`, whatever its line breaks."""
    path = CHECKOUT / ("README.md" if page == "README" else f"docs/methods/{page}.md")
    text = re.sub(r"(\s|^>)+", " ", path.read_text(encoding="utf-8"), flags=re.MULTILINE).replace("−", "-")
    measured = template.format(*values)
    is_said = measured in text
    assert is_said, f"{path.name} should say: {measured}"
