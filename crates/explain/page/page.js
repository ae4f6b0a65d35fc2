// Plays the recording that is in the page.

import { find } from "./dom.js";
import { Player } from "./player.js";

/** @import { Outline } from "./pane.js" */

/** @type {Outline & {pieces: string[], frames: {picture: number[], diagram: number[]}[]}} */
const recording = JSON.parse(find("#recording").textContent ?? "");

/** @param {number} step */
function draw(step) {
  const { picture, diagram } = recording.frames[step];
  return [picture, diagram].map((numbers) => numbers.map((at) => recording.pieces[at]).join(""));
}

new Player().load([{ ...recording, draw }], 0);
