"""How an outlet writes a figure. A sentence is worded once, and takes the style of where it is shown."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from carbonledger_base import words
from schemas.table import CO2_PER_CARBON

Substance = Literal["C", "CO2"]

_MASS = re.compile(r"([GM]?t)(CO2|C)\b(.*)")


def converted(unit: str, substance: Substance | None) -> tuple[str, float]:
    """Give a unit as one of carbon or of CO2, with the factor to it. Other units stay as they are."""
    mass = _MASS.fullmatch(unit)
    if mass is None or substance in (None, mass[2]):
        return unit, 1.0
    return f"{mass[1]}{substance}{mass[3]}", CO2_PER_CARBON if substance == "CO2" else 1 / CO2_PER_CARBON


@dataclass(frozen=True)
class Style:
    """Plain text. Each value comes with the unit that it is stored in, and the site has a subclass."""

    substance: Substance | None = None  # None leaves each figure in its own unit

    def unit(self, unit: str) -> str:
        return converted(unit, self.substance)[0]

    def number(self, value: float, unit: str, sigma: float | None = None, *, decimals: int = 1) -> str:
        factor = converted(unit, self.substance)[1]
        return words.number(value * factor, decimals, None if sigma is None else sigma * factor)

    def amount(self, value: float, unit: str, sigma: float | None = None, *, decimals: int = 1) -> str:
        return f"{self.number(value, unit, sigma, decimals=decimals)} {self.unit(unit)}"

    def main_amount(self, value: float, unit: str, sigma: float | None = None, *, decimals: int = 1) -> str:
        """Write the figure that a sentence is about. Carbon is followed by its CO2, which people quote."""
        amount = self.amount(value, unit, sigma, decimals=decimals)
        if self.unit(unit) == converted(unit, "CO2")[0]:
            return amount
        return f"{amount} ({Style('CO2').amount(value, unit, sigma, decimals=decimals)})"

    def signed(self, value: float) -> str:
        return words.signed(value)

    def span(self, first_year: int, last_year: int) -> str:
        return words.span(first_year, last_year)

    def say(self, sentence: str, *values: object) -> str:
        return sentence.format(*values)

    def joined(self, items: Sequence[str]) -> str:
        return words.joined(items)


PLAIN = Style()
