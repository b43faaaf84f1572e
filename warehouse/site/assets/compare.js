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

// A run of years from `from` on, with its range. A cumulative one is summed from there too, without estimates.
function measured(runs, source, measure, from) {
  const at = (run, year, key = "y") => run?.[key]?.[year - run.start] ?? null;
  const [own, ready] = [runs[source], runs[`${source}_${measure}`]];
  const { start: first, y: all } = (measure === "cumulative" && ready) || own || { start: Infinity, y: [] };
  const start = Math.max(first, from);
  const years = all.map((_, i) => first + i).filter((year) => year >= start);
  const before = all.slice(0, start - first).findLast((value) => value !== null) ?? 0;
  const perPerson = (value, year) => (value !== null && at(runs.population, year) ? (1e6 * value) / at(runs.population, year) : null);
  let sum = 0;
  const convert = {
    total: (year, key) => at(own, year, key),
    person: (year, key) => at(ready, year, key) ?? perPerson(at(own, year, key), year),
    cumulative: (year, key) => {
      const value = key === "y" && at(own, year, "low") === null ? at(ready ?? own, year) : null;
      return value === null ? null : ready ? value - before : (sum += value);
    },
  }[measure];
  const keys = own?.low && measure !== "cumulative" ? ["y", "low", "high"] : ["y"];
  return { start, status: own?.status, ...Object.fromEntries(keys.map((key) => [key, years.map((year) => convert(year, key))])) };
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
    const [codes, source, wanted, from] = this.state;
    const option = this.figure.querySelector("select").selectedOptions[0];
    const { kind, note } = option.parentElement.dataset;
    const [label, measure] = [option.textContent, kind === "k" ? "total" : wanted];
    this.figure.querySelector("[name=measure]").disabled = kind === "k";
    this.figure.querySelector("#about-source").textContent = kind === "k" ? `With the 90% range. ${note}` : note;
    this.figure.querySelector("tbody").replaceChildren();
    const all = (await Promise.all(codes.map(seriesOf))).map((runs, i) => (
      { name: NAMES.shown[codes[i]], colour: COMPARED_COLOURS[i], kind: "line", ...measured(runs, source, measure, Number(from)) }
    ));
    const series = all.filter((own) => own.y.some((value) => value !== null));
    const since = series.length ? Math.min(...series.map((own) => own.start)) : from;
    const [what, mass, rate] = MEASURES[measure];
    const quantity = kind === "k" ? "Warming since 1850" : measure === "cumulative" ? `${what} since ${since}` : what;
    const fixed = { k: "°C", co2e: `${mass}CO₂e${rate}` }[kind];
    const unit = { carbon: fixed ?? `${mass}C${rate}`, co2: fixed ?? `${mass}CO₂${rate}`, to_carbon: fixed ? 1 : 1 / CO2_PER_CARBON, to_co2: 1 };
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
      const range = newest?.low == null ? "" : ` (${formatted(newest.low)} to ${formatted(newest.high)})`;
      const cells = newest ? [`${isSum ? `${series.start}–` : ""}${newest.x} ${newest.status ?? ""}`, formatted(newest.y) + range] : ["–", "no figure"];
      row.append(name, ...cells.map((textContent) => htmlElement("td", { textContent })));
      return row;
    }));
  }
}
