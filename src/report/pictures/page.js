"use strict";

const all = (within, selector) => [...within.querySelectorAll(selector)];
const cardOf = (button) => button.closest(".view").querySelector(`[data-card="${button.dataset.opens}"]`);

function show(button, isOpen) {
  button.setAttribute("aria-expanded", isOpen);
  cardOf(button).hidden = !isOpen;
}

// A tree can have many nodes open. A chart has one cell open, and marks its words.
function toggle(button) {
  const view = button.closest(".view");
  const opens = cardOf(button).hidden;
  if (view.classList.contains("chart")) {
    all(view, '[data-opens][aria-expanded="true"]').forEach((other) => show(other, false));
    const [start, end] = cardOf(button).dataset.span.split(" ").map(Number);
    all(view, "[data-word]").forEach((word, at) => word.classList.toggle("covered", opens && start <= at && at < end));
  }
  show(button, opens);
}

// Tags hold across a tree, and within one edge of a chart.
let lit = [];
function light(shared) {
  lit.forEach((element) => element.classList.remove("lit"));
  lit = [];
  if (!shared) return;
  const scope = shared.closest(".edge, .tree");
  const values = all(scope, `[data-tag="${shared.dataset.tag}"]`);
  const nodes = all(scope, "[data-opens]").filter((node) => values.some((value) => cardOf(node).contains(value)));
  lit = [...values, ...nodes];
  lit.forEach((element) => element.classList.add("lit"));
}

// A feature whose value is a matrix folds. A large card starts folded below its first levels, and a large sign
// everywhere but on the way to its head, its valence and its meaning.
const SPINE = document.body.dataset.spine.split(" ").concat("CONT", "HOOK");
const MOST_OPEN_FEATURES = 60;
const MOST_OPEN_IN_A_SIGN = 25;
const OPEN_LEVELS = 3;
const above = (feature) => feature.closest("dd")?.previousElementSibling;
const featuresAbove = (feature) => (above(feature) ? [...featuresAbove(above(feature)), above(feature)] : []);

function fold(feature, isFolded) {
  feature.classList.toggle("folded", isFolded);
  feature.setAttribute("aria-expanded", !isFolded);
}

for (const card of all(document, ".card")) {
  const features = all(card, "dt:not(.name)");
  const isSign = features.some((feature) => feature.textContent === SPINE[0]);
  for (const feature of features.filter((feature) => feature.nextElementSibling.querySelector("dl"))) {
    feature.classList.add("folds");
    feature.tabIndex = 0;
    feature.setAttribute("role", "button");
    const path = [...featuresAbove(feature), feature];
    const isAside = isSign ? !path.every((it) => SPINE.includes(it.textContent)) : path.length > OPEN_LEVELS;
    fold(feature, features.length > (isSign ? MOST_OPEN_IN_A_SIGN : MOST_OPEN_FEATURES) && isAside);
  }
}
for (const [id, isFolded] of [["fold", true], ["unfold", false]]) {
  document.getElementById(id).addEventListener("click", () => all(document, "dt.folds").forEach((it) => fold(it, isFolded)));
}

// A row matches by its feature, its value or the end of its path. Its node is marked, and the way to it unfolded.
function search(typed) {
  all(document, ".match").forEach((element) => element.classList.remove("match"));
  const wanted = typed.trim().toLowerCase();
  const path = ":" + wanted.replaceAll(".", ":");
  const isMatch = (feature) => {
    const value = feature.nextElementSibling;
    if (feature.textContent.toLowerCase().includes(wanted)) return true;
    const own = value.querySelector("dl") ? "" : value.textContent.slice(value.querySelector(".tag")?.textContent.length);
    if (own.toLowerCase().includes(wanted)) return true;
    if (!path.includes(":", 1)) return false;
    return [...featuresAbove(feature), feature].map((it) => ":" + it.textContent.toLowerCase()).join("").endsWith(path);
  };
  const matches = wanted ? all(document, "dt").filter(isMatch) : [];
  for (const feature of matches) {
    [feature, feature.nextElementSibling].forEach((element) => element.classList.add("match"));
    featuresAbove(feature).forEach((outer) => fold(outer, false));
  }
  for (const card of new Set(matches.map((feature) => feature.closest("[data-card]")))) {
    card.closest(".view").querySelector(`[data-opens="${card.dataset.card}"]`)?.classList.add("match");
  }
  const count = matches.length === 1 ? "1 match" : `${matches.length} matches`;
  document.getElementById("found").textContent = wanted ? count : "";
}
document.getElementById("find").addEventListener("input", ({ target }) => search(target.value));

let kept = null;
document.addEventListener("mouseover", ({ target }) => light(target.closest("[data-tag]") ?? kept));
document.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-opens]");
  if (button) return toggle(button);
  if (target.matches("dt.folds")) return fold(target, !target.classList.contains("folded"));
  if (target.matches("dt.folded + dd")) return fold(target.previousElementSibling, false);
  const shared = target.closest("[data-tag]");
  kept = shared === kept ? null : shared;
  light(kept);
});
document.addEventListener("keydown", (event) => {
  if (event.target.matches("[data-opens]") && ["Enter", " "].includes(event.key)) {
    event.preventDefault();
    toggle(event.target);
  } else if (event.target.matches("dt.folds") && ["Enter", " "].includes(event.key)) {
    event.preventDefault();
    event.target.click();
  }
});
all(document, '.tree [data-opens="0"]').forEach((root) => show(root, true));

document.querySelector("header").addEventListener("input", ({ target }) => {
  if (target.id === "find") return;
  const wanted = document.getElementById("search").value.toLowerCase();
  const onlyFailures = document.getElementById("failures").checked;
  for (const row of all(document, ".sentence")) {
    const hasWords = row.querySelector(".words").textContent.toLowerCase().includes(wanted);
    row.hidden = !hasWords || (onlyFailures && row.classList.contains("passed"));
  }
});
