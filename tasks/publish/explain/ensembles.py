"""What a new workbook did to a term through its method, and through each ensemble member."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from carbonledger_base.querying.reader import reading
from carbonledger_base.releases import Release
from model.budget import revision
from model.budget.methods import Method, method_of
from model.budget.terms import closing_term
from schemas.budget.global_budget import COMPONENT_ESTIMATES, GLOBAL_BUDGET, OWN_ESTIMATE
from tasks.publish.explain.breakdowns import closed, part
from warehouse.diff.layout import Part

_RULE_NAMES = {
    "bookkeeping_plus_fire_anomaly": "bookkeeping with the anomaly of deforestation fires",
    "bookkeeping_mean": "the mean of the bookkeeping models",
    "normalised_model_mean": "ocean models scaled to observations",
    "model_mean": "the mean of the ocean models",
    "model_and_product_mean": "the mean of ocean models and data products",
    "adjusted_model_and_product_mean": "the adjusted mean of ocean models and data products",
    "residual": "the residual of the other terms",
    "dgvm_mean": "the mean of the vegetation models",
    "adjusted_dgvm_mean": "the adjusted mean of the vegetation models",
}


@dataclass(frozen=True)
class MethodEffect:
    change: float = 0.0
    interaction: float = 0.0
    label: str = ""
    parts: tuple[Part, ...] = ()


class Ensembles:
    """Measures the effects of methods and members from what two releases published."""

    def __init__(self, old: Release, new: Release) -> None:
        self._releases = old, new
        self._member_effects: dict[str, dict[tuple[str, str], pd.Series]] = {}

    def method_effect(self, term: str, years: range) -> MethodEffect | None:
        """Measure what a change of method did to a term. None when it changed and cannot be measured."""
        old, new = (method_of(release.edition or 0) for release in self._releases)
        if _rule_of(term, old) == _rule_of(term, new):
            return MethodEffect()
        if self._editions is None:
            return None
        change, interaction = (_mean(frame.get(term), years) for frame in self._method_effects)
        if math.isnan(change):
            return None
        effects = revision.rule_effects(*self._editions, term)
        rule = getattr(new, term, None)
        parts = [part("rule", _field_text(rule, name), _mean(gtc, years)) for name, gtc in effects.items()]
        parts = closed(parts, change, "the rest of the method")
        return MethodEffect(change, interaction, _method_label(term, old, new, parts), tuple(parts))

    def member_parts(self, term: str, years: range, total: float) -> list[Part]:
        if self._editions is None:
            return []
        if term not in self._member_effects:
            self._member_effects[term] = revision.member_effects(*self._editions, term)
        parts = [part(*key, _mean(gtc, years)) for key, gtc in self._member_effects[term].items()]
        return closed(parts, total, "what no member accounts for")

    @cached_property
    def _editions(self) -> tuple[revision.Edition, revision.Edition] | None:
        old, new = map(_edition_of, self._releases)
        return (old, new) if old and new else None

    @cached_property
    def _method_effects(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        assert self._editions is not None
        return revision.method_effects(*self._editions)


def _edition_of(release: Release) -> revision.Edition | None:
    for table in (COMPONENT_ESTIMATES, GLOBAL_BUDGET):
        fields = release.tables.get(table.name, {}).get("schema", {}).get("fields", ())
        if not set(table.column_names) <= {field["name"] for field in fields}:
            return None
    with reading(release) as reader:
        members = pd.DataFrame(reader.records("FROM component_estimates"))
        budget = pd.DataFrame(reader.records("FROM global_budget WHERE status <> 'projected'"))
    members = members[members["estimate"] != OWN_ESTIMATE]
    by_term = budget.pivot(index="year", columns="term", values="gtc")
    return revision.Edition(method_of(release.edition or 0), members, by_term)


def _mean(gtc: pd.Series | None, years: range) -> float:
    return math.nan if gtc is None else float(gtc.reindex(years).mean(skipna=False))


def _rule_of(term: str, method: Method) -> Any:
    """Pick out the parts of a method that affect the term."""
    if term == closing_term(method):
        return method.land_use, method.ocean, method.land, method.gtc_per_ppm
    return method.gtc_per_ppm if term == "atmosphere" else getattr(method, term, None)


def _method_label(term: str, old: Method, new: Method, parts: list[Part]) -> str:
    if term == "atmosphere":
        return f"a change of method, from {old.gtc_per_ppm} to {new.gtc_per_ppm} GtC per ppm"
    if term == closing_term(old) == closing_term(new):
        return "a change of method in the other terms"
    if parts:
        return "a change of method"
    before, after = (_RULE_NAMES.get(name, name) for name in (getattr(m, term).name for m in (old, new)))
    return f"a change of method, from {before} to {after}"


def _field_text(rule: Any, field: str) -> str:
    value = getattr(rule, field)
    if field in ("factor", "model_factor"):
        models = "vegetation models" if field == "factor" else "ocean models"
        if value == 1:
            return f"no adjustment to the {models}"
        direction = "upward" if value > 1 else "downward"
        return f"a {abs(value - 1) * 100:.0f} % {direction} adjustment to the {models}"
    texts = {
        "last_decade_gtc": "a shift of {:+g} GtC/yr in the last ten years",
        "skin_correction_gtc": "a skin-temperature correction of {:+g} GtC/yr to data products",
        "already_skin_corrected": "which data products need a skin-temperature correction",
        "excluded_products": "which data products are counted",
        "offset_years": "the years that join models to data products",
        "observed_1990s_gtc": "the scaling of ocean models to observations",
        "fire_baseline": "the use of deforestation fires",
    }
    return ("an end to " if value is None else "") + texts.get(field, field).format(value)
