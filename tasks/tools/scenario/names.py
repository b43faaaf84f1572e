"""Recognises species and units in the many ways that people write them."""

import re
from functools import lru_cache

from model.earth.completion import TOTAL_CO2
from schemas.table import CO2_PER_CARBON
from tasks.files.names import known_code
from tasks.files.text import label

_SPELLINGS = {
    TOTAL_CO2: ("co2", "co2 net"),
    "co2_fossil": (
        "co2 fossil",
        "co2 fossil fuel",
        "co2 fossil fuels",
        "co2 fossil industry",
        "co2 fossil industrial",
        "co2 fossil fuels industry",
        "co2 energy industrial processes",
        "co2 ffi",
        "fossilco2",
    ),
    "co2_land_use": (
        "co2 land",
        "co2 land use",
        "co2 landuse",
        "co2 land use change",
        "co2 afolu",
        "co2 luc",
        "co2 lulucf",
        "co2 biosphere",
        "co2 land use change forestry",
        "otherco2",
    ),
    "ch4": ("ch4", "methane"),
    "n2o": ("n2o", "nitrous oxide"),
    "so2": ("so2", "sox", "sulfur", "sulphur", "sulfur dioxide", "sulphur dioxide"),
    "nox": ("nox", "nitrogen oxides"),
    "co": ("co", "carbon monoxide"),
    "voc": ("voc", "vocs", "nmvoc", "nmvocs"),
    "bc": ("bc", "black carbon"),
    "oc": ("oc", "organic carbon"),
    "nh3": ("nh3", "ammonia"),
}
_FILLER_WORDS = {"emissions", "emission", "emi", "total", "and", "of", "from", "magicc"}
_BEFORE_EMISSIONS = re.compile(r"(.+?[\s|])(emissions\s*\|.*)", re.IGNORECASE)
# Before "Emissions", these words make another quantity of a series, or a part of it. No database's name does.
_NOT_A_PREFIX = re.compile(
    r"\b(emissions|gross|cumulative|avoided|negative|residual|consumption|embodied|per|price|intensity|share"
    r"|change|growth|reductions?|trade|imports?|exports?|direct|indirect|natural|energy|power|electricity"
    r"|industry|industrial|transport|transportation|aviation|shipping|buildings|agriculture|agricultural|waste"
    r"|fossil|land|afolu|lulucf|coal|oil|gas|cement)\b"
)

_MEGATONNES = {
    **dict.fromkeys(("gt", "pg", "gigat", "billiont", "bnt", "bt"), 1e3),
    **dict.fromkeys(("mt", "tg", "megat", "milliont", "mmt", "miot", "mio.t", "mnt"), 1.0),
    **dict.fromkeys(("kt", "gg", "kilot", "thousandt"), 1e-3),
    "t": 1e-6,
    "kg": 1e-9,
}
# Words of a unit, and what each comes to. Short and long tons stay unknown.
_SHORTER = {
    r"(metric)?ton(ne)?s?": "t",
    r"(?<=illion)s(of)?|(?<=thousand)s(of)?": "",
    r"carbondioxide": "co2",
    r"carbonmonoxide": "co",
    r"carbon": "c",
    r"methane": "ch4",
    r"nitrousoxide": "n2o",
    r"teragram(me)?s?": "tg",
    r"petagram(me)?s?": "pg",
    r"gigagram(me)?s?": "gg",
}
_UNIT = re.compile(rf"({'|'.join(sorted(_MEGATONNES, key=len, reverse=True))})(?:of)?(.*)")
_PER_YEAR = re.compile(r"((/|per)?(yr|year)|(/|per|a)(a|y|annum|year)|p\.a\.?|[.*·]?(yr|year|a|y)\^?-1)$")

_EQUIVALENTS = [
    f"co2{dash}{word}"
    for dash in ("", "-")
    for word in ("e", "eq", "eq.", "equiv", "equivalent", "equivalents")
]

# For each species, the model's unit in one Mt of whatever a unit may count. "" is the species itself.
_CO2_BASES = {
    # CO2 is its own equivalent under every metric.
    **dict.fromkeys(("co2", "", *_EQUIVALENTS), 1e-3 / CO2_PER_CARBON),
    **dict.fromkeys(("c", "co2-c"), 1e-3),
}
_BASES = {
    **dict.fromkeys((TOTAL_CO2, "co2_fossil", "co2_land_use"), _CO2_BASES),
    "ch4": {"ch4": 1.0, "": 1.0, "c": 16.043 / 12.011},
    "n2o": {"n2o": 1.0, "": 1.0, **dict.fromkeys(("n", "n2", "n2o-n", "n2on"), 44.013 / 28.013)},
    "so2": {"so2": 1.0, "": 1.0, "s": 64.066 / 32.065},
    "nox": {"no2": 1.0, "nox": 1.0, "": 1.0, "n": 46.006 / 14.007, "no": 46.006 / 30.006},
    "co": {"co": 1.0, "": 1.0, "c": 28.010 / 12.011},
    "voc": {"voc": 1.0, "nmvoc": 1.0, "": 1.0},
    "bc": {"bc": 1.0, "c": 1.0, "": 1.0},
    "oc": {"oc": 1.0, "c": 1.0, "": 1.0},
    "nh3": {"nh3": 1.0, "": 1.0, "n": 17.031 / 14.007},
}


@lru_cache(maxsize=4096)
def _words(name: str) -> frozenset[str]:
    return frozenset(re.findall(r"[^\W_]+", label(name).replace("carbon dioxide", "co2"))) - _FILLER_WORDS


_SPECIES_BY_WORDS = {_words(name): species for species, names in _SPELLINGS.items() for name in names}


def species_named(name: str) -> str | None:
    """The species that a name such as `Emissions|CO2|AFOLU` or `Land-use CO2` stands for, if any."""
    return _SPECIES_BY_WORDS.get(_words(name))


@lru_cache(maxsize=4096)
def species_with_part(name: str) -> str | None:
    """The species of which `name`, such as `Emissions|CH4|Waste`, seems to be a part."""
    if (
        "|" in name
        and not label(name).startswith(("emissions", "emi|"))
        and not species_named(name.split("|")[0])
    ):
        return None
    words = _words(name)
    return next((species for known, species in _SPECIES_BY_WORDS.items() if known < words), None)


@lru_cache(maxsize=4096)
def split_unit(header: str) -> tuple[str, str]:
    """Split `CH4 (Mt/yr)` or `ch4_mt` into a name and a unit. The unit is '' if there is none."""
    if species_named(header):
        return header, ""
    for separator in reversed(list(re.finditer(r"( in )|[\s_,(\[]+", header))):
        name, unit = header[: separator.start()], header[separator.end() :].strip(" )]")
        is_bracketed = separator[0].strip() in ("(", "[") and not re.search(r"[()\[\]]", unit)
        if species_named(name) and (is_mass_unit(unit) or is_bracketed):
            return name, unit
    return header, ""


@lru_cache(maxsize=4096)
def split_prefix(name: str) -> tuple[str, str]:
    """Split a database's prefix from a name such as `CMIP6 Emissions|CO2`. It is '' if there is none."""
    found = _BEFORE_EMISSIONS.fullmatch(name)
    if not found or _NOT_A_PREFIX.search(label(found[1])) or known_code(found[1]):
        return "", name
    is_of_a_species = species_named(split_unit(found[2])[0]) or species_with_part(found[2])
    return (found[1], found[2]) if is_of_a_species and not species_named(split_unit(name)[0]) else ("", name)


@lru_cache(maxsize=4096)
def is_mass_unit(unit: str) -> bool:
    found = _UNIT.fullmatch(_compact(unit))
    return found is not None and any(found[2] in bases for bases in _BASES.values())


def units_agree(name: str, one: str, other: str) -> bool:
    """Whether two units are both known for the species `name`, and of one size."""
    species = str(species_named(name))
    try:
        return to_model_units(species, name, one) == to_model_units(species, name, other)
    except ValueError:
        return False


@lru_cache(maxsize=4096)
def to_model_units(species: str, name: str, unit: str) -> float:
    """The factor to GtC/yr for CO2 and to Mt/yr for the rest, or a `ValueError` that says what is wrong."""
    found = _UNIT.fullmatch(_compact(unit))
    if not unit:
        raise ValueError(f"{name} has no unit")
    if found and found[2].startswith(("co2e", "co2-e")) and found[2] not in _BASES[species]:
        raise ValueError(f"{name} is in '{unit}', and CO2 equivalents depend on a metric that is not given")
    if not found or found[2] not in _BASES[species]:
        raise ValueError(f"'{unit}' is not a known unit for {name}")
    if not found[2] and _words(name) in ({"sulfur"}, {"sulphur"}):
        raise ValueError(f"{name} in '{unit}' could be the mass of S or of SO2")
    return _MEGATONNES[found[1]] * _BASES[species][found[2]]


def usual_unit(species: str) -> str:
    counted_as = next(iter(_BASES[species])).upper()
    return f"{'Gt' if counted_as == 'CO2' else 'Mt'} {counted_as}/yr"


def _compact(unit: str) -> str:
    text = _PER_YEAR.sub("", re.sub(r"[\s_()\[\]]", "", label(unit)))
    for words, short in _SHORTER.items():
        text = re.sub(words, short, text)
    return text
