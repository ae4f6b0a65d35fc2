// Points come in by pasting and dropping, and pictures, tables and links go out.

import { field, find } from "../../explain/page/dom.js";
import { fitted } from "./state.js";

/** @import { Playground } from "./playground.js" */

/** Far more than the most points that can be drawn, with any other columns. */
const MOST_BYTES = 5e6;

/**
 * Puts the points of a file in place of those that there are, unless it has a fault.
 * @param {Playground} app
 * @param {Blob} file
 * @returns {Promise<boolean>}
 */
async function takeFile(app, file) {
  const bytes = [...new Uint8Array(await file.slice(0, MOST_BYTES).arrayBuffer())];
  /** @type {string[]} */
  let guesses = [];
  const read = () => {
    if (file.size > MOST_BYTES) {
      throw new Error("it is over 5 MB, and only 500 points can be drawn");
    }
    const { points, labels, notes } = app.ask({ read: { bytes } });
    guesses = notes;
    return fitted({ ...app.state, points, labels, deletions: [], edited: true });
  };
  const isTaken = app.choose(read, 0, "The points stay as they were");
  if (isTaken) {
    app.say([`Points read: ${app.state.points.length}`, ...guesses].join("; "));
  }
  return isTaken;
}

/**
 * @param {string} name
 * @param {string} type
 * @param {string} text
 */
function download(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {Playground} app */
export function listenForFiles(app) {
  /** @type {HTMLDialogElement} */
  const dialog = find("#pasting");
  /** @param {Blob | undefined} file */
  const take = async (file) => {
    if (file && (await takeFile(app, file))) {
      dialog.close();
    } else if (file) {
      find("#fault").textContent = find("#status").textContent;
    }
  };
  /** @param {DataTransfer | null} data */
  const fileOf = (data) => data?.files[0] ?? new Blob([data?.getData("text/plain") ?? ""]);
  document.addEventListener("paste", (event) => {
    if (!(/** @type {Element} */ (event.target).matches?.("textarea, [type=number]"))) {
      take(fileOf(event.clipboardData));
    }
  });
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    take(fileOf(event.dataTransfer));
  });
  find("#file").addEventListener("change", async () => {
    await take(field("#file").files?.[0]);
    field("#file").value = "";
  });

  const { player } = app;
  /** @type {(act: (run: number, name: string, step: number) => void) => () => void} */
  const forEachRun = (act) => () => {
    for (const [run, step] of player.moments[player.moment].entries()) {
      act(run, String([app.state.algorithm, app.state.rival][run]), step);
    }
  };
  /** @type {Record<string, () => unknown>} */
  const buttons = {
    paste: () => {
      find("#fault").textContent = "";
      dialog.showModal();
    },
    use: () => take(new Blob([field("#pasted").value])),
    slide: forEachRun((run, name, step) =>
      download(`${name}-${step + 1}.svg`, "image/svg+xml", app.ask({ slide: { run, step } })),
    ),
    // Without the mark, a spreadsheet misreads δ and Σ.
    table: forEachRun((run, name) =>
      download(`${name}.csv`, "text/csv", `\uFEFF${app.ask({ table: { run } })}`),
    ),
    link: async () => {
      app.writeAddress();
      try {
        await navigator.clipboard.writeText(location.href);
        app.say("The link is copied. It holds the points, the settings and the step.");
      } catch {
        app.say("Copy the page's address: it holds the points, the settings and the step.");
      }
    },
  };
  for (const [id, act] of Object.entries(buttons)) {
    find(`#${id}`).addEventListener("click", act);
  }
}
