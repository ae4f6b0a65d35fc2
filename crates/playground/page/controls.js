// The menus and fields that choose the algorithm, the question and the points.

import { enable, field, find } from "../../explain/page/dom.js";
import { fitted } from "./state.js";

/** @import { State } from "./state.js" */
/** @import { Playground } from "./playground.js" */

/**
 * @typedef {object} Catalogue
 * @property {{name: string, family: string, title: string, k: boolean, r: boolean}[]} algorithms
 *   `k` and `r` say whether it answers those questions
 * @property {[string, string][]} presets a name and a title
 */

export class Controls {
  /** @param {Playground} app */
  constructor(app) {
    this.app = app;
    /** @type {Catalogue} */
    this.catalogue = app.ask({ catalogue: {} });
    const { algorithms, presets } = this.catalogue;
    for (const menu of [find("#algorithm"), find("#rival")]) {
      for (const label of new Set(algorithms.map(({ family }) => family))) {
        const group = Object.assign(document.createElement("optgroup"), { label });
        const members = algorithms.filter(({ family }) => family === label);
        group.append(...members.map(({ title, name }) => new Option(title, name)));
        menu.append(group);
      }
    }
    find("#preset").append(...presets.map(([name, title]) => new Option(title, name)));
    this.listen();
  }

  /**
   * Whether the algorithm and its rival both answer a question.
   * @param {State} state
   * @param {"k" | "r"} question
   */
  answers({ algorithm, rival }, question) {
    const chosen = this.catalogue.algorithms.filter(({ name }) =>
      [algorithm, rival].includes(name),
    );
    return chosen.every((entry) => entry[question]);
  }

  /** @param {State} state */
  show(state) {
    /** @type {HTMLSelectElement} */
    const metrics = find("#metric");
    if (![...metrics.options].some(({ value }) => value === state.metric)) {
      metrics.append(new Option(state.metric));
    }
    const values = {
      ...{ algorithm: state.algorithm, rival: state.rival ?? "", metric: state.metric },
      ...{ question: state.r === null ? "k" : "r", k: state.k, r: state.r ?? "" },
      ...{ preset: state.edited ? "" : state.preset, n: state.n, seed: state.seed },
    };
    for (const [id, value] of Object.entries(values)) {
      field(`#${id}`).value = String(value);
    }
    field("#question [value=r]").disabled = !this.answers(state, "r");
    field("#k").disabled = !this.answers(state, "k");
    field("#k").title = field("#k").disabled ? "This algorithm finds only the closest pair" : "";
    [field("#k").hidden, field("#r").hidden] = [state.r !== null, state.r === null];
    field("#n").disabled = state.edited || ["sample", "empty"].includes(state.preset);
    if (field("#n").disabled) {
      field("#n").value = String(state.points.length - state.deletions.length);
    }
    field("#labelled").checked = this.app.player.runs[0].isLabelled;
    enable("#undo", this.app.past.length > 0);
    enable("#redo", this.app.future.length > 0);
  }

  listen() {
    const { app } = this;
    /** @type {Record<string, (value: string, state: State) => State>} */
    const changes = {
      // Points that were made for one algorithm make way for those of the next.
      algorithm: (algorithm, state) =>
        !state.edited && ["sample", "worst"].includes(state.preset)
          ? app.withPreset({ ...state, algorithm })
          : { ...state, algorithm },
      rival: (rival, state) => ({ ...state, rival: rival || null }),
      question: (question, state) => {
        const [low, high] = app.player.runs[0].area;
        const tenth = Number((high[0] / 10 - low[0] / 10).toPrecision(1));
        return { ...state, r: question === "r" ? tenth : null };
      },
      k: (k, state) => ({ ...state, k: Number(k) }),
      r: (r, state) => ({ ...state, r: Number(r) }),
      metric: (metric, state) => ({ ...state, metric }),
      seed: (seed, state) => ({ ...state, seed: Number(seed) }),
      preset: (preset, state) => app.withPreset({ ...state, preset }),
      n: (n, state) => app.withPreset({ ...state, n: Number(n) }),
      labelled: (_, state) => ({ ...state, labelled: field("#labelled").checked }),
    };
    for (const [id, change] of Object.entries(changes)) {
      const control = field(`#${id}`);
      control.addEventListener("change", () => {
        if (control.reportValidity()) {
          const isNewRun = ["algorithm", "rival", "preset", "n"].includes(id);
          app.choose(() => change(control.value, app.state), isNewRun ? 0 : undefined);
        }
      });
    }
    /** @type {Record<string, () => unknown>} */
    const buttons = {
      undo: () => app.travel(app.past, app.future),
      redo: () => app.travel(app.future, app.past),
      fit: () => app.choose(() => fitted(app.state)),
      nearer: () => app.choose(() => this.zoomed(0.5)),
      farther: () => app.choose(() => this.zoomed(2)),
    };
    for (const [id, act] of Object.entries(buttons)) {
      find(`#${id}`).addEventListener("click", act);
    }
    document.addEventListener("keydown", (event) => {
      const isTyping = /** @type {Element} */ (event.target).matches("textarea, [type=number]");
      if ((event.ctrlKey || event.metaKey) && /^[yz]$/i.test(event.key) && !isTyping) {
        event.preventDefault();
        buttons[/y/i.test(event.key) || event.shiftKey ? "redo" : "undo"]();
      }
    });
  }

  /**
   * The view so many times as wide, around the selected point or else its own middle.
   * @param {number} factor
   * @returns {State}
   */
  zoomed(factor) {
    const { state, editor } = this.app;
    const [low, high] = state.view;
    const [x, y] =
      state.points[editor.selected ?? -1] ?? low.map((at, axis) => at / 2 + high[axis] / 2);
    const half = factor * (Math.max(high[0] / 2 - low[0] / 2, high[1] / 2 - low[1] / 2) || 1);
    return { ...state, view: [-half, half].map((shift) => [x + shift, y + shift]) };
  }
}
