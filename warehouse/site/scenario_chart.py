"""The chart of a user's scenarios, as one page that needs no network."""

from collections.abc import Sequence
from html import escape
from itertools import cycle

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from schemas.table import CO2_PER_CARBON

# Projections in the layout of climate_projections, and the emissions behind them.
Runs = tuple[pd.DataFrame, pd.DataFrame]

_FIRST_YEAR_SHOWN = 1950
_EMISSIONS = "emissions"
_PANELS = {
    "temperature": "Warming since 1850-1900 (K)",
    "co2": "CO₂ in the air (ppm)",
    _EMISSIONS: "CO₂ emissions, fossil and land use (Gt CO₂ a year)",
    "forcing": "Effective radiative forcing (W/m²)",
}
# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("solid", "dash", "dashdot", "longdash")
_GREY = "#666666"
# More overlapping ranges than this hide each other.
_MOST_SHADED = 3

_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>body {{ font: 15px/1.5 system-ui, sans-serif; color: #222; max-width: 70rem; margin: 2rem auto;
padding: 0 1rem; }} h1 {{ font-size: 1.5rem; margin: 0; }} h2 {{ font-size: 1.1rem; }}</style></head>
<body><h1>{title}</h1>{answers}
<p>{caption}</p>{chart}<h2>How the file was used</h2><ul>{notes}</ul></body></html>
"""


def chart_page(
    own: Runs,
    reference: Runs,
    *,
    title: str,
    release_name: str,
    notes: Sequence[str],
    answers: Sequence[str] = (),
) -> str:
    names = list(own[0]["scenario"].unique())
    shaded = len(names) <= _MOST_SHADED
    figure = make_subplots(
        2, 2, subplot_titles=list(_PANELS.values()), vertical_spacing=0.13, horizontal_spacing=0.07
    )
    styles = cycle({"color": colour, "dash": dash} for dash in _DASHES for colour in _COLOURS)
    for name, line in zip(names, styles, strict=False):
        _draw(figure, own, name, name, line, shaded=shaded)
    ssp = reference[0]["scenario"].iloc[0]
    _draw(figure, reference, ssp, f"{ssp}, for comparison", {"color": _GREY, "dash": "dot"}, shaded=False)
    figure.update_layout(
        template="plotly_white",
        height=720,
        hovermode="x unified",
        font={"family": "system-ui, sans-serif", "size": 13},
        legend={"orientation": "h", "y": -0.07},
        margin={"l": 40, "r": 20, "t": 40, "b": 20},
    )
    figure.update_yaxes(ticklabelstandoff=6)
    figure.update_annotations(font_size=14)
    ranges = "shading is the 5-95 % range" if shaded else "the table has the 5-95 % ranges"
    return _PAGE.format(
        title=escape(title),
        answers="".join(f"<div>{escape(line)}</div>" for line in answers),
        caption=f"Lines are medians of the constrained ensemble of carbonledger release "
        f"{escape(release_name)}; {ranges}.",
        chart=figure.to_html(
            full_html=False, include_plotlyjs=True, div_id="chart", config={"displaylogo": False}
        ),
        notes="".join(f"<li>{escape(note)}</li>" for note in notes),
    )


def _draw(
    figure: go.Figure, runs: Runs, scenario: str, name: str, line: dict[str, str], *, shaded: bool
) -> None:
    projections, emissions = (f[(f["scenario"] == scenario) & (f["year"] >= _FIRST_YEAR_SHOWN)] for f in runs)
    for index, variable in enumerate(_PANELS):
        panel = {"row": index // 2 + 1, "col": index % 2 + 1}
        # plotly reads a few HTML tags in names.
        shared = {"name": escape(name, quote=False), "legendgroup": name, "mode": "lines"}
        if variable == _EMISSIONS:
            co2 = emissions[emissions["species"].str.startswith("co2")]
            median = co2.groupby("year")["value"].sum() * CO2_PER_CARBON
        else:
            rows = projections[projections["variable"] == variable].set_index("year")
            median = rows["p50"]
            if shaded:
                outline = pd.concat([rows["p05"], rows["p95"].iloc[::-1]])
                fill = {"fill": "toself", "fillcolor": line["color"], "opacity": 0.18, "line_width": 0}
                figure.add_scatter(
                    x=outline.index, y=outline, showlegend=False, hoverinfo="skip", **fill, **shared, **panel
                )
        figure.add_scatter(
            x=median.index, y=median, line=line, showlegend=index == 0, yhoverformat=".2f", **shared, **panel
        )
