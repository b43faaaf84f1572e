"""Lays the made-up world out as the global workbook of any edition."""

from statistics import fmean

from tests.support.files.budget_numbers import FUEL_SHARES, fossil_gtc, world
from tests.support.workbooks import workbook

_BILLION = "All values in billion tonnes of carbon per year (GtC/yr), for the globe."
_HEADERS = {
    "fossil": "fossil emissions excluding carbonation",
    "land_use": "land-use change emissions",
    "atmosphere": "atmospheric growth",
    "ocean": "ocean sink",
    "land": "land sink",
    "carbonation": "cement carbonation sink",
    "imbalance": "budget imbalance",
}
_GROUPS = {
    "bookkeeping": "Bookkeeping methods",
    "fire": "",
    "dgvm": "Individual models",
    "ocean_model": "Individual models",
    "fco2_product": "Data-based products",
    "carbonation_model": "",
}
_UNCERTAINTIES = (
    "Land-use change (uncertainty of ±0.7 GtC/yr) is made up.",
    "The ocean sink (uncertainty of ±0.6 GtC/yr on average) is too.",
    "So is the land sink (uncertainty of ± 0.7 GtC/yr).",
)
_MEMBER_SHEETS = {
    "land_use": ("Land-Use Change Emissions", "Land-use change emissions"),
    "ocean": ("Ocean Sink", "Ocean CO2 sink"),
    "land": ("Terrestrial Sink", "Terrestrial CO2 sink"),
    "carbonation": ("Cement Carbonation Sink", "Cement Carbonation sink"),
}


def global_workbook(edition=2025, *, rules=None, change=None):
    """The workbook's bytes. `change(sheets)` may first edit the rows that `global_sheets` gives."""
    sheets = global_sheets(edition, rules=rules)
    if change is not None:
        change(sheets)
    return workbook(sheets)


def global_sheets(edition=2025, *, rules=None):
    """Each sheet's rows, with the edition's quirks, such as 2020's starred row and 2026's unmarked one."""
    made = world(edition, rules=rules)
    notes = [_BILLION, *(_UNCERTAINTIES if edition >= 2026 else ())]
    sheets = {
        "Summary": [[f"The Global Carbon Budget {edition} is a collaborative effort, made up for a test."]],
        "Global Carbon Budget": _budget_sheet(made, edition, 1959, [["", note] for note in notes]),
        "Historical Budget": _budget_sheet(
            made, edition, 1750, [["", "Historical CO2 budget"], ["", _BILLION]]
        ),
        "Fossil Emissions by " + ("Fuel Type" if edition < 2020 else "Category"): _fossil_sheet(edition),
    }
    for term, (name, title) in _MEMBER_SHEETS.items():
        if term in made.budget:
            sheets[name] = [["", title], ["", _BILLION], [], *_member_rows(made, edition, term)]
    return sheets


def cell_of(rows, year, header):
    """The row (a list, to edit in place) of `year` and the index of the column that `header` heads."""
    names = next(row for row in rows if row[:1] == ["Year"])
    return next(row for row in rows if row[:1] == [year]), names.index(header)


def set_cell(sheet, year, header, value):
    """A `change` for `global_workbook`."""

    def change(sheets):
        row, column = cell_of(sheets[sheet], year, header)
        row[column] = value

    return change


def _budget_sheet(made, edition, first_year, notes):
    terms = [term for term in _HEADERS if term in made.budget]
    if edition <= 2016 and first_year < 1959:
        terms.remove("land")
    headers = [_HEADERS[term] for term in terms]
    if edition < 2020:
        headers[0] = "fossil fuel and cement emissions"
    rows = [[year, *(made.budget[term].get(year) for term in terms)] for year in range(first_year, edition)]
    if edition == 2020:
        rows += [[], ["2020*", "~9.3", "~1.6", "~5.3"], [], ["*2020 values are projections"]]
    if edition == 2025 and first_year == 1959:
        headers.append("fossil emissions including carbonation")
        rows = [[*row, row[1] - row[6]] for row in rows] + [[2025, *[None] * len(terms), 10.4]]
    if edition >= 2026:
        fossil = fossil_gtc(edition)
        rows.append([edition, fossil, 1.2, 5.0, 3.2, fossil + 1.2 - 5.0 - 3.2 - 0.2, 0.2, 0])
    return [*notes, [], *([["GtC/yr"]] if edition >= 2022 else []), ["Year", *headers], *rows]


def _fossil_sheet(edition):
    unit, scale = ("GtC/yr", 1) if edition >= 2025 else ("MtC/yr", 1000)
    first_year = 1750 if edition >= 2026 else 1850 if edition >= 2022 else 1959
    rows = [
        [year, *(scale * share * fossil_gtc(year) for share in (1, *FUEL_SHARES.values())), 1.2]
        for year in range(first_year, edition + (edition >= 2026))
    ]
    if edition == 2024:
        rows[-1][0] = None
    if edition == 2025:
        rows.append([2025, None, 4.4, 3.5, 2.3])
    notes = [["", "Fossil fuel and cement production emissions by fuel type"]]
    if edition <= 2018:
        notes.append(["", f"{edition - 2} and {edition - 1} estimates are preliminary."])
    total = "Total" if edition < 2020 else "fossil.emissions.excluding.carbonation"
    return [*notes, [unit], ["Year", total, *FUEL_SHARES, "Per Capita"], *rows]


def _member_rows(made, edition, term):
    in_mtc = term == "carbonation" and edition < 2025
    has_details = term == "land_use" and edition >= 2022
    groups = ["MtC/yr" if in_mtc else "GtC/yr" if edition >= 2020 else "", ""]
    names = ["Year", "GCB" if edition > 2016 else "in the global carbon budget"]
    details, columns = ["", "Net"], [made.budget[term]]
    for kind in [kind for kind in _GROUPS if (term, kind) in made.members]:
        models = made.members[term, kind]
        group = "" if kind == "bookkeeping" and edition <= 2016 else _GROUPS[kind]
        sign = -1 if (term, kind) == ("land_use", "dgvm") and edition in (2022, 2023) else 1
        block = [("", "", {})]
        for name, values in models.items():
            is_split = has_details and kind == "bookkeeping"
            block.append((name, "Net" if is_split else "", {y: sign * gtc for y, gtc in values.items()}))
            if is_split:
                block.append(("", "Gross Source", {y: gtc + 2 for y, gtc in values.items()}))
        if kind in ("dgvm", "ocean_model"):
            means = {y: fmean(values[y] for values in models.values()) for y in range(1959, edition)}
            block.append(("Multi-model mean", "", means))
        groups += ["", group, *[""] * (len(block) - 2)]
        for collected, part in zip((names, details, columns), zip(*block, strict=True), strict=True):
            collected += part
    scale = 1000 if in_mtc else 1
    rows = [[y, *(scale * c[y] if y in c else None for c in columns)] for y in range(1959, edition)]
    return [groups, names, *([details] if has_details else []), *rows]
