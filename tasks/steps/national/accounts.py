"""The codes and the groups, and the groups' totals."""

import pandas as pd

from model.national.accounts import group_totals
from schemas.national.accounts import ENTITIES, ENTITY_GROUPS, ENTITY_NAMES, NATIONAL_EMISSIONS
from schemas.table import STATUSES, Table
from tasks.files.entities import entities_frame, entity_groups_frame
from tasks.files.names import every_name
from tasks.steps.step import Context, Step


def _run_entities(context: Context) -> dict[Table, pd.DataFrame]:
    names = pd.DataFrame(every_name(), columns=ENTITY_NAMES.column_names)
    return {ENTITIES: entities_frame(), ENTITY_GROUPS: entity_groups_frame(), ENTITY_NAMES: names}


ENTITIES_STEP = Step(
    "entities",
    "Listing countries and groups",
    needs=(),
    makes=(ENTITIES, ENTITY_GROUPS, ENTITY_NAMES),
    run=_run_entities,
)


_SERIES_YEAR = ["year", "accounting", "source"]


def final_rows(emissions: pd.DataFrame) -> pd.DataFrame:
    """An inventory's rows and its groups', in the layout of `national_emissions`."""
    rows = emissions.assign(status="final", coverage=float("nan"))[NATIONAL_EMISSIONS.column_names]
    return pd.concat([rows, group_rows(rows)], ignore_index=True)


def group_rows(emissions: pd.DataFrame) -> pd.DataFrame:
    """Each is as settled as the least settled country of its year, and names the countries' file."""
    memberships = entity_groups_frame()
    members = emissions[emissions["code"].isin(memberships["code"])]
    labels = members[[*_SERIES_YEAR, "status", "method"]].drop_duplicates()
    labels = labels.assign(rank=labels["status"].map(STATUSES.index)).sort_values(["rank", "method"])
    labels = labels.drop_duplicates(_SERIES_YEAR, keep="last")
    origin = labels["method"].str.split(";").str[0] + "; sum of members"
    labels["method"] = origin.where(labels["status"] == "final", "sum of members")
    totals = group_totals(members, memberships).merge(labels, on=_SERIES_YEAR)
    return totals[NATIONAL_EMISSIONS.column_names]


def _run_preliminary_groups(context: Context) -> dict[Table, pd.DataFrame]:
    emissions = context[NATIONAL_EMISSIONS]
    if (emissions["status"] == "final").all():
        return {}
    groups = group_rows(emissions).merge(emissions[list(NATIONAL_EMISSIONS.key)], how="left", indicator=True)
    added = groups.loc[(groups["_merge"] == "left_only") & (groups["status"] != "final"), emissions.columns]
    return {} if added.empty else {NATIONAL_EMISSIONS: added}


PRELIMINARY_GROUPS_STEP = Step(
    "preliminary_groups",
    "Summing the groups' preliminary years",
    needs=(NATIONAL_EMISSIONS.part("fossil"),),
    optional=(NATIONAL_EMISSIONS.part("extension"),),
    makes=(NATIONAL_EMISSIONS.part("preliminary_groups"),),
    run=_run_preliminary_groups,
)
