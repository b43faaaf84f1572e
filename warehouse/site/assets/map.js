// Draws a world map as plain SVG. Plotly's own maps would download their outlines.
"use strict";

// ColorBrewer's YlOrRd, by Cynthia Brewer.
const MAP_COLOURS = ["#ffffb2", "#fed976", "#feb24c", "#fd8d3c", "#fc4e2a", "#e31a1c", "#b10026"];
const NO_FIGURE = "#d3d8da";
const DOT_RADIUS = 11;
const MOST_ZOOM = 24;
// A tap this near a country's centre takes it, however small it is.
const REACH_PIXELS = 22;
const ROWS_OF_KEYS = 14;
const HOW_TO_USE = "Choose a country to open it. Arrow keys move between countries, and + and − zoom.";
const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

// Round numbers that part the colours, below the largest value. Skewed values get wider steps.
function breaksOf(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const [median, largest] = [sorted[Math.floor(sorted.length / 2)], Math.max(sorted.at(-1), 1e-6)];
  const steps = largest > 100 * median ? [1, 3] : [1, 2, 5];
  const top = Math.ceil(Math.log10(largest));
  const ladder = [4, 3, 2, 1].flatMap((below) => steps.map((step) => Number(`${step}e${top - below}`)));
  return ladder.filter((value) => value < largest).slice(1 - MAP_COLOURS.length);
}

function svgElement(tag, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

function colourScale(breaks) {
  const scale = htmlElement("div", { className: "scale" });
  MAP_COLOURS.forEach((colour, i) => {
    const step = scale.appendChild(htmlElement("span"));
    step.style.borderColor = colour;
    if (i) step.append(htmlElement("small", { textContent: breaks[i - 1].toLocaleString("en", { maximumSignificantDigits: 1 }) }));
  });
  return scale;
}

const valuesOf = (plot, form) => new Map(pointsOf(plot.series[0], unitOf(plot, form)).map((point) => [point.x, point.y]));

function mapKeys(plot, form) {
  const breaks = breaksOf([...valuesOf(plot, form).values()]).map((value) => value.toLocaleString("en", { maximumSignificantDigits: 1 }));
  const names = [`Under ${breaks[0]}`, ...breaks.map((from, i) => (breaks[i + 1] ? `${from} to ${breaks[i + 1]}` : `${from} or more`))];
  return [...names.map((name, i) => ({ name, shape: "bar", colour: MAP_COLOURS[i] })), { name: "No figure", shape: "bar", colour: NO_FIGURE }];
}

// The part of the world in view, which the address holds as x, y and zoom.
class MapView {
  constructor(svg, id) {
    Object.assign(this, { svg, id });
    this.follow();
  }

  follow() {
    const [x, y, zoom] = (chosen("view") ?? "").split(",").map(Number);
    this.set(x || 0, y || 0, zoom || 1);
  }

  set(x, y, zoom) {
    const [left, top, width, height] = WORLD.view_box;
    const within = (value, least, most) => Math.min(Math.max(value, least), most);
    this.zoom = within(zoom, 1, MOST_ZOOM);
    const [across, down] = [width / this.zoom / 2, height / this.zoom / 2];
    [this.x, this.y] = [within(x, left + across, left + width - across), within(y, top + down, top + height - down)];
    this.svg.setAttribute("viewBox", [this.x - across, this.y - down, 2 * across, 2 * down].join(" "));
    this.svg.classList.toggle("zoomed", this.zoom > 1);
    for (const dot of this.svg.querySelectorAll("circle")) dot.setAttribute("r", Math.max(DOT_RADIUS / this.zoom ** 0.6, 2.5 * this.unitsPerPixel));
  }

  pointAt({ clientX, clientY }) {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.svg.getScreenCTM().inverse());
    return [x, y];
  }

  // The point keeps its place on the screen.
  zoomAbout([x, y], factor) {
    const zoom = Math.min(Math.max(this.zoom * factor, 1), MOST_ZOOM);
    this.set(x + ((this.x - x) * this.zoom) / zoom, y + ((this.y - y) * this.zoom) / zoom, zoom);
  }

  get unitsPerPixel() {
    return WORLD.view_box[2] / this.zoom / (this.svg.clientWidth || 1000);
  }

  remember(replace) {
    go({ view: this.zoom > 1 ? [Math.round(this.x), Math.round(this.y), Number(this.zoom.toFixed(2))].join(",") : null }, this.id, { replace });
  }
}

// Drags and pinches move the view. A touch that does neither is a tap.
function followPointers(svg, view, tapped) {
  const pointers = new Map();
  let [moved, held] = [0, null];
  const middle = () => Object.fromEntries(["clientX", "clientY"].map((axis) => [axis, [...pointers.values()].reduce((sum, p) => sum + p[axis] / pointers.size, 0)]));
  const gap = () => Math.hypot(...["clientX", "clientY"].map((axis) => [...pointers.values()].reduce((sum, p) => p[axis] - sum, 0)));
  svg.addEventListener("pointerdown", (event) => {
    if (!pointers.size) moved = 0;
    pointers.set(event.pointerId, event);
    held = view.pointAt(middle());
  });
  // Or the browser would take two fingers for scrolling.
  svg.addEventListener("touchmove", (event) => event.touches.length > 1 && event.cancelable && event.preventDefault(), { passive: false });
  svg.addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) return;
    const [dx, dy, apart] = [event.clientX - before.clientX, event.clientY - before.clientY, gap()];
    pointers.set(event.pointerId, event);
    moved += Math.hypot(dx, dy);
    const step = view.unitsPerPixel / pointers.size;
    if (pointers.size !== 2 || !apart) return view.set(view.x - dx * step, view.y - dy * step, view.zoom);
    // The place between the fingers stays between them.
    view.set(view.x, view.y, (view.zoom * gap()) / apart);
    const [[x, y], now] = [held, view.pointAt(middle())];
    view.set(view.x + x - now[0], view.y + y - now[1], view.zoom);
  });
  for (const type of ["pointerup", "pointercancel", "pointerleave"]) {
    svg.addEventListener(type, (event) => {
      if (!pointers.delete(event.pointerId) || pointers.size) return;
      if (moved > 6 && (view.zoom > 1 || chosen("view"))) view.remember(false);
      else if (moved <= 6 && type === "pointerup") tapped(event);
    });
  }
}

function drawMap(figure, plot, form) {
  const unit = unitOf(plot, form);
  const values = valuesOf(plot, form);
  const breaks = breaksOf([...values.values()]);
  const colourOf = (value) => MAP_COLOURS[breaks.filter((limit) => value >= limit).length];
  const painted = (code) => ({
    "data-code": code, ...(values.has(code) ? { class: "valued", fill: colourOf(values.get(code)) } : { fill: NO_FIGURE }),
  });
  const svg = svgElement("svg", { "fill-rule": "evenodd", tabindex: 0, role: "application", "aria-label": "World map. Arrow keys choose a country, and Enter opens it." });
  for (const [code, d] of Object.entries(WORLD.paths)) svg.append(svgElement("path", { d, ...painted(code) }));
  for (const [code, [cx, cy]] of Object.entries(WORLD.dots)) {
    if (values.has(code)) svg.append(svgElement("circle", { cx, cy, ...painted(code) }));
  }
  const area = figure.querySelector(".map");
  const [label, buttons] = [htmlElement("output", { textContent: HOW_TO_USE }), htmlElement("div", { className: "zoom" })];
  area.replaceChildren(svg, buttons, label);
  const view = (area.view = new MapView(svg, figure.id));
  // In reading order, so that the left and right keys pass through every country.
  const row = (y) => Math.floor((y / WORLD.view_box[3]) * ROWS_OF_KEYS);
  const places = Object.entries(WORLD.centres).filter(([code]) => NAMES.shown[code]).sort(([, a], [, b]) => row(a[1]) - row(b[1]) || a[0] - b[0]);
  let current, mouse;

  function show(code) {
    if (code === current) return;
    current = code;
    for (const shape of svg.children) shape.classList.toggle("current", shape.dataset.code === code);
    if (!NAMES.shown[code]) return label.replaceChildren(code ? "There are no figures for this place." : HOW_TO_USE);
    const onclick = () => openCountry(code);
    label.replaceChildren(
      htmlElement("button", { type: "button", textContent: NAMES.shown[code], onclick }),
      htmlElement("b", { textContent: values.has(code) ? `${formatted(values.get(code))} ${unit.name}` : "no figure" }),
    );
  }

  function nearest(cost) {
    const costs = places.map(([code, [x, y]]) => [cost(x, y), code]).filter(([own]) => own < Infinity);
    return costs.sort((a, b) => a[0] - b[0])[0]?.[1];
  }

  function codeAt(event) {
    const [atX, atY] = view.pointAt(event);
    const reach = (x, y) => Math.hypot(x - atX, y - atY);
    return event.target.dataset.code ?? nearest((x, y) => (reach(x, y) < REACH_PIXELS * view.unitsPerPixel ? reach(x, y) : Infinity));
  }

  // About the mouse while it is on the map, else to the country that a tap or a key chose, else to the middle.
  function zoom(factor) {
    if (mouse) view.zoomAbout(view.pointAt(mouse), factor);
    else view.set(...((factor > 1 && WORLD.centres[current]) || [view.x, view.y]), view.zoom * factor);
    view.remember(false);
  }

  function step([dx, dy]) {
    mouse = null;
    const at = places.findIndex(([code]) => code === current);
    const [fromX, fromY] = WORLD.centres[current] ?? [view.x, view.y];
    const cost = (x, y) => (at < 0 ? Math.hypot(x - fromX, y - fromY) : (y - fromY) * dy > 0 ? (y - fromY) * dy + 2 * Math.abs(x - fromX) : Infinity);
    show(dx && at >= 0 ? places.at((at + dx) % places.length)[0] : nearest(cost) ?? current);
    if (view.zoom === 1 || !WORLD.centres[current]) return;
    view.set(...WORLD.centres[current], view.zoom);
    view.remember(true);
  }

  svg.addEventListener("pointermove", (event) => event.pointerType === "mouse" && show(codeAt((mouse = event))));
  svg.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && show((mouse = undefined)));
  // A pinch on a touchpad arrives as a wheel with the control key.
  svg.addEventListener("wheel", (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    view.zoomAbout(view.pointAt(event), Math.min(Math.max(2 ** (-event.deltaY / 70), 0.5), 2));
    view.remember(true);
  }, { passive: false });
  // A finger first shows the figure, and opens the country with a second tap.
  followPointers(svg, view, (event) => (event.pointerType === "mouse" || codeAt(event) === current ? openCountry : show)(codeAt(event)));
  svg.addEventListener("keydown", (event) => {
    const actions = { "+": () => zoom(2), "=": () => zoom(2), "-": () => zoom(0.5), Enter: () => openCountry(current) };
    const action = DIRECTIONS[event.key] ? () => step(DIRECTIONS[event.key]) : actions[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
  for (const [textContent, ariaLabel, factor] of [["+", "Zoom in", 2], ["−", "Zoom out", 0.5]]) {
    buttons.append(htmlElement("button", { type: "button", textContent, ariaLabel, onclick: () => zoom(factor) }));
  }

  const title = htmlElement("span", { textContent: `${plot.quantity} (${unit.name})` });
  const missing = legendEntry("span", "No figure", "bar", NO_FIGURE);
  figure.querySelector(".legend").replaceChildren(title, colourScale(breaks), missing);
}
