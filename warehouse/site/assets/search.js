// Finds a country by any usual name or code, by the rules of carbonledger_base/_names.py.
"use strict";

const ABBREVIATIONS = new Map(Object.entries({ st: "saint", rep: "republic", dem: "democratic", fed: "federated", sts: "states", is: "islands" }));

const folded = (name) => (name.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replaceAll("&", " and ").match(/[\p{L}\p{N}]+/gu) ?? []).join(" ");

function wordsOf(name) {
  const words = folded(name.replace(/[+/]/g, " and ")).split(" ").filter((word) => !["the", "of"].includes(word));
  return words.map((word) => ABBREVIATIONS.get(word) ?? word).sort().join(" ");
}

function codeOf(name) {
  if (Object.hasOwn(NAMES.shown, name)) return name;
  const matching = (form) => NAMES.known.find(([, known]) => form(known) === form(name));
  return folded(name) ? (matching(folded) ?? matching(wordsOf))?.[0] : undefined;
}

function unknownCountry(name) {
  const start = folded(name).slice(0, 4);
  const near = new Set(NAMES.known.filter(([, known]) => start && folded(known).includes(start)).map(([code]) => NAMES.shown[code]));
  const hint = near.size ? ` Did you mean ${[...near].slice(0, 3).join(" or ")}?` : "";
  return `No country or group is known as “${name}”.${hint}`;
}

function openCountry(code, { replace = false } = {}) {
  if (!Object.hasOwn(NAMES.shown, code)) return;
  if (IS_SITE) return location[replace ? "replace" : "assign"](onward(`${PAGE.up}countries/${code}.html`));
  go({ country: code }, "country");
  document.getElementById("country").scrollIntoView();
}

function startSearch(form, take) {
  const input = form.querySelector("input");
  form.querySelector("datalist").append(...Object.values(NAMES.shown).map((value) => htmlElement("option", { value })));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const code = codeOf(input.value.trim());
    complain(code ? "" : unknownCountry(input.value));
    if (!code) return;
    input.value = "";
    take(code);
  });
}
