"""Splits each headline revision into causes that sum to it."""

from carbonledger_base.errors import LedgerError
from carbonledger_base.log import log
from carbonledger_base.releases import Release
from tasks.building.edition_files import BUDGET_SOURCE
from tasks.ingest.workspace import Workspace
from tasks.options import ComputeOptions
from tasks.publish.explain.breakdowns import breakdowns
from tasks.publish.explain.ensembles import Ensembles
from tasks.publish.explain.swaps import Factor, Rebuilder, factors_behind
from warehouse.diff.comparison import NOISE_ABSOLUTE, comparing
from warehouse.diff.layout import Cause, Changes, Headline, PossibleCause
from warehouse.diff.summary import summarise

# These take well under a second to rebuild.
_QUICK_TABLES = ("global_budget", "atmosphere")
_CODE = Factor("code", "code", "a change in carbonledger's code")


def explain_briefly(workspace: Workspace, old: Release, new: Release, changes: Changes) -> Changes:
    """Add the causes that are quick to find. If a snapshot of `old` is lost, warn and add none."""
    try:
        return explain(workspace, old, new, changes)
    except LedgerError as error:
        log.warning("%s lists its changes without their causes. %s", new.name, error)
        return changes


def explain(
    workspace: Workspace, old: Release, new: Release, changes: Changes, compute: ComputeOptions | None = None
) -> Changes:
    """Add each headline's `causes` and `breakdowns` to the diff of two releases.

    Without `compute`, only the tables that are quick to make are rebuilt.
    """
    releases = old, new
    rebuilder, ensembles = Rebuilder(workspace, old, new, compute), Ensembles(old, new)
    headlines, unexplained = [], []
    with comparing(*releases) as comparison:
        for headline in changes["headlines"]:
            factors = factors_behind(headline["table"], changes, releases)
            causes = _without_rebuilding(headline, factors, changes)
            if causes is None and (compute or headline["table"] in _QUICK_TABLES):
                causes = _by_rebuilding(headline, factors, rebuilder)
                unexplained += [headline["label"]] if causes is None else []
            found: Headline = {**headline, "breakdowns": breakdowns(comparison, headline)}
            if causes is not None:
                found["causes"] = _tidied(_within_workbook(headline, causes, ensembles))
            headlines.append(found)
    candidates = {
        table["table"]: _candidates(table["table"], changes, releases) for table in changes["tables"]
    }
    explained: Changes = {**changes, "headlines": headlines}
    explained["explanation"] = {"possible_causes": candidates, "not_rebuilt": unexplained}
    return {**explained, "summary": summarise(explained)}


def _cause(kind: str, name: str, label: str, change: float) -> Cause:
    return {"kind": kind, "name": name, "label": label, "change": change, "parts": []}


def _interaction(change: float) -> Cause:
    return _cause("interaction", "interaction", "the interaction of these causes", change)


def _without_rebuilding(headline: Headline, factors: list[Factor], changes: Changes) -> list[Cause] | None:
    """Name the cause when only one thing differs between the releases. Otherwise None."""
    if changes["code"]:
        return None if factors else [_cause(*_CODE, headline["change"])]
    return [_cause(*factors[0], headline["change"])] if len(factors) == 1 else None


def _by_rebuilding(headline: Headline, factors: list[Factor], rebuilder: Rebuilder) -> list[Cause] | None:
    start, end = rebuilder.of_release("old", headline), rebuilder.of_release("new", headline)
    if start is None or end is None:
        return None
    causes = []
    for factor in factors:
        figure = end if len(factors) == 1 else rebuilder.figure(factor, headline)
        # A swap that gives no figure works only along with another, which is what an interaction is.
        causes.append(_cause(*factor, 0.0 if figure is None else figure - start))
    together = end - start - sum(cause["change"] for cause in causes)
    code = (start - headline["old"]) + (headline["new"] - end)
    return [*causes, _cause(*_CODE, code), _interaction(together)]


def _within_workbook(headline: Headline, causes: list[Cause], ensembles: Ensembles) -> list[Cause]:
    """Takes the method's share out of the workbook's, and names the members behind what is left."""
    workbook = next((cause for cause in causes if cause["name"] == BUDGET_SOURCE), None)
    if workbook is None or headline["table"] != "global_budget":
        return causes
    term, years = str(headline["where"]["term"]), range(headline["first_year"], headline["last_year"] + 1)
    method = ensembles.method_effect(term, years)
    if method is None:
        workbook["label"] += " and in its method, which the members do not let us tell apart"
        return causes
    workbook["change"] -= method.change + method.interaction
    workbook["parts"] = ensembles.member_parts(term, years, workbook["change"])
    interaction = method.interaction + sum(c["change"] for c in causes if c["kind"] == "interaction")
    return [
        *(cause for cause in causes if cause["kind"] != "interaction"),
        {**_cause("method", "method", method.label, method.change), "parts": list(method.parts)},
        _interaction(interaction),
    ]


def _tidied(causes: list[Cause]) -> list[Cause]:
    """Drop the causes that did nothing, and sort the rest: largest first, the interaction last."""
    active = [cause for cause in causes if abs(cause["change"]) > NOISE_ABSOLUTE]
    for interaction in (cause for cause in active if cause["kind"] == "interaction"):
        if any(abs(interaction["change"] + cause["change"]) <= NOISE_ABSOLUTE for cause in active):
            interaction["label"] = "the interaction, which cancels one of these causes"
    return sorted(active, key=lambda cause: (cause["kind"] == "interaction", -abs(cause["change"])))


def _candidates(table: str, changes: Changes, releases: tuple[Release, Release]) -> list[PossibleCause]:
    found = factors_behind(table, changes, releases)
    if changes["old_edition"] != changes["new_edition"]:
        # Even a step that reads no workbook runs to the edition's last year.
        reads_workbook = any(factor.name == BUDGET_SOURCE for factor in found)
        found.append(
            Factor("method", "method", "a change of method" if reads_workbook else "the change of edition")
        )
    found += [_CODE] if changes["code"] else []
    return [{"kind": kind, "name": name, "label": label} for kind, name, label in found]
