// A budget: its table, its trial values, and the buttons that act on its file.
// @ts-nocheck
"use strict";

class BudgetView {
  changes = new Changes();
  /** @type {any} the answer of the action "table" */
  table;
  explained = "";
  showsWorking = false;
  budgetName = "";
  tool = "Results";

  constructor(source) {
    this.source = source;
  }

  get trials() { return this.changes.trials; }
  fields = () => ({ source: this.source, budget_name: this.budgetName, case: this.case, ...this.changes.fields() });
  isOnShow = () => shown === this && Boolean($(".budget"));
  hasTrials = () => !this.changes.isEmpty;
  row = (name) => this.table.rows.find((each) => each.name === name);

  async load() {
    const sent = this.trials.all();
    const table = await ask("table", { ...this.fields(), trials: [], earlier_trials: sent }, "view");
    if (table.is_foreign) return location.replace(linkTo("review", this.source));
    if (table.superseded) return;
    if (table.is_gone) {
      tell([`The budget "${this.budgetName}" was renamed or deleted.${this.hasTrials() ? " Its trial values are dropped." : ""}`], "error");
      return this.start("");
    }
    if (table.errors) {
      this.stamp = (await ask("stamp", this.fields())).stamp;
      return showFaults(this, table);
    }
    [this.table, this.stamp, this.budgetName] = [table, table.stamp, table.budget_name];
    if (!table.cases.includes(this.case)) [this.case] = table.cases;
    this.trials.replace(sent, table.trials);
    if (table.dropped.length) tell([`The file has changed, so these trial values are dropped: ${table.dropped.join(", ")}.`], "error");
    this.draw();
    await this.run();
  }

  start(budgetName, keepsMends = false) {
    [this.budgetName, this.changes] = [budgetName, new Changes(keepsMends ? this.changes.mends : [])];
    return this.load();
  }

  // Keeps an edit if it can be made. If not, the reason is put in the place given.
  async edit(edit, place) {
    const isFile = edit.kind === "fill", fields = this.fields();
    const answer = await (isFile ? ask("table", { ...fields, edits: [...fields.edits, edit] }, "edit") : ask("try_edit", { ...fields, edit }, "edit"));
    if (!succeeded(answer, place)) {
      if (answer.errors) place?.prepend(el("p", {}, `Not done: ${editInWords(edit)}.`));
      return false;
    }
    this.changes.add(edit);
    tell([]);
    await this.load();
    return true;
  }

  undo() {
    tell([`Undone: ${this.changes.undo()}.`]);
    return this.load();
  }

  redo() {
    tell([`Done again: ${this.changes.redo()}.`]);
    return this.load();
  }

  undoButtons() {
    const hidden = !this.hasTrials();
    return [
      el("span", { id: "undo", hidden }, button("Undo", () => this.undo()), button("Undo all", () => this.start(this.budgetName))),
      button("Redo", () => this.redo(), { id: "redo", hidden: !this.changes.canRedo }),
    ];
  }

  open(row, tool) {
    this.explained = row;
    this.choose(tool);
  }

  async watch() {
    // A save of our own must not wipe its notes.
    const isWriting = () => running.has("recompute") || running.has("save"), known = this.stamp;
    if (!this.source.startsWith("folder/") || !known || isWriting()) return;
    const { stamp } = await ask("stamp", this.fields());
    if (!stamp || stamp === known || known !== this.stamp || isWriting()) return;
    this.stamp = stamp;
    tell([`${fileName(this.source)} was saved, and has been read again.`]);
    this.load();
  }

  fileButtons() {
    const recompute = button("Recompute", () => this.recompute());
    if (/^folder\/.*\.(xls|xlt|ods)\w?$/i.test(this.source)) return [button("Open in Excel", async () => succeeded(await ask("excel", this.fields()))), recompute];
    return [button("Open in Excel", () => this.save(true)), .../\.xls[xm]$/i.test(this.source) ? [recompute] : []];
  }

  async recompute() {
    const answer = await ask("recompute", this.fields());
    if (!succeeded(answer)) return;
    tell([...answer.notes, ...this.hasTrials() ? ["Your changes on this page are not in it. Save them to keep them."] : []]);
    if (answer.file) return download(answer);
    this.stamp = answer.stamp;
    this.load();
  }

  async save(thenOpen) {
    const name = fileName(this.source).replace(/\.[a-z]+$/i, "") + (this.source.startsWith("folder/") ? " 2" : "");
    const title = /\.xls[xm]$/i.test(this.source) ? "Save a copy, with all its sheets" : "Save as a new workbook";
    const answer = await saveDialog(title, "save", this.fields(), name);
    if (!answer) return;
    if (answer.saved === this.source) return this.afterSaving(answer);
    this.changes = new Changes();
    const isWholeCopy = /\.xls[xm]$/i.test(this.source);
    go(linkTo("budget", answer.saved), [`Saved ${fileName(answer.saved)}.`, ...answer.notes], isWholeCopy ? this.budgetName : "");
    if (thenOpen) succeeded(await ask("excel", { source: answer.saved }));
  }

  // An open workbook reaches the disk, and so the page, only when the user saves it in Excel.
  afterSaving(answer) {
    if (!succeeded(answer)) return;
    const name = fileName(this.source);
    this.stamp = answer.stamp;
    tell([answer.is_open ? `Your changes are written into ${name}, which is open in Excel. Save it there.` : `Saved your changes in ${name}.`, ...answer.notes]);
    // What is now in the workbook must not be made a second time.
    if (!answer.is_open || this.changes.hasEdits) this.start(this.budgetName);
  }

  saveButtons() {
    if (!/^folder\/.*\.xls[xm]$/i.test(this.source)) return [button("Save as workbook", () => this.save(false), { className: "main" })];
    return [
      button("Save", async () => this.afterSaving(await ask("save", this.fields())), { className: "main" }),
      button("Save a copy", () => this.save(false)),
    ];
  }

  control(row, each, at) {
    const typed = this.trials.text(row.name, each) ?? row.typed[at];
    const options = [...(at || !row.is_input ? [""] : []), ...row.choices].map((text) => [text, text]);
    const control = row.choices.length ? select("", options, typed) : el("input", { value: typed, spellcheck: false });
    control.setAttribute("aria-label", `${row.label}, ${each}`);
    control.classList.toggle("long", !row.choices.length && typed.length > 12);
    control.classList.toggle("tried", this.trials.has(row.name, each));
    // A simulation waits for the whole value, but its old figures go at the first key.
    const change = (isFinal) => {
      this.changes.beforeTyping(control, `typing in "${row.label}"`);
      if (control.value === row.typed[at]) this.trials.delete(row.name, each);
      else this.trials.set([row.name, each, control.value, row.unit]);
      control.classList.toggle("tried", this.trials.has(row.name, each));
      if (isFinal || !this.table.is_simulated) return this.run();
      cancel("run");
      this.show(null);
    };
    control.oninput = () => change(false);
    control.onchange = () => this.table.is_simulated && change(true);
    return control;
  }

  line(row) {
    const { cases } = this.table;
    if (!row.name) return el("tr", { className: "section" }, el("th", { colSpan: cases.length + 2 }, row.label));
    const name = button(row.label, () => this.open(row.name, row.lines.length ? "Points" : "Explain"), { className: "row", title: row.name });
    const cells = row.lines.length
      ? [el("td", { colSpan: cases.length, className: "lines" }, button(row.is_list ? "Show or replace the list" : "Edit the points", () => this.open(row.name, "Points")))]
      : cases.map((each, at) => el("td", { "data-case": each }, row.is_editable ? this.control(row, each, at) : el("span"), el("small")));
    const isWorking = this.table.working_rows.includes(row.name) && row.typed.every((each) => !each);
    return el("tr", { className: isWorking ? "working" : "", "data-row": row.name, ...row.lines.length ? { "data-fills": row.name } : {} }, el("th", { scope: "row" }, name), el("td", { className: "unit" }, row.unit), cells);
  }

  draw() {
    const { table } = this, pairs = (names) => names.map((each) => [each, each]);
    const cases = select("case", pairs(table.cases), this.case);
    cases.onchange = () => { this.case = cases.value; this.run(); };
    const budgets = select("budget", pairs(table.budgets), this.budgetName);
    budgets.onchange = () => {
      if (this.hasTrials()) tell([`Your unsaved changes to "${this.budgetName}" are dropped.`]);
      this.start(budgets.value, true);
    };
    const unfold = el("input", { type: "checkbox", checked: this.showsWorking, onchange: () => { this.showsWorking = unfold.checked; } });
    const { scrollTop = 0, scrollLeft = 0 } = $(".budget .sheet") ?? {};
    if (!this.row(this.explained)) [this.explained, this.tool] = ["", this.tool === "Points" ? "Results" : this.tool];
    $("main").replaceChildren(
      el("div", { className: "top" },
        el("div", {}, el("h1", {}, table.title), el("p", { className: "quiet" }, [table.source, fileName(this.source)].filter(Boolean).join(" · "))),
        el("div", { className: "buttons" }, table.budgets.length > 1 && field("Budget", budgets),
          button("Run", () => this.run(), { id: "again", hidden: true }),
          this.undoButtons(),
          this.saveButtons(), this.fileButtons())),
      el("div", { className: `columns budget${table.cases.length > 5 ? " many" : ""}` },
        el("div", { className: "sheet", tabIndex: 0 }, el("table", {},
          el("thead", {}, el("tr", {}, ["Parameter", "Unit", ...table.cases].map((text) => el("th", { scope: "col" }, text)))),
          table.working_rows.length > 0 && el("caption", {}, el("label", { className: "tick" }, unfold, "Show the working rows")),
          el("tbody", {}, table.rows.map((row) => this.line(row))))),
        el("aside", {}, table.cases.length > 1 && field("Case", cases), el("div", { id: "headline" }), el("div", { id: "alarms", "aria-live": "polite" }),
          el("nav", {}, Object.keys(TOOLS).filter((name) => name !== "Points").map((name) => button(name, () => this.choose(name)))), el("div", { id: "tool" }))));
    // The rows without a figure are hidden only by the run, so the place is found again after it.
    this.scroll = { top: scrollTop, left: scrollLeft };
    this.choose(this.tool);
  }

  choose(tool) {
    this.tool = tool;
    cancel("tool");
    for (const tab of $("nav").children) tab.setAttribute("aria-pressed", tab.textContent === tool);
    $(".budget").classList.toggle("reading", ["Word annex", "Compare", "Points"].includes(tool));
    $("#tool").replaceChildren(TOOLS[tool](this));
  }

  async run() {
    const slow = setTimeout(() => this.show(null), this.table.is_simulated ? 0 : 250);
    const answer = await ask("run", this.fields());
    clearTimeout(slow);
    if (answer.superseded || !this.isOnShow()) return;
    this.show(answer.rows ? answer : null, answer.errors ?? answer.faults);
    $("#again").hidden = !answer.cancelled;
    if (!answer.rows) succeeded(answer, $("#headline"));
  }

  async decide() {
    this.show(null);
    const answer = await ask("decide", this.fields(), "run");
    if (answer.superseded) return;
    if (!succeeded(answer)) return this.run();
    this.changes.beforeTyping(answer, "running until decided");
    for (const trial of answer.trials) this.trials.set([...trial, this.row(trial[0]).unit]);
    tell(answer.notes);
    this.load();
  }

  // With no figures, every result is blanked, so that none is taken for the present inputs'.
  show(figures, errors = []) {
    if (!this.isOnShow()) return;
    this.figures = figures;
    $("#undo").hidden = !this.hasTrials();
    $("#redo").hidden = !this.changes.canRedo;
    for (const line of document.querySelectorAll(".sheet tr[data-row]")) {
      const row = this.row(line.dataset.row), found = figures?.rows[row.name];
      if (figures) line.hidden = !found && !row.lines.length;
      if (errors.some((each) => each.row === row.name)) line.hidden = false;
      line.querySelectorAll("td[data-case]").forEach((cell) => {
        // A case that cannot run has no figures, and the others keep theirs.
        const at = figures?.cases.indexOf(cell.dataset.case), isIdle = found?.idle[at];
        const [shown, remark] = cell.children, text = found?.texts[at] ?? "";
        const error = errors.find((each) => each.row === row.name && (each.case ?? this.table.cases[0]) === cell.dataset.case);
        if (shown.tagName === "SPAN") shown.textContent = minus(text) || "–";
        else if (shown.tagName === "INPUT") shown.placeholder = text;
        else if (!shown.options[0].value) shown.options[0].textContent = text && `(${text})`;
        if (shown.tagName === "SELECT") shown.title = text;
        shown.setAttribute("aria-invalid", Boolean(error));
        const interval = found?.interval.map((ends) => minus(ends[at] ?? "")).filter(Boolean).join(" to ");
        remark.textContent = error?.cause ?? (found?.status[at] === "override" ? "override" : interval ?? "");
        cell.title = isIdle ? `Idle: ${found.switch}.` : "";
        cell.className = [found?.status[at], found?.outcomes[at], isIdle && "idle", error && "fault"].filter(Boolean).join(" ");
      });
    }
    if (this.scroll) $(".budget .sheet").scrollTo(this.scroll);
    if (figures) this.scroll = null;
    const at = figures?.cases.indexOf(this.case);
    const isInFile = !this.source.startsWith("study/") && errors.some((each) => each.cell && !this.row(each.row)?.is_editable);
    $("#alarms").replaceChildren(
      ...(figures ? errors : []).map((each) => el("p", { className: "error" }, each.message)),
      ...offerToInstall(figures ? errors : []),
      ...(figures?.alarms ?? []).map((text) => el("p", { className: "alarm" }, text)),
      ...isInFile ? [button("Mend the cells", () => showFaults(this, { errors }))] : [],
      ...figures?.can_be_decided ? [button("Run until decided", () => this.decide())] : []);
    $("#headline").replaceChildren(...(figures?.headline ?? []).map((name) => {
      const row = this.row(name), text = figures.rows[name].texts[at] ?? "–";
      return el("p", { className: `figure ${figures.rows[name].outcomes[at] ?? ""}` }, el("span", {}, row.label), el("strong", {}, minus(text)), el("small", {}, ` ${row.unit}`));
    }));
    const keepsForm = ["Edit", "Points"].includes(this.tool) || (["Solve", "Sweep", "Compare"].includes(this.tool) && $("#tool select")?.options.length);
    if (!keepsForm && (figures || this.tool === "Results")) this.choose(this.tool);
    else if (this.tool !== "Points") $("#tool .output")?.replaceChildren();
  }
}
