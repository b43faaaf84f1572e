"""What the report says about shares and the remaining budget."""

import html
import re

import pandas as pd
import pytest

from carbonledger_base.home import Home
from schemas.attribution import CO2_ATTRIBUTION
from tests.support.showcase import publish_showcase, showcase_frames

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def text(tmp_path_factory):
    """China and Namibia have added 30 ppm each, and UNCLOSED takes 20 away."""
    frames = dict(showcase_frames())
    rows = frames[CO2_ATTRIBUTION].assign(land_use_basis="budget_carried_forward")
    unclosed = rows[rows["code"].isin(["CHN", "ALM"])].assign(code="UNCLOSED", net_ppm=-20.0)
    frames[CO2_ATTRIBUTION] = pd.concat([rows, unclosed])
    release = publish_showcase(Home.open(tmp_path_factory.mktemp("report")), frames=frames)
    page = re.sub(r'<span class="as-c">.*?</span>', "", (release.folder / "index.html").read_text("utf-8"))
    return " ".join(html.unescape(re.sub(r"<[^>]+>", "", page)).split())


@pytest.mark.parametrize(
    "sentence",
    [
        "That is 50% of what all emissions from 1850 to 2024 have added.",
        "The largest part, 25% of what emissions since 1850 have added",
        "with their last year carried forward",
        "2024 gave 120 GtCO₂ from the start of 2025.",
    ],
)
def test_the_report_says(text, sentence):
    assert sentence in text
