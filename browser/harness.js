// What the browser tests share.
//
// CLOSEPAIRS names the command, and CHROMIUM the browser if it is not on the path.
// With SCREENSHOTS set to a folder, pictures of each algorithm are left there.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export const folder = mkdtempSync(join(tmpdir(), "closepairs-"));
export const run = (...words) =>
  execFileSync(process.env.CLOSEPAIRS ?? "closepairs", words, {
    cwd: folder,
    encoding: "utf8",
    stdio: "pipe",
  });
export const rows = (csv) =>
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

/** Opens a file with no network, lets `check` use it, and fails on any console message or request. */
export async function visit(file, hash, options, check) {
  const context = await browser.newContext({
    viewport: { width: 1280, height: 720 },
    offline: true,
    ...options,
  });
  const [page, url, faults] = [await context.newPage(), pathToFileURL(file).href, []];
  page.setDefaultTimeout(20_000);
  page.on("console", (message) => faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => request.url() === url || faults.push(request.url()));
  await page.goto(url + hash);
  await page.waitForSelector(".sentence:not(:empty)");
  await check(page);
  assert.deepEqual(faults, []);
  await context.close();
}

/** Of the first run, since a race has two. */
export const text = (page, selector) => page.locator(selector).first().textContent();

export const step = async (page) => Number(await page.inputValue("#slider"));

/** Goes through the whole run, and gives the sentences of the steps at which something must be scrolled. */
export const overflowing = (page) =>
  page.evaluate(() => {
    const [next, sentences] = [document.getElementById("next"), []];
    const boxes = [document.querySelector("section"), document.documentElement];
    while (next.ariaDisabled === "false") {
      next.click();
      if (boxes.some((box) => box.scrollHeight > box.clientHeight)) {
        sentences.push(document.querySelector(".sentence").textContent);
      }
    }
    return sentences;
  });

export async function screenshot(page, name) {
  if (process.env.SCREENSHOTS) {
    await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });
  }
}
