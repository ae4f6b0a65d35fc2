// One run on the screen. Every picture and sentence comes from Rust; a pane only puts them in place.

import { element, find } from "./dom.js";

/**
 * @typedef {[number, number]} Xy
 *
 * @typedef {object} Question
 * @property {string} question
 * @property {string[]} options if there are none, the answer is a set of points
 * @property {number[]} right the right option, or the right points
 * @property {string} reason
 *
 * @typedef {object} Frame
 * @property {number} line the line of pseudocode
 * @property {string} sentence
 * @property {number} depth how many calls or loops it is inside
 * @property {number} calls distances so far
 * @property {number} operations all counted work so far
 * @property {Question | null} quiz what the next frame answers
 *
 * @typedef {object} Outline
 * @property {string} title
 * @property {string[]} pseudocode
 * @property {[string, string][]} legend a sample in SVG, and its meaning
 * @property {number} bruteForce
 * @property {string[]} names
 * @property {Xy[]} places the points in the picture
 * @property {boolean} isLabelled
 * @property {[Xy, Xy]} area the corners of the plane that is shown
 * @property {number} side the width and height of that in the picture
 * @property {number[]} viewBox
 * @property {number} diagramHeight
 * @property {Frame[]} frames
 *
 * @typedef {Outline & {draw: (step: number) => string[]}} Run `draw` gives the picture and the diagram
 */

export class Pane {
  /** @param {ParentNode} parent */
  constructor(parent) {
    /** @type {HTMLTemplateElement} */
    const template = find("#pane");
    this.root = find("article", document.importNode(template.content, true));
    parent.append(this.root);
    /** @type {SVGSVGElement} It lies over the picture, and takes the pointer and the keys. */
    this.overlay = find(".overlay", this.root);
    /** @type {Run | undefined} */
    this.run = undefined;
  }

  /** @param {string} selector */
  part(selector) {
    return find(selector, this.root);
  }

  /** @param {Run} run */
  load(run) {
    this.run = run;
    this.part("h2").textContent = run.title;
    this.part(".pseudocode").replaceChildren(...run.pseudocode.map((line) => element("li", line)));
    const keys = run.legend.map(([sample, meaning]) => {
      const key = element("li", meaning);
      key.insertAdjacentHTML(
        "afterbegin",
        `<svg viewBox="0 0 36 24" aria-hidden="true">${sample}</svg>`,
      );
      return key;
    });
    this.part(".legend").replaceChildren(...keys);
    for (const svg of [this.part(".picture"), this.overlay]) {
      svg.setAttribute("viewBox", run.viewBox.join(" "));
    }
    this.part(".diagram").setAttribute("viewBox", `0 0 ${run.side} ${run.diagramHeight || 1}`);
  }

  /**
   * @param {number} step
   * @param {{calls: number, operations: number}} most the counts that fill the bars
   */
  show(step, most) {
    const run = /** @type {Run} */ (this.run);
    const [frame, end] = [run.frames[step], run.frames[run.frames.length - 1]];
    [this.part(".picture").innerHTML, this.part(".diagram").innerHTML] = run.draw(step);
    this.part(".sentence").textContent = frame.sentence;
    for (const [at, line] of [...this.part(".pseudocode").children].entries()) {
      line.ariaCurrent = at === frame.line ? "step" : null;
    }
    const whole = (/** @type {number} */ count) => count.toLocaleString("en");
    for (const kind of /** @type {const} */ (["calls", "operations"])) {
      this.part(`.${kind} progress`).setAttribute("max", String(most[kind] || 1));
      this.part(`.${kind} progress`).setAttribute("value", String(frame[kind]));
      const brute = kind === "calls" ? `; all pairs: ${whole(run.bruteForce)}` : "";
      this.part(`.${kind} span`).textContent =
        `${whole(frame[kind])} of ${whole(end[kind])}${brute}`;
    }
  }

  /**
   * Where in the picture a pointer is.
   * @param {{clientX: number, clientY: number}} pointer
   * @returns {Xy}
   */
  locate({ clientX, clientY }) {
    const matrix = this.overlay.getScreenCTM()?.inverse();
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(matrix);
    return [x, y];
  }

  /**
   * The nearest of some points to a place, if it is within so many pixels of the screen.
   * @param {Xy} place
   * @param {number} pixels
   * @param {number[]} among
   */
  pointAt([x, y], pixels, among) {
    const { places } = /** @type {Run} */ (this.run);
    const away = (/** @type {number} */ at) => Math.hypot(places[at][0] - x, places[at][1] - y);
    const reach = pixels / (this.overlay.getScreenCTM()?.a ?? 1);
    return among.filter((at) => away(at) <= reach).sort((a, b) => away(a) - away(b))[0];
  }

  /**
   * Circles some places, in place of the earlier circles of this kind.
   * @param {"picked" | "missed" | "cursor"} kind
   * @param {Xy[]} places
   */
  circle(kind, places) {
    const circles = places.map(([x, y]) => `<circle cx="${x}" cy="${y}" r="15"/>`);
    find(`.${kind}`, this.overlay).innerHTML = circles.join("");
  }
}
