// Drives the pages of `closepairs explain` in headless Chromium.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { folder, overflowing, rows, run, screenshot, step, text, visit } from "./harness.js";

function withPage(words, check, colorScheme = "light") {
  run("explain", ...words, "-o", "page.html");
  return visit(join(folder, "page.html"), "", { colorScheme }, check);
}

run("generate", "uniform", "-n", "60", "-o", "points.csv");
const [[i, j]] = rows(run("closest", "points.csv"));

for (const [algorithm, , calls] of rows(run("compare", "points.csv", "--threads", "1"))) {
  test(`${algorithm} ends on the right pair`, () =>
    withPage(["points.csv", "--algorithm", algorithm], async (page) => {
      await page.keyboard.press("End");
      assert.match(await text(page, ".sentence"), RegExp(`pair is #${i} and #${j},`));
      assert.deepEqual(
        (await page.locator(".picture .cp-name").allTextContents()).sort(),
        [`#${i}`, `#${j}`].sort(),
      );
      assert.equal(await page.getAttribute(".calls progress", "value"), calls);
      assert.equal(await page.getAttribute(".pseudocode li:last-child", "aria-current"), "step");
    }));
}

test("the controls step, play and pause", () =>
  withPage(["--algorithm", "kleinberg-tardos"], async (page) => {
    await page.clock.install();
    const opening = await page.innerHTML(".picture");
    const actions = [
      [() => page.keyboard.press("ArrowLeft"), 0],
      [() => page.click("#next"), 1],
      [() => page.keyboard.press("ArrowRight"), 2],
      [() => page.click("#back"), 1],
      [() => page.fill("#slider", "9"), 9],
      [() => page.press("#slider", "ArrowLeft"), 8],
      [() => page.click("#play").then(() => page.clock.runFor(3000)), 10],
      [() => page.click("#play").then(() => page.clock.runFor(9000)), 10],
    ];
    for (const [act, expected] of actions) {
      await act();
      assert.equal(await step(page), expected);
    }
    assert.notEqual(await page.innerHTML(".picture"), opening);
    await page.press("#slider", "Space");
    await page.clock.runFor(600_000);
    assert.match(await text(page, ".sentence"), /The closest pair is/);
    assert.equal(await page.textContent("#play"), "Play");
    await page.keyboard.press("Home");
    assert.equal(await page.innerHTML(".picture"), opening);
  }));

test("the page follows the system's theme, and the button changes it", () =>
  withPage(
    ["--algorithm", "annulus"],
    async (page) => {
      const paper = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
      assert.equal(await paper(), "rgb(20, 23, 27)");
      await page.click("#theme");
      assert.equal(await paper(), "rgb(255, 255, 255)");
    },
    "dark",
  ));

test("labels stay text", () => {
  const names = ["</script><img src=x>", "<b>&amp;{{script}}"];
  writeFileSync(join(folder, "named.csv"), `name,x,y\n${names[0]},0,1\n${names[1]},0,0\nfar,9,9\n`);
  return withPage(["named.csv", "--algorithm", "brute-force"], async (page) => {
    await page.keyboard.press("End");
    assert.ok((await text(page, ".sentence")).includes(names.join(" and ")));
    assert.deepEqual(await page.locator(".picture .cp-name").allTextContents(), names);
    assert.equal(await page.locator("img, b").count(), 0);
  });
});

test("the engine's sample fits on one screen", () =>
  withPage(["--algorithm", "auto"], async (page) => {
    assert.deepEqual(await overflowing(page), []);
    await screenshot(page, "auto");
  }));

test("a step is an SVG file in which nothing is cut off", () =>
  withPage(["--algorithm", "auto"], async (page) => {
    for (const algorithm of ["lenhof-smid", "annulus-paper", "kleinberg-tardos"]) {
      await page.goto("about:blank");
      await page.setContent(run("explain", "--algorithm", algorithm, "--step", "7", "-o", "-"));
      const outside = await page.evaluate(() => {
        const whole = document.querySelector(".cp-paper").getBoundingClientRect();
        const isCut = ({ right, bottom }) => right > whole.right || bottom > whole.bottom;
        const texts = [...document.querySelectorAll("text")];
        return texts
          .filter((own) => isCut(own.getBoundingClientRect()))
          .map((own) => own.textContent);
      });
      assert.deepEqual(outside, []);
      await screenshot(page, `slide-${algorithm}`);
    }
  }));
