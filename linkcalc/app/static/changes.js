// All that the user has changed and not yet saved, and the steps back.
"use strict";

/** @typedef {{kind: string} & Record<string, unknown>} Edit */
/** @typedef {[sheet: string, cell: string, was: string, text: string]} Mend */
/** @typedef {{mends: Mend[], edits: Edit[], trials: Trial[]}} Fields */

class Changes {
  trials = new Trials();
  /** @type {Edit[]} */
  #edits = [];
  /** @type {Fields[]} */
  #earlier = [];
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
   */
  beforeTyping(place) {
    if (place === null || place !== this.#typingIn) this.#earlier.push(this.fields());
    this.#typingIn = place;
  }

  /**
   * The trial values go before it, as it may rename or remove their case.
   * @param {Edit} edit
   */
  add(edit) {
    this.beforeTyping(null);
    const typed = this.trials.size ? [{ kind: "set_cells", trials: this.trials.all() }] : [];
    this.#edits = [...this.#edits, ...typed, edit];
    this.trials.reset([]);
  }

  /** @param {Mend} mend */
  mend([sheet, cell, was, text]) {
    this.beforeTyping(null);
    const first = this.mends.find((each) => each[0] === sheet && each[1] === cell);
    this.mends = [...this.mends.filter((each) => each !== first), [sheet, cell, first?.[2] ?? was, text]];
  }

  undo() {
    const { mends, edits, trials } = this.#earlier.pop() ?? { mends: [], edits: [], trials: [] };
    [this.mends, this.#edits, this.#typingIn] = [mends, edits, null];
    this.trials.reset(trials);
  }
}
