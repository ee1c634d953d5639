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
    all(view, '[aria-expanded="true"]').forEach((other) => show(other, false));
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

let kept = null;
document.addEventListener("mouseover", ({ target }) => light(target.closest("[data-tag]") ?? kept));
document.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-opens]");
  if (button) return toggle(button);
  const shared = target.closest("[data-tag]");
  kept = shared === kept ? null : shared;
  light(kept);
});
document.addEventListener("keydown", (event) => {
  if (event.target.matches("[data-opens]") && ["Enter", " "].includes(event.key)) {
    event.preventDefault();
    toggle(event.target);
  }
});
all(document, '.tree [data-opens="0"]').forEach((root) => show(root, true));

document.querySelector("header").addEventListener("input", () => {
  const wanted = document.getElementById("search").value.toLowerCase();
  const onlyFailures = document.getElementById("failures").checked;
  for (const row of all(document, ".sentence")) {
    const hasWords = row.querySelector(".words").textContent.toLowerCase().includes(wanted);
    row.hidden = !hasWords || (onlyFailures && row.classList.contains("passed"));
  }
});
