"""Brings each fossil inventory to one form: corrected, on today's borders, and labelled with its method."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from model.national.accounts import ROUNDING_MTCO2, to_present_countries
from schemas.budget.global_budget import PUBLISHED_BUDGET
from schemas.national.accounts import KUWAITI_FIRES, STATISTICAL_DIFFERENCE, UNLISTED, WORLD_PART_KINDS
from schemas.national.sources import CDIAC_NATIONS, CDIAC_WORLD, FOSSIL_FLAT, NATIONAL_WORKBOOK
from schemas.table import MTCO2_PER_GTC, WORLD, Table
from tasks.files.entities import SUCCESSORS, entities
from tasks.steps.step import Context


@dataclass(frozen=True)
class Correction:
    name: str
    reason: str
    table: Table
    first_edition: int
    code: str
    source: str
    years: range
    found_mtco2: float | None  # what each of those cells holds; None for a blank
    # The code that the cells belong to; None to fill them with the sum of the rest.
    moved_to: str | None = None


CORRECTIONS = (
    Correction(
        "world_other",
        "The flat file leaves the world's `other` blank before 1990, though countries have it and the "
        "world's total includes it. It is filled with their sum",
        FOSSIL_FLAT,
        first_edition=2022,
        code=WORLD,
        source="other",
        years=range(1904, 1990),
        found_mtco2=None,
    ),
    Correction(
        "kuwaiti_fires",
        "The workbook's statistical difference for 1991 is the Kuwaiti oil fires. It is moved to their code",
        NATIONAL_WORKBOOK,
        first_edition=2022,
        code=STATISTICAL_DIFFERENCE,
        source="fossil",
        years=range(1991, 1992),
        found_mtco2=477.925,
        moved_to=KUWAITI_FIRES,
    ),
)


def apply_corrections(
    table: Table, edition: int, emissions: pd.DataFrame
) -> tuple[pd.DataFrame, dict[Correction, list[int]]]:
    """The corrected rows, and for each entry that concerns them, the years in which it does not match."""
    mismatches = {}
    for entry in CORRECTIONS:
        if entry.table != table or edition < entry.first_edition:
            continue
        concerned = emissions[emissions["year"].isin(entry.years) & (emissions["source"] == entry.source)]
        if concerned.empty:
            continue
        cells = concerned[concerned["code"] == entry.code]
        if entry.moved_to is None:
            mismatches[entry] = sorted(cells["year"])
            mended = concerned.groupby(["year", "source"], as_index=False)["mtco2"].sum()
        else:
            matching = cells.loc[(cells["mtco2"] - entry.found_mtco2).abs() <= ROUNDING_MTCO2, "year"]
            mismatches[entry], mended = sorted(set(entry.years) - set(matching)), cells
        if not mismatches[entry]:
            mended = mended.assign(code=entry.moved_to or entry.code, corrected=True)
            emissions = pd.concat([emissions.drop(cells.index), mended], ignore_index=True)
    return emissions, mismatches


_KEY = ["code", "year", "source"]


@dataclass(frozen=True)
class Inventory:
    """Territorial fossil emissions of the world and its parts, as one publisher's file has them."""

    source: str
    edition: int
    emissions: pd.DataFrame  # code, year, source, mtco2, method
    shares: pd.DataFrame
    mismatches: dict[Correction, list[int]] = field(default_factory=dict)

    @property
    def method(self) -> str:
        return f"{self.source} {self.edition}"

    @property
    def totals(self) -> pd.DataFrame:
        return self.emissions[self.emissions["source"] == "fossil"]


def edition_of(frame: pd.DataFrame) -> int:
    return int(frame["edition"].iloc[0])


def world_and_parts(frame: pd.DataFrame) -> pd.DataFrame:
    """Without the file's own groups, and without a year that was still under way when it was issued."""
    codes = [
        code for code, (_, kind) in entities().items() if kind in (*WORLD_PART_KINDS, "former_state", "world")
    ]
    return frame[frame["code"].isin(codes) & (frame["year"] < frame["edition"])]


def gcb_inventory(context: Context, table: Table) -> Inventory | None:
    """From the flat file or from the national workbook, which has only totals."""
    rows = context.get(table)
    if rows is not None and table is NATIONAL_WORKBOOK:
        rows = rows[rows["accounting"] == "territorial"].assign(source="fossil")
    return None if rows is None else _inventory(table.name, table, rows)


def cdiac_inventory(context: Context) -> Inventory | None:
    """CDIAC's world is not the sum of its nations, so it comes from its own file or the global budget."""
    nations = context.get(CDIAC_NATIONS)
    if nations is None:
        return None
    inventory = _inventory("cdiac", CDIAC_NATIONS, nations)
    parts = inventory.emissions
    if (world := context.get(CDIAC_WORLD)) is not None:
        world = world.assign(method=f"cdiac {edition_of(world)}")
    elif (budget := context.get(PUBLISHED_BUDGET)) is not None:
        fossil = budget[budget["term"] == "fossil"]
        world = fossil.assign(
            source="fossil", mtco2=fossil["gtc"] * MTCO2_PER_GTC, method=f"gcb_global {context.edition}"
        )
    else:
        world = parts.iloc[:0]
    summed = parts.groupby(["year", "source"], as_index=False)["mtco2"].sum()
    summed = summed[(summed["source"] == "fossil") & ~summed["year"].isin(world["year"])]
    world = pd.concat(
        [world[world["year"].isin(parts["year"])], summed.assign(method=f"{inventory.method}; sum of parts")]
    )
    emissions = pd.concat([parts, world.assign(code=WORLD)[parts.columns]], ignore_index=True)
    return Inventory(inventory.source, inventory.edition, emissions, inventory.shares)


def _inventory(source: str, table: Table, frame: pd.DataFrame) -> Inventory:
    edition = edition_of(frame)
    rows = world_and_parts(frame)[[*_KEY, "mtco2"]].assign(corrected=False)
    rows, mismatches = apply_corrections(table, edition, rows)
    present, shares = to_present_countries(rows, SUCCESSORS, heirless_code=UNLISTED)
    corrected = (
        present.merge(rows.loc[rows["corrected"], _KEY], how="left", indicator=True)["_merge"] == "both"
    )
    method = f"{source} {edition}"
    present["method"] = np.select(
        [corrected, present.pop("inherited")],
        [f"{method}; corrected", f"{method}; from a former state"],
        method,
    )
    return Inventory(source, edition, present, shares, mismatches)
