import pandas as pd
import pytest

from model.budget.inversions import excess_over_budget_gtc, monthly_sinks, unusable_inversions, yearly_sinks
from tests.support.files.inversions import SINKS_GTC, flux_frame


def test_overlapping_zones_become_three_bands_with_sinks_positive():
    sinks = yearly_sinks(monthly_sinks(flux_frame(["AMES", "BAKER"]))).set_index(
        ["band", "realm", "estimate"]
    )
    for (band, realm), gtc in SINKS_GTC.items():
        # Every flux of the second inversion is a tenth larger.
        for estimate, scale in (("AMES", 1), ("BAKER", 1.1), ("mean", 1.05)):
            assert sinks["gtc"].sort_index()[band, realm, estimate].tolist() == pytest.approx(
                [gtc * scale] * 6
            )


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda rows, own: rows[~own], "no file of 20N-30N"),
        (lambda rows, own: rows[~(own & (rows["year"] == 2020))], "months are missing in 20N-30N"),
        (
            lambda rows, own: rows.assign(fossil_gtc=rows["fossil_gtc"].mask(own, 1.1)),
            "the fossil emissions in 20N-30N are not those of the other inversions",
        ),
    ],
)
def test_an_inversion_with_a_missing_short_or_misplaced_file_is_left_out_whole(damage, reason):
    rows = flux_frame(["AMES", "BAKER", "CAMS"])
    rows = damage(rows, (rows["inversion"] == "BAKER") & (rows["zone"] == "20N-30N"))
    assert unusable_inversions(rows)["BAKER"] == reason
    assert set(monthly_sinks(rows)["inversion"]) == {"AMES", "CAMS"}


def test_the_bands_are_compared_with_gross_fossil_emissions_in_settled_years():
    budget = pd.DataFrame(
        [
            (year, term, gtc, status)
            for year, status in ((2014, "final"), (2015, "final"), (2016, "projected"))
            for term, gtc in (("fossil", 10), ("atmosphere", 6.25), ("carbonation", 0.2))
        ],
        columns=["year", "term", "gtc", "status"],
    )
    sinks = yearly_sinks(monthly_sinks(flux_frame(["AMES"])))
    assert excess_over_budget_gtc(sinks, budget).to_dict() == pytest.approx({2015: 4 - 3.75})
