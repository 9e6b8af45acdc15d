// The home view, and the review of someone else's file.
// @ts-nocheck
"use strict";

function calculator() {
  const expression = el("input", { placeholder: "dB(boltzmann * 290 K * 300 kHz)", spellcheck: false });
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

function modelSearch() {
  const word = el("input", { type: "search", placeholder: "P.452, clutter, RA.769" }), found = el("div", { id: "found" });
  word.oninput = async () => {
    if (!word.value.trim()) { cancel("search"); return found.replaceChildren(); }
    const answer = await ask("search", { word: word.value });
    if (!succeeded(answer, found)) return;
    found.replaceChildren(el("p", { className: "quiet" }, `${answer.count} found`), ...answer.entries.map((each) =>
      el("details", {}, el("summary", {}, el("code", {}, each.name), each.unverified && " (unverified)"),
        el("pre", {}, `${each.signature}\n${each.text}\n    Example: ${each.example}`))));
  };
  return el("section", {}, el("h2", {}, "Models and criteria"), field("Search", word), found);
}

function openDropped(source) {
  location.hash = linkTo(/\.(docx?|docm|txt)$/i.test(source) ? "review" : "budget", source);
}

async function showHome() {
  const home = await ask("home", {}, "view");
  if (!succeeded(home)) return;
  const group = (title, studies) => el("section", {}, el("h2", {}, title), el("ul", { className: "cards" },
    studies.map((each) => el("li", {}, el("a", { href: linkTo("budget", `study/${each.name}`) },
      el("strong", {}, each.title), el("span", {}, each.answers), el("small", {}, each.source))))));
  const isStandard = (each) => each.is_standard;
  $("main").replaceChildren(el("div", { className: "columns home" },
    el("div", {}, group("Start a study", home.studies.filter((each) => !isStandard(each))),
      group("Reproduce or adapt a standard", home.studies.filter(isStandard))),
    el("aside", {},
      el("section", {}, el("h2", {}, "Your budgets"), el("p", { className: "quiet", id: "folder" }, home.folder),
        el("ul", { className: "files" }, home.files.map((each) => el("li", {}, el("a", { href: linkTo("budget", each) }, fileName(each))))),
        !home.files.length && el("p", {}, "None yet. Pick a study, and save it as a workbook."),
        el("div", { className: "drop" }, "Drop a budget, or someone else's workbook or table, here. ", filePicker("Choose a file", openDropped))),
      calculator(), modelSearch())));
}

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
