// Drives the pages of `closepairs explain` in headless Chromium.
//
// CLOSEPAIRS names the command, and CHROMIUM the browser if it is not on the path.
// With SCREENSHOTS set to a folder, a picture of each algorithm is left there.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const folder = mkdtempSync(join(tmpdir(), "closepairs-"));
const run = (...words) =>
  execFileSync(process.env.CLOSEPAIRS ?? "closepairs", words, {
    cwd: folder,
    encoding: "utf8",
    stdio: "pipe",
  });
const rows = (csv) =>
  csv
    .trim()
    .split("\n")
    .slice(1)
    .map((row) => row.split(","));

const onPath = process.env.PATH.split(delimiter)
  .flatMap((place) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => join(place, name)),
  )
  .find(existsSync);
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? onPath,
  args: ["--disable-background-networking", "--disable-component-update", "--disable-quic"],
});
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/** Opens a new page, lets `check` use it, and fails on any console message or request. */
async function withPage(words, check, colorScheme = "light") {
  run("explain", ...words, "-o", "page.html");
  const page = await browser.newPage({
    viewport: { width: 1280, height: 720 },
    colorScheme,
    offline: true,
  });
  const url = pathToFileURL(join(folder, "page.html")).href;
  const faults = [];
  page.on("console", (message) => faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => request.url() === url || faults.push(request.url()));
  await page.clock.install();
  await page.goto(url);
  await check(page, async () => Number(await page.inputValue("#slider")));
  assert.deepEqual(faults, []);
  await page.close();
}

run("generate", "uniform", "-n", "60", "-o", "points.csv");
const [[i, j]] = rows(run("closest", "points.csv"));

for (const [algorithm, , calls] of rows(run("compare", "points.csv", "--threads", "1"))) {
  test(`${algorithm} ends on the right pair`, () =>
    withPage(["points.csv", "--algorithm", algorithm], async (page) => {
      await page.keyboard.press("End");
      assert.match(await page.textContent("#sentence"), RegExp(`pair is #${i} and #${j},`));
      assert.deepEqual(
        (await page.locator("#over text", { hasText: "#" }).allTextContents()).sort(),
        [`#${i}`, `#${j}`].sort(),
      );
      assert.equal(await page.getAttribute("#calls", "value"), calls);
      assert.equal(await page.getAttribute("ol li:last-child", "aria-current"), "step");
    }));

  test(`${algorithm} shows every step of its sample on one screen`, () =>
    withPage(
      ["--algorithm", algorithm],
      async (page) => {
        const overflowing = await page.evaluate(() => {
          const [side, next] = [document.querySelector("section"), document.getElementById("next")];
          const sentences = [];
          while (next.ariaDisabled === "false") {
            next.click();
            if (side.scrollHeight > side.clientHeight)
              sentences.push(side.firstElementChild.textContent);
          }
          return sentences;
        });
        assert.deepEqual(overflowing, []);
        if (process.env.SCREENSHOTS) {
          await page.fill(
            "#slider",
            String(Math.round(0.55 * (await page.getAttribute("#slider", "max")))),
          );
          await page.screenshot({ path: join(process.env.SCREENSHOTS, `${algorithm}.png`) });
        }
      },
      algorithm.length % 2 ? "dark" : "light",
    ));
}

test("the controls step, play and pause", () =>
  withPage(["--algorithm", "kleinberg-tardos"], async (page, step) => {
    const opening = await page.innerHTML("#picture");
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
      assert.equal(await step(), expected);
    }
    assert.notEqual(await page.innerHTML("#picture"), opening);
    await page.press("#slider", "Space");
    await page.clock.runFor(600_000);
    assert.match(await page.textContent("#sentence"), /The closest pair is/);
    assert.equal(await page.textContent("#play"), "Play");
    await page.keyboard.press("Home");
    assert.equal(await page.innerHTML("#picture"), opening);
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
    assert.ok((await page.textContent("#sentence")).includes(names.join(" and ")));
    assert.deepEqual(await page.locator("#over text").allTextContents(), names);
    assert.equal(await page.locator("img, b").count(), 0);
  });
});
