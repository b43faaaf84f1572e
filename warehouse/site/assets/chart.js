// One chart on the page: its choices, its legend and its drawing.
"use strict";

const NARROW_PIXELS = 420;
const PAPER_PIXELS = { width: 680, height: 320 };

function legendEntry(tag, label, shape, colour) {
  const entry = document.createElement(tag);
  const key = htmlElement("i", { className: `key ${shape}` });
  key.style.color = colour;
  entry.append(key, label);
  return entry;
}

// What a legend lists. Those with `hides` stand for series.
function keysOf(plot) {
  const groups = new Map(plot.series.map((series) => [series.group ?? series.name, series]));
  const keys = plot.series[0]?.kind === "ranking" ? [] : [...groups].map(([name, series]) => {
    const isHollow = series.kind === "points" && Object.keys(series.status ?? {}).length > 0;
    return { name, shape: isHollow ? "hollow" : series.kind, colour: series.colour, hides: true };
  });
  const unnamed = plot.series.filter((series) => series.kind !== "points"); // points say it in their names
  const statuses = new Set(unnamed.flatMap((series) => Object.values(series.status ?? {})));
  if (statuses.size) {
    const shape = { bar: "hatched", ranking: "hatched", fine: "dotted" }[plot.series[0].kind] ?? "hollow";
    keys.push({ name: [...statuses].sort().join(" or "), shape, colour: SOFT });
  }
  if (plot.shaded) keys.push({ name: plot.shaded_name, shape: "bar", colour: SHADE });
  return keys;
}

class Chart {
  constructor(figure) {
    this.figure = figure;
    this.area = figure.querySelector(".plot, .map");
    this.choice = figure.dataset.choice;
    this.options = [...figure.querySelectorAll("option, input")];
    this.usual = this.options.findIndex((option) => option.defaultSelected || option.defaultChecked);
    figure.addEventListener("change", (event) => go({ ...this.chosenBy(event.target), [`hide-${figure.id}`]: null }, figure.id));
  }

  chosenBy(control) {
    const option = this.options[Number(control.value)];
    return { [this.choice]: option.dataset.country ?? this.labelOf(option) };
  }

  labelOf(option) {
    return option.closest("option, label").textContent;
  }

  // Takes its state from the address, and says what it could not find there.
  follow() {
    this.area.view?.follow();
    const wanted = this.options.length ? chosen(this.choice) : null;
    const ofCountries = this.options.some((option) => option.dataset.country);
    const code = wanted && ofCountries ? codeOf(wanted) : undefined;
    const found = this.options.findIndex((option) => (code ? option.dataset.country === code : this.labelOf(option) === wanted));
    this.index = Math.max(found < 0 ? this.usual : found, 0);
    if (this.options.length) Object.assign(this.options[this.index], { selected: true, checked: true });
    this.figure.querySelectorAll(".captions p").forEach((caption, i) => (caption.hidden = i !== this.index));
    if (wanted === null || found >= 0) return "";
    const problem = ofCountries ? unknownCountry(wanted) : `The chart has no “${wanted}”.`;
    return `${problem} The chart shows ${this.labelOf(this.options[this.index])} instead.`;
  }

  get hidden() {
    return new Set(chosen(`hide-${this.figure.id}`)?.split("|"));
  }

  get state() {
    return this.index;
  }

  // Plotly is large, and all else on the page works before it arrives.
  get canDraw() {
    return this.area.matches(".map") || "Plotly" in window;
  }

  // All that a drawing depends on.
  get conditions() {
    return JSON.stringify([page.dataset.unit, this.area.clientWidth, this.state, [...this.hidden], this.canDraw]);
  }

  async load() {
    return PLOTS[this.figure.id][this.index];
  }

  async draw() {
    this.drawnFor = this.conditions;
    const plot = (this.plot = await this.load().catch((error) => {
      this.area.classList.add("failed");
      throw error;
    }));
    this.area.classList.remove("failed");
    if (this.area.matches(".map")) return drawMap(this.figure, plot, page.dataset.unit);
    this.area.classList.toggle("ranked", plot.series[0]?.kind === "ranking");
    this.area.classList.toggle("empty", !plot.series.length);
    this.drawLegend(plot);
    if (!this.canDraw) return;
    if (!plot.series.length) return Plotly.purge(this.area);
    const { clientWidth: width, clientHeight: height } = this.area;
    const figure = figureOf(plot, page.dataset.unit, this.hidden, width < NARROW_PIXELS);
    await Plotly.react(this.area, { ...figure, layout: { ...figure.layout, width, height } });
    this.makeScalable(width, height);
  }

  makeScalable(width, height) {
    for (const svg of [...this.area.querySelectorAll(".main-svg")].slice(0, 2)) svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  }

  // Paper is narrower than a screen, and the labels would shrink with the chart.
  fitPaper() {
    if (!this.area.data) return;
    Plotly.relayout(this.area, PAPER_PIXELS);
    this.makeScalable(PAPER_PIXELS.width, PAPER_PIXELS.height);
    this.drawnFor = null;
  }

  drawLegend(plot) {
    const legend = this.figure.querySelector(".legend");
    const focused = [...legend.children].indexOf(document.activeElement);
    legend.replaceChildren(...keysOf(plot).map(({ name, shape, colour, hides }) => {
      const entry = legendEntry(hides ? "button" : "span", name, shape, colour);
      if (!hides) return entry;
      entry.title = "Show or hide";
      entry.setAttribute("aria-pressed", !this.hidden.has(name));
      entry.addEventListener("click", () => {
        const hidden = this.hidden;
        if (!hidden.delete(name)) hidden.add(name);
        go({ [`hide-${this.figure.id}`]: [...hidden].join("|") || null }, this.figure.id);
      });
      return entry;
    }));
    legend.children[focused]?.focus();
  }
}
