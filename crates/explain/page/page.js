// Shows one frame of the recording at a time. Every picture and sentence was made beforehand.

/**
 * @typedef {object} Frame
 * @property {number} line the line of pseudocode
 * @property {string} sentence
 * @property {number} calls distances computed so far
 * @property {string} marks for each point, the digit of its symbol
 * @property {number[]} under layers below the points
 * @property {number[]} over layers above them
 */

const MILLISECONDS_A_FRAME = 1400;

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {{bruteForce: number, symbols: [string, string][], frames: Frame[]}} */
const { bruteForce, symbols, frames } = JSON.parse(byId("recording").textContent ?? "");
const last = frames.length - 1;
const layers = [...byId("layers").children];
const points = [...byId("points").querySelectorAll("path")];
const lines = [...byId("pseudocode").children];
const slider = /** @type {HTMLInputElement} */ (byId("slider"));

let current = 0;
/** @type {number | undefined} */
let timer;

/**
 * @param {string} id
 * @param {number} count
 */
function showCost(id, count) {
  byId(id).setAttribute("max", String(Math.max(bruteForce, frames[last].calls)));
  byId(id).setAttribute("value", String(count));
  byId(`${id}-number`).textContent = count.toLocaleString("en");
}

/** @param {number} step */
function show(step) {
  current = Math.max(0, Math.min(last, step));
  const frame = frames[current];
  byId("under").replaceChildren(...frame.under.map((layer) => layers[layer].cloneNode(true)));
  byId("over").replaceChildren(...frame.over.map((layer) => layers[layer].cloneNode(true)));
  for (const [at, point] of points.entries()) {
    const [style, path] = symbols[Number(frame.marks[at])];
    point.setAttribute("class", style);
    point.setAttribute("d", path);
  }
  for (const line of lines) {
    line.removeAttribute("aria-current");
  }
  lines[frame.line].setAttribute("aria-current", "step");
  byId("sentence").textContent = frame.sentence;
  showCost("calls", frame.calls);
  slider.value = String(current);
  byId("position").textContent = `${current + 1} / ${frames.length}`;
  byId("back").setAttribute("aria-disabled", String(current === 0));
  byId("next").setAttribute("aria-disabled", String(current === last));
}

function pause() {
  clearInterval(timer);
  timer = undefined;
  byId("play").textContent = "Play";
}

/** @param {number} step */
function go(step) {
  pause();
  show(step);
}

function playOrPause() {
  if (timer !== undefined) {
    pause();
    return;
  }
  show(current === last ? 0 : current);
  byId("play").textContent = "Pause";
  timer = window.setInterval(
    () => (current + 1 === last ? go : show)(current + 1),
    MILLISECONDS_A_FRAME,
  );
}

/** @type {Record<string, () => void>} */
const keys = {
  ArrowLeft: () => go(current - 1),
  ArrowRight: () => go(current + 1),
  // A presenter's remote sends these two.
  PageUp: () => go(current - 1),
  PageDown: () => go(current + 1),
  Home: () => go(0),
  End: () => go(last),
  " ": playOrPause,
};

document.addEventListener("keydown", (event) => {
  const pressesButton = event.key === " " && event.target instanceof HTMLButtonElement;
  if (
    Object.hasOwn(keys, event.key) &&
    !(pressesButton || event.altKey || event.ctrlKey || event.metaKey)
  ) {
    event.preventDefault();
    keys[event.key]();
  }
});
byId("back").addEventListener("click", keys.ArrowLeft);
byId("next").addEventListener("click", keys.ArrowRight);
byId("play").addEventListener("click", playOrPause);
slider.addEventListener("input", () => go(Number(slider.value)));
byId("theme").addEventListener("click", () => document.body.classList.toggle("dark"));

document.body.classList.toggle("dark", matchMedia("(prefers-color-scheme: dark)").matches);
slider.max = String(last);
showCost("brute", bruteForce);
show(0);
