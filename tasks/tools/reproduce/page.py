"""The page of the papers, which the site holds and `reproduce --out` writes."""

import csv
import io
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

import pandas as pd
from markupsafe import escape

from carbonledger_base.cells import as_cell
from tasks.tools.reproduce.comparing import Reproduction, Row, score
from tasks.tools.reproduce.paper import Figure
from warehouse.site import blocks
from warehouse.site.blocks import Block, Chart, Plot, Series
from warehouse.site.pages import plots_of, script
from warehouse.site.rendering import render, shared_files
from warehouse.site.units import Unit

_CREDIT = "Computed by carbonledger. This is our counterpart of the paper’s figure, and no copy of it."
_COLOURS = (
    blocks.BLACK,
    blocks.VERMILION,
    blocks.BLUE,
    blocks.GREEN,
    blocks.ORANGE,
    blocks.PURPLE,
    blocks.SKY,
)


def page_files(made: Sequence[Reproduction], assets: str, *, on_site: bool) -> dict[str, str]:
    drawn = {
        one.paper.name: [
            _block(f"{one.paper.name}-{at}", *figure) for at, figure in enumerate(one.figures, 1)
        ]
        for one in made
    }
    rows = io.StringIO()
    csv.writer(rows).writerows(
        map(as_cell, row) for row in (Row._fields, *(r for one in made for r in one.rows))
    )
    values = {"made": made, "drawn": drawn, "score": score, "credit": _CREDIT.format}
    return {
        "index.html": render("papers", **values, assets=assets, on_site=on_site),
        "figures.js": script(PLOTS=plots_of(block for own in drawn.values() for block in own)),
        "results.csv": rows.getvalue(),
    }


def write_page(made: Sequence[Reproduction], folder: Path) -> None:
    files = {name: text.encode() for name, text in page_files(made, "assets/", on_site=False).items()}
    (folder / "assets").mkdir(parents=True, exist_ok=True)
    for name, content in (files | {f"assets/{name}": raw for name, raw in shared_files().items()}).items():
        (folder / name).write_bytes(content)


def _block(anchor: str, figure: Figure, rows: pd.DataFrame) -> Block:
    usual = {"panel": "", "kind": figure.kind, "quantity": figure.quantity, "unit": figure.unit}
    rows = rows.assign(**{name: value for name, value in usual.items() if name not in rows}).fillna(usual)
    plots = []
    for panel, own in rows.groupby("panel", sort=False):
        named = zip(own.groupby("series", sort=False), cycle(_COLOURS))
        series = [_series(str(name), points, colour) for (name, points), colour in named]
        quantity, unit = own[["quantity", "unit"]].iloc[0]
        plots.append(
            Plot(series, quantity, Unit(unit, unit), escape(figure.caption), panel, figure.from_zero)
        )
    return Chart(anchor, f"{figure.item}. {figure.title}", plots, (), "Panel")


def _series(name: str, points: pd.DataFrame, colour: str) -> Series:
    points = points.dropna(axis="columns", how="all")
    first = points.iloc[0]
    each = {key: points[key] for key in ("low", "high", "status") if key in points}
    colour = first.get("colour", colour)
    return Series(
        name, colour, points["x"].tolist(), points["y"], first["kind"], group=first.get("group"), **each
    )
