// The values that the user is trying, and has not saved.
"use strict";

/** @typedef {[row: string, caseName: string, text: string, unit: string]} Trial */

class Trials {
  /** @type {Map<string, Trial>} */
  #byCell = new Map();

  /**
   * @param {string} row
   * @param {string} caseName
   */
  static #key(row, caseName) {
    return JSON.stringify([row, caseName]);
  }

  get size() {
    return this.#byCell.size;
  }

  /** @returns {Trial[]} */
  all() {
    return [...this.#byCell.values()];
  }

  /**
   * @param {string} row
   * @param {string} caseName
   * @returns {string | undefined}
   */
  text(row, caseName) {
    return this.#byCell.get(Trials.#key(row, caseName))?.[2];
  }

  /**
   * @param {string} row
   * @param {string} caseName
   */
  has(row, caseName) {
    return this.text(row, caseName) !== undefined;
  }

  /** @param {Trial} trial */
  set(trial) {
    this.#byCell.set(Trials.#key(trial[0], trial[1]), trial);
  }

  /**
   * @param {string} row
   * @param {string} caseName
   */
  delete(row, caseName) {
    this.#byCell.delete(Trials.#key(row, caseName));
  }

  /** @param {Trial[]} trials */
  reset(trials) {
    this.#byCell.clear();
    for (const trial of trials) this.set(trial);
  }

  /**
   * Take the server's answer for the trials that were sent. What was typed since then stands.
   * @param {Trial[]} sent
   * @param {Trial[]} kept
   */
  replace(sent, kept) {
    for (const trial of sent) {
      const [row, caseName] = trial;
      if (this.#byCell.get(Trials.#key(row, caseName)) !== trial) continue;
      const fitted = kept.find((each) => each[0] === row && each[1] === caseName);
      if (fitted) this.set(fitted);
      else this.delete(row, caseName);
    }
  }
}
