// Drives the page in headless Chromium. RHODB names the binary, and CHROMIUM the browser if it is not on the path.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

const root = fileURLToPath(new URL("../..", import.meta.url));
const binary = process.env.RHODB ?? join(root, "target/debug/rhodb");
const HOSTILE = "<script>window.harm=1</script><img src=x onerror=window.harm=1>";
const ASKED = "?from=nadia&to=tomas";

let folder, server, browser, address;

before(async () => {
  folder = mkdtempSync(join(tmpdir(), "rhodb-page-"));
  writeFileSync(join(folder, "hostile.ttl"), `
    @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix : <https://example.org/town/> .
    <javascript:window.harm=1> rdfs:label "${HOSTILE}" ; a :Bad ; :bad :greta , :isla .
    :bad rdfs:label "${HOSTILE}" . :Bad rdfs:label "${HOSTILE}" .
    :twin1 rdfs:label "Twin" ; :bad :greta . :twin2 rdfs:label "Twin" ; a :Bad . :hermit rdfs:label "Hermit" .`);
  execFileSync(binary, ["load", join(folder, "db"), join(root, "examples/town.ttl"), join(folder, "hostile.ttl")]);
  server = spawn(binary, ["serve", join(folder, "db"), "--bind", "127.0.0.1:0"], { stdio: ["ignore", "pipe", "inherit"] });
  [address] = /http:\S+/.exec(await once(server.stdout, "data"));
  const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium || command -v chromium-browser"]).toString().trim();
  browser = await chromium.launch({ executablePath });
});

after(async () => {
  await browser?.close();
  server?.kill();
  if (server) await once(server, "exit");
  rmSync(folder, { recursive: true });
});

function onPage(name, search, steps, viewport = { width: 1280, height: 900 }) {
  test(name, async () => {
    const page = await browser.newPage({ viewport, reducedMotion: "reduce" });
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("request", (request) => request.url().startsWith(address) || faults.push(request.url()));
    await page.goto(address + search);
    await steps(page);
    assert.deepEqual(faults, []);
    await page.close();
  });
}

const first = (page, text) => page.locator("#results > li:first-child", { hasText: text }).waitFor();
const says = (page, text) => page.locator("#status", { hasText: text }).waitFor();

onPage("two names by keyboard, then the slider reorders, and Back undoes it", "", async (page) => {
  for (const [box, typed, type] of [["#from", "okafor nad", "Graduate student"], ["#to", "Tom", "Professor"]]) {
    await page.locator(box).pressSequentially(typed);
    await page.locator("[role=option][aria-selected=true]", { hasText: type }).waitFor();
    await page.keyboard.press("Enter");
  }
  await page.locator("#results > li").nth(9).waitFor();
  assert.equal(await page.inputValue("#from"), "Nadia Okafor");

  await page.locator("#mode").press("Home");
  await first(page, /^[\d.]+Nadia Okafor— advisee of →Tomas Lindqvist/);
  await page.locator("#mode").press("End");
  await first(page, "Joel Achterberg");
  assert.match(page.url(), /mode=1/);

  await page.goBack();
  await first(page, /advisee of →Tomas Lindqvistforward/);
  assert.equal(await page.inputValue("#mode"), "0");
});

onPage("hovering lights up a path and its refractions", `${ASKED}&mode=1`, async (page) => {
  const result = page.locator("#results > li").nth(2);
  await result.hover();
  const lit = await page.locator("#picture .node.lit title").allTextContents();
  assert.deepEqual(lit.sort(), (await result.locator(".entity").allTextContents()).sort());
  assert.equal(await page.locator("#picture .node.refracts").count(), await result.locator(".refraction").count());
  assert.ok(await result.locator(".refraction").count() > 0);
});

onPage("a hostile label is text everywhere", "?from=greta&to=isla&length=2&ranking=strength", async (page) => {
  await first(page, HOSTILE);
  await page.locator("#results .entity", { hasText: HOSTILE }).click();
  await page.locator("dialog h2", { hasText: HOSTILE }).waitFor();
  await page.locator("dialog code", { hasText: "javascript:" }).click();
  await page.getByRole("button", { name: "From", exact: true }).click();
  await page.locator("#to").fill("script");
  await page.locator("[role=option]", { hasText: HOSTILE }).first().waitFor();
  assert.equal(await page.inputValue("#from"), HOSTILE);
  assert.equal(await page.locator("body script, main img, dialog img, form img, a[href^=javascript]").count(), 0);
  assert.equal(await page.evaluate("window.harm"), undefined);
});

onPage("an entity can be made a via", `${ASKED}&mode=1`, async (page) => {
  await page.locator("#results .entity", { hasText: "Ben Hartley" }).first().click();
  await page.locator("dialog .tag", { hasText: "Teaching assistant" }).waitFor();
  await page.getByRole("button", { name: "Via", exact: true }).click();
  await first(page, "Ben Hartley");
  assert.equal(await page.locator("#results > li", { hasNotText: "Ben Hartley" }).count(), 0);
});

onPage("each other view is a click away", ASKED, async (page) => {
  for (const [tab, text] of [["Patterns", "of this pattern"], ["Similar paths", "Flight 210"], ["Common classes", "Customer"], ["Search", "links"]]) {
    await page.getByRole("link", { name: tab }).click();
    await page.locator("#results", { hasText: text }).waitFor();
  }
  await page.getByLabel("Words", { exact: true }).fill("spatial");
  await page.keyboard.press("Enter");
  await page.locator("#results > li", { hasText: "Ravi Menon" }).filter({ hasText: "Activated by" }).waitFor();
});

onPage("no result, errors and inexact answers each say so", "?from=hermit&to=tomas", async (page) => {
  await says(page, "No association within 4 steps");
  await page.goto(`${address}?from=Twin&to=greta`);
  await says(page, "Which one do you mean?");
  await page.locator("#status button", { hasText: "untyped" }).click();
  await first(page, "Greta Sommer");

  await page.route("**/api/query", (route) => route.continue({ postData: { ...route.request().postDataJSON(), timeout_ms: 0 } }));
  await page.goto(address + ASKED);
  await says(page, "Not exact");
});

onPage("a narrow window needs no sideways scrolling", ASKED, async (page) => {
  await page.locator("#picture svg").waitFor();
  assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 360);
}, { width: 360, height: 700 });
