// All that the user has changed and not yet saved, and the steps back.
"use strict";

/** @typedef {{kind: string} & Record<string, unknown>} Edit */
/** @typedef {[sheet: string, cell: string, was: string, text: string]} Mend */
/** @typedef {{mends: Mend[], edits: Edit[], trials: Trial[]}} Fields */
/** @typedef {{what: string, fields: Fields}} Step a change in words, and the state beyond it */

/** @type {Record<string, string>} */
const EDITS_IN_WORDS = {
  add_loss: "adding the loss", add_gain: "adding the gain", add_row: "adding the row", remove_row: "removing a row",
  add_case: "adding the case", rename_case: "renaming a case to", remove_case: "removing the case",
  set_points: "changing a table's points", fill: "filling a row from a file", set_text: "changing a text",
  set_checked: "recording a check", keep_sweep: "keeping the sweep", keep_solve: "keeping the solve",
};

/** @param {Edit} edit */
function editInWords(edit) {
  const subject = edit.label ?? edit.name ?? edit.case;
  return EDITS_IN_WORDS[edit.kind] + (subject ? ` "${subject}"` : "");
}

class Changes {
  trials = new Trials();
  /** @type {Edit[]} */
  #edits = [];
  /** @type {Step[]} */
  #earlier = [];
  /** @type {Step[]} */
  #undone = [];
  /** @type {unknown} */
  #typingIn = null;

  /** @param {Mend[]} mends */
  constructor(mends = []) {
    /** @type {Mend[]} */
    this.mends = mends;
  }

  get hasEdits() {
    return this.#edits.length + this.mends.length > 0;
  }

  get canRedo() {
    return this.#undone.length > 0;
  }

  get isEmpty() {
    return !this.hasEdits && !this.trials.size;
  }

  /**
   * The server makes them in this order.
   * @returns {Fields}
   */
  fields() {
    return { mends: this.mends, edits: this.#edits, trials: this.trials.all() };
  }

  /**
   * The keys that go into one cell are one step.
   * @param {unknown} place
   * @param {string} what
   */
  beforeTyping(place, what) {
    if (place === null || place !== this.#typingIn) this.#earlier.push({ what, fields: this.fields() });
    [this.#typingIn, this.#undone] = [place, []];
  }

  /**
   * The trial values go before it, as it may rename or remove their case.
   * @param {Edit} edit
   */
  add(edit) {
    this.beforeTyping(null, editInWords(edit));
    const typed = this.trials.size ? [{ kind: "set_cells", trials: this.trials.all() }] : [];
    this.#edits = [...this.#edits, ...typed, edit];
    this.trials.reset([]);
  }

  /** @param {Mend} mend */
  mend([sheet, cell, was, text]) {
    this.beforeTyping(null, `mending ${cell}`);
    const first = this.mends.find((each) => each[0] === sheet && each[1] === cell);
    this.mends = [...this.mends.filter((each) => each !== first), [sheet, cell, first?.[2] ?? was, text]];
  }

  undo() {
    const everything = { what: "all your changes", fields: { mends: [], edits: [], trials: [] } };
    return this.#take(this.#earlier.pop() ?? everything, this.#undone);
  }

  redo() {
    const step = this.#undone.pop();
    return step ? this.#take(step, this.#earlier) : "nothing";
  }

  /**
   * @param {Step} step
   * @param {Step[]} wayBack
   * @returns {string} the change, in words
   */
  #take({ what, fields }, wayBack) {
    wayBack.push({ what, fields: this.fields() });
    [this.mends, this.#edits, this.#typingIn] = [fields.mends, fields.edits, null];
    this.trials.reset(fields.trials);
    return what;
  }
}
