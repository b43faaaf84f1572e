"""Undisturbed land after OSCAR v3.3: vegetation, litter and soil by region and cover, and permafrost.

Pools are gains per Mha over the preindustrial steady state.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from model.earth.compiling import equation
from model.land.activity import ratio

# Rows of `Land.turnover_table`. Those named STEADY are flows of the steady state. The last four are sums of
# others, which spare the time loop their addition.
TURNOVER_ROWS = 16
(
    NPP,
    VEGETATION_LOSS,
    LITTERFALL,
    MORTALITY,
    HUMIFICATION,
    LITTER_RESPIRATION,
    SOIL_RESPIRATION,
    FIRE,
    STEADY_BURNT,
    STEADY_LITTER_RESPIRED,
    STEADY_HUMIFIED,
    STEADY_SOIL_RESPIRED,
    VEGETATION_TURNOVER,
    LITTER_TURNOVER,
    STEADY_LITTERFALL,
    STEADY_MORTALITY,
) = range(TURNOVER_ROWS)
# Rows of the pools.
VEGETATION, LITTER, SOIL = range(3)

# Each parameter of a member that picks a set, and the fields of `Land` that it picks together.
CHOICES = {
    "land_turnover": (
        "npp", "vegetation_loss", "litterfall", "mortality", "humification", "litter_respiration",
        "soil_respiration", "fire",
    ),
    "land_response": (
        "fertilisation", "saturating", "npp_per_k", "npp_per_mm", "respiration_per_k", "respiration_per_k2",
        "respiration_per_mm",
    ),
    "land_fire": ("fire_per_ppm", "fire_per_k", "fire_per_mm"),
    "land_climate": ("warming_ratio", "rainfall_ratio"),
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Land:
    """Each parameter is [set, cell], or [cell] for one set. A member picks one set for each of CHOICES, and
    the first is the default."""

    first_year: int
    area_mha: np.ndarray  # [year, cell], held constant beyond its ends
    npp: np.ndarray  # GtC/yr/Mha
    # Rates, per year
    vegetation_loss: np.ndarray  # straight to the air: fire, crop harvest and grazing
    litterfall: np.ndarray  # vegetation to litter, mu1
    mortality: np.ndarray  # vegetation to soil, mu2
    humification: np.ndarray  # litter to soil, muM
    litter_respiration: np.ndarray  # rho1
    soil_respiration: np.ndarray  # rho2
    fire: np.ndarray | float = 0.0  # its part of `vegetation_loss`
    # Relative responses to CO2, and to the region's own warming and yearly rainfall
    fertilisation: np.ndarray | float = 1.0  # beta, before a member's own factor
    saturating: np.ndarray | float = 0.0  # 1 where fertilisation is hyperbolic, not logarithmic
    npp_per_k: np.ndarray | float = 0.0
    npp_per_mm: np.ndarray | float = 0.0
    respiration_per_k: np.ndarray | float = 0.0  # ln(Q10) / 10
    respiration_per_k2: np.ndarray | float = 0.0
    respiration_per_mm: np.ndarray | float = 0.0
    fire_per_ppm: np.ndarray | float = 0.0
    fire_per_k: np.ndarray | float = 0.0
    fire_per_mm: np.ndarray | float = 0.0
    # The region's change for each unit of the global one
    warming_ratio: np.ndarray | float = 1.0
    rainfall_ratio: np.ndarray | float = 0.0

    def areas(self, years: np.ndarray) -> np.ndarray:
        rows = np.clip(years - self.first_year, 0, len(self.area_mha) - 1)
        return np.ascontiguousarray(self.area_mha[rows], dtype=float)

    def with_uniform_fertilisation(self) -> "Land":
        """Return the same land, but with a member's `fertilisation` as the beta of every cell."""
        return replace(self, fertilisation=1.0)

    def set_counts(self) -> dict[str, int]:
        """Count the parameter sets that each of CHOICES offers."""
        return {choice: len(self._fields(choice)[0]) for choice in CHOICES}

    def chosen_by(self, members: np.ndarray) -> dict[str, np.ndarray]:
        """Look up the parameters that each member has chosen, as [member, cell] for each field."""
        return {
            name: values[members[choice]]
            for choice, names in CHOICES.items()
            for name, values in zip(names, self._fields(choice), strict=True)
        }

    def turnover_table(self) -> np.ndarray:
        """Tabulate turnover rates and steady-state flows, as [set, row, cell]."""
        rates = self._fields("land_turnover")
        npp, loss, litterfall, mortality, humification, litter_respiration, _, fire = rates
        vegetation = ratio(npp, loss + litterfall + mortality)
        litter = ratio(litterfall * vegetation, humification + litter_respiration)
        humified = humification * litter
        steady = [fire * vegetation, litter_respiration * litter, humified, mortality * vegetation + humified]
        turnover = [loss + litterfall + mortality, humification + litter_respiration]
        sums = [*turnover, litterfall * vegetation, mortality * vegetation]
        return np.ascontiguousarray(np.stack([*rates, *steady, *sums], axis=1))

    def _fields(self, choice: str) -> list[np.ndarray]:
        cells = np.zeros((1, self.area_mha.shape[1]))
        return list(np.broadcast_arrays(*(getattr(self, name) + cells for name in CHOICES[choice])))


# For runs of the ocean or the climate alone.
NO_LAND = Land(0, np.zeros((1, 1)), *np.zeros((7, 1)))


@equation
def midpoint(content: float, inflow: float, rate: float, step_years: float) -> float:
    """A pool's mean over a step of x' = inflow - rate x, by the implicit midpoint rule."""
    return (content + 0.5 * step_years * inflow) / (1 + 0.5 * step_years * rate)


@equation
def advance_pools(
    pools: np.ndarray,
    turnover: np.ndarray,
    cell: int,
    npp_gain: float,
    respiration: float,
    fire_gain: float,
    step_years: float,
) -> float:
    """Step one cell's pools[:, cell], and return its net uptake in GtC/yr/Mha.

    V' = NPP - (loss + mu1 + mu2) V;  L' = mu1 V - (rho1 + muM) f L;  S' = mu2 V + muM f L - rho2 f S,
    where NPP is higher by the share `npp_gain` and fire by `fire_gain`, and f is `respiration`.
    """
    # The carbon that was there before also burns and decays at the new rates.
    quickened = respiration - 1
    growth = turnover[NPP, cell] * npp_gain - turnover[STEADY_BURNT, cell] * fire_gain
    loss = turnover[VEGETATION_TURNOVER, cell] + turnover[FIRE, cell] * fire_gain
    vegetation = midpoint(pools[VEGETATION, cell], growth, loss, step_years)
    to_litter = turnover[LITTERFALL, cell] * vegetation - turnover[STEADY_LITTERFALL, cell] * quickened
    litter = midpoint(
        pools[LITTER, cell], to_litter, turnover[LITTER_TURNOVER, cell] * respiration, step_years
    )
    to_soil = turnover[MORTALITY, cell] * vegetation - turnover[STEADY_MORTALITY, cell] * quickened
    to_soil += turnover[HUMIFICATION, cell] * respiration * litter
    soil = midpoint(pools[SOIL, cell], to_soil, turnover[SOIL_RESPIRATION, cell] * respiration, step_years)

    # A pool's mean lies halfway through its change.
    rises = (vegetation - pools[VEGETATION, cell], litter - pools[LITTER, cell], soil - pools[SOIL, cell])
    pools[VEGETATION, cell] = vegetation + rises[0]
    pools[LITTER, cell] = litter + rises[1]
    pools[SOIL, cell] = soil + rises[2]
    return (rises[0] + rises[1] + rises[2]) * (2 / step_years)


LAG_YEARS = 70.0  # assumed
# AR6 gives the release by 2100. After warming that has risen steadily since 1970, that is this share of
# what the same warming releases in the end.
_RISE_YEARS = 130.0
_SHARE_BY_2100 = 1 + LAG_YEARS / _RISE_YEARS * math.expm1(-_RISE_YEARS / LAG_YEARS)


@equation
def release_gtc(gtc_per_k: float, warming_k: float, thawed_gtc: float, step_years: float) -> float:
    """Compute the yearly release over a step, by the implicit midpoint rule."""
    committed_gtc = gtc_per_k / _SHARE_BY_2100 * warming_k
    return max(committed_gtc - thawed_gtc, 0.0) / (LAG_YEARS + 0.5 * step_years)
