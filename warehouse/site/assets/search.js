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

const unknownCountry = (name) => `No country or group is known as “${name}”.`;

// One name for each place that `text` may mean: whole words first, then countries before groups.
function namesNear(text, letters) {
  const whole = folded(text);
  const rank = ([code, name]) => 4 * !` ${folded(name)} `.includes(` ${whole} `) + 2 * !folded(name).includes(whole) + (code.length !== 3 || name.includes("("));
  const found = [...Object.entries(NAMES.shown), ...NAMES.known].filter(([, name]) => folded(name).includes(whole.slice(0, letters)));
  return found.sort((a, b) => rank(a) - rank(b)).filter(([code], i) => found.findIndex(([other]) => other === code) === i);
}

// Follows the notice of an unknown name with those that the reader may have meant.
function suggest(name, take) {
  const near = folded(name ?? "") && !codeOf(name) ? namesNear(name, 4).slice(0, 4) : [];
  const buttons = near.map(([code]) => htmlElement("button", { type: "button", textContent: NAMES.shown[code], onclick: () => take(code) }));
  if (near.length) document.getElementById("problem").append(" Did you mean ", ...buttons.flatMap((button) => [" or ", button]).slice(1), "?");
}

function openCountry(code, { replace = false } = {}) {
  if (!Object.hasOwn(NAMES.shown, code)) return;
  if (IS_SITE) return location[replace ? "replace" : "assign"](onward(`${PAGE.up}countries/${code}.html`));
  go({ country: code }, "country");
  document.getElementById("country").scrollIntoView();
}

function startSearch(form, take) {
  const input = form.querySelector("input");
  const offer = () => form.querySelector("datalist").replaceChildren(...namesNear(input.value).map(([, value]) => htmlElement("option", { value })));
  input.addEventListener("focus", offer);
  // A name that is picked from the list comes with no type of input, or as a replacement.
  input.addEventListener("input", ({ inputType = "insertReplacementText" }) => (inputType === "insertReplacementText" && codeOf(input.value) ? form.requestSubmit() : offer()));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (!input.value.trim()) return;
    const code = codeOf(input.value.trim());
    complain(code ? "" : unknownCountry(input.value));
    if (!code) return suggest(input.value, take);
    input.value = "";
    take(code);
  });
}
