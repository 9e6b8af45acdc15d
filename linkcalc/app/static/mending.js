// A file that cannot be computed: its table, with each fault at its cell.
"use strict";

/** @typedef {{address: string, text: string, fault: string}} ShownCell */
/** @typedef {{name: string, headings: string[], lines: ShownCell[][]}} FaultySheet */
/** @typedef {{message: string, cell: string | null}} Fault */

/**
 * @param {BudgetView} view
 * @param {FaultySheet} sheet
 */
function faultyTable(view, sheet) {
  const cell = (/** @type {ShownCell} */ { address, text, fault }) => {
    if (!fault) return el("td", {}, text);
    const input = el("input", { value: text, spellcheck: false, "aria-label": `${sheet.name}!${address}`, "aria-invalid": "true" });
    const mend = () => {
      view.changes.mend([sheet.name, address, text, input.value]);
      view.load();
    };
    input.onchange = mend;
    return el("td", { className: "fault" }, input, el("small", {}, `${address}: ${fault}`));
  };
  return el("div", { className: "sheet faulty" }, el("table", { "aria-label": sheet.name },
    el("thead", {}, el("tr", {}, sheet.headings.map((text) => el("th", { scope: "col" }, text)))),
    el("tbody", {}, sheet.lines.map((line) => el("tr", {}, line.map(cell))))));
}

/**
 * @param {BudgetView} view
 * @param {{errors: Fault[]}} refusal
 */
async function showFaults(view, refusal) {
  const answer = view.source.startsWith("study/") ? {} : await ask("faulty", view.fields(), "view");
  if (answer.superseded) return;
  /** @type {FaultySheet[]} */
  const sheets = answer.sheets ?? [], reasons = el("div");
  const errors = sheets.length ? answer.faults.filter((/** @type {Fault} */ each) => !each.cell) : refusal.errors;
  succeeded({ errors }, reasons);
  const count = sheets.flatMap((each) => each.lines.flat()).filter((each) => each.fault).length;
  const advice = `${count === 1 ? "One cell is" : `${count} cells are`} at fault. Type over each, and press Enter. The file changes only when you save.`;
  $("main").replaceChildren(...[
    el("div", { className: "top" }, el("h1", {}, fileName(view.source)), el("div", { className: "buttons" },
      el("a", { href: linkTo("review", view.source) }, "Review it as someone else's table"), view.undoButtons(), view.fileButtons())),
    reasons, count > 0 && el("p", { className: "alarm" }, advice),
    ...sheets.flatMap((each) => [sheets.length > 1 && el("h2", {}, each.name), faultyTable(view, each)]),
  ].filter(Boolean));
  $(".fault input")?.focus();
}
