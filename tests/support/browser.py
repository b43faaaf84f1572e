"""Headless Chromium, and what went wrong on a page."""

import shutil
from collections import defaultdict
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

DESKTOP, PHONE = 1280, 360
_IDLE_TABS = defaultdict(list)


@contextmanager
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("needs Chromium on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        yield browser
        browser.close()


@contextmanager
def _tab(browser, has_touch):
    """A new tab costs four times what a page does, so one that a test has left in good order serves again."""
    idle = _IDLE_TABS[browser, has_touch]
    page = idle.pop() if idle else browser.new_page(has_touch=has_touch)
    page.set_default_timeout(120_000)
    try:
        yield page
    except BaseException:
        page.close()
        raise
    page.goto("about:blank")
    page.emulate_media(media="null")
    page.mouse.move(0, 0)
    idle.append(page)


@contextmanager
def opened(browser, address, within, width=DESKTOP, has_touch=False):
    """The page, fully drawn. It must log no error, and ask for nothing whose address is not `within`."""
    faults = []

    def refuse(route):
        faults.append(f"asked for {route.request.url}")
        route.abort()

    with _tab(browser, has_touch) as page:
        listeners = {
            "console": lambda message: message.type in ("error", "warning") and faults.append(message.text),
            "pageerror": lambda error: faults.append(str(error)),
        }
        for event, listener in listeners.items():
            page.on(event, listener)
        page.route(lambda url: not url.startswith(within), refuse)
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(address)
        wait_until_drawn(page)
        yield page
        assert faults == []
        page.unroute_all()
        for event, listener in listeners.items():
            page.remove_listener(event, listener)


def report_of(browser, release, width=DESKTOP, query=""):
    folder = release.folder.as_uri()
    return opened(browser, f"{folder}/index.html{query}", f"{folder}/", width)


def wait_until_drawn(page):
    page.wait_for_selector("html[data-state=drawn]")


def hover_at(page, chart, x, y):
    """Points the mouse at a place given in the chart's own units, and reads the label."""
    area = page.locator(f"#{chart} .plot")
    offsets = area.evaluate(
        "({ _fullLayout: { xaxis, yaxis } }, at) => [xaxis, yaxis].map((a, i) => a._offset + a.l2p(at[i]))",
        [x, y],
    )
    area.hover(position=dict(zip("xy", offsets, strict=True)))
    page.wait_for_timeout(100)  # Plotly moves its label at most every 50 ms
    label = area.locator(".hoverlayer :is(.legend, .hovertext)").first
    return label.text_content()
