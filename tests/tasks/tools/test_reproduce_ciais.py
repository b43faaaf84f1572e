"""Ciais et al. (2013), on the paper's own emissions."""

import shutil

import numpy as np
import pandas as pd
import pytest

from carbonledger_base.home import Home
from model.attribution.parties import Parties
from model.earth.drivers import GTC_PER_PPM
from schemas.table import SRES_REGIONS
from tasks.tools.reproduce.ciais import _with_printed_emissions
from tasks.tools.reproduce.comparing import reproduce
from tasks.tools.reproduce.paper import paper_named

PRINTED = {f"{code}, emitted": 10.0 * n for n, code in enumerate(SRES_REGIONS, 1)}


@pytest.mark.parametrize(("years", "total_ppm"), [(4, 300), (2, 100)])
def test_only_land_use_is_scaled_and_emissions_become_the_printed_ones(years, total_ppm):
    gtc = np.full((years, 4), GTC_PER_PPM)
    parties = Parties.owning_cells(SRES_REGIONS, 2005, gtc, gtc, SRES_REGIONS)
    scaled = _with_printed_emissions(parties, PRINTED | {"World, emitted by 2100": 300})
    assert scaled.land_use_gtc[0] / GTC_PER_PPM == pytest.approx([4, 9, 14, 19])
    assert scaled.emissions_gtc.sum() / GTC_PER_PPM == pytest.approx(total_ppm)


@pytest.mark.slow
def test_the_worlds_figures_agree_and_no_other_agreement_is_lost(real_home):
    rows = pd.DataFrame(reproduce(real_home, paper_named("ciais_2013")).rows).set_index("quantity")
    world = ["All land, land sink", "Ocean, whole sink", "World, 2100", "Land sink, 2100", "Ocean sink, 2100"]
    assert rows.loc[[*world, "Globe, for OECD90"], "agrees"].all()
    assert rows["agrees"].sum() >= 49


def test_a_home_without_the_models_inputs_says_so_and_raises_nothing(small_home, tmp_path):
    home = shutil.copytree(small_home, tmp_path / "home", ignore=shutil.ignore_patterns("snapshots", "cache"))
    made = reproduce(Home(home), paper_named("ciais_2013").model_copy(update={"needs": []}))
    assert "not in the store" in made.absent and [row.item for row in made.rows] == ["All"]
