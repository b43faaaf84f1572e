"""The site's style: each figure both as carbon and as CO2. The page shows one form and hides the other."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from markupsafe import Markup, escape

from carbonledger_base import words
from warehouse.figures.style import Style, converted, fitting, written

FORMS = ("c", "co2")
_ARTICLE_BEFORE = ("United ", "European Union", "World", "Netherlands", "Philippines", "Bahamas", "Maldives")
_NO_BREAK = "\N{NO-BREAK SPACE}"


@dataclass(frozen=True)
class Unit:
    carbon: str
    co2: str
    to_carbon: float = 1.0  # what a stored value is multiplied by
    to_co2: float = 1.0

    @classmethod
    @cache
    def of(cls, stored_unit: str) -> "Unit":
        (carbon, to_carbon), (co2, to_co2) = converted(stored_unit, "C"), converted(stored_unit, "CO2")
        return cls(carbon.replace("CO2", "CO₂"), co2.replace("CO2", "CO₂"), to_carbon, to_co2)

    def in_form(self, form: str) -> tuple[str, float]:
        return (self.carbon, self.to_carbon) if form == "c" else (self.co2, self.to_co2)

    @property
    def label(self) -> Markup:
        return _either(self.carbon, self.co2)

    def number(self, value: float, sigma: float | None = None, *, decimals: int | None = None) -> Markup:
        return _either(*(_figure(value, sigma, scale, decimals) for scale in (self.to_carbon, self.to_co2)))

    def amount(self, value: float, sigma: float | None = None, *, decimals: int | None = None) -> Markup:
        name, factor = fitting(value * self.to_co2, self.co2)
        if factor > 1 and decimals is None and sigma is None:
            return Unit.of(name.replace("₂", "2")).amount(value * self.to_co2 * factor)
        return self.number(value, sigma, decimals=decimals) + _NO_BREAK + self.label


GTC = Unit.of("GtC")
GTC_A_YEAR = Unit.of("GtC/yr")
GTCO2 = Unit.of("GtCO2")
GTCO2_A_YEAR = Unit.of("GtCO2/yr")
MTCO2 = Unit.of("MtCO2")
MTCO2_A_YEAR = Unit.of("MtCO2/yr")
TCO2 = Unit.of("tCO2")
TCO2_A_PERSON = Unit.of("tCO2/person/yr")
PPM = Unit.of("ppm")
PPM_A_YEAR = Unit.of("ppm/yr")
PERCENT = Unit.of("%")
CELSIUS = Unit.of("°C")


class PageStyle(Style):
    """Writes the shared sentences as HTML."""

    def unit(self, unit: str) -> Markup:
        return Unit.of(unit).label

    def number(
        self, value: float, unit: str, sigma: float | None = None, *, decimals: int | None = 1
    ) -> Markup:
        return Unit.of(unit).number(value, sigma, decimals=decimals)

    def amount(
        self, value: float, unit: str, sigma: float | None = None, *, decimals: int | None = 1
    ) -> Markup:
        return Unit.of(unit).amount(value, sigma, decimals=decimals)

    def main_amount(
        self, value: float, unit: str, sigma: float | None = None, *, decimals: int | None = 1
    ) -> Markup:
        return say("<b>{}</b>", self.amount(value, unit, sigma, decimals=decimals))

    def signed(self, value: float) -> str:
        return words.signed(value).replace("-", "−")

    def growth(self, percent: float, sigma: float | None = None) -> str:
        return super().growth(percent, sigma).replace(" ", _NO_BREAK)

    def span(self, first_year: int, last_year: int) -> str:
        return words.span(first_year, last_year).replace("-", "–")

    def say(self, sentence: str, *values: object) -> Markup:
        return say(sentence, *values)

    def joined(self, items: Sequence[str]) -> Markup:
        return Markup(words.joined([escape(item) for item in items]))


PAGE = PageStyle()


def say(sentence: str, *values: object, **named: object) -> Markup:
    """Fill in a sentence of our own. The values are escaped, so a name that holds markup stays text."""
    return Markup(sentence).format(*values, **named)


def percent(share: float) -> str:
    return f"{share:z.0%}".replace("-", "−")


def with_article(name: str, article: str = "the") -> str:
    """Put "the" before a country's name if English needs it there."""
    takes_one = name.startswith(_ARTICLE_BEFORE) or name.endswith(("Islands", "Republic"))
    return f"{article} {name}" if takes_one else name


def _figure(value: float, sigma: float | None, scale: float, decimals: int | None) -> str:
    return written(value, sigma, scale, decimals).replace("-", "−").replace(" ", _NO_BREAK)


def _either(carbon: str, co2: str) -> Markup:
    if carbon == co2:
        return escape(co2)
    return Markup(f'<span class="as-c">{escape(carbon)}</span><span class="as-co2">{escape(co2)}</span>')
