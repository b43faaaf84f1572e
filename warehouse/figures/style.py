"""How an outlet writes a figure. A sentence is worded once, and takes the style of where it is shown."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from carbonledger_base import words
from schemas.table import CO2_PER_CARBON

Substance = Literal["C", "CO2"]

_MASS = re.compile(r"([GMk]?t)(CO2|C)\b(.*)")
_SIGNIFICANT_DIGITS, _MOST_DECIMALS = 3, 4


def converted(unit: str, substance: Substance | None) -> tuple[str, float]:
    """Give a unit as one of carbon or of CO2, with the factor to it. Other units stay as they are."""
    mass = _MASS.fullmatch(unit)
    if mass is None or substance in (None, mass[2]):
        return unit, 1.0
    return f"{mass[1]}{substance}{mass[3]}", CO2_PER_CARBON if substance == "CO2" else 1 / CO2_PER_CARBON


def fitting(value: float, unit: str) -> tuple[str, float]:
    """Step down from Gt to Mt to kt to t, until a small country's figure has digits to show."""
    factor = 1.0
    while 0 < abs(value * factor) < 0.1 and (smaller := {"Gt": "Mt", "Mt": "kt", "kt": "t"}.get(unit[:2])):
        unit, factor = smaller + unit[2:], 1e3 * factor
    return unit, factor


def written(value: float, sigma: float | None, scale: float, decimals: int | None) -> str:
    """Write a scaled figure. Unless `decimals` is given, it has three digits."""
    scaled_sigma = None if sigma is None or math.isnan(sigma) else sigma * scale
    if decimals is None:
        # The uncertainty sets the scale where it is the larger, so that 0.003 ± 1.3 does not pass for exact.
        size = max(abs(value * scale), scaled_sigma or 0)
        if 0 < size < 10**-_MOST_DECIMALS:
            return f"under {10**-_MOST_DECIMALS}" if value > 0 else "about 0"
        magnitude = math.floor(math.log10(size)) if size else 0
        decimals = min(max(_SIGNIFICANT_DIGITS - 1 - magnitude, 0), _MOST_DECIMALS)
    return words.number(value * scale, decimals, scaled_sigma)


@dataclass(frozen=True)
class Style:
    """Plain text. Each value comes with the unit that it is stored in, and the site has a subclass."""

    substance: Substance | None = None  # None leaves each figure in its own unit

    def unit(self, unit: str) -> str:
        return converted(unit, self.substance)[0]

    def number(self, value: float, unit: str, sigma: float | None = None, *, decimals: int | None = 1) -> str:
        return written(value, sigma, converted(unit, self.substance)[1], decimals)

    def amount(self, value: float, unit: str, sigma: float | None = None, *, decimals: int | None = 1) -> str:
        return f"{self.number(value, unit, sigma, decimals=decimals)} {self.unit(unit)}"

    def main_amount(
        self, value: float, unit: str, sigma: float | None = None, *, decimals: int | None = 1
    ) -> str:
        """Write the figure that a sentence is about. Carbon is followed by its CO2, which people quote."""
        amount = self.amount(value, unit, sigma, decimals=decimals)
        if self.unit(unit) == converted(unit, "CO2")[0]:
            return amount
        return f"{amount} ({Style('CO2').amount(value, unit, sigma, decimals=decimals)})"

    def signed(self, value: float) -> str:
        return words.signed(value)

    def growth(self, percent: float, sigma: float | None = None) -> str:
        return f"{self.signed(percent)}{f' ± {sigma:.1f}' if sigma else ''}%"

    def span(self, first_year: int, last_year: int) -> str:
        return words.span(first_year, last_year)

    def say(self, sentence: str, *values: object) -> str:
        return sentence.format(*values)

    def joined(self, items: Sequence[str]) -> str:
        return words.joined(items)


PLAIN = Style()
