"""Countries, bunkers, former states and groups: each code's name and kind, and each group's members."""

import csv
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from typing import NamedTuple

import pandas as pd

from schemas.national import accounts as national
from schemas.table import SRES_REGIONS, WORLD


@cache
def countries() -> dict[str, dict[str, str]]:
    """country_converter's record of each country, by ISO 3166 alpha-3 code."""
    # Its table is read as text because CountryConverter() of version 1.3.2 raises TypeError under pandas 3.1.
    table = files("country_converter").joinpath("country_data.tsv").read_text(encoding="utf-8")
    records = csv.DictReader(table.splitlines(), delimiter="\t")
    return {record["ISO3"]: record for record in records if not record["obsolete"]}


class FormerState(NamedTuple):
    name: str
    successors: str  # codes, separated by spaces
    other_names: tuple[str, ...] = ()
    iso_numbers: tuple[int, ...] = ()


# Codes are the withdrawn ones of ISO 3166 where there is one, and otherwise start with X. Successors follow
# the sheets Disaggregation and Aggregation of the 2016 national workbook. The last six are not on those
# sheets, and are model-labelled.
FORMER_STATES = {
    "SUN": FormerState(
        "Soviet Union",
        "ARM AZE BLR EST GEO KAZ KGZ LTU LVA MDA RUS TJK TKM UKR UZB",
        ("USSR", "Former Soviet Union", "Former USSR"),
        (810,),
    ),
    "CSK": FormerState("Czechoslovakia", "CZE SVK", (), (200,)),
    "YUG": FormerState(
        "Yugoslavia",
        "BIH HRV MKD MNE SRB SVN XKX",
        ("Yugoslavia (former Socialist Federal Republic)", "Yugoslav SFR"),
        (890,),
    ),
    "SCG": FormerState("Serbia and Montenegro", "MNE SRB XKX", ("Yugoslavia (Montenegro & Serbia)",), (891,)),
    "XPK": FormerState("East and West Pakistan", "BGD PAK"),
    "XRU": FormerState("Rwanda-Urundi", "BDI RWA"),
    "XRN": FormerState("Rhodesia-Nyasaland", "MWI ZMB ZWE"),
    "XKO": FormerState("United Korea", "KOR PRK"),
    "XMS": FormerState("Federation of Malaya-Singapore", "MYS SGP"),
    "XSU": FormerState("Sudan (former)", "SDN SSD", (), (736,)),
    "XAA": FormerState(
        "Netherlands Antilles and Aruba", "ABW BES CUW SXM", ("Netherland Antilles and Aruba",)
    ),
    "ANT": FormerState("Netherlands Antilles", "BES CUW SXM", ("Netherland Antilles",), (530,)),
    "XWG": FormerState("West Germany", "DEU", (), (280,)),
    "DDR": FormerState(
        "East Germany", "DEU", ("German Democratic Republic", "Former German Democratic Republic"), (278,)
    ),
    "XTA": FormerState("Tanganyika", "TZA"),
    "XZA": FormerState("Zanzibar", "TZA"),
    "XJP": FormerState("Japan without the Ryukyu Islands", "JPN", ("Japan (excluding the Ruyuku Islands)",)),
    "XRY": FormerState("Ryukyu Islands", "JPN"),
    "XYN": FormerState("North Yemen", "YEM", ("Former Yemen",), (886,)),
    "YMD": FormerState("South Yemen", "YEM", ("Former Democratic Yemen",), (720,)),
    "VDR": FormerState("North Vietnam", "VNM", ("Democratic Republic of Vietnam",)),
    "XSV": FormerState("South Vietnam", "VNM", ("Republic of South Vietnam",)),
    "XIC": FormerState("French Indo-China", "VNM"),
    "XPM": FormerState("Peninsular Malaysia", "MYS"),
    "XSB": FormerState("Sabah", "MYS"),
    "XSK": FormerState("Sarawak", "MYS"),
    "PCI": FormerState("Pacific Islands (Palau)", "PLW", (), (582,)),
    "PCZ": FormerState("Panama Canal Zone", "PAN", ("Former Panama Canal Zone",), (594,)),
    "XKA": FormerState("St. Kitts-Nevis-Anguilla", "AIA KNA", (), (658,)),
    "XLW": FormerState("Leeward Islands", "AIA ATG KNA MSR VGB"),
    "XFE": FormerState("French Equatorial Africa", "CAF COG GAB TCD"),
    "XFW": FormerState("French West Africa", "BEN BFA CIV GIN MLI MRT NER SEN"),
}

SUCCESSORS = {code: tuple(state.successors.split()) for code, state in FORMER_STATES.items()}


class Union(NamedTuple):
    name: str
    grouping: str
    definition: str
    members: str


_WORLD_BANK = "The World Bank's income classes of July 2026"

UNIONS = {
    "G7": Union(
        "G7",
        "g7",
        "The seven states, without the rest of the EU, as of 2025",
        "CAN DEU FRA GBR ITA JPN USA",
    ),
    "G20": Union(
        "G20",
        "g20",
        "The 19 states and the EU27, without the rest of the African Union, as of 2025",
        "ARG AUS AUT BEL BGR BRA CAN CHN CYP CZE DEU DNK ESP EST FIN FRA GBR GRC HRV HUN IDN IND IRL "
        "ITA JPN KOR LTU LUX LVA MEX MLT NLD POL PRT ROU RUS SAU SVK SVN SWE TUR USA ZAF",
    ),
    "BRICS": Union(
        "BRICS",
        "brics",
        "The ten members of January 2025. Saudi Arabia, which was invited, is not counted",
        "ARE BRA CHN EGY ETH IDN IND IRN RUS ZAF",
    ),
    "LDC": Union(
        "Least developed countries",
        "ldc",
        "The United Nations' list of December 2024",
        "AFG AGO BDI BEN BFA BGD CAF COD COM DJI ERI ETH GIN GMB GNB HTI KHM KIR LAO LBR LSO MDG MLI "
        "MMR MOZ MRT MWI NER NPL RWA SDN SEN SLB SLE SOM SSD TCD TGO TLS TUV TZA UGA YEM ZMB",
    ),
    "SIDS": Union(
        "Small island developing states",
        "sids",
        "The 39 states on the United Nations' list of 2024, without its associate members",
        "ATG BHS BLZ BRB COK COM CPV CUB DMA DOM FJI FSM GNB GRD GUY HTI JAM KIR KNA LCA MDV MHL MUS "
        "NIU NRU PLW PNG SGP SLB STP SUR SYC TLS TON TTO TUV VCT VUT WSM",
    ),
    "ANNEX_I": Union(
        "Annex I of the climate convention",
        "annex_i",
        "The 42 states in Annex I of the UNFCCC, as amended to 2013",
        "AUS AUT BEL BGR BLR CAN CHE CYP CZE DEU DNK ESP EST FIN FRA GBR GRC HRV HUN IRL ISL ITA JPN "
        "LIE LTU LUX LVA MCO MLT NLD NOR NZL POL PRT ROU RUS SVK SVN SWE TUR UKR USA",
    ),
    "HIGH_INCOME": Union(
        "High-income countries",
        "income",
        _WORLD_BANK,
        "ABW AND ARE ASM ATG AUS AUT BEL BGR BHR BHS BMU BRB BRN CAN CHE CHL CRI CUW CYM CYP CZE DEU "
        "DNK ESP EST FIN FRA FRO GBR GGY GIB GRC GRL GUM GUY HKG HRV HUN IMN IRL ISL ISR ITA JEY JPN "
        "KNA KOR KWT LIE LTU LUX LVA MAC MAF MCO MLT MNP NCL NLD NOR NRU NZL OMN PAN PLW POL PRI PRT "
        "PYF QAT ROU RUS SAU SGP SMR SVK SVN SWE SXM SYC TCA TTO TWN URY USA VGB VIR",
    ),
    "UPPER_MIDDLE_INCOME": Union(
        "Upper-middle-income countries",
        "income",
        _WORLD_BANK,
        "ALB ARG ARM AZE BIH BLR BLZ BRA BWA CHN COL CPV CUB DMA DOM DZA ECU FJI FSM GAB GEO GNQ GRD "
        "GTM IDN IRN IRQ JAM JOR KAZ LBY LCA LKA MDA MDV MEX MHL MKD MNE MNG MUS MYS PER PHL PRY SLV "
        "SRB SUR THA TKM TON TUR TUV UKR VCT VNM WSM XKX ZAF",
    ),
    "LOWER_MIDDLE_INCOME": Union(
        "Lower-middle-income countries",
        "income",
        _WORLD_BANK,
        "AGO BEN BGD BOL BTN CIV CMR COG COM DJI EGY GHA GIN HND HTI IND KEN KGZ KHM KIR LAO LBN LSO "
        "MAR MMR MRT NAM NGA NIC NPL PAK PNG PSE SEN SLB STP SWZ TGO TJK TLS TUN TZA UZB VEN VUT ZMB "
        "ZWE",
    ),
    "LOW_INCOME": Union(
        "Low-income countries",
        "income",
        _WORLD_BANK,
        "AFG BDI BFA CAF COD ERI ETH GMB GNB LBR MDG MLI MOZ MWI NER PRK RWA SDN SLE SOM SSD SYR TCD UGA YEM",
    ),
}
OTHER_GROUP_NAMES = {
    "EU27": ("EU", "EU-27", "European Union"),
    "LDC": ("LDCs",),
    "SIDS": ("Small island states",),
    "ANNEX_I": ("Annex 1",),
}


GROUP_NAMES = {
    "OECD90": "OECD of 1990 (SRES region)",
    "REF": "Eastern Europe and the former Soviet Union (SRES region)",
    "ASIA": "Developing Asia and Pacific (SRES region)",
    "ALM": "Africa, Latin America and the Middle East (SRES region)",
    "AFRICA": "Africa",
    "ANTARCTICA": "Antarctica and its islands",
    "ASIA_CONTINENT": "Asia",
    "EUROPE": "Europe",
    "NORTH_AMERICA": "North America",
    "OCEANIA": "Oceania",
    "SOUTH_AMERICA": "South America",
    "EU27": "European Union (27)",
    "EU28": "European Union (28)",
    "OECD": "OECD",
    "NON_OECD": "Countries outside the OECD",
    "ANNEX_B": "Annex B of the Kyoto Protocol",
    "NON_ANNEX_B": "Countries outside Annex B",
    **{code: union.name for code, union in UNIONS.items()},
}

# A country's SRES region follows from its UN region, unless it is listed by itself. Model-labelled.
_SRES_BY_UN_REGION = {
    "OECD90": (
        "Australia and New Zealand",
        "Northern America",
        "Northern Europe",
        "Southern Europe",
        "Western Europe",
    ),
    "REF": ("Central Asia", "Eastern Europe"),
    "ASIA": ("Eastern Asia", "South-eastern Asia", "Southern Asia", "Melanesia", "Micronesia", "Polynesia"),
}
_SRES_BY_COUNTRY = {
    "OECD90": "CYP JPN TUR",
    "REF": "ALB ARM AZE BIH EST GEO HRV LTU LVA MKD MNE SRB SVN XKX",
    "ASIA": "CCK CXR NFK",
    "ALM": "IRN",
}
# The parties of Annex B that are not in the EU28, and the EU28's members that are not in it.
_ANNEX_B_BEYOND_EU = "AUS CAN CHE ISL JPN LIE MCO NOR NZL RUS UKR USA"
_EU_BEYOND_ANNEX_B = "CYP MLT"


def groups_of(country: Mapping[str, str]) -> dict[str, str]:
    """The group in each scheme that has one for `country`, a record of country_converter."""
    code, continent = country["ISO3"], country["Continent_7"].upper().replace(" ", "_")
    in_annex_b = code in _ANNEX_B_BEYOND_EU or (country["EU28"] and code not in _EU_BEYOND_ANNEX_B)
    return {
        "sres4": _sres_region(code, country["UNregion"]),
        "continent": "ASIA_CONTINENT" if continent == "ASIA" else continent,
        "oecd": "OECD" if country["OECD"] else "NON_OECD",
        "annex_b": "ANNEX_B" if in_annex_b else "NON_ANNEX_B",
        **{union.lower(): union for union in ("EU27", "EU28") if country[union]},
        **{union.grouping: group for group, union in UNIONS.items() if code in union.members},
    }


def _sres_region(code: str, un_region: str) -> str:
    by_country = (region for region, codes in _SRES_BY_COUNTRY.items() if code in codes)
    by_region = (region for region, names in _SRES_BY_UN_REGION.items() if un_region in names)
    return next(by_country, None) or next(by_region, "ALM")


_NOT_COUNTRIES = {
    WORLD: ("World", "world"),
    national.AVIATION: ("International aviation", "bunker"),
    national.SHIPPING: ("International shipping", "bunker"),
    national.TRANSPORT: ("International transport", "bunker"),
    national.KUWAITI_FIRES: ("Kuwaiti oil fires", "other"),
    national.STATISTICAL_DIFFERENCE: ("Statistical difference", "other"),
    national.DISPUTED: ("Disputed territories", "other"),
    national.UNASSIGNED: ("Land use not assigned to a country", "other"),
    national.UNLISTED: ("Countries not listed separately", "other"),
}


@cache
def entities() -> dict[str, tuple[str, str]]:
    """The name and kind of each code."""
    return {
        **{code: (country["name_short"], "country") for code, country in countries().items()},
        **{code: (state.name, "former_state") for code, state in FORMER_STATES.items()},
        **{code: (name, "group") for code, name in GROUP_NAMES.items()},
        **_NOT_COUNTRIES,
    }


@cache
def _memberships() -> dict[str, dict[str, str]]:
    groups = {code: groups_of(country) for code, country in countries().items()}
    # The fires burned in Kuwait, so they count once in each group that Kuwait is in.
    return groups | {national.KUWAITI_FIRES: groups["KWT"]}


def kind_of(code: str) -> str:
    return entities()[code][1]


def sres_region_of(code: str) -> str | None:
    """The SRES region of a country, or None for what lies in no region, such as bunkers."""
    return _memberships().get(code, {}).get("sres4")


def members_of(group_code: str) -> list[str]:
    return sorted(code for code, groups in _memberships().items() if group_code in groups.values())


def _definition(code: str, kind: str) -> str | None:
    if kind != "group":
        return None
    if code in UNIONS:
        return UNIONS[code].definition
    if code in SRES_REGIONS:
        return "The IPCC's Special Report on Emissions Scenarios (2000), applied to today's countries"
    if code.endswith("ANNEX_B"):
        return "The Kyoto Protocol (1997)"
    return f"The table of country_converter {version('country-converter')}"


def entities_frame() -> pd.DataFrame:
    rows = [(code, name, kind, _definition(code, kind)) for code, (name, kind) in entities().items()]
    return pd.DataFrame(rows, columns=national.ENTITIES.column_names)


def entity_groups_frame() -> pd.DataFrame:
    rows = [
        (group, code, grouping)
        for code, groups in _memberships().items()
        for grouping, group in groups.items()
    ]
    return pd.DataFrame(rows, columns=national.ENTITY_GROUPS.column_names)
