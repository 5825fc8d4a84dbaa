// The dashboard in headless Chromium, against a real coordinator on loopback.
// PSIBOUND names the binary, and CHROMIUM the browser.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { on } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";

import { chromium } from "playwright-core";

const { PSIBOUND: binary, CHROMIUM: executablePath } = process.env;
assert(binary && executablePath, "run this through `make test-browser`");

/** Only a test that hangs gets this far. */
const PATIENCE_MS = 300_000;

/**
 * A coordinator in an empty folder, and a page on a phone's screen. Both end with the test.
 * @param {import("node:test").TestContext} t
 * @param {import("playwright-core").BrowserContextOptions} [options]
 */
const setUp = async (t, options) => {
  const cwd = mkdtempSync(join(tmpdir(), "psibound-"));
  const start = (/** @type {string} */ line) => {
    const child = spawn(binary, line.split(" "), { cwd, env: {} });
    t.after(() => child.kill("SIGKILL"));
    return child;
  };
  const admin = (/** @type {string} */ line) =>
    execFileSync(binary, [...line.split(" "), "--access", "psibound-access/admin.toml"], { cwd, env: {} }).toString();

  const coordinator = start("coordinator --listen 127.0.0.1:0 --http 127.0.0.1:0 --log-format json");
  // What it has created is logged first.
  let address = "";
  for await (const [line] of on(createInterface(coordinator.stderr), "line", { close: ["close"] })) {
    address = JSON.parse(line).http ?? "";
    if (address) break;
  }
  assert.match(address, /^127\.0\.0\.1:/);
  const origin = `http://${address}`;

  const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  t.after(() => browser.close());
  t.after(() => rmSync(cwd, { recursive: true, force: true }));
  const page = await browser.newPage({ viewport: { width: 360, height: 667 }, ...options });
  page.setDefaultTimeout(PATIENCE_MS);
  return { cwd, coordinator, origin, page, start, admin };
};

test("a page follows a job to its end, and then says that the coordinator is gone", async (t) => {
  const { coordinator, origin, page, start, admin } = await setUp(t);
  /** @type {string[]} */
  const complaints = [];
  page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("request", (request) => request.url().startsWith(origin) || complaints.push(request.url()));

  await page.goto(origin);
  admin("submit --from 1e5 --to 2e6 --sieve-below 1e6 --height 2e5");
  await page.getByRole("link", { name: "Job 1" }).click();
  await page.getByText("Waiting: no worker is connected").waitFor();
  let loads = 0;
  await page.waitForLoadState();
  page.on("load", () => loads++);

  start("worker --access psibound-access/worker.toml --threads 1");
  await page.locator("h1 .badge.done").waitFor();
  await page.locator("#workers tbody .badge.idle").waitFor();
  await page.locator(".squares i:not(.fill4)").first().waitFor({ state: "detached" });
  const csv = admin("table 1 --format csv");
  const rows = csv.trim().split("\n").slice(1);
  const shown = await page.locator("#table tbody td:nth-child(3)").allTextContents();
  assert.deepEqual(shown, rows.map((row) => row.split(",")[6]));
  assert.equal(loads, 0);

  const picture = await page.locator("#picture img").evaluate(async (/** @type {HTMLImageElement} */ image) => {
    await image.decode();
    return image.currentSrc;
  });
  assert.match(picture, /plot-narrow\.svg\?rows=2/);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);

  const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("link", { name: "CSV" }).click()]);
  assert.equal(readFileSync(await download.path(), "utf8"), csv);
  assert.deepEqual(complaints, []);

  coordinator.kill("SIGSTOP");
  await page.getByRole("status").getByText("is not answering").waitFor();
  coordinator.kill("SIGCONT");
  await page.getByRole("status").getByText("is not answering").waitFor({ state: "detached" });

  coordinator.kill();
  await page.getByRole("status").getByText("cannot be reached").waitFor();
  assert.equal(await page.locator("#table tbody tr").count(), rows.length);
});

test("behind a proxy, the token keeps a page updating, and its rotation opens no login box", async (t) => {
  const { cwd, origin, page, admin } = await setUp(t, { extraHTTPHeaders: { "X-Forwarded-For": "192.0.2.1" } });
  assert.equal((await page.request.get(origin)).status(), 401);
  await page.goto(origin.replace("//", `//anyone:${admin("dashboard-token").trim()}@`));
  admin("submit --to 1e4");
  await page.getByRole("link", { name: "Job 1" }).waitFor();

  const refusal = page.waitForResponse((response) => !response.ok());
  execFileSync(binary, ["access", "rotate", "admin"], { cwd, env: {}, stdio: "pipe" });
  assert.equal(await (await refusal).headerValue("www-authenticate"), null);
  const link = page.getByRole("status").getByRole("link", { name: "Log in again" });
  assert.equal(await link.getAttribute("href"), `${origin}/`);
});

test("a page outlives a proxy's errors, and fetches its picture again", async (t) => {
  const { origin, page, admin } = await setUp(t);
  admin("submit --to 1e4");
  const error = { status: 502, contentType: "text/html", body: "<html><main><p id=reason>Bad Gateway</main></html>" };
  await page.route(/plot/, (route) => route.fulfill(error));
  await page.goto(`${origin}/jobs/1`);
  assert.equal(await page.evaluate(() => document.images[0].naturalWidth), 0);

  await page.route(/jobs\/1$/, (route) => route.fulfill(error));
  await page.getByRole("status").getByText(/: psibound has ended, or cannot be reached \(HTTP 502\)$/).waitFor();
  await page.unrouteAll();
  await page.locator("#outage:empty").waitFor({ state: "attached" });
  while (!(await page.evaluate(() => document.images[0].naturalWidth))) await page.waitForEvent("requestfinished");
});

test("an error leads on, and turns into its page once there is one", async (t) => {
  const { origin, page, admin } = await setUp(t);
  await page.goto(`${origin}/jobs/1/no/such/page`);
  await page.getByRole("link", { name: "Job 1" }).click();
  await page.getByText("there is no job 1").waitFor();
  admin("submit --to 1e4");
  await page.getByRole("heading", { name: "Job 1" }).waitFor();
  admin("delete 1");
  await page.getByRole("status").getByText("there is no job 1").waitFor();
});

test("at any width, sentences come first and whole, and a table scrolls by columns below its headings", async (t) => {
  const { origin, page, start, admin } = await setUp(t);
  start("worker --access psibound-access/worker.toml --threads 1");
  const families = { "": "|x − ψ(x)| ≤", "--function mobius ": "|M(x)| ≤", "--modulus 3,4 ": "ψ(x; q, a)| ≤" };
  for (const [index, [options, formula]] of Object.entries(families).entries()) {
    admin(`submit ${options}--to 1e8 --sieve-below 1e6 --height 1e5 --wait`);
    for (const width of [360, 700, 1280]) {
      await page.setViewportSize({ width, height: 320 });
      await page.goto(`${origin}/jobs/${index + 1}`);
      const first = page.locator("#statements li").first();
      assert((await first.innerText()).includes(formula));
      assert(((await first.boundingBox())?.y ?? Infinity) < 320);
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);

      const hint = await page.locator("#table .hint").innerText();
      assert(hint.includes("rows") && (width === 700 || hint.includes("columns") === (width === 360)), hint);
      for (const left of [0, 70, 9999]) {
        const found = await page.locator("#table .scroll").evaluate((box, left) => {
          box.scrollTo(left, 9999);
          const [first, ...others] = [...box.querySelectorAll("th:not(.words)")].map((it) => it.getBoundingClientRect());
          const frame = box.getBoundingClientRect();
          const cuts = (/** @type {number} */ x) => others.some((it) => it.left + 3 < x && x < it.right - 3);
          return { stays: first.top >= frame.top && first.left >= frame.left, cut: cuts(first.right) || cuts(frame.right) };
        }, left);
        assert.deepEqual(found, { stays: true, cut: false }, `${options}at ${width} px, ${left} px along`);
      }
    }
  }
  const name = page.locator("#workers td").first();
  await page.setViewportSize({ width: 360, height: 640 });
  await name.evaluate((cell) => (cell.textContent = `${"node".repeat(15)}:12345`));
  assert(await name.evaluate((cell) => cell.scrollWidth <= cell.clientWidth && cell.clientWidth < 180));
});
