// Turns one plot of data.js into Plotly's traces and layout.
"use strict";

const INK = "#1b2429";
const SOFT = "#556168";
const RULE = "#e8ebeb";
const SHADE = "#f6e3c0";
const THREE_DIGITS = { minimumSignificantDigits: 3, maximumSignificantDigits: 3 };
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

// Plotly reads tags in any text that it is given.
const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function formatted(value) {
  if (value && Math.abs(value) < 1e-4) return value > 0 ? "under 0.0001" : "about 0";
  const options = Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : THREE_DIGITS;
  return value.toLocaleString("en", options).replace("-", "−");
}

function unitOf(plot, form) {
  const { carbon, co2, to_carbon, to_co2 } = plot.unit;
  return form === "c" ? { name: carbon, scale: to_carbon } : { name: co2, scale: to_co2 };
}

// One object a point, in the unit shown.
function pointsOf(series, unit) {
  const scaled = (values, i) => (values?.[i] == null ? null : values[i] * unit.scale);
  return series.y.map((_, i) => {
    const x = series.x ? series.x[i] : series.start + i;
    const [y, low, high] = [series.y, series.low, series.high].map((values) => scaled(values, i));
    const status = Object.hasOwn(series.status ?? {}, x) ? series.status[x] : null;
    return { x, y, low, high, status };
  });
}

function hoverText(series, point, unit, isAlone) {
  if (point.y === null) return "";
  const when = series.kind === "fine" ? `${MONTHS[Math.floor((point.x % 1) * 12)]} ${Math.floor(point.x)}` : point.x;
  const subject = series.kind === "ranking" ? point.x : isAlone ? `${series.name}, ${when}` : series.name;
  const value = unit.name === "ppm" && point.y > 200 ? point.y.toFixed(1) : formatted(point.y);
  const range = point.low === null ? "" : `${innerWidth < 500 ? "<br>  " : ""} (${formatted(point.low)} to ${formatted(point.high)})`;
  const status = point.status ? ` <i>${point.status}</i>` : "";
  return `${plain(subject)}:${isAlone || (innerWidth < 500 && subject.length + (point.status?.length ?? 0) > 22) ? "<br>" : " "}<b>${value}</b> ${unit.name}${range}${status}`;
}

const column = (points, key) => points.map((point) => point[key]);
const placed = (points) => ({ x: column(points, "x"), y: column(points, "y") });
const hovered = (points) => (points.some((point) => point.text)
  ? { hovertext: column(points, "text"), hovertemplate: "%{hovertext}<extra></extra>" }
  : { hoverinfo: "skip" });

// One unseen point a year carries that year's whole label. Plotly's own would borrow from a neighbouring year.
function yearLabels(shown, unit) {
  const years = new Map();
  for (const series of shown) {
    for (const point of pointsOf(series, unit).filter((point) => point.y !== null)) {
      if (!years.has(point.x)) years.set(point.x, { x: point.x, y: series.kind === "mirrored" ? -point.y : point.y, lines: [] });
      years.get(point.x).lines.push(`<span style="color:${series.colour}">■</span> ${hoverText(series, point, unit, false)}`);
    }
  }
  const points = [...years.values()].sort((a, b) => a.x - b.x).map((point) => ({ ...point, text: point.lines.join("<br>") }));
  return { ...placed(points), ...hovered(points), mode: "lines", line: { width: 0 }, isLabels: true };
}

function whiskers(points, color) {
  const [array, arrayminus] = [(p) => p.high - p.y, (p) => p.y - p.low].map((gap) => points.map(gap));
  return { visible: points.some((point) => point.low !== null), array, arrayminus, color, thickness: 1.3, width: 3 };
}

function hatching(series, points) {
  const shape = points.map((point) => (point.status ? "/" : ""));
  return { shape, fillmode: "overlay", fgcolor: "#fff", fgopacity: 0.9, bgcolor: series.colour, size: 5, solidity: 0.45 };
}

// One shape for each run of years that has a range.
function bands(series, points) {
  const runs = [[]];
  for (const point of points) {
    if (point.low === null) runs.push([]);
    else runs.at(-1).push(point);
  }
  return runs.filter((run) => run.length > 1).map((run) => ({
    x: [...column(run, "x"), ...column(run, "x").reverse()],
    y: [...column(run, "high"), ...column(run, "low").reverse()],
    mode: "none", fill: "toself", fillcolor: `${series.colour}2b`, hoverinfo: "skip", isBand: true,
  }));
}

function dots(series, points) {
  const color = points.map((point) => (point.status ? "#fff" : series.colour));
  const marker = { size: series.low ? 9 : 6, color, line: { color: series.colour, width: 1.5 } };
  return { ...placed(points), ...hovered(points), mode: "markers", marker, cliponaxis: false };
}

function lines(series, points) {
  const line = { color: series.colour, width: { faint: 0.8, fine: series.low ? 2 : 1.3 }[series.kind] ?? 2.3 };
  const settled = points.map((point) => (point.status ? { ...point, y: null } : point));
  const opacity = series.kind === "faint" ? 0.8 : 1;
  const mode = points.length > 1 ? "lines" : "markers";
  const traces = [...bands(series, points), { ...placed(settled), ...hovered(settled), mode, line, opacity }];
  const unsettled = points.filter((point) => point.status);
  if (unsettled.length) {
    const joins = (point, i) => point.status || points[i + 1]?.status || points[i - 1]?.status;
    const dashed = points.map((point, i) => (joins(point, i) ? point : { ...point, y: null }));
    const trace = { ...placed(dashed), mode: "lines", line: { ...line, width: 1.5, dash: "dot" } };
    if (series.kind === "fine") traces.push({ ...trace, ...hovered(dashed) }); // monthly dots would run together
    else traces.push({ ...trace, hoverinfo: "skip" }, dots({ colour: series.colour }, unsettled));
  }
  return traces;
}

function bars(series, points) {
  const known = points.filter((point) => point.y !== null);
  const y = known.map((point) => (series.kind === "mirrored" ? -point.y : point.y));
  const marker = { color: series.colour, pattern: hatching(series, known), line: { width: 0 } };
  return [{ type: "bar", x: column(known, "x"), y, ...hovered(known), marker }];
}

function ranking(series, points) {
  const marker = { color: series.colour, pattern: hatching(series, points) };
  const y = points.map((_, i) => i);
  const labels = {
    x: points.map((point) => point.high ?? point.y), y, text: points.map((point) => ` ${formatted(point.y)}`),
    mode: "text", textposition: "middle right", hoverinfo: "skip", cliponaxis: false,
  };
  const error_x = whiskers(points, INK);
  return [{ type: "bar", orientation: "h", x: column(points, "y"), y, ...hovered(points), marker, error_x }, labels];
}

function scatter(series, points) {
  const known = points.filter((point) => point.y !== null);
  return [{ ...dots(series, known), error_y: whiskers(known, series.colour) }];
}

const DRAWERS = { line: lines, fine: lines, faint: lines, points: scatter, bar: bars, mirrored: bars, ranking };

function layoutOf(plot, unit, isAlone, isNarrow) {
  const axis = { fixedrange: true, automargin: true, gridcolor: RULE, zerolinecolor: SOFT };
  const title = (text) => ({ text, standoff: 8, font: { size: 12 } });
  const values = {
    ...axis, title: title(`${plot.quantity} (${unit.name})`), tickformat: ",~r", nticks: 8, ticklabelstandoff: 3,
    rangemode: plot.from_zero ? "tozero" : "normal",
  };
  const years = {
    ...axis, title: title("Year"), showgrid: false, zeroline: false, tickformat: "d", nticks: isNarrow ? 6 : 10,
    ticks: "outside", tickcolor: RULE, spikethickness: 1, spikecolor: SOFT,
  };
  const layout = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: SOFT },
    margin: { t: 10, r: 18, b: 10, l: 10 },
    showlegend: false, dragmode: false, barmode: "relative", bargap: 0.12,
    hovermode: isAlone ? "closest" : "x unified",
    hoverlabel: { bgcolor: "#fff", bordercolor: SOFT, font: { color: INK, size: isNarrow ? 11 : 13 } },
    xaxis: years, yaxis: values,
    shapes: (plot.shaded ?? []).map(([x0, x1]) => ({
      type: "rect", x0, x1, yref: "paper", y0: 0, y1: 1, fillcolor: SHADE, opacity: 0.7, line: { width: 0 }, layer: "below",
    })),
  };
  const first = plot.series[0];
  const spans = plot.series.filter((series) => "start" in series).map((series) => series.y.length);
  if (spans.length && Math.max(...spans) < 8) years.dtick = 1; // or a short record gets ticks at half years
  if (first.kind === "ranking") {
    const names = { tickvals: first.x.map((_, i) => i), ticktext: first.x.map(plain), ticklabelstandoff: 6 };
    layout.yaxis = { ...axis, ...names, range: [first.x.length - 0.4, -0.6], showgrid: false, zeroline: false };
    layout.xaxis = { ...values, nticks: 5, tickangle: 0 };
    layout.bargap = 0.3;
    layout.margin.r = 40;
  } else if (first.kind === "bar" && first.y.filter((value) => value !== null).length > (isNarrow ? 50 : 120)) {
    layout.bargap = 0; // thinner gaps would only shimmer
  }
  return layout;
}

function figureOf(plot, form, hidden, isNarrow) {
  const unit = unitOf(plot, form);
  // Among many lines, or none that share a year, the pointer picks a single point.
  const isAlone = plot.series.some((series) => ["faint", "fine", "ranking"].includes(series.kind));
  const shown = plot.series.filter((series) => !hidden.has(series.group ?? series.name));
  const traces = shown.flatMap((series) => {
    const points = pointsOf(series, unit).map((p) => ({ ...p, text: isAlone ? hoverText(series, p, unit, true) : "" }));
    return DRAWERS[series.kind](series, points);
  });
  const labels = isAlone ? [] : [yearLabels(shown, unit)];
  const data = [...traces.filter((trace) => trace.isBand), ...traces.filter((trace) => !trace.isBand), ...labels];
  return { data, layout: layoutOf(plot, unit, isAlone, isNarrow), config: { displayModeBar: false } };
}
