"""Surprises that a member sheet of a new edition's workbook might hold."""

from itertools import takewhile, zip_longest

from tasks.files.document import Document


def sheets_of(content):
    return {grid.sheet_name: [list(row) for row in grid.rows] for grid in Document(content, "book").grids()}


def _header(rows):
    return next(
        (r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell in ("Year", "year")
    )


def _each_figure(change):
    def mangle(rows):
        top, left = _header(rows)
        return rows[: top + 1] + [
            [
                change(cell) if c > left and isinstance(cell, int | float) else cell
                for c, cell in enumerate(row)
            ]
            for row in rows[top + 1 :]
        ]

    return mangle


def _each_text(change):
    return lambda rows: [[change(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]


def _one_name_for_all(rows):
    top, left = _header(rows)
    return [
        *rows[:top],
        [*rows[top][: left + 1], *["New model"] * len(rows[top][left + 1 :])],
        *rows[top + 1 :],
    ]


shifted = _each_figure(lambda gtc: gtc + 0.3)

# Each takes a sheet's rows and gives new ones.
MANGLINGS = {
    "emptied": lambda rows: [["To follow"]],
    "no year header": _each_text(lambda text: "Time" if text.lower() == "year" else text),
    "unit in CO2": _each_text(lambda text: text.replace("tC/yr", "tCO2/yr")),
    "figures times 1000": _each_figure(lambda gtc: gtc * 1000),
    "figures as words": _each_figure(lambda gtc: "pending"),
    "signs reversed": _each_figure(lambda gtc: -gtc),
    "one name for all": _one_name_for_all,
    "a year twice": lambda rows: [*rows, *(row for row in rows if 2000 in row[:3])],
    "cut short": lambda rows: list(takewhile(lambda row: 1995 not in row[:3], rows)),
    "turned over": lambda rows: [list(column) for column in zip_longest(*rows[:100])],
}
