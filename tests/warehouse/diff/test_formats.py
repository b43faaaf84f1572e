import json
from html.parser import HTMLParser

import pytest
from markdown_it import MarkdownIt

from schemas.national.accounts import ENTITIES, NATIONAL_EMISSIONS
from tests.support.bare_releases import bare_release
from tests.support.running import cli
from warehouse.diff.changes import compare
from warehouse.diff.formats import render

NAME = "<script>x</script> **A** | [b](c) `d` _e_ &amp; \\"


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, text):
        self.texts.append(text)


@pytest.fixture(scope="module")
def releases(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    return [
        bare_release(
            folder,
            name,
            {
                ENTITIES: [("CHN", NAME, "country")],
                NATIONAL_EMISSIONS: [("CHN", 2020, "territorial", "fossil", mtco2, "m", "final", None)],
            },
        )
        for name, mtco2 in (("2024.1", 100.0), ("2024.2", 150.0))
    ]


@pytest.mark.parametrize("output", ["markdown", "html"])
def test_a_name_holding_markup_stays_text(releases, output):
    source = render(compare(*releases), output)
    page = Page(MarkdownIt().enable("table").render(source) if output == "markdown" else source)
    assert not page.tags & {"script", "strong", "a", "code", "em"}
    assert f"Fossil emissions of {NAME} in 2020" in page.texts  # a whole cell of a table


def test_the_command_prints_each_format(releases):
    home = releases[0].folder.parent.parent
    assert json.loads(cli(home, "diff", "2024.1", "latest", "--format", "json").out) == compare(*releases)
    for output, start in (
        ("text", "What changed"),
        ("markdown", "# What changed"),
        ("html", "<!doctype html>"),
    ):
        assert cli(home, "diff", "2024.1", "2024.2", "--format", output).out.startswith(start)


def test_the_command_writes_cells_and_refuses_an_unknown_release(releases, tmp_path):
    home = releases[0].folder.parent.parent
    assert cli(home, "diff", "2024.1", "2024.2", "--cells", tmp_path / "cells").code == 0
    assert [path.name for path in (tmp_path / "cells").iterdir()] == ["national_emissions.parquet"]
    ran = cli(home, "diff", "2024.1", "2031.1")
    assert (ran.code, ran.out) == (1, "")
    assert "Choose one of 2024.1, 2024.2" in ran.err
