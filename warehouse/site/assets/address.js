// The address holds the whole view, so a copied link shows the same and Back undoes a choice.
// This script runs before the page shows, and the others after it has arrived.
"use strict";

const page = document.documentElement;
const PAGE = JSON.parse(document.getElementById("page").textContent);
const IS_SITE = "up" in PAGE;
const htmlElement = (tag, properties) => Object.assign(document.createElement(tag), properties);
const chosen = (name) => new URLSearchParams(location.search).get(name);

// Changes the view. A value of null removes a parameter, and `anchor` names the chart that a link opens at.
function go(changes, anchor, { replace = false } = {}) {
  const parameters = new URLSearchParams(location.search);
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) parameters.delete(name);
    else parameters.set(name, value);
  }
  const query = String(parameters).replaceAll("%2C", ",");
  const address = location.pathname + (query && `?${query}`) + (anchor ? `#${anchor}` : location.hash);
  history[replace ? "replaceState" : "pushState"](null, "", address);
  dispatchEvent(new Event("view"));
}

// The address of another page of the site, in the unit that the reader chose.
function onward(path) {
  const address = new URL(path, location.href);
  if (page.dataset.unit === "c") address.searchParams.set("unit", "c");
  else address.searchParams.delete("unit");
  if (address.protocol === "file:" && address.pathname.endsWith("/")) address.pathname += "index.html";
  return address.href;
}

function complain(text) {
  const said = [page.dataset.failed, text].filter(Boolean).join(" ");
  const notice = Object.assign(document.getElementById("problem"), { textContent: said, hidden: !said });
  if (text) notice.scrollIntoView({ block: "nearest" });
  return notice;
}

Object.assign(page.dataset, { state: "loading", unit: chosen("unit") === "c" ? "c" : "co2" });
page.toggleAttribute("data-linked", Boolean(location.search));

// What the reader does before the other scripts arrive. They take it from here.
const EARLY = [];
for (const type of ["change", "submit"]) {
  addEventListener(type, (event) => {
    if (page.dataset.state !== "loading") return;
    event.preventDefault();
    EARLY.push([event.target, type, event.target.value]);
  });
}

addEventListener("error", ({ target }) => {
  if (!target.src || "optional" in target.dataset) return;
  page.dataset.failed = "Part of this page could not be loaded. Check your connection, and load the page again.";
  if (document.readyState === "loading") addEventListener("DOMContentLoaded", () => complain(""));
  else complain("");
}, true);
