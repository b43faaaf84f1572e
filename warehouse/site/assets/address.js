// The address holds the whole view, so a copied link shows the same and Back undoes a choice.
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
  const notice = Object.assign(document.getElementById("problem"), { textContent: text, hidden: !text });
  if (text) notice.scrollIntoView({ block: "nearest" });
}
