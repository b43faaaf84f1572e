"""Renders the HTML templates of the report and of the list of releases."""

import hashlib
import json
import re
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from carbonledger_base.releases import Release, created_at

REPORT_FILE = "index.html"
_STYLES = ("page.css", "report.css")
_SCRIPTS = (
    "address.js",
    "search.js",
    "traces.js",
    "map.js",
    "saving.js",
    "chart.js",
    "compare.js",
    "report.js",
)


def render(template: str, **values: object) -> str:
    return _environment().get_template(f"{template}.html").render(values)


def asset(name: str) -> str:
    return (files("warehouse.site") / "assets" / name).read_text(encoding="utf-8")


def index_page(releases: Sequence[Release], *, has_api: bool = True, dropped: Sequence[Release] = ()) -> str:
    """Render the list of releases, which are given oldest first. `dropped` ones had no room on the site."""
    rows = [(release, created_at(release)) for release in reversed(releases)]
    return render("index", releases=rows, style=Markup(asset("page.css")), has_api=has_api, dropped=dropped)


def latest_js(releases: Sequence[Release]) -> str:
    """Lets a page, which never changes, tell that a newer release exists."""
    return f"const LATEST = {json.dumps(releases[-1].name if releases else None)};\n"


def lost_page(root: str) -> str:
    """Render the page for a wrong address. Without a `root`, the page works it out in the browser."""
    return render("lost", root=root, style=Markup(asset("page.css")))


@cache
def shared_files() -> dict[str, bytes]:
    """The styles and scripts that every page loads."""
    plotly = find_spec("plotly")  # which spares importing it
    assert plotly is not None and plotly.origin is not None  # a dependency
    found = {name: asset(name).encode() for name in (*_STYLES, *_SCRIPTS)}
    return found | {
        "plotly.min.js": (Path(plotly.origin).parent / "package_data" / "plotly.min.js").read_bytes()
    }


@cache
def shared_folder() -> str:
    """Their folder on the site. It is named by their content, so a cache never mixes two versions."""
    return f"assets/{hashlib.sha256(b''.join(shared_files().values())).hexdigest()[:12]}"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("warehouse.site"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"age": _age, "coded": _coded}
    environment.globals |= {"styles": _STYLES, "scripts": _SCRIPTS}
    return environment


def _age(days: int | None) -> str:
    if days is None:
        return "unknown"
    if days < 60:
        return "1 day" if days == 1 else f"{days} days"
    return f"{round(days / 30.44)} months" if days < 700 else f"{round(days / 365.25)} years"


def _coded(text: str) -> Markup:
    """Escape `text`, and show what stands between backticks as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))
