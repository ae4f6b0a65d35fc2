// `node speed.js`: the milliseconds from a move of one of 200 points to the new picture, laid out.

import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { visit } from "./harness.js";

const PAGE = fileURLToPath(new URL("../docs/playground.html", import.meta.url));

function moves() {
  const overlay = document.querySelector(".overlay");
  const press = (key) => {
    const start = performance.now();
    overlay.dispatchEvent(new KeyboardEvent("keydown", { key, shiftKey: true }));
    overlay.getBoundingClientRect();
    return Math.round(performance.now() - start);
  };
  press("n");
  const times = Array.from({ length: 11 }, () => press("ArrowRight")).sort((a, b) => a - b);
  return `${times[5]} (${times[10]})`;
}

test("the median of 11 moves, and the slowest", () =>
  visit(PAGE, "#preset=uniform&n=200", {}, async (page) => {
    const table = {};
    for (const option of await page.locator("#algorithm option").all()) {
      const algorithm = await option.getAttribute("value");
      await page.selectOption("#algorithm", algorithm);
      table[algorithm] = {};
      for (const preset of ["uniform", "worst"]) {
        await page.selectOption("#preset", preset);
        table[algorithm][preset] = await page.evaluate(moves);
      }
    }
    console.table(table);
  }));
