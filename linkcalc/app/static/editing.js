// The forms that change a budget. Each only sends an edit, which the server makes or refuses.
"use strict";

/** @typedef {{name: string, loss_sign: number, twins: string[]}} Sum */
/** @typedef {{text: string, shown: string, meaning: string}} Offer */

/**
 * So that a request is not sent for each key.
 * @param {() => void} action
 */
function afterAPause(action) {
  /** @type {number | undefined} */
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, 200);
  };
}

const reportPlace = () => el("div", { className: "report", "aria-live": "polite" });

/**
 * @param {HTMLElement[]} controls
 * @param {string} verb
 * @param {(report: HTMLElement) => void} submit
 * @param {HTMLElement} report where the answer or the refusal is shown
 */
function editForm(controls, verb, submit, report = reportPlace()) {
  const form = el("form", {}, controls, el("div", { className: "buttons" }, el("button", { className: "main" }, verb)), report);
  form.onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    submit(report);
  };
  return form;
}

/**
 * @param {BudgetView} view
 * @param {string} name
 */
function pointOut(view, name) {
  const line = document.querySelector(`tr[data-row="${name}"]`);
  line?.scrollIntoView({ block: "center" });
  tell([`"${view.row(name).label}" is added. To remove it, click its name.`]);
}

/**
 * @param {BudgetView} view
 * @param {Edit} edit
 * @param {HTMLElement} report
 */
async function addRow(view, edit, report) {
  const names = () => view.table.rows.map((/** @type {{name: string}} */ row) => row.name);
  const before = new Set(names());
  if (await view.edit(edit, report)) pointOut(view, names().find((/** @type {string} */ name) => !before.has(name)));
}

/** @param {BudgetView} view */
async function termForm(view) {
  const answer = await ask("sums", view.fields(), "form"), report = reportPlace();
  if (!succeeded(answer, report)) return report;
  /** @type {Sum[]} */
  const sums = answer.sums;
  if (!sums.length) return el("p", { className: "quiet" }, "This budget has no result in dB.");
  const label = el("input", { required: true, placeholder: "Radome loss" }), value = el("input", { required: true, placeholder: "0.5" });
  const kind = select("kind", [["add_loss", "A loss"], ["add_gain", "A gain"]], "add_loss");
  const into = select("into", [["", "Choose a result"], ...sums.map((each) => [each.name, view.row(each.name).label])], answer.likeliest);
  into.required = true;
  const effect = el("div");
  const effectOn = (/** @type {string} */ name) => {
    const raises = (Number(sums.find((each) => each.name === name)?.loss_sign) > 0) === (kind.value === "add_loss");
    return `${raises ? "raises" : "lowers"} "${view.row(name).label}"`;
  };
  const showEffect = () => effect.replaceChildren(el("p", {}, into.value && `It ${effectOn(into.value)}.`),
    ...(sums.find((each) => each.name === into.value)?.twins ?? []).map((name) => el("label", { className: "tick" },
      el("input", { type: "checkbox", checked: true, value: name }), `It also ${effectOn(name)}, which has like terms.`)));
  kind.onchange = into.onchange = showEffect;
  showEffect();
  return editForm([
    el("div", { className: "pair" }, field("Label", label), field("It is", kind), field("Value (dB)", value)),
    field("Where it enters", into), effect,
  ], "Add it", () => {
    const twins = [...effect.querySelectorAll("input:checked")].map((each) => each.value);
    addRow(view, { kind: kind.value, label: label.value, value: value.value, into: [into.value, ...twins] }, report);
  }, report);
}

/**
 * Offers the rows and functions that the word at the cursor may be the start of.
 * @param {BudgetView} view
 * @param {HTMLInputElement} formula
 */
function offersFor(view, formula) {
  const list = el("div", { className: "offers" });
  formula.addEventListener("input", afterAPause(async () => {
    const end = formula.selectionStart ?? 0, word = formula.value.slice(0, end).match(/(?<![\w.]|\d )[A-Za-z_]\w*$/)?.[0] ?? "";
    const answer = await ask("complete", { ...view.fields(), word });
    if (answer.superseded) return;
    list.replaceChildren(...(answer.offers ?? []).filter((/** @type {Offer} */ each) => each.text !== word).map((/** @type {Offer} */ each) =>
      button([el("code", {}, each.shown), el("small", {}, each.meaning)], () => {
        formula.setRangeText(each.text, end - word.length, end, "end");
        formula.focus();
        formula.dispatchEvent(new Event("input", { bubbles: true }));
      })));
  }));
  return list;
}

/** @param {BudgetView} view */
function rowForm(view) {
  const label = el("input", { required: true }), unit = el("input", { placeholder: "its own", spellcheck: false });
  const formula = el("input", { required: true, spellcheck: false, autocomplete: "off" }), report = reportPlace();
  const edit = () => ({ kind: "add_row", label: label.value || "New row", unit: unit.value, formula: formula.value });
  const form = editForm([
    el("div", { className: "pair" }, field("Label", label), field("Unit", unit)),
    field("Formula, or a value", formula), offersFor(view, formula),
  ], "Add it", () => addRow(view, edit(), report), report);
  form.oninput = afterAPause(async () => {
    report.replaceChildren();
    if (!formula.value.trim()) return cancel("try_edit");
    const answer = await ask("try_edit", { ...view.fields(), edit: edit() });
    if (answer.errors) report.replaceChildren(el("p", { className: "error" }, answer.errors[0].cause));
    else if (!answer.superseded) report.replaceChildren(el("strong", {}, answer.text ? `= ${answer.text}` : "Its units fit."));
  });
  return form;
}

/** @param {BudgetView} view */
function casesForm(view) {
  /** @type {string[]} */
  const cases = view.table.cases, report = reportPlace();
  const name = el("input", { required: true });
  const copy = select("copy_of", [["", "Blank: it follows the first case"], ...cases.map((each) => [each, `A copy of ${each}`])], "");
  const lines = cases.map((each) => {
    const typed = el("input", { value: each, "aria-label": `Name of ${each}` });
    return el("div", { className: "pair" }, typed,
      button("Rename", () => view.edit({ kind: "rename_case", case: each, name: typed.value }, report)),
      button("Remove", () => view.edit({ kind: "remove_case", case: each }, report)));
  });
  const form = editForm([field("Name of a new case", name), field("Its values", copy)],
    "Add the case", () => view.edit({ kind: "add_case", name: name.value, copy_of: copy.value }, report), report);
  return el("div", {}, form, el("h3", {}, "The cases"), el("div", { className: "cases" }, lines));
}

let partOfText = "title";

/** @param {BudgetView} view */
async function textForm(view) {
  const answer = await ask("texts", view.fields(), "form"), report = reportPlace();
  if (!succeeded(answer, report)) return report;
  const part = select("part", Object.keys(answer.texts).map((each) => [each, each[0].toUpperCase() + each.slice(1)]), partOfText);
  const text = el("textarea"), help = el("p", { className: "quiet" },
    "An empty line starts a paragraph. {margin} puts in that row's value, and {in cases} names the cases. [if closes] keeps what follows where that holds, up to the next [ ].");
  part.onchange = () => {
    partOfText = part.value;
    [text.value, text.rows, help.hidden] = [answer.texts[partOfText], partOfText === "title" ? 2 : 7, partOfText === "title"];
  };
  part.onchange();
  return editForm([field("Part of the annex", part), field("Text", text), help], "Use this text", async () => {
    if (!await view.edit({ kind: "set_text", part: part.value, text: text.value }, report)) return;
    const { notes = [] } = await ask("check_prose", view.fields());
    tell(notes.length ? notes : ["The text is changed."], notes.length ? "error" : "news");
  }, report);
}

const EDIT_FORMS = { "Loss or gain": termForm, Cases: casesForm, Row: rowForm, "Title and text": textForm };
let chosenForm = "Loss or gain";

/** @param {BudgetView} view */
function editTool(view) {
  const place = el("div");
  const choices = Object.entries(EDIT_FORMS).map(([name, form]) => {
    const show = async () => {
      chosenForm = name;
      for (const each of choices) each.setAttribute("aria-pressed", each.textContent === name);
      const content = await form(view);
      if (chosenForm === name) place.replaceChildren(content);
    };
    return button(name, show);
  });
  choices.find((each) => each.textContent === chosenForm).click();
  return el("div", {}, el("div", { className: "choices" }, choices), place);
}

/**
 * A table's points beside its plot, or a list.
 * @param {BudgetView} view
 */
function pointsTool(view) {
  const row = view.row(view.explained), report = reportPlace(), plot = el("div");
  const fill = (/** @type {string} */ source) => view.edit({ kind: "fill", row: row.name, source }, report);
  const picker = filePicker(row.is_list ? "Fill from a file" : "Fill from a pattern file", fill);
  const text = el("textarea", { rows: row.is_list ? 6 : 10, spellcheck: false, value: row.points.join("\n") });
  const edit = () => ({ kind: "set_points", row: row.name, points: text.value });
  text.oninput = afterAPause(async () => {
    if (row.is_list) return;
    const answer = await ask("try_edit", { ...view.fields(), edit: edit() });
    if (succeeded(answer, plot)) plot.replaceChildren(picture(answer.picture, row.label));
  });
  text.oninput();
  const paste = async () => {
    const source = await upload(new File([text.value], "pasted.txt"));
    if (source) fill(source);
  };
  const form = row.is_list
    ? editForm([el("pre", { tabIndex: 0 }, row.lines.join("\n")), field("Paste a new list with its headings, or element sets; or drop a file here", text)], "Use this list", paste, report)
    : editForm([el("div", { className: "beside" }, field("Points, or two pasted columns", text), plot)], "Use these points", () => view.edit(edit(), report), report);
  form.querySelector(".buttons").append(picker);
  return el("div", { "data-fills": row.name }, el("h3", {}, row.label), form, rowControls(view, row.name, false));
}
