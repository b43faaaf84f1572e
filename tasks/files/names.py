"""Turns names, codes and ISO numbers into our codes. What cannot be placed for certain is an error."""

from collections.abc import Collection, Iterable, Mapping
from functools import cache

from carbonledger_base.names import folded, words_of
from schemas.errors import InputError
from schemas.national.accounts import TRANSPORT
from schemas.table import WORLD
from tasks.files.entities import FORMER_STATES, OTHER_GROUP_NAMES, countries, entities

# As ISO 3166, the UN, FAO, the World Bank, the IMF, CDIAC and everyday use write them. Model-labelled.
# Order of words, "the", "of" and usual abbreviations are allowed for in `names`, so they need no entry.
OTHER_NAMES = {
    "ARE": ("UAE", "U.A.E."),
    "BES": ("Bonaire, Sint Eustatius and Saba", "Caribbean Netherlands"),
    "BIH": ("Bosnia",),
    "BLM": ("Saint Barthélemy",),
    "BRN": ("Brunei",),
    "CCK": ("Cocos Islands",),
    "CHN": ("China, mainland", "P.R. China", "PR China", "PRC"),
    "CIV": ("Ivory Coast", "Cote dIvoire"),
    "COD": (
        "DRC",
        "D.R. Congo",
        "Congo-Kinshasa",
        "Zaire",
        "Democratic Republic of the Congo (formerly Zaire)",
    ),
    "COG": ("Congo", "Congo-Brazzaville"),
    "CPV": ("Cape Verde",),
    "ETH": ("Ethiopia PDR",),
    "FRA": ("France (including Monaco)",),
    "FRO": ("Faeroe Islands", "Faroes"),
    "FSM": ("Micronesia", "Micronesia (country)"),
    "GBR": ("UK", "U.K.", "Great Britain", "Britain"),
    "HKG": (
        "Hong Kong, China",
        "Hong Kong SAR, China",
        "Hong Kong Special Administrative Region",
        "Hong Kong Special Administrative Region of China",
        "Hong Kong Special Adminstrative Region of China",  # CDIAC's spelling
        "Hongkong",
    ),
    "HMD": ("Heard Island and McDonald Islands",),
    "ITA": ("Italy (including San Marino)",),
    "KOR": ("Korea",),
    "LAO": ("Lao PDR", "Lao P.D.R."),
    "LBY": ("Libyan Arab Jamahiriya", "Libyan Arab Jamahiriyah"),
    "MAC": (
        "Macao",
        "Macao SAR",
        "Macao, China",
        "Macau, China",
        "Macao SAR, China",
        "Macau SAR, China",
        "Macao Special Administrative Region",
        "Macao Special Administrative Region of China",
        "Macau Special Administrative Region of China",
        "Macau Special Adminstrative Region of China",  # CDIAC's spelling
    ),
    "MKD": ("Macedonia", "Republic of Macedonia", "Macedonia, FYR"),
    "MMR": ("Burma", "Myanmar (Burma)", "Myanmar (formerly Burma)"),
    "MNP": ("Commonwealth of the Northern Mariana Islands",),
    "PCN": ("Pitcairn Islands",),
    "PRI": ("Puerto Rico (US)",),
    "PRK": ("DPR Korea", "DPRK"),
    "PSE": ("Occupied Palestinian Territory", "Palestinian Territories", "West Bank and Gaza"),
    "RWA": ("Rwandese Republic",),
    "SOM": ("Somalia, Fed. Rep.", "Federal Republic of Somalia"),
    "SWZ": ("Swaziland",),
    "SXM": ("Saint Martin (Dutch portion)",),
    "TLS": ("East Timor", "Timor-Leste (formerly East Timor)"),
    "TUR": ("Turkey",),
    "TWN": ("Taiwan, China", "Taiwan, Province of China", "Chinese Taipei"),
    "URY": ("Eastern Republic of Uruguay",),
    "USA": ("U.S.", "U.S.A."),
    "VAT": ("Vatican City", "Holy See", "Holy See (Vatican City State)"),
    "VEN": ("Venezuela, RB",),
    "VIR": ("US Virgin Islands", "U.S. Virgin Islands"),
    "VNM": ("Viet Nam", "Socialist Republic of Viet Nam"),
}


# A source's own names. None marks one that the caller leaves out, such as a subtotal.
Aliases = Mapping[str, str | None]

_COMMON_NAMES = {
    "XKX": ("KSV", "KOS", "UVK", "XK", "OWID_KOS"),
    WORLD: ("Global", "Total World", "OWID_WRL"),
    TRANSPORT: ("Bunkers",),
    "TWN": ("China, Taiwan Province of",),
    "MKD": ("The former Yugoslav Republic of Macedonia", "Former Yugoslav Republic of Macedonia"),
}


class UnknownEntityError(InputError):
    def __init__(self, names: Iterable[str], place: str) -> None:
        listed = ", ".join(f"'{name}'" for name in names)
        super().__init__(
            place,
            f"no country or region is known as {listed}",
            "Correct the spelling; if the publisher has a new name, carbonledger needs an update.",
        )

    def __reduce__(self) -> tuple[type[InputError], tuple[str, str, str]]:
        return InputError, (self.place, self.problem, self.remedy)


def known_names(names: Iterable[str], aliases: Aliases | None = None) -> dict[str, str | None]:
    """The code of each known name, alpha-2 or alpha-3 code. Case, accents and punctuation do not matter.

    `aliases` go first, and only they can give None.
    """
    own = {folded(name): code for name, code in (aliases or {}).items()}
    found = {name: own.get(folded(name), known_code(name) or "") for name in dict.fromkeys(names)}
    return {name: code for name, code in found.items() if code != ""}


def codes_of(names: Collection[str], aliases: Aliases | None = None, *, place: str) -> list[str | None]:
    """The code of each name. `place` names the file in the error for unknown ones."""
    found = known_names(names, aliases)
    if unknown := [name for name in dict.fromkeys(names) if name not in found]:
        raise UnknownEntityError(unknown, place)
    return [found[name] for name in names]


def code_of_number(number: int, *, place: str) -> str | None:
    """The code of an ISO 3166 numeric code, current or withdrawn."""
    known = codes_by_number()
    if number not in known:
        raise UnknownEntityError([f"ISO number {number}"], place)
    return known[number]


def exact_code(name: str) -> str | None:
    """The code of which `name` is the code itself, or the short or official name word for word."""
    return _codes_by_name().get(folded(name))


@cache
def known_code(name: str) -> str | None:
    """The code of which `name` is a whole name. "USA and Canada" and "Southern Africa" have none."""
    return exact_code(name) or _codes_by_words().get(words_of(name))


def every_name() -> list[tuple[str, str]]:
    """List each code with the names and other codes that people know it by."""
    named = (
        *_official_names().items(),
        *OTHER_NAMES.items(),
        *_COMMON_NAMES.items(),
        *OTHER_GROUP_NAMES.items(),
    )
    return sorted({(code, name) for code, names in named for name in names if name})


def _official_names() -> dict[str, tuple[str, ...]]:
    return {code: (row["name_official"], *row["ISO2"].split("|")) for code, row in countries().items()}


@cache
def _codes_by_name() -> dict[str, str]:
    spellings = [
        *_official_names().items(),
        *((code, state.other_names) for code, state in FORMER_STATES.items()),
        *_COMMON_NAMES.items(),
        # Groups are left to each source: a publisher's "Europe" or "Asia" may have other members than ours.
        *((code, (code, name)) for code, (name, kind) in entities().items() if kind != "group"),
    ]
    return {folded(name): code for code, names in spellings for name in names if name}


@cache
def _codes_by_words() -> dict[tuple[str, ...], str]:
    whole = {
        words_of(name): code
        for code, record in countries().items()
        for name in (record["name_short"], record["name_official"], *OTHER_NAMES.get(code, ()))
    }
    # A name may lack its "and" or its "Islands", but gain neither: "China and Hong Kong" is two places.
    shortened = {
        tuple(word for word in words if word != optional): code
        for words, code in whole.items()
        for optional in ("and", "islands")
    }
    titled = {
        words_of(f"{title} {record['name_short']}"): code
        for code, record in countries().items()
        for title in ("Republic of", "Kingdom of")
    }
    return titled | shortened | whole


@cache
def codes_by_number() -> dict[int, str | None]:
    current = {
        int(record["ISOnumeric"]): code for code, record in countries().items() if record["ISOnumeric"]
    }
    return {**current, **{n: code for code, state in FORMER_STATES.items() for n in state.iso_numbers}}
