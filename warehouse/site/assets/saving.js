// Saves a chart as a picture that stands alone, or what it draws as CSV.
"use strict";

const PICTURE = { width: 1000, margin: 24, plotHeight: 480, font: "Helvetica, Arial, sans-serif", scale: 2 };

const textOf = (element) => element?.innerText.replace(/\s+/g, " ").trim() ?? "";

function titleOf(figure, plot) {
  if (plot?.title) return plot.title;
  const title = textOf(figure.querySelector(".card-title"));
  const label = plot?.label || (PAGE.code && NAMES.shown[PAGE.code]);
  return label && label !== title ? `${title}: ${label}` : title;
}

// Each view has a name of its own.
function download(figure, chart, ending, blob) {
  const plot = chart?.plot;
  const view = plot
    ? [figure.id, plot.label, plot.quantity, ...(plot.named ?? []), ...[...chart.hidden].map((name) => `without ${name}`)]
    : [titleOf(figure)];
  const unit = plot ? unitOf(plot, page.dataset.unit).name : page.dataset.unit;
  const words = folded([...new Set(view), unit].join(" ")).replaceAll(" ", "-").slice(0, 180);
  const name = ["carbonledger", PAGE.release, PAGE.code, words].filter(Boolean).join("-");
  const link = htmlElement("a", { href: URL.createObjectURL(blob), download: `${name}.${ending}` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// The mark at the start tells Excel that this is UTF-8, and an apostrophe keeps text from running as a formula.
function csvBlob(rows) {
  const cell = (value) => {
    if (typeof value === "number") return String(Number(value.toPrecision(6)));
    const text = String(value ?? "");
    return `"${(/^\s*[=+\-@]/.test(text) && isNaN(text) ? `'${text}` : text).replaceAll('"', '""')}"`;
  };
  return new Blob(["\ufeff", ...rows.map((row) => `${row.map(cell).join(",")}\r\n`)], { type: "text/csv;charset=utf-8" });
}

function drawnRows(chart) {
  const { plot } = chart;
  const unit = unitOf(plot, page.dataset.unit);
  const shown = plot.series.filter((series) => !chart.hidden.has(series.group ?? series.name));
  const points = shown.flatMap((series) => pointsOf(series, unit).filter((point) => point.y !== null).map((point) => ({ ...point, series })));
  const where = {
    map: { Country: (point) => NAMES.shown[point.x] ?? point.x, Code: (point) => point.x },
    ranking: { Country: (point) => point.x },
    fine: { Series: (point) => point.series.name, Year: (point) => Math.floor(point.x), Month: (point) => Math.floor((point.x % 1) * 12) + 1 },
  }[plot.series[0]?.kind] ?? { Series: (point) => point.series.name, Year: (point) => point.x };
  const more = { [`Low (${unit.name})`]: (point) => point.low, [`High (${unit.name})`]: (point) => point.high, Status: (point) => point.status };
  const columns = [
    ...Object.entries(where),
    [`${plot.named ? `${plot.label}: ` : ""}${plot.quantity} (${unit.name})`, (point) => point.y],
    ...Object.entries(more).filter(([, of]) => points.some((point) => of(point) !== null)),
  ];
  return [columns.map(([name]) => name), ...points.map((point) => columns.map(([, of]) => of(point)))];
}

// Every row says what it is and where it comes from, so that it still does when pasted elsewhere.
function csvOf(figure, chart) {
  const [header, ...rows] = chart ? drawnRows(chart) : JSON.parse(figure.dataset.numbers)[page.dataset.unit];
  const source = figure.dataset.source ?? textOf(figure.querySelector(".data"));
  const about = { Title: titleOf(figure, chart?.plot), Release: PAGE.release, Published: textOf(document.querySelector(".eyebrow time")), Source: source.replace("Source: ", "") };
  return csvBlob([[...header, ...Object.keys(about)], ...rows.map((row) => [...row, ...Object.values(about)])]);
}

function textWidth(text, size) {
  const context = document.createElement("canvas").getContext("2d");
  context.font = `${size}px ${PICTURE.font}`;
  return context.measureText(text).width;
}

// Lays out text, keys and the drawing from the top down.
class Picture {
  svg = svgElement("svg", { width: PICTURE.width, "font-family": PICTURE.font });
  y = PICTURE.margin;

  constructor() {
    this.add("rect", { width: "100%", height: "100%", fill: "#fff" });
  }

  add(tag, attributes, text = "") {
    return this.svg.appendChild(Object.assign(svgElement(tag, attributes), { textContent: text }));
  }

  paragraph(text, size, fill) {
    const lines = [""];
    for (const word of text.split(/[ \n]+/)) {
      if (textWidth(`${lines.at(-1)} ${word}`, size) > PICTURE.width - 2 * PICTURE.margin) lines.push(word);
      else lines.push(`${lines.pop()} ${word}`.trim());
    }
    for (const line of lines) this.add("text", { x: PICTURE.margin, y: (this.y += 1.35 * size), "font-size": size, fill }, line);
  }

  legend(keys) {
    let x = Infinity;
    for (const { name, shape, colour } of keys) {
      const width = textWidth(name, 14) + 42;
      if (x + width > PICTURE.width) [x, this.y] = [PICTURE.margin, this.y + 24];
      if (["hollow", "points"].includes(shape)) {
        this.add("circle", { cx: x + 9, cy: this.y - 5, r: 4, stroke: colour, fill: shape === "points" ? colour : "#fff" });
      } else {
        const thickness = { bar: 12, mirrored: 12, hatched: 12, faint: 1 }[shape] ?? 3;
        const dashes = ["dotted", "hatched"].includes(shape) ? "2 2" : "none";
        this.add("path", { d: `M${x} ${this.y - 5}h18`, stroke: colour, "stroke-width": thickness, "stroke-dasharray": dashes });
      }
      this.add("text", { x: x + 24, y: this.y, "font-size": 14, fill: INK }, name);
      x += width;
    }
  }

  drawing(inner) {
    const place = { x: PICTURE.margin, y: this.y + 12, width: PICTURE.width - 2 * PICTURE.margin, height: PICTURE.plotHeight };
    for (const [name, value] of Object.entries(place)) inner.setAttribute(name, value);
    this.svg.append(inner);
    this.y += PICTURE.plotHeight + 16;
  }

  finish() {
    this.svg.setAttribute("height", (this.y += PICTURE.margin));
    return new XMLSerializer().serializeToString(this.svg);
  }
}

async function drawingOf(chart) {
  if (chart.area.matches(".map")) {
    const copy = chart.area.querySelector("svg").cloneNode(true);
    for (const [name, value] of Object.entries({ stroke: "#6b5b4f", "stroke-width": 1 })) copy.setAttribute(name, value);
    for (const dot of copy.querySelectorAll("circle")) dot.setAttribute("r", DOT_RADIUS / chart.area.view.zoom ** 0.6);
    return copy;
  }
  const figure = figureOf(chart.plot, page.dataset.unit, chart.hidden, false);
  figure.layout.font = { ...figure.layout.font, family: PICTURE.font, size: 14 };
  const address = await Plotly.toImage(figure, { format: "svg", width: PICTURE.width - 2 * PICTURE.margin, height: PICTURE.plotHeight });
  const text = decodeURIComponent(address.slice(address.indexOf(",") + 1));
  return new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
}

async function pictureOf(chart) {
  const { plot, figure } = chart;
  const picture = new Picture();
  const subject = textOf(figure.closest("section")?.querySelector(":scope > h2") ?? document.querySelector("h1"));
  picture.paragraph(subject, 14, SOFT);
  picture.paragraph(titleOf(figure, plot), 22, INK);
  picture.paragraph(`${plot.quantity} (${unitOf(plot, page.dataset.unit).name})`, 15, SOFT);
  picture.legend(chart.area.matches(".map") ? mapKeys(plot, page.dataset.unit) : keysOf(plot).filter((key) => !chart.hidden.has(key.name)));
  if (plot.series.length) picture.drawing(await drawingOf(chart));
  const notes = [...figure.querySelectorAll(".captions p:not([hidden]), figcaption .aside")].map(textOf);
  const said = [...notes, ...plot.series.map((series) => series.name)].join(" ");
  const terms = [...document.querySelectorAll("[data-explains]")].filter((term) => said.match(term.dataset.explains));
  if (!plot.from_zero && !/zero/.test(said) && plot.series.every((series) => series.y.every((y) => y === null || y > 0))) notes.push("The axis need not start at zero.");
  for (const note of notes) picture.paragraph(note, 13, INK);
  for (const note of [...terms, figure.querySelector(".data")]) picture.paragraph(textOf(note), 13, SOFT);
  return { text: picture.finish(), height: picture.y };
}

async function save(figure, chart, form) {
  if (chart) chart.plot = await chart.load();
  if (form === "csv") return download(figure, chart, form, csvOf(figure, chart));
  if (!chart.canDraw) return complain(page.dataset.failed ? "" : "The chart is still loading. Save it once it shows.");
  if (chart.drawnFor !== chart.conditions) await chart.draw();
  const { text, height } = await pictureOf(chart);
  if (form === "svg") return download(figure, chart, form, new Blob([text], { type: "image/svg+xml" }));
  const image = htmlElement("img", { src: `data:image/svg+xml;charset=utf-8,${encodeURIComponent(text)}` });
  await image.decode();
  const canvas = htmlElement("canvas", { width: PICTURE.width * PICTURE.scale, height: height * PICTURE.scale });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  download(figure, chart, form, await new Promise((resolve) => canvas.toBlob(resolve)));
}
