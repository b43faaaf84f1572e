"""Writes a release's report: a web page that needs no server and no network."""

from carbonledger_base.releases import Release
from warehouse.site.pages import Report
from warehouse.site.rendering import REPORT_FILE, shared_files

ASSET_FOLDER = "report"


def write_report(release: Release) -> None:
    """Write `index.html` and what it loads, from the release's own files."""
    page, data = Report(release).whole_page()
    folder = release.folder / ASSET_FOLDER
    folder.mkdir(exist_ok=True)
    for name, content in (shared_files() | {"data.js": data.encode()}).items():
        (folder / name).write_bytes(content)
    (release.folder / REPORT_FILE).write_bytes(page.encode())
