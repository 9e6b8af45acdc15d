// The home view, and the review of someone else's file.
"use strict";

/**
 * @typedef {{name: string, title: string, question: string, answers: string, source: string, is_standard: boolean}} Study
 * @typedef {{name: string, value: string, unit: string, choices: string[], limits: string, default: string}} Argument
 * @typedef {{name: string, summary: string, signature: string, text: string, example: string,
 *   unverified: string, needs_budget: boolean, fields: Argument[]}} Entry
 */

function calculator() {
  const expression = el("input", { placeholder: "k * 290 K * 1 MHz", spellcheck: false });
  const unit = el("input", { placeholder: "dBm", size: 9, spellcheck: false });
  const output = el("output", { id: "answer" });
  expression.oninput = unit.oninput = async () => {
    output.replaceChildren();
    if (!expression.value.trim()) return cancel("calc");
    const answer = await ask("calc", { expression: expression.value, unit: unit.value });
    if (succeeded(answer, output)) output.replaceChildren(el("strong", {}, minus(answer.text)), notesList(answer.notes));
  };
  return el("section", {}, el("h2", {}, "Calculator"),
    el("div", { className: "pair" }, field("Formula", expression), field("Answer in", unit)), output);
}

/** @param {Argument} argument */
function argumentField({ name, value, unit, choices, limits, default: fallback }) {
  const control = choices.length
    ? select(name, choices.map((each) => [each, each]), value)
    : el("input", { name, value, placeholder: fallback, title: limits, spellcheck: false, autocomplete: "off" });
  return field(name.replaceAll("_", " ") + (unit && ` (${unit})`), control);
}

/**
 * A form that computes a function as one types.
 * @param {Entry} entry
 */
function functionForm(entry) {
  const output = el("output"), unit = el("input", { placeholder: "its own unit", spellcheck: false });
  // An optional argument that the example leaves out is folded away: P.452 has a dozen.
  const optional = entry.fields.filter((each) => each.default && (!each.value || each.value === each.default));
  const main = entry.fields.filter((each) => !optional.includes(each));
  const form = el("form", {},
    el("div", { className: "arguments" }, main.map(argumentField), field("give the result in", unit)),
    optional.length && el("details", {}, el("summary", {}, `Optional arguments (${optional.length})`),
      el("div", { className: "arguments" }, optional.map(argumentField))),
    output);
  async function compute() {
    const values = Object.fromEntries(new FormData(form));
    const answer = await ask("call", { name: entry.name, values, unit: unit.value }, `call ${entry.name}`);
    if (!succeeded(answer, output)) return;
    output.replaceChildren(el("strong", {}, minus(answer.text)), el("code", {}, answer.formula), notesList(answer.notes));
  }
  form.oninput = compute;
  form.onsubmit = (/** @type {Event} */ event) => event.preventDefault();
  compute();
  return form;
}

/** @param {Entry} entry */
function searchResult(entry) {
  const result = el("details", { className: "result" }, el("summary", {}, el("code", {}, entry.name),
    entry.unverified && " (unverified)", el("span", { className: "quiet" }, entry.summary)));
  // Built when first opened, so that a search computes nothing.
  result.addEventListener("toggle", () => {
    const use = entry.needs_budget
      ? el("p", { className: "needs-budget" }, "This needs a budget. Use it in a row's formula, as in ", el("code", {}, entry.example))
      : functionForm(entry);
    result.append(use, el("details", {}, el("summary", {}, "Ranges and source"),
      el("pre", {}, `${entry.signature}\n${entry.text}\n    Example: ${entry.example}`)));
    result.scrollIntoView({ block: "nearest" });
  }, { once: true });
  return result;
}

/** @param {Study} study */
const studyLink = (study) => linkTo("budget", `study/${study.name}`);

/** @param {{entries: Entry[], count: number, studies: Study[]}} answer */
function searchResults({ entries, count, studies }) {
  if (!count && !studies.length) return [el("p", { className: "quiet" }, "Nothing found. Try fewer words, or a Recommendation's number.")];
  const cut = count > entries.length ? `; the best ${entries.length} are shown` : "";
  return [
    count && el("p", { className: "quiet" }, `${count} found${cut}. Open one to compute it.`),
    ...entries.map(searchResult),
    studies.length && el("h3", {}, "Studies"),
    ...studies.map((each) => el("p", { className: "result" },
      el("a", { href: studyLink(each) }, each.title), el("span", { className: "quiet" }, each.answers))),
  ].filter(Boolean);
}

function modelSearch() {
  const word = el("input", { type: "search", placeholder: "G/T, rain fade, radio astronomy, P.452" }), found = el("div", { id: "found" });
  word.oninput = async () => {
    if (!word.value.trim()) { cancel("search"); return found.replaceChildren(); }
    const answer = await ask("search", { word: word.value });
    if (succeeded(answer, found)) found.replaceChildren(...searchResults(answer));
  };
  return el("section", {}, el("h2", {}, "Models, criteria and studies"), field("Search", word), found);
}

/** @param {Study} study */
function studyCard(study) {
  const source = el("small", {}, study.is_standard && el("b", {}, "Standard: "), study.source);
  return el("li", {}, el("a", { href: studyLink(study) }, el("strong", {}, study.title), el("span", {}, study.answers), source));
}

/** @param {Study[]} studies */
function studyGroups(studies) {
  if (!studies.length) return [el("p", { className: "quiet" }, "No study has these words.")];
  const questions = new Set(studies.map((each) => each.question));
  return [...questions].map((question) => el("section", {}, el("h2", {}, question),
    el("ul", { className: "cards" }, studies.filter((each) => each.question === question).map(studyCard))));
}

/** @param {Study[]} studies */
function studyChooser(studies) {
  const word = el("input", { type: "search", placeholder: "Filter: pfd, passive sensor, S.1324", "aria-label": "Filter the studies" });
  const groups = el("div", { id: "studies" }, studyGroups(studies));
  word.oninput = async () => {
    const answer = await ask("studies", { word: word.value });
    if (succeeded(answer, groups)) groups.replaceChildren(...studyGroups(answer.studies));
  };
  return el("div", {}, el("div", { className: "top chooser" }, el("h1", {}, "Start a study"), word), groups);
}

/** @param {string} source */
function openDropped(source) {
  location.hash = linkTo(/\.(docx?|docm|txt)$/i.test(source) ? "review" : "budget", source);
}

/** @param {{folder: string, files: string[]}} home */
function yourBudgets({ folder, files }) {
  return el("section", {}, el("h2", {}, "Your budgets"), el("p", { className: "quiet", id: "folder" }, folder),
    el("ul", { className: "files" }, files.map((each) => el("li", {}, el("a", { href: linkTo("budget", each) }, fileName(each))))),
    !files.length && el("p", {}, "None yet. Pick a study, and save it as a workbook."),
    el("div", { className: "drop" }, "Drop a budget, or someone else's workbook or table, here. ", filePicker("Choose a file", openDropped)));
}

async function showHome() {
  const home = await ask("home", {}, "view");
  if (!succeeded(home)) return;
  $("main").replaceChildren(el("div", { className: "columns home" },
    studyChooser(home.studies), el("aside", {}, yourBudgets(home), calculator(), modelSearch())));
}

/** @param {string} source */
function showReview(source) {
  const downloads = [["Download for Word", "docx"], .../\.xlsx$/i.test(source) ? [["Download a marked copy", "xlsx"]] : []];
  const tool = toolForm("review", () => ({ source }), [], "", downloads);
  tool.form.querySelector(".buttons").append(button("Import as a budget", async () => {
    const cell = field("Result to import, if not its margins", el("input", { name: "cell", placeholder: "Downlink!B43" }));
    const name = `${fileName(source).replace(/\.\w+$/, "")}-linkcalc`;
    const answer = await saveDialog("Import as a budget", "adopt", { source }, name, cell);
    if (answer) go(linkTo("budget", answer.saved), [`Saved ${fileName(answer.saved)}.`, ...answer.notes]);
  }));
  $("main").replaceChildren(el("h1", {}, `Review of ${fileName(source)}`), el("div", { className: "wide" }, tool));
  tool.send();
}
