import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, it } from "node:test";
import { deflateSync } from "node:zlib";
import type { Page } from "playwright-core";
import { examples } from "../scripts/examples.js";
import { evaluate, native, press, retype, shownText, site, verdict, visit } from "./harness.js";

interface Report {
  ok: boolean;
  theorems: { name: string; file: string; status: string }[];
  diagnostics: { line: number; message: string }[];
}

const FROG = `import monad

-- Each jump costs 1.
def frog(n: Nat): ProperDist<Int>
:= if n = 0 then dunit(0) else tick(1, uniform(0, n - 1, k => frog(k)))
`;
const GUESS = `${FROG}
theorem guess(n: Nat)
  requires n >= 1
  shows expectCost(frog(n)) = (n + 1) / 2
by todo
`;
const TRUE = "theorem square(x: Real) shows x * x >= 0 by algebra\n";

const statuses = (theorems: Report["theorems"]): string[] =>
  theorems.map((it) => `${it.status} ${it.name}`);

async function choose(page: Page, title: string): Promise<string[]> {
  await page.selectOption("#examples", { label: title });
  await verdict(page);
  return page.locator("#theorems li").allTextContents();
}

async function hover(page: Page, word: string): Promise<string> {
  await page.locator(".cm-line span", { hasText: word }).last().hover();
  return page.locator(".cm-tooltip-hover").innerText();
}

await describe("the playground", { concurrency: 2 }, () => {
  const all = examples("..");

  for (const [group, folder] of [
    ["Case studies", "certificates"],
    ["Library", "lemmas"],
  ] as const) {
    void it(`gives each file of ${folder}/ the verdicts that it gets natively`, async (test) => {
      const report = JSON.parse(native(["check", "--json", "--no-sanity", folder], "..")) as Report;
      const page = await visit(test);
      const shown: string[] = [];
      for (const { title } of all.filter((example) => example.group === group)) {
        shown.push(...(await choose(page, title)));
        assert.match(await verdict(page), /^ok: /, title);
        assert.deepEqual(await page.locator("#findings li").allTextContents(), [], title);
      }
      assert(shown.length > 50);
      assert.deepEqual(shown, statuses(report.theorems));
    });
  }

  void it("gives each step of the tutorial the report that it gets natively", async (test) => {
    const page = await visit(test);
    const refused: string[] = [];
    for (const { title, text } of all.filter(({ group }) => group === "Tutorial")) {
      const report = JSON.parse(native(["check", "--json", "-"], "..", text)) as Report;
      assert.deepEqual(await choose(page, title), statuses(report.theorems), title);
      const headlines = (await page.locator("#findings li").allInnerTexts()).map(
        (it) => it.split("\n")[0],
      );
      const expected = report.diagnostics.map(
        (it) => `Line ${String(it.line)} ${it.message}`.split("\n")[0],
      );
      assert.deepEqual(headlines, expected, title);
      if (!report.ok) refused.push(title);
    }
    assert.deepEqual(refused, ["2. A first sum", "4. A wrong guess"]);
  });

  void it("marks a wrong guess in place, with its counterexample", async (test) => {
    const page = await visit(test, GUESS);
    assert.match(await verdict(page), /^not ok: 0 of 1/);
    assert.match(
      await page.innerText("#findings"),
      /`guess` is false at n = 3\s+there the left side is 11\/6/,
    );
    const marked = page.locator(".cm-lintRange-error");
    assert.match(
      (await marked.allTextContents()).join(""),
      /^expectCost\(frog\(n\)\) = \(n \+ 1\) \/ 2/,
    );
    await marked.first().hover();
    assert.match(await page.innerText(".cm-tooltip-lint"), /false at n = 3/);
  });

  void it("applies a fix after characters of any width", async (test) => {
    const page = await visit(
      test,
      "def 𝑓(𝑥é: Int): Int := 𝑥é\ndef g(𝑥: Int, size: Int): Int := 𝑥 + sizee",
    );
    await verdict(page);
    assert.equal(await page.innerText(".cm-lintRange-error"), "sizee");
    await page.getByRole("button", { name: "Apply the fix" }).click();
    assert.match(await verdict(page), /^ok: /);
    assert.match(await shownText(page), /:= 𝑥 \+ size$/);
  });

  void it("finds a cost, and certifies it once it is added", async (test) => {
    const page = await visit(test, FROG);
    assert.match(
      await press(page, "Find the cost"),
      /shows expectCost\(frog\(n\)\) = harmonic\(n\)/,
    );
    await page.getByRole("button", { name: "Add it to the text" }).click();
    assert.match(await verdict(page), /^ok: /);
    assert.match(await page.innerText("#theorems"), /certified frog_cost/);
    assert.match(await press(page, "Find the cost"), /already has `frog_cost`/);

    await choose(page, "1. A cost in one command");
    assert.match(await press(page, "Find the cost"), /expectCost\(six\) = 6/);
  });

  void it("says that a cost's constants are too large", async (test) => {
    const names = ["a", "b", "c", "d", "e", "f"];
    const page = await visit(
      test,
      `import monad
       def p(n: Nat, ${names.map((name) => `${name}: Real`).join(", ")}): ProperDist<Int>
       := if n = 0 then dunit(0) else tick((${names.join(" + ")})^3, p(n - 1, ${names.join(", ")}))`,
    );
    assert.match(await press(page, "Find the cost"), /its constants grow too large/);
    assert.equal(await evaluate(page, "6 * 7"), "6 * 7\n42");
  });

  void it("evaluates, and draws the histogram to scale", async (test) => {
    const page = await visit(test, FROG);
    assert.match(await evaluate(page, "frog(3)"), /Expected cost: 11\/6 ≈ 1.8333/);
    assert.deepEqual(await page.locator(".histogram tr:has(td)").allTextContents(), [
      "11/3",
      "21/2",
      "31/6",
    ]);
    const widths = await page
      .locator(".bar")
      .evaluateAll((bars) => bars.map((bar) => bar.clientWidth));
    assert.deepEqual(
      widths.map((width) => Math.round((30 * width) / Math.max(...widths))),
      [20, 30, 10],
    );
    assert.match(await evaluate(page, "forg(3)"), /error\[name\].*`forg`/);
    assert.match(
      await evaluate(page, "expectCost(frog(100000))"),
      /error\[limit\][^]*deeper stack/,
    );

    await choose(page, "1. A cost in one command");
    assert.match(await press(page, "Evaluate"), /Expected cost: 6\s+Probability of not ending: 0/);
  });

  void it("colours, explains and completes names", async (test) => {
    const page = await visit(test, FROG);
    const coloured = (kind: string): Promise<string[]> =>
      page.locator(`.code-${kind}`).allTextContents();
    assert.deepEqual(await coloured("keyword"), ["import", "def", "if", "then", "else"]);
    assert.deepEqual(await coloured("type"), ["Nat", "ProperDist", "Int"]);
    assert.deepEqual(await coloured("comment"), ["-- Each jump costs 1."]);
    assert.match(
      await hover(page, "frog"),
      /-- Each jump costs 1.\ndef frog\(n: Nat\): ProperDist<Int>/,
    );

    await page.focus(".cm-content");
    await page.keyboard.press("ControlOrMeta+End");
    await page.keyboard.type("def mean(stairs: Nat): Real := expectCo");
    await page.locator(".cm-tooltip-autocomplete li", { hasText: /^expectCost$/ }).click();
    await page.keyboard.type("(frog(stai");
    await page.locator(".cm-tooltip-autocomplete li", { hasText: /^stairs$/ }).click();
    assert.match(await shownText(page), /:= expectCost\(frog\(stairs\)\)$/);
    assert.match(await verdict(page), /^ok: /);
  });

  void it("typesets the page, whose links stay inside it", async (test) => {
    const page = await visit(test);
    await choose(page, "6. The closed form");
    await page.getByRole("button", { name: "Typeset page" }).click();
    const frame = page.frameLocator("dialog iframe");
    await frame.locator("nav a", { hasText: "frog_cost" }).click();
    assert.match(await frame.locator(":target").innerText(), /frog_cost/);
    assert((await frame.locator("math").count()) > 5);
    assert((await frame.locator("svg").count()) > 0);
    await page.getByRole("button", { name: "Close", exact: true }).click();
    await page.waitForSelector("dialog", { state: "detached" });
  });

  void it("downloads a proof object that verifies against the saved text", async (test) => {
    const folder = mkdtempSync(join(tmpdir(), "excert-"));
    test.after(() => {
      rmSync(folder, { recursive: true });
    });
    const page = await visit(test, GUESS);
    assert.match(await press(page, "Download the proof"), /`guess` is false at n = 3/);
    await choose(page, "6. The closed form");
    for (const name of ["Save", "Download the proof"]) {
      const [file] = await Promise.all([
        page.waitForEvent("download"),
        page.getByRole("button", { name }).click(),
      ]);
      await file.saveAs(join(folder, file.suggestedFilename()));
    }
    const [, ...command] = (await page.innerText("#output pre")).split(" ");
    assert.match(native(command, folder), /ok: 4 theorems verified against playground.xcert/);
  });

  void it("keeps the text in a link and across a reload", async (test) => {
    const text = `-- ∀ é 𝑥\n${TRUE}`;
    const page = await visit(test, undefined, {
      permissions: ["clipboard-read", "clipboard-write"],
    });
    await retype(page, text);
    await page.reload();
    await verdict(page);
    assert.equal(await shownText(page), text);

    await page.getByRole("button", { name: "Copy a link" }).click();
    await page.getByText("The link is copied").waitFor();
    const link = await page.evaluate(() => navigator.clipboard.readText());
    const other = await visit(test, FROG);
    await other.goto(link);
    await other.getByText("-- ∀ é 𝑥").waitFor();
    assert.equal(await shownText(other), text);
    await other.focus(".cm-content");
    await other.keyboard.press("ControlOrMeta+z");
    await other.reload();
    await verdict(other);
    assert.equal(await shownText(other), FROG);

    await other.goto(link);
    await other.getByText("-- ∀ é 𝑥").waitFor();
    await other.goto(site);
    await verdict(other);
    assert.equal(await shownText(other), FROG);
  });

  void it("refuses a damaged or an enormous link, and keeps the text", async (test) => {
    const page = await visit(test, TRUE);
    const enormous = deflateSync(Buffer.alloc(1 << 24, "a")).toString("base64url");
    for (const [packed, words] of [
      ["%3Cb%3E", "is damaged"],
      [enormous, "more than 1 MiB"],
      [enormous.slice(0, 9), "cut short"],
    ] as const) {
      await page.goto(`${site}#text=${packed}`);
      await page.locator("#notice", { hasText: words }).waitFor();
      assert.equal(await shownText(page), TRUE);
    }
  });

  void it("shows the text of a link as text", async (test) => {
    const markup = "</pre><img src=x><script>document.title='changed'</script>";
    const page = await visit(
      test,
      `import "${markup}"\n-- ${markup}\ndef one: Int := 1\ndef two: Int := one(`,
    );
    await verdict(page);
    assert((await page.innerText("#findings")).includes(markup));
    assert((await hover(page, "one")).includes(markup));
    assert((await evaluate(page, markup)).includes(markup));
    assert.equal(await page.locator("body :is(img[src], script)").count(), 0);
    await page.getByRole("button", { name: "Typeset page" }).click();
    const frame = page.frameLocator("dialog iframe");
    assert((await frame.locator("main").innerText()).includes(markup));
    assert.equal(await frame.locator("img, script").count(), 0);
    assert.equal(await page.title(), "excert playground");
  });

  void it("stops a check and an evaluation, and goes on with no network", async (test) => {
    const slow = Array.from(
      { length: 200 },
      (_, at) =>
        `theorem slow${String(at)}(n: Nat) shows finSum(1, n + 100000, k => k mod 7) >= n by auto\n`,
    );
    const page = await visit(test, `import sums\n${slow.join("")}`);
    await page.context().setOffline(true);
    await page.getByText("Proving…").waitFor();
    await page.click("#toggle");
    assert.match(await page.innerText("#status"), /^Stopped/);

    await page.fill("#expression", "finSum(1, 9000000, i => finSum(1, 9000000, k => i * k mod 7))");
    await page.getByRole("button", { name: "Evaluate" }).click();
    assert.equal(await press(page, "Stop"), "Stopped.");
    assert.equal(await evaluate(page, "6 * 7"), "6 * 7\n42");
    await retype(page, TRUE);
    assert.match(await verdict(page), /^ok: 1 of 1/);
  });

  void it("withdraws a verdict at the first key", async (test) => {
    const page = await visit(test, TRUE);
    assert.match(await verdict(page), /^ok: 1 of 1/);
    await page.focus(".cm-content");
    await page.keyboard.type("?");
    assert.equal(await page.locator(".certified").count(), 0);
    assert.match(await verdict(page), /^not ok/);
  });

  void it("tells of an overflow of the stack, and goes on with no network", async (test) => {
    const deep = `${"(".repeat(990)}1${")".repeat(990)}`;
    const page = await visit(test, `theorem deep shows ${deep} = 1 by algebra`);
    await page.context().setOffline(true);
    assert.match(await verdict(page), /no verdict/);
    assert.match(await page.innerText("#findings"), /stack overflowed/);
    assert.match(await evaluate(page, "1"), /stack overflowed/);
    await retype(page, FROG);
    assert.match(await verdict(page), /^ok: /);
    assert.match(await evaluate(page, "expectCost(frog(3))"), /11\/6/);
    assert.match(await hover(page, "frog"), /Each jump costs 1/);
  });

  void it("fits the width of a phone, and is dark where that is preferred", async (test) => {
    const page = await visit(test, GUESS, {
      viewport: { width: 320, height: 640 },
      colorScheme: "dark",
    });
    await verdict(page);
    await evaluate(page, "frog(30)");
    const seen = await page.evaluate(() => ({
      width: document.documentElement.scrollWidth,
      paper: getComputedStyle(document.body).backgroundColor,
    }));
    assert.deepEqual(seen, { width: 320, paper: "rgb(22, 24, 28)" });
  });
});
