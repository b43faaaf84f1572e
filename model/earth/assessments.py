"""Published remaining carbon budgets, counted down by emissions and repeated with another TCRE."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from schemas.table import CO2_PER_CARBON

PROBABILITIES = (0.17, 0.33, 0.5, 0.67, 0.83)
# AR6's best estimate of the warming for 1,000 GtC, which every assessment here uses.
ASSESSED_TCRE_K = 1.65
_GTCO2_IN_1000_GTC = 1000 * CO2_PER_CARBON
# A file with so much less warming than the edition before is a leftover of an older one.
_MOST_COOLING_K = 0.03
# An archive also holds a run with 0.02 K more warming than its headline.
_SISTER_RUN_K = 0.025


@dataclass(frozen=True)
class Assessment:
    name: str
    published_year: int
    start_year: int  # its budgets run from 1 January of this year
    human_warming_k: float  # in its base period
    emitted_gtco2: float  # between the middle of the base period and the start
    gtco2: Mapping[float, Sequence[float]]  # by limit in K, at each of PROBABILITIES
    after_net_zero_k: float = 0.0

    def non_co2_warming_k(self, limit_k: float) -> float:
        """The further warming by all but CO2 that the median budget implies."""
        median_gtco2 = self.gtco2[limit_k][PROBABILITIES.index(0.5)]
        co2_k = (median_gtco2 + self.emitted_gtco2) * ASSESSED_TCRE_K / _GTCO2_IN_1000_GTC
        return limit_k - self.human_warming_k - self.after_net_zero_k - co2_k

    def repeated_gtco2(self, limit_k: float, tcre_k: np.ndarray) -> np.ndarray:
        """The budget by the IPCC's formula, with this assessment's terms and each of other TCREs."""
        co2_k = limit_k - self.human_warming_k - self.non_co2_warming_k(limit_k) - self.after_net_zero_k
        return co2_k / tcre_k * _GTCO2_IN_1000_GTC - self.emitted_gtco2


# AR6 WG1 Table SPM.2.
AR6 = Assessment(
    "IPCC AR6",
    published_year=2021,
    start_year=2020,
    human_warming_k=1.07,
    emitted_gtco2=209,
    gtco2={
        1.5: (900, 650, 500, 400, 300),
        1.7: (1450, 1050, 850, 700, 550),
        2.0: (2300, 1700, 1350, 1150, 900),
    },
)
# Oldest first. The IGCC's figures are from data/carbon_budget in the repository ClimateIndicator/data.
ASSESSMENTS: tuple[Assessment, ...] = (
    AR6,
    # Forster et al. (2025), at commit 77a147e. Its fourth chance is 66 %.
    Assessment(
        "IGCC 2024",
        published_year=2025,
        start_year=2025,
        human_warming_k=1.24,
        emitted_gtco2=204,
        gtco2={
            1.5: (325, 197, 127, 79, 31),
            1.7: (912, 642, 495, 394, 295),
            2.0: (1791, 1309, 1046, 867, 690),
        },
    ),
    # Forster et al. (2026), at commit 595af96.
    Assessment(
        "IGCC 2025",
        published_year=2026,
        start_year=2026,
        human_warming_k=1.24,
        emitted_gtco2=213,
        gtco2={
            1.5: (342, 208, 134, 81, 34),
            1.7: (925, 650, 499, 391, 296),
            2.0: (1800, 1313, 1047, 856, 689),
        },
    ),
)


def with_editions(budgets: pd.DataFrame | None) -> tuple[Assessment, ...]:
    """Add the editions in `igcc_budgets` to those above. The publisher's newest file of an edition counts.

    An edition is known by its warming and emissions, since an archive can repeat or correct an earlier one.
    """
    found = {each.start_year: each for each in ASSESSMENTS}
    by_run = ["published_year", "human_warming_k", "emitted_gtco2"]
    taken = set()
    for (year, warming_k, emitted_gtco2), rows in () if budgets is None else budgets.groupby(by_run):
        earlier = [found[start] for start in sorted(found) if start < year]
        gtco2 = {
            limit_k: tuple(own.sort_values("probability")["gtco2"].round())
            for limit_k, own in rows.groupby("limit_k")
        }
        if kin := [
            each
            for each in earlier[1:]
            if each.emitted_gtco2 == emitted_gtco2 and 0 <= warming_k - each.human_warming_k < _SISTER_RUN_K
        ]:
            if kin[-1].human_warming_k == warming_k:
                found[kin[-1].start_year] = replace(kin[-1], gtco2=gtco2)
        # The lowest warming comes first, and is the one that continues the settings of earlier headlines.
        elif year not in taken and warming_k >= earlier[-1].human_warming_k - _MOST_COOLING_K:
            found[year] = Assessment(f"IGCC {year - 1}", year, year, warming_k, emitted_gtco2, gtco2)
            taken.add(year)
    return tuple(found[year] for year in sorted(found))


def remaining_budgets(
    start_years: Iterable[int],
    yearly_gtco2: pd.Series,
    assessments: Sequence[Assessment] = ASSESSMENTS,
) -> pd.DataFrame:
    """Make the rows of `remaining_carbon_budget`, from net emissions indexed by year.

    A start year has no rows if no assessment starts by then, or if the emissions since are not all known.
    """
    frames = []
    for year in sorted(set(start_years)):
        started = [each for each in assessments if each.start_year <= year]
        if started and not np.isnan(_emitted_gtco2(yearly_gtco2, started[-1].start_year, year)):
            frames += [_rows(started[-1], limit_k, year, yearly_gtco2) for limit_k in AR6.gtco2]
    return pd.concat(frames, ignore_index=True)


def _emitted_gtco2(yearly_gtco2: pd.Series, first_year: int, before_year: int) -> float:
    return float(yearly_gtco2.reindex(range(first_year, before_year)).sum(skipna=False))


def _rows(assessment: Assessment, limit_k: float, year: int, yearly_gtco2: pd.Series) -> pd.DataFrame:
    since_gtco2 = _emitted_gtco2(yearly_gtco2, assessment.start_year, year)
    assessed_gtco2 = np.array(assessment.gtco2[limit_k]) - since_gtco2
    rate_gtco2 = yearly_gtco2.get(year - 1, np.nan)
    return pd.DataFrame(
        {
            "limit_k": limit_k,
            "probability": PROBABILITIES,
            "start_year": year,
            "gtco2": assessed_gtco2,
            "ipcc_gtco2": np.array(AR6.gtco2[limit_k]) - _emitted_gtco2(yearly_gtco2, AR6.start_year, year),
            "non_co2_scenario": "assessed",
            "assessed_gtco2": assessed_gtco2,
            "assessment": assessment.name,
            "assessment_start_year": assessment.start_year,
            "published_gtco2": np.array(assessment.gtco2[limit_k], dtype=float),
            "yearly_gtco2": rate_gtco2,
            "assessed_years": np.maximum(assessed_gtco2, 0) / rate_gtco2 if rate_gtco2 > 0 else np.nan,
            "human_warming_k": assessment.human_warming_k,
            "non_co2_warming_k": assessment.non_co2_warming_k(limit_k),
            "after_net_zero_k": assessment.after_net_zero_k,
            "emitted_gtco2": assessment.emitted_gtco2 + since_gtco2,
        }
    )
