// Starts the page, and keeps it in step with its address.
"use strict";

const charts = [...document.querySelectorAll(".chart")].map((figure) => new (figure.id === "comparison" ? Comparison : Chart)(figure));

function failed(error) {
  complain(page.dataset.failed ? "" : error.cause ?? "Something went wrong on this page. Load it again.");
  reportError(error);
}

// Nearest to the screen first, and one at a time, so that the page stays responsive.
async function refresh() {
  if (page.dataset.state === "drawing") return;
  page.dataset.state = "drawing";
  const distance = (chart) => Math.abs(chart.area.getBoundingClientRect().top - innerHeight / 3);
  for (;;) {
    const due = charts.filter((chart) => chart.drawnFor !== chart.conditions);
    if (!due.length) break;
    await due.reduce((a, b) => (distance(b) < distance(a) ? b : a)).draw().catch(failed);
    await new Promise((resolve) => setTimeout(resolve));
  }
  const isWaiting = document.getElementById("plotly") && !window.Plotly && !page.dataset.failed;
  page.dataset.state = isWaiting ? "waiting" : "drawn";
}

function follow() {
  page.dataset.unit = chosen("unit") === "c" ? "c" : "co2";
  document.querySelector(`#unit [value="${page.dataset.unit}"]`).checked = true;
  for (const link of IS_SITE ? document.querySelectorAll("a[href]") : []) {
    const isPage = link.origin === location.origin && /(\/|\.html)$/.test(link.pathname);
    if (isPage && !link.getAttribute("href").startsWith("#")) link.href = onward(link.href);
  }
  for (const link of document.querySelectorAll(".same-page")) Object.assign(link, { search: location.search, hash: location.hash });
  const problems = charts.map((chart) => chart.follow());
  const country = IS_SITE ? chosen("country") : null;
  if (country && !codeOf(country)) problems.push(unknownCountry(country));
  else if (country && codeOf(country) !== PAGE.code) openCountry(codeOf(country), { replace: true });
  complain([...new Set(problems)].join(" ").trim());
  suggest(chosen("country"), openCountry);
  for (const name of charts[0]?.add ? chosen("countries")?.split(",") ?? [] : []) suggest(name, (code) => charts[0].add(code));
  const anchor = location.hash.slice(1);
  const target = document.getElementById(anchor);
  if (target?.tagName === "DETAILS") target.open = true;
  // A link into the one-page report goes on to the page that now has its part.
  if (!target && !country && Object.hasOwn(PAGE.places ?? {}, anchor)) location.replace(`${PAGE.places[anchor]}.html${location.search}${location.hash}`);
  refresh();
}

// A page does not always know where it is served.
for (const text of document.querySelectorAll(".citation pre")) {
  const address = location.protocol === "file:" ? "" : location.origin + location.pathname.replace(/index\.html$/, "");
  text.textContent = text.textContent.replace(/ADDRESS(?=\},|$)/, () => address);
}

document.addEventListener("click", async ({ target }) => {
  const figure = target.closest("figure");
  if (target.dataset.save) save(figure, charts.find((chart) => chart.figure === figure), target.dataset.save).catch(failed);
  if ("copy" in target.dataset) {
    // The selection serves where a page may not use the clipboard, as over plain HTTP.
    getSelection().selectAllChildren(target.previousElementSibling);
    const isCopied = await (navigator.clipboard?.writeText(String(getSelection())) ?? Promise.reject()).then(() => true, () => document.execCommand("copy"));
    target.dataset.said = isCopied ? "Copied" : "Selected: copy it with the keyboard";
  }
});
document.getElementById("unit").addEventListener("change", ({ target }) => go({ unit: target.value === "c" ? "c" : null }));
for (const form of document.querySelectorAll(".search")) {
  startSearch(form, form.dataset.purpose === "add" ? (code) => charts[0].add(code) : openCountry);
}
if (typeof LATEST !== "undefined" && LATEST !== PAGE.release) document.getElementById("superseded")?.removeAttribute("hidden");
document.querySelector("nav [aria-current]")?.scrollIntoView({ block: "nearest", inline: "center" });
addEventListener("beforeprint", () => charts.forEach((chart) => chart.fitPaper()));
for (const event of ["resize", "afterprint"]) addEventListener(event, refresh);
for (const event of ["load", "error"]) document.getElementById("plotly")?.addEventListener(event, refresh);
for (const event of ["view", "popstate", "hashchange"]) addEventListener(event, follow);
page.dataset.state = "started";
follow();
for (const [control, type, value] of EARLY) {
  if (type === "change" && control.type !== "search") Object.assign(control, { value, checked: true });
  control.dispatchEvent(new Event(type, { bubbles: true, cancelable: true }));
}
