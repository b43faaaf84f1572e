import re
import runpy

import pytest

from carbonledger.cli import COMMANDS
from carbonledger.settings import NAMES
from tests.support.homes import CHECKOUT

DOCS = CHECKOUT / "docs"
PAGES = [CHECKOUT / "README.md", *sorted(DOCS.rglob("*.md"))]


def test_the_generated_pages_are_current():
    for name, write in runpy.run_path(str(DOCS / "generate.py"))["PAGES"].items():
        assert (DOCS / name).read_text(encoding="utf-8") == write(), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_and_files_that_a_page_names_exist(page):
    text = page.read_text(encoding="utf-8")
    links = [page.parent / link for link in re.findall(r"\]\((?!https?:|#)([^)#]+)", text)]
    named = re.findall(r"`((?:tests|tasks|model|flows|schemas|warehouse|deploy|benchmarks)/[\w/.-]+)`", text)
    assert [path for path in (*links, *(CHECKOUT / name for name in named)) if not path.exists()] == []


def test_the_readme_leads_to_every_page_and_command():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page for page in PAGES[1:] if f"({page.relative_to(CHECKOUT)})" not in readme] == []
    commands = list(COMMANDS)
    assert [name for name in commands if f"`{name}" not in readme] == []


def test_every_setting_is_documented():
    page = (DOCS / "settings.md").read_text(encoding="utf-8")
    names = [f"{section}.{name}" for section in NAMES for name in NAMES[section]]
    assert [name for name in names if f"`{name}`" not in page] == []
