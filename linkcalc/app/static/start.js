// Chooses the view from the address, and takes dropped files.
// @ts-nocheck
"use strict";

let shown = null, news = [], nextBudget = "";
// By source, the views that were left with edits in them.
const unsaved = new Map();

function go(hash, messages, budgetName = "") {
  [news, nextBudget] = [messages, budgetName];
  unsaved.delete(decodeURIComponent(hash.split("/")[1])); // that file has just been written
  if (location.hash === hash) route();
  else location.hash = hash;
}

function route() {
  const [view, address = ""] = location.hash.slice(1).split("/"), source = decodeURIComponent(address);
  [...running.keys()].filter((channel) => channel !== "excel").forEach(cancel);
  tell(news);
  news = [];
  $("main").replaceChildren();
  document.title = source ? `${fileName(source)} · linkcalc` : "linkcalc";
  if (shown?.changes.hasEdits) unsaved.set(shown.source, shown);
  const earlier = view === "budget" && unsaved.get(source);
  shown = view === "budget" ? earlier || new BudgetView(source) : null;
  if (earlier) {
    unsaved.delete(source);
    tell(["Your unsaved changes are still here."]);
    shown.load();
  } else if (shown) shown.start(nextBudget);
  else if (view === "review") showReview(source);
  else showHome();
  nextBudget = "";
}

addEventListener("hashchange", route);
addEventListener("beforeunload", (event) => (shown?.changes.hasEdits || unsaved.size > 0) && event.preventDefault());
addEventListener("pagehide", () => running.forEach((task) => navigator.sendBeacon(`/cancel/${task}?token=${TOKEN}`)));
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", async (event) => {
  event.preventDefault();
  const row = event.target.closest?.("[data-fills]")?.dataset.fills;
  const source = event.dataTransfer.files[0] && await upload(event.dataTransfer.files[0]);
  if (source && row) shown.edit({ kind: "fill", row, source });
  else if (source) openDropped(source);
});
setInterval(() => shown?.watch(), 1000);
route();
