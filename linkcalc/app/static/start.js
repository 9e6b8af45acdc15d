// Chooses the view from the address, and takes dropped files.
// @ts-nocheck
"use strict";

let shown = null, news = [], nextBudget = "";

function go(hash, messages, budgetName = "") {
  [news, nextBudget] = [messages, budgetName];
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
  shown = view === "budget" ? new BudgetView(source) : null;
  if (shown) shown.start(nextBudget);
  else if (view === "review") showReview(source);
  else showHome();
  nextBudget = "";
}

addEventListener("hashchange", route);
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
