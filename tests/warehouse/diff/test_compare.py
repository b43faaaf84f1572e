from dataclasses import replace

import pytest

from carbonledger_base.errors import LedgerError
from schemas.budget.global_budget import ATMOSPHERE, GLOBAL_BUDGET
from schemas.national.accounts import ENTITIES, NATIONAL_EMISSIONS
from schemas.table import YEAR, Column, Table
from tests.support.bare_releases import bare_release, flat_budget
from warehouse.diff.changes import compare

VALUE = Column("value", "float", "", "GtC/yr", nullable=True)
SERIES = Column("series", "str", "")
PLAIN = Table("plain", "", ("series", "year"), (SERIES, YEAR, VALUE))


@pytest.fixture
def diff(tmp_path):
    def of(old, new, names=("2024.1", "2024.2")):
        return compare(bare_release(tmp_path, names[0], old), bare_release(tmp_path, names[1], new))

    return of


def test_new_years_new_series_and_losses_are_told_from_revisions(diff):
    old = [("a", 2000, 1.0), ("a", 2001, 2.0), ("a", 2002, None), ("a", 2003, 4.0), ("gone", 2001, 1.0)]
    new = [("a", 1999, 1.0), ("a", 2001, 2.5), ("a", 2002, 3.0), ("a", 2003, None), ("a", 2004, 5.0)]
    (table,) = diff({PLAIN: old}, {PLAIN: [*new, ("fresh", 2005, 1.0)]})["tables"]
    assert table["rows"] == {"added": 3, "removed": 2, "changed": 3}
    assert {name: count for name, count in table["cells"].items() if count} == {
        "revised": 1,
        "filled": 1,
        "blanked": 1,
    }
    assert table["new_years"] == {"rows": 1, "first_year": 2004, "last_year": 2004}
    assert table["new_series"]["keys"] == [{"series": "fresh"}]
    assert table["lost_series"]["keys"] == [{"series": "gone"}]
    assert [(r["key"]["year"], r["change"], r["change_pct"]) for r in table["largest"]] == [(2001, 0.5, 25)]


def test_rounding_noise_is_set_apart(diff):
    pairs = [(1.0, 1.0 + 1e-12), (9.876543, 9.877), (0.0, 1e-15), (422.80, 422.81), (0.0004, 0.0)]
    old, new = ([("a", year, pair[side]) for year, pair in enumerate(pairs)] for side in (0, 1))
    (table,) = diff({PLAIN: old}, {PLAIN: new})["tables"]
    assert table["cells"]["noise"] == 3
    assert [revision["old"] for revision in table["largest"]] == [422.80, 0.0004]


def test_noise_alone_is_no_news(diff):
    changes = diff(flat_budget(), flat_budget(edits={(2023, "fossil"): 10 + 1e-9}))
    assert changes["summary"] == ["2024.1 and 2024.2 differ only by rounding noise."]


def test_revisions_are_ranked_in_carbon_and_in_per_cent_without_groups(diff):
    entities = [("CHN", "China", "country"), ("IRQ", "Iraq", "country"), ("ASIA", "Asia", "group")]

    def national(**mtco2):
        rows = [
            (code, year, "territorial", "fossil", value, "m", "final", None)
            for code, value in mtco2.items()
            for year in range(2015, 2024)
        ]
        return {ENTITIES: entities, NATIONAL_EMISSIONS: rows}

    changes = diff(national(CHN=10_000, IRQ=100, ASIA=10_100), national(CHN=10_366.4, IRQ=150, ASIA=10_516.4))
    (table,) = changes["tables"]
    assert [r["key"]["code"] for r in table["largest"]] == ["CHN", "IRQ"]
    assert [r["key"]["code"] for r in table["largest_relative"]] == ["IRQ", "CHN"]
    assert table["largest"][0]["change_gtc"] == pytest.approx(0.1)
    assert "China in 2015, from 10,000 to 10,366 MtCO2/yr" in changes["summary"][0]


def test_a_revision_is_measured_against_the_earlier_sigma(diff):
    new = flat_budget(edits={(2005, "fossil"): 10.6, (2006, "fossil"): 10.4, (2007, "land"): 3.6})
    new[GLOBAL_BUDGET] = [(*row[:3], 4.0, *row[4:]) for row in new[GLOBAL_BUDGET]]
    changes = diff(flat_budget(), new)
    beyond = changes["tables"][0]["beyond_sigma"]
    assert beyond["series"] == [{"key": {"term": "fossil"}, "count": 1, "years": [2005]}]
    assert changes["summary"][-1].startswith("1 yearly value of the global budget moved by more than the 1σ")


def test_headlines_are_the_earlier_release_s_last_decade_and_year(diff):
    edits = {(year, "land"): 2.5 for year in range(2014, 2025)} | {(2024, "fossil"): 10.2}
    changes = diff(flat_budget(2023), flat_budget(2024, edits=edits), ("2024.1", "2025.1"))
    assert [(h["label"], h["change"]) for h in changes["headlines"]] == [
        ("the land sink in 2014-2023", -0.5),
        ("the land sink in 2023", -0.5),
    ]
    text = " ".join(changes["summary"])
    assert "in 2024 were 10.20 GtC (37.37 GtCO2) before cement carbonation, 2.0% more than in 2023" in text
    assert "revised down by 0.50 GtC/yr (1.83 GtCO2/yr), from 3.00 to 2.50 GtC/yr" in text


def test_an_estimate_that_replaces_a_projection_is_no_revision(diff):
    changes = diff(flat_budget(2023, projected=10.4), flat_budget(2024), ("2024.1", "2025.1"))
    assert changes["tables"][0]["cells"]["revised"] == 0
    assert changes["headlines"] == []
    assert (
        "an estimate of 10.00 GtC of fossil emissions replaces a projection of 10.40"
        in changes["summary"][-1]
    )


def test_one_changed_month_is_named_with_both_values(diff):
    old = [("noaa_mauna_loa", 2024, month, 420.0 + month) for month in range(1, 7)]
    new = [*old[:2], ("noaa_mauna_loa", 2024, 3, 423.07), *old[3:], ("noaa_mauna_loa", 2024, 7, 425.5)]
    arrival, revision = diff({ATMOSPHERE: old}, {ATMOSPHERE: new})["summary"]
    assert "Mauna Loa was 425.50 ppm in July 2024" in arrival
    assert "Mauna Loa in March 2024 is revised up by 0.07 ppm, from 423.00 to 423.07 ppm" in revision


def test_a_new_draw_of_an_ensemble_is_no_news(tmp_path):
    old = bare_release(tmp_path, "2024.1", {PLAIN: [("a", 2100, 2.71)]})
    new = bare_release(tmp_path, "2024.2", {PLAIN: [("a", 2100, 2.74)]}, settings={"seed": 2})
    text = " ".join(compare(old, new)["summary"])
    assert "No headline figure is revised" in text
    assert "drawn anew" in text
    assert "2.7" not in text


@pytest.mark.parametrize(
    ("columns", "key", "row", "change", "is_breaking"),
    [
        ((SERIES, YEAR, replace(VALUE, unit="MtC/yr")), PLAIN.key, ("a", 2000, 1000.0), "unit", True),
        ((SERIES, YEAR, replace(VALUE, type="str")), PLAIN.key, ("a", 2000, "one"), "type", True),
        ((SERIES, YEAR), PLAIN.key, ("a", 2000), "column_removed", True),
        (PLAIN.columns, ("year",), ("a", 2000, 2.0), "key", True),
        (
            (*PLAIN.columns, Column("note", "str", "")),
            PLAIN.key,
            ("a", 2000, 1.0, "x"),
            "column_added",
            False,
        ),
    ],
)
def test_a_change_of_schema_is_not_taken_for_revisions(diff, columns, key, row, change, is_breaking):
    changes = diff({PLAIN: [("a", 2000, 1.0)]}, {replace(PLAIN, columns=columns, key=key): [row]})
    assert [item["change"] for item in changes["schema"]] == [change]
    assert changes["is_breaking"] is is_breaking
    assert not any(table["cells"]["revised"] for table in changes["tables"])


def test_a_unit_given_by_row_is_breaking_too(diff):
    table = Table("rows", "", ("series",), (SERIES, Column("unit", "str", ""), replace(VALUE, unit=None)))
    changes = diff(
        {table: [("a", "GtC", 1.0), ("b", "K", 1.0)]}, {table: [("a", "MtC", 1e3), ("b", "K", 2.0)]}
    )
    assert [(item["old"], item["new"], item["breaking"]) for item in changes["schema"]] == [
        ("GtC", "MtC", True)
    ]
    assert [(r["key"], r["unit"]) for r in changes["tables"][0]["largest"]] == [({"series": "b"}, "K")]


def test_a_starter_release_is_never_compared_with_a_real_one(diff):
    with pytest.raises(LedgerError, match="Choose two starter releases or two real ones"):
        diff(flat_budget(), flat_budget(), ("starter.1", "2024.1"))


def test_a_damaged_database_is_a_clear_error(tmp_path):
    old, new = (bare_release(tmp_path, name, flat_budget()) for name in ("2024.1", "2024.2"))
    old.database.write_bytes(b"not a database")
    with pytest.raises(LedgerError, match=r"diff of 2024.1 and 2024.2 cannot be made.*verify"):
        compare(old, new)
