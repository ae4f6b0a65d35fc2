// Puts a frame's question, takes the answer on the picture, and says whether it was right.

import { element } from "./dom.js";

/** @import { Pane, Question, Run } from "./pane.js" */

export class Quiz {
  /**
   * @param {Pane} pane
   * @param {() => void} reveal goes to the next frame
   */
  constructor(pane, reveal) {
    this.pane = pane;
    this.reveal = reveal;
    /** @type {Question | undefined} */
    this.open = undefined;
    /** @type {Set<number>} */
    this.picked = new Set();
    /** The point that the keys are on. */
    this.cursor = -1;
    this.score = { right: 0, asked: 0 };
    pane.overlay.addEventListener("click", (event) => {
      if (this.wantsPoints()) {
        this.toggle(pane.pointAt(pane.locate(event), 24, this.fromLeftToRight()));
      }
    });
    pane.overlay.addEventListener("keydown", (event) => this.press(event));
  }

  get run() {
    return /** @type {Run} */ (this.pane.run);
  }

  wantsPoints() {
    return this.open?.options.length === 0;
  }

  fromLeftToRight() {
    const { places } = this.run;
    return [...places.keys()].sort((a, b) => places[a][0] - places[b][0]);
  }

  /** @param {Question | undefined} question */
  ask(question) {
    const { pane } = this;
    [this.open, this.cursor] = [question, -1];
    this.picked.clear();
    pane.circle("picked", []);
    pane.circle("missed", []);
    pane.part(".verdict").textContent = "";
    pane.root.classList.toggle("asking", question !== undefined);
    const how = this.wantsPoints() ? " Pick them on the picture." : "";
    pane.part(".question").textContent = question ? question.question + how : "";
    const options = this.wantsPoints() ? ["Check"] : (question?.options ?? []);
    const buttons = options.map((option, at) => {
      const button = element("button", option);
      button.addEventListener("click", () =>
        this.answer(this.wantsPoints() ? [...this.picked] : [at]),
      );
      return button;
    });
    pane.part(".options").replaceChildren(...buttons);
  }

  /** @param {number | undefined} point */
  toggle(point) {
    if (point !== undefined && !this.picked.delete(point)) {
      this.picked.add(point);
    }
    this.pane.circle("picked", this.placesOf([...this.picked]));
  }

  /** @param {number[]} points */
  placesOf(points) {
    return points.map((point) => this.run.places[point]);
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const move = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key];
    if (!this.wantsPoints() || !(move || event.key === " " || event.key === "Enter")) {
      return;
    }
    event.preventDefault();
    const order = this.fromLeftToRight();
    if (move) {
      this.cursor = Math.max(0, Math.min(order.length - 1, this.cursor + move));
      this.pane.circle("cursor", this.placesOf([order[this.cursor]]));
      this.pane.part(".verdict").textContent = `On ${this.run.names[order[this.cursor]]}.`;
    } else {
      this.toggle(order[this.cursor]);
    }
  }

  /** @param {number[]} given */
  answer(given) {
    const { right, options, reason } = /** @type {Question} */ (this.open);
    const [arePoints, { pane, score }] = [this.wantsPoints(), this];
    const missed = right.filter((point) => !given.includes(point));
    const extra = given.filter((point) => !right.includes(point));
    const named = (/** @type {string} */ what, /** @type {number[]} */ points) =>
      points.length ? ` ${what}: ${points.map((point) => this.run.names[point]).join(", ")}.` : "";
    const correction = arePoints
      ? `Not quite.${named("Missing", missed)}${named("Too many", extra)}`
      : `Not so: the answer is “${options[right[0]]}”.`;
    const isRight = missed.length + extra.length === 0;
    score.asked += 1;
    score.right += Number(isRight);

    this.reveal();
    pane.circle("cursor", []);
    pane.circle("picked", arePoints ? this.placesOf(given) : []);
    pane.circle("missed", arePoints ? this.placesOf(missed) : []);
    pane.part(".verdict").textContent =
      `${isRight ? "Right." : correction} ${reason} (${score.right} of ${score.asked} right)`;
  }
}
