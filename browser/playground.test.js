// Uses the committed playground as a student would, in headless Chromium.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { folder, overflowing, rows, run, screenshot, step, text, visit } from "./harness.js";

const PAGE = fileURLToPath(new URL("../docs/playground.html", import.meta.url));
const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };
const FOUR = "#points=10,10;20,30;80,20;60,90&view=0,0;100,100";

const open = (hash, check, options = {}) => visit(PAGE, hash, options, check);
const sentence = (page) => text(page, ".sentence");

/** Where on the screen a place of the plane is, in the view from 0 to 100. */
const onScreen = (page, x, y) =>
  page.evaluate(
    ([x, y]) => {
      const place = new DOMPoint(30 + 5.4 * x, 570 - 5.4 * y);
      const seen = place.matrixTransform(document.querySelector(".overlay").getScreenCTM());
      return [seen.x, seen.y];
    },
    [x, y],
  );
const click = async (page, x, y, options) =>
  page.mouse.click(...(await onScreen(page, x, y)), options);

async function address(page) {
  await page.click("#link");
  return new URL(page.url()).hash;
}

/** The points, to the nearest whole number. */
async function points(page) {
  const written = new URLSearchParams((await address(page)).slice(1)).get("points");
  return written.replace(/[^,;]+/g, (number) => Math.round(number));
}

const transfer = (page, type, content) =>
  page
    .evaluate(
      ([type, content]) => {
        const data = new DataTransfer();
        document.getElementById("status").textContent = "";
        if (type === "paste") {
          data.setData("text/plain", content);
          document.body.dispatchEvent(
            new ClipboardEvent(type, { clipboardData: data, bubbles: true }),
          );
        } else {
          data.items.add(new File([content], "points.csv"));
          document.body.dispatchEvent(new DragEvent(type, { dataTransfer: data, bubbles: true }));
        }
      },
      [type, content],
    )
    .then(() => page.waitForSelector("#status:not(:empty)"));

run("generate", "uniform", "-n", "200", "-o", "points.csv");
const compared = rows(run("compare", "points.csv", "--threads", "1")).filter(
  ([name]) => name !== "auto",
);

test("every algorithm gives the command's pair and count on a dropped file", () =>
  open("", async (page) => {
    const [[i, j]] = rows(run("closest", "points.csv"));
    await transfer(page, "drop", readFileSync(join(folder, "points.csv"), "utf8"));
    for (const [algorithm, , calls] of compared) {
      await page.selectOption("#algorithm", algorithm);
      await page.press("#slider", "End");
      assert.match(await sentence(page), RegExp(`pair is #${i} and #${j},`), algorithm);
      assert.equal(await page.getAttribute(".calls progress", "value"), calls, algorithm);
    }
  }));

test("every sample fits on a projector, with its questions", () =>
  open("#predict=1", async (page) => {
    for (const [at, [algorithm]] of compared.entries()) {
      await page.selectOption("#algorithm", algorithm);
      assert.deepEqual(await overflowing(page), [], algorithm);
      await page.fill("#slider", String(Math.round(0.55 * (await step(page)))));
      await screenshot(page, algorithm);
      await (at % 3 === 1 && page.click("#theme"));
    }
  }));

test("the mouse adds, moves and deletes, and each is undone as one", () =>
  open(FOUR, async (page) => {
    await click(page, 84, 23);
    assert.match(await sentence(page), /#2 and #4/);
    await page.mouse.move(...(await onScreen(page, 20, 30)));
    await page.mouse.down();
    await page.mouse.move(...(await onScreen(page, 12, 11)), { steps: 6 });
    assert.match(await sentence(page), /#0 and #1/);
    await page.mouse.up();
    await click(page, 60, 90, { button: "right" });
    await click(page, 10, 10);
    await page.keyboard.press("Delete");
    const history = [
      "12,11;80,20;84,23",
      "10,10;12,11;80,20;84,23",
      "10,10;12,11;80,20;60,90;84,23",
      "10,10;20,30;80,20;60,90;84,23",
      "10,10;20,30;80,20;60,90",
    ];
    for (const expected of history) {
      assert.equal(await points(page), expected);
      await page.keyboard.press("Control+z");
    }
    await page.click("#redo");
    assert.equal(await points(page), history[3]);
  }));

test("the keys add, move and delete", () =>
  open(FOUR, async (page) => {
    await page.focus(".overlay");
    for (const key of [
      "ArrowLeft",
      "Enter",
      "n",
      "ArrowUp",
      "ArrowUp",
      "Enter",
      "n",
      "n",
      "Delete",
    ]) {
      await page.keyboard.press(key);
    }
    assert.equal(await points(page), "10,17;80,20;60,90;46,50");
  }));

test("a finger adds, moves and deletes on a phone, where nothing is too wide", () =>
  open(
    FOUR,
    async (page) => {
      const screen = await page.context().newCDPSession(page);
      const touch = async (type, ...place) => {
        const [x, y] = place.length ? await onScreen(page, ...place) : [];
        await screen.send("Input.dispatchTouchEvent", {
          type,
          touchPoints: place.length ? [{ x, y }] : [],
        });
      };
      await page.touchscreen.tap(...(await onScreen(page, 40, 60)));
      await touch("touchStart", 60, 90);
      for (const y of [80, 70, 60]) {
        await touch("touchMove", 70, y);
      }
      await touch("touchEnd");
      await page.touchscreen.tap(...(await onScreen(page, 20, 30)));
      await page.tap("#delete");
      assert.equal(await points(page), "10,10;80,20;70,60;40,60");
      for (const rival of ["", "lenhof-smid-paper"]) {
        await page.selectOption("#rival", rival);
        assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
        await screenshot(page, `phone${rival && "-race"}`);
      }
    },
    PHONE,
  ));

test("the address holds the whole state", () =>
  open("", async (page) => {
    await transfer(page, "paste", 'name,x,y\n"a,b;c&d=%2C",1.5,2\nÜ #1,4,-6e-3\nz,9,9\nw,3,3\n');
    await page.selectOption("#algorithm", "annulus");
    await page.selectOption("#rival", "salowe");
    await page.selectOption("#metric", "chebyshev");
    await page.selectOption("#question", "r");
    for (const [id, value] of [
      ["#r", "3.25"],
      ["#seed", "5"],
    ]) {
      await page.fill(id, value);
      await page.press(id, "Enter");
    }
    await page.click("#farther");
    await page.fill("#slider", "4");
    const [hash, shown] = [await address(page), await page.innerHTML("main")];
    assert.ok(shown.includes("a,b;c&amp;d=%2C") && /r=3.25.*seed=5/.test(hash));
    await open(hash, async (other) => {
      assert.equal(await other.innerHTML("main"), shown);
      assert.equal(await address(other), hash);
    });
  }));

test("a broken link says what is wrong with it", async () => {
  for (const [hash, cause] of [
    ["#points=1,2;3", /in points, “3” is not two numbers/],
    ["#algorithm=<b>", /no algorithm "<b>"/],
  ]) {
    await open(hash, async (page) => assert.match(await text(page, "#status"), cause));
  }
});

test("bad text names its line and leaves the points alone, and labels stay text", () =>
  open(FOUR, async (page) => {
    await transfer(page, "paste", "x,y\n1,2\n3,<b>\n");
    assert.match(await text(page, "#status"), /line 3, column 2.*"<b>" is not a number/);
    assert.equal(await points(page), "10,10;20,30;80,20;60,90");

    const names = ["</svg><img src=x>", "<b>&amp;"];
    await page.click("#paste");
    await page.fill("#pasted", "x,y\n1,2\n3\n");
    await page.click("#use");
    await page.waitForSelector("#fault:has-text('line 3')");
    await page.fill("#pasted", `name,x,y\n${names[0]},0,1\n${names[1]},0,0\nfar,9,9\n`);
    await page.click("#use");
    await page.waitForSelector("#pasting", { state: "hidden" });
    await page.keyboard.press("End");
    assert.ok((await sentence(page)).includes(names.join(" and ")));
    assert.deepEqual(await page.locator(".picture .cp-name").allTextContents(), names);
    assert.equal(await page.locator("img, b").count(), 0);
  }));

test("a call is stepped over, and out of", () =>
  open("#step=4", async (page) => {
    assert.match(await sentence(page), /Solve the left side, which has 12/);
    await page.click("#over");
    assert.match(await sentence(page), /Solve the right side, which has 12/);
    await page.click("#next");
    await page.click("#out");
    assert.match(await sentence(page), /Both sides are solved/);
    assert.match(await text(page, ".diagram"), /depth 0/);
  }));

test("a quiz takes points on the picture, and explains", () =>
  open("#points=0,0;20,15;25,45;35,40;65,5;85,20&view=0,0;100,100", async (page) => {
    await page.check("#predict");
    assert.match(await text(page, ".question"), /Which points are in the strip/);
    for (const [x, y] of [
      [20, 15],
      [25, 45],
      [65, 5],
      [50, 80],
    ]) {
      await click(page, x, y);
    }
    await page.click(".options button");
    assert.match(
      await text(page, ".verdict"),
      /^Not quite. Missing: #0, #3. Too many: #4. The strip reaches/,
    );
    await screenshot(page, "quiz");

    await page.click("#back");
    await page.focus(".overlay");
    for (let point = 0; point < 4; point++) {
      await page.keyboard.press("ArrowRight");
      await page.keyboard.press("Enter");
    }
    await page.click(".options button");
    assert.match(await text(page, ".verdict"), /^Right.*1 of 2 right/);
    assert.equal((await points(page)).split(";").length, 6);
  }));

test("a run that is played stops at a question", () =>
  open("#algorithm=lenhof-smid&predict=1", async (page) => {
    await page.clock.install();
    await page.click("#play");
    await page.clock.runFor(60_000);
    assert.match(await text(page, ".question"), /For the window/);
    await page.click(".options :text('too small')");
    assert.match(await text(page, ".verdict"), /the answer is “too large”.*Σ =/);
  }));

test("in a race the one with less work ends first, beside a plot of growth", () =>
  open("#algorithm=incremental-grid&rival=brute-force&preset=uniform&n=150", async (page) => {
    await page.fill("#slider", String((await page.getAttribute("#slider", "max")) - 60));
    const [ours, theirs] = await page.locator(".sentence").allTextContents();
    assert.ok(ours.startsWith("The closest pair") && theirs.startsWith("Measure"));
    assert.match(await text(page, "#growth"), /brute-force, distances: slope 2.0/);
    await screenshot(page, "race");
  }));

test("each edit of the dynamic set is an update of it", () =>
  open(`${FOUR}&algorithm=dynamic`, async (page) => {
    await click(page, 84, 23);
    assert.match(await sentence(page), /^Insert #4/);
    await click(page, 80, 20);
    await page.click("#delete");
    assert.match(await sentence(page), /^Delete #2/);
    await page.click("#next");
    assert.match(await sentence(page), /pair is #0 and #1/);
    assert.match(await address(page), /deletions=2,5&/);
    await page.selectOption("#algorithm", "salowe");
    assert.equal(await points(page), "10,10;20,30;60,90;84,23");
  }));

test("what is saved is what the command writes", () =>
  open("#algorithm=salowe&step=9", async (page) => {
    const saved = async (button) => {
      const [download] = await Promise.all([page.waitForEvent("download"), page.click(button)]);
      return readFileSync(await download.path(), "utf8");
    };
    assert.equal(
      await saved("#slide"),
      run("explain", "--algorithm", "salowe", "--step", "9", "-o", "-"),
    );
    run("explain", "--algorithm", "salowe", "-o", "steps.csv");
    assert.equal(await saved("#table"), `\uFEFF${readFileSync(join(folder, "steps.csv"), "utf8")}`);
  }));
