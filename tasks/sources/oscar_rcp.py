"""Land use in RCP6.0 and RCP8.5, from OSCAR v2.4: one file for each flow, 95 years by 114 regions.

The files have no header, and only their names say what they are. A file is known by a fingerprint of its
numbers, which survives renaming; or else by its published name, on a line above them or in its path.
"""

import hashlib
import re
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schemas.land import GTAP_REGIONS, RCP_LAND_USE
from tasks.files.document import Document
from tasks.files.grid import Grid
from tasks.files.oddities import remark
from tasks.files.places import cells
from tasks.sources import oscar
from tasks.sources.layouts import still_found
from tasks.sources.source import Client, Frames, Identity, Remote

FINGERPRINTS = {
    "rcp60_HARV_for": "f418578002d8f285",
    "rcp60_HARV_shr": "fbd5a0ce7a2d7ff0",
    "rcp60_LUC_cro2des": "674e858a25296b5b",
    "rcp60_LUC_cro2for": "12087ce53910465c",
    "rcp60_LUC_cro2gra": "d9dc11728c339ab9",
    "rcp60_LUC_cro2pas": "bc37c5162629c2ac",
    "rcp60_LUC_cro2shr": "ba279874f546ede5",
    "rcp60_LUC_des2cro": "e2d95ff24aed591a",
    "rcp60_LUC_des2pas": "c18537ecaa1ca055",
    "rcp60_LUC_for2cro": "fb13b7a34371dc5e",
    "rcp60_LUC_for2pas": "3607c708aabc0170",
    "rcp60_LUC_gra2cro": "9cb5a08985ba2788",
    "rcp60_LUC_gra2pas": "fbe980fbe81be277",
    "rcp60_LUC_pas2cro": "898be74737791f4a",
    "rcp60_LUC_pas2des": "b62d14642c4b9aea",
    "rcp60_LUC_pas2for": "770785ac298ba041",
    "rcp60_LUC_pas2gra": "9ef7f0316cd1a734",
    "rcp60_LUC_pas2shr": "fc02d1af9e554ea6",
    "rcp60_LUC_shr2cro": "354d49b15c60a761",
    "rcp60_LUC_shr2pas": "26cf55a4cba095a1",
    "rcp60_SHIFT_des2cro": "c5653849e9ad855f",
    "rcp60_SHIFT_des2pas": "18a3a54cb799569b",
    "rcp60_SHIFT_for2cro": "c3952e3944b38873",
    "rcp60_SHIFT_for2pas": "79278447f7479a1b",
    "rcp60_SHIFT_gra2cro": "34a497e4cbe8989d",
    "rcp60_SHIFT_gra2pas": "a78e7a3b7365dd4b",
    "rcp60_SHIFT_shr2cro": "4d74a080ce65b1b9",
    "rcp60_SHIFT_shr2pas": "b902c6fcc5d0fb81",
    "rcp85_HARV_for": "74a4dbd928f9b719",
    "rcp85_HARV_shr": "71e0b7d149cec0c8",
    "rcp85_LUC_cro2des": "6cb52ee58908fb59",
    "rcp85_LUC_cro2for": "cbbbceaef705c412",
    "rcp85_LUC_cro2gra": "ba6c8905852214bf",
    "rcp85_LUC_cro2pas": "9ad2a00f04b53939",
    "rcp85_LUC_cro2shr": "341db90f6a7717b6",
    "rcp85_LUC_des2cro": "3ca0f3b78ec245ef",
    "rcp85_LUC_des2pas": "8ef161361482483b",
    "rcp85_LUC_for2cro": "78f225b0b4a1c53f",
    "rcp85_LUC_for2pas": "d127425e584a2880",
    "rcp85_LUC_gra2cro": "55eb0f2c35d64505",
    "rcp85_LUC_gra2pas": "83de74b467390010",
    "rcp85_LUC_pas2cro": "e4de1f0a57221d9f",
    "rcp85_LUC_pas2des": "2b871bda2b11a693",
    "rcp85_LUC_pas2for": "6bdd3403d6d811b6",
    "rcp85_LUC_pas2gra": "f61ecf5d96a8a575",
    "rcp85_LUC_pas2shr": "cf1987060a5d4a49",
    "rcp85_LUC_shr2cro": "a6d7bdeb9a3f54e4",
    "rcp85_LUC_shr2pas": "c978f77f413506af",
    "rcp85_SHIFT_des2cro": "62adcc0327205575",
    "rcp85_SHIFT_des2pas": "d6175aa16b8f6d07",
    "rcp85_SHIFT_for2cro": "c761a7a106529563",
    "rcp85_SHIFT_for2pas": "f6b7bed42ab49db4",
    "rcp85_SHIFT_gra2cro": "40f8812982bb437f",
    "rcp85_SHIFT_gra2pas": "c68d973be23f7fb1",
    "rcp85_SHIFT_shr2cro": "59617f8b27b0321b",
    "rcp85_SHIFT_shr2pas": "1a90e474d00068ab",
}


YEARS = np.arange(2006, 2101)
# The files carry no date. They count as old as the parameters, without which they are of no use.
_VINTAGE = oscar.VERSION_3_YEAR
_FLOWS = {"luc": "conversion", "shift": "shifting", "harv": "harvest"}
_COVERS = {
    "for": "forest",
    "gra": "grassland",
    "shr": "shrubland",
    "des": "desert",
    "cro": "cropland",
    "pas": "pasture",
}
_FILE_PREFIX = "%23DATA.LandUse_RCP_mean-TRENDYv2.2006-2100_114reg1."
_NAME = re.compile("|".join(name.casefold() for name in FINGERPRINTS))
_NAME_OF_FINGERPRINT = {known: name.casefold() for name, known in FINGERPRINTS.items()}
# A run of numbers longer than any other source's rows of plain decimals, for a cheap first look.
_ONLY_NUMBERS = re.compile(r'[-+.,;|e\d "]{2000}')


def fingerprint(values: NDArray[np.float64]) -> str:
    with np.errstate(over="ignore"):  # a damaged number is refused later, by its range
        return hashlib.sha256(values.astype("<f4").tobytes()).hexdigest()[:16]


def flow_of(name: str) -> dict[str, str]:
    """The scenario, flow and covers that a file's name stands for."""
    scenario, flow, covers = name.casefold().split("_")
    return {
        "scenario": scenario,
        "flow": _FLOWS[flow],
        "cover_from": _COVERS[covers[:3]],
        "cover_to": _COVERS[covers[-3:]],
    }


def recognise(document: Document) -> Identity | None:
    found = _identify(document) if _ONLY_NUMBERS.search(document.head, 0, 3000) else None
    return Identity(_VINTAGE, found[0]) if found else None


@lru_cache(maxsize=1)
def _block(document: Document) -> tuple[Grid, list[int], list[int]]:
    """The rows that have a number for each region, and those numbers' columns."""
    grid = next(document.grids())
    rows = [row for row, line in enumerate(grid.rows) if len(line) - line.count("") == GTAP_REGIONS]
    return grid, rows, [at for row in rows[:1] for at, cell in enumerate(grid.rows[row]) if cell != ""]


def _identify(document: Document) -> tuple[str, NDArray[np.float64]] | None:
    grid, rows, columns = _block(document)
    titled = _NAME.search(document.head)
    named = titled or _NAME.search(document.origin.rsplit("/", 1)[-1].casefold())
    if len(rows) != len(YEARS):
        if named:
            raise document.error(f"it has {len(rows)} rows of {GTAP_REGIONS} numbers, not {len(YEARS)}")
        return None
    values = _numbers(grid, rows, columns)
    name = _NAME_OF_FINGERPRINT.get(fingerprint(values), named[0] if named else None)
    if name is None:
        raise document.error(
            "it has the shape of an RCP land-use file, but not the numbers of any published one",
            "Download it again; or, if it was changed on purpose, give it its published name.",
        )
    if titled and titled[0] != name:
        raise document.error(f"it is headed {titled[0]}, but holds {name}", "Remove the heading.")
    return name, values


def _numbers(grid: Grid, rows: list[int], columns: list[int]) -> NDArray[np.float64]:
    try:
        # Plain numbers need no search for the decimal mark, which would take most of the time.
        return np.array([[float(grid.rows[row][column]) for column in columns] for row in rows])
    except (TypeError, ValueError):
        return np.column_stack([grid.numbers(rows, column) for column in columns])


def read(document: Document) -> Frames:
    name, values = still_found(_identify(document), document)
    if fingerprint(values) not in _NAME_OF_FINGERPRINT:
        remark(
            document.name, f"it is taken as {name} by its name, but its numbers are not the published ones."
        )
    regions, years = np.nonzero(values.T)
    rows = {"gtap_region": regions + 1, "year": YEARS[years], "value": values[years, regions]}
    grid, lines, columns = _block(document)
    rows["place"] = cells(grid, np.take(lines, years), np.take(columns, regions))
    return {RCP_LAND_USE: pd.DataFrame(rows | flow_of(name))}


def tidy(frames: Frames) -> pd.DataFrame:
    rows = frames[RCP_LAND_USE]
    return rows[["year", "scenario", "gtap_region", "value"]].assign(
        series=rows["flow"] + "_" + rows["cover_from"] + "_to_" + rows["cover_to"],
        unit=np.where(rows["flow"] == "harvest", "GtC/yr", "Mha/yr"),
    )


def locate(client: Client) -> list[Remote]:
    folder = client.address("oscar2_rcp_folder")
    return [Remote(f"{folder}/{_FILE_PREFIX}{name}.csv", f"{name}.csv") for name in FINGERPRINTS]


SOURCE = oscar.oscar_source(
    name="oscar2_rcp",
    title="RCP land-use transitions",
    publisher="Land-Use Harmonization (LUH1), summed by region by T. Gasser",
    citation="LUH1 land use for RCP6.0 and RCP8.5, as packaged in OSCAR v2.4",
    tables=(RCP_LAND_USE,),
    recognise=recognise,
    read=read,
    tidy=tidy,
    locate=locate,
    addresses={"oscar2_rcp_folder": f"{oscar.VERSION_2_DATA}/LandUse_RCP"},
    identified_by_path=True,
)
