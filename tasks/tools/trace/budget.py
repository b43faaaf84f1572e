"""Works a term of the global budget out again from the workbook's cells."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from carbonledger_base.querying.reader import Reader
from model.budget.methods import (
    Bookkeeping,
    LandModels,
    Method,
    OceanModels,
    OceanModelsAndProducts,
    method_of,
)
from model.budget.terms import DECADE_YEARS, ensemble, with_river_flux
from tasks.files.document import Document
from tasks.files.oddities import collecting
from tasks.sources.gcb_global.headline import FIRST_YEAR, term_columns
from tasks.sources.gcb_global.members import kind_of, stable_name
from tasks.sources.gcb_global.sheets import BUDGET, HISTORY, YearSheet, find_sheets
from tasks.tools.trace.air import noaa_value
from tasks.tools.trace.evidence import Files, Working, figure, mean_formula

SIGNS = {"fossil": 1, "land_use": 1, "atmosphere": -1, "ocean": -1, "land": -1, "carbonation": -1}
Sum = tuple[str, float]  # a formula and its result


def work_out(reader: Reader, files: Files, row: dict[str, Any], working: Working) -> None:
    document = files.open("gcb_global")
    with collecting():
        sheets = find_sheets(document)
    _Year(reader, files, working, document, sheets, method_of(reader.release.edition or 0), row["year"]).term(
        row
    )


def signed_sum(gtc: dict[str, float]) -> Sum:
    formula = " ".join(
        f"{'+' if SIGNS[term] > 0 else '-'} {figure(gtc[term])} ({term})" for term in SIGNS if term in gtc
    )
    return formula.removeprefix("+ "), sum(SIGNS[term] * value for term, value in gtc.items())


@dataclass
class _Year:
    reader: Reader
    files: Files
    working: Working
    document: Document
    sheets: dict[str, YearSheet]
    method: Method
    year: int

    def term(self, row: dict[str, Any]) -> None:
        term, method = row["term"], self.method
        sums: dict[tuple[str, str], Callable[[], Sum]] = {
            (term, "residual"): lambda: self._residual(term),
            ("atmosphere", "noaa_growth"): self._growth,
            ("land_use", method.land_use.name): lambda: self._land_use(method.land_use),
            ("ocean", method.ocean.name): lambda: self._ocean(method.ocean),
            ("carbonation", "carbonation_mean"): lambda: self._mean("carbonation", "carbonation_model"),
        }
        if isinstance(land := method.land, LandModels):
            sums["land", land.name] = lambda: self._land(land)
        formula, gtc = sums.get((term, row["method"]), lambda: ("", self._stated(term)))()
        self.working.conclude(f"{term} in {self.year}", formula, gtc, row["gtc"], "GtC")
        if formula and not math.isnan(stated := self._stated(term)):
            self.working.notes.append(f"The workbook's own figure for {term} is {figure(stated)} GtC.")

    def _stated(self, term: str) -> float:
        sheet = self.sheets.get(BUDGET if self.year >= FIRST_YEAR else HISTORY)
        heading = sheet and term_columns(sheet).get(term)
        if not (sheet and heading and self.year in sheet.row_of):
            return math.nan
        return self._read(sheet, heading.column, heading.name)

    def _read(self, sheet: YearSheet, column: int, label: str) -> float:
        at = sheet.row_of[self.year]
        return sheet.gtc_per_unit * self.working.read(
            self.document, sheet.grid, at, column, label, sheet.number(at, column)
        )

    def _residual(self, term: str) -> Sum:
        others = self.reader.records(
            "FROM global_budget WHERE year = ? AND term NOT IN (?, 'imbalance')", self.year, term
        )
        for other in others:
            self.term(other)
        return signed_sum({other["term"]: other["gtc"] for other in others})

    def _growth(self) -> Sum:
        ppm = noaa_value(self.files, self.working, "gr", "noaa_global", "ann inc", self.year)
        return f"{figure(ppm)} ppm × {self.method.gtc_per_ppm} GtC/ppm", ppm * self.method.gtc_per_ppm

    def _members(self, term: str, kind: str, without: tuple[str, ...] = ()) -> dict[str, float]:
        sheet = self.sheets[term]
        columns = {stable_name(h.name, kind): h.column for h in sheet.headings if kind_of(h, term) == kind}
        found = {
            name: self._read(sheet, column, name) for name, column in columns.items() if name not in without
        }
        return {name: gtc for name, gtc in found.items() if not math.isnan(gtc)}

    def _mean(self, term: str, kind: str) -> Sum:
        values = list(self._members(term, kind).values())
        return (mean_formula(values), sum(values) / len(values)) if values else ("", math.nan)

    def _all_years(self, term: str, kind: str) -> Any:
        return ensemble(
            with_river_flux(self.reader.frame("FROM component_estimates"), self.method), term, kind
        )

    def _land_use(self, rule: Bookkeeping) -> Sum:
        formula, gtc = self._mean("land_use", "bookkeeping")
        if rule.fire_baseline is None:
            return formula, gtc
        years, over = slice(*rule.fire_baseline), "{}-{}".format(*rule.fire_baseline)
        if not formula:
            gtc = self._all_years("land_use", "bookkeeping").mean(axis=1).loc[years].mean()
            formula = f"{figure(gtc)} (bookkeeping's mean for {over})"
        fires, burnt = self._mean("land_use", "fire")
        if not fires:
            return formula, gtc
        usual = self._all_years("land_use", "fire").mean(axis=1).loc[years].mean()
        return (
            f"{formula} + {figure(burnt)} (fires) - {figure(usual)} (their mean for {over})",
            gtc + burnt - usual,
        )

    def _land(self, rule: LandModels) -> Sum:
        formula, gtc = self._mean("land", "dgvm")
        is_recent = self.year in self._all_years("land", "dgvm").index[-DECADE_YEARS:]
        added = rule.last_decade_gtc * is_recent
        formula += f" × {rule.factor:g}" * (rule.factor != 1) + f" {added:+g}" * bool(added)
        return formula, gtc * rule.factor + added

    def _ocean(self, rule: OceanModels | OceanModelsAndProducts) -> Sum:
        formula, gtc = self._mean("ocean", "ocean_model")
        models = self._all_years("ocean", "ocean_model")
        if isinstance(rule, OceanModels):
            if rule.observed_1990s_gtc is None:
                return formula, gtc
            own, usual = self._members("ocean", "ocean_model"), models.loc[1990:1999].mean()
            ratios = " + ".join(f"{figure(value)} / {figure(usual[name])}" for name, value in own.items())
            self.working.notes.append("Each ocean model is divided by its own mean for 1990-1999.")
            return f"({ratios}) / {len(own)} × {rule.observed_1990s_gtc}", sum(
                value / usual[name] for name, value in own.items()
            ) / len(own) * rule.observed_1990s_gtc
        gtc *= rule.model_factor
        self.working.arithmetic.append(
            f"ocean models = {formula}{f' × {rule.model_factor:g}' * (rule.model_factor != 1)} = "
            f"{figure(gtc)} GtC"
        )
        products = self._all_years("ocean", "fco2_product").drop(
            columns=list(rule.excluded_products), errors="ignore"
        )
        products += rule.skin_correction_gtc * ~products.columns.isin(rule.already_skin_corrected)
        first, last = rule.offset_years
        if self.year < first:
            offset = (
                ((products.mean(axis=1) - models.mean(axis=1) * rule.model_factor) / 2).loc[first:last].mean()
            )
            return (
                f"{figure(gtc)} + {figure(offset)} (half the products' lead in {first}-{last})",
                gtc + offset,
            )
        values = list(self._members("ocean", "fco2_product", rule.excluded_products).values())
        observed = products.loc[self.year].mean()
        added = observed - sum(values) / len(values)
        corrections = f" + {figure(added)} (mean correction for rivers and the sea's skin)" * bool(
            abs(added) > 1e-9
        )
        self.working.arithmetic.append(
            f"ocean products = {mean_formula(values)}{corrections} = {figure(observed)} GtC"
        )
        return f"({figure(gtc)} + {figure(observed)}) / 2", (gtc + observed) / 2
