// The tools beside a budget's table. `view` is the budget on show.
// @ts-nocheck
"use strict";

function rowChoices(view, name, wanted, preferred) {
  const rows = view.table.rows.filter((row) => row.name && row.is_number && wanted(row) && view.figures?.rows[row.name]);
  const texts = rows.map((row) => [row.name, row.unit ? `${row.label} (${row.unit})` : row.label]);
  return select(name, texts, rows.findLast(preferred)?.name);
}

const inputChoice = (view) => rowChoices(view, "row", (row) => row.is_editable, () => false);
const resultChoice = (view) => rowChoices(view, "target", (row) => !row.is_input, (row) =>
  row.name === (view.figures?.rows.margin ? "margin" : view.figures?.headline.find((name) => view.row(name).is_number)));

function waterfall(bars) {
  const ends = bars.flatMap((bar) => [bar.from, bar.to]), low = Math.min(...ends), span = Math.max(...ends) - low || 1;
  return el("table", { className: "waterfall", "aria-label": "Waterfall" }, bars.map((bar, at) => {
    const block = el("i", { className: at === bars.length - 1 ? "total" : bar.to < bar.from ? "down" : "up" });
    block.style.marginLeft = `${100 * (Math.min(bar.from, bar.to) - low) / span}%`;
    block.style.width = `${100 * Math.abs(bar.to - bar.from) / span}%`;
    return el("tr", {}, el("th", { scope: "row" }, bar.label), el("td", {}, block), el("td", {}, minus(bar.text)));
  }));
}

const SWEEP_DOWNLOADS = [["Download the plot", "png"], ["Download the figures", "xlsx"]];

// With a button that makes a row of the budget from what its form holds.
function keeping(view, kind, tool) {
  tool.form.querySelector(".buttons").append(button("Keep it in the budget", async () => {
    if (!tool.form.reportValidity()) return;
    if (!await view.edit({ kind, ...Object.fromEntries(new FormData(tool.form)) }, tool.querySelector(".output"))) return;
    tell(["It is now a part of the budget, and of its annex."]);
    view.choose("Results");
  }));
  return tool;
}

const TOOLS = {
  Results(view) {
    const { figures } = view, plots = el("div");
    if (!figures) return el("p", { className: "quiet" }, "There are no results for these inputs yet.");
    if (figures.has_plots) ask("plots", view.fields(), "tool").then((answer) => succeeded(answer, plots) &&
      plots.append(...answer.pictures.map(([title, data]) => el("figure", {}, el("figcaption", {}, title), picture(data, title)))));
    return el("div", {}, plots, figures.waterfall.length > 0 && [el("h3", {}, "Term by term, in dB"), waterfall(figures.waterfall)], notesList(figures.notes));
  },
  Explain: (view) => explainTool(view),
  Edit: (view) => editTool(view),
  Points: (view) => pointsTool(view),
  Solve: (view) => keeping(view, "keep_solve", toolForm("solve", view.fields, [
    field("Find", inputChoice(view)), field("So that", resultChoice(view)),
    field("Equals", el("input", { name: "value", value: "0", required: true })),
    el("div", { className: "pair" }, field("Search from (optional)", el("input", { name: "low" })), field("Up to", el("input", { name: "high" }))),
  ], "Find it", SWEEP_DOWNLOADS)),
  Sweep: (view) => keeping(view, "keep_sweep", toolForm("sweep", view.fields, [
    field("Vary", inputChoice(view)),
    field("Over", el("input", { name: "values", required: true, placeholder: "0 to 90 step 5, or 1; 10; 100" })),
    field("Show", resultChoice(view)),
  ], "Plot it", SWEEP_DOWNLOADS)),
  "Word annex"(view) {
    const tick = (name, text) => el("label", { className: "tick" }, el("input", { type: "checkbox", name }), text);
    const layouts = [["", "The budget's own"], ["side-by-side", "Cases side by side"], ["value-db", "Value and dB"], ["value-notes", "Value and notes"], ["cases-down", "A line for each case"]];
    const tool = toolForm("annex", view.fields, [
      el("div", { className: "pair" }, field("Layout", select("layout", layouts)),
        field("Decimals", el("input", { name: "digits", type: "number", min: 0, max: 12 })),
        field("First table", el("input", { name: "first_table", type: "number", min: 1 }))),
      tick("tables_only", "Tables only"), tick("method", "Every equation"),
      tick("attachments", "Attach sweep points and tolerances"), tick("decimal_comma", "Decimal comma"), tick("draft", "Draft remarks"),
    ], "", [["Download for Word", "docx"]]);
    tool.form.onchange = () => tool.send();
    tool.send();
    return tool;
  },
  Compare(view) {
    const other = select("other", [[view.source, "This budget, without your unsaved changes"]]);
    const add = (source, text = fileName(source)) => other.append(el("option", { value: source }, text));
    ask("home", {}).then((home) => {
      home.files?.filter((each) => each !== view.source).forEach((each) => add(each));
      home.studies?.forEach((each) => add(`study/${each.name}`, `Shipped: ${each.name}`));
    });
    const picker = filePicker("Choose another file", (source) => { add(source); other.value = source; });
    return toolForm("compare", view.fields, [field("Earlier version", other), picker], "Show the changes", [["Download for Word", "docx"]]);
  },
};
