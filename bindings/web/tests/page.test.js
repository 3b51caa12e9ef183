import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { basename, join } from "node:path";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";
import { file, folder, launch, link, pointAt } from "./browser.js";

const browser = await launch();
after(() => browser.close());

const STEP = "let step x = if x is Int then x + 1 else not x";

/** Runs `body` on a page of its own, which must make no request and raise no error. */
function pageTest(name, state, body, options = {}) {
  test(name, async () => {
    const page = await browser.newPage({ offline: true, ...options });
    page.setDefaultTimeout(90_000);
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on("dialog", (dialog) => faults.push(dialog.message()));
    page.on("request", (request) => /^(file|blob|data):/.test(request.url()) || faults.push(request.url()));
    try {
      await page.goto(link(state));
      await shows(page, "#status", "accepted");
      await body(page);
      assert.deepEqual(faults, []);
    } finally {
      await page.close();
    }
  });
}

const shows = (where, selector, text) => where.locator(selector).filter({ hasText: text }).first().waitFor();
const outline = (page) => page.frameLocator("[role=tabpanel]:not([hidden]) iframe");
const linked = (page, field) => new URLSearchParams(new URL(page.url()).hash.slice(1)).get(field);

async function write(page, label, text) {
  await page.getByRole("textbox", { name: label }).press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}

test("the page is under 2 MB compressed", () => {
  assert.ok(gzipSync(readFileSync(file)).length < 2_000_000);
});

pageTest("types, errors and warnings follow the typing", undefined, async (page) => {
  await shows(page, ".signature", "(Int -> Int) & (Bool -> Bool)");
  await write(page, "Program", 'let a = ("𝟙", 1 + "two")\nlet b = match 1 with _ -> 1 | 2 -> 2\nlet c = (');
  await shows(page, "#status", "1 of 3 definitions accepted · 2 errors · 1 warning");
  assert.equal(await page.locator(".underlined.error").first().innerText(), '"two"');
  await shows(page, ".complaint.warning", "never taken");
  await page.keyboard.type("b)");
  await shows(page, ".signature[data-name=c]", ": 1");
  assert.equal(await page.locator(".cm-line .tok-keyword").first().innerText(), "let");
});

pageTest(
  "a subterm shows its narrowed type to the pointer and the cursor",
  { program: STEP },
  async (page) => {
    await pointAt(page, "x + 1");
    await shows(page, ".cm-tooltip", /^x : Int$/);
    await pointAt(page, "not x", 4);
    await shows(page, ".cm-tooltip", /^x : Bool$/);
    await page.getByRole("textbox", { name: "Program" }).press("ControlOrMeta+End");
    await shows(page, "#at-cursor", /^x : Bool$/);
    for (let count = 0; count < "not x".length; count++) await page.keyboard.press("Shift+ArrowLeft");
    await shows(page, "#at-cursor", /^not x : Bool$/);
  },
);

pageTest(
  "the system is chosen, and the program run and verified",
  { program: `${STEP}\nlet two = step 1` },
  async (page) => {
    await page.click("#run");
    await shows(page, ".value", "= 2");
    await page.click("#verify");
    await shows(page, "#status", "2 verified by the reference · 2 evaluated");
    await page.selectOption("#system", "core");
    await shows(page, "#status", "0 of 2");
    await page.selectOption("#system", "occurrence");
    await shows(page, "#status", "2 of 2");
    assert.equal(linked(page, "program"), `#system occurrence\n${STEP}\nlet two = step 1`);
  },
);

pageTest(
  "a derivation folds, and is copied as LaTeX",
  { program: `${STEP}\nlet one = 1` },
  async (page) => {
    await page.click(".signature[data-name=step]");
    await shows(outline(page), "summary", "fun x");
    await outline(page).locator("summary").first().press("Enter");
    await outline(page).locator("summary").nth(1).waitFor({ state: "hidden" });
    await page.click("#copy-derivation");
    await shows(page, "#status", "Copied");
    assert.match(await page.evaluate(() => navigator.clipboard.readText()), /\\begin\{mathpar\}/);
    await page.selectOption("#view", "tree");
    await shows(page, "pre.tree", "────");
  },
  { permissions: ["clipboard-read", "clipboard-write"] },
);

pageTest(
  "a question gets its witness or its proof",
  { program: "type Bit = 0 | 1", pane: "question" },
  async (page) => {
    await write(page, "Question", "0..2 <= Bit");
    await shows(page, "#answer", /^no.*witness2✓ verified/);
    await write(page, "Question", "(Bit, 1) <= (0, 1) | (1, 1)");
    await shows(outline(page), "summary", "(Bit, 1)");
    await write(page, "Question", "Bit <=");
    await shows(page, "#answer", "line 1, column 7");
    await page.click("#forms summary");
    for (const form of await page.locator("#forms button").all()) {
      await page.locator("#answer").evaluate((answer) => answer.replaceChildren());
      await form.click();
      await shows(page, "#answer", "✓ verified");
      await page.click("#forms summary");
    }
  },
);

pageTest("each example is one click away, and does what it says", { program: "" }, async (page) => {
  const examples = await page.locator("nav button").all();
  assert.ok(examples.length >= 20);
  for (const example of examples) {
    await page.evaluate(() =>
      document.querySelectorAll(".drawing, #answer").forEach((old) => old.replaceChildren()),
    );
    await example.click();
    await page.locator("#derivation iframe, #answer .verified").first().waitFor();
    await page.click("#verify");
    const names = [...linked(page, "program").matchAll(/^let (?:rec )?(\w+)/gm)].map(([, name]) => name);
    const right = names.filter((name) => name !== "wrong");
    await shows(page, "#status", "verified");
    const expected = `${right.length} of ${names.length} definitions? accepted · ${right.length} verified`;
    assert.match(await page.innerText("#status"), new RegExp(`^${expected}`), await example.innerText());
    assert.equal(await page.locator(".signature[data-name=wrong]").count(), 0);
  }
});

pageTest("the state survives a reload, and an example", { program: "" }, async (page) => {
  const program = 'let text = "a & b = 100% #é𝟙+"';
  await page.click("#question-tab");
  await write(page, "Question", "Int <= 1");
  await write(page, "Program", program);
  await page.waitForURL(/100%25/);
  await page.reload();
  await shows(page, ".signature", '"a & b = 100% #é𝟙+"');
  await shows(page, "#answer", "witness");
  await page.getByRole("button", { name: "Flatten" }).click();
  await shows(outline(page), "summary", "flatten");
  await page.goBack();
  await shows(page, ".signature", '"a & b = 100% #é𝟙+"');
  assert.equal(linked(page, "program"), program);
});

pageTest("a link of any shape opens", "question=Int<=Any&pane=question&view=%&rules=x&later=1", (page) =>
  shows(page, "#answer", "yes"),
);

const LOOPS = "let rec loop (n : Int) : Int = loop n\n" + "let never = loop 0\n".repeat(50);

pageTest("a looping program leaves the page alive, and stops", { program: LOOPS }, async (page) => {
  await page.getByRole("textbox", { name: "Program" }).press("ControlOrMeta+Enter");
  await page.click("#question-tab");
  await write(page, "Question", "1 <= Int");
  await shows(page, "#answer", "yes");
  assert.equal(await page.innerText("#status"), "Running…");
  await page.click("#stop");
  await shows(page, "#status", "stopped");
  await write(page, "Program", `let deep = ${"(".repeat(50_000)}1${")".repeat(50_000)}`);
  await shows(page, "#status", "limit");
  await write(page, "Program", "let after = 1");
  await shows(page, ".signature[data-name=after]", "1");
});

const MARKUP = '"</head></script><img src=x onerror=alert(1)>$&"';

pageTest(
  "what is typed stays text",
  { program: `let a = ${MARKUP}\nlet b : Int = ${MARKUP}`, definition: "a", question: `${MARKUP} <= Int` },
  async (page) => {
    await page.click("#run");
    await shows(page, ".value", MARKUP);
    await shows(page, ".complaint", MARKUP);
    await shows(outline(page), "main", MARKUP);
    assert.equal(await outline(page).locator("img").count(), 0);
    await page.click("#question-tab");
    await shows(page, "#answer", MARKUP);
    assert.equal(await page.locator("img[src]").count(), 0);
  },
);

pageTest("the keyboard reaches every control", undefined, async (page) => {
  await outline(page).locator("summary").first().waitFor();
  const reached = new Set();
  for (let presses = 0; presses < 60 && !reached.has("copy-derivation"); presses++) {
    await page.keyboard.press("Tab");
    reached.add(await page.evaluate(() => document.activeElement.id || document.activeElement.ariaLabel));
  }
  for (const control of ["system", "run", "verify", "stop", "Program", "definition", "copy-derivation"]) {
    assert.ok(reached.has(control), control);
  }
  await page.locator("#derivation-tab").press("ArrowRight");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Tab");
  await page.keyboard.type("1 <= Int");
  await shows(page, "#answer", "yes");
});

pageTest(
  "it fits a phone, in dark and in light",
  undefined,
  async (page) => {
    const brightness = () =>
      page.evaluate(() => +/\d+/.exec(getComputedStyle(document.body).backgroundColor));
    assert.ok((await brightness()) < 50);
    await page.tap("#theme");
    assert.ok((await brightness()) > 200);
    await page.tap("#toggle-examples");
    await page.getByRole("button", { name: "Red-black trees" }).tap();
    await shows(page, "#answer", "witness");
    assert.ok(await page.locator("nav").isHidden());
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
  },
  { viewport: { width: 320, height: 600 }, hasTouch: true, colorScheme: "dark" },
);

test("the package loads in a browser", async () => {
  const modules = join(folder, process.env.OUTSIDE ? "node_modules/semsub/dist/package" : "package");
  const server = createServer(({ url }, response) => {
    const isModule = /\.(js|wasm)$/.test(url);
    response.setHeader("Content-Type", isModule ? "text/javascript" : "text/html");
    response.end(isModule ? readFileSync(join(modules, basename(url))) : "");
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${server.address().port}/`);
  const verdict = await page.evaluate(async () =>
    (await (await import("/browser.js")).load()).subtype("Bool", "true"),
  );
  assert.deepEqual(verdict, { holds: false, witness: "false" });
});
