// Up to eight countries or groups in one chart. Each one's series are loaded when it is chosen.
"use strict";

const SERIES = {};
const COMPARED_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1b2429", "#7a4a21"];
const USUALLY_COMPARED = ["CHN", "USA", "IND", "EU27"];
const CO2_PER_CARBON = 3.664;
const MEASURES = { total: ["Emissions", "Mt", "/yr"], person: ["Emissions a person", "t", "/person/yr"], cumulative: ["Cumulative emissions", "Mt", ""] };

function seriesOf(code) {
  return SERIES[code] ?? new Promise((resolve, reject) => {
    const cause = `The figures of ${NAMES.shown[code]} could not be loaded. Check your connection, and load the page again.`;
    const script = htmlElement("script", { src: `data/series/${code}.js`, onload: () => resolve(SERIES[code]) });
    script.dataset.optional = "";
    script.onerror = () => reject(new Error(code, { cause }));
    document.head.append(script);
  });
}

// A run of years from `from` on. A cumulative one is summed from there too.
function measured(runs, source, measure, from) {
  const ready = runs[`${source}_${measure}`];
  const run = ready ?? runs[source] ?? { start: Infinity, y: [] };
  const start = Math.max(run.start, from);
  const before = run.y.slice(0, start - run.start).findLast((value) => value !== null) ?? 0;
  let sum = 0;
  const convert = {
    total: (value) => value,
    person: (value, i) => {
      const people = runs.population?.y[start + i - runs.population.start];
      return ready ? value : people ? (1e6 * value) / people : null;
    },
    cumulative: (value) => (ready ? value - before : (sum += value)),
  }[measure];
  return { start, y: run.y.slice(start - run.start).map((value, i) => (value === null ? null : convert(value, i))) };
}

class Comparison extends Chart {
  chosenBy(control) {
    return { [control.name]: control.value };
  }

  get state() {
    return [this.codes, ...[...this.figure.querySelectorAll("select")].map((select) => select.value)];
  }

  add(code) {
    if (this.codes.includes(code)) return;
    if (this.codes.length < COMPARED_COLOURS.length) go({ countries: [...this.codes, code].join(",") });
    else complain("The chart holds eight at most. Remove one first.");
  }

  follow() {
    const names = chosen("countries")?.split(",").filter(Boolean) ?? USUALLY_COMPARED.filter(codeOf);
    const codes = [...new Set(names.map(codeOf).filter(Boolean))];
    const problems = names.filter((name) => !codeOf(name)).map(unknownCountry);
    this.codes = codes.slice(0, COMPARED_COLOURS.length);
    if (codes.length > this.codes.length) problems.push("Only the first eight are shown.");
    for (const select of this.figure.querySelectorAll("select")) {
      const options = [...select.options];
      const wanted = options.find((option) => option.value === chosen(select.name));
      (wanted ?? options.find((option) => option.defaultSelected) ?? options[0]).selected = true;
      if (chosen(select.name) && !wanted) problems.push(`The chart has no “${chosen(select.name)}”.`);
    }
    document.querySelector(".chosen").replaceChildren(...this.codes.map((code) => htmlElement("button", {
      type: "button", textContent: `${NAMES.shown[code]} ×`, ariaLabel: `Remove ${NAMES.shown[code]}`,
      onclick: () => go({ countries: this.codes.filter((other) => other !== code).join(",") }),
    })));
    return problems.join(" ");
  }

  async load() {
    const [codes, source, measure, from] = this.state;
    const label = this.figure.querySelector("select").selectedOptions[0].textContent;
    this.figure.querySelector("tbody").replaceChildren();
    const all = (await Promise.all(codes.map(seriesOf))).map(({ runs, status }, i) => (
      { name: NAMES.shown[codes[i]], colour: COMPARED_COLOURS[i], kind: "line", status, ...measured(runs, source, measure, Number(from)) }
    ));
    const series = all.filter((own) => own.y.some((value) => value !== null));
    const since = series.length ? Math.min(...series.map((own) => own.start)) : from;
    const [what, mass, rate] = MEASURES[measure];
    const quantity = measure === "cumulative" ? `${what} since ${since}` : what;
    const unit = { carbon: `${mass}C${rate}`, co2: `${mass}CO₂${rate}`, to_carbon: 1 / CO2_PER_CARBON, to_co2: 1 };
    const plot = { series, quantity, unit, label, from_zero: true, named: [from, ...codes] };
    this.tabulate(all, codes, unitOf(plot, page.dataset.unit), measure === "cumulative");
    return plot;
  }

  tabulate(all, codes, unit, isSum) {
    this.figure.querySelector(".unit-name").textContent = unit.name;
    this.figure.querySelector("tbody").replaceChildren(...all.map((series, i) => {
      const newest = pointsOf(series, unit).findLast((point) => point.y !== null);
      const [row, name] = [htmlElement("tr"), htmlElement("th", { scope: "row" })];
      name.append(htmlElement("a", { href: onward(`countries/${codes[i]}.html`), textContent: series.name }));
      const cells = newest ? [`${isSum ? `${series.start}–` : ""}${newest.x} ${newest.status ?? ""}`, formatted(newest.y)] : ["–", "no figure"];
      row.append(name, ...cells.map((textContent) => htmlElement("td", { textContent })));
      return row;
    }));
  }
}
