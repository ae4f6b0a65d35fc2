// Keeps the state, and reruns the algorithm whenever it changes.

import { field, find } from "../../explain/page/dom.js";
import { Player } from "../../explain/page/player.js";
import { Controls } from "./controls.js";
import { Editor } from "./editor.js";
import { listenForFiles } from "./files.js";
import { loadModule } from "./module.js";
import { fitted, fromAddress, keeping, present, START, toAddress } from "./state.js";

/** @import { Outline } from "../../explain/page/pane.js" */
/** @import { State } from "./state.js" */

const HINT = "Click to add a point, drag to move it, right-click or select to delete it.";

/** Some browsers refuse to change the address more often than this. */
const MILLISECONDS_AN_ADDRESS = 350;

export class Playground {
  /** @param {(request: string) => string} respond */
  constructor(respond) {
    this.respond = respond;
    this.state = START;
    /** @type {State[]} What undo brings back, the latest last. */
    this.past = [];
    /** @type {State[]} */
    this.future = [];
    /** What the plot of growth was last drawn for. */
    this.plotted = "";
    /** @type {number | undefined} */
    this.addressTimer = undefined;
    this.player = new Player();
    find("main").append(find("#growth"));
    this.controls = new Controls(this);
    this.editor = new Editor(this);
    listenForFiles(this);
    this.player.onMove = () => {
      this.addressTimer ??= window.setTimeout(() => this.writeAddress(), MILLISECONDS_AN_ADDRESS);
    };
    window.addEventListener("hashchange", () => this.readAddress());
    this.run(this.withPreset(START), 0);
    this.readAddress();
    this.past = [];
    this.controls.show(this.state);
  }

  /**
   * The module's reply, as `Request` in `src/session.rs` has it. An error is thrown.
   * @param {object} request
   */
  ask(request) {
    const { ok, error } = JSON.parse(this.respond(JSON.stringify(request)));
    if (error !== undefined) {
      throw new Error(error);
    }
    return ok;
  }

  /** @param {string} message */
  say(message, isFault = false) {
    find("#status").textContent = message;
    find("#status").classList.toggle("fault", isFault);
  }

  /**
   * @param {State} state
   * @returns {State}
   */
  withPreset(state) {
    const { preset: name, algorithm, n, seed } = state;
    const made = this.ask({ preset: { name, algorithm, n, seed } });
    return fitted({ ...state, ...made, labels: [], edited: false });
  }

  /**
   * Shows a state at a moment of its run. If that throws, nothing has changed.
   * @param {State} wanted
   * @param {number} moment
   */
  run(wanted, moment) {
    const { controls, player } = this;
    /** @type {State} */
    const state = {
      ...(wanted.algorithm === "dynamic" ? wanted : keeping(wanted, present(wanted))),
      k: controls.answers(wanted, "k") ? wanted.k : 1,
      r: controls.answers(wanted, "r") ? wanted.r : null,
    };
    /** @type {Outline[]} */
    const outlines = this.ask({ run: state });
    this.state = state;
    const runs = outlines.map((outline, run) => ({
      ...outline,
      draw: (/** @type {number} */ step) => this.ask({ draw: { run, step } }),
    }));
    player.load(runs, moment);
    controls.show(state);
    this.say(HINT);
    this.plotGrowth();
  }

  plotGrowth() {
    const { algorithm, rival, preset, k, r, metric, seed } = this.state;
    const depends = JSON.stringify([algorithm, rival, preset, k, r, metric, seed]);
    if (rival !== null && depends !== this.plotted) {
      this.plotted = depends;
      const title = new Map(this.controls.catalogue.presets).get(preset);
      const input = ["sample", "empty"].includes(preset) ? "Uniform" : title;
      find("#growth p").textContent = `As n grows: ${input?.toLowerCase()}`;
      try {
        find("#growth div").innerHTML = this.ask({ growth: this.state });
      } catch (error) {
        find("#growth div").textContent = `No plot: ${/** @type {Error} */ (error).message}.`;
      }
    }
  }

  /**
   * Makes a change that can be undone, or says why it cannot be made.
   * @param {() => State} change
   * @param {number} [moment] by default the same, and from the end of the run to its new end
   * @param {string} [refusal]
   */
  choose(change, moment, refusal = "Not changed") {
    const { state, player } = this;
    try {
      const isAtEnd = player.moment === player.last;
      this.run(change(), moment ?? (isAtEnd ? Infinity : player.moment));
    } catch (error) {
      this.controls.show(state);
      this.say(`${refusal}: ${/** @type {Error} */ (error).message}.`, true);
      return false;
    }
    this.past.push(state);
    this.future = [];
    this.controls.show(this.state);
    if (moment === undefined) {
      this.editor.show();
    } else {
      this.editor.select(undefined);
    }
    return true;
  }

  /**
   * An edit of the points. It shows the new answer, or for the dynamic set what the update did.
   * @param {State} state
   * @param {boolean} isNew false if it goes on with the last edit, and is undone with that
   */
  edit(state, isNew = true) {
    const { player } = this;
    const wasAtStart = player.moment === 0;
    if (!this.choose(() => state)) {
      return false;
    }
    this.past.length -= isNew ? 0 : 1;
    if (state.algorithm === "dynamic") {
      player.go(player.last - (player.isRace ? 0 : 1));
    } else if (wasAtStart) {
      player.go(player.last);
    }
    return true;
  }

  /**
   * Undoes or redoes.
   * @param {State[]} from
   * @param {State[]} to
   */
  travel(from, to) {
    const [state, { moment, last }] = [from.pop(), this.player];
    if (state) {
      to.push(this.state);
      this.editor.select(undefined);
      this.run(state, moment === last ? Infinity : moment);
    }
  }

  writeAddress() {
    clearTimeout(this.addressTimer);
    this.addressTimer = undefined;
    const more = { step: this.player.moment + 1, predict: Number(field("#predict").checked) };
    history.replaceState(null, "", toAddress(this.state, more));
  }

  readAddress() {
    let moment = 0;
    const read = () => {
      const { step = 1, predict = 0, ...given } = fromAddress(location.hash);
      moment = step - 1;
      field("#predict").checked = predict > 0;
      const state = { ...START, ...given };
      const whole = given.points ? fitted({ ...state, edited: true }) : this.withPreset(state);
      return { ...whole, ...given };
    };
    if (this.choose(read, 0, "This link cannot be read")) {
      this.player.go(moment);
    } else {
      // The link stays in the address, to be mended.
      clearTimeout(this.addressTimer);
      this.addressTimer = undefined;
    }
  }
}

new Playground(await loadModule(find("#module").textContent ?? ""));
