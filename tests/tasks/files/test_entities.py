import pandas as pd
import pytest

from schemas.errors import InputError
from schemas.table import SRES_REGIONS
from tasks.files.entities import (
    FORMER_STATES,
    SUCCESSORS,
    countries,
    entities_frame,
    entity_groups_frame,
    members_of,
    sres_region_of,
)
from tasks.files.names import code_of_number, codes_of


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("  côte D’IVOIRE ", "CIV"),
        ("Turkey", "TUR"),
        ("Türkiye", "TUR"),
        ("Congo", "COG"),
        ("Congo, Democratic Republic of the", "COD"),
        ("Niger", "NER"),
        ("UK", "GBR"),
        ("Korea (Democratic People's Republic of)", "PRK"),
        ("USSR", "SUN"),
        ("Serbia & Montenegro", "SCG"),
        ("Kuwaiti Oil Fires", "XKF"),
        ("Global", "WLD"),
        ("Congo, Dem. Rep.", "COD"),
        ("Korea, Rep.", "KOR"),
        ("Bahamas, The", "BHS"),
        ("China, Hong Kong SAR", "HKG"),
        ("China, Republic of", "TWN"),
        ("Bosnia-Herzegovina", "BIH"),
        ("Turks & Caicos", "TCA"),
    ],
)
def test_names(name, code):
    assert codes_of([name], place="test") == [code]


@pytest.mark.parametrize(
    "name",
    [
        *("Rest of China", "Other South Africa", "France and Germany", "Europe", "", "Atlantis"),
        *("USA and Canada", "China and Hong Kong", "China/Hong Kong", "Japan and Korea", "Southern Africa"),
        *("Greater China", "Indian subcontinent", "Brazil, Amazon", "Sudan & South Sudan", "New Mexico"),
    ],
)
def test_what_is_not_one_known_country_is_an_error_that_names_it(name):
    with pytest.raises(InputError, match=f"^a.csv: no country or region is known as '{name}'"):
        codes_of(["France", name], place="a.csv")


def test_a_sources_aliases_go_first():
    assert codes_of(["SUDAN", "total africa"], {"Sudan": "XSU", "Total Africa": None}, place="test") == [
        "XSU",
        None,
    ]


def test_iso_numbers():
    assert [code_of_number(number, place="test") for number in (516, 810)] == ["NAM", "SUN"]
    with pytest.raises(InputError, match="ISO number 999"):
        code_of_number(999, place="test")


def test_no_code_or_name_stands_for_two_things():
    assert not set(FORMER_STATES) & set(countries())
    listed = entities_frame().query("kind != 'group'")
    assert (
        codes_of(listed["name"], place="test")
        == codes_of(listed["code"], place="test")
        == list(listed["code"])
    )
    assert {code for codes in SUCCESSORS.values() for code in codes} <= set(countries())


@pytest.mark.parametrize("grouping", ["sres4", "continent", "oecd", "annex_b"])
def test_every_country_is_in_exactly_one_group_of_a_scheme(grouping):
    rows = entity_groups_frame().query("grouping == @grouping")
    assert sorted(rows["code"]) == sorted([*countries(), "XKF"])
    assert set(rows["group_code"]) <= set(entities_frame()["code"])


def test_sizes_of_the_groups():
    # Annex B lists 38 countries beside the European Community.
    assert [len(members_of(group)) for group in ("EU27", "EU28", "OECD", "ANNEX_B")] == [27, 28, 38, 38]


def test_sres_regions_are_oscars_but_for_six_west_european_countries(real_data):
    table = pd.read_csv(
        real_data / "upstream/oscar3/regions/dico_ISO31661.csv", keep_default_na=False, encoding="latin-1"
    )
    placed = table[table["SRES_4reg"] > 0]
    theirs = {
        code: SRES_REGIONS[n - 1] for code, n in zip(placed["ISO-Alpha3"], placed["SRES_4reg"], strict=True)
    }
    assert len(theirs) == 244
    differing = {
        code: (region, sres_region_of(code))
        for code, region in theirs.items()
        if region != sres_region_of(code)
    }
    assert differing == dict.fromkeys(["AND", "FRO", "GIB", "IRL", "MCO", "SMR"], ("REF", "OECD90"))
