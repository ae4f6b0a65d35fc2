// Adds, moves and deletes points on a picture, by mouse, touch or keys.

import { enable, find, isForControl } from "../../explain/page/dom.js";
import { adding, deleting, moving, present } from "./state.js";

/** @import { Pane, Run, Xy } from "../../explain/page/pane.js" */
/** @import { State } from "./state.js" */
/** @import { Playground } from "./playground.js" */

/** A pointer that stays within so many pixels has clicked. */
const CLICK = 5;

/** @type {Record<string, Xy>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export class Editor {
  /** @param {Playground} app */
  constructor(app) {
    this.app = app;
    /** @type {number | undefined} */
    this.selected = undefined;
    /** @type {Xy} Where the keys would add a point. */
    this.cursor = [300, 300];
    /** @type {{state: State, point: number} | undefined} How things stood when a move began. */
    this.move = undefined;
    /** @type {{start: Xy, hasMoved: boolean} | undefined} */
    this.press = undefined;
    for (const pane of app.player.panes) {
      this.listen(pane);
    }
    find("#delete").addEventListener("click", () => this.delete());
    document.addEventListener("keydown", (event) => {
      if (["Delete", "Backspace"].includes(event.key) && !isForControl(event)) {
        this.delete();
      }
    });
  }

  get run() {
    return this.app.player.runs[0];
  }

  /** While points are picked for a quiz, the picture is not edited. */
  get isOn() {
    return !this.app.player.quiz.wantsPoints();
  }

  /** @param {number | undefined} point */
  select(point) {
    [this.selected, this.move] = [point, undefined];
    this.show();
  }

  show() {
    const { selected, run } = this;
    const place = selected === undefined ? undefined : run.places[selected];
    this.cursor = place ?? this.cursor;
    for (const pane of this.app.player.panes) {
      const hasKeys = document.activeElement === pane.overlay;
      pane.circle("cursor", this.isOn && (place || hasKeys) ? [this.cursor] : []);
    }
    enable("#delete", place !== undefined);
    if (selected !== undefined) {
      this.app.say(`${run.names[selected]} is at (${this.app.state.points[selected].join(", ")}).`);
    }
  }

  /**
   * The point of the plane at a place in the picture, with no more digits than a pixel is worth.
   * @param {Xy} place
   * @returns {Xy}
   */
  toPlane([across, down]) {
    const { area, side } = this.run;
    const coordinate = (/** @type {number} */ share, /** @type {number} */ axis) => {
      const [low, high, within] = [area[0][axis], area[1][axis], Math.max(0, Math.min(1, share))];
      const exact = low * (1 - within) + high * within;
      const power = Math.floor(Math.log10(high / side - low / side));
      const short = Number(`${Math.round(exact / 10 ** power)}e${power}`);
      return Number.isFinite(short) ? short : exact;
    };
    return [coordinate(across / side, 0), coordinate(1 - down / side, 1)];
  }

  /** @param {Xy} place */
  add(place) {
    if (place.every((at) => at >= 0 && at <= this.run.side)) {
      this.select(undefined);
      this.app.edit(adding(this.app.state, this.toPlane(place)));
    }
  }

  delete() {
    const { selected } = this;
    if (selected !== undefined) {
      this.select(undefined);
      this.app.edit(deleting(this.app.state, selected));
    }
  }

  /**
   * Moves the selected point. All the way from where it began is one edit.
   * @param {Xy} place
   */
  moveTo(place) {
    const isNew = this.move === undefined;
    const move = this.move ?? { state: this.app.state, point: Number(this.selected) };
    const [state, point] = moving(move.state, move.point, this.toPlane(place));
    if (this.app.edit(state, isNew)) {
      [this.selected, this.move] = [point, move];
      this.show();
    }
  }

  /** @param {Pane} pane */
  listen(pane) {
    const { overlay } = pane;
    /** @type {(pointer: {clientX: number, clientY: number}, pixels: number) => number | undefined} */
    const under = (pointer, pixels) =>
      this.app.player.panes[0].pointAt(pane.locate(pointer), pixels, present(this.app.state));
    const reach = (/** @type {PointerEvent} */ event) => (event.pointerType === "mouse" ? 9 : 18);

    overlay.addEventListener("pointerdown", (event) => {
      // The picture takes no focus from a pointer, so the arrows go on stepping.
      event.preventDefault();
      /** @type {HTMLElement} */ (document.activeElement).blur();
      if (this.isOn && event.isPrimary && event.button === 0) {
        this.press = { start: [event.clientX, event.clientY], hasMoved: false };
        this.select(under(event, reach(event)));
        overlay.setPointerCapture(event.pointerId);
      }
    });
    overlay.addEventListener("pointermove", (event) => {
      const { press } = this;
      if (press && event.isPrimary) {
        const [x, y] = press.start;
        press.hasMoved ||= Math.hypot(event.clientX - x, event.clientY - y) > CLICK;
        if (press.hasMoved && this.selected !== undefined) {
          this.moveTo(pane.locate(event));
        }
      } else {
        overlay.classList.toggle("grab", under(event, reach(event)) !== undefined);
      }
    });
    overlay.addEventListener("pointerup", (event) => {
      if (this.press && !this.press.hasMoved && this.selected === undefined) {
        this.add(pane.locate(event));
      }
      [this.press, this.move] = [undefined, undefined];
    });
    overlay.addEventListener("pointercancel", () => {
      [this.press, this.move] = [undefined, undefined];
    });
    // A finger on a point drags it. Anywhere else it scrolls the page.
    const hold = (/** @type {TouchEvent} */ event) => {
      if (this.press && this.selected !== undefined) {
        event.preventDefault();
      }
    };
    overlay.addEventListener("touchstart", hold, { passive: false });
    overlay.addEventListener("contextmenu", (event) => {
      const point = under(event, 9);
      if (this.isOn && point !== undefined && !this.press) {
        event.preventDefault();
        this.select(point);
        this.delete();
      }
    });
    overlay.addEventListener("focus", () => {
      this.app.say(
        "Arrows move the cursor or the selected point (Shift: slowly). Enter adds a point or lets go; N and P select the next and previous.",
      );
      this.show();
    });
    overlay.addEventListener("blur", () => this.show());
    overlay.addEventListener("keydown", (event) => {
      const isPlain = !(event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented);
      if (this.isOn && isPlain && this.type(event)) {
        event.preventDefault();
      }
    });
  }

  /**
   * @param {KeyboardEvent} event
   * @returns {boolean} whether the key has a meaning here
   */
  type({ key, shiftKey }) {
    if (Object.hasOwn(ARROWS, key)) {
      const along = (/** @type {number} */ axis) =>
        Math.max(0, Math.min(this.run.side, this.cursor[axis] + ARROWS[key][axis] * stride));
      const stride = shiftKey ? 2 : 20;
      this.cursor = [along(0), along(1)];
      this.selected === undefined ? this.show() : this.moveTo(this.cursor);
    } else if (key === "Enter" && this.selected === undefined) {
      this.add(this.cursor);
    } else if (key === "Enter" || key === "Escape") {
      this.select(undefined);
    } else if (/^[np]$/i.test(key)) {
      const order = /n/i.test(key) ? present(this.app.state) : present(this.app.state).reverse();
      this.select(order[(order.indexOf(this.selected ?? -1) + 1) % order.length]);
    } else {
      return false;
    }
    return true;
  }
}
