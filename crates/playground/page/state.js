// All that the user has chosen, the edits to it, and its form in the address.

/** @import { Xy } from "../../explain/page/pane.js" */

/**
 * @typedef {object} State
 * @property {string} algorithm
 * @property {string | null} rival the other algorithm of a race
 * @property {string} preset the last that was chosen, which the plot of growth uses
 * @property {boolean} edited whether the points are no longer the preset's
 * @property {number} n the size of a preset
 * @property {Xy[]} points
 * @property {string[]} labels
 * @property {Xy[]} deletions for the dynamic set: a point, and how many were inserted by then
 * @property {number} k
 * @property {number | null} r if there is one, it is asked for in place of k
 * @property {string} metric
 * @property {number} seed
 * @property {Xy[]} view the lowest and highest corners
 * @property {boolean | null} labelled
 */

/** @type {State} */
export const START = {
  algorithm: "kleinberg-tardos",
  rival: null,
  preset: "sample",
  edited: false,
  n: 40,
  points: [],
  labels: [],
  deletions: [],
  k: 1,
  r: null,
  metric: "euclidean",
  seed: 0,
  view: [
    [0, 0],
    [100, 100],
  ],
  labelled: null,
};

/**
 * The points that have not been deleted.
 * @param {State} state
 */
export function present({ points, deletions }) {
  return [...points.keys()].filter((at) => deletions.every(([point]) => point !== at));
}

/**
 * Keeps only these points, and no history of the others.
 * @param {State} state
 * @param {number[]} kept
 * @returns {State}
 */
export function keeping(state, kept) {
  const points = kept.map((at) => state.points[at]);
  return { ...state, points, labels: kept.map((at) => state.labels[at] ?? ""), deletions: [] };
}

/**
 * @param {State} state
 * @param {Xy} point
 * @returns {State}
 */
export function adding(state, point, label = "") {
  const labels = [...state.points.map((_, at) => state.labels[at] ?? ""), label];
  return { ...state, points: [...state.points, point], labels, edited: true };
}

/**
 * @param {State} state
 * @param {number} at
 * @returns {State}
 */
export function deleting(state, at) {
  /** @type {State} */
  const next = { ...state, deletions: [...state.deletions, [at, state.points.length]] };
  return { ...(state.algorithm === "dynamic" ? next : keeping(next, present(next))), edited: true };
}

/**
 * For the dynamic set, a move is a deletion and an insertion.
 * @param {State} state
 * @param {number} at
 * @param {Xy} point
 * @returns {[State, number]} with the moved point's number
 */
export function moving(state, at, point) {
  if (state.algorithm === "dynamic") {
    return [adding(deleting(state, at), point, state.labels[at]), state.points.length];
  }
  const points = state.points.map((old, own) => (own === at ? point : old));
  return [{ ...state, points, edited: true }, at];
}

/**
 * Shows all the points.
 * @param {State} state
 * @returns {State}
 */
export function fitted(state) {
  /** @type {(pick: typeof Math.min) => Xy} */
  const corner = (pick) => [
    pick(...state.points.map(([x]) => x)),
    pick(...state.points.map(([, y]) => y)),
  ];
  return { ...state, view: state.points.length ? [Math.min, Math.max].map(corner) : START.view };
}

/**
 * @param {State} state
 * @param {Record<string, number>} more what the player adds: the step, and whether it predicts
 */
export function toAddress(state, more) {
  const { labels, ...rest } = state;
  const fields = Object.entries({ ...rest, ...more }).filter(([, value]) => value !== null);
  const written = fields.map(([name, value]) => [
    name,
    Array.isArray(value) ? value.join(";") : String(value),
  ]);
  const named = labels.some(Boolean) ? labels.map((label) => ["label", label]) : [];
  return `#${new URLSearchParams([...written, ...named])}`.replace(/%2C|%3B/g, decodeURIComponent);
}

/**
 * Only the fields that the address has. Throws if one cannot be read.
 * @param {string} address
 * @returns {Partial<State> & {step?: number, predict?: number}}
 */
export function fromAddress(address) {
  const fields = new URLSearchParams(address.slice(1));
  /** @type {(isRight: boolean, text: string, what: string) => void} */
  const check = (isRight, text, what) => {
    if (!isRight) {
      throw new Error(`“${text}” is not ${what}`);
    }
  };
  /** @param {string} text */
  const number = (text) => {
    check(text.trim() !== "" && Number.isFinite(Number(text)), text, "a number");
    return Number(text);
  };
  /** @param {string} text */
  const whole = (text) => {
    check(/^\d{1,15}$/.test(text), text, "a whole number");
    return Number(text);
  };
  /** @param {(text: string) => number} each */
  const pairs = (each) => (/** @type {string} */ text) =>
    (text ? text.split(";") : []).map((pair) => {
      check(pair.split(",").length === 2, pair, "two numbers");
      return pair.split(",").map(each);
    });
  const flag = (/** @type {string} */ text) => text === "true";
  /** @type {Record<string, (text: string) => unknown>} */
  const readers = {
    ...{ algorithm: String, rival: String, preset: String, metric: String },
    ...{ n: whole, k: whole, seed: whole, step: whole, predict: whole, r: number },
    ...{ points: pairs(number), view: pairs(number), deletions: pairs(whole) },
    ...{ edited: flag, labelled: flag },
  };
  const read = Object.entries(readers).filter(([name]) => fields.has(name));
  const values = read.map(([name, reader]) => {
    try {
      return [name, reader(fields.get(name) ?? "")];
    } catch (error) {
      throw new Error(`in ${name}, ${/** @type {Error} */ (error).message}`);
    }
  });
  return Object.fromEntries([...values, ["labels", fields.getAll("label")]]);
}
