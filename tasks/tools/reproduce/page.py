"""The page of the papers, which the site holds and `reproduce --out` writes."""

import csv
import hashlib
import io
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

import pandas as pd
from markupsafe import escape

from carbonledger_base.cells import as_cell
from carbonledger_base.home import Home
from carbonledger_base.releases import Release
from tasks.tools.reproduce.comparing import Reproduction, Row, reproduce, score
from tasks.tools.reproduce.paper import Figure, paper_named, paper_names
from tasks.version import code_version
from warehouse.site import blocks
from warehouse.site.blocks import Block, Chart, Plot, Series
from warehouse.site.pages import plots_of, script
from warehouse.site.rendering import render, shared_files, shared_folder
from warehouse.site.units import Unit
from warehouse.site.views.budget import schematic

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


def site_stamp(releases: Sequence[Release]) -> str:
    """Changes only with what the page is made from, which a new month of data is not."""
    facts: list[object] = [code_version(), shared_folder(), sorted({r.edition or 0 for r in releases})]
    for paper in map(paper_named, paper_names()):
        files = paper.files_in(releases)
        facts += [paper, *((name, own.manifest["outputs"].get(path)) for name, (own, path) in files.items())]
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


def site_files(home: Home) -> dict[str, str]:
    made = [reproduce(home, paper_named(name), with_figures=True) for name in paper_names()]
    return _files(made, f"../{shared_folder()}/", on_site=True)


def _files(made: Sequence[Reproduction], assets: str, *, on_site: bool) -> dict[str, str]:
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
    files = {name: text.encode() for name, text in _files(made, "assets/", on_site=False).items()}
    (folder / "assets").mkdir(parents=True, exist_ok=True)
    for name, content in (files | {f"assets/{name}": raw for name, raw in shared_files().items()}).items():
        (folder / name).write_bytes(content)


def _block(anchor: str, figure: Figure, rows: pd.DataFrame) -> Block:
    title, unit = f"{figure.item}. {figure.title}", Unit(figure.unit, figure.unit)
    if figure.kind == "schematic":
        values = {row.series: (row.y, row.high - row.y) for row in rows.itertuples()}
        return schematic(anchor, title, values, unit, ())
    usual = {"panel": "", "kind": figure.kind, "quantity": figure.quantity, "unit": figure.unit}
    rows = rows.assign(**{name: value for name, value in usual.items() if name not in rows}).fillna(usual)
    plots = []
    for panel, own in rows.groupby("panel", sort=False):
        named = zip(own.groupby("series", sort=False), cycle(_COLOURS))
        series = [_series(str(name), points, colour) for (name, points), colour in named]
        quantity, name = own[["quantity", "unit"]].iloc[0]
        plots.append(
            Plot(series, quantity, Unit(name, name), escape(figure.caption), panel, figure.from_zero)
        )
    return Chart(anchor, title, plots, (), "Panel")


def _series(name: str, points: pd.DataFrame, colour: str) -> Series:
    points = points.dropna(axis="columns", how="all")
    first = points.iloc[0]
    each = {key: points[key] for key in ("low", "high", "status") if key in points}
    colour = first.get("colour", colour)
    return Series(
        name, colour, points["x"].tolist(), points["y"], first["kind"], group=first.get("group"), **each
    )
