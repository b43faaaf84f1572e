"""The chart of a user's scenarios, as one page that needs no network."""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import cycle
from typing import Any

import numpy as np
from plotly.io import to_html

from model.earth.completion import TOTAL_CO2, series_of
from schemas.table import CO2_PER_CARBON
from tasks.tools.scenario.running import Run

_FIRST_YEAR_SHOWN = 1950
_EMISSIONS = "emissions"
_PANELS = {
    "temperature": "Warming since 1850-1900 (K)",
    "co2": "CO₂ in the air (ppm)",
    _EMISSIONS: "CO₂ emissions, fossil and land use (Gt CO₂ a year)",
    "forcing": "Effective radiative forcing (W/m²)",
}
_AXES = ("", "2", "3", "4")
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
<body><h1>{title}</h1><div style="max-height: 18rem; overflow: auto">{answers}</div>
<p>{caption}</p>{chart}<h2>How the file was used</h2><ul>{notes}</ul></body></html>
"""


def chart_page(
    runs: Sequence[Run],
    ssp: Run,
    *,
    title: str,
    release_name: str,
    notes: Sequence[str],
    answers: Sequence[str],
) -> str:
    # As plain data, since loading plotly's classes would take longer than running the model.
    shaded = len(runs) <= _MOST_SHADED
    styles = cycle({"color": colour, "dash": dash} for dash in _DASHES for colour in _COLOURS)
    traces = [trace for run in runs for trace in _traces(run, run.name, next(styles), shaded=shaded)]
    traces += _traces(ssp, f"{ssp.name}, for comparison", {"color": _GREY, "dash": "dot"}, shaded=False)
    axis = {"gridcolor": "#ebf0f8", "zerolinecolor": "#ebf0f8", "automargin": True, "ticklabelstandoff": 6}
    heading = {"x": 0.5, "y": 1, "yanchor": "bottom", "showarrow": False, "font": {"size": 14}}
    layout = {
        "template": {"layout": {"xaxis": axis, "yaxis": axis}},
        "grid": {"rows": 2, "columns": 2, "pattern": "independent", "xgap": 0.13, "ygap": 0.23},
        "annotations": [
            heading | {"text": text, "xref": f"x{at} domain", "yref": f"y{at} domain"}
            for at, text in zip(_AXES, _PANELS.values(), strict=True)
        ],
        "height": 720,
        "hovermode": "x unified",
        "font": {"family": "system-ui, sans-serif", "size": 13},
        "legend": {"orientation": "h", "y": -0.07},
        "margin": {"l": 40, "r": 20, "t": 40, "b": 20},
    }
    figure, config = {"data": traces, "layout": layout}, {"displaylogo": False}
    ranges = "shading is the 5-95 % range" if shaded else "the table has the 5-95 % ranges"
    return _PAGE.format(
        title=escape(title),
        answers="".join(f"<div>{escape(line)}</div>" for line in answers),
        caption=f"Lines are medians of the constrained ensemble of carbonledger release "
        f"{escape(release_name)}; {ranges}.",
        chart=to_html(figure, config, full_html=False, validate=False, div_id="chart"),
        notes="".join(f"<li>{escape(note)}</li>" for note in notes),
    )


def _traces(run: Run, name: str, line: dict[str, str], *, shaded: bool) -> Iterator[dict[str, Any]]:
    drivers = run.completed.drivers
    years = list(range(_FIRST_YEAR_SHOWN, drivers.last_year + 1))
    spreads = {**run.spreads, _EMISSIONS: {"p50": series_of(drivers)[TOTAL_CO2] * CO2_PER_CARBON}}
    # plotly reads a few HTML tags in names.
    shared = {"name": escape(name, quote=False), "legendgroup": name, "mode": "lines", "showlegend": False}
    for at, variable in zip(_AXES, _PANELS, strict=True):
        own = {key: np.round(values[-len(years) :], 4).tolist() for key, values in spreads[variable].items()}
        panel = shared | {"xaxis": f"x{at}", "yaxis": f"y{at}"}
        if shaded and variable != _EMISSIONS:
            fill = {"fill": "toself", "fillcolor": line["color"], "opacity": 0.18, "line": {"width": 0}}
            yield (
                panel
                | fill
                | {"x": years + years[::-1], "y": own["p05"] + own["p95"][::-1], "hoverinfo": "skip"}
            )
        yield panel | {"x": years, "y": own["p50"], "line": line, "showlegend": not at, "yhoverformat": ".2f"}
