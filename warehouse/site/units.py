"""Formats figures both as carbon and as CO2. The page shows one form and hides the other."""

import math
from dataclasses import dataclass

import pandas as pd
from markupsafe import Markup, escape

from schemas.table import CO2_PER_CARBON

_SIGNIFICANT_DIGITS = 3
_ARTICLE_BEFORE = ("United ", "European Union", "World", "Netherlands", "Philippines", "Bahamas", "Maldives")
_NO_BREAK = "\N{NO-BREAK SPACE}"


@dataclass(frozen=True)
class Unit:
    carbon: str
    co2: str
    to_carbon: float = 1.0  # what a stored value is multiplied by
    to_co2: float = 1.0

    @classmethod
    def fixed(cls, name: str) -> "Unit":
        """Make a unit that reads the same whether the page shows carbon or CO2."""
        return cls(name, name)

    @property
    def label(self) -> Markup:
        return _either(self.carbon, self.co2)

    def number(self, value: float, sigma: float | None = None, *, decimals: int | None = None) -> Markup:
        return _either(*(_figure(value, sigma, scale, decimals) for scale in (self.to_carbon, self.to_co2)))

    def amount(self, value: float, sigma: float | None = None, *, decimals: int | None = None) -> Markup:
        return self.number(value, sigma, decimals=decimals) + _NO_BREAK + self.label


GTC = Unit("GtC", "GtCO₂", to_co2=CO2_PER_CARBON)
GTC_A_YEAR = Unit("GtC/yr", "GtCO₂/yr", to_co2=CO2_PER_CARBON)
GTCO2 = Unit("GtC", "GtCO₂", to_carbon=1 / CO2_PER_CARBON)
GTCO2_A_YEAR = Unit("GtC/yr", "GtCO₂/yr", to_carbon=1 / CO2_PER_CARBON)
MTCO2 = Unit("MtC", "MtCO₂", to_carbon=1 / CO2_PER_CARBON)
MTCO2_A_YEAR = Unit("MtC/yr", "MtCO₂/yr", to_carbon=1 / CO2_PER_CARBON)
TCO2 = Unit("tC", "tCO₂", to_carbon=1 / CO2_PER_CARBON)
TCO2_A_PERSON = Unit("tC/person/yr", "tCO₂/person/yr", to_carbon=1 / CO2_PER_CARBON)
PPM = Unit.fixed("ppm")
PPM_A_YEAR = Unit.fixed("ppm/yr")
PERCENT = Unit.fixed("%")
CELSIUS = Unit.fixed("°C")


def say(sentence: str, *values: object, **named: object) -> Markup:
    """Fill in a sentence of our own. The values are escaped, so a name that holds markup stays text."""
    return Markup(sentence).format(*values, **named)


def signed(value: float, decimals: int = 1) -> str:
    return f"{value:+z.{decimals}f}".replace("-", "−")


def percent(share: float) -> str:
    return f"{share:z.0%}".replace("-", "−")


def span(first_year: int, last_year: int) -> str:
    return str(first_year) if first_year == last_year else f"{first_year}–{last_year}"


def with_article(name: str, article: str = "the") -> str:
    """Put "the" before a country's name if English needs it there."""
    takes_one = name.startswith(_ARTICLE_BEFORE) or name.endswith(("Islands", "Republic"))
    return f"{article} {name}" if takes_one else name


def listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _figure(value: float, sigma: float | None, scale: float, decimals: int | None) -> str:
    if decimals is None:
        # The uncertainty sets the scale where it is the larger, so that 0.003 ± 1.3 does not pass for exact.
        size = scale * max(abs(value), 0 if sigma is None or pd.isna(sigma) else sigma)
        magnitude = math.floor(math.log10(size)) if size else 0
        decimals = min(max(_SIGNIFICANT_DIGITS - 1 - magnitude, 0), 4)
    text = f"{value * scale:z,.{decimals}f}".replace("-", "−")
    if sigma is None or pd.isna(sigma):
        return text
    return f"{text}{_NO_BREAK}±{_NO_BREAK}{sigma * scale:,.{decimals}f}"


def _either(carbon: str, co2: str) -> Markup:
    if carbon == co2:
        return escape(co2)
    return Markup(f'<span class="as-c">{escape(carbon)}</span><span class="as-co2">{escape(co2)}</span>')
