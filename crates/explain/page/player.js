// Steps through one run, or through two in a race.

import { enable, field, find, isForControl } from "./dom.js";
import { Pane } from "./pane.js";
import { Quiz } from "./quiz.js";

/** @import { Run } from "./pane.js" */

const MILLISECONDS_A_STEP = 1400;
const MILLISECONDS_A_STEP_OF_A_RACE = 150;

/**
 * Each moment gives a step of every run. In a race, whichever has done less work moves next.
 * @param {Run[]} runs
 */
function momentsOf(runs) {
  const moments = [runs.map(() => 0)];
  for (;;) {
    const steps = [...moments[moments.length - 1]];
    const work = runs.map((run, at) => run.frames[steps[at] + 1]?.operations ?? Infinity);
    if (Math.min(...work) === Infinity) {
      return moments;
    }
    steps[work.indexOf(Math.min(...work))] += 1;
    moments.push(steps);
  }
}

export class Player {
  constructor() {
    this.panes = [new Pane(find("main")), new Pane(find("main"))];
    this.quiz = new Quiz(this.panes[0], () => {
      this.go(this.moment + 1);
      find("#next").focus();
    });
    /** @type {Run[]} */
    this.runs = [];
    this.moments = [[0]];
    this.moment = 0;
    /** @type {number | undefined} */
    this.timer = undefined;
    /** Is told after each change of the moment. */
    this.onMove = () => {};
    this.listen();
  }

  get last() {
    return this.moments.length - 1;
  }

  get isRace() {
    return this.runs.length > 1;
  }

  /**
   * @param {Run[]} runs
   * @param {number} moment
   */
  load(runs, moment) {
    [this.runs, this.moments] = [runs, momentsOf(runs)];
    for (const [at, pane] of this.panes.entries()) {
      pane.root.hidden = at >= runs.length;
      if (at < runs.length) {
        pane.load(runs[at]);
      }
    }
    document.body.classList.toggle("race", this.isRace);
    field("#slider").max = String(this.last);
    this.go(moment);
  }

  /** @param {number} moment */
  show(moment) {
    this.moment = Math.max(0, Math.min(this.last, moment));
    const ends = this.runs.map((run) => run.frames[run.frames.length - 1]);
    const most = {
      calls: Math.max(this.runs[0].bruteForce, ...ends.map((end) => end.calls)),
      operations: Math.max(...ends.map((end) => end.operations)),
    };
    for (const [at, step] of this.moments[this.moment].entries()) {
      this.panes[at].show(step, most);
    }
    this.quiz.ask(this.questionAt(this.moment));
    field("#slider").value = String(this.moment);
    find("#position").textContent = `${this.moment + 1} / ${this.moments.length}`;
    enable("#back", this.moment > 0);
    enable("#next", this.moment < this.last);
    enable("#over", this.moment < this.last);
    enable("#out", !this.isRace && this.runs[0].frames[this.moment].depth > 0);
    this.onMove();
  }

  /** @param {number} moment */
  questionAt(moment) {
    const isOn = field("#predict").checked && !this.isRace;
    return (isOn && this.runs[0].frames[moment].quiz) || undefined;
  }

  /** @param {number} moment */
  go(moment) {
    clearInterval(this.timer);
    this.timer = undefined;
    find("#play").textContent = "Play";
    this.show(moment);
  }

  /**
   * Goes on to the next step that is so many levels further out, or to a question before it.
   * @param {number} levels
   */
  leave(levels) {
    if (this.isRace) {
      return;
    }
    const { frames } = this.runs[0];
    const depth = frames[this.moment].depth - levels;
    const stop = frames.findIndex(
      (frame, at) => at > this.moment && (frame.depth <= depth || this.questionAt(at)),
    );
    this.go(stop < 0 ? this.last : stop);
  }

  playOrPause() {
    if (this.timer !== undefined) {
      this.go(this.moment);
      return;
    }
    this.show(this.moment === this.last ? 0 : this.moment);
    find("#play").textContent = "Pause";
    const advance = () => {
      const next = this.moment + 1;
      this[next === this.last || this.questionAt(next) ? "go" : "show"](next);
    };
    const pace = this.isRace ? MILLISECONDS_A_STEP_OF_A_RACE : MILLISECONDS_A_STEP;
    this.timer = this.last > 0 ? window.setInterval(advance, pace) : undefined;
  }

  listen() {
    /** @type {[string, string[], () => void][]} A presenter's remote sends PageUp and PageDown. */
    const actions = [
      ["#back", ["ArrowLeft", "PageUp"], () => this.go(this.moment - 1)],
      ["#next", ["ArrowRight", "PageDown"], () => this.go(this.moment + 1)],
      ["#over", ["ArrowDown"], () => this.leave(0)],
      ["#out", ["ArrowUp"], () => this.leave(1)],
      ["#play", [" "], () => this.playOrPause()],
      ["", ["Home"], () => this.go(0)],
      ["", ["End"], () => this.go(this.last)],
    ];
    for (const [button, , act] of actions.filter((action) => action[0])) {
      find(button).addEventListener("click", act);
    }
    document.addEventListener("keydown", (event) => {
      const action = actions.find((action) => action[1].includes(event.key));
      if (action && !(isForControl(event) || event.altKey || event.ctrlKey || event.metaKey)) {
        event.preventDefault();
        action[2]();
      }
    });
    find("#slider").addEventListener("input", () => this.go(Number(field("#slider").value)));
    find("#predict").addEventListener("change", () => {
      // It starts at the next question, or else at the first.
      const asked = [...this.moments.keys()].filter((moment) => this.questionAt(moment));
      this.go(asked.find((moment) => moment >= this.moment) ?? asked[0] ?? this.moment);
    });
    find("#theme").addEventListener("click", () => document.body.classList.toggle("dark"));
    document.body.classList.toggle("dark", matchMedia("(prefers-color-scheme: dark)").matches);
  }
}
