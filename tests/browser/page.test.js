// Drives the page in headless Chromium. RHODB names the binary, and CHROMIUM the browser if it is not on the path.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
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

onPage("two names by keyboard, then the slider reorders, and Back undoes it", "?view=relate", async (page) => {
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

async function addName(page, typed, type) {
  await page.locator("#name").pressSequentially(typed);
  await page.locator("[role=option][aria-selected=true]", { hasText: type }).waitFor();
  await page.keyboard.press("Enter");
}

onPage("one box asks related, connect or relate, by the number of names", "", async (page) => {
  await addName(page, "okafor nad", "Graduate student");
  await first(page, /the (strongest of|only association)/);
  await addName(page, "Tom", "Professor");
  await first(page, /^1Nadia Okafor— advisee of →Tomas Lindqvist$/);
  assert.equal(await page.locator("#results > li").count(), 5);
  assert.equal(await page.locator("#mode").isVisible(), false);

  await page.getByRole("button", { name: "SemRank" }).click();
  await page.locator("#mode").press("End");
  await first(page, "Joel Achterberg");

  await addName(page, "Greta", "Greta Sommer");
  await page.locator("#picture .node.end").nth(2).waitFor();
  await first(page, "Greta Sommer");
  await page.locator("#name").press("Backspace");
  await page.locator("#name-list .tag", { hasText: "Tomas" }).click();
  await first(page, /the (strongest of|only association)/);
  await page.goBack();
  await first(page, "Joel Achterberg");
});

onPage("a clicked entity shows its ties, and can be added or avoided", "?name=nadia&name=tomas", async (page) => {
  const course = page.locator("#results .entity", { hasText: "Database Systems" });
  await course.click();
  await page.locator("dialog .ties .entity", { hasText: "Farid Haddad" }).first().click();
  await page.locator("dialog h2", { hasText: "Farid Haddad" }).waitFor();
  await page.getByRole("button", { name: "Add to the question" }).click();
  await first(page, "Farid Haddad");
  await course.first().click();
  await page.getByRole("button", { name: "Avoid", exact: true }).click();
  await course.first().waitFor({ state: "detached" });
  assert.equal(await page.locator("#name-list .tag").count(), 3);
});

onPage("the names go along to the other views and back", ASKED, async (page) => {
  await page.getByRole("link", { name: "Explore" }).click();
  await first(page, /^1Nadia Okafor— advisee of →Tomas Lindqvist$/);
  await page.getByRole("link", { name: "Patterns" }).click();
  await first(page, "of this pattern");
  assert.equal(await page.inputValue("#to"), "Tomas Lindqvist");
});

onPage("an empty answer leads on", "?from=greta&to=tomas&length=1", async (page) => {
  await says(page, /They are \d steps apart/);
  await page.getByRole("button", { name: "Show what connects them" }).click();
  await first(page, /Greta Sommer.*Tomas Lindqvist/);
  await page.goto(`${address}?name=hermit&name=nadia&name=tomas`);
  await says(page, "Nothing connects Hermit with (Nadia Okafor, Tomas Lindqvist)");
});

onPage("the saved picture is SVG in which a hostile label is text", "?name=greta&name=isla", async (page) => {
  await page.locator("#results", { hasText: HOSTILE }).waitFor();
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name: "Save as SVG" }).click()]);
  const found = await page.evaluate((text) => {
    const file = new globalThis.DOMParser().parseFromString(text, "image/svg+xml");
    const titles = [...file.querySelectorAll("title")].map((title) => title.textContent);
    const link = file.querySelector("g > path[marker-end^='url']");
    return { titles, unsafe: file.querySelectorAll("parsererror, script, img").length, marker: link.getAttribute("marker-end") };
  }, readFileSync(await download.path(), "utf8"));
  assert.ok(found.titles.includes(HOSTILE) && found.titles.includes("Greta Sommer"));
  assert.equal(found.unsafe, 0);
  assert.match(found.marker, /^url\("#(lit-)?arrow"\)$/);
});

onPage("a narrow window needs no sideways scrolling", "", async (page) => {
  for (const search of [ASKED, "?name=nadia", "?name=nadia&name=tomas", "?name=nadia&name=greta&name=joel&name=isla"]) {
    await page.goto(address + search);
    await page.locator("#picture svg").waitFor();
    assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 360, search);
  }
}, { width: 360, height: 700 });
