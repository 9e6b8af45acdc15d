// How a row comes about, as a calculation; where it was checked; and its removal.
"use strict";

/** @typedef {{label: string, figure: string, row: string, sign: string}} Figure */
/** @typedef {{result: Figure, in_labels: string, in_figures: string, terms: Figure[], remarks: string[]}} Working */
/** @typedef {{label: string, step: string, effect: string}} Move */

/**
 * @param {BudgetView} view
 * @param {Working} working
 */
function calculation(view, { result, in_labels, in_figures, terms, remarks }) {
  const isSum = terms.some((each) => each.sign);
  const line = (/** @type {Figure} */ each) => el("tr", {}, isSum && el("td", {}, each.sign),
    el("td", {}, each.row ? button(each.label, () => view.open(each.row, "Explain"), { className: "row" }) : each.label),
    el("td", {}, each.figure));
  const total = el("tr", { className: "total" }, ["=", result.label, result.figure].map((text) => el("td", {}, text)));
  const steps = isSum ? [] : [in_labels, in_figures, result.figure].filter(Boolean);
  return [
    el("h3", {}, result.label),
    ...[...new Set(steps)].map((text) => el("p", {}, `= ${text}`)),
    terms.length > 0 && el("table", {}, terms.map(line), isSum && total),
    notesList(remarks),
  ];
}

/**
 * @param {BudgetView} view
 * @param {string} name
 * @param {boolean} canBeRemoved
 */
function rowControls(view, name, canBeRemoved) {
  const report = reportPlace();
  const where = el("input", { value: view.row(name).checked, placeholder: "RR 2024, Appendix 8, Annex III" });
  const form = el("form", { className: "checked" },
    el("div", { className: "pair" }, field("I checked this against", where), el("button", {}, "Record it")),
    canBeRemoved && button("Remove this row", () => view.edit({ kind: "remove_row", row: name }, report)), report);
  form.onsubmit = async (/** @type {Event} */ event) => {
    event.preventDefault();
    if (await view.edit({ kind: "set_checked", row: name, text: where.value }, report)) tell(["It is recorded, and the annex will say so."]);
  };
  return el("div", { className: "report" }, form);
}

/** @param {BudgetView} view */
function explainTool(view) {
  const name = view.explained, place = el("div", { className: "calculation output" });
  if (!name) return el("p", { className: "quiet" }, "Click a row's name to see how it comes about.");
  ask("explain", { ...view.fields(), row: name }, "tool").then((answer) => {
    if (!succeeded(answer, place)) return;
    const moves = answer.moves.map((/** @type {Move} */ each) =>
      el("tr", {}, [each.label, minus(each.step), minus(each.effect)].map((text) => el("td", {}, text))));
    place.replaceChildren(el("div", {}, calculation(view, answer.working),
      answer.doubts.map((/** @type {string} */ text) => el("div", { className: "alarm" }, text)),
      rowControls(view, name, answer.can_be_removed),
      moves.length > 0 && [el("h3", {}, "What moves it most"), el("table", {}, moves)]));
  });
  return place;
}
